//! From a file's bytes to its text.

use std::io::Read;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use crate::{Error, MOST_BYTES};

const BINARY: [(&[u8], &str); 3] = [
    (b"PK\x03\x04", "a workbook or a ZIP archive"),
    (b"\xD0\xCF\x11\xE0", "an Excel workbook"),
    (b"%PDF", "a PDF file"),
];
/// The guess at a legacy encoding rests on this much, from the first byte that is not UTF-8.
const SAMPLE: usize = 1 << 16;

/// The text, with plain line ends, and the name of its encoding if that had to be guessed.
pub fn read(file: impl Read) -> Result<(String, Option<&'static str>), Error> {
    let mut bytes = bounded(file)?;
    if bytes.starts_with(b"\x1F\x8B") {
        bytes = bounded(flate2::read::MultiGzDecoder::new(&bytes[..]))?;
    }
    if let Some((_, what)) = BINARY.iter().find(|(magic, _)| bytes.starts_with(magic)) {
        return Err(Error::Binary(what));
    }
    let (encoding, is_guess) = match (Encoding::for_bom(&bytes), &bytes[..]) {
        (Some((encoding, _)), _) => (encoding, false),
        (_, [_, 0, ..]) => (UTF_16LE, false),
        (_, [0, _, ..]) => (UTF_16BE, false),
        _ => guess(&bytes).map_or((UTF_8, false), |encoding| (encoding, true)),
    };
    // What cannot be decoded becomes a character that no parameter admits, so only its row is lost.
    let (text, ..) = encoding.decode(&bytes);
    if text.contains('\0') {
        return Err(Error::Binary("no text"));
    }
    // Files that were joined each bring their mark, and DOS ends one with Ctrl-Z.
    let text = text.replace("\r\n", "\n").replace('\r', "\n").replace(['\u{FEFF}', '\u{1A}'], "");
    Ok((text, is_guess.then(|| encoding.name())))
}

fn bounded(file: impl Read) -> Result<Vec<u8>, Error> {
    let mut bytes = Vec::new();
    file.take(MOST_BYTES + 1).read_to_end(&mut bytes)?;
    if bytes.len() as u64 > MOST_BYTES {
        Err(Error::TooLarge(MOST_BYTES >> 20, "MiB"))
    } else {
        Ok(bytes)
    }
}

/// `None` for UTF-8, also where a few of its bytes are damaged.
fn guess(bytes: &[u8]) -> Option<&'static Encoding> {
    let first = std::str::from_utf8(bytes).err()?.valid_up_to();
    let (mut whole, mut damaged) = (0, 0);
    for chunk in bytes.utf8_chunks() {
        whole += chunk.valid().chars().filter(|it| !it.is_ascii()).count();
        damaged += chunk.invalid().len();
    }
    let start = bytes[..first].iter().rposition(|it| *it == b'\n').unwrap_or(0);
    let mut detector = chardetng::EncodingDetector::new();
    detector.feed(&bytes[start..bytes.len().min(first + SAMPLE)], false);
    (whole <= 4 * damaged).then(|| detector.guess(None, false))
}
