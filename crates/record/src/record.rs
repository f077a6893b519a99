//! A link's steps, and whom they are for.

use std::ops::RangeInclusive;

use droidlink_model::{AppInfo, BaseUrl, Link, LinkId, Step};

use crate::fields::{put, steps_json};

/// The name of a record's file in its link's folder, `BASE/ACTIVITY/HASH/`.
pub const FILE_NAME: &str = "link.bin";
/// The controller stops reading a record that is longer than this.
pub const MAX_RECORD_BYTES: usize = 1 << 20;
/// Names the format and its version.
pub(crate) const MAGIC: &[u8] = b"DLR1";

/// What a signature vouches for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Record<'a> {
    pub package: &'a str,
    pub base_url: BaseUrl,
    pub id: &'a LinkId,
    /// The version codes of the builds that may run the steps.
    pub versions: RangeInclusive<u64>,
    pub steps: &'a [Step],
}

impl<'a> Record<'a> {
    /// The record of a link, for the one version on which it was seen to land. Steps name classes
    /// and fields, which obfuscation renames in every build, so no other version is trusted with them.
    pub fn of(app: &'a AppInfo, link: &'a Link) -> Self {
        Self::of_steps(app, &link.id, &link.steps)
    }

    pub(crate) fn of_steps(app: &'a AppInfo, id: &'a LinkId, steps: &'a [Step]) -> Self {
        Self {
            package: &app.package,
            base_url: app.base(),
            id,
            versions: app.version_code..=app.version_code,
            steps,
        }
    }

    pub(crate) fn body(&self) -> Vec<u8> {
        self.body_with(&steps_json(self.steps))
    }

    /// With `entry` in place of the steps.
    pub(crate) fn body_with(&self, entry: &[u8]) -> Vec<u8> {
        let mut body = Vec::new();
        put(&mut body, self.package);
        put(&mut body, self.base_url.to_string());
        put(&mut body, self.id.to_string());
        body.extend(self.versions.start().to_be_bytes());
        body.extend(self.versions.end().to_be_bytes());
        put(&mut body, entry);
        body
    }
}
