//! Names as programmers write them.

/// The words of `getItemList`, `X-Api-Key` or `page_token`, in lower case.
pub(crate) fn words(name: &str) -> Vec<String> {
    let mut spaced = String::new();
    let mut after_lower = false;
    for character in name.chars() {
        if after_lower && character.is_ascii_uppercase() {
            spaced.push(' ');
        }
        after_lower = character.is_ascii_lowercase();
        spaced.push(if character.is_alphanumeric() { character.to_ascii_lowercase() } else { ' ' });
    }
    spaced.split_whitespace().map(str::to_owned).collect()
}

/// Whether `word` is in a list whose words are set apart by white space.
pub(crate) fn is_among(word: &str, list: &str) -> bool {
    list.split_whitespace().any(|it| it == word)
}
