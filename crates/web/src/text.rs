//! Small ways of putting things into words.

use std::time::{Duration, UNIX_EPOCH};

use droidlink_model::{AppInfo, Link, simple_name};
use serde::Serialize;

const END_OF_YEAR_9999: u64 = 253_402_300_799;

/// What people call the app.
pub(crate) fn app_name(app: &AppInfo) -> &str {
    if app.label.trim().is_empty() { &app.package } else { &app.label }
}

/// A link's title, which is never blank.
pub(crate) fn title(link: &Link) -> String {
    match link.entry.title.trim() {
        "" => section_name(link.id.activity()),
        title => title.to_owned(),
    }
}

/// The title that the owner gave a link, or else its own.
pub(crate) fn public_title(app: &AppInfo, link: &Link) -> String {
    app.site.titles.get(&link.id).cloned().unwrap_or_else(|| title(link))
}

/// An activity's name for people: `org.example.FAQDetailActivity` is "FAQ Detail".
pub(crate) fn section_name(activity: &str) -> String {
    let name = simple_name(activity);
    let name = name.strip_suffix("Activity").filter(|rest| !rest.is_empty()).unwrap_or(name);
    let letters: Vec<char> = name.replace(['_', '$'], " ").chars().collect();
    let mut words = String::new();
    for (index, &letter) in letters.iter().enumerate() {
        let follows_lower = index > 0 && letters[index - 1].is_lowercase();
        let leads_lower = letters.get(index + 1).is_some_and(|next| next.is_lowercase());
        if letter.is_uppercase() && (follows_lower || leads_lower) {
            words.push(' ');
        }
        words.push(letter);
    }
    match words.split_whitespace().collect::<Vec<_>>().join(" ") {
        words if words.is_empty() => activity.to_owned(),
        words => words,
    }
}

/// A number with commas between its thousands.
pub(crate) fn grouped(number: u64) -> String {
    match number {
        0..1000 => number.to_string(),
        _ => format!("{},{:03}", grouped(number / 1000), number % 1000),
    }
}

/// A time in seconds since 1970, in the form of RFC 3339.
pub(crate) fn timestamp(seconds: u64) -> String {
    let time = UNIX_EPOCH + Duration::from_secs(seconds.min(END_OF_YEAR_9999));
    humantime::format_rfc3339_seconds(time).to_string()
}

/// JSON on one line, which cannot end a `script` element or pass for markup.
pub(crate) fn json(value: &impl Serialize) -> String {
    let json = serde_json::to_string(value).expect("we write only plain data");
    let mut inert = String::with_capacity(json.len());
    for c in json.chars() {
        match c {
            '<' | '>' | '&' | '\u{7f}'..='\u{9f}' | '\u{2028}' | '\u{2029}' => {
                inert.push_str(&format!("\\u{:04x}", u32::from(c)));
            }
            _ => inert.push(c),
        }
    }
    inert
}

/// Data as a script for `assets/data.js`, because a page opened from disk may not fetch JSON.
pub(crate) fn data_script(value: &impl Serialize) -> Vec<u8> {
    format!("document.currentScript.data = {};\n", json(value)).into_bytes()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn activities_get_names_for_people() {
        let cases = [
            ("org.example.FAQDetailActivity", "FAQ Detail"),
            ("org.example.Activity", "Activity"),
            ("org.example.Outer$Inner_two", "Outer Inner two"),
            ("a._", "a._"),
        ];
        for (activity, name) in cases {
            assert_eq!(section_name(activity), name);
        }
    }

    #[test]
    fn numbers_and_times_are_written_in_full() {
        assert_eq!(grouped(1_002_003), "1,002,003");
        assert_eq!(timestamp(u64::MAX), "9999-12-31T23:59:59Z");
    }
}
