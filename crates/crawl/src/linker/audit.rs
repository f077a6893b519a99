//! Tries links that land on a fresh install for the users that an app really has.
//!
//! Links whose paths have one shape, and whose pages one layout, form a family. A sample of it is
//! tried first, and the rest only if a part of that fails.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashMap};

use droidlink_model::{
    Action, Gallery, Latitude, Link, PageKind, Sight, Step, fingerprint, selects_by_id, shorten,
};

use super::Linking;
use super::roster::{Roster, intents, sends_row_number, taps_data};
use crate::backlog::Objection;
use crate::dispatch::Pipeline;
use crate::worker::{Audit, Context, Experience, Finding, User, UserKind, Work};
use crate::{Error, Progress};

/// When a whole sample of this many has failed, the rest of its family is taken to fail too.
pub const FEWEST_FAILURES: usize = 3;

#[derive(Clone, Debug, Default)]
pub struct Audited {
    pub objections: Vec<Objection>,
    /// Whether it hangs on a list that its item could not be taken out of.
    pub may_expire: bool,
    /// Whether the time ran out before all its users were tried.
    pub is_unfinished: bool,
}

/// One user of one link, by its place in the roster.
type Trial = (usize, UserKind);

impl Linking<'_> {
    /// What speaks against each of the `due` links, in the linked app that the context names.
    /// The text is the detail of its progress.
    pub(super) fn audit(
        &mut self,
        roster: &Roster<'_>,
        due: &[usize],
        stage: (&Context, &str),
    ) -> Result<HashMap<usize, Audited>, Error> {
        let mut families: BTreeMap<(UserKind, u64), Vec<usize>> = BTreeMap::new();
        for &link in due {
            for kind in roster.kinds_of_user(link, &self.settings.audience) {
                families.entry((kind, roster.family(link, kind))).or_default().push(link);
            }
        }
        // If the time runs out, the trials that were made stand for the most links.
        let mut by_size: Vec<_> = families.iter().collect();
        by_size.sort_by_key(|(_, members)| Reverse(members.len()));
        let sample = |((kind, _), members): (&(UserKind, u64), &Vec<usize>)| {
            let kind = *kind;
            roster.sample(members).into_iter().map(move |link| (link, kind))
        };
        let mut seen =
            self.try_users(roster, by_size.into_iter().flat_map(sample).collect(), stage)?;
        let mut audited: HashMap<usize, Audited> = HashMap::new();
        let mut doubted = Vec::new();
        for (&(kind, _), members) in &families {
            if roster.sample(members).iter().any(|link| !seen.contains_key(&(*link, kind))) {
                members.iter().for_each(|it| audited.entry(*it).or_default().is_unfinished = true);
                continue;
            }
            let tried = || members.iter().filter_map(|link| seen.get(&(*link, kind)));
            let objections = || tried().filter_map(|(objection, _)| objection.as_ref());
            let worst = objections().find(|it| it.is_mistaken).or(objections().next());
            let is_hopeless = objections().count() >= tried().count().max(FEWEST_FAILURES);
            // Values that count to an item are right for some members only by chance.
            let is_shared = |it: &&Objection| {
                kind == UserKind::Late
                    || is_hopeless
                    || (it.is_mistaken && counts(&roster.links[members[0]].steps))
            };
            let (shared, is_void) = (worst.filter(is_shared).cloned(), tried().all(|it| it.1));
            let is_doubted = worst.is_some();
            for &link in members {
                let own = seen.get(&(link, kind)).is_some_and(|(objection, _)| {
                    objection.as_ref().map(|it| it.is_mistaken)
                        == shared.as_ref().map(|it| it.is_mistaken)
                });
                if let Some(objection) = shared.as_ref().filter(|_| !own) {
                    let user = roster.user(link, kind, &self.settings.audience);
                    let deed = if objection.is_mistaken { "opens another page" } else { "fails" };
                    let reason = format!("{}, a link like it {deed}", user.describe());
                    seen.insert(
                        (link, kind),
                        (Some(Objection { user, reason, ..*objection }), false),
                    );
                } else if is_doubted && !seen.contains_key(&(link, kind)) {
                    doubted.push((link, kind));
                }
                if kind == UserKind::Late && is_void && hangs_on_list(roster.links[link]) {
                    audited.entry(link).or_default().may_expire = true;
                }
            }
        }
        seen.extend(self.try_users(roster, doubted.clone(), stage)?);
        for (link, _) in doubted.into_iter().filter(|trial| !seen.contains_key(trial)) {
            audited.entry(link).or_default().is_unfinished = true;
        }
        for ((link, _), (objection, _)) in seen {
            audited.entry(link).or_default().objections.extend(objection);
        }
        for (&link, Audited { objections, may_expire, .. }) in &mut audited {
            // Whatever comes to stand in the item's place would open in its stead.
            let expires = objections.iter().any(Objection::only_expires);
            if (expires && !names_item(roster.links[link]))
                || ((expires || *may_expire) && sends_row_number(roster.links[link]))
            {
                let user = roster.user(link, UserKind::Late, &self.settings.audience);
                let reason = format!("{}, it would open the item in its place", user.describe());
                objections.push(Objection { user, reason, is_mistaken: true });
            }
        }
        Ok(audited)
    }

    /// Each trial's objection, and whether it was void.
    fn try_users(
        &mut self,
        roster: &Roster<'_>,
        trials: Vec<Trial>,
        (context, detail): (&Context, &str),
    ) -> Result<BTreeMap<Trial, (Option<Objection>, bool)>, Error> {
        let (base, audience, progress) = (self.app.base(), &self.settings.audience, self.progress);
        let basis = self.settings.basis();
        let name = |link: usize, user: &User| {
            let Link { id, steps, .. } = roster.links[link];
            fingerprint(&[&basis, &format!("{id:?} {steps:?} {user:?}")])
        };
        let mut seen = BTreeMap::new();
        let mut note = |link, user: User, experience: Experience| {
            let (kind, is_void) = (user.kind(), experience.is_void);
            seen.insert((link, kind), (roster.judge(link, user, experience), is_void));
        };
        let mut due = Vec::new();
        for (link, kind) in trials {
            let user = roster.user(link, kind, audience);
            let is_stored = !self.trials.is_empty();
            match is_stored.then(|| self.trials.get(&name(link, &user))).flatten() {
                Some(experience) => note(link, user, experience.clone()),
                None => due.push((link, user)),
            }
        }
        let (mut done, total, slot) = (0, due.len() as u64, self.time.slot(1));
        let work = due.into_iter().map(|(index, user)| {
            let link = roster.links[index];
            let (url, landing) = (base.url(&link.id), link.proof.landing.clone());
            let identity = roster.gallery.identity(index);
            ((index, user.clone()), Work::Audit(Audit { url, landing, identity, user }.into()))
        });
        Pipeline::new(self.workers, context.clone()).run(work, slot, |(link, user), finding| {
            done += 1;
            progress(Progress { stage: "Trying users", done, total, detail: detail.to_owned() });
            let experience = match finding {
                Finding::Experience(experience) => experience,
                other => Experience { failure: Some(other.into_reason()), ..Experience::default() },
            };
            let is_sound = experience.failure.is_none() || !self.settings.outages.were_seen();
            if slot.is_some() && is_sound {
                self.trials.insert(name(link, &user), experience.clone());
            }
            note(link, user, experience);
            Ok(())
        })?;
        Ok(seen)
    }
}

