# Each target does its own set-up, in .venv.

PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test test-vr lint bench gallery

run: .venv/.run
	@scripts/system-packages.sh draw || echo "Going on: the browser will do the drawing."
	$(BIN)/volviz view $(SOURCE)

test: lint
	scripts/system-packages.sh draw test
	$(BIN)/pytest --numprocesses=2 --dist=loadfile

test-vr: .venv/.test
	scripts/test-vr.sh

lint: .venv/.test .tools/.npm
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/python scripts/check_javascript.py

bench: .venv/.bench
	scripts/system-packages.sh draw test
	$(BIN)/python -m benchmarks $(ONLY)

gallery: .venv/.run
	scripts/system-packages.sh draw
	$(BIN)/python scripts/gallery.py

# The JavaScript checks, and the emulated headset for the WebXR tests.
.tools/.npm: Makefile
	command -v npm >/dev/null || scripts/system-packages.sh npm
	npm install --prefix .tools --no-save --no-package-lock --no-audit --no-fund --ignore-scripts \
		"@biomejs/biome@~2.6.11" "typescript@~7.1.2" iwer@2
	touch $@

$(BIN)/pip:
	@$(PYTHON) -c "import ensurepip" 2>/dev/null || scripts/system-packages.sh venv
	$(PYTHON) -m venv .venv

.venv/.run: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable ".[formats]"
	touch $@

.venv/.test .venv/.bench: .venv/.%: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable ".[$*]"
	touch $@ .venv/.run
