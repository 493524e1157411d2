#!/bin/sh
# Fetches the pinned Z3 and builds HiGHS, without root, into a cache that every
# clone and profile shares, then links that cache as .deps.
set -eu

z3_version=5.4.1.0
highs_version=1.16.0
cache=${COMPSYNTH_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/compsynth}
z3=$cache/z3-$z3_version
highs=$cache/highs-$highs_version
tools=$cache/tools

# Installs wheels under a temporary name first, so an interrupted download is never mistaken for a whole one.
wheels() {
    target=$1
    shift
    [ -d "$target" ] && return
    echo "fetching $*" >&2
    rm -rf "$target.partial"
    PIP_ROOT_USER_ACTION=ignore python3 -m pip install --quiet --target "$target.partial" --only-binary :all: "$@" || {
        echo "could not fetch a wheel for $*; on aarch64, that of Z3 needs glibc 2.38 or later" >&2
        exit 1
    }
    mv "$target.partial" "$target"
}

for tool in cargo python3 c++ pkg-config; do
    command -v "$tool" >/dev/null || {
        echo "building compsynth needs $tool, which is not on the PATH" >&2
        exit 1
    }
done

mkdir -p "$cache"
# One at a time: another clone may be filling the same cache. The lock goes when this script ends.
exec 9>"$cache/lock"
python3 -c 'import fcntl; fcntl.flock(9, fcntl.LOCK_EX)'
wheels "$z3" "z3-solver==$z3_version"
wheels "$tools" cmake==4.5.1 libclang==18.1.1

if [ ! -f "$highs/lib/pkgconfig/highs.pc" ]; then
    echo "building HiGHS $highs_version once, into $cache (a few minutes)" >&2
    source=$(cargo metadata --locked --format-version 1 --features highs | tr ',' '\n' |
        sed -n 's|^"manifest_path":"\(.*/highs-sys[^/]*\)/Cargo.toml"$|\1|p')/HiGHS
    cmake=$tools/cmake/data/bin/cmake
    log=$cache/highs-build.log
    rm -rf "$cache/highs-build"
    {
        "$cmake" -S "$source" -B "$cache/highs-build" -DCMAKE_BUILD_TYPE=Release -DFAST_BUILD=ON \
            -DBUILD_SHARED_LIBS=OFF -DBUILD_CXX_EXE=OFF -DBUILD_EXAMPLES=OFF -DBUILD_TESTING=OFF \
            -DCMAKE_UNITY_BUILD=ON -DCMAKE_UNITY_BUILD_BATCH_SIZE=16 \
            -DZLIB=OFF -DCMAKE_INTERPROCEDURAL_OPTIMIZATION=FALSE -DCMAKE_POSITION_INDEPENDENT_CODE=ON \
            -DCMAKE_INSTALL_LIBDIR=lib -DCMAKE_INSTALL_PREFIX="$highs" &&
            "$cmake" --build "$cache/highs-build" -j "$(getconf _NPROCESSORS_ONLN)" &&
            "$cmake" --install "$cache/highs-build"
    } >"$log" 2>&1 || {
        echo "HiGHS did not build; see $log." >&2
        exit 1
    }
    rm -rf "$cache/highs-build"
fi

# Rewriting an unchanged file would make cargo build again.
settle() {
    cat >"$1.new"
    if cmp -s "$1.new" "$1"; then rm "$1.new"; else mv "$1.new" "$1"; fi
}

cxx_library=-lstdc++
[ "$(uname -s)" != Darwin ] || cxx_library=-lc++

mkdir -p .deps/pkgconfig
ln -sfn "$z3" .deps/z3
ln -sfn "$tools" .deps/tools
settle .deps/pkgconfig/z3.pc <<EOF
Name: z3
Description: The pinned Z3
Version: $z3_version
Libs: -L"$z3/z3/lib" -lz3
Cflags: -I"$z3/z3/include"
EOF
settle .deps/pkgconfig/highs.pc <<EOF
Name: highs
Description: The cached HiGHS
Version: $highs_version
Libs: -L"$highs/lib" -lhighs $cxx_library
Cflags: -I"$highs/include/highs"
EOF
