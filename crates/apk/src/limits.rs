//! Bounds on what an input may cost. Each is well above what published apps need.

const MIB: u64 = 1 << 20;

/// The size of an archive.
pub const ARCHIVE_BYTES: u64 = 4096 * MIB;
/// The size of all of an archive's entries, once expanded.
pub const EXPANDED_BYTES: u64 = 8192 * MIB;
/// The number of entries in an archive, and in all of an app's APKs together.
pub const ENTRIES: u64 = 200_000;
/// The size of an archive's list of entries.
pub const DIRECTORY_BYTES: u64 = 64 * MIB;
/// The size of one entry that is read into memory, such as the resource table.
pub const ENTRY_BYTES: u64 = 256 * MIB;
/// The size of all of an app's DEX files.
pub const CODE_BYTES: u64 = 512 * MIB;
/// The number of APKs in a set of splits.
pub const SPLITS: u64 = 1000;
/// How many times an APK inside a container may grow when it is unpacked.
pub const NESTED_EXPANSION: u64 = 100;
/// The size up to which such an APK may grow any number of times.
pub const NESTED_FREE_BYTES: u64 = 16 * MIB;
/// The size of one binary XML file.
pub const XML_BYTES: u64 = 16 * MIB;
/// How deeply XML elements nest.
pub const XML_DEPTH: usize = 256;
/// The memory that one XML file, or all of an app's manifests, take once decoded.
pub const DECODED_XML_BYTES: u64 = 64 * MIB;
/// The memory that an app's resource tables take once decoded.
pub const DECODED_TABLE_BYTES: u64 = 512 * MIB;
