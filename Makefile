PYTHON ?= python3
DATA ?= ../shared/data
BIN := .venv/bin

.PHONY: demo test quick pytest system-packages lint test-boot test-arm test-cluster lock bench soak accuracy refit

demo: .venv/.product
	$(BIN)/vo2-gateway demo

test: lint pytest

# Many tests wait, so there are more processes than cores. All run at the lowest priority, as the
# gateway's jobs do, which would otherwise get no turn.
pytest: .venv/.tests system-packages
	nice -n 19 $(BIN)/pytest --numprocesses $$(($$(nproc) + 2)) --dist worksteal -q

# Tests are handed out in small chunks, so that they run in the order of tests/quick.py.
quick: .venv/.tests
	$(BIN)/ruff check .
	$(BIN)/python -m pytest -p tests.quick --ignore tests/system --failed-first \
		--numprocesses logical --maxschedchunk 4 -q

system-packages:
	bash tests/system-packages

lint: .venv/.tests
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/python -m tests.private_names

test-boot:
	bash tests/boot/run $(ONLY)

test-arm: .venv/.tests
	bash tests/arm/run $(ONLY)

test-cluster: .venv/.tests
	PATH="$$PATH:/usr/sbin" command -v nats-server || bash tests/system-packages nats-server
	$(BIN)/python -m tests.system.cluster

lock: | $(BIN)/pip
	$(BIN)/pip install --quiet --upgrade uv
	PATH="$(CURDIR)/$(BIN):$$PATH" bash .ci/lock

bench: .venv/.tests
	bash tests/system-packages
	$(BIN)/python -m tests.benchmarks $(ONLY)

soak: .venv/.tests
	bash tests/system-packages
	$(BIN)/pytest -m soak -q
	$(BIN)/python -m tests.system.soak

accuracy refit: .venv/.tests
	$(BIN)/python -m tests.benchmarks.$@ $(DATA)

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' || { \
		echo "Python 3.11 or later is needed: install it, or name it with PYTHON=python3.11"; exit 1; }
	@$(PYTHON) -c 'import ensurepip' 2>/dev/null || bash tests/system-packages python3-venv
	$(PYTHON) -m venv .venv

.venv/.product: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable .
	touch $@

.venv/.tests: pyproject.toml tests/requirements.lock | $(BIN)/pip
	$(BIN)/pip install --quiet --require-hashes --no-deps --requirement tests/requirements.lock
	$(BIN)/pip install --quiet --no-deps --no-build-isolation --editable .
	touch $@ .venv/.product
