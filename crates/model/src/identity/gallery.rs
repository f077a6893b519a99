//! All the known pages of an app, side by side.

use std::cmp::Ordering;
use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use super::features::Feature;
use super::portrait::Line;
use super::{ENOUGH, Identity, Latitude, PageKind, Portrait, Sight};

/// A feature that more pages have points to none of them.
const MOST_HOLDERS: usize = 64;

/// Portraits, by their place in the order given.
#[derive(Default)]
pub struct Gallery {
    portraits: Vec<Portrait>,
    by_id: Vec<bool>,
    activities: HashMap<String, Siblings>,
    /// Across activities, which a new version may rename.
    holders: HashMap<Feature, Vec<usize>>,
}

#[derive(Default)]
struct Siblings {
    count: usize,
    holders: HashMap<Feature, Vec<usize>>,
    frames: HashMap<BTreeSet<Feature>, usize>,
}

impl Siblings {
    fn holders(&self, feature: Feature) -> &[usize] {
        self.holders.get(&feature).map_or(&[], Vec::as_slice)
    }

    /// 1 for a feature of one page; nothing for one that all have.
    fn weight(&self, feature: Feature) -> f32 {
        let all_have = if self.count > 1 { 1.0 / self.count as f32 } else { 0.0 };
        1.0 / self.holders(feature).len() as f32 - all_have
    }
}

impl Gallery {
    /// Adds a page, and tells its place. `by_id` is [`selects_by_id`](super::selects_by_id).
    pub fn add(&mut self, portrait: Portrait, by_id: bool) -> usize {
        let place = self.portraits.len();
        let siblings = self.activities.entry(portrait.activity.clone()).or_default();
        siblings.count += 1;
        *siblings.frames.entry(frame(&portrait)).or_default() += 1;
        for feature in portrait.features().chain(portrait.untranslated()).collect::<HashSet<_>>() {
            siblings.holders.entry(feature).or_default().push(place);
            self.holders.entry(feature).or_default().push(place);
        }
        self.portraits.push(portrait);
        self.by_id.push(by_id);
        place
    }

    /// The portrait at a place.
    pub fn portrait(&self, page: usize) -> &Portrait {
        &self.portraits[page]
    }

    /// Whether the page is the only one of its activity.
    pub fn is_alone(&self, page: usize) -> bool {
        self.siblings(page).count == 1
    }

    /// What tells a page from its siblings.
    pub fn identity(&self, page: usize) -> Identity {
        let (portrait, siblings) = (&self.portraits[page], self.siblings(page));
        let name = self.name(page);
        let needs_items = portrait.is_feed();
        let rows_count = !needs_items && !self.has_own_frame(page);
        let body: BTreeMap<Feature, f32> = (portrait.lines.iter())
            .filter(|line| rows_count || !line.listed)
            .filter(|line| name.is_none_or(|name| name.whole != line.whole))
            .flat_map(Line::weighed)
            .collect();
        Identity {
            activity: portrait.activity.clone(),
            kind: portrait.kind,
            name: name.map(|line| line.whole),
            name_resources: name.map(|line| line.resources.clone()).unwrap_or_default(),
            body: body
                .into_iter()
                .map(|(feature, share)| (feature, share * siblings.weight(feature)))
                .collect(),
            needs_items,
            by_id: self.by_id[page] && siblings.count > 1,
        }
    }

    /// Another page that the screen is at least as like as it is like `page`, if there is one.
    pub fn rival(&self, page: usize, sight: &Sight, latitude: Latitude) -> Option<usize> {
        let own: HashSet<Feature> = self.compared(page, latitude).collect();
        let siblings = self.activities.get(&sight.activity)?;
        let holders = sight.features.difference(&own).map(|feature| siblings.holders(*feature));
        let suspects: BTreeSet<usize> =
            holders.filter(|pages| pages.len() <= MOST_HOLDERS).flatten().copied().collect();
        let mut rivals = suspects.into_iter().filter(|&other| other != page);
        let first = rivals.find(|&other| self.beats(other, page, sight, latitude))?;
        Some(rivals.fold(first, |best, other| match self.beats(other, best, sight, latitude) {
            true => other,
            false => best,
        }))
    }

    /// The pages, of any activity, that have a rare feature in common with the screen.
    pub(crate) fn resembling(&self, sight: &Sight) -> BTreeSet<usize> {
        let holders = sight.features.iter().filter_map(|feature| self.holders.get(feature));
        holders.filter(|pages| pages.len() <= MOST_HOLDERS).flatten().copied().collect()
    }

