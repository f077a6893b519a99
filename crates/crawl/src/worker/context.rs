//! What a worker must know of the app, whatever its task.

use droidlink_device::Start;
use droidlink_model::{Action, Changing, Content, Layer, Screen, Snapshot, Step};
use serde::{Deserialize, Serialize};

use crate::Rules;

/// What all the tasks of a stage share.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Context {
    pub build: String,
    pub rules: Rules,
    pub introduction: Option<Introduction>,
    /// The pages that the app goes on with at a launch.
    #[serde(default)]
    pub resumed: Vec<Screen>,
}

/// What a new user must get through before the home page: slides, terms, a form to set it up.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Introduction {
    /// Each screen, and what leads on from it.
    pub stages: Vec<(Content, Action)>,
}

impl Introduction {
    /// What is left to do from `screen`. A returning user who sees the slides has asked for them,
    /// but may be greeted by any of the dialogs again.
    pub fn actions_from(
        &self,
        screen: &Snapshot,
        start: Start,
        is_translated: bool,
    ) -> impl Iterator<Item = &Action> + use<'_> {
        let shown = content(screen);
        let may_greet = start == Start::Fresh || screen.layer != Layer::Activity;
        let is_shown = |seen: &Content| match is_translated {
            true => (&seen.activity, seen.layer) == (&shown.activity, shown.layer),
            false => seen.likeness(&shown) >= 0.7,
        };
        let stage = self.stages.iter().position(|(seen, _)| may_greet && is_shown(seen));
        self.stages[stage.unwrap_or(self.stages.len())..].iter().map(|(_, action)| action)
    }
}

pub(super) fn content(screen: &Snapshot) -> Content {
    Content::of(screen, &Changing::default())
}

/// The path, with the `resumed` pages as those to close on the way to its first screen.
pub fn beneath(resumed: &[Screen], path: &[Step]) -> Vec<Step> {
    let mut path = path.to_vec();
    if let Some(first) = path.first_mut() {
        first.on.under = resumed.to_vec();
    }
    path
}
