//! The links of an app side by side: who is to try each, and which may stand for others.

use std::collections::{BTreeSet, HashMap, HashSet};

use droidlink_model::{
    Action, Gallery, Intent, Link, PageKind, Selector, Step, Value, fingerprint,
};

use crate::Audience;
use crate::worker::{User, UserKind};

/// Values that an app may take for "none given".
const BLANK_VALUES: [&str; 4] = ["0", "-1", "", "false"];
/// A shorter text may be any item's.
const SHORTEST_ITEM_TEXT: usize = 4;
const MOST_SIBLINGS_WEIGHED: usize = 200;

/// Links to distinct pages. A link's place is its page's in the gallery.
pub struct Roster<'a> {
    pub links: Vec<&'a Link>,
    pub gallery: Gallery,
    /// The links that a user may have opened, by activity, in the order given.
    public: HashMap<&'a str, Vec<usize>>,
}

impl<'a> Roster<'a> {
    pub fn new(links: Vec<&'a Link>) -> Self {
        let mut public: HashMap<_, Vec<usize>> = HashMap::new();
        for (index, link) in links.iter().enumerate().filter(|(_, link)| super::is_tabled(link)) {
            public.entry(activity(link)).or_default().push(index);
        }
        Self { gallery: Gallery::of_links(links.iter().copied()), links, public }
    }

    /// The users to whom a link could make a difference.
    pub fn kinds_of_user(&self, link: usize, audience: &Audience) -> Vec<UserKind> {
        let (has_steps, portrait) =
            (!self.links[link].steps.is_empty(), self.gallery.portrait(link));
        let is_item =
            portrait.kind == PageKind::Item && !self.gallery.identity(link).is_translated();
        // A server may reorder its sections too.
        let passes_an_item = self.links[link].steps.iter().rev().skip(1).any(taps_data);
        let may_move =
            portrait.live && (is_item || passes_an_item || sends_row_number(self.links[link]));
        [
            (UserKind::Regular, audience.regular),
            (UserKind::Foreign, has_steps && audience.language.is_some()),
            (UserKind::Wary, has_steps && audience.wary),
            (UserKind::Slow, has_steps && audience.slow),
            (UserKind::Late, may_move),
        ]
        .into_iter()
        .filter_map(|(kind, matters)| matters.then_some(kind))
        .collect()
    }

    pub fn user(&self, link: usize, kind: UserKind, audience: &Audience) -> User {
        let own = self.links[link].found_by.clone();
        match kind {
            UserKind::Regular => User::Regular { others: self.history(link), own },
            UserKind::Foreign => {
                User::Foreign { language: audience.language.clone().unwrap_or_default() }
            }
            UserKind::Wary => User::Wary,
            UserKind::Slow => User::Slow,
            UserKind::Late => User::Late { texts: item_texts(self.links[link]), own },
        }
    }

    /// Equal for links that fare alike with one kind of user.
    pub fn family(&self, link: usize, kind: UserKind) -> u64 {
        let steps = &self.links[link].steps;
        // A bare intent to an activity of one page leaves nothing to remember or to translate.
        let is_bare = |step: &Step| matches!(&step.action, Action::Intent { intent } if intent.extras.is_empty() && intent.data.is_none());
        if matches!(kind, UserKind::Regular | UserKind::Foreign)
            && self.gallery.is_alone(link)
            && steps.iter().all(is_bare)
        {
            return fingerprint(&steps.iter().map(|step| &*step.on.activity).collect::<Vec<_>>());
        }
        // One row of a list may move in another language while its neighbours stay.
        if kind == UserKind::Foreign && self.gallery.identity(link).is_translated() {
            return fingerprint(&[&link.to_string()]);
        }
        let shapes: Vec<String> = steps.iter().map(shape).collect();
        fingerprint(&[&shapes.join("\n"), &self.gallery.portrait(link).template().to_string()])
    }

    /// A family's first, middle and last link, and the first to have each blank value.
    pub fn sample(&self, members: &[usize]) -> BTreeSet<usize> {
        let mut met = HashSet::new();
        let has_new_blank = |link: &&usize| {
            let extras = intents(&self.links[**link].steps).flat_map(|intent| &intent.extras);
            let is_blank =
                |value: &Value| value.value.as_deref().is_some_and(|it| BLANK_VALUES.contains(&it));
            extras.filter(|(_, value)| is_blank(value)).filter(|extra| met.insert(*extra)).count()
                > 0
        };
        members.iter().filter(has_new_blank).copied().chain(first_middle_last(members)).collect()
    }

