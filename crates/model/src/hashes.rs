//! Hashes that are stored, and so never change.

use sha2::{Digest, Sha256};
use xxhash_rust::xxh3::xxh3_64;

/// A hash that is the same on every machine and in every release.
pub fn fingerprint(parts: &[&str]) -> u64 {
    xxh3_64(parts.join("\0").as_bytes())
}

/// The SHA-256 of `bytes`, in lower-case hex.
pub fn digest(bytes: &[u8]) -> String {
    hex::encode(Sha256::digest(bytes))
}
