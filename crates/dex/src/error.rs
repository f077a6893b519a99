//! What can be wrong with a DEX file.

/// The result of reading part of a DEX file.
pub type Result<T> = std::result::Result<T, Error>;

/// Why a DEX file, or a part of one, cannot be read.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    /// The magic number is missing.
    #[error("not a DEX file")]
    NotDex,
    /// The format is older or newer than those known.
    #[error("DEX version {0:03} is not supported (035 to 041 are)")]
    Version(u32),
    /// An item reaches past the end of the file.
    #[error("cut short: the data at offset {0} reaches past the end")]
    Truncated(usize),
    /// An index points outside its table.
    #[error("there is no {table} number {index}")]
    Index {
        /// What the table holds.
        table: &'static str,
        /// The index that was asked for.
        index: u32,
    },
    /// An opcode that the format leaves unused, or that only optimised on-device files hold.
    #[error("unknown opcode {0:#04x}")]
    Opcode(u8),
    /// A rule of the format is broken.
    #[error("malformed DEX: {0}")]
    Malformed(&'static str),
}
