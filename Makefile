# Every target fetches the pinned Z3 and builds HiGHS itself, once, into a cache outside the clone.

PREFIX ?= $(HOME)/.local
# A folder of public networks, with zoo/, teal/ and repetita/. Without it, what needs them is left out.
NETWORKS ?=
# A folder of public problems with their fronts, in knapsack/, packing/ and partitioning/. Likewise.
FRONTS ?=
CASES ?= bench

# With the whole workspace, every crate has the same features for the command, the module and the tests, and is built once.
FLAGS := --locked --release --workspace --features highs
BINARY := $(or $(CARGO_TARGET_DIR),target)/release/compsynth
DEPS := $(CURDIR)/.deps
SYSTEM := $(shell uname -s)
ORIGIN := $(if $(filter Darwin,$(SYSTEM)),@executable_path,$$ORIGIN)
# The library is looked for beside an installed binary first, then in the cache.
PINNED := PKG_CONFIG_PATH="$(DEPS)/pkgconfig" LIBCLANG_PATH="$(DEPS)/tools/clang/native" \
	BINDGEN_EXTRA_CLANG_ARGS="-I$$($(CC) -print-file-name=include)" \
	COMPSYNTH_RPATH='$(ORIGIN)/../lib/compsynth:'"$$(cd "$(DEPS)/z3/z3/lib" && pwd -P)"
TESTING := $(PINNED) COMPSYNTH_NETWORKS="$(abspath $(NETWORKS))" COMPSYNTH_Z3="$(DEPS)/z3/bin/z3"

VENV := $(DEPS)/venv
# A test often waits for the program that it has started.
THREADS := $(shell echo $$((2 * $$(getconf _NPROCESSORS_ONLN))))

.PHONY: run build solvers notices wheel dist python test test-examples test-frr test-slurm test-system-z3 test-install lint doc bench corpus paper install clean

run: build
	$(BINARY) learn sketches/mcf.sk -t abilene \
		--oracle '2 * throughput - 0.1 * latency - max(throughput - 6000, 0)'
	@echo
	@echo "Those answers came from a demonstration oracle. To answer yourself (add --web for a page):"
	@echo "  $(BINARY) learn mcf -t abilene"

solvers:
	@scripts/solvers.sh

build: solvers
	@$(PINNED) cargo build $(FLAGS) --bin compsynth

# The Python tools live in a virtual environment of their own.
$(VENV)/ready: python/requirements.txt | solvers
	python3 -m venv "$(VENV)"
	"$(VENV)/bin/pip" install --quiet --no-compile --requirement python/requirements.txt
	touch "$@"

# It fails if a dependency has a licence that we have not accepted.
notices:
	python3 scripts/notices.py

wheel: solvers notices $(VENV)/ready
	rm -rf dist
	@$(PINNED) "$(VENV)/bin/maturin" build --release --out dist
ifeq ($(SYSTEM),Linux)
	PATH="$(VENV)/bin:$$PATH" scripts/manylinux.sh dist
endif

dist: wheel
	"$(VENV)/bin/maturin" sdist --out dist

python: wheel
	"$(VENV)/bin/pip" install --quiet --force-reinstall --no-deps dist/*.whl

test: solvers python
	@$(TESTING) cargo test $(FLAGS) -- --test-threads $(THREADS)
	"$(VENV)/bin/pytest" --quiet

test-examples: solvers
	@$(PINNED) cargo build $(FLAGS) --examples
	for example in examples/*.rs; do "$(dir $(BINARY))examples/$$(basename $$example .rs)" || exit; done

# These two need root: one for network namespaces, the other for Slurm's daemons.
test-frr: solvers
	@$(TESTING) cargo test $(FLAGS) --test all frr:: -- --ignored

test-slurm: build
	scripts/test-slurm.sh $(BINARY)

# The build that `cargo install` gives: the system's Z3, and no HiGHS.
test-system-z3:
	cargo test --locked --release --target-dir target/system --lib
	cargo test --locked --release --target-dir target/system --test all -- language:: solve::

test-install: dist
	scripts/test-install.sh

lint: solvers python
	cargo fmt --all --check
	@$(PINNED) cargo clippy --all-targets $(FLAGS) -- -D warnings
	"$(VENV)/bin/ruff" check
	"$(VENV)/bin/ruff" format --check
	"$(VENV)/bin/mypy"
	cd "$(VENV)" && bin/stubtest compsynth._native

doc: solvers
	@$(PINNED) cargo doc --locked --features highs --no-deps --lib

bench: build
	$(BINARY) bench $(if $(NETWORKS),--networks "$(NETWORKS)") --cases "$(CASES)"

CORPUS := "$(VENV)/bin/python" -m bench --program $(BINARY) $(if $(FRONTS),--fronts "$(FRONTS)")

corpus: build python
	$(CORPUS) waits --first-seed 11 --peer-limit 6
	$(CORPUS) waits --first-seed 11 --peer-limit 6 --set-aside
	$(CORPUS) endings --sizes small --seeds 11 --first-seed 20
	$(CORPUS) cases
	$(if $(FRONTS),$(CORPUS) improve)
	$(if $(FRONTS),$(CORPUS) front)

paper: build
	$(BINARY) experiment plans/paper.toml --out results/paper

install: build notices
	install -d "$(DESTDIR)$(PREFIX)/bin" "$(DESTDIR)$(PREFIX)/lib/compsynth" "$(DESTDIR)$(PREFIX)/share/doc/compsynth"
	install -m 644 LICENSE NOTICES.txt "$(DESTDIR)$(PREFIX)/share/doc/compsynth/"
	install -m 755 $(BINARY) "$(DESTDIR)$(PREFIX)/bin/"
	install -m 644 "$(DEPS)"/z3/z3/lib/libz3.* "$(DESTDIR)$(PREFIX)/lib/compsynth/"
	cd "$(DESTDIR)$(PREFIX)" && mkdir -p share/bash-completion/completions share/zsh/site-functions share/fish/vendor_completions.d
	$(BINARY) completions bash > "$(DESTDIR)$(PREFIX)/share/bash-completion/completions/compsynth"
	$(BINARY) completions zsh > "$(DESTDIR)$(PREFIX)/share/zsh/site-functions/_compsynth"
	$(BINARY) completions fish > "$(DESTDIR)$(PREFIX)/share/fish/vendor_completions.d/compsynth.fish"

clean:
	rm -rf target dist .deps NOTICES.txt
