//! Turns a panic in the user's code into text, with its place and backtrace, and keeps it from being printed.

use std::any::Any;
use std::backtrace::Backtrace;
use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

thread_local! {
    static CATCHING: Cell<bool> = const { Cell::new(false) };
    /// Where this thread last panicked.
    static TRACE: Cell<Option<(String, Backtrace)>> = const { Cell::new(None) };
}

/// Must precede [`catch`]. Panics anywhere else, as in other tests, still reach the hook that was there.
pub(crate) fn install_hook() {
    static ONCE: Once = Once::new();
    ONCE.call_once(|| {
        let earlier = panic::take_hook();
        panic::set_hook(Box::new(move |panic| match panic.location() {
            Some(place) if CATCHING.get() => TRACE.set(Some((place.to_string(), Backtrace::force_capture()))),
            _ => earlier(panic),
        }));
    });
}

#[inline]
pub(crate) fn catch<T>(call: impl FnOnce() -> T) -> Result<T, String> {
    CATCHING.set(true);
    let result = panic::catch_unwind(AssertUnwindSafe(call));
    CATCHING.set(false);
    result.map_err(|payload| describe(&*payload))
}

#[cold]
fn describe(payload: &(dyn Any + Send)) -> String {
    let message =
        payload.downcast_ref::<String>().map(String::as_str).or(payload.downcast_ref::<&str>().copied());
    let message = message.unwrap_or("a value that is not text");
    match TRACE.take() {
        Some((place, trace)) => format!("panicked at {place}: {message}{}", users_frames(&trace.to_string())),
        None => format!("panicked: {message}"), // another hook has replaced ours
    }
}

/// The frames between the panic and the kit's call, without the standard library's.
fn users_frames(backtrace: &str) -> String {
    let mut frames: Vec<(&str, &str)> = vec![];
    for line in backtrace.lines().map(str::trim) {
        match (line.strip_prefix("at "), frames.last_mut()) {
            (Some(place), Some(frame)) => frame.1 = place,
            _ => frames.push((line.split_once(": ").map_or(line, |(_, function)| function), "")),
        }
    }
    let within = |function: &str, prefix: &str| function.trim_start_matches('<').starts_with(prefix);
    frames
        .into_iter()
        .skip_while(|(function, _)| !function.contains("__rust_end_short_backtrace"))
        .take_while(|(function, _)| !within(function, "crdtcheck::"))
        .filter(|(function, _)| {
            !["std::", "core::", "alloc::", "__rust"].iter().any(|prefix| within(function, prefix))
        })
        .map(|(function, place)| match place {
            "" => format!("\n  at {function}"),
            _ => format!("\n  at {function} ({place})"),
        })
        .collect()
}
