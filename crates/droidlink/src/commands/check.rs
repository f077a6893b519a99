//! `check`.

use std::io::Write;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Result, ensure};
use droidlink_crawl::{Checked, CrawlRecord, check_templates};
use droidlink_model::{AppInfo, BaseUrl, Link, Template};
use droidlink_package::{Options, PROXY_ACTIVITY};
use droidlink_scratch::Scratch;
use droidlink_toolchain::Toolchain;
use quick_xml::Writer;
use quick_xml::events::{BytesDecl, BytesText, Event};
use serde::Serialize;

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
        let mut templates = dir.repository.templates()?;
        templates.retain(Template::is_verified);
        // A linked app is tried as it is; any other gets the published links first.
        let scratch = Scratch::new(&std::env::temp_dir())?;
        if app.manifest().component(PROXY_ACTIVITY).is_none() {
            let (base_url, templates) = (info.base_url.clone(), templates.clone());
            let options = Options { base_url, templates, ..Options::default() };
            let packaged =
                droidlink_package::package(&toolchain, &app, &links, &options, scratch.path())?;
            app = job::import(&toolchain, &packaged.path, terminal)?;
        }
        let (fleet, rules) =
            (Fleet::new(toolchain, &self.running, config, terminal), config.rules()?);
        let record = CrawlRecord::load(&dir.repository)?.unwrap_or_default();
        let (mut workers, build, base) = (fleet.workers(&rules)?, fleet.add(&app), info.base());
        let mut results = droidlink_crawl::check(
            &mut workers,
            (&build, &base),
            (&record, &rules),
            &links.iter().collect::<Vec<_>>(),
            &|progress| terminal.progress(progress),
        )?;
        let stage = ((build.as_str(), &base), (&record, &rules));
        let failures = check_templates(&mut workers, stage.0, stage.1, &templates, &results)?;
        terminal.clear();
        // With its server down, a link has not expired: nothing is known of it.
        if fleet.saw_outage() {
            results.iter_mut().for_each(|checked| checked.has_expired = false);
        }
        let of_links = results.iter().map(|checked| Case::of_link(checked, &base));
        let of_templates = templates.iter().zip(failures).map(|it| Case::of_template(it, &base));
        let cases: Vec<Case> = of_links.chain(of_templates).collect();
        let junit = self.junit.unwrap_or_else(|| dir.path.join("check.xml"));
        write_file(&junit, |file| Ok(write_junit(file, &info, &cases)?))?;
        let broken = cases.iter().filter(|case| case.is_broken()).count();
        let expired = cases.iter().filter(|case| case.expired).count();
        let mut out = Verdict;
        for case @ Case { url, title, reason, .. } in &cases {
            if self.json {
                writeln!(out, "{}", serde_json::to_string(case)?)?;
            } else if let Some(reason) = reason.as_ref().filter(|_| case.is_broken()) {
                writeln!(out, "{url}\n  {}", one_line(&format!("\"{title}\": {reason}")))?;
            }
        }
        if !self.json {
            let landing =
                |template| cases.iter().filter(|it| it.lands && it.template == template).count();
            let all = counted(results.len(), "link", "links");
            writeln!(
                out,
                "{} of {all} land; the results are in {}",
                landing(false),
                junit.display()
            )?;
            if !templates.is_empty() {
                let all = counted(templates.len(), "template", "templates");
                writeln!(out, "{} of {all} open the right pages", landing(true))?;
            }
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

/// How a link or a template fared: one line of `check --json`. Programs depend on these names.
#[derive(Serialize)]
struct Case<'a> {
    url: String,
    title: String,
    lands: bool,
    reason: Option<String>,
    short_lived: bool,
    expired: bool,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    template: bool,
    #[serde(skip)]
    activity: &'a str,
    #[serde(skip)]
    took: Duration,
}

impl<'a> Case<'a> {
    fn of_link(Checked { link, failure, has_expired, took }: &Checked<'a>, base: &BaseUrl) -> Self {
        Self {
            url: base.url(&link.id),
            title: link.entry.title.clone(),
            lands: failure.is_none(),
            reason: failure.clone(),
            short_lived: link.proof.short_lived,
            expired: *has_expired,
            template: false,
            activity: link.id.activity(),
            took: *took,
        }
    }

    fn of_template((template, reason): (&'a Template, Option<String>), base: &BaseUrl) -> Self {
        Self {
            url: template.url(base),
            title: format!("Template of {}", template.form.names().join(", ")),
            lands: reason.is_none(),
            reason,
            short_lived: false,
            expired: false,
            template: true,
            activity: template.id.activity(),
            took: Duration::ZERO,
        }
    }

    fn is_broken(&self) -> bool {
        !self.lands && !self.expired
    }
}

fn write_junit(out: impl Write, app: &AppInfo, results: &[Case]) -> std::io::Result<()> {
    // XML 1.0 has no way to write these two, nor control characters.
    let text = |text: &str| one_line(text).replace(['\u{FFFE}', '\u{FFFF}'], "\u{FFFD}");
    let write_case = |xml: &mut Writer<_>, checked: &Case| {
        let case = xml.create_element("testcase").with_attributes([
            ("classname", checked.activity),
            ("name", &text(&checked.title)),
            ("time", &format!("{:.3}", checked.took.as_secs_f64())),
        ]);
        let Some(failure) = &checked.reason else { return case.write_empty().map(drop) };
        let detail = |xml: &mut Writer<_>| {
            let kind = if checked.expired { "skipped" } else { "failure" };
            let element = xml.create_element(kind).with_attribute(("message", &*text(failure)));
            element.write_text_content(BytesText::new(&checked.url)).map(drop)
        };
        case.write_inner_content(detail).map(drop)
    };
    let failures = results.iter().filter(|checked| checked.is_broken()).count();
    let skipped = results.iter().filter(|checked| checked.expired).count();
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
