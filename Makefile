PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin
# mypy and import-linter need cypher/ and worker/ inside the package, as they are in the wheel.
INSTALLED_LAYOUT := .build/layout

.PHONY: install lint test clean

install: $(VENV)/.installed

$(VENV)/.installed: pyproject.toml
	test -x $(BIN)/python || $(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --editable '.[dev,demo]'
	touch $@

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	rm -rf $(INSTALLED_LAYOUT) && mkdir -p $(INSTALLED_LAYOUT)
	cp -R kbgraph $(INSTALLED_LAYOUT)/ && cp -R cypher worker $(INSTALLED_LAYOUT)/kbgraph/
	cd $(INSTALLED_LAYOUT) && ../../$(BIN)/mypy --config-file ../../pyproject.toml --cache-dir ../mypy kbgraph

test: lint
	$(BIN)/pytest

clean:
	rm -rf $(VENV) .build build *.egg-info
