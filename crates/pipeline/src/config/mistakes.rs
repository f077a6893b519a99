//! Says what is wrong with a configuration file, in words for whoever typed it.

use anyhow::anyhow;

/// One line, with the nearest known key in place of the list of them all.
pub fn explain(error: &toml::de::Error, text: &str, template: &str) -> anyhow::Error {
    let before = error.span().and_then(|span| text.get(..span.start)).unwrap_or_default();
    let line = 1 + before.matches('\n').count();
    let message = error.message().trim();
    let quoted: Vec<&str> = message.split('`').skip(1).step_by(2).collect();
    if let (true, [unknown, known @ ..]) = (message.starts_with("unknown field"), &quoted[..]) {
        let likeness = |key: &str| strsim::jaro_winkler(&unknown.to_lowercase(), key);
        let nearest = known.iter().max_by(|a, b| likeness(a).total_cmp(&likeness(b)));
        return match (nearest.filter(|key| likeness(key) > 0.8), section_of(unknown, template)) {
            (_, Some(section)) => anyhow!("line {line}: `{unknown}` belongs {section}"),
            (Some(key), _) => {
                anyhow!("line {line}: unknown key `{unknown}`; did you mean `{key}`?")
            }
            _ => anyhow!(
                "line {line}: unknown key `{unknown}`; the keys here are {}",
                known.join(", ")
            ),
        };
    }
    if let Some(stray) = text.lines().nth(line - 1).and_then(look_alike) {
        return anyhow!("line {line}: {}; {stray}", in_plain_words(message));
    }
    anyhow!("line {line}: {}", in_plain_words(message))
}

fn in_plain_words(message: &str) -> String {
    let whole = "a whole number that is not negative, without quotes";
    let types =
        [("u32", whole), ("u64", whole), ("usize", whole), ("f64", "a number, without quotes")];
    types.iter().fold(message.replace('\n', "; "), |message, (name, words)| {
        message.replace(&format!("expected {name}"), &format!("expected {words}"))
    })
}

/// Names what a web page or a word processor put in place of TOML's own characters.
fn look_alike(line: &str) -> Option<&'static str> {
    line.chars().find_map(|character| match character {
        '\u{A0}' | '\u{202F}' | '\u{3000}' => Some("the line has a space that is not a plain one"),
        '“' | '”' | '‘' | '’' => Some("the line has curly quotes"),
        _ => None,
    })
}

/// Where the template has `key`.
fn section_of(key: &str, template: &str) -> Option<String> {
    let mut section = "above the first section".to_owned();
    for line in template.lines() {
        if line.starts_with('[') {
            section = format!("under {line}");
        } else if line.trim_start_matches('#').starts_with(&format!("{key} = ")) {
            return Some(section);
        }
    }
    None
}
