//! `worker`: carries out the tasks of a PostgreSQL repository's apps until it is told to stop.

use std::io::{Write, stdout};
use std::num::NonZeroUsize;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use anyhow::{Context, Result};
use droidlink_pipeline::Observer;
use droidlink_pipeline::options::Running;
use droidlink_pipeline::sharing::{self, Worker};
use droidlink_pipeline::text::counted;
use droidlink_queue::VERSION;
use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::iterator::Signals;

use crate::arguments::Working;
use crate::terminal::Terminal;

pub fn work(asked: Working, terminal: &Terminal) -> Result<()> {
    let address = asked.sharing.address()?.context(
        "a worker needs a PostgreSQL repository: add --repository URL, or set DROIDLINK_REPOSITORY",
    )?;
    let running = Running {
        jobs: asked.jobs.map(NonZeroUsize::get),
        trust_app: asked.trust_app,
        verbose: asked.verbose,
        ..Running::default()
    };
    let working = sharing::Working { running, allowed_hosts: asked.allow_host, lease: asked.lease };
    let worker = Worker::connect(&address, working, terminal.observer())?;
    let jobs = counted(worker.jobs, "job", "jobs");

    let mut signals = Signals::new([SIGINT, SIGTERM])?;
    let crew = worker.start()?;
    writeln!(stdout(), "Worker {}, version {VERSION}, has {jobs} for {address}", crew.name()).ok();

    signals.forever().next();
    // A second signal does not wait for the operations under way.
    for signal in [SIGINT, SIGTERM] {
        signal_hook::flag::register_conditional_default(signal, Arc::new(AtomicBool::new(true)))?;
    }
    terminal.status("Handing back the tasks under way");
    drop(crew);
    Ok(())
}
