//! Asks a device whether it has verified an installed app's App Links. Changes nothing.

use crate::{Error, Handset, Result};

/// Android 12, which verifies each host on its own.
const STATE_PER_HOST: u32 = 31;
const GOOD_STATES: [&str; 6] =
    ["verified", "approved", "migrated", "restored", "system_configured", "always"];

/// What a device thinks of an app's web links.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct AppLinks {
    /// The SHA-256 fingerprints that `assetlinks.json` must list. Told from Android 12 on.
    pub fingerprints: Vec<String>,
    /// Empty if the app asks for no host to be verified.
    pub hosts: Vec<HostState>,
}

/// The verdict on one host.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct HostState {
    /// `None` before Android 12, where one verdict covers all the app's hosts.
    pub host: Option<String>,
    /// In Android's words: `verified`, `none`, `1024` and so on.
    pub state: String,
}

impl HostState {
    /// Whether a tap on a link opens the app without a question.
    pub fn opens_app(&self) -> bool {
        GOOD_STATES.contains(&self.state.as_str())
    }
}

impl Handset {
    /// The state of the App Links of an app that its owner has installed.
    pub fn app_links(&self, package: &str) -> Result<AppLinks> {
        if self.code_path(package)?.is_none() {
            let (serial, package) = (self.serial.clone(), package.to_owned());
            return Err(Error::NotInstalled { serial, package });
        }
        if self.api >= STATE_PER_HOST {
            return Ok(parse(&self.shell(&["pm", "get-app-links", package])?));
        }
        // It fails for an app with no web links.
        let said = self.attempt(&["pm", "get-app-link", "--user", &self.user, package])?;
        let state = said.text.split_whitespace().next().filter(|_| said.succeeded);
        let hosts = state.map(|state| HostState { host: None, state: state.to_owned() });
        Ok(AppLinks { fingerprints: Vec::new(), hosts: hosts.into_iter().collect() })
    }
}

fn parse(printed: &str) -> AppLinks {
    let lines = || printed.lines().map(str::trim);
    let signatures = lines().find_map(|line| line.strip_prefix("Signatures: [")?.strip_suffix(']'));
    let states = lines().skip_while(|line| *line != "Domain verification state:").skip(1);
    AppLinks {
        fingerprints: signatures
            .into_iter()
            .flat_map(|it| it.split(", "))
            .map(Into::into)
            .collect(),
        hosts: states
            .map_while(|line| line.split_once(": "))
            .map(|(host, state)| HostState { host: Some(host.into()), state: state.into() })
            .collect(),
    }
}
