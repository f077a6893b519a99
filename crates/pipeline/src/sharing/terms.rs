//! What a command and its workers have in common.

use std::sync::Arc;
use std::time::Duration;

use anyhow::Result;
use droidlink_crawl::Rules;
use droidlink_queue::{Queue, SharedTurns};
use droidlink_simulator::Turns;
use serde::{Deserialize, Serialize};

use crate::config::Config;
use crate::devices::Fleet;
use crate::network::{Routing, Uplink};
use crate::setup::Setup;

/// What this machine is called in messages on others.
pub fn machine_name() -> String {
    let name = std::fs::read_to_string("/proc/sys/kernel/hostname").unwrap_or_default();
    Some(name.trim()).filter(|name| !name.is_empty()).unwrap_or("worker").to_owned()
}

/// How every worker runs an app, so that all of them see the same. It names the login's
/// variables, and each worker reads their values from its own environment.
#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Terms {
    pub allow_hosts: Vec<String>,
    pub requests_per_second: Option<f64>,
    pub routing: Routing,
    pub qualifiers: String,
    pub rules: Rules,
}

impl Terms {
    pub fn new(Setup { running, config, uplink, .. }: &Setup, rules: &Rules) -> Self {
        Self {
            allow_hosts: [&running.allow_host[..], &config.network.allow_hosts].concat(),
            requests_per_second: config.network.requests_per_second,
            routing: uplink.routing.clone(),
            qualifiers: config.crawl.qualifiers.clone(),
            rules: rules.clone(),
        }
    }

    pub fn start_uplink(&self) -> Result<Arc<Uplink>> {
        Uplink::of_worker(&self.routing, &self.allow_hosts, self.requests_per_second)
    }

    /// The settings that make a [`Fleet`] keep to these terms.
    pub fn config(&self) -> Config {
        let mut config = Config::default();
        config.crawl.qualifiers.clone_from(&self.qualifiers);
        config
    }
}

/// The rate limit that all the workers of a repository share.
#[derive(Debug)]
pub struct RepositoryTurns(SharedTurns);

impl RepositoryTurns {
    pub fn of(queue: &Queue) -> Arc<Self> {
        Arc::new(Self(SharedTurns::new(queue)))
    }
}

impl Turns for RepositoryTurns {
    fn reserve(&self, host: &str, interval: Duration) -> Duration {
        self.0.reserve(host, interval)
    }
}

/// In the form that the queue takes.
pub fn requested_hosts(fleet: &Fleet) -> Vec<(String, bool)> {
    fleet.requested_hosts().into_iter().map(|it| (it.host, it.allowed)).collect()
}
