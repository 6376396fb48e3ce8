# Each target sets up what it needs in .venv. It takes Python 3.11 or later, and Rust.
PYTHON ?= python3
BIN := $(CURDIR)/.venv/bin
export VIRTUAL_ENV := $(CURDIR)/.venv
export PYO3_PYTHON := $(BIN)/python

.PHONY: build demo test test-deep docs lint format bench bench-sweep bench-scale bench-instructions bench-trees memcheck wheel check-install

.venv/group-build: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet "pip>=25.1"
	$(BIN)/pip install --quiet --group build
	touch $@

.venv/group-%: .venv/group-build
	$(BIN)/pip install --quiet --group $*
	touch $@

# The installer's report is shown only if it fails.
build: .venv/group-build
	@echo "Building quicknet..."
	@$(BIN)/maturin develop --release >.venv/build.log 2>&1 || { cat .venv/build.log; exit 1; }

demo: build
	$(BIN)/quicknet krapivsky -n 1e7 --seed 1

# The oldest networkx and igraph that the extras allow, and a DuckDB that reads ahead on threads.
.venv/oldest: .venv/group-build Makefile
	$(BIN)/pip install --quiet --upgrade --no-deps --target $@ networkx==3.2 'igraph==0.11.*' 'duckdb==1.5.*'
	touch $@

# The tests already run on every core.
test test-deep: export OPENBLAS_NUM_THREADS := 1
test: lint docs .venv/oldest
	cargo test --quiet
	$(BIN)/pytest --numprocesses auto --dist worksteal
	PYTHONPATH=.venv/oldest $(BIN)/pytest --numprocesses auto --dist worksteal \
		tests/network/test_backend.py tests/network/test_to_networkx.py tests/network/test_arrow*.py tests/files/test_through_igraph.py

test-deep: build .venv/group-test .venv/oldest
	$(BIN)/pytest --numprocesses auto --dist worksteal -m deep
	PYTHONPATH=.venv/oldest $(BIN)/pytest --numprocesses auto --dist worksteal -m deep tests/network/test_backend.py

docs: .venv/group-docs
	$(BIN)/zensical build --strict --clean

lint: build .venv/group-test
	cargo fmt --check
	cargo clippy --quiet --all-targets --all-features -- --deny warnings
	$(BIN)/ruff format --check
	$(BIN)/ruff check
	$(BIN)/lint-imports --no-cache
	$(BIN)/mypy
	$(BIN)/python -m mypy.stubtest quicknet._core --mypy-config-file pyproject.toml

format: .venv/group-test
	cargo fmt
	$(BIN)/ruff check --fix-only
	$(BIN)/ruff format

# ROWS='^Krapivsky$' times only the jobs whose names match.
bench: build .venv/group-bench
	$(BIN)/python benches/speed.py --chart target/speed.png --rows '$(value ROWS)'

bench-sweep: build .venv/group-bench
	$(BIN)/python benches/sweep.py

bench-scale: build .venv/group-bench
	$(BIN)/python benches/scale.py

# Needs valgrind.
bench-instructions: build .venv/group-bench
	$(BIN)/python benches/instructions.py

bench-trees:
	cargo bench

# Needs valgrind.
memcheck: build .venv/group-test
	$(BIN)/python tests/project/under_valgrind.py

wheel: .venv/group-build
	rm -rf dist
	$(BIN)/maturin build --release --sdist --out dist

check-install: wheel
	PYTHON=$(PYTHON) sh tests/project/installs.sh
