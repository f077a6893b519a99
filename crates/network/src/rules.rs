//! Which hosts an app may reach.

use std::net::{IpAddr, Ipv4Addr};

use crate::error::{Error, Result};

/// The user's list of allowed hosts.
pub(crate) struct Rules(Vec<Rule>);

/// `HOST`, `HOST:PORT`, `*.DOMAIN` or `*`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Rule {
    hosts: Hosts,
    port: Option<u16>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
enum Hosts {
    Any,
    /// Holds the domain with a dot before it.
    Under(String),
    Named(String),
}

/// How far a host is allowed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Verdict {
    Refused,
    /// By a wildcard, which must not open the user's own machine or network.
    IfPublic,
    Named,
}

impl Rules {
    pub fn parse(patterns: &[String]) -> Result<Self> {
        let rules = patterns.iter().map(|it| Rule::parse(it).ok_or(Error::HostPattern(it.clone())));
        rules.collect::<Result<_>>().map(Self)
    }

    /// `host` is normalized. Without a port, the question is whether any port is allowed.
    pub fn judge(&self, host: &str, port: Option<u16>) -> Verdict {
        self.0.iter().map(|rule| rule.judge(host, port)).max().unwrap_or(Verdict::Refused)
    }
}

impl Rule {
    pub fn judge(&self, host: &str, port: Option<u16>) -> Verdict {
        if self.port.is_some() && port.is_some() && self.port != port {
            return Verdict::Refused;
        }
        match &self.hosts {
            Hosts::Named(name) if name == host => Verdict::Named,
            Hosts::Under(domain) if host.ends_with(domain) => Verdict::IfPublic,
            Hosts::Any => Verdict::IfPublic,
            Hosts::Named(_) | Hosts::Under(_) => Verdict::Refused,
        }
    }

    /// Of two rules that match a host, the narrower has the greater.
    pub fn narrowness(&self) -> (usize, bool) {
        let of_hosts = match &self.hosts {
            Hosts::Any => 0,
            Hosts::Under(domain) => domain.len(),
            Hosts::Named(_) => usize::MAX,
        };
        (of_hosts, self.port.is_some())
    }

    pub fn parse(pattern: &str) -> Option<Self> {
        let (host, port) = match pattern.rsplit_once(':') {
            Some((host, port)) if !host.contains(':') || host.ends_with(']') => {
                (host, Some(port.parse().ok()?))
            }
            _ => (pattern, None),
        };
        let hosts = match host.strip_prefix("*.") {
            Some(domain) => Hosts::Under(format!(".{}", normalize(domain)?)),
            None if host == "*" => Hosts::Any,
            None => Hosts::Named(normalize(host)?),
        };
        Some(Self { hosts, port })
    }
}

/// The one spelling of a host name or address, or `None` if it is neither.
pub(crate) fn normalize(host: &str) -> Option<String> {
    let bare = host.strip_prefix('[').and_then(|it| it.strip_suffix(']')).unwrap_or(host);
    if let Ok(address) = bare.parse::<IpAddr>() {
        return Some(address.to_canonical().to_string());
    }
    let name = host.strip_suffix('.').unwrap_or(host).to_ascii_lowercase();
    let is_label = |label: &str| {
        !label.is_empty()
            && label.bytes().all(|it| it.is_ascii_alphanumeric() || b"-_".contains(&it))
    };
    (name.len() <= 253 && name.split('.').all(is_label)).then_some(name)
}

/// Whether an address is on the internet, rather than this machine's or a private network's.
pub(crate) fn is_public(address: IpAddr) -> bool {
    match address.to_canonical() {
        IpAddr::V4(address) => is_public_v4(address),
        // Global unicast, less the ranges that tunnel to IPv4.
        IpAddr::V6(address) => {
            matches!(address.segments(), [0x2000..=0x3fff, ..])
                && !matches!(address.segments(), [0x2002, ..] | [0x2001, 0, ..])
        }
    }
}

fn is_public_v4(address: Ipv4Addr) -> bool {
    let reserved = matches!(
        address.octets(),
        [0 | 224.., ..] | [100, 64..=127, ..] | [192, 0, 0, _] | [198, 18 | 19, ..]
    );
    !(reserved || address.is_private() || address.is_loopback() || address.is_link_local())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn rules(patterns: &[&str]) -> Result<Rules> {
        Rules::parse(&patterns.iter().map(|&it| it.to_owned()).collect::<Vec<_>>())
    }

    #[test]
    fn patterns_match_whole_labels_and_their_port() {
        let rules = rules(&["API.example.com", "*.cdn.example", "[::1]:8080"]).unwrap();
        for (host, port, verdict) in [
            ("api.example.com", 443, Verdict::Named),
            ("api.example.com.other.example", 443, Verdict::Refused),
            ("img.cdn.example", 443, Verdict::IfPublic),
            ("notcdn.example", 443, Verdict::Refused),
            ("::1", 8080, Verdict::Named),
            ("::1", 22, Verdict::Refused),
        ] {
            assert_eq!(rules.judge(host, Some(port)), verdict, "{host}:{port}");
        }
    }

    #[test]
    fn what_is_no_host_is_refused_by_name() {
        for pattern in ["https://example.com", "example.com/path", "", "a.*.example", "host:port"] {
            let message = rules(&[pattern]).err().expect(pattern).to_string();
            assert!(message.starts_with(&format!("`{pattern}` is no host")), "{message}");
        }
    }

    #[test]
    fn only_internet_addresses_are_public() {
        let public = |address: &str| is_public(address.parse().unwrap());
        for address in
            ["127.0.0.1", "0.0.0.0", "10.1.2.3", "169.254.1.1", "::ffff:10.0.0.1", "fd00::1"]
        {
            assert!(!public(address), "{address}");
        }
        assert!(public("203.0.113.5") && public("2001:db8::1"));
    }
}
