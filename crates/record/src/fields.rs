//! The fields that both formats are made of. Numbers are big-endian, as Java reads them.

use droidlink_model::Step;

/// Appends `bytes` after their length.
pub(crate) fn put(out: &mut Vec<u8>, bytes: impl AsRef<[u8]>) {
    let bytes = bytes.as_ref();
    put_count(out, bytes.len());
    out.extend(bytes);
}

pub(crate) fn put_count(out: &mut Vec<u8>, count: usize) {
    out.extend(u32::try_from(count).expect("links take far less than 4 GiB").to_be_bytes());
}

pub(crate) fn steps_json(steps: &[Step]) -> Vec<u8> {
    serde_json::to_vec(steps).expect("steps are plain data")
}
