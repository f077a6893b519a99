//! Progress and messages on standard error.

use std::io::{self, ErrorKind, IsTerminal, Write};
use std::sync::Arc;
use std::time::{Duration, Instant};

use console::style;
use droidlink_crawl::Progress;
use droidlink_model::Blame;
use droidlink_pipeline::Observer;
use droidlink_pipeline::failure::blame;
use droidlink_pipeline::text::{one_line, printable};
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use parking_lot::Mutex;

/// How often a log file gets a line, where a terminal has a moving bar.
const LOG_EVERY: Duration = Duration::from_secs(10);

/// Follows each failure of ours.
pub const PLEASE_REPORT: &str = concat!(
    "this is a fault of DroidLink ",
    env!("CARGO_PKG_VERSION"),
    "; please report it, with this output and that of `droidlink doctor`"
);

#[derive(Clone)]
pub struct Terminal {
    quiet: bool,
    shown: Arc<Mutex<Shown>>,
}

struct Shown {
    stage: String,
    bar: Option<ProgressBar>,
    logged: Instant,
}

impl Terminal {
    pub fn new(quiet: bool) -> Self {
        let shown = Shown { stage: String::new(), bar: None, logged: Instant::now() };
        Self { quiet, shown: Arc::new(Mutex::new(shown)) }
    }

    pub fn observer(&self) -> Arc<dyn Observer> {
        Arc::new(self.clone())
    }

    fn show(&self, stage: &str, done: u64, total: u64, detail: &str) {
        if self.quiet {
            return;
        }
        let (stage, detail) = (one_line(stage), one_line(detail));
        let mut shown = self.shown.lock();
        let is_new = shown.stage != stage;
        if io::stderr().is_terminal() {
            if is_new {
                shown.bar.take().inspect(ProgressBar::finish_and_clear);
            }
            let bar = shown.bar.get_or_insert_with(|| new_bar(&stage, total > 0));
            bar.set_length(total);
            bar.set_position(done);
            bar.set_message(detail);
        } else if is_new || shown.logged.elapsed() >= LOG_EVERY {
            let count = if total > 0 { format!(" {done}/{total}") } else { String::new() };
            let _ = writeln!(io::stderr(), "{}", format!("{stage}{count} {detail}").trim_end());
            shown.logged = Instant::now();
        }
        shown.stage = stage;
    }

    /// Takes the bar away, before other output.
    pub fn clear(&self) {
        let mut shown = self.shown.lock();
        shown.bar.take().inspect(ProgressBar::finish_and_clear);
        shown.stage.clear();
    }

    pub fn error(&self, error: &anyhow::Error) {
        let mut message = error.to_string();
        for cause in error.chain().skip(1).map(ToString::to_string) {
            if !message.contains(&cause) {
                message = format!("{message}: {cause}");
            }
        }
        let label = style("error:").for_stderr().red().bold();
        let _ = writeln!(io::stderr(), "{label} {}", printable(&message));
        if blame(error) == Blame::DroidLink {
            ask_for_report();
        }
    }
}

pub fn ask_for_report() {
    let _ = writeln!(io::stderr(), "{} {PLEASE_REPORT}", style("note:").for_stderr().bold());
}

impl Observer for Terminal {
    fn progress(&self, progress: Progress) {
        self.show(progress.stage, progress.done, progress.total, &progress.detail);
    }

    fn status(&self, stage: &str) {
        self.show(stage, 0, 0, "");
    }

    fn warn(&self, message: &str) {
        self.clear();
        let label = style("warning:").for_stderr().yellow().bold();
        let _ = writeln!(io::stderr(), "{label} {}", printable(message));
    }
}

/// Standard output for a command whose exit code is a verdict, which a reader that leaves early,
/// such as `head`, must not turn into success.
pub struct Verdict;

impl Write for Verdict {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        unless_closed(io::stdout().write(bytes), bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        unless_closed(io::stdout().flush(), ())
    }
}

fn unless_closed<T>(result: io::Result<T>, instead: T) -> io::Result<T> {
    match result {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(instead),
        other => other,
    }
}

fn new_bar(stage: &str, has_length: bool) -> ProgressBar {
    let template = if has_length {
        "{prefix:>10.bold} {bar:24.cyan/dim} {pos}/{len} {elapsed:.dim} {wide_msg}"
    } else {
        "{prefix:>10.bold} {spinner:.cyan} {elapsed:.dim} {wide_msg}"
    };
    let style = ProgressStyle::with_template(template).expect("the templates are valid");
    let bar = ProgressBar::with_draw_target(None, ProgressDrawTarget::stderr())
        .with_style(style.progress_chars("━╸─"))
        .with_prefix(stage.to_owned());
    bar.enable_steady_tick(Duration::from_millis(120));
    bar
}
