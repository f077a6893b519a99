//! Says whose a failure is: the user's, the app's or ours.

use std::error::Error;

use droidlink_device::Outcome;
use droidlink_model::{Blame, Fault, Snapshot};

/// Why a start has left no screen.
#[derive(Debug, thiserror::Error)]
pub enum NoScreen {
    #[error("{}\n{}", .0.describe(), .0.stack)]
    Fault(Fault),
    /// The app does not take the URL.
    #[error("{0}")]
    Missed(String),
    #[error("the app showed no screen")]
    Closed,
}

/// The screen, or why there is none.
pub fn shown(outcome: Outcome) -> Result<Snapshot, NoScreen> {
    match (outcome.snapshot, outcome.fault, outcome.missed) {
        (_, Some(fault), _) => Err(NoScreen::Fault(fault)),
        (Some(screen), ..) => Ok(screen),
        (None, None, Some(reason)) => Err(NoScreen::Missed(reason)),
        (None, None, None) => Err(NoScreen::Closed),
    }
}

/// The first of the error's causes that knows decides. What has no type of its own is a refusal
/// of the user's input, or a failure of their machine.
pub fn blame(error: &anyhow::Error) -> Blame {
    error.chain().find_map(blame_of_cause).unwrap_or(Blame::User)
}

fn blame_of_cause(cause: &(dyn Error + 'static)) -> Option<Blame> {
    use droidlink_apk::Error as Apk;
    use droidlink_package::Error as Package;

    if let Some(error) = cause.downcast_ref::<droidlink_crawl::Error>() {
        error.blame()
    } else if let Some(error) = cause.downcast_ref::<droidlink_device::Error>() {
        Some(error.blame())
    } else if let Some(no_screen) = cause.downcast_ref() {
        Some(match no_screen {
            NoScreen::Fault(fault) => fault.blame(),
            NoScreen::Missed(_) => Blame::User,
            NoScreen::Closed => Blame::App,
        })
    } else if let Some(droidlink_web::Error::Template(_)) = cause.downcast_ref() {
        Some(Blame::DroidLink)
    } else {
        let is_the_apps =
            matches!(cause.downcast_ref(), Some(droidlink_translate::Error::Dex { .. }))
                || matches!(
                    cause.downcast_ref(),
                    Some(
                        Package::Unlinkable { .. }
                            | Package::App(Apk::Damaged { .. } | Apk::TooLarge { .. })
                    )
                );
        is_the_apps.then_some(Blame::App)
    }
}

#[cfg(test)]
mod tests {
    use anyhow::anyhow;
    use droidlink_crawl::Error as Crawl;
    use droidlink_device::Error as Device;

    use super::*;

    fn crash(message: &str) -> anyhow::Error {
        let fault = Some(Fault { message: message.to_owned(), ..Fault::default() });
        shown(Outcome { fault, ..Outcome::default() }).unwrap_err().into()
    }

    #[test]
    fn a_limit_of_the_jvms_is_no_failure_of_the_apps() {
        let ours = crash("java.lang.OutOfMemoryError: Metaspace");
        assert!(ours.to_string().starts_with("DroidLink's simulator failed: "), "{ours}");
        let theirs = crash("java.lang.IllegalStateException: Metaspace");
        assert!(theirs.to_string().starts_with("the app failed: "), "{theirs}");
        assert_eq!([&ours, &theirs].map(blame), [Blame::DroidLink, Blame::App]);
    }

    #[test]
    fn blame_is_found_beneath_contexts_and_other_errors() {
        let unlinkable =
            droidlink_package::Error::Unlinkable { path: "a.apk".into(), reason: String::new() };
        let cases: [(anyhow::Error, _); 5] = [
            (Crawl::Device(Device::Protocol(String::new())).into(), Blame::DroidLink),
            (Crawl::Device(Device::Unavailable(String::new())).into(), Blame::User),
            (Crawl::NoStart(String::new()).into(), Blame::App),
            (Crawl::Package(unlinkable.into()).into(), Blame::App),
            (anyhow!("no such file"), Blame::User),
        ];
        for (error, whose) in cases {
            let error = error.context("while building");
            assert_eq!(blame(&error), whose, "{error:#}");
        }
    }
}
