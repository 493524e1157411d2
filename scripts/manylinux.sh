#!/bin/sh
# Gives the one wheel in a folder the oldest manylinux tag that is true of it.
set -eu

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
wheel unpack --dest "$work" "$1"/*.whl >/dev/null
# The package loads Z3 from z3-solver before the module, so the module must not ask the system for it.
for module in "$work"/*/compsynth/*.so; do
    patchelf --remove-needed "$(patchelf --print-needed "$module" | grep '^libz3')" "$module"
done
wheel pack --dest-dir "$work" "$work"/*/ >/dev/null
rm "$1"/*.whl
auditwheel repair --only-plat --wheel-dir "$1" "$work"/*.whl 2>"$work/log" || {
    cat "$work/log" >&2
    exit 1
}
