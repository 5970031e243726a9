//! The `wavecut` command.

mod cli;

fn main() -> std::process::ExitCode {
    keep_freed_memory();
    cli::run(&Vec::from_iter(std::env::args_os().skip(1))).into()
}

/// By default glibc returns large blocks to the system at once, and faulting them in again takes some 4% of the time
/// of the Netlib problems.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
fn keep_freed_memory() {
    use std::ffi::c_int;
    const TRIM_THRESHOLD: c_int = -1;
    const MMAP_THRESHOLD: c_int = -3;
    // SAFETY: this is glibc's signature, and the function takes any two integers.
    unsafe extern "C" {
        safe fn mallopt(parameter: c_int, value: c_int) -> c_int;
    }
    mallopt(TRIM_THRESHOLD, 64 << 20);
    mallopt(MMAP_THRESHOLD, 16 << 20);
}

#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
fn keep_freed_memory() {}
