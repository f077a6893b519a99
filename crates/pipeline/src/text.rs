//! Wording, and making an app's text safe to print.

/// `text` without the characters that command a terminal or reorder what it shows.
pub fn printable(text: &str) -> String {
    let commands = |c: char| {
        (c.is_control() && c != '\n' && c != '\t')
            || matches!(c, '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}')
    };
    text.chars().map(|c| if commands(c) { '\u{FFFD}' } else { c }).collect()
}

/// As [`printable`], on one line.
pub fn one_line(text: &str) -> String {
    printable(&text.split_whitespace().collect::<Vec<_>>().join(" "))
}

/// `3 pages`, `1 page`.
pub fn counted(count: usize, one: &str, many: &str) -> String {
    format!("{count} {}", if count == 1 { one } else { many })
}

#[cfg(test)]
mod tests {
    #[test]
    fn an_apps_text_cannot_command_the_terminal() {
        assert_eq!(
            super::one_line("a\u{1B}[2J\r\nb\u{9B}\u{202E}"),
            "a\u{FFFD}[2J b\u{FFFD}\u{FFFD}"
        );
    }
}
