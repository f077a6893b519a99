//! Link templates: paths with holes, which a URL's values fill.

mod form;
mod parameter;
mod pattern;

use serde::{Deserialize, Serialize};

pub use self::form::{Form, Part, Place, Slot};
pub use self::parameter::{Parameter, ParameterType};
pub use self::pattern::{PatternError, UrlPattern, decode_value, encode_value};
use crate::{BaseUrl, Layer, LinkId, LinkStatus, simple_name};

/// Opens any page of a family, whether or not a crawl has seen it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Template {
    pub id: LinkId,
    /// The full class name of its pages' activity. The id keeps the one that it was published with.
    pub activity: String,
    /// Empty if none could be inferred.
    pub form: Form,
    /// What the owner's own site calls these pages, with the names of the form's parameters.
    pub own_url: Option<UrlPattern>,
    /// Only a verified template is offered.
    pub status: LinkStatus,
    pub proof: TemplateProof,
}

/// How a template was verified.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct TemplateProof {
    /// The digest of the app in which it opened the right pages. Empty if it has not.
    pub app: String,
    /// The digest of all else that the proof rests on.
    pub basis: String,
    pub device: String,
    /// The digest of what the paths of its family have in common.
    pub family: String,
    /// How many links that family had.
    pub siblings: usize,
    /// How many pages it opened that inference had not used.
    pub tried: usize,
    pub layer: Layer,
    /// Whether a new user must close a dialog on the way.
    pub greeted: bool,
    /// Whether a server has a part in its pages.
    pub live: bool,
    pub behind_login: bool,
    /// The worst that came of a value that does not exist.
    pub absence: Absence,
    /// The screens that such values gave, each by a hash of its text less the values.
    pub absent_screens: Vec<u64>,
}

/// What a value that does not exist leads to, the least harmful first.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Absence {
    /// The page closes, or never opens.
    #[default]
    Nothing,
    /// A screen with this heading, which is no known page.
    Notice(String),
    /// The known page with this title.
    OtherPage(String),
    /// A crash or hang, with its message.
    Fault(String),
}

impl Absence {
    /// As the end of a sentence about such a value.
    pub fn describe(&self) -> String {
        match self {
            Self::Nothing => "opens no page".to_owned(),
            Self::Notice(heading) if heading.is_empty() => "shows an empty page".to_owned(),
            Self::Notice(heading) => format!("shows \"{heading}\""),
            Self::OtherPage(title) => format!("opens another page, \"{title}\""),
            Self::Fault(message) => format!("crashes the app ({message})"),
        }
    }
}

impl Template {
    /// Whether it is offered.
    pub fn is_verified(&self) -> bool {
        matches!(self.status, LinkStatus::Verified { .. })
    }

    /// Its URL, with `{name}` where a percent-encoded value goes.
    pub fn url(&self, base: &BaseUrl) -> String {
        self.url_with(base, |_, parameter| format!("{{{}}}", parameter.name))
    }

    /// The URL of the item that has these values, one for each parameter.
    pub fn url_of(&self, base: &BaseUrl, values: &[String]) -> String {
        self.url_with(base, |index, _| encode_value(&values[index]))
    }

    /// The values in a URL of either form, if it is this template's. They are not yet checked.
    pub fn values_in_url(&self, url: &str) -> Option<Vec<String>> {
        let names = self.form.names();
        match LinkId::from_url(url).is_ok_and(|id| id == self.id) {
            true => pattern::values_by_name(url, &names),
            false => self.own_url.as_ref()?.values(url, &names),
        }
    }

    /// What it lets a stranger do, in whole sentences.
    pub fn exposures(&self) -> Vec<String> {
        let activity = simple_name(&self.activity);
        let choice = |(index, parameter): (usize, &Parameter)| {
            let slots = self.form.slots.iter().filter(|slot| slot.uses(index));
            let places: Vec<String> = slots.map(|slot| self.form.describe(slot)).collect();
            let effect = match parameter.kind {
                ParameterType::Text => " The page shows such text, which could pass for the app's.",
                _ if parameter.is_shown => " The page shows it.",
                _ => "",
            };
            let (what, places) = (parameter.describe(), places.join(" and "));
            format!("Anyone can give {activity} {what}, in {places}.{effect}")
        };
        let mut said: Vec<String> = self.form.parameters.iter().enumerate().map(choice).collect();
        if !self.proof.app.is_empty() {
            said.push(format!("A value that does not exist {}.", self.proof.absence.describe()));
        }
        if self.proof.behind_login {
            said.push("Its pages are behind a login, and open with that user's rights.".to_owned());
        }
        said
    }

    /// What programs are told of it, by the command line and the server alike.
    pub fn listing(&self, base: &BaseUrl) -> serde_json::Value {
        let parameters = self.form.parameters.iter().map(|parameter| {
            serde_json::json!({
                "name": parameter.name,
                "type": parameter.kind.name(),
                "pattern": parameter.kind.pattern(),
                "examples": parameter.examples,
            })
        });
        serde_json::json!({
            "url": self.url(base),
            "own_url": self.own_url,
            "activity": self.activity,
            "parameters": parameters.collect::<Vec<_>>(),
            "verified": self.is_verified(),
        })
    }

    fn url_with(&self, base: &BaseUrl, value: impl Fn(usize, &Parameter) -> String) -> String {
        let mut url = base.url(&self.id);
        for (index, parameter) in self.form.parameters.iter().enumerate() {
            url.push(if index == 0 { '?' } else { '&' });
            url += &format!("{}={}", parameter.name, value(index, parameter));
        }
        url
    }
}