    /// The pages that are likeliest to leave their mark on a link: another one of its activity,
    /// and another one of each activity on its way.
    fn history(&self, link: usize) -> Vec<Vec<Step>> {
        let ours = self.links[link];
        let on_the_way = ours.steps.iter().map(|step| &*step.on.activity);
        let mut activities = vec![activity(ours)];
        for activity in on_the_way {
            if !activities.contains(&activity) {
                activities.push(activity);
            }
        }
        let template = self.gallery.portrait(link).template();
        let other_page = |activity: &str| {
            let pages = self.public.get(activity)?.iter().rev().copied();
            let is_on_the_way =
                |other: usize| ours.found_by.starts_with(&self.links[other].found_by);
            let is_alike = |other: usize| self.gallery.portrait(other).template() == template;
            let others =
                pages.filter(|&other| other != link && !self.links[other].found_by.is_empty());
            let best = others
                .take(MOST_SIBLINGS_WEIGHED)
                .min_by_key(|&it| (is_on_the_way(it), !is_alike(it)))?;
            Some(self.links[best].found_by.clone())
        };
        activities.into_iter().filter_map(other_page).collect()
    }
}

/// Up to three that stand for all of `members`, which are not none.
pub fn first_middle_last(members: &[usize]) -> Vec<usize> {
    let mut chosen = vec![members[0], members[members.len() / 2], members[members.len() - 1]];
    chosen.dedup();
    chosen
}

fn activity(link: &Link) -> &str {
    &link.proof.landing.content.activity
}

pub fn intents(steps: &[Step]) -> impl Iterator<Item = &Intent> {
    steps.iter().filter_map(|step| match &step.action {
        Action::Intent { intent } => Some(intent),
        _ => None,
    })
}

/// Whether a step taps a row of a list that none of the app's own strings names.
pub fn taps_data(step: &Step) -> bool {
    step.action.target().is_some_and(Selector::is_data_row)
}

/// A step without its values.
fn shape(step: &Step) -> String {
    let what = match &step.action {
        Action::Intent { intent } => format!("{} {:?}", intent.component, intent.labels()),
        action => {
            let place = action.target().map(|target| (&target.id, &target.list));
            format!("{:?} {place:?}", std::mem::discriminant(action))
        }
    };
    format!("{} {what}", step.on.activity)
}

/// What a list may call a link's item.
fn item_texts(link: &Link) -> Vec<String> {
    let targets = link.found_by.iter().filter_map(|step| step.action.target());
    let named = targets.filter(|target| target.text_id.is_none()).flat_map(|target| {
        let longest = target.row.iter().max_by_key(|text| text.len());
        [target.text.as_ref(), target.row.first(), longest]
            .into_iter()
            .flatten()
            .map(String::as_str)
    });
    let title = link.entry.title.split(" · ").next().unwrap_or_default();
    // A title may be the label of a button, which no list knows the item by.
    let opening = link.entry.text.lines().next().filter(|_| !link.entry.text.contains(title));
    let is_telling = |text: &&str| !text.starts_with('@') && text.len() >= SHORTEST_ITEM_TEXT;
    let texts: BTreeSet<&str> =
        [title].into_iter().chain(opening).chain(named).filter(is_telling).collect();
    texts.into_iter().map(str::to_owned).collect()
}

/// Whether a link picks its item by the number of the row that the crawl tapped.
pub fn sends_row_number(link: &Link) -> bool {
    let rows = link.found_by.iter().filter_map(|step| step.action.target()?.hint);
    let rows: Vec<String> = rows.map(|row| row.to_string()).collect();
    let mut values = intents(&link.steps).flat_map(|intent| intent.extras.values());
    let mut texts =
        link.steps.iter().filter_map(|step| step.action.target()).flat_map(|it| &it.row);
    values.any(|it| it.value.as_ref().is_some_and(|value| rows.contains(value)))
        || texts.any(|text| text.starts_with("@position/"))
}

#[cfg(test)]
mod tests {
    use droidlink_model::{Landing, LinkId, LinkStatus, Portrait, Proof, Sitter, Snapshot, Text};

    use super::*;

    #[test]
    fn a_list_behind_an_item_is_tried_once_that_item_has_gone() {
        let row = |text: &str| Text {
            text: text.into(),
            in_list: true,
            in_item: true,
            ..Text::default()
        };
        let screen = &Snapshot {
            texts: ["One film", "Another film", "A third"].map(row).into(),
            ..Snapshot::default()
        };
        let sitter =
            Sitter { screen, landing: &Landing::default(), label: Some("Ada"), is_live: true };
        let is_tried = |taps| {
            let target = Selector { list: Some("rows".into()), ..Selector::default() };
            let steps = vec![Step { action: Action::Tap { target }, on: Default::default() }; taps];
            let link = Link {
                id: LinkId::of_path("a.Main", &steps),
                page: None,
                parent: None,
                entry: Default::default(),
                found_by: steps.clone(),
                steps,
                status: LinkStatus::Unverified,
                changed_at: 0,
                proof: Proof { portrait: Some(Portrait::of(sitter)), ..Proof::default() },
            };
            Roster::new(vec![&link])
                .kinds_of_user(0, &Audience::default())
                .contains(&UserKind::Late)
        };
        assert_eq!([1, 2].map(is_tried), [false, true]);
    }
}
