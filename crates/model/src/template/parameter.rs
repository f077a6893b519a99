//! The values that a template admits. The controller's `Parameters` mirrors every rule here.

use serde::{Deserialize, Serialize};

/// On either side of a decimal point.
const MOST_DIGITS: usize = 17;
const LONGEST_TOKEN: usize = 128;
const LONGEST_NAME: usize = 512;
const LONGEST_TEXT: usize = 4096;
/// What would end a part of a path, a URL or markup.
const NOT_IN_NAME: &str = "/\\:?#%&=;@<>\"";
/// Controls, the marks that reorder text, and the one that stands for bytes that were no UTF-8.
const UNPRINTABLE: &str = r"\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ufffd";

/// One value that a URL supplies.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Parameter {
    /// ASCII letters, digits and `_`.
    pub name: String,
    #[serde(flatten)]
    pub kind: ParameterType,
    /// Values of published pages.
    #[serde(default)]
    pub examples: Vec<String>,
    /// Whether those pages show their values.
    #[serde(default)]
    pub is_shown: bool,
}

/// A set of values. None admits an absolute path, a step up a folder, `://` or a tag.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(tag = "type", rename_all = "snake_case")]
pub enum ParameterType {
    Integer {
        least: i64,
        most: i64,
    },
    Decimal,
    /// A slug, a UUID, a code.
    Token,
    /// Words in any script that select an item.
    Name,
    /// Prose that the page shows. It alone may be empty.
    Text,
}

impl Parameter {
    /// Such as "`id`, any whole number".
    pub fn describe(&self) -> String {
        format!("`{}`, {}", self.name, self.kind.describe())
    }
}

impl ParameterType {
    /// What programs call it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Integer { .. } => "integer",
            Self::Decimal => "decimal",
            Self::Token => "token",
            Self::Name => "name",
            Self::Text => "text",
        }
    }

    /// What people call it.
    pub fn describe(self) -> String {
        match self {
            Self::Integer { least, most } => format!("a whole number from {least} to {most}"),
            Self::Decimal => "a number, with a point before any decimals".to_owned(),
            Self::Token => format!("up to {LONGEST_TOKEN} ASCII letters, digits, _ and -"),
            Self::Name => format!("a name of up to {LONGEST_NAME} bytes without {NOT_IN_NAME}"),
            Self::Text => format!("a text of up to {LONGEST_TEXT} bytes without tags or addresses"),
        }
    }

    /// A regular expression for a whole value. It leaves out only ranges and lengths in bytes.
    pub fn pattern(self) -> String {
        match self {
            Self::Integer { least, most } => {
                format!(
                    "{}[0-9]{{1,{}}}",
                    if least < 0 { "-?" } else { "" },
                    digits_in(least, most)
                )
            }
            Self::Decimal => format!(r"-?[0-9]{{1,{MOST_DIGITS}}}(?:\.[0-9]{{1,{MOST_DIGITS}}})?"),
            Self::Token => format!("[A-Za-z0-9_-]{{1,{LONGEST_TOKEN}}}"),
            Self::Name => {
                let others = format!(r"{}\n{UNPRINTABLE}", NOT_IN_NAME.replace('\\', r"\\"));
                format!("[^. {others}][^{others}]*")
            }
            Self::Text => {
                let (slash, others) = ("[A-Za-z0-9]/", format!(r"/\\:<>{UNPRINTABLE}"));
                format!("(?:(?:{slash}|[^.{others}])(?:{slash}|: |:[0-9]/?|[^{others}])*)?")
            }
        }
    }

    /// Whether `value` is in the set. It reads each character once.
    pub fn accepts(self, value: &str) -> bool {
        let is_digits = |text: &str, most| {
            (1..=most).contains(&text.len()) && text.bytes().all(|it| it.is_ascii_digit())
        };
        let unsigned = value.strip_prefix('-').unwrap_or(value);
        match self {
            Self::Integer { least, most } => {
                is_digits(if least < 0 { unsigned } else { value }, digits_in(least, most))
                    && value.parse().is_ok_and(|number| (least..=most).contains(&number))
            }
            Self::Decimal => unsigned.splitn(2, '.').all(|part| is_digits(part, MOST_DIGITS)),
            Self::Token => {
                (1..=LONGEST_TOKEN).contains(&value.len())
                    && value.chars().all(|it| it.is_ascii_alphanumeric() || "_-".contains(it))
            }
            Self::Name => {
                (1..=LONGEST_NAME).contains(&value.len())
                    && !value.starts_with(['.', ' '])
                    && value.chars().all(|it| is_printable(it) && !NOT_IN_NAME.contains(it))
            }
            Self::Text => value.len() <= LONGEST_TEXT && is_prose(value),
        }
    }
}

fn digits_in(least: i64, most: i64) -> usize {
    least.unsigned_abs().max(most.unsigned_abs()).to_string().len()
}

fn is_printable(character: char) -> bool {
    !character.is_control()
        && !matches!(character, '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}' | '\u{FFFD}')
}

/// A slash and a colon are admitted as in "24/7", "Part 2: Home" and "9:30", not as in addresses.
fn is_prose(text: &str) -> bool {
    text.char_indices().all(|(at, character)| match character {
        '/' => text[..at].ends_with(|it: char| it.is_ascii_alphanumeric()),
        ':' => at > 0 && text[at + 1..].starts_with(|it: char| it == ' ' || it.is_ascii_digit()),
        '.' => at > 0,
        '\\' | '<' | '>' => false,
        _ => character == '\n' || is_printable(character),
    })
}
