PYTHON ?= python3
BIN := .venv/bin
BENCHMARKS ?= speed many wide large iterative reliability coverage advice saving browser classroom hosting
# In their own order the browser tests follow each other, and share one server and one browser in each worker.
PARALLEL ?= --numprocesses 2 --dist loadfile --no-loadscope-reorder

# The tests start many interpreters, and each would compile the project again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run test test-browser test-oldest lint benchmark

run: .venv/.app
	$(BIN)/regcore $(FLAGS)

test: .venv/.dev
	$(BIN)/pytest $(PARALLEL) -m 'tour or not browser' $(FLAGS)

test-browser: .venv/.dev
	$(BIN)/pytest $(PARALLEL) -m 'browser and not tour' $(FLAGS)

test-oldest: .venv/oldest/.dev
	.venv/oldest/bin/pytest $(PARALLEL) --ignore tests/browser $(FLAGS)

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

benchmark: .venv/.benchmark
	for name in $(BENCHMARKS); do $(BIN)/python -m benchmarks.$$name || exit; done

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "regcore needs Python 3.11 or newer: make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv

.venv/.app: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet -r requirements.txt
	touch $@

.venv/.dev .venv/.benchmark: .venv/.%: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet -e '.[$*]'
	touch $@

.venv/oldest/.dev: pyproject.toml | $(BIN)/pip
	$(BIN)/python -m venv .venv/oldest
	$(BIN)/python .ci/oldest.py > .venv/oldest/pins.txt
	.venv/oldest/bin/pip install --quiet --constraint .venv/oldest/pins.txt -e '.[test]'
	touch $@
