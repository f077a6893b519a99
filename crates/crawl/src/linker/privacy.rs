//! Decides which pages and links stay private.

use droidlink_model::{Action, Page, Step};

use crate::{Publishing, Secrets, words};

/// What decides whether a page may be public, apart from its path.
pub struct Exposure<'a> {
    pub activity: &'a str,
    pub behind_login: bool,
    pub has_password_field: bool,
}

impl<'a> From<&'a Page> for Exposure<'a> {
    fn from(page: &'a Page) -> Self {
        let (behind_login, has_password_field) = (page.behind_login, page.snapshot.screen.password);
        Self { activity: page.activity(), behind_login, has_password_field }
    }
}

/// Why a page gets no public link, whatever its path.
pub fn page_objection(page: Exposure<'_>, publishing: &Publishing) -> Option<&'static str> {
    if !publishing.selects(page.activity) {
        Some("its activity is not selected")
    } else if page.behind_login && !publishing.behind_login {
        Some("it is behind a login")
    } else if page.has_password_field && !publishing.password_pages {
        Some("it has a password field")
    } else {
        None
    }
}

/// Why a path may not be published.
pub fn path_objection(steps: &[Step], publishing: &Publishing) -> Option<&'static str> {
    let values: Vec<(&str, &str)> = steps.iter().flat_map(values).collect();
    let any = |test: fn(&str, &str) -> bool| values.iter().any(|(name, value)| test(name, value));
    if any(|_, value| Secrets::marks(value)) {
        Some("its path holds a secret")
    } else if publishing.sensitive_values {
        None
    } else if any(|_, value| has_email_address(value)) {
        Some("its path holds an e-mail address")
    } else if any(is_token) {
        Some("its path holds what looks like a token")
    } else {
        None
    }
}

/// Each text in a step, with the name that it goes by.
fn values(Step { action, on }: &Step) -> Vec<(&str, &str)> {
    let mut values = Vec::from_iter(on.web.iter().map(|page| ("", page.url.as_str())));
    let marks = on.web.iter().flat_map(|page| page.marks.iter().chain(page.heading.as_deref()));
    for target in action.target().into_iter().chain(marks) {
        let link = target.id.iter().filter(|_| target.is_web());
        let texts = target.text.iter().chain(&target.row).chain(link);
        values.extend(texts.map(|text| ("", text.as_str())));
    }
    match action {
        Action::Type { text, .. } => values.push(("", text)),
        Action::Open { url, .. } => values.push(("", url)),
        Action::Intent { intent } => {
            values.extend(intent.data.iter().map(|data| ("", data.as_str())));
            let mut open: Vec<_> = intent.extras.iter().collect();
            while let Some((name, value)) = open.pop() {
                values.extend(value.value.iter().map(|text| (name.as_str(), text.as_str())));
                open.extend(value.items.iter().map(|item| (name, item)).chain(&value.fields));
            }
        }
        _ => {}
    }
    let parameters: Vec<(&str, &str)> = (values
        .iter()
        .filter_map(|(_, value)| value.split_once(['?', '#'])))
    .flat_map(|(_, query)| query.split(['&', '?', '#']).filter_map(|pair| pair.split_once('=')))
    .collect();
    [values, parameters].concat()
}

fn has_email_address(text: &str) -> bool {
    let text = text.replace("%40", "@");
    let in_address = |c: char| c.is_alphanumeric() || "@._+-".contains(c);
    text.split(|c| !in_address(c)).filter_map(|word| word.split_once('@')).any(|(user, host)| {
        let host = host.trim_end_matches('.');
        let ending = host.rsplit_once('.').map_or("", |(_, ending)| ending);
        let is_picture = ["png", "jpg", "jpeg", "webp", "gif"].contains(&ending);
        // The crawl types this address itself, and it is nobody's.
        let is_ours = (user, host) == ("user", "example.com");
        !user.is_empty()
            && ending.len() >= 2
            && ending.chars().all(char::is_alphabetic)
            && !is_picture
            && !is_ours
    })
}

fn is_token(name: &str, value: &str) -> bool {
    let in_token = |c: char| c.is_ascii_alphanumeric() || "_-+".contains(c);
    // The address of a picture or an article is full of ids; its parameters are judged apart.
    let is_address = value.contains("://");
    (words::names_credential(name) && value.len() >= 6)
        || (!is_address && value.split(|c| !in_token(c)).any(looks_random))
}

/// A UUID names content far more often than it grants access, so it does not count.
fn looks_random(word: &str) -> bool {
    let is_uuid = word.split('-').map(str::len).eq([8, 4, 4, 4, 12]);
    let kind = |c: &u8| (c.is_ascii_digit(), c.is_ascii_uppercase());
    let letters: Vec<u8> = word.bytes().filter(u8::is_ascii_alphanumeric).collect();
    let switches = letters.windows(2).filter(|pair| kind(&pair[0]) != kind(&pair[1])).count();
    let digits = letters.iter().filter(|c| c.is_ascii_digit()).count();
    !is_uuid && letters.len() >= 24 && digits >= 2 && switches * 3 >= letters.len()
}

#[cfg(test)]
mod tests {
    use droidlink_model::{Intent, Kind, Screen, Value};

    use super::*;

    fn objection(key: &str, value: &str, publishing: &Publishing) -> Option<&'static str> {
        let fields = [(key.to_owned(), Value::scalar(Kind::String, value))].into();
        let nested = Value { kind: Kind::Bundle, fields, ..Value::default() };
        let intent = Intent { extras: [("args".to_owned(), nested)].into(), ..Intent::default() };
        path_objection(
            &[Step { action: Action::Intent { intent }, on: Screen::default() }],
            publishing,
        )
    }

    #[test]
    fn tokens_and_addresses_are_withheld_until_the_owner_allows_them() {
        let allowed = Publishing { sensitive_values: true, ..Publishing::default() };
        for (key, value) in [
            ("to", "Write to ana.b@mail.example.org."),
            ("id", "eyJhbGciOiJIUzI1NiJ9.eyJzdWIiOiIxMjM0NTY3ODkwIn0"),
            ("authToken", "opensesame"),
            ("url", "https://example.org/a?access_token=opensesame"),
            ("url", "https://example.org/a#access_token=opensesame"),
        ] {
            assert!(objection(key, value, &Publishing::default()).is_some(), "{value}");
            assert_eq!(objection(key, value, &allowed), None);
        }
        assert!(objection("user", &Secrets::placeholder("USER"), &allowed).is_some());
    }

    #[test]
    fn the_address_of_a_steps_web_page_is_published_too() {
        let url = "https://example.org/user/ada@example.org".to_owned();
        let web = Some(droidlink_model::WebScreen { url, ..Default::default() });
        let step = Step { action: Action::Back, on: Screen { web, ..Screen::default() } };
        assert!(path_objection(&[step], &Publishing::default()).is_some());
    }

    #[test]
    fn ordinary_ids_and_names_are_published() {
        for value in [
            "123e4567-e89b-12d3-a456-426614174000",
            "com.example.shop.ProductDetailFragment2",
            "icon@2x.png",
            "https://example.org/i/9f86d081884c7d659a2feaa0c55ad015.jpg",
            "the-10-best-walks-of-2024-in-the-north",
        ] {
            assert_eq!(objection("id", value, &Publishing::default()), None, "{value}");
        }
    }
}
