//! Tells the binary where to find the pinned Z3 when `make` builds it.

fn main() {
    println!("cargo:rerun-if-env-changed=COMPSYNTH_RPATH");
    // One at a time, since the linker of macOS takes a colon for part of a path.
    for folder in std::env::var("COMPSYNTH_RPATH").iter().flat_map(|folders| folders.split(':')) {
        println!("cargo:rustc-link-arg=-Wl,-rpath,{folder}");
    }
}
