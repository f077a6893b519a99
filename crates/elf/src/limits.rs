//! Bounds on what a library may cost. Each is well above what published libraries need.

const MIB: usize = 1 << 20;

/// The size of the file.
pub const FILE_BYTES: usize = 256 * MIB;
/// The address space that it takes once loaded.
pub const MEMORY_BYTES: usize = 1024 * MIB;
/// The size of each thread's own variables.
pub const THREAD_BYTES: usize = 16 * MIB;
/// The number of program headers.
pub const PROGRAM_HEADERS: usize = 64;
/// The number of entries in the dynamic section, and so of the libraries that it needs.
pub const DYNAMIC_ENTRIES: usize = 1024;
/// The length of a needed library's name.
pub const FILE_NAME_BYTES: usize = 4096;
/// The number of symbols.
pub const SYMBOLS: usize = 1_000_000;
/// The length of all their names, which may overlap in the file.
pub const NAME_BYTES: usize = 64 * MIB;
/// The number of relocations, once unpacked.
pub const RELOCATIONS: usize = 4_000_000;
