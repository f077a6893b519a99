//! Takes in what the workers saw: new pages, new states, faults, and what to try next.

use droidlink_device::Started;
use droidlink_model::{
    Action, Content, Control, Fault, Hop, Incident, Intent, Layer, Operation, Page, PageId,
    PageStatus, Role, Snapshot, State, StateEdge, Step, Text, Traffic, Way, fingerprint, shorten,
};

use super::agenda::{Lesson, taps_item};
use super::planning::Planner;
use super::queueing::shows_data;
use super::{Crawl, Limit};
use crate::fields;
use crate::worker::{Attempt, Effect, Finding, Trial, Visited, may_filter};

/// A menu, a dialog from it, a list in that: deeper states rarely lead to pages.
const MAX_STATE_DEPTH: usize = 3;
/// States that rows open are not counted: their families bound them.
const MAX_STATES: usize = 48;
/// Buttons that turn a page into its like are mostly calendars, calculators and games.
const BUTTON_VARIANTS_DIVISOR: usize = 8;

/// What the thousandth page of one layout is still worth.
const LEAST_GAIN: f32 = 0.1;
/// Rows that promise no more than this have been tried, and led nowhere new.
const FRUITLESS: f32 = 0.02;

impl Crawl<'_> {
    pub(super) fn add_home(&mut self, snapshot: Snapshot, behind_login: bool, traffic: Traffic) {
        let id = self.add_page(snapshot, None, traffic);
        self.atlas.page_mut(id).behind_login = behind_login;
    }

    /// Queues another look at a page that was crawled before.
    pub(super) fn look_again(&mut self, page: PageId) {
        let family = fingerprint(&["refresh", &page.to_string(), &self.elapsed_ms().to_string()]);
        self.refreshing.insert(page);
        self.queue(page, 0, 0, vec![Operation { family, role: Role::Up, ..Operation::default() }]);
    }

    pub(super) fn merge(&mut self, page: PageId, attempts: &[Attempt], finding: Finding) {
        let visited = match finding {
            Finding::Visited(visited) => *visited,
            other => Visited { lost: Some(other.into_reason()), ..Visited::default() },
        };
        self.atlas.page_mut(page).crawl_ms += visited.millis;
        if let Some(arrival) = &visited.arrival {
            self.compare_visits(page, arrival);
        }
        let mut trials = visited.trials.into_iter();
        for attempt in attempts {
            // What a visit did not get to before the time limit is left for the next run.
            let lesson = trials.next().map(|trial| {
                self.atlas.page_mut(page).pending.remove(&attempt.number);
                self.take_in(page, attempt, trial)
            });
            self.record.operations += u64::from(lesson.is_some());
            self.record.agenda.learn(attempt.operation.family, lesson);
        }
        let is_duplicate = matches!(self.atlas.page(page).status, PageStatus::Duplicate { .. });
        match visited.lost.filter(|_| !is_duplicate) {
            Some(reason) => {
                self.abandon(page);
                self.atlas.page_mut(page).status = PageStatus::Lost { reason };
            }
            None if !is_duplicate && self.atlas.page(page).pending.is_empty() => {
                self.atlas.page_mut(page).status = PageStatus::Crawled;
            }
            None => {}
        }
    }

    fn take_in(&mut self, page: PageId, attempt: &Attempt, trial: Trial) -> Lesson {
        let operation = &attempt.operation;
        // An intent of our own is no transition of the app's.
        let ours = usize::from(matches!(operation.actions[..], [Action::Intent { .. }]));
        let is_news = self.record.note_starts(trial.started.get(ours..).unwrap_or_default());
        let like = |name: &str| Lesson { outcome: Some(fingerprint(&[name])), ..Lesson::default() };
        let has_written = trial.traffic.writes > 0 && !matches!(trial.effect, Effect::Page { .. });
        let lesson = match trial.effect {
            Effect::Nothing | Effect::Missed | Effect::Left => like("nothing"),
            Effect::Wrote => Lesson { is_costly: true, ..like("wrote") },
            Effect::Fault(fault) => {
                self.add_incident(page, attempt, fault);
                Lesson { is_costly: true, ..like("fault") }
            }
            Effect::Unreadable(problem) => {
                let first_line = problem.lines().next().unwrap_or_default().to_owned();
                self.record
                    .unreadable
                    .entry(first_line)
                    .or_default()
                    .insert(operation.label.clone());
                Lesson { is_costly: true, ..like("unreadable") }
            }
            Effect::Seen(snapshot) => {
                self.see_again(page, snapshot);
                Lesson { is_costly: true, ..like("seen") }
            }
            Effect::Read { texts, controls, cut_short } => {
                if cut_short {
                    self.read_on(page, operation);
                }
                self.add_rows(page, operation, texts, controls)
            }
            Effect::State { steps, snapshot } => self.add_state(page, operation, steps, &snapshot),
            Effect::Page { steps, snapshot, gated, greeted } => {
                let parent = &self.atlas.page(page).snapshot;
                let intents =
                    if gated { vec![] } else { intents(&trial.started, &steps, parent, &snapshot) };
                let made_up = fields::is_made_up(&self.settings.rules, operation);
                let label = operation.label.clone();
                let hop = Hop { steps, intents, gated, greeted, made_up, label };
                let is_in_place = trial.started.iter().all(|start| start.to.is_none());
                self.arrive(
                    operation,
                    Way { from: page, hop },
                    (snapshot, trial.traffic),
                    is_in_place,
                )
            }
        };
        Lesson { is_news: is_news || lesson.is_news, has_written, ..lesson }
    }

    fn arrive(
        &mut self,
        operation: &Operation,
        way: Way,
        (snapshot, traffic): (Snapshot, Traffic),
        is_in_place: bool,
    ) -> Lesson {
        let content = Content::of(&snapshot, &self.record.changing);
        let gave_items = taps_item(operation) && shows_data(&snapshot);
        // A tab comes back as it was left. But an activity that opens in the middle of a long list,
        // as a chapter does in a book, is a page of its own.
        let may_be_scrolled = is_in_place && !may_filter(operation, &snapshot);
        let scrolled = || self.atlas.find_scrolled(&content).filter(|_| may_be_scrolled);
        let selected = || self.atlas.find_selected(&way.hop, &snapshot).filter(|_| !is_in_place);
        if let Some(known) = self.atlas.find(&content).or_else(scrolled).or_else(selected) {
            if operation.role == Role::Row
                && names_other_part(self.atlas.page(known), &way)
                && self.atlas.pages().len() < self.settings.limits.pages
            {
                let id = self.atlas.add(snapshot, Some(way), &self.record.changing);
                let found_at_ms = self.elapsed_ms();
                let page = self.atlas.page_mut(id);
                (page.shares_screen, page.status, page.found_at_ms) =
                    (true, PageStatus::Crawled, found_at_ms);
                page.traffic = traffic;
                return Lesson { gain: LEAST_GAIN, gave_items, ..Lesson::default() };
            }
            let outcome = if known == way.from { "nothing".to_owned() } else { known.to_string() };
            // Another list may begin with the items of one that was crawled before.
            let gave_items = gave_items && known != way.from;
            if known != way.from {
                let nearer = self.atlas.connect(known, way);
                self.release(nearer);
            }
            return Lesson {
                outcome: Some(fingerprint(&[&outcome])),
                gave_items,
                ..Lesson::default()
            };
        }
        if let Some(limit) = self.limit_on(operation, &way, &snapshot) {
            self.record.limits_met.insert(limit);
            return Lesson { outcome: Some(0), is_costly: true, ..Lesson::default() };
        }
        let siblings = self.atlas.pages_of_template(snapshot.template());
        let gain = (1.0 / (1.0 + siblings as f32).sqrt()).max(LEAST_GAIN);
        let openers = &self.atlas.page(way.from).states[operation.state as usize].families;
        self.record.agenda.wake(openers, gain);
        self.add_page(snapshot, Some(way), traffic);
        Lesson { outcome: None, gain, is_news: siblings == 0, gave_items, ..Lesson::default() }
    }

    fn limit_on(&mut self, operation: &Operation, way: &Way, snapshot: &Snapshot) -> Option<Limit> {
        let limits = &self.settings.limits;
        if self.atlas.pages().len() >= limits.pages {
            return Some(Limit::Pages);
        }
        let template = snapshot.template();
        if template != self.atlas.outline(way.from).template || !way.hop.intents.is_empty() {
            return None;
        }
        let by_button = !matches!(operation.role, Role::Row | Role::Tab | Role::Pager);
        let allowed = limits.variants.div_ceil(if by_button { BUTTON_VARIANTS_DIVISOR } else { 1 });
        let count = self.variants.entry((template, by_button)).or_default();
        *count += 1;
        (*count > allowed).then_some(Limit::Variants)
    }

    fn add_page(&mut self, snapshot: Snapshot, way: Option<Way>, traffic: Traffic) -> PageId {
        let id = self.atlas.add(snapshot.clone(), way, &self.record.changing);
        self.atlas.page_mut(id).found_at_ms = self.elapsed_ms();
        self.atlas.page_mut(id).traffic = traffic;
        let is_new_activity = self.activities.insert(snapshot.screen.activity.clone());
        let leads = if is_new_activity { &self.settings.leads[..] } else { &[] };
        let mut planner = self.planner(&snapshot, snapshot.template());
        let mut operations: Vec<Operation> = planner.second_look().into_iter().collect();
        operations.extend(planner.operations(&snapshot.controls));
        operations.extend(planner.inferred(leads));
        self.atlas.page_mut(id).status = PageStatus::Crawled;
        self.queue(id, 0, 0, operations);
        id
    }

    fn read_on(&mut self, page: PageId, scroll: &Operation) {
        if scroll.reads_on {
            self.record.limits_met.insert(Limit::ListRows);
        } else {
            let family = fingerprint(&[&scroll.family.to_string(), "read on"]);
            let scope = u64::MAX - u64::from(scroll.state);
            self.queue(
                page,
                scroll.state,
                scope,
                vec![Operation { reads_on: true, family, ..scroll.clone() }],
            );
        }
    }

    fn add_rows(
        &mut self,
        id: PageId,
        scroll: &Operation,
        mut texts: Vec<Text>,
        mut controls: Vec<Control>,
    ) -> Lesson {
        let is_unread = texts.iter().any(|text| !self.atlas.has_read(text.line()));
        if scroll.state == 0 {
            if self.refreshing.contains(&id) {
                self.drop_known_rows(id, &mut controls);
            }
            texts.retain(|text| !self.atlas.outline(id).has(text.line()) && text.identifies());
            self.changed.extend((!texts.is_empty()).then_some(id));
            self.atlas.page_mut(id).more_texts.extend(texts);
            self.atlas.index(id, &self.record.changing);
        }
        let page = self.atlas.page(id);
        let state = &page.states[scroll.state as usize];
        let (kin, scope) = (self.kin(id, &state.families), self.scope(state, scroll.state));
        let screen = Snapshot { layer: state.layer, texts: vec![], ..page.snapshot.clone() };
        let operations = self.planner(&screen, kin).operations(&controls);
        let gain = self.record.agenda.promise(&operations);
        let gave_items = self.record.agenda.opens_items(&operations);
        let has_more = self.queue(id, scroll.state, scope, operations) > 0;
        // Every page is read for its text, but one long list that many pages open is not read through on each.
        let is_wanted = match (scroll.state, scroll.reads_on) {
            (0, false) => true,
            (0, true) => is_unread || gain > FRUITLESS,
            _ => has_more && gain > FRUITLESS,
        };
        Lesson {
            outcome: (!is_wanted).then_some(0),
            gain,
            is_costly: true,
            is_news: false,
            gave_items,
            ..Lesson::default()
        }
    }

    fn add_state(
        &mut self,
        id: PageId,
        operation: &Operation,
        steps: Vec<Step>,
        snapshot: &Snapshot,
    ) -> Lesson {
        let page = self.atlas.page(id);
        let is_new = |text: &&Text| text.identifies() && !self.atlas.outline(id).has(text.line());
        let news: Vec<&str> =
            snapshot.texts.iter().filter(is_new).map(|t| t.text.as_str()).collect();
        // One menu may serve every row, and mean something else for each.
        let by_row = (steps.iter().filter_map(|step| step.action.target()))
            .find(|target| target.list.is_some() && snapshot.layer != Layer::Activity);
        let row = by_row.map(|target| format!("{:?} {:?}", target.row, target.text));
        let key = fingerprint(&[&format!("{:?} {row:?}", snapshot.layer), &news.join("\n")]);
        let next = page.states.len() as u32;
        let has_room =
            operation.role == Role::Row || by_row.is_some() || page.states.len() < MAX_STATES;
        let families =
            [&page.states[operation.state as usize].families[..], &[operation.family]].concat();
        let state = State {
            layer: snapshot.layer,
            summary: shorten(&news.join(" · "), 80),
            steps,
            families,
        };
        let labels: Vec<&str> = (snapshot.controls.iter())
            .filter(|control| snapshot.layer != Layer::Activity || news.contains(&&*control.label))
            .map(|control| control.label.as_str())
            .collect();
        let mut lesson = Lesson { outcome: Some(fingerprint(&labels)), ..Lesson::default() };
        let to = match self.states.get(&(id, key)) {
            Some(known) => *known,
            None if has_room => next,
            None => return lesson,
        };
        let edges = operation.actions.last().map(|action| StateEdge {
            from: operation.state,
            to,
            action: action.clone(),
        });
        self.atlas.page_mut(id).state_edges.extend(edges);
        if to == next {
            self.states.insert((id, key), next);
            let (kin, scope) = (self.kin(id, &state.families), self.scope(&state, next));
            let is_deep = state.families.len() > MAX_STATE_DEPTH;
            self.atlas.page_mut(id).states.push(state);
            let controls = if is_deep { &[] } else { &snapshot.controls[..] };
            let operations = self.planner(snapshot, kin).operations(controls);
            // Rows that unfold, and search results, make their list longer.
            let (lists, others) = operations.into_iter().partition(|op| op.role == Role::List);
            let planned = self.queue(id, next, scope, others);
            if planned > 0 || scope != 0 {
                self.queue(id, next, u64::from(next), lists);
            }
            lesson.gain = if planned > 0 { 0.2 } else { 0.0 };
        }
        lesson
    }

    /// What sibling pages share in a state that `openers` lead to.
    fn kin(&self, page: PageId, openers: &[u64]) -> u64 {
        openers.last().copied().unwrap_or(self.atlas.outline(page).template)
    }

    /// Within what an operation is tried once. A page's controls stay through its states, while
    /// each dialog's "OK" is its own.
    fn scope(&self, state: &State, index: u32) -> u64 {
        if state.layer == Layer::Activity { 0 } else { u64::from(index) }
    }

    fn planner<'s>(&'s mut self, screen: &'s Snapshot, kin: u64) -> Planner<'s> {
        Planner { rules: &self.settings.rules, screen, kin, avoided: &mut self.record.avoided }
    }

    fn see_again(&mut self, id: PageId, mut snapshot: Snapshot) {
        if !self.refreshing.contains(&id) {
            return self.compare_visits(id, &snapshot);
        }
        // A feed without items is a server's failure, and no news.
        if self.atlas.is_feed(id) && !snapshot.texts.iter().any(|text| text.in_item) {
            return;
        }
        let mut controls = std::mem::take(&mut snapshot.controls);
        self.drop_known_rows(id, &mut controls);
        let operations = self.planner(&snapshot, snapshot.template()).operations(&controls);
        if Content::of(&snapshot, &self.record.changing) != self.atlas.outline(id).entry {
            self.changed.insert(id);
            let page = self.atlas.page_mut(id);
            (page.snapshot, page.more_texts) = (snapshot, Vec::new());
            self.atlas.index(id, &self.record.changing);
        }
        self.queue(id, 0, 0, operations);
    }

    /// Keeps the lists, and the controls whose label the page did not have before.
    fn drop_known_rows(&self, id: PageId, controls: &mut Vec<Control>) {
        let line = |label: &str| Text { text: label.to_owned(), ..Text::default() }.line();
        controls.retain(|control| {
            control.role == Role::List
                || (matches!(control.role, Role::Row | Role::Button)
                    && !control.label.is_empty()
                    && !self.atlas.outline(id).has(line(&control.label)))
        });
    }

    /// Learns which texts change from a second sight of a page, and merges the pages that then
    /// prove to be one.
    fn compare_visits(&mut self, id: PageId, second: &Snapshot) {
        // In a refresh, what differs is news.
        if self.refreshing.contains(&id)
            || !self.record.changing.learn(&self.atlas.page(id).snapshot, second)
        {
            return;
        }
        let pages = self
            .atlas
            .pages()
            .iter()
            .filter(|page| page.activity() == second.screen.activity && !page.shares_screen);
        for id in pages.map(|page| page.id).collect::<Vec<_>>() {
            let original = self.atlas.index(id, &self.record.changing);
            if original != id && !matches!(self.atlas.page(id).status, PageStatus::Duplicate { .. })
            {
                let (later, earlier) = (id.max(original), id.min(original));
                self.abandon(later);
                let nearer = self.atlas.merge(later, earlier);
                self.release(nearer);
            }
        }
    }

    fn add_incident(&mut self, page: PageId, attempt: &Attempt, fault: Fault) {
        let on = &self.atlas.page(page).snapshot.screen;
        let own =
            attempt.operation.actions.iter().map(|a| Step { action: a.clone(), on: on.clone() });
        let steps =
            self.atlas.steps(page).into_iter().chain(attempt.prefix.clone()).chain(own).collect();
        let key = (fault.activity.clone(), fault.message.clone());
        self.incidents.entry(key).or_insert(Incident { fault, steps, count: 0 }).count += 1;
    }
}

