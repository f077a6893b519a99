//! The words of every language in `languages/`, list by list. `docs/languages.md` explains them.

use std::sync::LazyLock;

/// Each file's name and text.
const FILES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/languages.rs"));

/// The lists of all languages together, since an app does not say which a text is in.
pub static VOCABULARY: LazyLock<Vocabulary> =
    LazyLock::new(|| Vocabulary::read(FILES).unwrap_or_else(|problem| panic!("{problem}")));

macro_rules! lists {
    ($($list:ident)*) => {
        /// Terms in lower case: by the `order` of their languages, then as each file has them.
        #[derive(Debug, Default)]
        pub struct Vocabulary {
            $(pub $list: Vec<&'static str>,)*
        }

        impl Vocabulary {
            fn list(&mut self, name: &str) -> Option<&mut Vec<&'static str>> {
                match name {
                    $(stringify!($list) => Some(&mut self.$list),)*
                    _ => None,
                }
            }
        }
    };
}

lists! {
    destroys spends sends signs_out writes goes_on refuses accepts postpones dismisses declines
    guards turns filters searches trouble waiting ago lately counted commands up_arrow
}

impl Vocabulary {
    fn read(files: &[(&str, &'static str)]) -> Result<Self, String> {
        let order = |text: &str| {
            let given = text.lines().find_map(|line| line.strip_prefix("order = ")?.parse().ok());
            given.unwrap_or(u32::MAX)
        };
        let mut files = files.to_vec();
        files.sort_by_key(|(_, text)| order(text));
        let mut all = Self::default();
        for (name, text) in files {
            for (line, number) in text.lines().zip(1..) {
                all.add(line).map_err(|problem| format!("languages/{name}:{number}: {problem}"))?;
            }
        }
        Ok(all)
    }

    fn add(&mut self, line: &'static str) -> Result<(), String> {
        if line.is_empty() || line.starts_with('#') {
            return Ok(());
        }
        let (name, terms) = line.split_once(" = ").ok_or("write LIST = TERM | TERM")?;
        if name == "order" {
            return terms.parse::<u32>().map(drop).map_err(|_| "the order is no number".to_owned());
        }
        let is_whole_label = matches!(name, "commands" | "up_arrow");
        let list = self.list(name).ok_or_else(|| format!("there is no list `{name}`"))?;
        for term in terms.split(" | ") {
            // Texts are cut into words before they are compared, so no other term could match.
            let is_letter = |c: char| c.is_alphanumeric() || (is_whole_label && c == '\'');
            let is_word = |word: &str| !word.is_empty() && word.chars().all(is_letter);
            if term != term.to_lowercase() || !term.split(' ').all(is_word) {
                return Err(format!("`{term}` should be words in lower case, with single spaces"));
            }
            list.push(term);
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_language_is_well_formed_and_english_comes_first() {
        let all = Vocabulary::read(FILES).unwrap();
        assert_eq!(all.goes_on[0], "skip");
        assert!(all.destroys.contains(&"löschen"));
    }

    #[test]
    fn a_file_is_all_that_a_language_needs_and_comes_last_without_an_order() {
        let swedish = ("aa.txt", "# Swedish\ngoes_on = hoppa över\ngoes_on = nästa | klar\n");
        let all = Vocabulary::read(&[&[swedish], FILES].concat()).unwrap();
        assert!(all.goes_on.ends_with(&["hoppa över", "nästa", "klar"]));
    }

    #[test]
    fn a_line_that_could_never_match_is_refused_with_its_place() {
        for line in [
            "sends",
            "send = a",
            "sends = Skicka",
            "sends = a|b",
            "sends = a | ",
            "refuses = don't",
            "order = x",
        ] {
            let problem = Vocabulary::read(&[("sv.txt", line)]).unwrap_err();
            assert!(problem.starts_with("languages/sv.txt:1: "), "{problem}");
        }
    }
}
