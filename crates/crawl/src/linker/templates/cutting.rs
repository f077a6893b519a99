//! Cuts the texts that siblings have in one place into what they share and what is each one's own.

use droidlink_model::{Kind, ParameterType, decode_value};

/// These end a part of a URL or a route.
const SEPARATORS: [char; 5] = ['/', '?', '&', '=', '#'];
/// These end a word within such a part.
const DELIMITERS: [char; 5] = ['-', '_', '.', ':', ','];
/// These name a file, a provider's record or code.
const LOCAL_SCHEMES: [&str; 7] =
    ["android.resource", "content", "data", "file", "intent", "jar", "javascript"];
/// The last words of keys whose values say what to run or read, rather than which item to show.
const POWERFUL_KEYS: [&str; 19] = [
    "action",
    "activity",
    "authority",
    "class",
    "classname",
    "component",
    "dir",
    "directory",
    "domain",
    "file",
    "filename",
    "flag",
    "flags",
    "folder",
    "fragment",
    "host",
    "package",
    "path",
    "scheme",
];
const RESOURCE_IDS: std::ops::Range<i64> = 0x7f01_0000..0x7f40_0000;

/// Why a value may be no parameter, as the end of a sentence about it.
pub type Refusal = &'static str;

/// One text for each sibling that has one.
pub type Column = Vec<Option<String>>;

#[derive(Clone, Debug, PartialEq)]
pub enum Piece {
    Fixed(String),
    Own { name: String, values: Column, kind: ParameterType },
}

#[derive(Clone, Debug, PartialEq)]
pub struct Cut {
    pub pieces: Vec<Piece>,
    /// Whether the whole is a URL.
    pub encoded: bool,
}

/// `SCHEME://AUTHORITY`, if the text starts so.
pub fn origin(text: &str) -> Option<&str> {
    let (scheme, rest) = text.split_once("://")?;
    let is_scheme = scheme.chars().all(|it| it.is_ascii_alphanumeric() || "+-.".contains(it));
    let end = text.len() - rest.len() + rest.find(['/', '?', '#']).unwrap_or(rest.len());
    is_scheme.then(|| &text[..end])
}

/// Cuts the values of `key`, which are of `kind`. `are_shown` tells whether their pages show them.
pub fn cut(key: &str, kind: Kind, texts: &Column, are_shown: bool) -> Result<Cut, Refusal> {
    let all = || texts.iter().flatten().map(String::as_str);
    let mostly =
        |test: &dyn Fn(&str) -> bool| all().filter(|it| test(it)).count() * 2 > all().count();
    if mostly(&|text| origin(text).is_some()) {
        return cut_url(texts);
    }
    if kind == Kind::Textual {
        return Err("is an address with no fixed host");
    }
    if is_powerful(key) {
        return Err("is named like a class, a file, a host or a flag");
    }
    let whole = |kind| {
        let piece = Piece::Own { name: name_for(key), values: texts.clone(), kind };
        Ok(Cut { pieces: vec![piece], encoded: false })
    };
    let integer = |most: i64| {
        let numbers = || all().filter_map(|text| text.parse::<i64>().ok());
        if numbers().all(|number| RESOURCE_IDS.contains(&number)) {
            return Err("is the id of a resource");
        }
        let least = if numbers().any(|number| number < 0) { -most } else { 0 };
        whole(ParameterType::Integer { least, most })
    };
    match kind {
        Kind::Byte => integer(i8::MAX.into()),
        Kind::Short => integer(i16::MAX.into()),
        Kind::Int => integer(i32::MAX.into()),
        Kind::Long => integer(i64::MAX),
        Kind::Float | Kind::Double => whole(ParameterType::Decimal),
        _ if are_shown && mostly(&|text| is_wordy(text)) => whole(ParameterType::Text),
        _ if mostly(&names_code_or_file) => Err("looks like a class, a file or a host"),
        _ if mostly(&|text| text.contains('/')) => {
            let pieces = cut_at_separators(key, texts, false)?;
            let has_fixed_start = matches!(&pieces[0], Piece::Fixed(start) if start.contains('/'));
            let is_word = |piece: &Piece| matches!(piece, Piece::Own { kind, .. } if !matches!(kind, ParameterType::Integer { .. }));
            let is_safe = has_fixed_start || !pieces.iter().any(is_word);
            is_safe.then_some(Cut { pieces, encoded: false }).ok_or("looks like a path")
        }
        _ => Ok(Cut { pieces: merged(cut_word(name_for(key), texts)?), encoded: false }),
    }
}

