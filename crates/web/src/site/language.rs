//! Tells which language a site is in, and each text on it.
//!
//! A title is too short to guess a language from, but its script is plain. So each script of a
//! site gets one language, guessed from the longest pages in it.

use whatlang::{Lang, Script};

const SAMPLES_PER_SCRIPT: usize = 32;
const SAMPLE_CHARS: usize = 600;
/// So many characters tell a text's script.
const GLANCE_CHARS: usize = 200;
const ENGLISH: &str = "en";
const RIGHT_TO_LEFT: [&str; 11] =
    ["ar", "ckb", "dv", "fa", "he", "ks", "ps", "sd", "ug", "ur", "yi"];
/// Each language that can be guessed: its three letters of ISO 639-3, then its tag.
const TAGS: &str = "afr af aka ak amh am ara ar aze az bel be ben bn bul bg cat ca ces cs cmn zh \
    cym cy dan da deu de ell el eng en epo eo est et fin fi fra fr guj gu heb he hin hi hrv hr \
    hun hu hye hy ind id ita it jav jv jpn ja kan kn kat ka khm km kor ko lat la lav lv lit lt \
    mal ml mar mr mkd mk mya my nep ne nld nl nob nb ori or pan pa pes fa pol pl por pt ron ro \
    rus ru sin si slk sk slv sl sna sn spa es srp sr swe sv tam ta tel te tgl tl tha th tuk tk \
    tur tr ukr uk urd ur uzb uz vie vi yid yi zul zu";
/// Common characters that the two ways of writing Chinese do not share.
const TRADITIONAL: &str = "們這個來為說國時會對於學發經過還頁設關開";
const SIMPLIFIED: &str = "们这个来为说国时会对于学发经过还页设关开";

/// What is gathered of a site's pages, by script.
#[derive(Default)]
pub(crate) struct Samples(Vec<Sample>);

struct Sample {
    script: Script,
    bytes: usize,
    /// The starts of the longest texts, each with its whole length, the longest first.
    longest: Vec<(usize, String)>,
}

impl Samples {
    pub(crate) fn add(&mut self, text: &str) {
        let Some(script) = script_of(text) else { return };
        let place = self.0.iter().position(|it| it.script == script).unwrap_or_else(|| {
            self.0.push(Sample { script, bytes: 0, longest: Vec::new() });
            self.0.len() - 1
        });
        let Sample { bytes, longest, .. } = &mut self.0[place];
        *bytes += text.len();
        let rank = longest.partition_point(|(length, _)| *length >= text.len());
        if rank < SAMPLES_PER_SCRIPT {
            longest.insert(rank, (text.len(), start(text, SAMPLE_CHARS).to_owned()));
            longest.truncate(SAMPLES_PER_SCRIPT);
        }
    }
}

impl Sample {
    fn guess(&self) -> Option<&'static str> {
        let text = Vec::from_iter(self.longest.iter().map(|(_, text)| &**text)).join("\n");
        let guess = whatlang::detect(&text)?;
        // Apps are English unless they show otherwise, and their Latin is lorem ipsum.
        if self.script == Script::Latin && (!guess.is_reliable() || guess.lang() == Lang::Lat) {
            return None;
        }
        let count = |characters: &str| text.chars().filter(|c| characters.contains(*c)).count();
        match guess.lang() {
            Lang::Cmn if count(TRADITIONAL) > count(SIMPLIFIED) => Some("zh-Hant"),
            language => tag_of(language),
        }
    }
}

/// The languages of a site.
pub(crate) struct Languages {
    /// The owner's, or that of most of the text.
    pub main: String,
    by_script: Vec<(Script, String)>,
}

impl Languages {
    /// What the owner has `given` holds for the script that it is written in.
    pub(crate) fn of(Samples(mut samples): Samples, given: Option<&str>) -> Self {
        samples.sort_by_key(|sample| std::cmp::Reverse(sample.bytes));
        let guess = |it: &Sample| (it.script, it.guess().unwrap_or(ENGLISH).to_owned());
        let mut by_script: Vec<_> = samples.iter().map(guess).collect();
        by_script.push((Script::Latin, ENGLISH.to_owned()));
        if let Some(given) = given.and_then(tidy) {
            by_script.insert(0, (usual_script(&given).unwrap_or(by_script[0].0), given));
        }
        Self { main: by_script[0].1.clone(), by_script }
    }

    pub(crate) fn of_text(&self, text: &str) -> &str {
        let Some(script) = script_of(text) else { return &self.main };
        let known = self.by_script.iter().find(|(known, _)| *known == script);
        let by_script_alone = || tag_of(*script.langs().first()?);
        known.map(|(_, tag)| &**tag).or_else(by_script_alone).unwrap_or(&self.main)
    }
}

