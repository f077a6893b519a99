//! A page's abstract: what it alone says, from its first paragraph on.

use super::spread::Spread;
use super::wording::{one_line, shorten};
use super::{PageTexts, SENTENCE_CHARS};
use crate::{Text, TextRole};

const ABSTRACT_CHARS: usize = 220;

pub fn write<'a>(page: &PageTexts<'a>, spread: &Spread<'a>, title: &str) -> String {
    let of_role = |role| -> Vec<&Text> {
        page.wording(&[role]).filter(|text| !title.contains(&one_line(&text.text))).collect()
    };
    let mut body = of_role(TextRole::Body);
    if body.is_empty() {
        body = of_role(TextRole::Button);
    }
    let rarest = body.iter().map(|text| spread.pages_with(text)).min().unwrap_or(1);
    body.retain(|text| spread.pages_with(text) <= rarest + 2);
    let start =
        body.iter().position(|text| text.text.chars().count() >= SENTENCE_CHARS).unwrap_or(0);
    let mut summary = String::new();
    for text in &body[start..] {
        if summary.chars().count() >= ABSTRACT_CHARS {
            break;
        }
        if !summary.is_empty() {
            summary.push_str(if summary.ends_with(['.', '!', '?', ':']) { " " } else { " · " });
        }
        summary.push_str(&one_line(&text.text));
    }
    if summary.is_empty() { title.to_owned() } else { shorten(&summary, ABSTRACT_CHARS) }
}
