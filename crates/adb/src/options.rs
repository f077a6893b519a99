//! What the caller decides for a run on devices.

use std::sync::Arc;

/// Takes a sentence for the user.
pub type Report = Arc<dyn Fn(&str) + Send + Sync>;

/// What the devices' owner allows. The default allows nothing.
#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    /// Whether a copy of the app that is installed already may be uninstalled, with its data.
    pub replace_app: bool,
    /// Whether the app gets its runtime permissions on a phone. On an emulator it always does.
    pub grant_permissions: bool,
}
