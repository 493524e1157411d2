#!/bin/sh
# Installs the committed tree in each of the three ways, removes the checkout, and runs the main job.
set -eu

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
builds=$PWD/target
git clone --quiet . "$work/checkout"
cd "$work/checkout"

CARGO_TARGET_DIR=$builds/install make install PREFIX="$work/make"

export CARGO_TARGET_DIR="$builds/system"
cargo package --locked --no-verify
mkdir "$work/unpacked"
tar -xzf "$CARGO_TARGET_DIR"/package/compsynth-*.crate -C "$work/unpacked" --strip-components 1
cargo install --locked --path "$work/unpacked" --root "$work/crate"
cargo install --locked --git "file://$work/checkout" --root "$work/git"

cd "$work"
rm -rf checkout unpacked
ldd make/bin/compsynth | grep -q "$work/make/bin/../lib/compsynth/libz3" || {
    echo "the installed binary does not use the Z3 beside it" >&2
    exit 1
}
for way in make crate git; do
    "$way/bin/compsynth" --version
    "$way/bin/compsynth" learn mcf -t abilene --oracle 'throughput - 0.08 * latency' --json >"$way.json"
    "$way/bin/compsynth" verify "$way.json"
done
