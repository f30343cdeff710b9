//! A type as an adapter on standard input and output.

use crate::session::converse;
use crate::Type;
use std::fs::File;
use std::io;

mod sealed {
    pub trait Sealed {
        fn called(&self) -> &str;
        fn converse(&self, output: std::fs::File) -> Result<(), String>;
    }
}

/// Any [`Type`], whatever its replicas are.
pub trait AnyType: sealed::Sealed {}

impl<S> AnyType for Type<S> {}

impl<S> sealed::Sealed for Type<S> {
    fn called(&self) -> &str {
        self.claims["name"].as_str().unwrap_or_default()
    }

    fn converse(&self, output: File) -> Result<(), String> {
        converse(self, io::stdin().lock(), output)
    }
}

/// Serves `crdtcheck check exec:PROGRAM` until the input ends, and exits. Of several types, the program's argument
/// picks one by its [`name`](Type::name). Whatever else is printed from now on goes to standard error.
pub fn serve(types: &[&dyn AnyType]) -> ! {
    let served = chosen(types).and_then(|chosen| {
        chosen.converse(take_stdout().map_err(|cause| format!("cannot take over standard output: {cause}"))?)
    });
    if let Err(fault) = served {
        eprintln!("crdtcheck: {fault}");
        std::process::exit(2);
    }
    std::process::exit(0)
}

fn chosen<'a>(types: &[&'a dyn AnyType]) -> Result<&'a dyn AnyType, String> {
    let wanted = std::env::args_os().nth(1).unwrap_or_default();
    types.iter().copied().find(|one| types.len() == 1 || wanted == one.called()).ok_or_else(|| {
        let names: Vec<_> = types.iter().map(|one| one.called()).collect();
        format!("give one argument of these: {}", names.join(", "))
    })
}

/// Returns the standard output, and puts standard error in its place.
#[cfg(unix)]
fn take_stdout() -> io::Result<File> {
    use std::ffi::c_int;
    use std::os::fd::AsFd;
    extern "C" {
        fn dup2(from: c_int, to: c_int) -> c_int;
    }
    let answers = io::stdout().as_fd().try_clone_to_owned()?;
    // SAFETY: dup2 touches no memory, and leaves both descriptors open.
    match unsafe { dup2(2, 1) } {
        -1 => Err(io::Error::last_os_error()),
        _ => Ok(answers.into()),
    }
}

#[cfg(windows)]
fn take_stdout() -> io::Result<File> {
    use std::os::windows::io::{AsHandle, AsRawHandle, RawHandle};
    const STD_OUTPUT_HANDLE: u32 = -11i32 as u32;
    #[link(name = "kernel32")]
    extern "system" {
        fn SetStdHandle(which: u32, handle: RawHandle) -> i32;
    }
    let answers = io::stdout().as_handle().try_clone_to_owned()?;
    // SAFETY: the handle of standard error stays open for as long as the process runs.
    match unsafe { SetStdHandle(STD_OUTPUT_HANDLE, io::stderr().as_raw_handle()) } {
        0 => Err(io::Error::last_os_error()),
        _ => Ok(answers.into()),
    }
}
