#!/usr/bin/env bash
# Installs the product into a clean environment outside the checkout, and uses each command there.
#   tests/install.sh UV [wheel|git]
set -euo pipefail
uv=$(realpath "$1") checkout=$(realpath "$(dirname "$0")/..") place=$(mktemp -d)
trap 'rm -rf "$place"' EXIT
cd "$place"

if [ "${2:-wheel}" = git ]; then
  package="git+file://$checkout"
else
  "$uv" build --quiet --out-dir dist "$checkout"  # the wheel is built from the source archive
  package=$(echo dist/*.whl)
fi
"$uv" venv --quiet --python "${PYTHON:-python3}" env
"$uv" pip install --quiet --compile-bytecode --python env "$package"
PATH="$place/env/bin:$PATH"

# Every file of the source must be there: the kernels, the report's page and py.typed too.
installed=$(echo env/lib/*/site-packages/gpu_vrp)
git -C "$checkout" ls-files gpu_vrp cli kernels | while read -r file; do
  cmp "$checkout/$file" "$installed/${file#gpu_vrp/}"
done

gpu-vrp --version
gpu-vrp run RC101 --generations 10 --out run
test -s run/report.html -a -s run/front.png
gpu-vrp export run --out routes.xlsx
gpu-vrp evaluate RC101 routes.xlsx >/dev/null
cp "$checkout"/configs/dairy*.csv orders.csv
gpu-vrp init orders.csv
echo "{instance: RC101_25, search: {generations: 1}}" >grid.yaml
gpu-vrp experiment grid.yaml --out grid