fn cut_url(texts: &Column) -> Result<Cut, Refusal> {
    let origins = || texts.iter().flatten().filter_map(|text| origin(text));
    let first = origins().next().unwrap_or_default();
    let scheme = first.split(':').next().unwrap_or_default().to_lowercase();
    if origins().any(|other| other != first) {
        return Err("names different hosts");
    } else if LOCAL_SCHEMES.contains(&scheme.as_str()) {
        return Err("names a file or a provider's record");
    }
    let rest = |text: &Option<String>| {
        let text = text.as_deref().filter(|text| origin(text).is_some())?;
        Some(text[first.len()..].to_owned())
    };
    let rests: Column = texts.iter().map(rest).collect();
    let pieces = [vec![Piece::Fixed(first.to_owned())], cut_at_separators("id", &rests, true)?];
    Ok(Cut { pieces: merged(pieces.concat()), encoded: true })
}

/// Part by part. Texts whose separators are not those of most are left out.
fn cut_at_separators(key: &str, texts: &Column, encoded: bool) -> Result<Vec<Piece>, Refusal> {
    let skeleton = |text: &String| text.matches(SEPARATORS).collect::<String>();
    let mut skeletons: Vec<String> = texts.iter().flatten().map(skeleton).collect();
    skeletons.sort();
    let usual = skeletons.get(skeletons.len() / 2).cloned().unwrap_or_default();
    if skeletons.iter().filter(|it| **it == usual).count() * 2 <= skeletons.len() {
        return Err("has no common form");
    }
    let (mut pieces, mut label) = (Vec::new(), String::new());
    let separators: Vec<char> = usual.chars().collect();
    for index in 0..=separators.len() {
        let part = |text: &Option<String>| {
            let text = text.as_ref().filter(|text| skeleton(text) == usual)?;
            text.split(SEPARATORS).nth(index).map(str::to_owned)
        };
        let parts: Column = texts.iter().map(part).collect();
        let first = parts.iter().flatten().next().cloned().unwrap_or_default();
        let is_query_value = index > 0 && separators[index - 1] == '=';
        if parts.iter().flatten().all(|other| *other == first) {
            label.clone_from(&first);
            pieces.push(Piece::Fixed(first));
        } else if separators.get(index) == Some(&'=') {
            return Err("has no common form");
        } else if is_query_value && is_powerful(&label) {
            return Err("holds a class, a file, a host or a flag");
        } else {
            let name = name_for(if is_query_value { &label } else { key });
            pieces.extend(cut_part(name, &parts, encoded)?);
        }
        pieces.extend(separators.get(index).map(|it| Piece::Fixed(it.to_string())));
    }
    Ok(merged(pieces))
}

fn cut_part(name: String, parts: &Column, encoded: bool) -> Result<Vec<Piece>, Refusal> {
    if !encoded {
        return cut_word(name, parts);
    }
    let decoded: Column = parts.iter().map(|part| part.as_deref().map(decode_value)).collect();
    let encode = |piece| match piece {
        Piece::Fixed(text) => {
            // An app that compares its URLs as texts must get a colon or a comma as it wrote it.
            let is_plain = parts.iter().flatten().all(|part| part.contains(&text));
            Piece::Fixed(if is_plain { text } else { droidlink_model::encode_value(&text) })
        }
        own => own,
    };
    Ok(cut_word(name, &decoded)?.into_iter().map(encode).collect())
}

