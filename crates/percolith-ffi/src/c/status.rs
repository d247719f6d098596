//! The one way out to C: errors and panics become a status and a message.

use std::cell::RefCell;
use std::ffi::{CString, c_char};
use std::mem::MaybeUninit;
use std::panic::{AssertUnwindSafe, catch_unwind};

use super::pointers::c_string;
use crate::{Error, error};

/// How a call ended. Unless it is `PERCOLITH_OK`, `percolith_last_error` says more.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// Success.
    Ok = 0,
    /// A pointer that must not be NULL was.
    NullPointer = 1,
    /// A setting or an argument is wrong, or does not fit the data.
    InvalidArgument = 2,
    /// An index is past the end.
    OutOfRange = 3,
    /// The content of a file is damaged or not understood.
    FormatError = 4,
    /// The system refused to read or write a file.
    IoError = 5,
    /// The frame has no such value.
    Absent = 6,
    /// A fault in the library itself.
    InternalError = 7,
    /// The system has too little memory for the work.
    OutOfMemory = 8,
}

/// A status other than `Ok`, and its message.
#[derive(Debug)]
pub struct Failure(pub Status, pub String);

pub type Outcome<T = ()> = Result<T, Failure>;

impl Failure {
    pub fn null(argument: &str) -> Self {
        Self(Status::NullPointer, format!("`{argument}` is NULL"))
    }

    pub fn invalid(message: String) -> Self {
        Self(Status::InvalidArgument, message)
    }

    pub fn absent(what: &str) -> Self {
        Self(Status::Absent, format!("the frame has no {what}"))
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        let status = match error {
            Error::Io { .. } => Status::IoError,
            Error::Format { .. } => Status::FormatError,
            Error::Settings(_) => Status::InvalidArgument,
            Error::Index { .. } => Status::OutOfRange,
            Error::Memory(_) => Status::OutOfMemory,
            // Nothing watches a call from C.
            Error::Interrupted => Status::InternalError,
        };
        Self(status, error.to_string())
    }
}

/// What an optional argument holds; if it is null, the caller returns a failure that names it.
macro_rules! need {
    ($argument:ident) => {
        $argument.ok_or_else(|| $crate::c::status::Failure::null(stringify!($argument)))?
    };
}
pub(super) use need;

thread_local! {
    static LAST_ERROR: RefCell<CString> = RefCell::default();
}

/// Runs the body of a C function.
pub fn guard(work: impl FnOnce() -> Outcome) -> Status {
    let work = || error::catch(|| Ok(work()))?;
    let outcome = catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        let cause = panic.downcast_ref::<String>().map(String::as_str);
        let cause = cause.or(panic.downcast_ref::<&str>().copied()).unwrap_or("unknown");
        Err(Failure(Status::InternalError, format!("internal error: {cause}")))
    });
    let Err(Failure(status, message)) = outcome else { return Status::Ok };
    // A thread that is ending has no place left for the message.
    let _ = LAST_ERROR.try_with(|last| last.replace(c_string(&message)));
    status
}

/// Runs the body of a C function with a result, which is null or zero unless `work` succeeds.
pub fn give<T: Default>(
    result: Option<&mut MaybeUninit<T>>,
    work: impl FnOnce() -> Outcome<T>,
) -> Status {
    guard(|| {
        let missing = || Failure(Status::NullPointer, "the pointer for the result is NULL".into());
        let result = result.ok_or_else(missing)?.write(T::default());
        work().map(|value| *result = value)
    })
}

/// Runs the body of a C function that makes a handle.
pub fn make<T: Send>(
    result: Option<&mut MaybeUninit<Option<Box<T>>>>,
    work: impl FnOnce() -> Outcome<T>,
) -> Status {
    give(result, || work().map(Box::new).map(Some))
}

/// Runs the body of a C function that makes a string.
pub fn give_string<S: AsRef<str>>(
    result: Option<&mut MaybeUninit<*mut c_char>>,
    work: impl FnOnce() -> Outcome<S>,
) -> Status {
    give(result, || Ok(c_string(work()?.as_ref()).into_raw()))
}

/// Runs the body of a `_free` function.
pub fn free<T>(handle: Option<Box<T>>) {
    guard(|| {
        drop(handle);
        Ok(())
    });
}

/// The message of this thread's last failure, in one line; empty if there was none.
///
/// Ownership: the library's; valid until the next failure on this thread.
#[unsafe(no_mangle)]
pub extern "C" fn percolith_last_error() -> *const c_char {
    LAST_ERROR.try_with(|last| last.borrow().as_ptr()).unwrap_or(c"".as_ptr())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_becomes_a_status_and_leaves_a_zero() {
        let mut result = MaybeUninit::new(7);
        let status = give(Some(&mut result), || -> Outcome<i32> { panic!("a {}", "fault") });
        assert_eq!(status, Status::InternalError);
        // SAFETY: it was initialised above.
        assert_eq!(unsafe { result.assume_init() }, 0);
        assert_eq!(LAST_ERROR.take().to_str(), Ok("internal error: a fault"));
    }

    #[test]
    fn too_little_memory_has_a_status_of_its_own() {
        let status = guard(|| {
            crate::memory::zeroed::<u8>(usize::MAX / 4);
            Ok(())
        });
        assert_eq!(status, Status::OutOfMemory);
    }

    #[test]
    fn each_thread_has_its_own_message() {
        guard(|| Err(Failure::null("here")));
        std::thread::spawn(|| guard(|| Err(Failure::null("there")))).join().unwrap();
        assert_eq!(LAST_ERROR.take().to_str(), Ok("`here` is NULL"));
    }
}
