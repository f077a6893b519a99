//! What a caller asks of its hold on a server.

use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use crate::Error;

/// How to hold on to a PostgreSQL repository.
#[derive(Clone)]
pub struct Connecting {
    /// The most connections to pool. A claim takes one more.
    pub connections: u32,
    /// How long a call goes on trying once the server is lost. The first connection is tried once.
    pub patience: Duration,
    pub on_outage: Arc<dyn Fn(Outage) + Send + Sync>,
}

/// News of the server.
#[derive(Debug)]
pub enum Outage<'a> {
    Began(&'a Error),
    Ended,
}

impl Default for Connecting {
    fn default() -> Self {
        Self { connections: 8, patience: Duration::from_secs(600), on_outage: Arc::new(|_| {}) }
    }
}

impl fmt::Debug for Connecting {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (f.debug_struct("Connecting"))
            .field("connections", &self.connections)
            .field("patience", &self.patience)
            .finish_non_exhaustive()
    }
}
