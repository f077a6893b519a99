//! Says why a declared activity has no link, and what its owner can do.

use std::collections::{BTreeSet, HashMap};

use anyhow::Result;
use droidlink_analyze::{Analysis, Starter};
use droidlink_apk::App;
use droidlink_crawl::{CrawlRecord, Limit, Settings, Withholding};
use droidlink_model::{Blame, Incident, LinkStatus, MissedActivity, simple_name};
use droidlink_repository::Repository;

use crate::apps::declared_activities;

/// A reason, as `kind` or `kind: detail`, and advice that is the same for all of its kind.
type Explanation = (String, &'static str);

const GO_ON: &str = "run the same command again, or raise --total-time";
const LOGIN_ADVICE: &str = "give a recipe under [login]";

pub fn explain(
    repository: &Repository,
    app: &App,
    analysis: &Analysis,
    settings: &Settings,
) -> Result<Vec<MissedActivity>> {
    let mut facts = Facts {
        app,
        analysis,
        settings,
        linked: BTreeSet::new(),
        unlinked: HashMap::new(),
        record: CrawlRecord::load(repository)?.unwrap_or_default(),
        incidents: repository.incidents()?,
        found: BTreeSet::new(),
        logins: BTreeSet::new(),
        too_deep: BTreeSet::new(),
    };
    for link in repository.each_link() {
        let link = link?;
        let activity = &link.proof.landing.content.activity;
        facts.linked.extend(link.is_verified().then(|| activity.clone()));
        facts.unlinked.insert(activity.clone(), link.status);
    }
    for page in repository.each_page() {
        let page = page?;
        let activity = || page.activity().to_owned();
        facts.found.insert(activity());
        facts.logins.extend(page.snapshot.screen.password.then(activity));
        facts.too_deep.extend((page.depth >= settings.limits.depth).then(activity));
    }
    let missed = declared_activities(app).into_iter().filter(|name| !facts.linked.contains(name));
    let explained = |activity: String| {
        let (reason, advice) =
            facts.observed(&activity).unwrap_or_else(|| facts.inferred(&activity));
        MissedActivity { activity, reason, advice: advice.to_owned() }
    };
    Ok(missed.map(explained).collect())
}

/// What an owner can do about a page that is withheld.
pub fn advice(kind: Withholding) -> &'static str {
    match kind {
        Withholding::Private => "allow it under [publish] if it may be public",
        Withholding::NoPage => "the report shows what the crawl saw",
        Withholding::NotForAll => "open the page by an id, or leave that user out under [verify]",
        Withholding::OtherProcess => "let an intent open the page, or drop android:process",
        Withholding::Unchecked => GO_ON,
    }
}

struct Facts<'a> {
    app: &'a App,
    analysis: &'a Analysis,
    settings: &'a Settings,
    linked: BTreeSet<String>,
    unlinked: HashMap<String, LinkStatus>,
    record: CrawlRecord,
    incidents: Vec<Incident>,
    /// The activities with a page.
    found: BTreeSet<String>,
    /// The activities with a password field that the crawl could not pass.
    logins: BTreeSet<String>,
    /// The activities with a page whose controls the depth kept the crawl from.
    too_deep: BTreeSet<String>,
}

