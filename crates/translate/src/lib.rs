//! Translates an app's DEX files to a jar of JVM classes.
//!
//! The translation is literal: registers become locals, and all that reflection can see is kept. The
//! classes have no stack map frames and keep what R8 does to constructors, so the JVM must run them
//! with `-XX:+UnlockDiagnosticVMOptions -XX:-BytecodeVerificationRemote`. The same input gives the same jar.

mod class;
mod classfile;
mod jar;
mod metadata;
mod method;
mod nesting;
mod program;
mod redirects;
mod source;

use std::fmt;
use std::io::{self, Write};

use droidlink_dex::Dex;
use rayon::prelude::*;

use crate::program::Program;
pub use crate::redirects::{RedirectError, Redirects};

/// Changes whenever the same input would give a different jar. It belongs in cache keys.
pub const VERSION: u32 = 3;

/// Classes translated between writes. It bounds memory while keeping all cores busy.
const BATCH: usize = 512;

/// How to translate. The default changes nothing about the app's behaviour.
#[derive(Debug, Clone, Default)]
pub struct Options {
    /// Calls, fields and classes to replace.
    pub redirects: Redirects,
}

/// What was translated.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Report {
    /// Classes in the jar.
    pub classes: usize,
    /// Methods in those classes.
    pub methods: usize,
    /// What could not be translated.
    pub failures: Vec<MethodFailure>,
}

/// A method that throws `VerifyError` if it is called, or a class that had to be left out.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct MethodFailure {
    /// The class's full name.
    pub class: String,
    /// The method's name and descriptor, or `*` if the whole class was left out.
    pub method: String,
    /// Why.
    pub reason: String,
}

impl fmt::Display for MethodFailure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}.{}: {}", self.class, self.method, self.reason)
    }
}

/// Why no jar could be made.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// One of the inputs is unreadable.
    #[error("cannot read DEX file {number} of the app")]
    Dex {
        /// Its position among the inputs, from 1.
        number: usize,
        /// What is wrong with it.
        source: droidlink_dex::Error,
    },
    /// The output failed.
    #[error("cannot write the translated classes")]
    Write(#[from] io::Error),
}

/// Why one method or class cannot be translated.
#[derive(Debug, thiserror::Error)]
enum Fault {
    #[error(transparent)]
    Dex(#[from] droidlink_dex::Error),
    #[error("invalid code: {0}")]
    Invalid(&'static str),
    #[error("too large for the JVM: {0}")]
    TooLarge(&'static str),
}

/// Writes the classes of `dex_files` to `out` as a jar. As on Android, the first definition of a class wins.
pub fn translate(dex_files: &[&[u8]], options: &Options, out: impl Write) -> Result<Report, Error> {
    let parsed: Vec<_> = dex_files.par_iter().map(|bytes| Dex::parse(bytes)).collect();
    let mut files = Vec::new();
    for (result, number) in parsed.into_iter().zip(1..) {
        files.extend(result.map_err(|source| Error::Dex { number, source })?);
    }
    let program = Program::new(&files, &options.redirects);
    let mut jar = jar::Writer::new(out);
    let mut report = Report::default();
    for batch in program.classes().chunks(BATCH) {
        let translated: Vec<_> = batch
            .par_iter()
            .map(|&source| {
                let (bytes, failures) = class::translate(&program, source)?;
                Ok::<_, Fault>((jar::Entry::class(source.class.descriptor, bytes)?, failures))
            })
            .collect();
        for (source, result) in batch.iter().zip(translated) {
            match result {
                Ok((entry, failures)) => {
                    jar.add(&entry)?;
                    report.classes += 1;
                    report.methods += source.class.methods.len();
                    report.failures.extend(failures);
                }
                Err(fault) => report.failures.push(MethodFailure {
                    class: source.class.descriptor.class_name(),
                    method: "*".into(),
                    reason: fault.to_string(),
                }),
            }
        }
    }
    jar.finish()?;
    Ok(report)
}
