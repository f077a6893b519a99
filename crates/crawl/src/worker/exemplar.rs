//! One page, as a search for its path knows it.

use droidlink_model::{Identity, Landing, Snapshot, Step};
use serde::{Deserialize, Serialize};

use super::recipe::Trail;
use super::users::User;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Exemplar {
    pub trail: Trail,
    pub snapshot: Snapshot,
    pub landing: Landing,
    pub identity: Identity,
    /// Whether a server has a part in it.
    pub is_live: bool,
    /// Its paths that already failed in the linked app.
    pub refuted: Vec<Vec<Step>>,
    /// Those for whom one of them failed. A path must land for them too.
    pub users: Vec<User>,
    /// Whether one of them opened another item once this one had left its list.
    pub counts_to_item: bool,
}