    /// The page that a screen is by both tests and by name, whatever use has added to it.
    pub fn recognise(&self, sight: &Sight) -> Option<usize> {
        self.resembling(sight).into_iter().find(|&page| {
            let identity = self.identity(page);
            identity.has_name()
                && identity.admits(sight, Latitude::Slight)
                && self.rival(page, sight, Latitude::Slight).is_none()
        })
    }

    /// Whether no sibling has the same frame around its list, and the frame says something.
    pub(crate) fn has_own_frame(&self, page: usize) -> bool {
        let (frame, siblings) = (frame(&self.portraits[page]), self.siblings(page));
        siblings.frames[&frame] == 1 && frame.iter().any(|it| siblings.weight(*it) > 0.0)
    }

    /// A page's most prominent line that few siblings have.
    fn name(&self, page: usize) -> Option<&Line> {
        let (portrait, siblings) = (&self.portraits[page], self.siblings(page));
        let holders = |line: &Line| siblings.holders(line.whole).len();
        let is_rare = |line: &&Line| line.rank > 0 && holders(line) <= (siblings.count / 2).max(1);
        let score = |line: &Line| f32::from(line.rank) / (holders(line) as f32).sqrt();
        (portrait.lines.iter().rev().filter(is_rare)).max_by(|a, b| score(a).total_cmp(&score(b)))
    }

    fn siblings(&self, page: usize) -> &Siblings {
        &self.activities[&self.portraits[page].activity]
    }

    fn compared(&self, page: usize, latitude: Latitude) -> impl Iterator<Item = Feature> {
        let portrait = &self.portraits[page];
        let features: Vec<Feature> = match latitude {
            Latitude::Translated => portrait.untranslated().collect(),
            _ => portrait.features().collect(),
        };
        features.into_iter()
    }

    /// Two pages are held against a screen by what tells them apart alone: their names, else their frames, else
    /// all their content, else which of them has its more prominent line.
    fn beats(&self, rival: usize, page: usize, sight: &Sight, latitude: Latitude) -> bool {
        let [theirs, ours] = [rival, page].map(|it| &self.portraits[it]);
        let is_named = |page| self.name(page).map(|line| sight.has(line.whole));
        if latitude != Latitude::Translated
            && (is_named(page), is_named(rival)) == (Some(true), Some(false))
        {
            return false;
        }
        let all = |page| self.compared(page, latitude).collect::<BTreeSet<Feature>>();
        let mut levels = vec![(all(rival), all(page))];
        if latitude != Latitude::Translated {
            let frames = (frame(theirs), frame(ours));
            // A bare frame is within every list that has it, and only its views tell it from one.
            if frames.0 == frames.1 && [&levels[0].0, &levels[0].1].contains(&&frames.0) {
                let layout = |it: &Portrait| it.layout.iter().copied().collect();
                levels.insert(0, (layout(theirs), layout(ours)));
            }
            levels.insert(0, frames);
        }
        let mut is_tied = false;
        for (their, our) in levels.iter().filter(|(their, our)| their != our) {
            let (theirs_shown, ours_shown) = (shown(their, our, sight), shown(our, their, sight));
            match theirs_shown.total_cmp(&ours_shown) {
                Ordering::Less => return false,
                // A list that has moved on has something in common with any other.
                Ordering::Greater => return ours.kind == PageKind::Item || theirs_shown >= ENOUGH,
                Ordering::Equal => is_tied |= theirs_shown > 0.0,
            }
        }
        let (their, our) = (frame(theirs), frame(ours));
        let first = sight.headings.iter().find(|it| their.contains(it) != our.contains(it));
        is_tied && first.is_some_and(|heading| their.contains(heading))
    }
}

fn frame(portrait: &Portrait) -> BTreeSet<Feature> {
    portrait.frame().flat_map(Line::features).collect()
}

/// The share of what only `page` has that the screen shows. With nothing of its own, a page wins
/// just when the other shows too little.
fn shown(page: &BTreeSet<Feature>, other: &BTreeSet<Feature>, sight: &Sight) -> f32 {
    let own: Vec<&Feature> = page.difference(other).collect();
    match own.len() {
        0 => ENOUGH,
        count => own.iter().filter(|feature| sight.has(***feature)).count() as f32 / count as f32,
    }
}
