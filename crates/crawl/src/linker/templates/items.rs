//! Makes a link of each item that the owner supplies: opens it, describes it, and keeps it if it
//! shows a page of its own.

use std::collections::{HashMap, HashSet};
use std::time::Instant;

use droidlink_model::{
    Gallery, IndexEntry, Link, LinkId, LinkStatus, Proof, Snapshot, Template, shorten,
};
use droidlink_repository::Changes;

use super::Templating;
use super::families::activity;
use super::registry::Registry;
use super::supplied::{Item, basis, item_of};
use crate::dispatch::{Pipeline, Slot};
use crate::linker::privacy::{self, Exposure};
use crate::linker::withholding::UNCHECKED;
use crate::linker::{has_current_proof, is_known_page};
use crate::worker::{Awaited, Entry, Probe, Probed, Work};
use crate::{Error, Progress};

/// Crawled pages of each template, which tell an item's own texts from those that all pages have.
const CONTEXT_PAGES: usize = 8;
/// Nothing tells when an unknown page is whole, so each gets time to go on. Without a server, that
/// ends once so many of a template's have had no use for it.
const SCOUTS: usize = 32;

impl Templating<'_> {
    /// Brings the links of supplied items up to date, and returns them. One that is no longer
    /// listed stays for as long as it lands.
    pub(super) fn publish_items(
        &mut self,
        (usable, offered): (&[Template], &[Template]),
        earlier: Vec<Link>,
        items: Option<Vec<Item>>,
    ) -> Result<Vec<Link>, Error> {
        let usable: HashMap<&LinkId, &Template> = usable.iter().map(|it| (&it.id, it)).collect();
        let (mut settled, due) = self.sort_items(&usable, earlier, items)?;
        if due.is_empty() {
            return Ok(settled);
        }
        let tabled = settled.iter().filter(|link| link.is_verified());
        let turns = if self.time.is_over() { 0 } else { due.len() };
        self.package_once(tabled.chain(due[..turns].iter().map(|(link, _)| link)), offered)?;
        let is_page = |link: &&Link| is_known_page(&link.status);
        let known =
            self.links.iter().filter(is_page).chain(settled.iter().filter(|it| it.is_verified()));
        let values = |link| usable.values().find_map(|it| self.values_of(&it.form, link));
        let published: Vec<&Link> =
            due.iter().map(|it| &it.0).filter(|it| !it.proof.app.is_empty()).collect();
        let mut registry = Registry {
            places: published
                .iter()
                .enumerate()
                .map(|(place, it)| (it.id.clone(), place))
                .collect(),
            gallery: Gallery::of_links(published.into_iter().chain(known.clone())),
            repository: self.repository,
            settings: self.settings,
            app: (&self.app.digest, &self.app.label),
            changing: &self.record.changing,
            context: usable.values().flat_map(|it| self.crawled_pages(it)).collect(),
            shown: known
                .map(|it| (it.proof.landing.content.clone(), (it.entry.title.clone(), values(it))))
                .collect(),
            landed: Vec::new(),
            unsaved: Vec::new(),
            saved: Vec::new(),
        };
        let opened = self.open_items(&due[..turns], &mut registry)?;
        for (_, (link, _)) in due.iter().enumerate().filter(|(index, _)| !opened.contains(index)) {
            self.waiting += 1;
            let is_stale = link.is_verified() && !self.is_current(link);
            let status = LinkStatus::Withheld { reason: UNCHECKED.to_owned() };
            if !link.proof.app.is_empty() {
                registry.unsaved.push(if is_stale {
                    Link { status, ..link.clone() }
                } else {
                    link.clone()
                });
            }
        }
        registry.save()?;
        settled.extend(registry.saved);
        Ok(settled)
    }

    /// Tells which were opened before the time ran out.
    fn open_items(
        &mut self,
        due: &[(Link, &Template)],
        registry: &mut Registry<'_>,
    ) -> Result<HashSet<usize>, Error> {
        // The rest of the time is for publishing them.
        let slot = self.time.slot(5).zip(self.time.slot(1)).map(|(fifth, all)| Slot {
            closes: all.closes - fifth.closes.saturating_duration_since(Instant::now()),
            ends: all.ends,
        });
        let mut counts = HashMap::<&LinkId, usize>::new();
        let (scouts, others): (Vec<usize>, Vec<usize>) = (0..due.len()).partition(|index| {
            *counts.entry(&due[*index].1.id).and_modify(|count| *count += 1).or_insert(1) <= SCOUTS
        });
        let (base, progress, total) = (self.app.base(), self.progress, due.len() as u64);
        let (mut opened, mut late) = (HashSet::new(), HashSet::<&LinkId>::new());
        for (indexes, are_scouts) in [(scouts, true), (others, false)] {
            let known_late = late.clone();
            let work = indexes.into_iter().map(|index| {
                let (link, template) = &due[index];
                let lingers =
                    are_scouts || template.proof.live || known_late.contains(&template.id);
                let probe = Probe {
                    entry: Entry::Url(base.url(&link.id)),
                    activity: template.activity.clone(),
                    layer: template.proof.layer,
                    dismisses: template.proof.greeted,
                    awaits: Awaited::Unknown { lingers },
                };
                (index, Work::Probe(probe.into()))
            });
            Pipeline::new(self.workers, self.context.clone()).run(
                work,
                slot,
                |index, finding| {
                    let ((link, template), probed) = (&due[index], Probed::from(finding));
                    opened.insert(index);
                    late.extend(probed.first_screen.as_ref().map(|_| &template.id));
                    let (done, detail) = (opened.len() as u64, String::new());
                    progress(Progress { stage: "Opening items", done, total, detail });
                    registry.take_in(link.clone(), template, probed)
                },
            )?;
        }
        Ok(opened)
    }

    /// The links that need no device, which it saves, and those that do.
    #[allow(clippy::type_complexity, reason = "two lists of links")]
    fn sort_items<'t>(
        &self,
        usable: &HashMap<&LinkId, &'t Template>,
        earlier: Vec<Link>,
        items: Option<Vec<Item>>,
    ) -> Result<(Vec<Link>, Vec<(Link, &'t Template)>), Error> {
        let listed: Option<HashSet<&Item>> = items.as_ref().map(|items| items.iter().collect());
        let is_listed =
            |link: &Link| listed.as_ref().is_none_or(|all| all.contains(&item_of(link)));
        let (mut links, forgotten): (Vec<Link>, Vec<Link>) =
            earlier.into_iter().partition(|link| !link.proof.app.is_empty() || is_listed(link));
        let new = self.new_links(usable, &links, items.as_deref().unwrap_or_default());
        links.extend(new);
        let removed_links = forgotten.into_iter().map(|link| link.id).collect();
        let mut changes = Changes { removed_links, ..Changes::default() };
        let (mut settled, mut due) = (Vec::new(), Vec::new());
        for mut link in links {
            let item = item_of(&link);
            let template = usable.get(&item.template).copied();
            let steps = template.and_then(|template| template.form.fill(&item.values));
            let has_same_path = steps.as_ref() == Some(&link.steps);
            let objection = match steps {
                Some(steps) => {
                    link.steps = steps;
                    self.objection(&link, template.map_or("", |it| &it.activity))
                }
                None => Some("the template that opened it is no longer in use"),
            };
            let is_sound = link.is_verified() && has_same_path && self.is_current(&link);
            // Without a list, what did not land is not tried again.
            let rests = match link.status {
                LinkStatus::Failed { .. } => listed.is_none(),
                LinkStatus::Gone => listed.is_none() || !is_listed(&link),
                _ => is_sound && is_listed(&link),
            };
            match (objection, template) {
                (None, Some(template)) if !rests => due.push((link, template)),
                (Some(reason), _) if !rests || link.is_verified() => {
                    link.status = LinkStatus::Withheld { reason: reason.to_owned() };
                    changes.links.push(link);
                }
                _ => settled.push(link),
            }
        }
        self.repository.commit(&changes)?;
        settled.extend(changes.links);
        Ok((settled, due))
    }

    /// A link for each item that has none yet, from a crawl or from an earlier list.
    fn new_links(
        &self,
        usable: &HashMap<&LinkId, &Template>,
        earlier: &[Link],
        items: &[Item],
    ) -> Vec<Link> {
        let crawled = usable.values().flat_map(|template| {
            let pages = self.links.iter().filter(|link| is_known_page(&link.status));
            let values = pages.filter_map(|link| self.values_of(&template.form, link));
            values.map(|values| Item { template: template.id.clone(), values })
        });
        let mut met: HashSet<Item> = earlier.iter().map(item_of).chain(crawled).collect();
        let ids =
            self.links.iter().chain(earlier).map(|link| &link.id).chain(usable.keys().copied());
        let mut taken: HashSet<LinkId> = ids.cloned().collect();
        let home = self.links.iter().find(|link| link.is_verified() && link.found_by.is_empty());
        let link = |item: &Item| {
            let template = usable.get(&item.template)?;
            let steps = template.form.fill(&item.values)?;
            let own = LinkId::of_path(&template.activity, &steps);
            let mut ids = std::iter::successors(Some(own), |id| Some(id.successor()));
            let named = template.form.names().into_iter().zip(&item.values);
            let title = named.map(|(name, value)| format!("{name}={value}")).collect::<Vec<_>>();
            let mut proof = Proof::default();
            proof.landing.content.activity.clone_from(&template.activity);
            proof.supplied = Some((item.template.clone(), item.values.clone()));
            Some(Link {
                id: ids.find(|id| taken.insert(id.clone()))?,
                page: None,
                parent: home.map(|home| home.id.clone()),
                entry: IndexEntry { title: shorten(&title.join(" "), 80), ..IndexEntry::default() },
                found_by: steps.clone(),
                steps,
                status: LinkStatus::Unverified,
                changed_at: 0,
                proof,
            })
        };
        items.iter().filter(|item| met.insert((*item).clone())).filter_map(link).collect()
    }

    fn objection(&self, link: &Link, activity: &str) -> Option<&'static str> {
        let page = Exposure { activity, behind_login: false, has_password_field: false };
        privacy::page_objection(page, &self.settings.publishing)
            .or_else(|| privacy::path_objection(&link.steps, &self.settings.publishing))
    }

    fn is_current(&self, link: &Link) -> bool {
        has_current_proof(link, &self.app.digest, &basis(self.settings))
    }

    fn crawled_pages(&self, template: &Template) -> Vec<(Snapshot, bool)> {
        let is_sibling = |link: &&Link| link.is_verified() && activity(link) == template.activity;
        let pages =
            self.links.iter().filter(is_sibling).filter_map(|it| self.pages.get(it.page? as usize));
        pages.take(CONTEXT_PAGES).map(|page| (page.snapshot.clone(), template.proof.live)).collect()
    }
}
