//! Has the app packaged only when what goes into it has changed.

use std::time::Instant;

use droidlink_model::Link;

use super::timetable::Timetable;
use crate::{Error, Progress};

pub type Failure = Box<dyn std::error::Error + Send + Sync>;

/// What went into the last build, if there was one, and its digest.
#[derive(Default)]
pub struct LastBuild<Contents>(Option<(Contents, String)>);

impl<Contents: PartialEq> LastBuild<Contents> {
    /// The digest of a build with `contents`: the last one, or what `package` makes of `links`.
    pub fn with(
        &mut self,
        contents: Contents,
        links: impl FnOnce() -> Vec<Link>,
        package: impl FnOnce(&[Link]) -> Result<String, Failure>,
        (time, progress): (&mut Timetable, &dyn Fn(Progress)),
    ) -> Result<String, Error> {
        if let Some((_, build)) = self.0.as_ref().filter(|(old, _)| *old == contents) {
            return Ok(build.clone());
        }
        let links = links();
        let detail = format!("{} links", links.len());
        progress(Progress { stage: "Packaging", done: 0, total: 0, detail });
        let began = Instant::now();
        let build = package(&links).map_err(Error::Package)?;
        time.note_packaging(began.elapsed());
        Ok(self.0.insert((contents, build)).1.clone())
    }
}
