//! What the owner decides about a crawl.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::sync::Arc;
use std::time::{Duration, Instant};

use droidlink_model::{Intent, digest, simple_name};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use wildmatch::WildMatch;

/// Everything that shapes a crawl and its links.
#[derive(Clone, Debug, Default)]
pub struct Settings {
    pub rules: Rules,
    pub limits: Limits,
    pub publishing: Publishing,
    /// What static analysis expects to find.
    pub leads: Vec<Lead>,
    /// For exploring and crawling. The same command goes on where this stopped it.
    pub time_limit: Option<Duration>,
    /// When everything must be done. What is verified by then is kept, and the rest waits.
    pub deadline: Option<Instant>,
    pub audience: Audience,
    /// The activities that run in another process than the launcher, where no step can be run.
    pub other_processes: BTreeSet<String>,
    /// Names the device, the controller and all else outside this crate that a proof rests on.
    pub ground: String,
    pub outages: Outages,
}

impl Settings {
    /// The digest of what a link's proof rests on, besides the app and the page.
    pub fn basis(&self) -> String {
        /// Grows when verification asks for more, so that no link passes on an older proof.
        const STANDARD: u32 = 2;
        let Self { rules, audience, ground, .. } = self;
        digest(format!("{STANDARD} {:?} {audience:?} {ground}", rules.login).as_bytes())
    }
}

/// Tells whether a server that the app may reach has been failing. A link that does not land may
/// then not be to blame.
#[derive(Clone, Default)]
pub struct Outages(Option<Arc<dyn Fn() -> bool + Send + Sync>>);

impl Outages {
    /// As `witness` says at the time of asking.
    pub fn told_by(witness: impl Fn() -> bool + Send + Sync + 'static) -> Self {
        Self(Some(Arc::new(witness)))
    }

    pub(crate) fn were_seen(&self) -> bool {
        self.0.as_ref().is_some_and(|witness| witness())
    }
}

impl fmt::Debug for Outages {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Outages").field(&self.were_seen()).finish()
    }
}

/// The users for whom a link must land, beside one who has just installed the app.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Audience {
    /// One who has opened other pages.
    pub regular: bool,
    /// One whose phone has this language, written as a resource qualifier.
    pub language: Option<String>,
    /// One who has granted no permissions.
    pub wary: bool,
    /// One with a slow phone.
    pub slow: bool,
}

impl Default for Audience {
    fn default() -> Self {
        Self { regular: true, language: None, wary: true, slow: true }
    }
}

/// How to behave in the app.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Rules {
    pub login: Vec<LoginStep>,
    /// Values to type, by a field's id or hint.
    pub inputs: BTreeMap<String, Vec<String>>,
    /// Ids or labels of controls never to touch; `*` is a wildcard.
    pub avoid: Vec<String>,
    /// Ids or labels of controls that only sound as if they delete, buy, send or sign out.
    pub allow: Vec<String>,
}

/// One step of a login recipe. Controls are named by id, label or hint.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum LoginStep {
    Tap {
        control: String,
    },
    Type {
        control: String,
        text: String,
    },
    /// Types the value of an environment variable.
    Secret {
        control: String,
        variable: String,
    },
}

/// Where a crawl stops.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Limits {
    /// Moves from the home page.
    pub depth: u32,
    pub pages: usize,
    /// Rows read from one list.
    pub list_rows: usize,
    /// Pages of one layout that turn into each other in place, as a pager's do.
    pub variants: usize,
}

impl Default for Limits {
    fn default() -> Self {
        Self { depth: 12, pages: 100_000, list_rows: 1_000, variants: 200 }
    }
}

/// Which pages may be published.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Publishing {
    /// Activities by full or simple name, with `*` as a wildcard. Empty means all.
    pub include: Vec<String>,
    pub exclude: Vec<String>,
    pub behind_login: bool,
    pub password_pages: bool,
    /// Links whose values look like a token or an e-mail address.
    pub sensitive_values: bool,
}

