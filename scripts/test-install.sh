#!/bin/sh
# Installs the committed tree in each of the three ways, and what is in dist/, removes the checkout, and runs the main job.
set -eu

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
builds=$PWD/target
python3 -m venv "$work/venv"
"$work/venv/bin/pip" install --quiet dist/*.whl

tag=$(echo dist/*.whl | sed 's/.*-\(manylinux_[^.]*\).*/\1/')
.deps/venv/bin/auditwheel show dist/*.whl | tr '\n' ' ' | grep "consistent with the *following platform tag: *\"$tag\""
python3 -m venv "$work/twine"
"$work/twine/bin/pip" install --quiet twine==7.0.0
"$work/twine/bin/twine" check --strict dist/*
python3 -m venv "$work/source"
CARGO_TARGET_DIR=$builds/install "$work/source/bin/pip" install --quiet --no-cache-dir dist/*.tar.gz

awk '/^```/ { inside = ($0 == "```python"); next } inside' README.md >"$work/readme.py"
hidden="$PWD ${COMPSYNTH_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/compsynth}"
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
grep -q TopoHub make/share/doc/compsynth/NOTICES.txt
for way in make crate git; do
    "$way/bin/compsynth" --version
    "$way/bin/compsynth" learn mcf -t abilene --oracle 'throughput - 0.08 * latency' --json >"$way.json"
    "$way/bin/compsynth" verify "$way.json"
done

# In a mount namespace of its own, an empty folder covers the real checkout and the solvers' cache.
# shellcheck disable=SC2016,SC2086
unshare --map-root-user --mount sh -euc '
    for folder; do mount -t tmpfs empty "$folder"; done
    venv/bin/python readme.py | grep optimal
    source/bin/python readme.py | grep optimal
    venv/bin/compsynth --version | grep "with HiGHS"
    venv/bin/compsynth solve nf -t abilene --maximize "normal[0]" --json >wheel.json
    venv/bin/compsynth verify --strict wheel.json
' sh $hidden
