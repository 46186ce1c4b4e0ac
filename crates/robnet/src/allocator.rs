//! The command's allocator: the system's, except that running out of memory is an error and no abort.
//!
//! Jobs refuse a model that they expect not to fit. This catches what their estimates miss.

#![allow(unsafe_code, reason = "an allocator has no safe interface")]

use std::alloc::{GlobalAlloc, Layout, System};
use std::io::Write;
use std::sync::atomic::{AtomicBool, Ordering};

const MESSAGE: &[u8] =
    b"error: this needs more memory than the system allows; allow more, or use fewer --threads or fewer failures\n";

/// As for any other input that is refused.
const EXIT_CODE: i32 = 2;

pub struct Refusing;

#[inline]
fn granted(block: *mut u8) -> *mut u8 {
    if block.is_null() { refuse() } else { block }
}

/// Neither writing to stderr nor exiting allocates.
#[cold]
fn refuse() -> ! {
    static IS_TOLD: AtomicBool = AtomicBool::new(false);
    if !IS_TOLD.swap(true, Ordering::Relaxed) {
        _ = std::io::stderr().write_all(MESSAGE);
        std::process::exit(EXIT_CODE);
    }
    // Another thread is ending the process.
    loop {
        std::thread::sleep(std::time::Duration::MAX);
    }
}

// SAFETY: each call goes to `System` as it came, and returns what that gave, or does not return.
unsafe impl GlobalAlloc for Refusing {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        granted(unsafe { System.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        granted(unsafe { System.alloc_zeroed(layout) })
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        granted(unsafe { System.realloc(block, layout, size) })
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        unsafe { System.dealloc(block, layout) }
    }
}
