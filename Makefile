# Each target does its own set-up, in .venv. Any Python 3 can start that, and finds a suitable one.

PYTHON ?= $(shell for name in python3 python; do command -v $$name && exit; done; echo python3)
SET_UP := command -v "$(PYTHON)" >/dev/null || scripts/system-packages.sh venv; \
	command -v "$(PYTHON)" >/dev/null || { echo "Install Python 3.11 to 3.13 first." >&2; exit 1; }; \
	"$(PYTHON)" scripts/start.py --set-up
BIN := .venv/bin

# One worker more than two cores, as a test in a browser often waits.
PYTEST := pytest --numprocesses=3 --dist=loadfile --no-loadscope-reorder

.PHONY: run test test-oldest test-vr wheels lint bench gallery libraries programs kernels

run:
	@$(SET_UP) run
	@scripts/system-packages.sh draw || echo "Going on: the browser will do the drawing."
	$(BIN)/volviz view $(SOURCE)

test:
	@$(MAKE) --no-print-directory --jobs=3 lint programs kernels
	$(BIN)/$(PYTEST)

# Every library at its lower bound, in .venv-oldest.
test-oldest: .tools/.npm
	@$(SET_UP) oldest
	scripts/system-packages.sh draw test
	.venv-oldest/bin/$(PYTEST) $(ONLY)

test-vr:
	@$(SET_UP) test
	scripts/test-vr.sh

wheels:
	@$(SET_UP) test
	$(BIN)/pip install --quiet uv
	$(BIN)/python scripts/check_wheels.py

lint: libraries .tools/.npm
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/python scripts/check_javascript.py

bench:
	@$(SET_UP) bench
	scripts/system-packages.sh draw test
	$(BIN)/python -m benchmarks $(ONLY)

gallery:
	@$(SET_UP) run
	scripts/system-packages.sh draw
	$(BIN)/python scripts/gallery.py

# The steps that `make test` takes side by side.
libraries:
	@$(SET_UP) test

programs:
	scripts/system-packages.sh draw test

# Once, or each of pytest's workers would compile them, and each server its Python.
kernels: libraries
	$(BIN)/python -m compileall -q volviz
	$(BIN)/volviz report digits -o .venv/digits.html >/dev/null

# The JavaScript checks, and the emulated headset for the WebXR tests.
.tools/.npm: Makefile
	command -v npm >/dev/null || scripts/system-packages.sh npm
	npm install --prefix .tools --no-save --no-package-lock --no-audit --no-fund --ignore-scripts \
		"@biomejs/biome@~2.6.11" "typescript@~7.1.2" iwer@2
	touch $@
