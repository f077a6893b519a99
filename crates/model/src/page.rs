//! Pages as the crawl knows them, and what went wrong on the way.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::{Action, Blame, Intent, Layer, Role, Snapshot, Step, Text, is_default};

/// Pages are numbered from 0, the app's home, in the order found.
pub type PageId = u32;

/// One move from a page to another.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Hop {
    /// What the user did.
    pub steps: Vec<Step>,
    /// Intents that may do the same at once, the likeliest first.
    pub intents: Vec<Intent>,
    /// Whether a login stood in the way.
    pub gated: bool,
    /// Whether the page opened under a dialog, such as a first-time tip, which Back closed.
    pub greeted: bool,
    /// Whether it searches for a text that the crawl made up.
    #[serde(skip_serializing_if = "is_default")]
    pub made_up: bool,
    /// What the last control used was called.
    pub label: String,
}

/// A hop, and the page that it starts from.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Way {
    pub from: PageId,
    pub hop: Hop,
}

/// Something that the crawl has yet to try on a page.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Operation {
    /// The state of the page that it starts from.
    pub state: u32,
    /// Usually one. Filling a form takes several; visiting the page again takes none.
    pub actions: Vec<Action>,
    pub role: Role,
    pub label: String,
    /// Whether it reads a long list to its end, after a first look at its top.
    pub reads_on: bool,
    /// Shared by the same operation on sibling rows and pages, which tend to behave alike.
    pub family: u64,
}

/// Where a page stands in the crawl. The queued pages are the frontier.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(tag = "status", rename_all = "snake_case")]
pub enum PageStatus {
    #[default]
    Queued,
    Crawled,
    /// The crawl could not get back to it.
    Lost {
        reason: String,
    },
    /// It proved to be another page, with some changing text.
    Duplicate {
        of: PageId,
    },
}

/// One state of a page. State 0 is the page as it opens.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct State {
    pub layer: Layer,
    /// A few words of what is new in this state.
    pub summary: String,
    /// What leads to it from state 0.
    pub steps: Vec<Step>,
    /// The families of the operations among those steps.
    pub families: Vec<u64>,
}

/// An operation that leads from one state of a page to another.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct StateEdge {
    pub from: u32,
    pub to: u32,
    pub action: Action,
}

/// A count of requests.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Traffic {
    /// To allowed servers.
    pub sent: u32,
    /// Refused, unanswered, or answered with an error.
    pub failed: u32,
    /// Those that may have changed something on a server.
    pub writes: u32,
}

/// One instance of a screen.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Page {
    pub id: PageId,
    /// The page before it on the best way known.
    pub parent: Option<PageId>,
    /// The move from its parent.
    pub hop: Hop,
    /// A few other ways to it, in case the first does not replay.
    pub other_ways: Vec<Way>,
    /// The number of moves from the home page.
    pub depth: u32,
    /// The page as it opens.
    pub snapshot: Snapshot,
    /// Further content, found by scrolling.
    pub more_texts: Vec<Text>,
    pub states: Vec<State>,
    pub state_edges: Vec<StateEdge>,
    /// Every page that it leads to.
    pub leads_to: Vec<PageId>,
    /// The operations not yet tried, by number.
    pub pending: BTreeMap<u32, Operation>,
    /// Whether it shares its screen with another page, as two short chapters do. Only its intent
    /// and the row that names it tell it apart.
    pub shares_screen: bool,
    pub behind_login: bool,
    /// What the app asked of servers while the page opened.
    #[serde(skip_serializing_if = "is_default")]
    pub traffic: Traffic,
    pub status: PageStatus,
    /// The crawl's running time when it was found.
    pub found_at_ms: u64,
    /// The time that its crawl took.
    pub crawl_ms: u64,
}

impl Page {
    /// The full class name of its activity.
    pub fn activity(&self) -> &str {
        &self.snapshot.screen.activity
    }
}

/// How an app failed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum FaultKind {
    /// An exception that nothing caught.
    #[default]
    Crash,
    /// No answer before the deadline.
    Hang,
    /// The app ended its own process, or the process was killed.
    Exit,
}

/// A failure that ended the app's process.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Fault {
    pub kind: FaultKind,
    /// One line: the root cause's class and message.
    pub message: String,
    pub stack: String,
    /// The activity that was starting or in front.
    pub activity: Option<String>,
}

impl Fault {
    /// The app's, unless it died of a limit that the JVM has and Android lacks.
    pub fn blame(&self) -> Blame {
        const LIMITS: [&str; 2] = [
            "java.lang.OutOfMemoryError: Metaspace",
            "java.lang.VerifyError: this method could not be translated from DEX: too large",
        ];
        let is_ours = LIMITS.iter().any(|limit| self.message.starts_with(limit));
        if is_ours { Blame::DroidLink } else { Blame::App }
    }

    /// The message, after who failed.
    pub fn describe(&self) -> String {
        let who = if self.blame() == Blame::App { "the app" } else { "DroidLink's simulator" };
        format!("{who} failed: {}", self.message)
    }
}

/// A fault, with the way to repeat it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Incident {
    pub fault: Fault,
    /// From the launch to the operation that failed.
    pub steps: Vec<Step>,
    /// How often the same fault was seen.
    pub count: u32,
}
