PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin
# mypy and import-linter need cypher/, plugin/ and worker/ inside the package, as they are in the wheel.
LAYOUT := .build/layout

.PHONY: install programs cache demo benchmarks lint test test-fast clean

install: $(VENV)/.installed

$(VENV)/.installed: pyproject.toml
	test -x $(BIN)/python || $(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --editable '.[dev,demo,py2neo,rdflib-neo4j]'
	touch $@

# The tests drive a real browser, and a Redis other than the embedded one.
SUDO := $(if $(filter 0,$(shell id -u)),,sudo)
programs:
	@(command -v chromium || command -v chromium-browser) >/dev/null && command -v redis-server >/dev/null \
		|| { $(SUDO) apt-get update -qq && $(SUDO) apt-get install -y -qq --no-install-recommends chromium redis-server; }

cache: install
	$(BIN)/python -m tests.fill_cache

demo: install
	$(BIN)/python -m demo

benchmarks: install
	$(BIN)/python -m pip install --quiet --editable '.[benchmarks]'
	$(BIN)/python -m benchmarks --data "$(DATA)" --amie-classpath "$(AMIE)" --write $(SUITES)

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	rm -rf $(LAYOUT) && mkdir -p $(LAYOUT)
	cp -R kbgraph benchmarks demo $(LAYOUT)/ && cp -R cypher plugin worker $(LAYOUT)/kbgraph/
	cd $(LAYOUT) && ../../$(BIN)/mypy --config-file ../../pyproject.toml --cache-dir ../mypy kbgraph benchmarks demo
	cd $(LAYOUT) && ../../$(BIN)/lint-imports --no-cache ../../pyproject.toml

# The tests start many short processes, which are much quicker with bytecode on disk.
# They often wait for a server, so two files run at a time, each test process with a stack of its own.
# tests/run_order.py sets the groups and their order. With both cores in use, more BLAS threads only spin.
PYTEST := KBGRAPH_TEST_HOME= PYTHONDONTWRITEBYTECODE= OPENBLAS_NUM_THREADS=1 $(BIN)/pytest \
	--numprocesses=2 --dist=loadgroup --no-loadscope-reorder --durations=25

test:
	$(MAKE) --jobs=3 lint programs cache
	$(PYTEST)

test-fast: install
	$(PYTEST) -m 'not server and not slow'

clean:
	rm -rf $(VENV) .build build *.egg-info
