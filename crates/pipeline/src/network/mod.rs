//! The app's network for one command: setting it up, and telling what came of it.

mod notes;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, SystemTime};

use anyhow::{Result, anyhow, ensure};
use droidlink_crawl::LoginStep;
use droidlink_network::{Certificates, HostFindings, Mapping, Network, Recording, Settings};
use droidlink_web::{NETWORK, NetworkReport};
use serde::{Deserialize, Serialize};

use crate::config::Config;
use crate::observer::Observer;
use crate::options::Running;
use crate::text::{counted, one_line};
use crate::workdir::Workdir;

const MOST_WARNINGS: usize = 8;

/// The settings that hold on every machine that runs the app.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Routing {
    pub map_hosts: Vec<Mapping>,
    /// In PEM.
    authorities: String,
    /// With `--watch`, the pause. Workers do not hear of rounds, and keep no answer for longer.
    max_age: Option<Duration>,
    /// Tells this command from the last, whose cache it must not get.
    began: Option<SystemTime>,
}

/// One network for all the jobs, builds and apps of a command.
#[derive(Debug)]
pub struct Uplink {
    pub network: Network,
    pub routing: Routing,
    /// Whether it records or replays, which workers cannot.
    pub is_taped: bool,
    /// Whether the app can reach anything.
    pub is_open: bool,
    has_run_app: AtomicBool,
    is_told: AtomicBool,
}

impl Uplink {
    /// Reads the files that the flags and the configuration name, and refuses what is wrong.
    pub fn of_command(running: &Running, config: &Config, watch: Option<u64>) -> Result<Arc<Self>> {
        let configured = &config.network;
        let mut authorities = Certificates::default();
        for file in running.ca_file.iter().chain(&configured.ca_files) {
            authorities.extend(&Certificates::read(file)?);
        }
        let routing = Routing {
            map_hosts: [&running.map_host[..], &configured.map_hosts].concat(),
            authorities: authorities.to_pem(),
            max_age: watch.map(Duration::from_secs),
            began: Some(SystemTime::now()),
        };
        let secret = |step| match step {
            LoginStep::Secret { variable, .. } => std::env::var(variable).ok(),
            _ => None,
        };
        let settings = Settings {
            allow_hosts: [&running.allow_host[..], &configured.allow_hosts].concat(),
            record: running.record.clone(),
            replay: running.replay.as_deref().map(Recording::read).transpose()?.map(Arc::new),
            secrets: config.rules()?.login.into_iter().filter_map(secret).collect(),
            ..Settings::default()
        };
        let uplink = Self::start(routing, configured.requests_per_second, settings)?;
        ensure!(
            !uplink.is_taped || running.jobs != Some(0),
            "--record and --replay run the app here, so --jobs must be at least 1"
        );
        Ok(uplink)
    }

    /// A worker's part of another machine's command.
    pub fn of_worker(routing: &Routing, hosts: &[String], rate: Option<f64>) -> Result<Arc<Self>> {
        let (allow_hosts, max_age) = (hosts.to_vec(), routing.max_age);
        Self::start(routing.clone(), rate, Settings { allow_hosts, max_age, ..Settings::default() })
    }

    fn start(routing: Routing, rate: Option<f64>, mut settings: Settings) -> Result<Arc<Self>> {
        if !routing.authorities.is_empty() {
            settings.authorities = Certificates::parse(routing.authorities.as_bytes())
                .map_err(|reason| anyhow!("cannot use what --ca-file names: {reason}"))?;
        }
        settings.mappings.clone_from(&routing.map_hosts);
        settings.requests_per_second = rate.unwrap_or(settings.requests_per_second);
        Ok(Arc::new(Self {
            is_taped: settings.record.is_some() || settings.replay.is_some(),
            is_open: !settings.allow_hosts.is_empty()
                || !settings.mappings.is_empty()
                || settings.replay.is_some(),
            network: Network::start(settings)?,
            routing,
            has_run_app: AtomicBool::new(false),
            is_told: AtomicBool::new(false),
        }))
    }

    pub fn note_that_app_runs(&self) {
        self.has_run_app.store(true, Ordering::SeqCst);
    }

    /// Keeps the findings for the report, unless an earlier run's are all that there is to tell.
    pub fn store(&self, dir: &Workdir) -> Result<()> {
        let findings = self.network.findings();
        if findings.is_empty() && !self.has_run_app.load(Ordering::SeqCst) {
            return Ok(());
        }
        dir.put_document(NETWORK, &notes::report(&findings))
    }

    /// The findings, for a summary. They are then not warned of.
    pub fn tell(&self) -> NetworkReport {
        self.is_told.store(true, Ordering::SeqCst);
        notes::report(&self.network.findings())
    }

    /// Saves the recording, and lets the app see the world as it is now.
    pub fn next_round(&self) -> Result<()> {
        self.network.save_recording()?;
        self.network.begin_anew();
        self.is_told.store(false, Ordering::SeqCst);
        Ok(())
    }

    /// Warns of what no summary has told, and saves the recording. It follows a failure too, which
    /// the network may explain.
    pub fn finish(&self, observer: &dyn Observer) -> Result<()> {
        if !self.is_told.load(Ordering::SeqCst) {
            let notes = self.tell().notes;
            for note in notes.iter().take(MOST_WARNINGS) {
                observer.warn(&one_line(&format!("{}: {}; {}", note.host, note.what, note.advice)));
            }
            if let Some(more @ 1..) = notes.len().checked_sub(MOST_WARNINGS) {
                observer.warn(&format!("and {more} more about the network"));
            }
        }
        // A command that never got as far as the app must not replace a good recording.
        if self.has_run_app.load(Ordering::SeqCst)
            && let left_out @ 1.. = self.network.save_recording()?
        {
            let answers = counted(left_out, "answer is", "answers are");
            observer.warn(&format!("the recording is full, and {answers} left out"));
        }
        Ok(())
    }

    /// Adds the findings that a worker has sent.
    pub fn absorb(&self, sent: &serde_json::Value) {
        let findings = Vec::<HostFindings>::deserialize(sent).unwrap_or_default();
        findings.into_iter().for_each(|it| self.network.absorb(it));
    }
}
