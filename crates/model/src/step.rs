//! The steps that a path is made of.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::web::{LOAD, ROUTE};
use crate::{Intent, Selector, WebScreen, is_default};

/// What the controller must see before it runs a step.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(default)]
pub struct Screen {
    pub activity: String,
    /// Whether a dialog or popup covers the activity.
    #[serde(skip_serializing_if = "is_default")]
    pub dialog: bool,
    /// Whether a password or PIN field is shown.
    #[serde(skip_serializing_if = "is_default")]
    pub password: bool,
    /// Lasting features that tell this screen from others of its activity.
    #[serde(skip_serializing_if = "is_default")]
    pub marks: Vec<String>,
    /// On a link's first step: the pages that the app resumes at a launch, over this screen.
    #[serde(skip_serializing_if = "is_default")]
    pub under: Vec<Screen>,
    /// The app's own web page in it. A link keeps it only for steps that leave from that page.
    #[serde(skip_serializing_if = "is_default")]
    pub web: Option<WebScreen>,
}

/// An intent or a user operation.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(tag = "do", rename_all = "snake_case")]
pub enum Action {
    /// Starts an activity from the one in front.
    Intent { intent: Intent },
    /// Taps a view.
    Tap { target: Selector },
    /// Presses and holds a view.
    LongTap { target: Selector },
    /// Replaces a field's text and, with `submit`, presses the keyboard's action key.
    Type {
        target: Selector,
        text: String,
        #[serde(default, skip_serializing_if = "is_default")]
        submit: bool,
    },
    /// Moves a list forward by most of its length, so that no row is skipped.
    Scroll { target: Selector },
    /// Turns a pager to its next page, or with `back` to the one before.
    Swipe {
        target: Selector,
        #[serde(default, skip_serializing_if = "is_default")]
        back: bool,
    },
    /// Turns a pager to a page, counted from 0, wherever it stands.
    Turn { target: Selector, page: u32 },
    /// Pulls a navigation drawer open.
    Drawer { target: Selector },
    /// Takes the web page in front to another address of its origin: by loading that or, with
    /// `routed`, by telling the page's router.
    Open {
        url: String,
        #[serde(default, skip_serializing_if = "is_default")]
        routed: bool,
    },
    /// Presses the Menu key.
    Menu,
    /// Presses Back.
    Back,
}

impl Action {
    /// The view that a user operation acts on.
    pub fn target(&self) -> Option<&Selector> {
        match self {
            Self::Tap { target }
            | Self::LongTap { target }
            | Self::Type { target, .. }
            | Self::Scroll { target }
            | Self::Swipe { target, .. }
            | Self::Turn { target, .. }
            | Self::Drawer { target } => Some(target),
            Self::Intent { .. } | Self::Open { .. } | Self::Menu | Self::Back => None,
        }
    }

    /// Whether it acts inside a web page.
    pub fn is_web(&self) -> bool {
        matches!(self, Self::Open { .. }) || self.target().is_some_and(Selector::is_web)
    }

    /// The action without the parts that do not decide where it leads.
    pub fn essence(&self) -> Self {
        let mut action = self.clone();
        match &mut action {
            Self::Tap { target }
            | Self::LongTap { target }
            | Self::Type { target, .. }
            | Self::Scroll { target }
            | Self::Swipe { target, .. }
            | Self::Turn { target, .. }
            | Self::Drawer { target } => target.hint = None,
            Self::Intent { intent } => intent.flags = 0,
            Self::Open { .. } | Self::Menu | Self::Back => {}
        }
        action
    }
}

/// An action, and the screen that it was recorded on.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Step {
    #[serde(flatten)]
    pub action: Action,
    pub on: Screen,
}

impl fmt::Display for Selector {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.text.as_ref().or(self.row.first()), &self.id, &self.class) {
            (Some(text), ..) => write!(f, "\"{text}\""),
            (None, Some(id), _) => write!(f, "#{id}"),
            (None, None, class) => f.write_str(class.as_deref().map_or("a view", simple_name)),
        }
    }
}

impl fmt::Display for Action {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Intent { intent } => {
                write!(f, "start {}", simple_name(&intent.component))?;
                let data = intent.data.iter().map(|data| format!("data={data}"));
                let extras = intent.extras.iter().map(|(key, extra)| {
                    format!("{}={}", simple_name(key), extra.value.as_deref().unwrap_or("…"))
                });
                let values: Vec<String> = data.chain(extras).collect();
                if values.is_empty() { Ok(()) } else { write!(f, " {{{}}}", values.join(", ")) }
            }
            Self::Tap { target } => write!(f, "tap {target}"),
            Self::LongTap { target } => write!(f, "hold {target}"),
            Self::Type { target, text, .. } => write!(f, "type \"{text}\" in {target}"),
            Self::Scroll { target } => write!(f, "scroll {target}"),
            Self::Swipe { target, back: false } => write!(f, "swipe {target}"),
            Self::Swipe { target, back: true } => write!(f, "swipe {target} back"),
            Self::Turn { target, page } => write!(f, "turn {target} to page {}", page + 1),
            Self::Drawer { .. } => f.write_str("open the drawer"),
            Self::Open { url, .. } => write!(f, "open {url}"),
            Self::Menu => f.write_str("press Menu"),
            Self::Back => f.write_str("press Back"),
        }
    }
}

/// A class name without its package.
pub fn simple_name(class: &str) -> &str {
    class.rsplit('.').next().unwrap_or(class)
}

impl From<Intent> for Action {
    /// The step that sends one of a hop's intents.
    fn from(intent: Intent) -> Self {
        match (intent.action.as_deref(), &intent.data) {
            (Some(way @ (LOAD | ROUTE)), Some(url)) if intent.component.is_empty() => {
                Self::Open { url: url.clone(), routed: way == ROUTE }
            }
            _ => Self::Intent { intent },
        }
    }
}
