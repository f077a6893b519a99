//! Steps, paths, URLs, graphs and index entries. Nothing here does I/O.
//!
//! The JSON form of these types is the agent's protocol, the repository's content and the body of
//! a link record, so a field may be added but never renamed.

mod app;
mod blame;
mod block;
mod content;
mod entry;
mod fleeting;
mod graph;
mod hashes;
mod identity;
mod link;
mod page;
mod selector;
mod snapshot;
mod step;
mod succession;
mod template;
mod url;
mod value;
mod vocabulary;
mod web;

pub use app::{AppInfo, MissedActivity, SiteSettings};
pub use blame::Blame;
pub use block::{Block, ListItem, Picture};
pub use content::{Changing, Content, without_numbers};
pub use entry::{PageTexts, index_entries, shorten};
pub use graph::{Evidence, Graph, Shortcut, Transition};
pub use hashes::{digest, fingerprint};
pub use identity::{
    Gallery, Identity, Landing, Latitude, PageKind, Portrait, Sight, Sitter, is_same_selection,
    selects_by_id,
};
pub use link::{IndexEntry, Link, LinkStatus, Proof};
pub use page::{
    Fault, FaultKind, Hop, Incident, Operation, Page, PageId, PageStatus, State, StateEdge,
    Traffic, Way,
};
pub use selector::Selector;
pub use snapshot::{Bounds, Control, Figure, InputKind, Layer, Role, Snapshot, Text, TextRole};
pub use step::{Action, Screen, Step, simple_name};
pub use succession::Succession;
pub use template::{
    Absence, Form, Parameter, ParameterType, Part, PatternError, Place, Slot, Template,
    TemplateProof, UrlPattern, decode_value, encode_value,
};
pub use url::{BaseUrl, LinkId, UrlError};
pub use value::{Intent, Kind, Value};
pub use vocabulary::{VOCABULARY, Vocabulary};
pub use web::{WebScreen, is_same_origin};

fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}
