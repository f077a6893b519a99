//! `droidlink.toml`. `template.toml` explains each key, and is what `init` writes.

mod mistakes;
mod site;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use droidlink_crawl::{Limits, LoginStep, Publishing, Rules};
use droidlink_model::{BaseUrl, UrlPattern};
use droidlink_network::Mapping;
use serde::Deserialize;

use self::mistakes::explain;
pub use self::site::Site;
use crate::files;
use crate::options::ItemSource;

pub const FILE_NAME: &str = "droidlink.toml";
pub const TEMPLATE: &str = include_str!("template.toml");
const VERSION: u32 = 1;

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Config {
    version: Option<u32>,
    pub base_url: Option<BaseUrl>,
    pub crawl: Crawl,
    pub network: Network,
    inputs: BTreeMap<String, OneOrMore>,
    login: Login,
    publish: Publish,
    pub verify: Verify,
    pub templates: Templates,
    pub site: Site,
    pub signing: Signing,
}

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Crawl {
    depth: Option<u32>,
    pub time_limit: Option<u64>,
    pub total_time: Option<u64>,
    max_pages: Option<usize>,
    max_list_rows: Option<usize>,
    max_variants: Option<usize>,
    avoid: Vec<String>,
    allow: Vec<String>,
    pub qualifiers: String,
}

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Network {
    pub allow_hosts: Vec<String>,
    pub map_hosts: Vec<Mapping>,
    pub ca_files: Vec<PathBuf>,
    pub requests_per_second: Option<f64>,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(untagged, expecting = "a text in quotes, or a list of them")]
enum OneOrMore {
    One(String),
    More(Vec<String>),
}

impl OneOrMore {
    fn all(&self) -> Vec<String> {
        match self {
            Self::One(value) => vec![value.clone()],
            Self::More(values) => values.clone(),
        }
    }
}

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Login {
    steps: Vec<RecipeStep>,
}

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct RecipeStep {
    tap: Option<String>,
    field: Option<String>,
    text: Option<String>,
    env: Option<String>,
}

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Publish {
    include: Vec<String>,
    exclude: Vec<String>,
    behind_login: bool,
    password_pages: bool,
    sensitive_values: bool,
}

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Verify {
    /// All of them, unless some are named.
    pub users: Option<Vec<User>>,
}

/// A user, as `verify.users` names it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum User {
    Regular,
    OtherLanguage,
    NoPermissions,
    SlowPhone,
}

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(
    default,
    deny_unknown_fields,
    expecting = "a section [templates], with the key `activities`"
)]
pub struct Templates {
    activities: Option<OneOrMore>,
    pub urls: BTreeMap<String, UrlPattern>,
    pub items: Vec<ItemSource>,
}

impl Templates {
    pub fn activities(&self) -> Vec<String> {
        self.activities.as_ref().map(OneOrMore::all).unwrap_or_default()
    }
}

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Signing {
    pub keystore: Option<PathBuf>,
    pub key_alias: Option<String>,
    pub record_key: Option<PathBuf>,
}

impl Config {
    /// Reads `named`, or else `droidlink.toml` in the current folder if it is there.
    pub fn load(named: Option<&Path>) -> Result<Self> {
        let usual = Some(Path::new(FILE_NAME)).filter(|path| path.exists());
        let Some(path) = named.or(usual) else { return Ok(Self::default()) };
        let mut config =
            Self::parse(&files::read_text(path)?).with_context(|| path.display().to_string())?;
        let folder = path.parent().unwrap_or(Path::new(""));
        let Signing { keystore, record_key, .. } = &mut config.signing;
        let files = keystore.iter_mut().chain(record_key).chain(&mut config.network.ca_files);
        let items = config.templates.items.iter_mut().map(|source| &mut source.path);
        let files = files.chain(&mut config.site.stylesheet);
        files.chain(items).for_each(|file| *file = folder.join(&file));
        Ok(config)
    }

