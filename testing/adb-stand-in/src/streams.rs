//! What every program of the shell is given, and gives back.

use std::io::{self, Read, Write};

/// The one Android user. It is not 0, so that a command which forgets `--user` goes wrong.
pub(crate) const USER: &str = "10";

pub(crate) struct Streams<'a> {
    pub input: &'a mut dyn Read,
    pub out: &'a mut dyn Write,
    pub err: &'a mut dyn Write,
}

/// A command's exit code.
pub(crate) type Exit = io::Result<u8>;

impl Streams<'_> {
    pub fn succeed(&mut self, text: &str) -> Exit {
        self.out.write_all(format!("{text}\n").as_bytes()).map(|()| 0)
    }

    pub fn fail(&mut self, text: &str) -> Exit {
        self.err.write_all(format!("{text}\n").as_bytes()).map(|()| 1)
    }

    pub fn refuse(&mut self, words: &[&str]) -> Exit {
        self.fail(&format!("Error: Unknown command or option: {}", words.join(" ")))
    }
}
