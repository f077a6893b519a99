//! The network's findings in words, each with what to do.

use droidlink_network::{HostFindings, Occurrences, Trouble};
use droidlink_web::{NetworkNote, NetworkReport};

use crate::text::{counted, one_line};

/// The gravest first.
pub fn report(findings: &[HostFindings]) -> NetworkReport {
    let mut troubles: Vec<_> =
        findings.iter().flat_map(|host| host.troubles.iter().map(move |it| (host, it))).collect();
    troubles.sort_by_key(|(_, (trouble, seen))| (**trouble, std::cmp::Reverse(seen.count)));
    let notes =
        troubles.into_iter().map(|(host, (trouble, seen))| note(&host.host, *trouble, seen));
    NetworkReport {
        requests: findings.iter().map(|host| host.requests).sum(),
        sent: findings.iter().map(|host| host.sent).sum(),
        notes: notes.collect(),
    }
}

fn note(host: &str, trouble: Trouble, seen: &Occurrences) -> NetworkNote {
    let allow = format!("if the app needs it, add --allow-host {host}");
    let (what, advice) = match trouble {
        Trouble::Certificate => (
            "its certificate is not trusted",
            "name a private authority or a self-signed certificate with --ca-file FILE, \
             or mend the server's",
        ),
        Trouble::Tls => {
            ("TLS failed", "the server must speak TLS 1.2 or 1.3; map a plain one with http://")
        }
        Trouble::Unreachable => (
            "no answer",
            "see that the server is up, and that --map-host and HTTPS_PROXY are right; \
             then run again",
        ),
        Trouble::ServerError => ("the server failed", "look at its log, and run again"),
        Trouble::Throttled => {
            ("too many requests", "lower network.requests_per_second, and run again")
        }
        Trouble::NotRecorded => ("not in the recording", "make a new one with --record"),
        Trouble::PinsUnmet => (
            "the app refuses DroidLink's certificate",
            "a plain server or a replay needs a build of the app without pins",
        ),
        Trouble::Denied => {
            ("access denied", "check the app's API key, and [login] in droidlink.toml")
        }
        Trouble::Private => ("refused, since a wildcard allows no private address", &*allow),
        Trouble::Refused => ("refused", &*allow),
        Trouble::PassedThrough => (
            "passed through",
            "its answers are not cached, recorded or checked for errors; \
             a build without pins spares the server",
        ),
        Trouble::Flaky => ("failed, but answered when asked again", "nothing was lost"),
    };
    let times = counted(seen.count as usize, "time", "times");
    let detail = if seen.detail.is_empty() { String::new() } else { format!(": {}", seen.detail) };
    let what = one_line(&format!("{what} ({times}{detail})"));
    NetworkNote { host: host.to_owned(), what, advice: advice.to_owned() }
}
