//! Opens a link and stays with it, as a user would, until its page shows or plainly will not.

use std::collections::HashSet;

use droidlink_device::{Error, Start};
use droidlink_model::{Action, Layer, Snapshot, Step, Text, shorten, simple_name};

use super::session::{Event, GRACE_MILLIS, Session};

/// A link that is still moving from screen to screen gets this many more periods of grace.
const MOST_MOVES: usize = 8;

/// Starts the reason of a link that has failed by its own account.
pub const GAVE_UP: &str = "it fails at";

/// A link, in the linked app or before it is packaged.
#[derive(Clone, Copy)]
pub enum Opening<'a> {
    Url(&'a str),
    Steps(&'a [Step]),
}

/// Where a link should lead.
pub struct Destination<'a> {
    pub accepts: &'a dyn Fn(&Snapshot) -> bool,
    pub activity: &'a str,
    pub layer: Layer,
    /// How many periods of grace the page gets.
    pub patience: usize,
    /// Whether the user closes what stands in the way: a tip, a request for a rating, what's new.
    pub dismisses: bool,
}

impl Session {
    /// Starts the app, opens the link and waits for its page.
    pub fn open(
        &mut self,
        start: Start,
        opening: Opening<'_>,
        destination: &Destination<'_>,
    ) -> Result<Event, Error> {
        let familiar = if start == Start::Fresh { None } else { Some(self.visited.clone()) };
        let mut event = match opening {
            Opening::Url(url) => self.start(start, Some(url))?,
            Opening::Steps(steps) => {
                let start = if start == Start::Background { Start::Warm } else { start };
                let mut event = self.start(start, None)?;
                if self.screen().is_some() && !steps.is_empty() {
                    event.add(self.follow(steps)?);
                }
                event
            }
        };
        // The screen that the user had open must not pass for where the link leads.
        if start == Start::Background && self.screen().is_some() {
            event.add(self.wait(GRACE_MILLIS)?);
        }
        let is_waiting =
            |session: &Self| session.screen().is_some_and(|it| !(destination.accepts)(it));
        let mut interruptions = 0;
        let mut patience = destination.patience;
        for _ in 0..destination.patience + MOST_MOVES {
            if patience == 0 || !is_waiting(self) || event.gave_up.is_some() {
                break;
            }
            let before = self.screen().map(whereabouts);
            event.add(self.wait(GRACE_MILLIS)?);
            let is_still = before == self.screen().map(whereabouts);
            patience -= usize::from(is_still);
            self.pass_gates(start, &mut event)?;
            if destination.dismisses && is_still && is_waiting(self) {
                self.uncover(destination.layer)?;
                // An activity that a later launch brings up for the first time is news or the
                // like. One that the user has been to is a page, and the wrong one.
                let is_news = |(shown, known): (&Snapshot, &HashSet<String>)| {
                    !known.contains(&shown.screen.activity) && !shown.screen.password
                };
                let shown = self.screen().filter(|it| it.screen.activity != destination.activity);
                if interruptions == 0 && shown.zip(familiar.as_ref()).is_some_and(is_news) {
                    interruptions += 1;
                    self.perform(&Action::Back)?;
                }
            }
        }
        Ok(event)
    }

    /// Follows a path to its end, which takes time on a screen that keeps drawing.
    pub fn see_through(&mut self, path: &[Step]) -> Result<(), Error> {
        self.follow(path)?;
        for _ in 0..MOST_MOVES {
            let Some(before) = self.screen().map(whereabouts) else { break };
            self.wait(GRACE_MILLIS)?;
            if self.screen().map(whereabouts) == Some(before) {
                break;
            }
        }
        Ok(())
    }

    /// Why the screen in front is not the destination, if it is not.
    pub fn miss(&self, event: &Event, destination: &Destination<'_>) -> Option<String> {
        let Some(screen) = self.screen() else {
            return Some(event.failure().unwrap_or_else(|| "the app closed".to_owned()));
        };
        // The screen on which a link stops can pass for its page, as one list does for another.
        if let Some(reason) = &event.gave_up {
            return Some(format!("{GAVE_UP} {reason}"));
        } else if (destination.accepts)(screen) {
            return None;
        }
        Some(match screen.heading() {
            _ if screen.screen.activity != destination.activity => {
                format!("it opens {} instead", simple_name(&screen.screen.activity))
            }
            Some(text) => format!("it shows other content (\"{}\")", shorten(text, 60)),
            None => "the page's content is missing".to_owned(),
        })
    }
}

/// Differs while a link moves on, be it only through the rows of a list.
fn whereabouts(screen: &Snapshot) -> (u64, u64, Vec<u64>) {
    let rows = screen.texts.iter().filter(|text| text.in_item).map(Text::line);
    (screen.instance, screen.template(), rows.collect())
}
