//! Decides which planned operations go on the agenda, and with what prospect.

use droidlink_model::{
    Action, Layer, Operation, PageId, PageStatus, Role, Snapshot, TextRole, fingerprint,
};

use super::Crawl;
use super::agenda::Prospect;

impl Crawl<'_> {
    /// Queues the operations that are new in their scope, and tells how many were.
    pub(super) fn queue(
        &mut self,
        id: PageId,
        state: u32,
        scope: u64,
        operations: Vec<Operation>,
    ) -> usize {
        if matches!(self.atlas.page(id).status, PageStatus::Duplicate { .. }) {
            return 0;
        }
        let mut numbers = Vec::new();
        for mut operation in operations {
            let actions: Vec<Action> = operation.actions.iter().map(Action::essence).collect();
            if self.planned.insert((id, fingerprint(&[&format!("{scope} {actions:?}")]))) {
                let prospect = if let Some(family) = self.echo_family(id, state, &operation) {
                    operation.family = family;
                    Prospect::Echo
                } else if self.leads_somewhere_new(id, &operation) {
                    Prospect::Promising
                } else if shows_data(&self.atlas.page(id).snapshot) {
                    Prospect::Usual
                } else {
                    Prospect::Chore
                };
                self.record.agenda.enrol(&operation, prospect);
                let page = self.atlas.page_mut(id);
                let number = page.pending.last_key_value().map_or(0, |(last, _)| last + 1);
                page.pending.insert(number, Operation { state, ..operation });
                page.status = PageStatus::Queued;
                numbers.push(number);
            }
        }
        self.offer(id, &numbers);
        numbers.len()
    }

    /// A bar of n tabs would cost n² taps, since each tab's page has the bar too. So a tab or drawer
    /// item that the page before had as well joins a family of its own, which is only sampled.
    fn echo_family(&mut self, id: PageId, state: u32, operation: &Operation) -> Option<u64> {
        let page = self.atlas.page(id);
        let in_drawer = page.states[state as usize].layer == Layer::Drawer;
        let [tap @ Action::Tap { .. }] = &operation.actions[..] else { return None };
        if operation.role != Role::Tab && !in_drawer {
            return None;
        }
        let name =
            |action: &Action| fingerprint(&[page.activity(), &format!("{:?}", action.essence())]);
        self.navigation.insert((id, name(tap)));
        let (parent, came_by) = (page.parent?, &page.hop.steps.last()?.action);
        let parent_has = |action| self.navigation.contains(&(parent, name(action)));
        (parent_has(tap) && parent_has(came_by)).then(|| name(tap))
    }

    fn leads_somewhere_new(&self, page: PageId, operation: &Operation) -> bool {
        let id = operation.actions.last().and_then(Action::target).and_then(|t| t.id.as_ref());
        let activity = self.atlas.page(page).activity();
        id.is_some_and(|id| {
            self.settings.leads.iter().any(|lead| {
                lead.from == activity
                    && lead.triggers.contains(id)
                    && !self.activities.contains(&lead.to)
            })
        })
    }

    /// Frees what the depth held back on pages that have come nearer.
    pub(super) fn release(&mut self, nearer: Vec<PageId>) {
        for id in nearer {
            let numbers = self.held_back.remove(&id).unwrap_or_default();
            self.offer(id, &numbers);
        }
    }

    /// Puts on the agenda those of a page's operations that the depth allows.
    pub(super) fn offer(&mut self, page: PageId, numbers: &[u32]) {
        let depth = self.atlas.page(page).depth;
        for number in numbers {
            let operation = &self.atlas.page(page).pending[number];
            if depth >= self.settings.limits.depth && !only_reads(operation) {
                self.held_back.entry(page).or_default().push(*number);
            } else {
                self.record.agenda.offer(page, *number, operation);
            }
        }
    }
}

/// Whether an operation only reads its page, and so is made at any depth.
fn only_reads(operation: &Operation) -> bool {
    operation.state == 0 && matches!(operation.actions[..], [] | [Action::Scroll { .. }])
}

/// Whether a screen has more to show than the app's own strings, and is no login.
pub(super) fn shows_data(screen: &Snapshot) -> bool {
    let mut texts = screen.texts.iter().filter(|text| text.role == TextRole::Body);
    !screen.screen.password && (texts.any(|text| !text.fixed) || !screen.web_urls.is_empty())
}
