//! The arguments and the output of the programs that the simulator runs.

use std::collections::VecDeque;
use std::ffi::OsString;
use std::io::{self, Read, Write};
use std::path::Path;

const KEPT_OUTPUT_BYTES: usize = 32 << 10;

pub(crate) fn joined(option: &str, path: &Path) -> OsString {
    OsString::from_iter([option.as_ref(), path.as_os_str()])
}

/// Reads to the end, and keeps only the last part: the app can print without limit.
pub(crate) fn last_output(mut output: impl Read, verbose: bool) -> String {
    let mut kept = VecDeque::new();
    let mut buffer = [0; 8 << 10];
    while let Ok(length @ 1..) = output.read(&mut buffer) {
        if verbose {
            // The app must not send escape sequences to the user's terminal.
            let mut text = buffer[..length].to_vec();
            text.retain(|byte| !byte.is_ascii_control() || b"\n\t".contains(byte));
            let _ = io::stderr().write_all(&text);
        }
        kept.extend(&buffer[..length]);
        kept.drain(..kept.len().saturating_sub(KEPT_OUTPUT_BYTES));
    }
    String::from_utf8_lossy(kept.make_contiguous()).into_owned()
}