/// What all share at either end is fixed, as far as a delimiter. Shared numbers are taken for
/// chance, as this year is in a date, and so are the shared words of a phrase.
fn cut_word(name: String, texts: &Column) -> Result<Vec<Piece>, Refusal> {
    let all = || texts.iter().flatten().map(String::as_str);
    let first = all().next().unwrap_or_default();
    let may_cut = !all().any(|text| text.contains(' '));
    let ends = || first.match_indices(DELIMITERS).map(|(at, _)| at).filter(|_| may_cut);
    let is_word = |word: Option<&str>| word.is_some_and(|it| it.contains(char::is_alphabetic));
    let is_shared_start = |start: &&str| {
        is_word(start.rsplit(DELIMITERS).nth(1))
            && all().all(|text| text.len() > start.len() && text.starts_with(start))
    };
    let start = ends().map(|at| &first[..=at]).rfind(is_shared_start).unwrap_or_default();
    let is_shared_end = |end: &&str| {
        is_word(end.split(DELIMITERS).nth(1))
            && all().all(|text| text.len() > start.len() + end.len() && text.ends_with(end))
    };
    let end = ends().map(|at| &first[at..]).find(is_shared_end).unwrap_or_default();
    let own = |text: &String| text[start.len()..text.len() - end.len()].to_owned();
    let values: Column = texts.iter().map(|text| text.as_ref().map(own)).collect();
    let own = Piece::Own { kind: type_of(&values)?, name, values };
    Ok(vec![Piece::Fixed(start.to_owned()), own, Piece::Fixed(end.to_owned())])
}

/// Words that people wrote may come to hold any letter, though these siblings' do not.
fn type_of(values: &Column) -> Result<ParameterType, Refusal> {
    let all = || values.iter().flatten();
    let is_made_by_machine = |value: &String| {
        value.contains(|it: char| it.is_ascii_digit()) || *value == value.to_lowercase()
    };
    let number = ParameterType::Integer { least: 0, most: i64::MAX };
    if all().all(|value| number.accepts(value)) {
        Ok(number)
    } else if all().all(|value| ParameterType::Token.accepts(value) && is_made_by_machine(value)) {
        Ok(ParameterType::Token)
    } else if all().filter(|it| ParameterType::Name.accepts(it)).count() * 2 > all().count() {
        Ok(ParameterType::Name)
    } else {
        Err("holds characters that could end a path or a URL")
    }
}

/// Joins neighbouring fixed texts, and drops empty ones.
fn merged(pieces: Vec<Piece>) -> Vec<Piece> {
    let mut merged: Vec<Piece> = Vec::new();
    for piece in pieces {
        match (merged.last_mut(), piece) {
            (Some(Piece::Fixed(last)), Piece::Fixed(next)) => *last += &next,
            (_, Piece::Fixed(text)) if text.is_empty() => {}
            (_, piece) => merged.push(piece),
        }
    }
    merged
}

/// Whether it has several words, or is in a script that parts none.
fn is_wordy(text: &str) -> bool {
    text.trim().contains(char::is_whitespace) || text.chars().any(|it| it >= '\u{2E80}')
}

fn names_code_or_file(text: &str) -> bool {
    let ending = text.rsplit_once('.').filter(|_| !text.contains(' ')).map(|(_, ending)| ending);
    text.starts_with(['/', '\\'])
        || ["Activity", "Fragment"].iter().any(|kind| text.ends_with(kind))
        || ending.is_some_and(|ending| ending.starts_with(|it: char| it.is_ascii_alphabetic()))
}

fn is_powerful(key: &str) -> bool {
    let name = name_for(key);
    let last = name.strip_suffix("_name").unwrap_or(&name).rsplit('_').next();
    last.is_some_and(|word| POWERFUL_KEYS.contains(&word))
}

