use std::ffi::{c_int, c_void};

/// Unrolling, exact arithmetic and the solvers make a great many small allocations. On Linux it replaces `malloc` too.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

unsafe extern "C" {
    fn mi_register_error(handler: extern "C" fn(c_int, *mut c_void), argument: *mut c_void);
}

/// Neither Rust nor the solvers survive a failed allocation, and they would abort without a word of why.
extern "C" fn on_allocator_error(code: c_int, _: *mut c_void) {
    if code == rustix::io::Errno::NOMEM.raw_os_error() {
        let message = b"error: out of memory; the problem is too large for what this process may use\n";
        let _ = rustix::io::write(rustix::stdio::stderr(), message);
        // The status for a limit that came before any result. Nothing that runs at exit could allocate.
        signal_hook::low_level::exit(3);
    }
}

fn main() -> std::process::ExitCode {
    // SAFETY: the handler has the signature that mimalloc calls, and takes no argument.
    unsafe { mi_register_error(on_allocator_error, std::ptr::null_mut()) };
    compsynth::cli_main()
}
