//! Tells the binary where to find the pinned Z3 when `make` builds it.

fn main() {
    println!("cargo:rerun-if-env-changed=COMPSYNTH_RPATH");
    if let Ok(path) = std::env::var("COMPSYNTH_RPATH") {
        println!("cargo:rustc-link-arg=-Wl,-rpath,{path}");
    }
}