impl Publishing {
    /// Whether the owner wants links to `activity`.
    pub fn selects(&self, activity: &str) -> bool {
        let names = [activity, simple_name(activity)];
        (self.include.is_empty() || matches_any(&self.include, &names))
            && !matches_any(&self.exclude, &names)
    }
}

pub(crate) fn matches_any(patterns: &[String], names: &[&str]) -> bool {
    patterns.iter().any(|pattern| {
        let pattern = WildMatch::new_case_insensitive(pattern);
        names.iter().any(|name| !name.is_empty() && pattern.matches(name.trim()))
    })
}

/// A transition that the app's code holds.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Lead {
    pub from: String,
    pub to: String,
    /// The ids of the views that set it off, where they are known.
    pub triggers: Vec<String>,
    /// Its intent, if all the values are constants.
    pub intent: Option<Intent>,
}

/// The values of a login recipe's variables. They stay inside a worker: whatever it reads from
/// the app has each one replaced by a placeholder, which turns back when it acts.
#[derive(Clone, Default)]
pub struct Secrets(Vec<(String, String)>);

const PLACEHOLDER_START: &str = "‹secret ";

impl Secrets {
    /// Secrets by variable name.
    pub fn new(values: impl IntoIterator<Item = (String, String)>) -> Self {
        let mut pairs: Vec<(String, String)> = (values.into_iter())
            .filter(|(_, value)| !value.is_empty())
            .map(|(variable, value)| (Self::placeholder(&variable), value))
            .collect();
        // One secret may hold another.
        pairs.sort_by_key(|(_, value)| std::cmp::Reverse(value.len()));
        Self(pairs)
    }

    /// Reads the variables that `rules` name. The error is the name of one that is not set.
    pub fn from_environment(rules: &Rules) -> Result<Self, String> {
        let variables = rules.login.iter().filter_map(|step| match step {
            LoginStep::Secret { variable, .. } => Some(variable),
            _ => None,
        });
        let read = |variable: &String| match std::env::var(variable) {
            Ok(value) if !value.is_empty() => Ok((variable.clone(), value)),
            _ => Err(variable.clone()),
        };
        variables.map(read).collect::<Result<Vec<_>, _>>().map(Self::new)
    }

    pub(crate) fn placeholder(variable: &str) -> String {
        format!("{PLACEHOLDER_START}{variable}›")
    }

    /// Whether `text` held a secret before it was hidden.
    pub(crate) fn marks(text: &str) -> bool {
        text.contains(PLACEHOLDER_START)
    }

    pub(crate) fn hide<T: Serialize + DeserializeOwned>(&self, value: T) -> T {
        self.rewrite(value, |text, (placeholder, secret)| text.replace(secret, placeholder))
    }

    pub(crate) fn reveal<T: Serialize + DeserializeOwned>(&self, value: T) -> T {
        self.rewrite(value, |text, (placeholder, secret)| text.replace(placeholder, secret))
    }

    fn rewrite<T: Serialize + DeserializeOwned>(
        &self,
        value: T,
        replace: impl Fn(&str, &(String, String)) -> String,
    ) -> T {
        use serde_json::Value;
        // These hold our own tags and class names, which a secret such as "tap" must not break.
        const STRUCTURAL: &[&str] = &[
            "do",
            "type",
            "role",
            "layer",
            "kind",
            "input",
            "activity",
            "component",
            "from",
            "to",
        ];
        if self.0.is_empty() {
            return value;
        }
        let mut tree = serde_json::to_value(&value).expect("messages are plain data");
        let mut open = vec![&mut tree];
        while let Some(node) = open.pop() {
            match node {
                Value::String(text) => self.0.iter().for_each(|pair| *text = replace(text, pair)),
                Value::Array(items) => open.extend(items),
                Value::Object(fields) => open.extend(
                    (fields.iter_mut())
                        .filter(|(key, field)| !field.is_string() || !STRUCTURAL.contains(&&***key))
                        .map(|(_, field)| field),
                ),
                _ => {}
            }
        }
        serde_json::from_value(tree).expect("only free text was changed")
    }
}

impl fmt::Debug for Secrets {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.0.iter().map(|(placeholder, _)| placeholder)).finish()
    }
}
