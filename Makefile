# Every target fetches the pinned Z3 and builds HiGHS itself, once, into a cache outside the clone.

PREFIX ?= $(HOME)/.local
NETWORKS ?= ../shared/networks

FLAGS := --locked --release --features highs
BINARY := $(or $(CARGO_TARGET_DIR),target)/release/compsynth
DEPS := $(CURDIR)/.deps
# The library is looked for beside an installed binary first, then in the cache.
PINNED := PKG_CONFIG_PATH="$(DEPS)/pkgconfig" LIBCLANG_PATH="$(DEPS)/tools/clang/native" \
	BINDGEN_EXTRA_CLANG_ARGS="-I$$($(CC) -print-file-name=include)" \
	COMPSYNTH_RPATH='$$ORIGIN/../lib/compsynth:'"$$(cd "$(DEPS)/z3/z3/lib" && pwd -P)"
TESTING := $(PINNED) COMPSYNTH_NETWORKS="$(abspath $(NETWORKS))" COMPSYNTH_Z3="$(DEPS)/z3/bin/z3"

.PHONY: run build solvers test test-frr test-slurm test-system-z3 test-install lint doc bench paper install clean

run: build
	$(BINARY) learn sketches/mcf.sk -t abilene \
		--oracle '2 * throughput - 0.1 * latency - max(throughput - 6000, 0)'
	@echo
	@echo "Those answers came from a demonstration oracle. To answer yourself (add --web for a page):"
	@echo "  $(BINARY) learn mcf -t abilene"

solvers:
	@scripts/solvers.sh

build: solvers
	@$(PINNED) cargo build $(FLAGS)

test: solvers
	@$(TESTING) cargo test $(FLAGS)

# These two need root: one for network namespaces, the other for Slurm's daemons.
test-frr: solvers
	@$(TESTING) cargo test $(FLAGS) --test frr -- --ignored

test-slurm: build
	scripts/test-slurm.sh $(BINARY)

# The build that `cargo install` gives: the system's Z3, and no HiGHS.
test-system-z3:
	cargo test --locked --release --target-dir target/system --lib --test language --test solve

test-install:
	scripts/test-install.sh

lint: solvers
	cargo fmt --check
	@$(PINNED) cargo clippy --all-targets $(FLAGS) -- -D warnings

doc: solvers
	@$(PINNED) cargo doc --no-deps --lib $(FLAGS)

bench: build
	$(BINARY) bench --networks "$(NETWORKS)"

paper: build
	$(BINARY) experiment plans/paper.toml --out results/paper

install: build
	install -d "$(DESTDIR)$(PREFIX)/bin" "$(DESTDIR)$(PREFIX)/lib/compsynth"
	install -m 755 $(BINARY) "$(DESTDIR)$(PREFIX)/bin/"
	install -m 644 "$(DEPS)"/z3/z3/lib/libz3.* "$(DESTDIR)$(PREFIX)/lib/compsynth/"
	cd "$(DESTDIR)$(PREFIX)" && mkdir -p share/bash-completion/completions share/zsh/site-functions share/fish/vendor_completions.d
	$(BINARY) completions bash > "$(DESTDIR)$(PREFIX)/share/bash-completion/completions/compsynth"
	$(BINARY) completions zsh > "$(DESTDIR)$(PREFIX)/share/zsh/site-functions/_compsynth"
	$(BINARY) completions fish > "$(DESTDIR)$(PREFIX)/share/fish/vendor_completions.d/compsynth.fish"

clean:
	rm -rf target .deps
