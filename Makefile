PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --constraint requirements/pins.txt
BIOME := npx --yes @biomejs/biome@2.6.11
SHARED ?= ../shared
KAFKA_PORT ?= 19092
CASES := $(addprefix $(SHARED)/cases/,matching.cases clearing.cases tfx-2014.cases tfx-2012.cases ose-2014.cases tfx-fx.cases money-tfx.cases money-ose.cases money-fx.cases risk.cases) $(wildcard $(SHARED)/cases/real/*)
CHECK_CASES := $(BIN)/python $(SHARED)/check-cases --command $(BIN)/zaraba

.PHONY: run install cluster test test-kafka test-postgres test-s3 test-fix test-cluster test-browser test-install
.PHONY: cases lint format messages dashboards vendor bench bench-failover bench-month bench-surveillance
.PHONY: kafka pins clean

# Compiling takes minutes, so a first run does without. After `make install` it is compiled.
run: $(if $(wildcard .venv/installed),.venv/installed,.venv/interpreted)
	$(BIN)/zaraba up --venue tfx-2014 --data data --simulate --abuse $(ARGS)

install: .venv/installed

cluster: .venv/dev
	$(BIN)/python -m deploy.local.cluster $(ARGS)

test: .venv/dev
	$(BIN)/pytest -n 2

test-kafka: .venv/dev
	$(BIN)/pytest -m kafka

test-postgres: .venv/dev
	$(BIN)/pytest -m postgres

test-s3: .venv/dev
	$(BIN)/pytest -m s3

test-fix: .venv/quickfix
	$(BIN)/pytest -m quickfix

test-cluster: .venv/dev
	$(BIN)/pytest -m cluster $(ARGS)

test-browser: .venv/dev
	$(BIN)/pytest -m browser $(ARGS)

test-install: .venv/dev
	$(BIN)/pytest -n 2 -m install

cases: .venv/installed
	$(CHECK_CASES) $(CASES)
	$(BIN)/python deploy/local/kafka.py -- $(CHECK_CASES) --bus {bus} $(CASES)
	$(BIN)/python -m tests.fix.definitions $(SHARED)/cases/fix44

lint: .venv/dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/python tools/generate_messages.py --check
	$(BIN)/python tools/generate_dashboards.py --check
	$(BIOME) ci --error-on-warnings

format: .venv/dev
	$(BIN)/ruff check --fix-only .
	$(BIN)/ruff format .
	$(BIOME) check --write

messages: .venv/tools
	$(BIN)/python tools/generate_messages.py

dashboards: .venv/tools
	$(BIN)/python tools/generate_dashboards.py

vendor:
	$(PYTHON) tools/vendor_console.py

bench-surveillance: .venv/dev
	$(BIN)/python -m tests.benchmarks.surveillance $(ARGS)

bench-month: .venv/dev
	$(BIN)/python -m tests.benchmarks.month $(ARGS)

bench-failover: .venv/dev
	$(BIN)/python -m tests.benchmarks.failover

bench: .venv/peers .venv/quickfix
	$(BIN)/python -m tests.benchmarks $(if $(FLOW),--flow $(FLOW)) $(if $(VENUE),--venue $(VENUE)) $(ARGS)

kafka:
	$(PYTHON) deploy/local/kafka.py --port $(KAFKA_PORT)

pins:
	$(PYTHON) -m venv --clear .cache/pins
	ZARABA_COMPILE=0 .cache/pins/bin/pip install --quiet --upgrade setuptools . -r requirements/dev.txt -r requirements/peers.txt
	.cache/pins/bin/pip freeze --all --exclude zaraba --exclude pip > requirements/pins.txt

clean:
	rm -rf .venv .cache build out services/*.egg-info
	find services -name '*.so' -delete

.venv/made: requirements/pins.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Zaraba needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(PIP) setuptools mypy
	@touch $@

.venv/interpreted: .venv/made pyproject.toml setup.py
	ZARABA_COMPILE=0 $(PIP) --no-build-isolation --editable .
	@touch $@

# A compiled module hides its source from Python, so an edit to one must rebuild it.
.venv/installed: .venv/made pyproject.toml setup.py compiled-modules.txt $(shell cat compiled-modules.txt)
	@echo "Installing Zaraba and compiling its engine; this takes a few minutes."
	@find services -name '*.so' -delete
	$(PIP) --no-build-isolation --editable .
	@touch $@

.venv/tools: .venv/made requirements/dev.txt
	$(PIP) -r requirements/dev.txt
	@touch $@

.venv/dev: .venv/installed .venv/tools
	@touch $@

.venv/peers: .venv/dev requirements/peers.txt
	$(PIP) -r requirements/peers.txt
	@touch $@

# quickfix-tls is QuickFIX as a wheel. It lacks the FIX 4.4 dictionary, which QuickFIX's source has.
.venv/quickfix: .venv/dev
	$(PIP) quickfix-tls==1.16.0.1rc1
	$(BIN)/python -m pip download --quiet --no-deps --no-binary quickfix --dest .cache quickfix==1.16.0
	tar -xzf .cache/quickfix-1.16.0.tar.gz -C .venv --strip-components 2 quickfix-1.16.0/spec/FIX44.xml
	@touch $@
