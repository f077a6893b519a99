//! What a run tells its user at the end.

use std::collections::{BTreeMap, BTreeSet};
use std::io::Write;
use std::path::Path;

use anyhow::Result;
use console::style;
use droidlink_crawl::{CrawlRecord, Limit, NOT_ASKED_FOR, TemplateChoice, Withholding};
use droidlink_model::{
    Blame, FaultKind, Incident, Link, LinkStatus, MissedActivity, PageStatus, shorten, simple_name,
};
use droidlink_pipeline::job::advice;
use droidlink_pipeline::text::{counted, one_line};
use droidlink_pipeline::workdir::Workdir;
use droidlink_repository::MISSED;
use droidlink_simulator::RequestedHost;
use droidlink_web::NetworkReport;

use crate::terminal::PLEASE_REPORT;

/// Lines of one kind; the report has the rest.
const MOST_LINES: usize = 8;
/// The deepest of this many links is suggested as one to open.
const EXAMPLES_SEEN: usize = 1000;

pub struct Summary<'a, W> {
    pub out: W,
    pub dir: &'a Workdir,
}

impl<W: Write> Summary<'_, W> {
    /// What the crawl found, and what held it back.
    pub fn crawl(&mut self, hosts: &[RequestedHost]) -> Result<()> {
        let (app, repository) = (self.dir.app()?, &self.dir.repository);
        let record = CrawlRecord::load(repository)?.unwrap_or_default();
        let (mut pages, mut activities, mut lost) = (0, BTreeSet::new(), Vec::new());
        for page in repository.each_page() {
            let page = page?;
            pages += usize::from(!matches!(page.status, PageStatus::Duplicate { .. }));
            activities.insert(page.activity().to_owned());
            if let PageStatus::Lost { reason } = &page.status {
                let label = shorten(&page.hop.label, 40);
                lost.push(format!("\"{label}\" ({}): {reason}", simple_name(page.activity())));
            }
        }
        writeln!(self.out, "{} ({})", style(one_line(&app.label)).bold(), one_line(&app.package))?;
        let found = format!(
            "{} in {} of {}, {}, in {} s",
            counted(pages, "page", "pages"),
            activities.len(),
            counted(app.activities.len(), "activity", "activities"),
            counted(record.transitions.len(), "transition", "transitions"),
            record.elapsed_ms.div_ceil(1000),
        );
        self.section("Found", [found])?;
        self.section("Stopped", record.limits_met.iter().map(|limit| explain(*limit).to_owned()))?;
        let (ours, the_apps): (Vec<_>, Vec<_>) = (repository.incidents()?.into_iter())
            .partition(|incident| incident.fault.blame() == Blame::DroidLink);
        let describe = |incident: Incident| {
            let verb = match incident.fault.kind {
                FaultKind::Crash => "crash",
                FaultKind::Hang => "hang",
                FaultKind::Exit => "exit",
            };
            let cause =
                incident.steps.last().map_or("launch".to_owned(), |step| step.action.to_string());
            format!("{verb} on {}: {}", shorten(&cause, 40), incident.fault.message)
        };
        self.section("Faults", the_apps.into_iter().map(describe))?;
        let unreadable = record.unreadable.iter().map(|(problem, labels)| {
            let first = shorten(labels.first().map_or("", String::as_str), 30);
            let screens = counted(labels.len(), "screen", "screens");
            format!(
                "DroidLink could not read {screens}, such as the one after \"{first}\": {problem}"
            )
        });
        let ours: Vec<String> = unreadable.chain(ours.into_iter().map(describe)).collect();
        let request = (!ours.is_empty()).then(|| PLEASE_REPORT.to_owned());
        self.section("Our faults", ours)?;
        self.section("", request)?;
        self.section("Set aside", lost)?;
        let avoided: Vec<String> = record.avoided.iter().map(|label| shorten(label, 24)).collect();
        let avoided = format!("may delete, buy, send or sign out: {}", avoided.join(", "));
        self.section("Not tapped", (!record.avoided.is_empty()).then_some(avoided))?;
        let verdict = |host: &RequestedHost| if host.allowed { "allowed" } else { "refused" };
        self.section("Hosts", hosts.iter().map(|host| format!("{} ({})", host.host, verdict(host))))
    }

    /// Why native libraries did not run.
    pub fn stand_ins(&mut self, troubles: Vec<String>) -> Result<()> {
        self.section("Stand-ins", troubles)
    }

    /// What was missed for want of a browser.
    pub fn browser(&mut self, missed: Option<String>) -> Result<()> {
        self.section("No browser", missed)
    }

    /// What the app's requests cost its servers, what went wrong, and what to do about it.
    pub fn network(&mut self, report: &NetworkReport) -> Result<()> {
        let (asked, sent) = (counted(report.requests as usize, "request", "requests"), report.sent);
        let traffic = format!("{asked} from the app, {sent} to its servers");
        self.section("Traffic", (report.requests > 0).then_some(traffic))?;
        for (index, note) in report.notes.iter().take(MOST_LINES).enumerate() {
            let label = if index == 0 { "Network" } else { "" };
            self.line(label, &format!("{}: {}", note.host, note.what))?;
            writeln!(self.out, "{:13}{}", "", style(one_line(&note.advice)).dim())?;
        }
        let more = report.notes.len().saturating_sub(MOST_LINES);
        self.section("", (more > 0).then(|| format!("and {more} more")))
    }

    /// Which pages got links, and why the others did not. Returns how many did.
    pub fn links(&mut self) -> Result<usize> {
        let (mut verified, mut failed, mut gone) = (0, Vec::new(), Vec::new());
        let mut withheld = BTreeMap::<String, usize>::new();
        let (mut not_for_all, mut short_lived, mut frozen, mut supplied) = (Vec::new(), 0, 0, 0);
        for link in self.dir.repository.each_link() {
            let link = &link?;
            match &link.status {
                LinkStatus::Failed { reason } => failed.push(format!("{}: {reason}", name(link))),
                LinkStatus::Withheld { reason }
                    if Withholding::of(reason) == Withholding::NotForAll =>
                {
                    not_for_all.push(format!("{}: {reason}", name(link)));
                }
                LinkStatus::Withheld { reason } => {
                    *withheld.entry(reason.clone()).or_default() += 1
                }
                LinkStatus::Gone => gone.push(name(link)),
                LinkStatus::Verified { .. } => {
                    verified += 1;
                    supplied += usize::from(link.proof.supplied.is_some());
                    short_lived += usize::from(link.proof.short_lived);
                    frozen += usize::from(link.proof.frozen);
                }
                LinkStatus::Unverified => {}
            }
        }
        let withheld_count = withheld.values().sum::<usize>() + not_for_all.len();
        let others = [(failed.len(), "failed"), (withheld_count, "withheld"), (gone.len(), "gone")];
        let others = others
            .iter()
            .filter(|(count, _)| *count > 0)
            .map(|(count, what)| format!(", {count} {what}"));
        self.section("Links", [format!("{verified} verified{}", others.collect::<String>())])?;
        let caveats = [
            (supplied, "supplied: they are items of your files that no crawl met"),
            (short_lived, "short-lived: they land only while their items are listed"),
            (frozen, "frozen: they carry copies of their items, which do not follow the server"),
        ];
        let caveats = caveats.iter().filter(|(count, _)| *count > 0);
        self.section("Of those", caveats.map(|(count, what)| format!("{count} {what}")))?;
        let waiting = CrawlRecord::load(&self.dir.repository)?.map_or(0, |record| record.waiting);
        let pages = counted(waiting, "page", "pages");
        let goes_on = format!(
            "{pages} at the end of the total time; the same command goes on, or else give it more"
        );
        self.section("Waiting", (waiting > 0).then_some(goes_on))?;
        self.section("Failed", failed)?;
        let withheld = withheld.iter().map(|(reason, count)| {
            let pages = counted(*count, "page", "pages");
            match Withholding::of(reason) {
                Withholding::Private => {
                    format!("{pages}: {reason}; see [publish] in droidlink.toml")
                }
                Withholding::NoPage => {
                    format!("{}: {reason}", counted(*count, "screen", "screens"))
                }
                kind => format!("{pages}: {reason}; {}", advice(kind)),
            }
        });
        self.section("Withheld", withheld)?;
        let remedy = (!not_for_all.is_empty()).then(|| advice(Withholding::NotForAll).to_owned());
        self.section("Unsafe", not_for_all)?;
        self.section("", remedy)?;
        self.section("Gone", gone)?;
        self.templates()?;
        self.missed()?;
        Ok(verified)
    }

    /// The templates that are offered, and why others are not.
    fn templates(&mut self) -> Result<()> {
        let (base, memory) = (self.dir.app()?.base(), self.dir.memory()?);
        let templates = self.dir.repository.templates()?;
        for (index, template) in templates.iter().filter(|it| it.is_verified()).enumerate() {
            self.line(if index == 0 { "Templates" } else { "" }, &template.url(&base))?;
            for url in template.own_url.iter() {
                let hosts = self.dir.hosts().join(url.origin().host());
                self.line(
                    "",
                    &format!("{url}, once that host serves what is in {}", hosts.display()),
                )?;
            }
        }
        let refusals = templates.iter().filter_map(|template| match &template.status {
            LinkStatus::Withheld { reason } if reason == NOT_ASKED_FOR => None,
            LinkStatus::Failed { reason } | LinkStatus::Withheld { reason } => {
                Some(format!("{}: {reason}", simple_name(&template.activity)))
            }
            _ => None,
        });
        let is_met = |name: &&String| {
            let mut current = templates.iter().filter(|it| it.status != LinkStatus::Gone);
            current.any(|template| TemplateChoice::covers(name, &template.activity))
        };
        let unmet = memory.templates.activities.iter().filter(|name| !is_met(name));
        let unmet = unmet.map(|name| {
            format!("{name}: no three links differ only in the values of their intents")
        });
        for (index, line) in refusals.chain(unmet).take(MOST_LINES).enumerate() {
            self.line(if index == 0 { "Refused" } else { "" }, &format!("a template for {line}"))?;
        }
        let waiting = counted(memory.unfinished, "template or item", "templates or items");
        let goes_on = format!("{waiting} at the end of the total time; the same command goes on");
        self.section("Waiting", (memory.unfinished > 0).then_some(goes_on))
    }

    /// Names every activity without a link, by reason.
    fn missed(&mut self) -> Result<()> {
        let missed: Vec<MissedActivity> = self.dir.repository.document(MISSED)?.unwrap_or_default();
        let mut by_reason: BTreeMap<(&str, &str), Vec<&str>> = BTreeMap::new();
        for activity in &missed {
            let kind = activity.reason.split(':').next().unwrap_or_default();
            by_reason
                .entry((kind, &activity.advice))
                .or_default()
                .push(simple_name(&activity.activity));
        }
        for (index, ((reason, advice), names)) in by_reason.into_iter().enumerate() {
            let label = if index == 0 { "No link" } else { "" };
            self.line(label, &format!("{reason}: {}", names.join(", ")))?;
            writeln!(self.out, "{:13}{}", "", style(advice).dim())?;
        }
        Ok(())
    }

    /// What was written, and what to do with it.
    pub fn outputs(&mut self, has_site: bool) -> Result<()> {
        let (app, memory) = (self.dir.app()?, self.dir.memory()?);
        let (dir, linked) = (quoted(&self.dir.path), self.dir.path.join(&memory.linked_app));
        let signed = match (memory.used_development_key, memory.signer.is_empty()) {
            (true, _) => "signed with a development key, which cannot update your published app",
            (false, true) => "unsigned",
            (false, false) => "signed with your key",
        };
        let mut wrote = vec![format!("{}, {signed}", linked.display())];
        if has_site {
            wrote.push(format!("{} (public)", self.dir.site().join("index.html").display()));
            wrote.push(format!("{} (private)", self.dir.report().join("index.html").display()));
        }
        self.section("Wrote", wrote)?;
        memory.warnings.iter().try_for_each(|warning| self.line("Note", warning))?;
        let some =
            self.dir.repository.each_link().take(EXAMPLES_SEEN).collect::<Result<Vec<_>, _>>()?;
        let example =
            some.iter().filter(|link| link.is_verified()).max_by_key(|link| link.found_by.len());
        if let Some(link) = example {
            self.line(
                "Next",
                &format!("droidlink open {} '{}'", quoted(&linked), app.base().url(&link.id)),
            )?;
        }
        self.line("", &format!("droidlink {} {dir}", if has_site { "serve" } else { "publish" }))?;
        if app.base_url.is_none() || memory.used_development_key {
            self.line(
                "",
                "to ship, build with --base-url https://YOUR.HOST and --keystore YOUR.jks",
            )?;
        }
        Ok(())
    }

    fn section(&mut self, label: &str, lines: impl IntoIterator<Item = String>) -> Result<()> {
        let lines: Vec<String> = lines.into_iter().collect();
        for (index, line) in lines.iter().take(MOST_LINES).enumerate() {
            self.line(if index == 0 { label } else { "" }, &shorten(line, 180))?;
        }
        if lines.len() > MOST_LINES {
            self.line("", &format!("and {} more", lines.len() - MOST_LINES))?;
        }
        Ok(())
    }

    fn line(&mut self, label: &str, text: &str) -> Result<()> {
        Ok(writeln!(
            self.out,
            "{} {}",
            style(format!("{label:>10}")).green().bold(),
            one_line(text)
        )?)
    }
}

/// A path as it can be pasted into a shell.
fn quoted(path: &Path) -> String {
    shell_words::quote(&path.to_string_lossy()).into_owned()
}

fn name(link: &Link) -> String {
    format!("\"{}\" ({})", shorten(&link.entry.title, 40), simple_name(link.id.activity()))
}

fn explain(limit: Limit) -> &'static str {
    match limit {
        Limit::Time => "at a time limit; the same command goes on from here",
        Limit::Depth => "some pages lie at the greatest depth; --depth goes further",
        Limit::Pages => "at crawl.max_pages",
        Limit::ListRows => "a list is longer than crawl.max_list_rows",
        Limit::Variants => "a screen turns into more pages than crawl.max_variants",
    }
}
