/// Unrolling, exact arithmetic and the solvers make a great many small allocations. It replaces `malloc` too.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    compsynth::cli_main()
}
