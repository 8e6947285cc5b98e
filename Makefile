PYTHON ?= python3
CORES ?= 2
BIN := .venv/bin

.PHONY: run test lint study table1 benchmark reference pins

run: .venv/.runtime
	$(BIN)/pphscan run --demo --out results --cores $(CORES)

test: .venv/.development
	$(BIN)/pytest --numprocesses $(CORES) --dist loadgroup

lint: .venv/.development
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/snakefmt --check Snakefile workflow
	$(BIN)/snakemake --lint

study table1: .venv/.runtime
	$(BIN)/pphscan run --config config/$@.yaml --out results/$@-run --cores $(CORES)

# RELEASE=PATH names the pphscan command of an earlier release, to compare with.
benchmark: .venv/.development
	$(BIN)/python -m pphscan.benchmark results/benchmark $(if $(RELEASE),--release $(RELEASE))

reference: .venv/.runtime
	$(BIN)/python envs/reference.py

pins:
	uv pip compile pyproject.toml --universal --python-version 3.11 --no-header --no-annotate \
		--quiet --output-file envs/requirements.txt
	uv pip compile pyproject.toml --universal --python-version 3.11 --no-header --no-annotate \
		--quiet --extra dev --constraints envs/requirements.txt --output-file envs/requirements-dev.txt
	rm -f envs/requirements-lowest.txt
	uv pip compile pyproject.toml --python-version 3.11 --no-header --no-annotate \
		--quiet --resolution lowest-direct --output-file envs/requirements-lowest.txt
	sed -i.old '/- pip:/q' envs/pphscan.yaml && rm envs/pphscan.yaml.old
	sed 's/.*/      - "&"/' envs/requirements.txt >> envs/pphscan.yaml

.venv/.runtime: envs/requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "pphscan needs Python 3.11 or later: try make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --requirement envs/requirements.txt
	$(BIN)/pip install --quiet --no-deps --editable .
	$(BIN)/python -m compileall -q scripts/pphscan
	@touch $@

.venv/.development: envs/requirements-dev.txt .venv/.runtime
	$(BIN)/pip install --quiet --requirement envs/requirements-dev.txt
	@touch $@
