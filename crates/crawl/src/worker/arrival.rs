//! Opens a link and stays with it, as a user would, until its page shows or plainly will not.

use std::collections::HashSet;

use droidlink_device::{Error, Start};
use droidlink_model::{Action, Layer, Snapshot, Step, Text, shorten, simple_name};

use super::session::{Event, GRACE_MILLIS, Session};

/// A link that is still moving from screen to screen gets this many more periods of grace.
const MOST_MOVES: usize = 8;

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
        let mut grace =
            Grace { still: destination.patience, all: destination.patience + MOST_MOVES };
        while grace.is_left() && is_waiting(self) && event.gave_up.is_none() {
            let is_still = grace.spend(self, &mut event)?;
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
        let (mut event, mut grace) = (self.follow(path)?, Grace { still: 1, all: MOST_MOVES });
        while grace.is_left() && self.screen().is_some() {
            grace.spend(self, &mut event)?;
        }
        Ok(())
    }

    /// Whether [`Self::miss`] gives the link's own account of its failure.
    pub fn has_given_up(&self, event: &Event) -> bool {
        self.screen().is_some() && event.gave_up.is_some()
    }

    /// Why the screen in front is not the destination, if it is not.
    pub fn miss(&self, event: &Event, destination: &Destination<'_>) -> Option<String> {
        let Some(screen) = self.screen() else {
            return Some(event.failure().unwrap_or_else(|| "the app closed".to_owned()));
        };
        // The screen on which a link stops can pass for its page, as one list does for another.
        if let Some(reason) = &event.gave_up {
            return Some(format!("it fails at {reason}"));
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

/// The periods for which a user will yet wait.
struct Grace {
    /// Those in which nothing moves.
    still: usize,
    all: usize,
}

impl Grace {
    fn is_left(&self) -> bool {
        self.still > 0 && self.all > 0
    }

    /// Waits for one period. True if nothing moved.
    fn spend(&mut self, session: &mut Session, event: &mut Event) -> Result<bool, Error> {
        let before = session.screen().map(whereabouts);
        event.add(session.wait(GRACE_MILLIS)?);
        let is_still = before == session.screen().map(whereabouts);
        (self.still, self.all) = (self.still - usize::from(is_still), self.all - 1);
        Ok(is_still)
    }
}

/// Differs while a link moves on, be it only through the rows of a list.
fn whereabouts(screen: &Snapshot) -> (u64, u64, Vec<u64>) {
    let rows = screen.texts.iter().filter(|text| text.in_item).map(Text::line);
    (screen.instance, screen.template(), rows.collect())
}
