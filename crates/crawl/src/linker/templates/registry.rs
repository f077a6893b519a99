//! Judges, describes and saves the supplied items that have been opened.

use std::borrow::Cow;
use std::collections::HashMap;

use droidlink_model::{
    Changing, Content, Gallery, Hop, IndexEntry, Landing, Latitude, Link, LinkId, LinkStatus, Page,
    PageTexts, Portrait, Sight, Sitter, Snapshot, Template, Text, index_entries, shorten,
};
use droidlink_repository::{Changes, Repository};

use super::proof::mould;
use super::supplied::{basis, item_of};
use crate::linker::entries::{illustrate, without_fleeting};
use crate::linker::privacy::{self, Exposure};
use crate::linker::{non_pages, now};
use crate::worker::{Probed, carries_copy};
use crate::{Error, Secrets, Settings};

/// So many are described together and saved, so that a killed run loses few.
const BATCH: usize = 256;

pub struct Registry<'a> {
    pub repository: &'a Repository,
    pub settings: &'a Settings,
    /// Its digest and its label.
    pub app: (&'a str, &'a str),
    pub changing: &'a Changing,
    /// Screens, each with whether a server had a part in it.
    pub context: Vec<(Snapshot, bool)>,
    /// The title of the page that shows each content, and its values.
    pub shown: HashMap<Content, (String, Option<Vec<String>>)>,
    /// The items that were published before, and their places among all known pages.
    pub places: HashMap<LinkId, usize>,
    pub gallery: Gallery,
    /// Links that have yet to be described.
    pub landed: Vec<(Link, (Snapshot, bool))>,
    pub unsaved: Vec<Link>,
    pub saved: Vec<Link>,
}

impl Registry<'_> {
    pub fn take_in(
        &mut self,
        mut link: Link,
        template: &Template,
        probed: Probed,
    ) -> Result<(), Error> {
        let was_published = !link.proof.app.is_empty();
        match self.judge(&link, template, &probed) {
            Ok(screen) if self.is_another_page(&link, screen) => {
                // It is then gone as any link is, and the next list gives its values a new URL.
                link.proof.supplied = None;
                self.unsaved.push(Link { status: LinkStatus::Gone, changed_at: now(), ..link });
            }
            Ok(screen) => {
                let landing = Landing {
                    greeted: template.proof.greeted,
                    ..Landing::of(screen, self.changing)
                };
                let is_live = template.proof.live;
                let sitter = Sitter { screen, landing: &landing, label: Some(""), is_live };
                link.proof.portrait = Some(Portrait::of(sitter));
                (link.proof.app, link.proof.basis) = (self.app.0.to_owned(), basis(self.settings));
                let title = screen.heading().unwrap_or(&link.entry.title).to_owned();
                self.shown.insert(landing.content.clone(), (title, None));
                (link.proof.landing, link.found_by) = (landing, link.steps.clone());
                link.status = LinkStatus::Verified { on: probed.device.clone() };
                let shown = (&*probed.screenshot, &*probed.cuttings);
                illustrate(&mut link.entry, shown, self.repository)?;
                self.landed.push((link, (screen.clone(), is_live)));
            }
            Err(LinkStatus::Failed { .. }) if was_published => {
                // While a server is failing, nothing is known of its items.
                if link.proof.app != self.app.0 || !self.settings.outages.were_seen() {
                    (link.status, link.changed_at) = (LinkStatus::Gone, now());
                }
                self.unsaved.push(link);
            }
            Err(status) => self.unsaved.push(Link { status, ..link }),
        }
        if self.landed.len() + self.unsaved.len() >= BATCH { self.save() } else { Ok(()) }
    }

    /// Whether a published item's values have come to mean something else, as a position may.
    fn is_another_page(&self, link: &Link, screen: &Snapshot) -> bool {
        let identity = self.places.get(&link.id).map(|place| self.gallery.identity(*place));
        identity.is_some_and(|identity| !identity.admits(&Sight::of(screen), Latitude::Edited))
    }

    /// The screen, if it is a page of the item's own that may be published.
    fn judge<'p>(
        &self,
        link: &Link,
        template: &Template,
        probed: &'p Probed,
    ) -> Result<&'p Snapshot, LinkStatus> {
        let failed = |reason: &str| Err(LinkStatus::Failed { reason: reason.to_owned() });
        let (None, Some(screen)) = (&probed.failure, &probed.screen) else {
            return failed(probed.failure.as_deref().unwrap_or("the app closed"));
        };
        let values = item_of(link).values;
        if template.proof.absent_screens.contains(&mould(screen, &values)) {
            return failed("it shows what an item that does not exist shows");
        }
        let page = Page { traffic: probed.traffic, ..Page::default() };
        let is_blank = probed.is_blank && non_pages::may_be_blank(screen);
        if let Some(flaw) = non_pages::flaw(&page, screen).or(is_blank.then_some(non_pages::BLANK))
        {
            return failed(flaw);
        }
        // An item keeps its URL when a later crawl meets it.
        let twin = self.shown.get(&Content::of(screen, self.changing));
        if let Some((title, _)) =
            twin.filter(|(_, its)| link.proof.app.is_empty() || its.as_ref() != Some(&values))
        {
            return failed(&format!("it shows the same as \"{}\"", shorten(title, 60)));
        }
        let (behind_login, has_password_field) = (probed.behind_login, screen.screen.password);
        let exposure = Exposure { activity: &template.activity, behind_login, has_password_field };
        let secret = Secrets::marks(&screen.text()).then_some("it shows a secret");
        match privacy::page_objection(exposure, &self.settings.publishing).or(secret) {
            Some(reason) => Err(LinkStatus::Withheld { reason: reason.to_owned() }),
            None => Ok(screen),
        }
    }

    pub fn save(&mut self) -> Result<(), Error> {
        let screens = || self.landed.iter().map(|(_, screen)| screen).chain(&self.context);
        let lasting: Vec<Vec<Cow<Text>>> =
            screens().map(|it| lasting_texts(it, self.changing)).collect();
        let unnamed = Hop::default();
        let pictures = self.landed.iter().map(|(link, _)| &*link.entry.pictures);
        let pages = screens().zip(&lasting).zip(pictures.chain(std::iter::repeat(&[][..])));
        let pages = pages.map(|(((screen, _), texts), pictures)| PageTexts {
            activity: &screen.screen.activity,
            texts: texts.iter().map(Cow::as_ref).collect(),
            trail: vec![&unnamed],
            parent: None,
            pictures,
        });
        let entries = index_entries(&pages.collect::<Vec<_>>(), self.app.1);
        for ((mut link, (screen, is_live)), entry) in self.landed.drain(..).zip(entries) {
            if link.entry.text != entry.text || link.changed_at == 0 {
                link.entry = IndexEntry { screenshot: link.entry.screenshot, ..entry };
                link.changed_at = now();
            } else {
                link.entry.blocks = entry.blocks;
            }
            link.proof.frozen = is_live && carries_copy(&link.steps, &screen, &link.entry.title);
            self.unsaved.push(link);
        }
        let changes = Changes { links: std::mem::take(&mut self.unsaved), ..Changes::default() };
        self.repository.commit(&changes)?;
        self.saved.extend(changes.links);
        Ok(())
    }
}

fn lasting_texts<'a>(
    (screen, is_live): &'a (Snapshot, bool),
    changing: &Changing,
) -> Vec<Cow<'a, Text>> {
    let lasts = |text: &&Text| !text.is_notice() && !changing.covers(&screen.screen.activity, text);
    screen.texts.iter().filter(lasts).filter_map(|text| without_fleeting(text, *is_live)).collect()
}
