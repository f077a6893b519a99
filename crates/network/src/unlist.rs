//! Takes one item out of the lists in an answer, as time would.

use std::ops::Range;

use quick_xml::escape::{resolve_xml_entity, unescape_with};
use quick_xml::events::Event;

use crate::json::Json;

/// The texts by which the item is known.
#[derive(Default)]
pub(crate) struct Unlisted(Vec<String>);

impl Unlisted {
    pub fn new(texts: &[String]) -> Self {
        Self(texts.iter().map(|text| tidy(text)).filter(|text| !text.is_empty()).collect())
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// JSON, RSS or Atom without the item, or `None` if no list there has it.
    pub fn remove_from(&self, content: &[u8]) -> Option<Vec<u8>> {
        let Some(mut json) = Json::parse(content) else { return self.remove_from_feed(content) };
        let mut has_changed = false;
        self.prune(&mut json, &mut has_changed);
        has_changed.then(|| json.to_string().into_bytes())
    }

    fn is_named_by(&self, text: &str) -> bool {
        self.0.contains(&tidy(text))
    }

    /// Returns whether `value` still holds the item.
    fn prune(&self, value: &mut Json, has_changed: &mut bool) -> bool {
        let names = |value: &Json| matches!(value, Json::Text(text) if self.is_named_by(text));
        match value {
            // This is the item, and its own lists stay whole.
            Json::Object(fields) if fields.iter().any(|(_, value)| names(value)) => true,
            Json::Object(fields) => {
                fields.iter_mut().fold(false, |held, (_, it)| self.prune(it, has_changed) | held)
            }
            Json::Array(elements) => {
                let (is_list, mut is_held) = (elements.len() >= 2, false);
                elements.retain_mut(|element| {
                    let holds = self.prune(element, has_changed);
                    let goes = holds && is_list && matches!(element, Json::Object(_));
                    is_held |= holds && !goes;
                    *has_changed |= goes;
                    !goes
                });
                is_held
            }
            other => names(other),
        }
    }

    fn remove_from_feed(&self, content: &[u8]) -> Option<Vec<u8>> {
        let content = content.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(content);
        let entries = self.entries(content)?;
        if entries.len() < 2 || !entries.iter().any(|(_, is_item)| *is_item) {
            return None;
        }
        let (mut kept, mut from) = (Vec::new(), 0);
        for (span, _) in entries.into_iter().filter(|(_, is_item)| *is_item) {
            kept.extend(&content[from..span.start]);
            from = span.end;
        }
        kept.extend(&content[from..]);
        Some(kept)
    }

    /// Where each entry of a feed lies, and whether it is the item.
    fn entries(&self, content: &[u8]) -> Option<Vec<(Range<usize>, bool)>> {
        content.trim_ascii_start().starts_with(b"<").then_some(())?;
        let mut reader = quick_xml::Reader::from_reader(content);
        let (mut entries, mut text, mut depth) = (Vec::new(), String::new(), 0);
        // Its start, its depth and whether it is the item.
        let mut open: Option<(usize, usize, bool)> = None;
        loop {
            let before = reader.buffer_position() as usize;
            match reader.read_event().ok()? {
                Event::Start(tag) => {
                    if open.is_none() && matches!(tag.local_name().as_ref(), b"item" | b"entry") {
                        open = Some((before, depth, false));
                    }
                    depth += 1;
                    text.clear();
                }
                Event::End(_) => {
                    depth = depth.checked_sub(1)?;
                    if let Some((start, own_depth, is_item)) = &mut open {
                        *is_item |= self.is_named_by(&text);
                        if *own_depth == depth {
                            entries.push((*start..reader.buffer_position() as usize, *is_item));
                            open = None;
                        }
                    }
                    text.clear();
                }
                Event::Text(part) => text += &utf8_or_latin1(&part),
                Event::CData(part) => text += &utf8_or_latin1(&part),
                Event::GeneralRef(name) => {
                    text += &unescaped(&format!("&{};", utf8_or_latin1(&name)))
                }
                Event::Eof => return Some(entries),
                _ => {}
            }
        }
    }
}

fn utf8_or_latin1(bytes: &[u8]) -> String {
    str::from_utf8(bytes)
        .map_or_else(|_| bytes.iter().map(|&it| char::from(it)).collect(), Into::into)
}

/// As a screen would show it.
fn tidy(text: &str) -> String {
    unescaped(text).split_whitespace().collect::<Vec<_>>().join(" ")
}

fn unescaped(text: &str) -> String {
    let entity = |name: &str| match name {
        "nbsp" => Some(" "),
        "ndash" => Some("–"),
        "mdash" => Some("—"),
        "lsquo" => Some("‘"),
        "rsquo" => Some("’"),
        "ldquo" => Some("“"),
        "rdquo" => Some("”"),
        "hellip" => Some("…"),
        _ => resolve_xml_entity(name),
    };
    unescape_with(text, entity).unwrap_or(text.into()).into_owned()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn without_item(content: &str) -> Option<String> {
        let edited = Unlisted::new(&["Tea & café".to_owned()]).remove_from(content.as_bytes())?;
        Some(String::from_utf8(edited).unwrap())
    }

    #[test]
    fn the_innermost_elements_leave_each_list() {
        for (before, after) in [
            (
                r#"{"z":[{"t":" Tea & caf\u00e9 "},{"id":12345678901234567890123,"r":1.50}],"a":1}"#,
                r#"{"z":[{"id":12345678901234567890123,"r":1.50}],"a":1}"#,
            ),
            (
                r#"[{"rows":[{"node":{"t":"Tea &amp; caf&#233;"}},{"t":"B"}]},{"rows":[]}]"#,
                r#"[{"rows":[{"t":"B"}]},{"rows":[]}]"#,
            ),
            (
                r#"{"top":{"t":"Tea & café"},"all":[{"t":"Tea & café"},{"t":"Tea & café 2"}]}"#,
                r#"{"top":{"t":"Tea & café"},"all":[{"t":"Tea & café 2"}]}"#,
            ),
            (
                "<rss><item><title>Tea &amp; café</title></item><item><title>B</title></item></rss>",
                "<rss><item><title>B</title></item></rss>",
            ),
            (
                "<feed><entry>B</entry> <entry><t><![CDATA[ Tea & café]]></t><x/></entry></feed>",
                "<feed><entry>B</entry> </feed>",
            ),
        ] {
            assert_eq!(without_item(before).as_deref(), Some(after));
        }
    }

    #[test]
    fn the_items_own_answer_stays_whole() {
        for content in [
            r#"{"data":{"t":"Tea & café","blocks":[{"h1":"Tea & café"},{"p":"Text"}]}}"#,
            r#"{"results":[{"t":"Tea & café"}]}"#,
            "<rss><item><title>Tea &amp; café</title></item></rss>",
            "<p>Tea & café",
            &"[".repeat(100_000),
        ] {
            assert_eq!(without_item(content), None);
        }
    }
}
