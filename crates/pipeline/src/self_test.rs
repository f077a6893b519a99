//! Links a small app of our own on a device, and opens its links there.

use std::sync::Arc;
use std::time::Instant;

use anyhow::{Context, Result, bail, ensure};
use droidlink_adb::Handset;
use droidlink_crawl::Devices;
use droidlink_device::Start;
use droidlink_model::{Link, LinkStatus};
use droidlink_package::Signing;
use droidlink_scratch::Scratch;
use droidlink_toolchain::Toolchain;

use crate::apps::import;
use crate::config::Config;
use crate::devices::{Finding, Fleet};
use crate::failure::shown;
use crate::job::{Job, Linking};
use crate::observer::Observer;
use crate::options::{Crawling, Running, Target, Templating};
use crate::setup::Setup;

const NAME: &str = "Self-test";
/// Each page of `android/selftest`, what it tries, and the sentence that it alone shows.
const PAGES: [(&str, &str, &str); 5] = [
    ("Home", "the launch", "DroidLink is trying this device."),
    ("Mars", "an intent", "Mars is a planet."),
    ("Venus", "an intent", "Venus is a planet."),
    ("Nile", "a tap", "Nile is a river."),
    ("Volga", "a tap", "Volga is a river."),
];

/// A line for each page, then one that sums up. None holds the owner's settings or data.
pub fn run(handset: &Handset, observer: &Arc<dyn Observer>) -> Vec<Finding> {
    let running = Running { device: vec![handset.serial().to_owned()], ..Running::default() };
    let (mut findings, began) = (Vec::new(), Instant::now());
    let outcome = Setup::run(Config::default(), running, None, observer.clone(), |setup| {
        try_pages(setup, &mut findings)
    });
    findings.extend(outcome.err().map(|error| (NAME, Err(format!("{error:#}")))));
    let landed = findings.iter().filter(|(_, finding)| finding.is_ok()).count();
    let summary = format!(
        "{landed} of {} links land, in {} s: DroidLink {} on {}, {}",
        PAGES.len(),
        began.elapsed().as_secs(),
        env!("CARGO_PKG_VERSION"),
        handset.name(),
        handset.system(),
    );
    let has_passed = findings.iter().all(|(_, finding)| finding.is_ok());
    findings.push((NAME, if has_passed { Ok(summary) } else { Err(summary) }));
    findings
}

fn try_pages(setup: &Setup, findings: &mut Vec<Finding>) -> Result<()> {
    let scratch = Scratch::new(&std::env::temp_dir())?;
    let [app, dir] = ["app.apk", "out"].map(|name| scratch.path().join(name));
    droidlink_package::write_self_test_app(&app)?;
    let target = Target { path: app, output: Some(dir.clone()), repository: None };
    let mut job = Job::open(&target, Crawling::default(), setup).context("while preparing")?;
    let (signing, templates) = (Signing::Unsigned, Templating::default());
    let linking = Linking { base_url: None, signing, templates, checklist: None };
    job.build(&linking, false).context("while linking")?;
    let (links, base) = (job.dir.repository.links()?, job.dir.app()?.base());
    let incident = job.dir.repository.incidents()?.pop().map(|it| it.fault.message);
    let linked = dir.join(job.dir.memory()?.linked_app);
    // It holds the device.
    drop(job);

    // The crawl judges a page by what it saw earlier. Here it is judged by what is known of it.
    let toolchain = Arc::new(Toolchain::locate()?);
    let linked = import(&toolchain, &linked, &*setup.observer)?;
    let fleet = Fleet::new(toolchain, setup);
    let mut device = fleet.open(&fleet.add(&linked)).context("while installing")?;
    setup.observer.status("Opening the links");
    for (page, means, sentence) in PAGES {
        let mut open = || {
            let link = published(&links, sentence, incident.as_deref())?;
            let text = shown(device.start(Start::Fresh, Some(&base.url(&link.id)))?)?.text();
            ensure!(text.contains(sentence), "its link shows {text:?}");
            Ok(())
        };
        let finding = match open() {
            Ok(()) => Ok(format!("{page}, by {means}")),
            Err(error) => Err(format!("{page}, by {means}: {error:#}")),
        };
        findings.push((NAME, finding));
    }
    Ok(())
}

fn published<'a>(links: &'a [Link], sentence: &str, incident: Option<&str>) -> Result<&'a Link> {
    let Some(link) = links.iter().find(|link| link.entry.text.contains(sentence)) else {
        bail!("the crawl did not find it ({})", incident.unwrap_or("the app never failed"));
    };
    match &link.status {
        LinkStatus::Verified { .. } => Ok(link),
        LinkStatus::Failed { reason } | LinkStatus::Withheld { reason } => bail!("{reason}"),
        LinkStatus::Unverified | LinkStatus::Gone => bail!("its link was not verified"),
    }
}