    fn parse(text: &str) -> Result<Self> {
        let table: toml::Table = text.parse().map_err(|error| explain(&error, text, TEMPLATE))?;
        let version = table.get("version").and_then(toml::Value::as_integer).unwrap_or(1);
        ensure!(version <= i64::from(VERSION), "version {version} needs a newer DroidLink");
        let mut config: Self =
            toml::from_str(text).map_err(|error| explain(&error, text, TEMPLATE))?;
        ensure!(config.version != Some(0), "version must be {VERSION}");
        let rate = config.network.requests_per_second;
        ensure!(rate.is_none_or(|rate| rate > 0.0), "requests_per_second must be above 0");
        for fingerprint in &mut config.site.fingerprints {
            *fingerprint = tidy_fingerprint(fingerprint)?;
        }
        config.site.language = config.site.language.as_deref().map(tidy_language);
        config.site.settings()?;
        config.rules()?;
        Ok(config)
    }

    pub fn rules(&self) -> Result<Rules> {
        let step = |(index, step): (usize, &RecipeStep)| match step.clone() {
            RecipeStep { tap: Some(control), field: None, text: None, env: None } => {
                Ok(LoginStep::Tap { control })
            }
            RecipeStep { tap: None, field: Some(control), text: Some(text), env: None } => {
                Ok(LoginStep::Type { control, text })
            }
            RecipeStep { tap: None, field: Some(control), text: None, env: Some(variable) } => {
                Ok(LoginStep::Secret { control, variable })
            }
            _ => bail!("login step {} needs `tap`, or `field` with `env` or `text`", index + 1),
        };
        Ok(Rules {
            login: self.login.steps.iter().enumerate().map(step).collect::<Result<_>>()?,
            inputs: self.inputs.iter().map(|(name, given)| (name.clone(), given.all())).collect(),
            avoid: self.crawl.avoid.clone(),
            allow: self.crawl.allow.clone(),
        })
    }

    pub fn limits(&self, depth: Option<u32>) -> Limits {
        let (crawl, usual) = (&self.crawl, Limits::default());
        Limits {
            depth: depth.or(crawl.depth).unwrap_or(usual.depth),
            pages: crawl.max_pages.unwrap_or(usual.pages),
            list_rows: crawl.max_list_rows.unwrap_or(usual.list_rows),
            variants: crawl.max_variants.unwrap_or(usual.variants),
        }
    }

    pub fn publishing(&self) -> Publishing {
        let Publish { include, exclude, behind_login, password_pages, sensitive_values } =
            self.publish.clone();
        Publishing { include, exclude, behind_login, password_pages, sensitive_values }
    }
}

/// A SHA-256 fingerprint in the one form that `assetlinks.json` accepts.
fn tidy_fingerprint(given: &str) -> Result<String> {
    let digits: Vec<char> = given.to_uppercase().chars().filter(|c| !": ".contains(*c)).collect();
    ensure!(
        digits.len() == 64 && digits.iter().all(char::is_ascii_hexdigit),
        "'{given}' is no SHA-256 fingerprint: it should be 32 pairs of hex digits"
    );
    Ok(digits.chunks(2).map(String::from_iter).collect::<Vec<_>>().join(":"))
}

