//! Preloaded into the program, this loses the Vulkan device: the first submission after a file
//! called `lose` appears removes that file and fails.
//!
//! The program links to no Vulkan function. It gets `vkGetInstanceProcAddr` from `dlsym`,
//! `vkGetDeviceProcAddr` from that, and `vkQueueSubmit` from that in turn. So this library replaces
//! `dlsym`, and wraps each link of the chain.

use std::{
    ffi::{CStr, c_char, c_void},
    mem::transmute,
    sync::OnceLock,
};

type Pointer = *const c_void;
/// The signature of `dlsym`, `vkGetInstanceProcAddr` and `vkGetDeviceProcAddr`.
type Lookup = unsafe extern "C" fn(Pointer, *const c_char) -> Pointer;
/// The signature of `vkQueueSubmit`.
type QueueSubmit = unsafe extern "C" fn(Pointer, u32, Pointer, u64) -> i32;

const VK_ERROR_DEVICE_LOST: i32 = -4;
/// Makes a lookup start at the library after this one.
const RTLD_NEXT: Pointer = usize::MAX as Pointer;

// The addresses of the functions that have been wrapped. A pointer could not be kept in a static.
static REAL_GET_INSTANCE_PROC_ADDR: OnceLock<usize> = OnceLock::new();
static REAL_GET_DEVICE_PROC_ADDR: OnceLock<usize> = OnceLock::new();
static REAL_QUEUE_SUBMIT: OnceLock<usize> = OnceLock::new();

unsafe extern "C" {
    fn dlvsym(library: Pointer, name: *const c_char, version: *const c_char) -> Pointer;
}

/// Looks up a function, and returns its wrapper instead if it is on the way to `vkQueueSubmit`.
///
/// Only the first function of each name is wrapped. The layers' and the driver's own, which have
/// the same names, are left alone.
///
/// # Safety
///
/// `handle` and `name` must be valid arguments for `lookup`.
unsafe fn look_up_and_wrap(lookup: Lookup, handle: Pointer, name: *const c_char) -> Pointer {
    // SAFETY: the caller vouches for the arguments.
    let function = unsafe { lookup(handle, name) };
    // SAFETY: a valid name is a C string.
    let name = unsafe { CStr::from_ptr(name) };
    let (real_address, wrapper) = match name.to_bytes() {
        b"vkGetInstanceProcAddr" => (
            &REAL_GET_INSTANCE_PROC_ADDR,
            get_instance_proc_addr as Pointer,
        ),
        b"vkGetDeviceProcAddr" => (&REAL_GET_DEVICE_PROC_ADDR, get_device_proc_addr as Pointer),
        b"vkQueueSubmit" => (&REAL_QUEUE_SUBMIT, queue_submit as Pointer),
        _ => return function,
    };
    if function.is_null() {
        return function;
    }
    let first_address = *real_address.get_or_init(|| function as usize);
    if first_address == function as usize {
        wrapper
    } else {
        function
    }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn dlsym(library: Pointer, name: *const c_char) -> Pointer {
    // SAFETY: glibc's own `dlsym` has this signature, and gets the arguments that were meant for
    // it.
    unsafe {
        // Calling `dlsym` to find the real one would come back here.
        let real = dlvsym(RTLD_NEXT, c"dlsym".as_ptr(), c"GLIBC_2.34".as_ptr());
        look_up_and_wrap(transmute::<Pointer, Lookup>(real), library, name)
    }
}

unsafe extern "C" fn get_instance_proc_addr(instance: Pointer, name: *const c_char) -> Pointer {
    // SAFETY: the address of a function of this signature was stored before this wrapper was handed
    // out, and that function gets the arguments that were meant for it.
    unsafe {
        let real = transmute::<usize, Lookup>(*REAL_GET_INSTANCE_PROC_ADDR.wait());
        look_up_and_wrap(real, instance, name)
    }
}

unsafe extern "C" fn get_device_proc_addr(device: Pointer, name: *const c_char) -> Pointer {
    // SAFETY: as in `get_instance_proc_addr`.
    unsafe {
        let real = transmute::<usize, Lookup>(*REAL_GET_DEVICE_PROC_ADDR.wait());
        look_up_and_wrap(real, device, name)
    }
}

unsafe extern "C" fn queue_submit(queue: Pointer, count: u32, submits: Pointer, fence: u64) -> i32 {
    // SAFETY: as in `get_instance_proc_addr`.
    let result = unsafe {
        let real = transmute::<usize, QueueSubmit>(*REAL_QUEUE_SUBMIT.wait());
        real(queue, count, submits, fence)
    };
    if std::fs::remove_file("lose").is_ok() {
        VK_ERROR_DEVICE_LOST
    } else {
        result
    }
}