/// Whether a row that leads to a known screen stands for another part of it: it is in the list
/// that led there, sends another intent, and has a word of its own that the screen shows. If the
/// intents differ only in what does not matter, the two pages end as one link all the same.
fn names_other_part(known: &Page, way: &Way) -> bool {
    let (ours, theirs) = (&way.hop, &known.hop);
    let text = known.snapshot.text();
    let is_own = |word: &str| {
        word.chars().any(char::is_alphabetic) && !theirs.label.contains(word) && text.contains(word)
    };
    known.parent == Some(way.from)
        && ours
            .intents
            .first()
            .zip(theirs.intents.first())
            .is_some_and(|(a, b)| a != b && a.labels() == b.labels())
        && ours.label.split_whitespace().count() <= 6
        && ours.label.split_whitespace().any(is_own)
}

/// The intents that may open a page at once: the one that started its activity, one that led
/// there through others, its route if it is a Navigation destination, and its address if a web
/// page led to it.
fn intents(started: &[Started], steps: &[Step], parent: &Snapshot, page: &Snapshot) -> Vec<Intent> {
    let mut own = started.iter().filter(|start| start.to.is_some()).map(|start| &start.intent);
    let (last, first) = (own.next_back(), own.next());
    let route = page.route.as_ref().filter(|_| page.route != parent.route);
    // Where the app's own code loads a page, it also changes what lies around the WebView.
    let is_within = last.is_none() && steps.iter().all(|step| step.action.is_web());
    let web = page.screen.web.as_ref().zip(parent.screen.web.as_ref()).filter(|_| is_within);
    let addresses = web.into_iter().flat_map(|(to, from)| to.ways_from(from));
    let intents = [last, first, route].into_iter().flatten().filter(|i| i.is_replayable());
    intents.cloned().chain(addresses).collect()
}
