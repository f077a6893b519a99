//! Reads who signed an APK, from its v2 signing block. It checks no digest.

use std::fs;
use std::path::Path;

use sha2::{Digest, Sha256};

const MAGIC: &[u8] = b"APK Sig Block 42";
const V2_ID: u32 = 0x7109_871a;

/// The SHA-256 of the first signer's certificate, as `AB:CD:…`.
pub(crate) fn signer(apk: &Path) -> Option<String> {
    let bytes = fs::read(apk).ok()?;
    // The block is its size, pairs, its size again, and the magic.
    let magic = bytes.windows(MAGIC.len()).rposition(|window| window == MAGIC)?;
    let (before, size) = bytes[..magic].split_last_chunk::<8>()?;
    let size = usize::try_from(u64::from_le_bytes(*size)).ok()?;
    let mut pairs = before.get((magic + MAGIC.len()).checked_sub(size)?..)?;
    let signers = loop {
        let (length, rest) = pairs.split_first_chunk::<8>()?;
        let pair;
        (pair, pairs) =
            rest.split_at_checked(usize::try_from(u64::from_le_bytes(*length)).ok()?)?;
        if let Some(value) = pair.strip_prefix(&V2_ID.to_le_bytes()) {
            break first(value)?.0;
        }
    };
    let signed_data = first(first(signers)?.0)?.0;
    let (_digests, rest) = first(signed_data)?;
    let certificate = first(first(rest)?.0)?.0;
    let digits = Sha256::digest(certificate).into_iter().map(|byte| hex::encode_upper([byte]));
    Some(digits.collect::<Vec<_>>().join(":"))
}

/// A field that is preceded by its length, and what follows it.
fn first(bytes: &[u8]) -> Option<(&[u8], &[u8])> {
    let (length, rest) = bytes.split_first_chunk::<4>()?;
    rest.split_at_checked(u32::from_le_bytes(*length) as usize)
}
