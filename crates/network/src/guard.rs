//! Decides where each connection of the app may lead.
//!
//! The proxy follows no redirect and obeys no `Host` header, so a request goes nowhere but to the
//! route of its connection. A name is looked up only once it has a route.

use std::collections::HashSet;

use crate::message::{Origin, Route};
use crate::rules::{Rules, Verdict, is_public};
use crate::{Mapping, Result, Settings, Trouble};

pub(crate) struct Guard {
    rules: Rules,
    /// The narrowest first.
    mappings: Vec<Mapping>,
    /// In a replay, the hosts that the recording knows.
    recorded: Option<HashSet<String>>,
}

impl Guard {
    pub fn new(settings: &Settings) -> Result<Self> {
        let mut mappings = settings.mappings.clone();
        mappings.sort_by_key(|mapping| std::cmp::Reverse(mapping.rule.narrowness()));
        let recorded = settings.replay.as_ref().map(|recording| recording.hosts());
        Ok(Self { rules: Rules::parse(&settings.allow_hosts)?, mappings, recorded })
    }

    pub fn is_replaying(&self) -> bool {
        self.recorded.is_some()
    }

    /// `host` is normalized. Without a port, the question is whether any port is allowed.
    pub fn route(&self, host: &str, port: Option<u16>) -> Result<Route, Trouble> {
        let origin = Origin { secure: false, host: host.to_owned(), port: port.unwrap_or(0) };
        let mapping = self.mappings.iter().find(|it| it.rule.judge(host, port) != Verdict::Refused);
        let mapped = mapping.map(|it| (it.server.clone(), it.prefix.clone()));
        let is_recorded = self.recorded.as_ref().is_some_and(|hosts| hosts.contains(host));
        let is_named = mapped.is_some() || is_recorded;
        match if is_named { Verdict::Named } else { self.rules.judge(host, port) } {
            Verdict::Refused => Err(Trouble::Refused),
            Verdict::IfPublic if host.parse().is_ok_and(|it| !is_public(it)) => {
                Err(Trouble::Private)
            }
            verdict => Ok(Route { origin, mapped, verdict }),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_narrowest_mapping_wins_and_its_server_is_not_thereby_allowed() {
        let mappings = ["*.a.example=http://wide", "api.a.example=http://narrow:81"];
        let mappings = mappings.map(|it| it.parse().unwrap()).into();
        let guard = Guard::new(&Settings { mappings, ..Settings::default() }).unwrap();
        let server = |host| guard.route(host, Some(443)).map(|route| route.server().to_string());
        assert_eq!(server("api.a.example").unwrap(), "http://narrow:81");
        assert_eq!(server("img.a.example").unwrap(), "http://wide");
        assert_eq!(server("narrow"), Err(Trouble::Refused));
    }

    #[test]
    fn a_wildcard_opens_no_private_address() {
        let settings = Settings { allow_hosts: vec!["*".to_owned()], ..Settings::default() };
        let guard = Guard::new(&settings).unwrap();
        for address in ["127.0.0.1", "10.0.0.1", "::1"] {
            assert_eq!(guard.route(address, Some(80)).err(), Some(Trouble::Private));
        }
    }
}