/// `com.app.EXTRA_PRODUCT_ID` and `mProductId` give `product_id`.
pub fn name_for(key: &str) -> String {
    let mut name = String::new();
    let mut previous = '_';
    for character in key.rsplit(['.', ':']).next().unwrap_or(key).chars() {
        let is_plain = character.is_ascii_alphanumeric();
        if !is_plain || (character.is_ascii_uppercase() && previous.is_ascii_lowercase()) {
            name.push('_');
        }
        name.extend(is_plain.then_some(character.to_ascii_lowercase()));
        previous = character;
    }
    let words: Vec<&str> = name.split('_').filter(|word| !word.is_empty()).collect();
    match &words[..] {
        [] => "id".to_owned(),
        ["extra" | "arg" | "key" | "m", rest @ ..] if !rest.is_empty() => rest.join("_"),
        _ => words.join("_"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn pattern(key: &str, texts: &[&str]) -> Result<String, Refusal> {
        let column = texts.iter().map(|text| Some((*text).to_owned())).collect();
        let write = |piece: &Piece| match piece {
            Piece::Fixed(text) => text.clone(),
            Piece::Own { name, kind, .. } => format!("{{{name}:{}}}", kind.name()),
        };
        Ok(cut(key, Kind::String, &column, key == "title")?.pieces.iter().map(write).collect())
    }

    #[test]
    fn what_siblings_share_is_fixed_as_far_as_a_delimiter() {
        for (key, texts, expected) in [
            (
                "url",
                ["https://h/story/1012", "https://h/story/1013"],
                "https://h/story/{id:integer}",
            ),
            (
                "u",
                ["https://h/p-10.html?v=2", "https://h/p-11.html?v=2"],
                "https://h/p-{id:integer}.html?v=2",
            ),
            ("u", ["app://p?sku=a1&x=1", "app://p?sku=b2&x=1"], "app://p?sku={sku:token}&x=1"),
            ("u", ["https://h/w/Z%C3%BCrich", "https://h/w/Oslo"], "https://h/w/{id:name}"),
            ("verse", ["12/1/", "3/40/"], "{verse:integer}/{verse:integer}/"),
            ("route", ["detail/oak", "detail/elm"], "detail/{route:token}"),
            ("com.a.EXTRA_SKU", ["sku:a-2026-1", "sku:a-2026-2"], "sku:a-{sku:token}"),
            ("mReleaseDate", ["2026-03-07", "2026-03-09"], "{release_date:token}"),
            ("text", ["Rival_bakers", "Coastal_sailors"], "{text:name}"),
            ("title", ["The Island", "The Harbour"], "{title:text}"),
            ("query", ["The Island", "The Harbour"], "{query:name}"),
        ] {
            assert_eq!(pattern(key, &texts).as_deref(), Ok(expected));
        }
    }

    #[test]
    fn what_would_choose_a_class_a_file_a_scheme_or_a_host_is_no_parameter() {
        for (key, texts) in [
            ("a", ["com.app.Help", "com.app.About"]),
            ("a", ["HelpFragment", "AboutFragment"]),
            (":android:show_fragment", ["help", "about"]),
            ("fileName", ["one", "two"]),
            ("a", ["1.html", "2.html"]),
            ("a", ["/data/notes/1", "/data/notes/2"]),
            ("a", ["App/Activity", "Views/Lists"]),
            ("a", ["en.example.org", "de.example.org"]),
            ("a", ["https://en.example.org/1", "https://de.example.org/1"]),
            ("a", ["https://h/1", "http://h/2"]),
            ("a", ["file:///android_asset/1", "file:///android_asset/2"]),
            ("a", ["content://notes/1", "content://notes/2"]),
            ("a", ["app://go?host=a", "app://go?host=b"]),
            ("a", ["app://go?to=https%3A%2F%2Fa", "app://go?to=https%3A%2F%2Fb"]),
        ] {
            assert!(pattern(key, &texts).is_err(), "{texts:?}: {:?}", pattern(key, &texts));
        }
        let layouts = vec![Some(0x7f0b_0001.to_string()), Some(0x7f0b_0002.to_string())];
        assert!(cut("a", Kind::Int, &layouts, false).is_err());
    }
}
