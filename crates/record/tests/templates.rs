//! Holds templates to the samples, which the controller's tests read too, and to what
//! `docs/templates.md` says that a stranger cannot do.

use std::io::Read;

use droidlink_model::{AppInfo, Form, ParameterType, Step, Template, UrlPattern, encode_value};
use droidlink_record::{RecordKey, Table};
use flate2::read::ZlibDecoder;

/// Pieces of values, most of which mean something to some parser.
const PIECES: [&str; 32] = [
    "a", "Z", "7", "0", "-", "_", ".", "..", "/", "//", "\\", ":", ": ", " ", "?", "#", "%", "%2F",
    "&", "=", "@", "<", "\"", "\"},{\"", "\n", "\0", "é", "🌿", "\u{202E}", "+", "file:", "{id}",
];

fn templates() -> Vec<Template> {
    serde_json::from_str(include_str!("samples/templates.json")).unwrap()
}

fn value(dice: &mut fastrand::Rng) -> String {
    let most = if dice.bool() { 8 } else { PIECES.len() };
    (0..dice.usize(..5)).map(|_| PIECES[dice.usize(..most)]).collect()
}

fn slots(form: &Form, steps: &[Step]) -> Vec<String> {
    let texts = form.slots.iter().map(|it| it.place.text(it.place.intent(steps).unwrap()).unwrap());
    texts.map(str::to_owned).collect()
}

#[test]
fn a_table_and_a_record_with_templates_are_the_samples() {
    let base_url = Some("https://example.com/app".parse().unwrap());
    let app =
        AppInfo { package: "org.app".into(), version_code: 12, base_url, ..AppInfo::default() };
    let (key, templates) = (RecordKey::from_secret([7; 32]).unwrap(), &templates());
    let site = Some((&app.base(), &key));
    let table =
        Table { package: "org.app", version_code: 12, site, links: &[], templates }.to_bytes();
    let inflated = |table: &[u8]| {
        let data = table.windows(8).position(|it| it == [0, 0, 0, 1, 0, 0, 0, 0]).unwrap() + 8;
        let mut plain = table[..data].to_vec();
        ZlibDecoder::new(&table[data..]).read_to_end(&mut plain).unwrap();
        plain
    };
    let unhex = |sample: &str| hex::decode(sample.replace('\n', "")).unwrap();
    assert_eq!(
        key.sign_template(&app, &templates[0]),
        unhex(include_str!("samples/record-1-template.hex"))
    );
    assert_eq!(inflated(&table), inflated(&unhex(include_str!("samples/table-1-templates.hex"))));
}

#[test]
fn urls_fill_the_slots_as_in_the_sample() {
    for line in include_str!("samples/template-urls.tsv").lines().skip(1) {
        let (url, expected) = line.split_once('\t').unwrap();
        let filled = templates().into_iter().find_map(|template| {
            let steps = template.form.fill(&template.values_in_url(url)?)?;
            Some(slots(&template.form, &steps).join("|"))
        });
        assert_eq!(filled.as_deref().unwrap_or("none"), expected, "{url}");
    }
}

#[test]
fn a_type_admits_just_what_its_pattern_says() {
    let mut dice = fastrand::Rng::with_seed(1);
    for line in include_str!("samples/parameters.tsv").lines() {
        let (kind, pattern) = line.split_once('\t').unwrap();
        let kind: ParameterType = serde_json::from_str(kind).unwrap();
        assert_eq!(kind.pattern(), pattern);
        let regex = regex_lite::Regex::new(&format!("^(?:{pattern})$")).unwrap();
        let mut admitted = 0;
        for value in std::iter::repeat_with(|| value(&mut dice)).take(5_000) {
            assert_eq!(kind.accepts(&value), regex.is_match(&value), "{kind:?} {value:?}");
            admitted += usize::from(kind.accepts(&value));
        }
        assert!(admitted > 50 && !kind.accepts(&"7".repeat(5_000)), "{kind:?}");
    }
}

#[test]
fn a_value_changes_its_slots_and_nothing_else() {
    let (mut dice, base) = (fastrand::Rng::with_seed(2), "https://example.com".parse().unwrap());
    for template in templates() {
        let (form, mut filled) = (&template.form, 0);
        for _ in 0..20_000 {
            let mut values = vec!["1".to_owned(); form.parameters.len()];
            let index = dice.usize(..values.len());
            values[index] = value(&mut dice);
            assert_eq!(
                template.values_in_url(&template.url_of(&base, &values)),
                Some(values.clone())
            );
            let Some(steps) = form.fill(&values) else { continue };
            filled += 1;
            assert_eq!(form.values_in(&steps), Some(values.clone()));
            let value = &values[index];
            assert!(!value.starts_with(['/', '.']), "{value:?}");
            assert!(
                ["./", "//", ":/", "\\", "<", "\0"].iter().all(|it| !value.contains(it)),
                "{value:?}"
            );
            let mut emptied = serde_json::to_string(&steps).unwrap();
            for (slot, text) in form.slots.iter().zip(slots(form, &steps)) {
                let key = if slot.encoded { "data" } else { "value" };
                let written = format!("\"{key}\":{}", serde_json::json!(text));
                emptied = emptied.replacen(&written, &format!("\"{key}\":\"\""), 1);
                let (name, language) = (encode_value(&values[0]), &values[1]);
                let url = format!("https://api.example/wiki/{name}?lang={language}");
                assert!(
                    !slot.encoded
                        || (text == url && text.matches(['/', '?', '&', '#']).count() == 5)
                );
            }
            assert_eq!(emptied, serde_json::to_string(&form.steps).unwrap());
        }
        assert!(filled > 1_000);
    }
}

#[test]
fn a_url_past_64_kib_is_not_read() {
    let pattern: UrlPattern = "https://shop.example/p/{id}".parse().unwrap();
    let url = format!("https://shop.example/p/7?{}", "x".repeat(1 << 16));
    assert_eq!(pattern.values(&url[..1 << 16], &["id"]), Some(vec!["7".to_owned()]));
    assert_eq!(pattern.values(&url[..=1 << 16], &["id"]), None);
}

#[test]
fn a_pattern_that_cannot_work_is_refused_and_no_text_makes_the_reader_panic() {
    for (pattern, words) in [
        ("shop.example/p/{id}", "write it like"),
        ("https://{shop}.example/p/{id}", "fixed host"),
        ("https://shop.example/p/", "no {name}"),
        ("https://shop.example/{a}-{b}", "at most one"),
        ("https://shop.example/{a}/{a}", "twice"),
        ("https://shop.example/p/{id}#top", "fragment"),
        (&format!("https://shop.example/{}/{{id}}", "p".repeat(1024)), "longer"),
    ] {
        let refusal = pattern.parse::<UrlPattern>().unwrap_err().to_string();
        assert!(refusal.contains(words), "{refusal}");
    }
    let (mut dice, mut accepted) = (fastrand::Rng::with_seed(3), 0);
    for _ in 0..10_000 {
        let text = format!("https://a.example/{}{{v}}{}", value(&mut dice), value(&mut dice));
        let Ok(pattern) = text.parse::<UrlPattern>() else { continue };
        let url = pattern.to_string().replace("{v}", "17").replace("{id}", "3");
        assert_eq!(pattern.values(&url, &["v"]), Some(vec!["17".to_owned()]), "{text}");
        accepted += 1;
    }
    assert!(accepted > 1_000);
}
