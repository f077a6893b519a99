//! What the last run tells of the app's servers.

use serde::{Deserialize, Serialize};

/// The name of the repository's document that holds a [`NetworkReport`].
pub const NETWORK: &str = "network";

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct NetworkReport {
    /// The app's requests to allowed hosts.
    pub requests: u64,
    /// The requests that went to servers.
    pub sent: u64,
    pub notes: Vec<NetworkNote>,
}

/// Something that went wrong with one host.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct NetworkNote {
    pub host: String,
    /// With how often.
    pub what: String,
    pub advice: String,
}

impl NetworkReport {
    pub(super) fn is_empty(&self) -> bool {
        self.requests == 0 && self.notes.is_empty()
    }
}
