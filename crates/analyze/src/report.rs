//! What the analysis finds.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use droidlink_apk::ComponentKind;
use droidlink_model::{Evidence, Intent};
use serde::Serialize;

/// All that is known of an app without running it.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize)]
pub struct Analysis {
    /// Every declared activity, in order of name.
    pub activities: Vec<Activity>,
    /// One for each source, target, place in the code and intent.
    pub transitions: Vec<Transition>,
    /// The Navigation graphs among the resources.
    pub navigation: Vec<NavigationGraph>,
    /// The links that the manifest already declares.
    pub deep_links: Vec<DeepLink>,
    /// What could not be read or followed.
    pub warnings: Vec<String>,
}

impl Analysis {
    /// The transitions as edges of the navigation graph: one for each source, target and set of labels.
    pub fn edges(&self) -> Vec<droidlink_model::Transition> {
        let mut sites = BTreeMap::<_, BTreeSet<String>>::new();
        for Transition { from, to, labels, site, .. } in &self.transitions {
            sites.entry((from, to, labels)).or_default().insert(site.to_string());
        }
        let edge = |((from, to, labels), sites): (
            (&String, &String, &BTreeSet<String>),
            BTreeSet<String>,
        )| {
            droidlink_model::Transition {
                from: from.clone(),
                to: to.clone(),
                labels: labels.clone(),
                evidence: Evidence::Inferred,
                sites: sites.into_iter().collect(),
            }
        };
        sites.into_iter().map(edge).collect()
    }

    /// The activity with this full class name.
    pub fn activity(&self, name: &str) -> Option<&Activity> {
        self.activities.iter().find(|activity| activity.name == name)
    }
}

/// A declared activity.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize)]
pub struct Activity {
    /// Its full class name.
    pub name: String,
    /// The keys and Java types of the extras that it reads.
    pub extras: BTreeMap<String, String>,
    /// What can start it, apart from a direct start by an activity.
    pub starters: BTreeSet<Starter>,
}

/// Something other than an activity's own code that starts an activity.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(tag = "kind", content = "class", rename_all = "snake_case")]
pub enum Starter {
    /// The home screen.
    Launcher,
    /// Any other app, or the system: it is exported.
    OtherApps,
    /// A shortcut under the app's icon.
    Shortcut,
    /// The home screen, to configure a widget.
    WidgetSetup,
    /// A pending intent made by this component: a notification, an alarm or a widget.
    Notification(String),
    /// This service.
    Service(String),
    /// This broadcast receiver.
    Receiver(String),
    /// This application or content provider class.
    Application(String),
}

impl Starter {
    /// What a start found in a component of this kind amounts to. The application has no kind.
    pub(crate) fn of(kind: Option<ComponentKind>, start: &Transition) -> Option<Self> {
        let name = start.from.clone();
        match kind {
            _ if start.via == Via::PendingIntent => Some(Self::Notification(name)),
            Some(ComponentKind::Activity | ComponentKind::Alias) => None,
            Some(ComponentKind::Service) => Some(Self::Service(name)),
            Some(ComponentKind::Receiver) => Some(Self::Receiver(name)),
            Some(ComponentKind::Provider) | None => Some(Self::Application(name)),
        }
    }
}

/// A move from one activity to another that the code allows.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
pub struct Transition {
    /// The activity where it happens.
    pub from: String,
    /// The activity that it opens, never an alias.
    pub to: String,
    /// As [`Intent::labels`] gives them.
    pub labels: BTreeSet<String>,
    /// The keys and Java types of the extras.
    pub extras: BTreeMap<String, String>,
    /// How the intent is used.
    pub via: Via,
    /// Where the target is named.
    pub site: Site,
    /// The calls and allocations that lead there, from a callback of `from` on.
    pub path: Vec<Site>,
    /// Resource names of the views or menu items that set it off, where the code tells.
    pub triggers: BTreeSet<String>,
    /// The intent itself, if all of its values are constants.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub intent: Option<Intent>,
}

/// How an intent comes to open its activity.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Via {
    /// It is handed to code that was not followed, such as a result launcher or a list's item.
    Indirect,
    /// It waits in a notification, an alarm or a widget.
    PendingIntent,
    /// `startActivity`, or one of its relatives.
    Start,
    /// A preference screen or a Navigation graph declares it.
    Resource,
}

/// A place in the app.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(untagged)]
pub enum Site {
    /// An instruction.
    Code {
        /// The full name of its class.
        class: String,
        /// The name of its method.
        method: String,
        /// Its source line, if the compiler kept that.
        #[serde(skip_serializing_if = "Option::is_none")]
        line: Option<u32>,
    },
    /// An XML element.
    Resource {
        /// Such as `xml/preferences`.
        resource: String,
        /// Its source line.
        line: u32,
    },
}

impl fmt::Display for Site {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Code { class, method, line: Some(line) } => write!(f, "{class}.{method}:{line}"),
            Self::Code { class, method, line: None } => write!(f, "{class}.{method}"),
            Self::Resource { resource, line } => write!(f, "@{resource}:{line}"),
        }
    }
}

/// A link that an activity's intent filter accepts.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
pub struct DeepLink {
    /// The activity that it opens.
    pub activity: String,
    /// Such as `https://example.org/items/.*`, where `.*` stands for any text.
    pub pattern: String,
    /// Whether a browser may open it.
    pub browsable: bool,
    /// Whether it is an App Link, which Android verifies with its host.
    pub auto_verify: bool,
}

/// A graph of AndroidX Navigation, with the graphs nested in it.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
pub struct NavigationGraph {
    /// Its resource name.
    pub name: String,
    /// The id of its first destination.
    pub start: Option<String>,
    /// Its screens.
    pub destinations: Vec<Destination>,
    /// The moves between them.
    pub actions: Vec<NavigationAction>,
}

/// A screen in a Navigation graph.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
pub struct Destination {
    /// Its id's resource name.
    pub id: String,
    /// Its tag: `fragment`, `dialog`, `activity`, `navigation` and so on.
    pub kind: String,
    /// The class that shows it.
    pub class: Option<String>,
    /// The names and declared types of its arguments.
    pub arguments: BTreeMap<String, String>,
    /// The URI patterns that open it.
    pub deep_links: Vec<String>,
}

/// A move in a Navigation graph.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
pub struct NavigationAction {
    /// The destination or nested graph that has it; absent if all of the graph does.
    pub from: Option<String>,
    /// The destination that it opens.
    pub to: String,
}
