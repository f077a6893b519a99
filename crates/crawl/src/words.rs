//! Reads what a control does from its label, its string resource and its id. Ids and resource
//! names are nearly always English, whatever the app's language.

use droidlink_model::{Action, Control, Role, Snapshot, TextRole, VOCABULARY};

use crate::Rules;
use crate::settings::matches_any;

/// Lower-case words with a space on either side: `btnSignOut` gives ` btn sign out `.
fn words(name: &str) -> String {
    let mut spaced = String::from(" ");
    let mut previous = ' ';
    for c in name.chars().chain([' ']) {
        let starts_word = c.is_uppercase() && previous.is_lowercase();
        if (starts_word || !c.is_alphanumeric()) && !spaced.ends_with(' ') {
            spaced.push(' ');
        }
        if c.is_alphanumeric() {
            spaced.extend(c.to_lowercase());
        }
        previous = c;
    }
    spaced
}

/// Where `term` stands among `words`. Scripts without spaces match anywhere.
fn find(words: &str, term: &str) -> Option<usize> {
    if term.chars().any(|c| c >= '\u{2E80}') {
        words.find(term).map(|_| 0)
    } else {
        let is_at =
            |at: &usize| words[at + 1..].strip_prefix(term).is_some_and(|it| it.starts_with(' '));
        words.match_indices(' ').map(|(at, _)| at).find(is_at)
    }
}

fn mentions(name: &str, terms: &[&str]) -> bool {
    let words = words(name);
    terms.iter().any(|term| find(&words, term).is_some())
}

fn risks() -> [&'static [&'static str]; 4] {
    [&VOCABULARY.destroys, &VOCABULARY.spends, &VOCABULARY.sends, &VOCABULARY.signs_out]
}

/// A control's label, id and string resource.
pub fn names(control: &Control) -> [&str; 3] {
    let target = control.action.target();
    let id = target.and_then(|target| target.id.as_deref());
    let text_id = target.and_then(|target| target.text_id.as_deref());
    [&control.label, id.unwrap_or_default(), text_id.unwrap_or_default()]
}

/// Whether a text speaks of deleting, buying, sending or signing out.
pub fn sounds_risky(text: &str) -> bool {
    risks().iter().any(|terms| mentions(text, terms))
}

/// Whether using the control may delete, buy, send or sign out.
pub fn is_risky(control: &Control) -> bool {
    let [label, id, text_id] = names(control);
    // In a label, unlike in an id, a capital starts no word: "PayPal" does not say "pay".
    let label = &label.to_lowercase();
    let label_words = words(label);
    // A row or a card is usually content ("How to remove a tick"), unless it reads as a command.
    let is_content = control.role == Role::Row || label_words.split_whitespace().count() > 5;
    let is_command = label_words.split_whitespace().count() <= 3
        && (risks().into_iter().flatten()).any(|term| find(&label_words, term) == Some(0));
    sounds_risky(id)
        || sounds_risky(text_id)
        || if is_content { is_command } else { sounds_risky(label) }
}

/// Whether a label says that it stores something.
pub fn writes(label: &str) -> bool {
    label.split_whitespace().count() <= 3 && mentions(label, &VOCABULARY.writes)
}

/// Whether the control turns a dialog down.
pub fn declines(control: &Control) -> bool {
    names(control).iter().any(|name| mentions(name, &VOCABULARY.declines))
}

/// How surely the control leads on through an introduction; lower is surer.
pub fn goes_on(control: &Control) -> Option<usize> {
    let names = names(control).map(words);
    let is_short = names[0].split_whitespace().count() <= 4;
    let is_refusal = mentions(&control.label, &VOCABULARY.refuses);
    (VOCABULARY.goes_on.iter().position(|term| names.iter().any(|name| find(name, term).is_some())))
        .filter(|_| is_short && !is_refusal)
}

/// The button that closes a dialog which Back does not, with the least consequence.
pub fn way_out<'a>(dialog: &'a Snapshot, rules: &Rules) -> Option<&'a Control> {
    let buttons: Vec<&Control> = (dialog.controls.iter())
        .filter(|control| {
            control.role == Role::Button && matches!(control.action, Action::Tap { .. })
        })
        .filter(|control| !is_risky(control) && !matches_any(&rules.avoid, &names(control)))
        .collect();
    let postponing = VOCABULARY.postpones.iter().chain(&VOCABULARY.dismisses).find_map(|term| {
        buttons.iter().find(|button| names(button).iter().any(|name| mentions(name, &[term])))
    });
    let asks_risk =
        dialog.texts.iter().any(|it| it.role != TextRole::Button && sounds_risky(&it.text));
    let is_notice = dialog.controls.len() == 1;
    let going_on = || buttons.iter().find(|it| is_notice || (!asks_risk && goes_on(it).is_some()));
    // To decline terms is to leave the app.
    let accepting = buttons
        .iter()
        .find(|it| !asks_risk && mentions(&it.label, &VOCABULARY.accepts) && goes_on(it).is_some());
    postponing.or(accepting).or(buttons.iter().find(|it| declines(it))).or_else(going_on).copied()
}

/// Whether a label leads to the next or the previous one of several pages.
pub fn turns_page(label: &str) -> bool {
    label.split_whitespace().count() <= 2 && mentions(label, &VOCABULARY.turns)
}

/// Whether a text or a name speaks of a failure.
pub fn reports_trouble(name: &str) -> bool {
    mentions(name, &VOCABULARY.trouble)
}

/// Whether a control's label says that it narrows a list.
pub fn filters(label: &str) -> bool {
    mentions(label, &VOCABULARY.filters)
}

/// Whether a text or a name asks for patience.
pub fn asks_to_wait(name: &str) -> bool {
    mentions(name, &VOCABULARY.waiting)
}

/// Whether a name suggests a login or a lock.
pub fn guards(name: &str) -> bool {
    mentions(name, &VOCABULARY.guards)
}

/// Whether the name of an extra or a parameter suggests a credential.
pub fn names_credential(name: &str) -> bool {
    mentions(name, &["token", "secret", "password", "passwd", "api key", "apikey", "jwt", "otp"])
}

#[cfg(test)]
mod tests {
    use droidlink_model::{Action, Selector};

    use super::*;

    fn control(role: Role, label: &str, id: &str) -> Control {
        let target = Selector { id: Some(id.to_owned()), ..Selector::default() };
        let label = label.to_owned();
        Control { action: Action::Tap { target }, role, label, selected: false, input: None }
    }

    #[test]
    fn commands_are_risky_by_label_or_id_in_any_script() {
        for (label, id) in
            [("Delete all", "a"), ("", "btnSignOut"), ("Konto löschen", "a"), ("全部删除", "a")]
        {
            assert!(is_risky(&control(Role::Button, label, id)), "{label} {id}");
        }
        assert!(is_risky(&control(Role::Row, "Clear history", "title")));
    }

    #[test]
    fn agreeing_goes_on_and_refusing_does_not() {
        let goes_on = |label| goes_on(&control(Role::Button, label, "a")).is_some();
        assert_eq!(["I agree", "J'accepte", "同意", "Далее"].map(goes_on), [true; 4]);
        assert_eq!(
            ["Don't allow", "Je n'accepte pas", "不同意", "同意しない"].map(goes_on),
            [false; 4]
        );
    }

    #[test]
    fn content_that_only_mentions_a_risky_word_is_safe() {
        assert!(!is_risky(&control(Role::Row, "How to remove a tick", "title")));
        assert!(!is_risky(&control(Role::Button, "Nuclear sender", "payload")));
        assert!(!is_risky(&control(Role::Button, "PayPal", "a")));
    }
}