/// A language as the web writes it, `pt-BR`, where Android writes `pt_BR` or `pt-rBR`.
fn tidy_language(given: &str) -> String {
    let tag = given.trim().replace('_', "-");
    match tag.split_once("-r") {
        Some((language, region)) if region.len() == 2 => format!("{language}-{region}"),
        _ => tag,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn refusal(text: &str) -> String {
        Config::parse(text).unwrap_err().to_string()
    }

    #[test]
    fn the_template_changes_nothing_and_each_of_its_examples_is_valid() {
        let plain = Config::parse(TEMPLATE).unwrap();
        assert_eq!((plain.rules().unwrap(), plain.limits(None)), Default::default());
        let is_example =
            |line: &str| line.starts_with('#') && !line.starts_with("# ") && line.len() > 1;
        let enabled: Vec<&str> =
            TEMPLATE.lines().map(|line| if is_example(line) { &line[1..] } else { line }).collect();
        let full = Config::parse(&enabled.join("\n")).unwrap();
        assert_eq!(full.rules().unwrap().login.len(), 3);
        assert_eq!(full.limits(None), Limits::default());
    }

    #[test]
    fn the_sample_of_version_1_keeps_its_meaning() {
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../droidlink/tests/samples");
        let config = Config::load(Some(&folder.join("droidlink-1.toml"))).unwrap();
        let Config { base_url, crawl, network, site, signing, .. } = &config;
        assert_eq!(*base_url, "https://example.com/app".parse().ok());
        let Limits { depth, pages, list_rows, variants, .. } = config.limits(None);
        assert_eq!((depth, pages, list_rows, variants), (5, 2000, 300, 40));
        assert_eq!((crawl.time_limit, &*crawl.qualifiers), (Some(600), "fr-rFR"));
        assert_eq!(network.allow_hosts, ["api.example.com", "*.example.org"]);
        assert_eq!(network.requests_per_second, Some(2.5));

        let rules = config.rules().unwrap();
        assert_eq!(rules.avoid, ["Rate us", "debug_*"]);
        assert_eq!(rules.allow, ["How to pay"]);
        assert_eq!(rules.inputs["search"], ["oak", "birch"]);
        assert_eq!(rules.inputs["Post code"], ["SW1A 1AA"]);
        let login = [
            LoginStep::Type { control: "email".into(), text: "reader@example.com".into() },
            LoginStep::Secret { control: "password".into(), variable: "APP_PASSWORD".into() },
            LoginStep::Tap { control: "Sign in".into() },
        ];
        assert_eq!(rules.login, login);

        let publishing = config.publishing();
        assert_eq!(publishing.include, ["com.example.catalog.*"]);
        assert_eq!(publishing.exclude, ["SettingsActivity"]);
        assert!(
            publishing.behind_login && publishing.password_pages && publishing.sensitive_values
        );
        assert_eq!(site.language.as_deref(), Some("fr"));
        assert_eq!(site.store_url.as_deref(), Some("https://example.com/download"));
        assert_eq!(site.fingerprints, [["AB"; 32].join(":")]);
        assert_eq!(site.index_now_key.as_deref(), Some("0123456789abcdef"));
        assert_eq!(site.index_now_endpoint.as_deref(), Some("https://example.com/indexnow"));
        assert_eq!(signing.keystore, Some(folder.join("release.jks")));
        assert_eq!(signing.key_alias.as_deref(), Some("release"));
        assert_eq!(signing.record_key, Some(folder.join("record.key")));
    }

    #[test]
    fn mistakes_are_named_with_their_line_and_a_suggestion() {
        assert_eq!(
            refusal("[crawl]\ndepht = 3"),
            "line 2: unknown key `depht`; did you mean `depth`?"
        );
        assert_eq!(refusal("depth = 3"), "line 1: `depth` belongs under [crawl]");
        assert_eq!(refusal("version = 2\nnew = 1"), "version 2 needs a newer DroidLink");
        assert!(refusal("[login]\nsteps = [{ field = 'a' }]").contains("login step 1"));
        assert!(refusal("[network]\nmap_hosts = ['a.example']").contains("write HOST=URL"));
        assert!(refusal("[site]\nhide = ['Settings']").contains("site.hide: 'Settings' is not"));
        assert!(refusal("[site.titles]\n'a.B/0123456789abcdef' = ' '").contains("is blank"));
        assert!(refusal("[site]\nfingerprints = ['AB:CD']").contains("32 pairs"));
        assert!(refusal("[crawl]\ndepth = '5'").contains("expected a whole number"));
        assert!(refusal("[crawl]\ndepth\u{A0}= 5").contains("not a plain one"));
        assert!(refusal("base_url = “https://example.com”").contains("curly quotes"));
    }

    #[test]
    fn a_language_may_be_written_as_on_android() {
        assert_eq!(["pt-BR", "pt_BR", "pt-rBR"].map(tidy_language), ["pt-BR"; 3]);
        assert_eq!(tidy_language("sr-Latn-rs"), "sr-Latn-rs");
    }
}
