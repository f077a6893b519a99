//! Strings as DEX stores them.

use std::borrow::Cow;
use std::fmt;

/// A string in modified UTF-8, the encoding that DEX and class files share.
///
/// It can hold unpaired surrogates, which `str` cannot.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Str<'a>(pub &'a [u8]);

impl<'a> Str<'a> {
    /// Wraps text that has neither NUL nor characters outside the basic plane.
    pub const fn new(text: &'a str) -> Self {
        Self(text.as_bytes())
    }

    /// The text, with U+FFFD for what Unicode cannot hold.
    pub fn to_str(self) -> Cow<'a, str> {
        match std::str::from_utf8(self.0) {
            Ok(text) => Cow::Borrowed(text),
            Err(_) => char::decode_utf16(self.utf16())
                .map(|c| c.unwrap_or(char::REPLACEMENT_CHARACTER))
                .collect(),
        }
    }

    /// The UTF-16 code units, as Java sees them.
    pub fn utf16(self) -> impl Iterator<Item = u16> + 'a {
        let mut bytes = self.0.iter().map(|&byte| u16::from(byte));
        std::iter::from_fn(move || {
            let first = bytes.next()?;
            let mut tail = || bytes.next().unwrap_or(0) & 0x3f;
            Some(match first {
                0..0x80 => first,
                0xc0..0xe0 => (first & 0x1f) << 6 | tail(),
                0xe0..0xf0 => (first & 0x0f) << 12 | tail() << 6 | tail(),
                _ => 0xfffd,
            })
        })
    }

    /// `a/B` for the descriptor `La/B;`. Array and primitive descriptors stay as they are.
    pub fn internal_name(self) -> Self {
        match self.0 {
            [b'L', name @ .., b';'] => Self(name),
            _ => self,
        }
    }

    /// `a.B` for the descriptor `La/B;`.
    pub fn class_name(self) -> String {
        self.internal_name().to_str().replace('/', ".")
    }

    /// Whether this is a type descriptor that a class file can hold and whose name is a safe relative path.
    pub(crate) fn is_descriptor(self) -> bool {
        let dimensions = self.0.iter().take_while(|&&byte| byte == b'[').count();
        let well_formed = match &self.0[dimensions..] {
            [b'V'] => dimensions == 0,
            [b'Z' | b'B' | b'S' | b'C' | b'I' | b'J' | b'F' | b'D'] => true,
            [b'L', name @ .., b';'] => name.split(|&byte| byte == b'/').all(|part| {
                !part.is_empty()
                    && !part.iter().any(|byte| matches!(byte, b'.' | b';' | b'[' | b'\\'))
            }),
            _ => false,
        };
        well_formed && dimensions <= 255 && self.0.len() <= usize::from(u16::MAX)
    }
}

impl PartialEq<&str> for Str<'_> {
    fn eq(&self, other: &&str) -> bool {
        self.0 == other.as_bytes()
    }
}

impl fmt::Display for Str<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.to_str())
    }
}

impl fmt::Debug for Str<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(&self.to_str(), f)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn decodes_nul_and_surrogates() {
        assert_eq!(Str(b"a\xc0\x80\xed\xa0\xbd\xed\xb8\x80").to_str(), "a\0\u{1f600}");
        assert_eq!(Str(b"\xed\xa0\xbd!").to_str(), "\u{fffd}!");
    }

    #[test]
    fn descriptors_cannot_name_paths_outside_a_jar() {
        for good in ["I", "[[J", "La/b$c;", "L-$$Lambda;"] {
            assert!(Str::new(good).is_descriptor(), "{good}");
        }
        for bad in ["", "[V", "L;", "L../a;", "L/a;", "La//b;", "La\\b;", "La", "II"] {
            assert!(!Str::new(bad).is_descriptor(), "{bad}");
        }
    }
}
