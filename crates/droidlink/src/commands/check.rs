//! `check`.

use std::io::Write;
use std::path::PathBuf;
use std::sync::Arc;

use anyhow::{Result, ensure};
use droidlink_crawl::{Checked, CrawlRecord};
use droidlink_model::{AppInfo, Link};
use droidlink_package::{Options, PROXY_ACTIVITY};
use droidlink_scratch::Scratch;
use droidlink_toolchain::Toolchain;
use quick_xml::Writer;
use quick_xml::events::{BytesDecl, BytesText, Event};

use crate::arguments::{Running, Store};
use crate::config::Config;
use crate::devices::Fleet;
use crate::terminal::{Terminal, Verdict, counted, one_line};
use crate::workdir::{Workdir, write_file};
use crate::{Ending, job};

pub struct Check {
    pub store: Store,
    pub app: PathBuf,
    pub junit: Option<PathBuf>,
    pub json: bool,
    pub running: Running,
}

impl Check {
    pub fn run(self, config: &Config, terminal: &Terminal) -> Result<Ending> {
        let dir = Workdir::of(&self.store)?;
        let (info, toolchain) = (dir.app()?, Arc::new(Toolchain::locate()?));
        let mut app = job::import(&toolchain, &self.app, terminal)?;
        let (given, shown) = (app.manifest().package.clone(), dir.path.display());
        ensure!(
            given == info.package,
            "{shown} holds the links of {}, not of {given}",
            info.package
        );
        let mut links = dir.repository.links()?;
        links.retain(Link::is_verified);
        ensure!(!links.is_empty(), "{shown} has no published links to check");
        // A linked app is tried as it is; any other gets the published links first.
        let scratch = Scratch::new(&std::env::temp_dir())?;
        if app.manifest().component(PROXY_ACTIVITY).is_none() {
            let options = Options { base_url: info.base_url.clone(), ..Options::default() };
            let packaged =
                droidlink_package::package(&toolchain, &app, &links, &options, scratch.path())?;
            app = job::import(&toolchain, &packaged.path, terminal)?;
        }
        let (fleet, rules) =
            (Fleet::new(toolchain, &self.running, config, terminal), config.rules()?);
        let record = CrawlRecord::load(&dir.repository)?.unwrap_or_default();
        let mut results = droidlink_crawl::check(
            &mut fleet.workers(&rules)?,
            (&fleet.add(&app), &info.base()),
            (&record, &rules),
            &links.iter().collect::<Vec<_>>(),
            &|progress| terminal.progress(progress),
        )?;
        terminal.clear();
        // With its server down, a link has not expired: nothing is known of it.
        if fleet.saw_outage() {
            results.iter_mut().for_each(|checked| checked.has_expired = false);
        }
        let junit = self.junit.unwrap_or_else(|| dir.path.join("check.xml"));
        write_file(&junit, |file| Ok(write_junit(file, &info, &results)?))?;
        let broken = results.iter().filter(|checked| checked.is_broken()).count();
        let expired = results.iter().filter(|checked| checked.has_expired).count();
        let mut out = Verdict;
        for Checked { link, failure, has_expired, .. } in &results {
            let (url, title) = (info.base().url(&link.id), &link.entry.title);
            if self.json {
                let line = serde_json::json!({
                    "url": url,
                    "title": title,
                    "lands": failure.is_none(),
                    "reason": failure,
                    "short_lived": link.proof.short_lived,
                    "expired": has_expired,
                });
                writeln!(out, "{line}")?;
            } else if let Some(failure) = failure.as_ref().filter(|_| !has_expired) {
                writeln!(out, "{url}\n  {}", one_line(&format!("\"{title}\": {failure}")))?;
            }
        }
        if !self.json {
            let (landing, all) =
                (results.len() - broken - expired, counted(results.len(), "link", "links"));
            writeln!(out, "{landing} of {all} land; the results are in {}", junit.display())?;
            if expired > 0 {
                let links = counted(expired, "short-lived link has", "short-lived links have");
                writeln!(out, "{links} expired; the next crawl retires such links")?;
            }
            if broken > 0 {
                // A linked app is no input for a build.
                let is_linked = self.app.starts_with(&self.store.dir);
                let input =
                    if is_linked { String::new() } else { format!("{} -o ", self.app.display()) };
                writeln!(
                    out,
                    "`droidlink build {input}{shown}` finds new paths and keeps the URLs"
                )?;
            }
        }
        Ok(if broken == 0 { Ending::Success } else { Ending::Findings })
    }
}

fn write_junit(out: impl Write, app: &AppInfo, results: &[Checked]) -> std::io::Result<()> {
    // XML 1.0 has no way to write these two, nor control characters.
    let text = |text: &str| one_line(text).replace(['\u{FFFE}', '\u{FFFF}'], "\u{FFFD}");
    let write_case = |xml: &mut Writer<_>, checked: &Checked| {
        let link = checked.link;
        let case = xml.create_element("testcase").with_attributes([
            ("classname", link.id.activity()),
            ("name", &text(&link.entry.title)),
            ("time", &format!("{:.3}", checked.took.as_secs_f64())),
        ]);
        let Some(failure) = &checked.failure else { return case.write_empty().map(drop) };
        let detail = |xml: &mut Writer<_>| {
            let kind = if checked.has_expired { "skipped" } else { "failure" };
            let element = xml.create_element(kind).with_attribute(("message", &*text(failure)));
            element.write_text_content(BytesText::new(&app.base().url(&link.id))).map(drop)
        };
        case.write_inner_content(detail).map(drop)
    };
    let failures = results.iter().filter(|checked| checked.is_broken()).count();
    let skipped = results.iter().filter(|checked| checked.has_expired).count();
    let mut xml = Writer::new_with_indent(std::io::BufWriter::new(out), b' ', 2);
    xml.write_event(Event::Decl(BytesDecl::new("1.0", Some("UTF-8"), None)))?;
    xml.create_element("testsuite")
        .with_attribute(("name", &*text(&app.package)))
        .with_attributes([
            ("tests", &*results.len().to_string()),
            ("failures", &*failures.to_string()),
            ("skipped", &*skipped.to_string()),
        ])
        .write_inner_content(|xml| {
            results.iter().try_for_each(|checked| write_case(xml, checked))
        })?;
    xml.into_inner().flush()
}