impl Roster<'_> {
    /// Holds what a user saw against the other known pages.
    pub(super) fn judge(&self, link: usize, user: User, seen: Experience) -> Option<Objection> {
        let rival = self.rival(link, &seen.sights, user.latitude());
        // The step that failed says more than the page on which that left the user.
        let rival = rival.filter(|(_, is_mistaken)| *is_mistaken || !seen.gave_up);
        let reason = rival.as_ref().map(|(reason, _)| reason.clone()).or(seen.failure)?;
        let is_mistaken = rival.is_some_and(|(_, is_mistaken)| is_mistaken);
        Some(Objection { reason: format!("{}, {reason}", user.describe()), user, is_mistaken })
    }

    /// Why one of `sights` is not the link's page but another, and whether the link went astray:
    /// to stop on the way is to open no page.
    pub(super) fn rival(
        &self,
        link: usize,
        sights: &[Sight],
        latitude: Latitude,
    ) -> Option<(String, bool)> {
        let (rival, is_certain) = find_rival(&self.gallery, link, sights, latitude)?;
        let (ours, theirs) = (self.links[link], self.links[rival]);
        let title = shorten(&theirs.entry.title, 60);
        // Nobody takes a list for the item that was to be opened from one.
        let is_on_the_way = ours.found_by.starts_with(&theirs.found_by)
            || [link, rival].map(|it| self.gallery.portrait(it).kind)
                == [PageKind::Item, PageKind::List];
        Some(match (is_certain, is_on_the_way) {
            (true, false) => (format!("it opens \"{title}\" instead"), true),
            (true, true) => (format!("it stops on \"{title}\""), false),
            (false, _) => (format!("what it shows is more like \"{title}\""), false),
        })
    }
}

/// A page that one of `sights` is more like than `page`, and whether it passes for that one.
pub fn find_rival(
    gallery: &Gallery,
    page: usize,
    sights: &[Sight],
    latitude: Latitude,
) -> Option<(usize, bool)> {
    sights.iter().find_map(|sight| {
        let rival = gallery.rival(page, sight, latitude)?;
        let is_home = gallery.portrait(rival).kind == PageKind::Home;
        Some((rival, is_home || gallery.identity(rival).admits(sight, latitude)))
    })
}

/// Whether a path may pick its page by a position.
fn counts(steps: &[Step]) -> bool {
    let is_swipe = |step: &Step| matches!(step.action, Action::Swipe { .. });
    let has_values =
        intents(steps).any(|intent| !intent.extras.is_empty() || intent.data.is_some());
    (has_values && !selects_by_id(steps)) || steps.iter().any(is_swipe)
}

/// Whether a link may need its item to be in the list in which the crawl found it.
fn hangs_on_list(link: &Link) -> bool {
    link.steps.iter().any(taps_data) || (counts(&link.steps) && link.found_by.iter().any(taps_data))
}

/// Whether a link says which item it wants, by an id or by tapping its words.
fn names_item(link: &Link) -> bool {
    let mut labels = link.steps.iter().filter_map(|step| step.action.target()?.text.as_ref());
    selects_by_id(&link.steps)
        || link.steps.iter().any(taps_data)
        || labels.any(|label| link.entry.text.contains(label))
}
