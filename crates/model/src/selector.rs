//! How a step finds its view.

use serde::{Deserialize, Serialize};

use crate::is_default;

/// Finds a view by what it is, never by where it is. Every part that is present must match.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(default)]
pub struct Selector {
    /// The view's resource entry name.
    #[serde(skip_serializing_if = "is_default")]
    pub id: Option<String>,
    /// The nearest platform class, which obfuscation leaves alone.
    #[serde(skip_serializing_if = "is_default")]
    pub class: Option<String>,
    /// The view's own or first nested text, or else its description.
    #[serde(skip_serializing_if = "is_default")]
    pub text: Option<String>,
    /// The string resource that `text` came from, which matches in any language.
    #[serde(skip_serializing_if = "is_default")]
    pub text_id: Option<String>,
    /// The list that holds the view, and that is scrolled until it appears.
    #[serde(skip_serializing_if = "is_default")]
    pub list: Option<String>,
    /// Texts of the list's row that holds the view.
    #[serde(skip_serializing_if = "is_default")]
    pub row: Vec<String>,
    /// Which of several views that are alike in all the above.
    #[serde(skip_serializing_if = "is_default")]
    pub nth: u32,
    /// The row's position when it was recorded: where to look first. It decides nothing.
    #[serde(skip_serializing_if = "is_default")]
    pub hint: Option<u32>,
}

impl Selector {
    /// Whether the view is in a row of a list that none of the app's own strings names.
    pub fn is_data_row(&self) -> bool {
        self.list.is_some() && self.row.first().is_none_or(|it| !it.starts_with("@string/"))
    }

    /// Whether it finds an element of a web page. Its `class` is then `html:` and the tag, and its
    /// `id` the element's id, name or link.
    pub fn is_web(&self) -> bool {
        self.class.as_ref().is_some_and(|class| class.starts_with("html:"))
    }
}