/// The value of `dir` for a language.
pub(crate) fn direction(tag: &str) -> &'static str {
    let mut parts = tag.split('-');
    let language = parts.next().unwrap_or_default();
    let is_right_to_left = match parts.find(|part| part.len() == 4) {
        Some(script) => ["arab", "hebr", "thaa"].contains(&&*script.to_lowercase()),
        None => RIGHT_TO_LEFT.contains(&language),
    };
    if is_right_to_left { "rtl" } else { "ltr" }
}

/// A tag as the web has it, where Android keeps an older code; `None` for what is no tag.
fn tidy(given: &str) -> Option<String> {
    let (language, rest) = given.split_at(given.find('-').unwrap_or(given.len()));
    let language = match &*language.to_lowercase() {
        "iw" => "he".to_owned(),
        "in" => "id".to_owned(),
        "ji" => "yi".to_owned(),
        other => other.to_owned(),
    };
    let is_part = |part: &str| !part.is_empty() && part.chars().all(|c| c.is_ascii_alphanumeric());
    given.split('-').all(is_part).then(|| language + rest)
}

/// `None` if the language is unknown, or if the tag names a script that may be another.
fn usual_script(tag: &str) -> Option<Script> {
    let mut parts = tag.split('-');
    let language = parts.next();
    if language != Some("zh") && parts.any(|part| part.len() == 4) {
        return None;
    }
    let writes_it = |script: &&Script| script.langs().iter().any(|it| tag_of(*it) == language);
    Script::all().iter().find(writes_it).copied().map(family)
}

fn tag_of(language: Lang) -> Option<&'static str> {
    TAGS.split_whitespace().skip_while(|code| *code != language.code()).nth(1)
}

fn script_of(text: &str) -> Option<Script> {
    let glance = start(text, GLANCE_CHARS);
    if glance.is_ascii() {
        return glance.contains(|c: char| c.is_ascii_alphabetic()).then_some(Script::Latin);
    }
    whatlang::detect_script(glance).map(family)
}

/// Japanese mixes three scripts.
fn family(script: Script) -> Script {
    if matches!(script, Script::Hiragana | Script::Katakana) { Script::Mandarin } else { script }
}

fn start(text: &str, characters: usize) -> &str {
    &text[..text.char_indices().nth(characters).map_or(text.len(), |(at, _)| at)]
}

#[cfg(test)]
mod tests {
    use super::*;

    const GERMAN: &str = "Die Eiche wächst langsam, und sie wird oft mehrere hundert Jahre alt. \
                          Ihr Holz ist hart, weshalb man daraus gerne Möbel und Fässer baut.";

    fn languages(pages: &[&str], given: Option<&str>) -> Languages {
        let mut samples = Samples::default();
        pages.iter().for_each(|page| samples.add(page));
        Languages::of(samples, given)
    }

    #[test]
    fn a_site_is_in_the_language_of_most_of_its_text() {
        for (page, tag) in [
            (GERMAN, "de"),
            ("تنمو شجرة البلوط ببطء، وقد تعيش مئات السنين في الغابات", "ar"),
            ("درخت بلوط آهسته رشد می‌کند و گاهی چند صد سال زنده می‌ماند", "fa"),
            ("橡树长得很慢，这个过程会持续几百年", "zh"),
            ("橡樹長得很慢，這個過程會持續幾百年", "zh-Hant"),
            ("樫の木はゆっくりと育ち、何百年も生きます", "ja"),
            ("Lorem ipsum dolor sit amet, consectetur adipiscing elit, sed do eiusmod", "en"),
            ("12:30", "en"),
        ] {
            assert_eq!(languages(&["OK", page], None).main, tag, "{page}");
        }
        assert!(Lang::all().iter().all(|language| tag_of(*language).is_some()));
    }

    #[test]
    fn the_owners_language_holds_for_its_own_script() {
        let site = languages(&[GERMAN], Some("iw-IL"));
        assert_eq!(
            ["אלון", "Eiche", "7", "δρυς"].map(|it| site.of_text(it)),
            ["he-IL", "de", "he-IL", "el"]
        );
        assert_eq!(languages(&[GERMAN], Some("gsw")).of_text("Eiche"), "gsw");
        assert_eq!(languages(&[GERMAN], Some("\"><")).main, "de");
        assert_eq!(
            ["he-IL", "az-Arab", "sd-Deva", "de"].map(direction),
            ["rtl", "rtl", "ltr", "ltr"]
        );
    }
}
