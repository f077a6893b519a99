//! Relative times and counters: what a server's page says today and not tomorrow.
//!
//! Within a run the app sees one moment of the world, so these cannot be seen to change.

use crate::{Text, VOCABULARY};

/// A longer text is prose, in which "ten years ago" is meant to stay.
const LONGEST_BYLINE: usize = 120;
/// In bytes, of a relative time without a number.
const LONGEST_PHRASE: usize = 24;
/// The most words in one relative time or counter.
const MOST_WORDS: usize = 5;
const SEPARATORS: [&str; 7] = ["·", "•", "|", " - ", " – ", " — ", ", "];

impl Text {
    /// The text without its relative times and counters, if anything is left.
    pub fn lasting(&self) -> Option<String> {
        if self.fixed {
            return Some(self.text.clone());
        }
        let lines: Vec<String> = self.text.lines().filter_map(lasting_line).collect();
        (!lines.is_empty()).then(|| lines.join("\n"))
    }
}

/// One line without its relative times and counters, if anything is left.
pub(crate) fn lasting_line(line: &str) -> Option<String> {
    let is_plain = line.len() > LONGEST_PHRASE
        && !line.contains(|c: char| c.is_numeric() || "·•|-–—,".contains(c));
    if is_plain || line.chars().count() > LONGEST_BYLINE {
        return Some(line.to_owned());
    }
    let (mut kept, mut rest, mut joint) = (String::new(), line, "");
    loop {
        let found = SEPARATORS.iter().filter_map(|it| Some((rest.find(it)?, *it))).min();
        let (part, separator) = found.map_or((rest, ""), |(at, it)| (&rest[..at], it));
        // A number among words is one of them: "Psalm 23, 4".
        if !is_fleeting(part, part.len() == line.len()) {
            kept.push_str(if kept.is_empty() { "" } else { joint });
            kept.push_str(part);
        }
        if found.is_none() {
            let kept = kept.trim();
            return (!kept.is_empty() || line.trim().is_empty()).then(|| kept.to_owned());
        }
        (rest, joint) = (&rest[part.len() + separator.len()..], separator);
    }
}

fn is_fleeting(part: &str, stands_alone: bool) -> bool {
    let part = part.trim().to_lowercase();
    let words: Vec<&str> =
        part.split(|c: char| !c.is_alphabetic()).filter(|w| !w.is_empty()).collect();
    let phrase = words.join(" ");
    if !part.chars().any(char::is_numeric) {
        return VOCABULARY.lately.contains(&&*phrase);
    }
    if matches!(words[..], [] | ["k"]) {
        return stands_alone && is_tally(&part);
    }
    let is_unspaced = |term: &str| term.chars().any(|c| c >= '\u{2E80}');
    let says_ago = |term: &&str| match is_unspaced(term) {
        true => phrase.ends_with(term) && phrase.chars().count() <= MOST_WORDS,
        false => phrase.ends_with(&format!(" {term}")) || phrase.starts_with(&format!("{term} ")),
    };
    let counts = |term: &&str| match is_unspaced(term) {
        true => phrase.contains(term) && phrase.chars().count() <= MOST_WORDS,
        false => matches!(words[..], [word] | ["k" | "m", word] | [word, "count" | "average"]
            if word.starts_with(term) && word.len() <= term.len() + 4),
    };
    (words.len() <= MOST_WORDS && VOCABULARY.ago.iter().any(says_ago))
        || VOCABULARY.counted.iter().any(counts)
}

/// Whether a number on its own is a count or a score, and no year, date, time or price.
fn is_tally(number: &str) -> bool {
    let number = number.trim_matches(|c: char| "()★☆+ ".contains(c));
    let groups: Vec<&str> = number.split(['.', ',', '/']).collect();
    let is_year = number.len() == 4 && (number.starts_with("19") || number.starts_with("20"));
    let is_date = groups.len() == 3 && number.matches(['.', '/']).count() == 2 && number.len() > 6;
    let is_price = matches!(groups[..], [_, cents] if cents.len() == 2 && !number.contains('/'));
    number.chars().all(|c| c.is_numeric() || ".,/k ".contains(c))
        && !is_year
        && !is_date
        && !is_price
}

#[cfg(test)]
mod tests {
    use super::lasting_line;

    #[test]
    fn times_and_counters_leave_a_byline() {
        let lasting = lasting_line("By Ana Moss · 3 hours ago · 12 comments · Oslo");
        assert_eq!(lasting.as_deref(), Some("By Ana Moss · Oslo"));
        for line in [
            "vor 5 Minuten",
            "il y a 2 jours",
            "3小时前",
            "1.2k views",
            "Likes: 40",
            "7.8/10",
            "(23)",
            "12条评论",
            "Just now",
            "Updated 2 min ago",
            "4.5",
        ] {
            assert_eq!(lasting_line(line), None, "{line}");
        }
    }

    #[test]
    fn other_numbers_and_prose_stay() {
        for line in [
            "Route 12",
            "2026-03-04",
            "04.03.2026",
            "1984",
            "$43",
            "12.99",
            "Psalm 23, 4",
            "10:30",
            "5 viewpoints",
            "The dam was finished by a crew of 40 some 90 years ago",
        ] {
            assert_eq!(lasting_line(line).as_deref(), Some(line));
        }
    }
}
