# Needs Python 3.11 or later. Everything else goes into .tools/ and .venv/.
PYTHON ?= python3
UV := .tools/bin/uv
export UV_SYSTEM_CERTS ?= 1

.PHONY: run test lint format install test-install test-lowest osrm

run: $(UV)
	$(UV) run --no-dev gpu-vrp run configs/rc101.yaml

test: $(UV)
	-$(MAKE) osrm
	$(UV) run pytest -n 2

# The routing server that some tests start; without it they skip. Its makers' wheel is for
# Python 3.12, but the programs in it need no Python.
osrm: .tools/osrm/osrm/bin/osrm-routed
	$< --version

.tools/osrm/osrm/bin/osrm-routed: | $(UV)
	$(UV) pip install --quiet --python .tools --python-version 3.12 --only-binary :all: \
		--target .tools/osrm osrm-bindings==26.10.0

test-install: $(UV)
	tests/install.sh $(UV) $(FROM)

test-lowest: $(UV)
	$(UV) venv --clear --python 3.11 .tools/lowest
	$(UV) pip install --python .tools/lowest --resolution lowest-direct -e . --group dev
	.tools/lowest/bin/pytest -n 2

lint: $(UV)
	$(UV) run ruff check .
	$(UV) run ruff format --check .
	$(UV) run mypy

format: $(UV)
	$(UV) run ruff format .
	$(UV) run ruff check --fix .

install: $(UV)
	$(UV) sync

$(UV):
	$(PYTHON) -m venv .tools
	.tools/bin/pip install --quiet uv