impl Facts<'_> {
    /// Whether the activity has no page of its own, and made way for a login.
    fn leads_to_login(&self, name: &str) -> bool {
        !self.unlinked.contains_key(name)
            && self
                .record
                .transitions
                .iter()
                .any(|edge| edge.from == name && self.logins.contains(&edge.to))
    }

    /// From what the crawl saw of the activity.
    fn observed(&self, name: &str) -> Option<Explanation> {
        let fault =
            self.incidents.iter().find(|incident| incident.fault.activity.as_deref() == Some(name));
        let was_passed =
            self.record.transitions.iter().any(|edge| edge.to == name || edge.from == name);
        Some(match (self.unlinked.get(name), fault) {
            _ if !self.settings.publishing.selects(name) => {
                ("excluded".to_owned(), "select it under [publish], or with --select")
            }
            (Some(LinkStatus::Withheld { reason }), _) => {
                let kind = Withholding::of(reason);
                let heading = match kind {
                    Withholding::Private => "private",
                    Withholding::NoPage => "no page",
                    Withholding::NotForAll => "not right for every user",
                    Withholding::OtherProcess => "another process",
                    Withholding::Unchecked => "not verified in time",
                };
                (format!("{heading}: {reason}"), advice(kind))
            }
            (Some(LinkStatus::Failed { reason }), _) => {
                (format!("does not land: {reason}"), "the report shows the paths that were tried")
            }
            _ if self.record.waiting > 0 && self.found.contains(name) => {
                ("not verified in time".to_owned(), GO_ON)
            }
            (_, Some(Incident { fault, .. })) if fault.blame() == Blame::DroidLink => {
                (format!("our fault: {}", fault.message), "please report it; --device gets past it")
            }
            (_, Some(incident)) => (
                format!("crash: {}", incident.fault.message),
                "the report has the steps and the stack trace",
            ),
            _ if self.record.introduces_with(name) => {
                ("introduction".to_owned(), "only new users see it, and links wait behind it")
            }
            _ if self.leads_to_login(name) => ("login".to_owned(), LOGIN_ADVICE),
            _ if was_passed => {
                ("passes through".to_owned(), "it closes by itself, so it has no page to link")
            }
            _ => return None,
        })
    }

    /// From the code and the manifest, for an activity that the crawl never saw.
    fn inferred(&self, name: &str) -> Explanation {
        let sources: BTreeSet<&str> = (self.analysis.transitions.iter())
            .filter(|edge| edge.to == name && edge.from != name)
            .map(|edge| edge.from.as_str())
            .collect();
        let from =
            sources.iter().map(|source| simple_name(source)).take(3).collect::<Vec<_>>().join(", ");
        let starters = self.analysis.activity(name).map(|activity| &activity.starters);
        let event = starters.into_iter().flatten().map(describe).max();
        let is_gate = |source: &&str| self.logins.contains(*source) || self.leads_to_login(source);
        let was_reached = sources.iter().any(|source| self.linked.contains(*source));

        if self.app.manifest().component(name).is_some_and(|component| !component.enabled) {
            ("disabled".to_owned(), "the manifest disables it")
        } else if sources.iter().any(is_gate) && !was_reached {
            (format!("login: it opens from {from}"), LOGIN_ADVICE)
        } else if self.record.limits_met.contains(&Limit::Time) {
            ("not reached in time".to_owned(), "run the same command again, or give it more time")
        } else if self.record.limits_met.contains(&Limit::Depth) && !was_reached
            || sources.iter().any(|source| self.too_deep.contains(*source))
        {
            ("beyond the depth".to_owned(), "raise --depth")
        } else if was_reached {
            let advice = "it may need data, an input or a control that was not tapped: see [inputs] and crawl.allow";
            (format!("not triggered: the code of {from} opens it"), advice)
        } else if !sources.is_empty() {
            (
                format!("behind a missed screen: it opens from {from}"),
                "it follows once the screen before it is reached",
            )
        } else if let Some(event) = event {
            (
                format!("system event: {event}"),
                "no screen of the app leads to it; add a way in if it should have a link",
            )
        } else {
            ("no way in".to_owned(), "nothing was found that starts it; it may be unused")
        }
    }
}

fn describe(starter: &Starter) -> String {
    match starter {
        Starter::Launcher => "another icon on the home screen starts it".to_owned(),
        Starter::OtherApps => "other apps start it".to_owned(),
        Starter::Shortcut => "the app's shortcut starts it".to_owned(),
        Starter::WidgetSetup => "setting up a widget starts it".to_owned(),
        Starter::Notification(class) => {
            format!("the notification or widget of {} starts it", simple_name(class))
        }
        Starter::Service(class) | Starter::Receiver(class) | Starter::Application(class) => {
            format!("the code of {} starts it", simple_name(class))
        }
    }
}
