//! Preloaded into the program, this loses the Vulkan device: the first submission after a file called `lose` appears
//! removes that file and fails.

use std::{
    ffi::{CStr, c_char, c_void},
    mem::transmute,
    sync::OnceLock,
};

type Pointer = *const c_void;
type Lookup = unsafe extern "C" fn(Pointer, *const c_char) -> Pointer;
type Submit = unsafe extern "C" fn(Pointer, u32, Pointer, u64) -> i32;

const DEVICE_LOST: i32 = -4;
const NEXT: Pointer = usize::MAX as Pointer;

static INSTANCE: OnceLock<usize> = OnceLock::new();
static DEVICE: OnceLock<usize> = OnceLock::new();
static SUBMIT: OnceLock<usize> = OnceLock::new();

unsafe extern "C" {
    fn dlvsym(library: Pointer, name: *const c_char, version: *const c_char) -> Pointer;
}

/// Puts a function of this file in the place of each one on the way to `vkQueueSubmit`, and remembers the first that it
/// replaced. The layers' and the driver's own, which have the same names, are left alone.
unsafe fn replace(name: *const c_char, real: Pointer) -> Pointer {
    // SAFETY: the caller passes the name that it was given.
    let (slot, own) = match unsafe { CStr::from_ptr(name) }.to_bytes() {
        b"vkGetInstanceProcAddr" => (&INSTANCE, from_instance as Pointer),
        b"vkGetDeviceProcAddr" => (&DEVICE, from_device as Pointer),
        b"vkQueueSubmit" => (&SUBMIT, submit as Pointer),
        _ => return real,
    };
    if real.is_null() || *slot.get_or_init(|| real as usize) != real as usize {
        real
    } else {
        own
    }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn dlsym(library: Pointer, name: *const c_char) -> Pointer {
    // SAFETY: glibc's own `dlsym` has this signature.
    unsafe {
        replace(
            name,
            transmute::<Pointer, Lookup>(dlvsym(NEXT, c"dlsym".as_ptr(), c"GLIBC_2.34".as_ptr()))(
                library, name,
            ),
        )
    }
}

unsafe extern "C" fn from_instance(instance: Pointer, name: *const c_char) -> Pointer {
    // SAFETY: the slot was filled with a function of this signature before this one was handed out.
    unsafe {
        replace(
            name,
            transmute::<usize, Lookup>(*INSTANCE.wait())(instance, name),
        )
    }
}

unsafe extern "C" fn from_device(device: Pointer, name: *const c_char) -> Pointer {
    // SAFETY: as above.
    unsafe {
        replace(
            name,
            transmute::<usize, Lookup>(*DEVICE.wait())(device, name),
        )
    }
}

unsafe extern "C" fn submit(queue: Pointer, count: u32, work: Pointer, fence: u64) -> i32 {
    // SAFETY: as above.
    let result = unsafe { transmute::<usize, Submit>(*SUBMIT.wait())(queue, count, work, fence) };
    if std::fs::remove_file("lose").is_ok() {
        DEVICE_LOST
    } else {
        result
    }
}
