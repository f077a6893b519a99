//! Tells what the values of an intent do for its page.

use droidlink_model::{Kind, Snapshot, Step, Value};

use super::recipe::{Part, Recipe, Trail, intent_of};

/// A value of the same type that differs, where one can be made.
pub fn another(value: &Value) -> Option<Value> {
    let text = value.value.as_deref()?;
    let other = match value.kind {
        Kind::Boolean => (text != "true").to_string(),
        Kind::Byte | Kind::Char | Kind::Short | Kind::Int | Kind::Long => {
            let number: i64 = text.parse().ok()?;
            // A page that ignores -1 may well heed 0, and the last of a range has no next.
            (if number > 0 { number - 1 } else { number + 1 }).to_string()
        }
        Kind::Float | Kind::Double => (text.parse::<f64>().ok()? + 1.0).to_string(),
        Kind::String => format!("{text}x"),
        _ => return None,
    };
    Some(Value { value: Some(other), ..value.clone() })
}

/// Whether an extra is the address of a picture, whose absence no text would show.
pub fn is_picture(key: &str, value: &Value) -> bool {
    const NAMES: [&str; 8] = ["avatar", "cover", "image", "img", "photo", "pic", "poster", "thumb"];
    const ENDINGS: [&str; 5] = [".gif", ".jpeg", ".jpg", ".png", ".webp"];
    let url = value.value.as_deref().unwrap_or_default().to_lowercase();
    let (key, path) = (key.to_lowercase(), url.split('?').next().unwrap_or_default());
    let is_named = key
        .split(|it: char| !it.is_alphabetic())
        .any(|word| NAMES.iter().any(|name| word.starts_with(name)));
    url.starts_with("http") && (is_named || ENDINGS.iter().any(|ending| path.ends_with(ending)))
}

/// The fields of a recipe's objects that the page shows, by part and path of keys.
pub fn copied(recipe: &Recipe, trail: &Trail, page: &Snapshot) -> Vec<(usize, Vec<String>)> {
    let mut found = Vec::new();
    for (index, part) in recipe.parts.iter().enumerate() {
        let Part::Intent { hop, choice, dropped, .. } = part else { continue };
        let extras = trail.hops[*hop].0.intents[*choice].extras.iter();
        let kept = extras.filter(|(key, _)| !dropped.contains(*key));
        let mut open: Vec<_> = kept.map(|(key, value)| (vec![key.clone()], value)).collect();
        while let Some((path, value)) = open.pop() {
            let within = |(key, field): (&String, _)| {
                ([&path[..], std::slice::from_ref(key)].concat(), field)
            };
            open.extend(value.fields.iter().map(within));
            let is_copy = |part: &Value| part.value.as_ref().is_some_and(|it| shows(page, it));
            if path.len() > 1 && value.fields.is_empty() && value.flatten().into_iter().any(is_copy)
            {
                found.push((index, path));
            }
        }
    }
    found
}

/// Whether a path carries more of its page than what names it, and so shows that for ever.
pub fn carries_copy(steps: &[Step], page: &Snapshot, title: &str) -> bool {
    let extras = steps.iter().filter_map(intent_of).flat_map(|intent| intent.extras.values());
    let values: Vec<&Value> =
        extras.flat_map(Value::flatten).filter(|it| it.value.is_some()).collect();
    // A lone value, or a whole number, is more likely an id that the page shows too.
    let is_copy = |value: &&Value| {
        let text = value.value.as_deref().unwrap_or_default();
        text.parse::<i64>().is_err() && !title.contains(text) && shows(page, text)
    };
    values.len() > 1 && values.iter().any(is_copy)
}

fn shows(page: &Snapshot, value: &str) -> bool {
    let value = value.trim();
    let is_in = |text: &str| {
        text.match_indices(value).any(|(at, _)| {
            !text[..at].ends_with(char::is_alphanumeric)
                && !text[at + value.len()..].starts_with(char::is_alphanumeric)
        })
    };
    !value.is_empty() && page.texts.iter().any(|text| !text.fixed && is_in(&text.text))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_picture_is_known_by_its_key_or_its_file() {
        let is = |key, text| is_picture(key, &Value::scalar(Kind::String, text));
        assert!(is("news_img_res", "https://example.org/7") && is("a", "http://x/7.JPG?w=1"));
        assert!(!is("topic", "https://example.org/7") && !is("image", "large"));
    }
}
