//! Splits text into search terms, in any script.
//!
//! The static site's `search.js` does the same to a query, and its tests hold the two together.

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

/// A longer word is cut to this many characters.
const MAX_LENGTH: usize = 32;

/// The terms of `text`, in order, without case or optional marks. Where words are not set apart
/// by spaces, each character and each pair of neighbours is a term.
pub fn terms(text: &str) -> Vec<String> {
    let folded = text.nfkd().flat_map(char::to_lowercase).filter_map(fold).nfc();
    let mut terms = Vec::new();
    let mut word = Vec::new();
    let mut neighbour = None;
    for c in folded.chain([' ']) {
        let in_term = c.is_alphanumeric() || is_combining_mark(c);
        if in_term && !is_unspaced(c) {
            word.push(c);
        } else if !word.is_empty() {
            terms.push(word.drain(..).take(MAX_LENGTH).collect());
        }
        if in_term && is_unspaced(c) {
            terms.extend(neighbour.replace(c).map(|before| String::from_iter([before, c])));
            terms.push(c.to_string());
        } else {
            neighbour = None;
        }
    }
    terms
}

/// Drops what people leave out when they type, and joins letters that they use alike.
/// The vowel signs of Indic scripts are no such thing, and stay.
fn fold(c: char) -> Option<char> {
    match c {
        // Accents; soft hyphens, joiners and variation selectors.
        '\u{300}'..='\u{36f}' | '\u{ad}' | '\u{200c}' | '\u{200d}' | '\u{fe00}'..='\u{fe0f}' => {
            None
        }
        // Hebrew points and Arabic vowels, recitation marks and lengthening.
        '\u{591}'..='\u{8ff}' if is_combining_mark(c) => None,
        '\u{640}' | '\u{6e5}' | '\u{6e6}' => None,
        'ς' => Some('σ'),
        'ı' => Some('i'),
        '\u{671}' => Some('\u{627}'),
        '\u{649}' | '\u{6cc}' => Some('\u{64a}'),
        _ => Some(c),
    }
}

/// Thai, Lao, Tibetan, Burmese, Khmer, kana and Han; and Hangul, whose particles join the word.
fn is_unspaced(c: char) -> bool {
    matches!(c,
        '\u{e00}'..='\u{109f}'
        | '\u{1780}'..='\u{17ff}'
        | '\u{3000}'..='\u{9fff}'
        | '\u{ac00}'..='\u{d7af}'
        | '\u{f900}'..='\u{faff}'
        | '\u{20000}'..='\u{3ffff}')
}
