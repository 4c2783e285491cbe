PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin
# mypy and import-linter need cypher/ and worker/ inside the package, as they are in the wheel.
LAYOUT := .build/layout

.PHONY: install demo lint test clean

install: $(VENV)/.installed

$(VENV)/.installed: pyproject.toml
	test -x $(BIN)/python || $(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --editable '.[dev,demo]'
	touch $@

demo: install
	$(BIN)/python -m demo

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	rm -rf $(LAYOUT) && mkdir -p $(LAYOUT)
	cp -R kbgraph benchmarks demo $(LAYOUT)/ && cp -R cypher plugin worker $(LAYOUT)/kbgraph/
	cd $(LAYOUT) && ../../$(BIN)/mypy --config-file ../../pyproject.toml --cache-dir ../mypy kbgraph benchmarks demo
	cd $(LAYOUT) && ../../$(BIN)/lint-imports --config ../../pyproject.toml --no-cache

# The tests start many short processes, which are much quicker with bytecode on disk.
test: lint
	PYTHONDONTWRITEBYTECODE= $(BIN)/pytest

clean:
	rm -rf $(VENV) .build build *.egg-info
