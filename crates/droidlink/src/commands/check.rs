//! `check`.

use std::io::Write;
use std::path::PathBuf;

use anyhow::Result;
use droidlink_model::AppInfo;
use droidlink_pipeline::Setup;
use droidlink_pipeline::check::{Case, check};
use droidlink_pipeline::files::write_file;
use droidlink_pipeline::text::{counted, one_line};
use quick_xml::Writer;
use quick_xml::events::{BytesDecl, BytesText, Event};

use crate::arguments::Store;
use crate::ending::Ending;
use crate::terminal::{Terminal, Verdict};

pub struct Check {
    pub store: Store,
    pub app: PathBuf,
    pub junit: Option<PathBuf>,
    pub json: bool,
}

impl Check {
    pub fn run(self, setup: &Setup, terminal: &Terminal) -> Result<Ending> {
        let dir = self.store.read()?;
        let cases = check(&dir, &self.app, setup)?;
        terminal.clear();
        let (info, shown) = (dir.app()?, dir.path.display());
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
            let templates = cases.iter().filter(|case| case.template).count();
            let all = counted(cases.len() - templates, "link", "links");
            writeln!(
                out,
                "{} of {all} land; the results are in {}",
                landing(false),
                junit.display()
            )?;
            if templates > 0 {
                let all = counted(templates, "template", "templates");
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

fn write_junit(out: impl Write, app: &AppInfo, results: &[Case]) -> std::io::Result<()> {
    // XML 1.0 has no way to write these two, nor control characters.
    let text = |text: &str| one_line(text).replace(['\u{FFFE}', '\u{FFFF}'], "\u{FFFD}");
    let write_case = |xml: &mut Writer<_>, checked: &Case| {
        let case = xml.create_element("testcase").with_attributes([
            ("classname", checked.activity.as_str()),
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
