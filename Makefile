# Needs Python 3.11 or later. Everything else goes into .tools/ and .venv/.
PYTHON ?= python3
UV := .tools/bin/uv
export UV_SYSTEM_CERTS ?= 1

.PHONY: run test lint format install test-install test-lowest

run: $(UV)
	$(UV) run --no-dev gpu-vrp run configs/rc101.yaml

test: $(UV)
	$(UV) run pytest -n 2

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
