//! Infers link templates from the verified links, proves them in the linked app, and makes links
//! of the items that the owner supplies. It runs after the [`Linker`](super::Linker).

mod bounds;
mod choice;
mod cutting;
mod differences;
mod families;
mod inference;
mod items;
mod proof;
mod registry;
mod supplied;

use std::collections::{HashMap, HashSet};
use std::time::Duration;

use droidlink_model::{
    Absence, AppInfo, Form, Intent, Latitude, Link, LinkId, LinkStatus, Page, Sight, Snapshot,
    Template, TemplateProof, shorten,
};
use droidlink_repository::Repository;

pub use self::choice::TemplateChoice;
use self::families::{Family, activity};
pub use self::supplied::Item;
use super::packaging::{Failure, LastBuild};
use super::roster::Roster;
use super::timetable::Timetable;
use super::withholding::UNCHECKED;
use super::{Withholding, has_current_proof, is_known_page};
use crate::dispatch::Pipeline;
use crate::worker::{Awaited, Context, Entry, Finding, Probe, Probed, Work};
use crate::{CrawlRecord, Error, Progress, Settings, Workers};

/// Why a template that the owner no longer asks for is withheld.
pub const NOT_ASKED_FOR: &str = "templates are not turned on for its activity";

/// Packages the app with links and templates, and returns the digest of that build.
pub type TemplatePackager<'a> = dyn FnMut(&[Link], &[Template]) -> Result<String, Failure> + 'a;

/// Tells the owner's items for the templates that open their pages; `None` if none were supplied.
pub type Supplier<'a> = dyn FnMut(&[Template]) -> Result<Option<Vec<Item>>, Failure> + 'a;

/// Makes the templates of an app whose links are made.
pub struct Templater<'a> {
    pub repository: &'a Repository,
    pub workers: &'a mut dyn Workers,
    pub settings: &'a Settings,
    pub app: &'a AppInfo,
    pub choice: &'a TemplateChoice,
    pub supplier: &'a mut Supplier<'a>,
    /// Its last call has exactly the verified links and templates.
    pub package: &'a mut TemplatePackager<'a>,
    /// What that has taken so far, and so must be left before a deadline.
    pub packaging: Duration,
    pub progress: &'a dyn Fn(Progress),
}

impl Templater<'_> {
    /// Brings the repository's templates and supplied items up to date. Neither is opened again
    /// while all that its proof rests on is the same. Returns how many wait for more time.
    pub fn run(self) -> Result<usize, Error> {
        let Self {
            repository,
            workers,
            settings,
            app,
            choice,
            supplier,
            package,
            packaging,
            progress,
        } = self;
        let record = CrawlRecord::load(repository)?.ok_or(Error::NotCrawled)?;
        let (supplied, links): (Vec<Link>, Vec<Link>) =
            repository.links()?.into_iter().partition(|link| link.proof.supplied.is_some());
        let pages = repository.pages()?;
        let roster = Roster::new(links.iter().filter(|it| is_known_page(&it.status)).collect());
        let mut templating = Templating {
            places: roster.links.iter().enumerate().map(|(place, it)| (&it.id, place)).collect(),
            context: record.context(&app.digest, &settings.rules),
            time: Timetable::new(settings.deadline, links.len() + supplied.len()),
            packaged: LastBuild::default(),
            waiting: 0,
            trials: 0,
            links: &links,
            pages: &pages,
            record: &record,
            roster,
            repository,
            workers,
            settings,
            app,
            package,
            progress,
        };
        templating.time.note_packaging(packaging);
        let mut templates = templating.make(choice, &supplied)?;
        let misfit = choice.give_urls(&mut templates).err();
        repository.put_templates(&templates)?;
        misfit.map_or(Ok(()), |problem| Err(Error::Templates(problem.into())))?;
        let opens_pages =
            |it: &&Template| it.proof.app == app.digest && choice.selects(&it.activity);
        let usable: Vec<Template> = templates.iter().filter(opens_pages).cloned().collect();
        let items = match templating.waiting {
            0 => supplier(&usable).map_err(Error::Templates)?,
            _ => None,
        };
        templates.retain(Template::is_verified);
        let supplied = templating.publish_items((&usable, &templates), supplied, items)?;
        templating.package_once(supplied.iter().filter(|it| it.is_verified()), &templates)?;
        Ok(templating.waiting)
    }
}

/// A [`Templater`] at work.
struct Templating<'a> {
    repository: &'a Repository,
    workers: &'a mut dyn Workers,
    settings: &'a Settings,
    app: &'a AppInfo,
    package: &'a mut TemplatePackager<'a>,
    progress: &'a dyn Fn(Progress),
    record: &'a CrawlRecord,
    /// Those that the crawl found, whatever their status.
    links: &'a [Link],
    pages: &'a [Page],
    roster: Roster<'a>,
    places: HashMap<&'a LinkId, usize>,
    /// Names the build in use.
    context: Context,
    /// Known by its supplied links and its templates.
    packaged: LastBuild<(Vec<LinkId>, Vec<Template>)>,
    time: Timetable,
    waiting: usize,
    trials: u64,
}

/// What ends the work on one template.
enum Halt {
    Failed(String),
    OutOfTime,
    Fatal(Error),
}

impl From<Error> for Halt {
    fn from(error: Error) -> Self {
        Self::Fatal(error)
    }
}

impl<'a> Templating<'a> {
    /// A template for each family that the owner selects, and those of earlier runs.
    fn make(&mut self, choice: &TemplateChoice, supplied: &[Link]) -> Result<Vec<Template>, Error> {
        let mut earlier = self.repository.templates()?;
        let basis = self.settings.basis();
        let holds = |it: &Template| has_current_proof(it, &self.app.digest, &basis);
        let mut templates: Vec<Template> = earlier.extract_if(.., |it| holds(it)).collect();
        let mut taken: HashSet<LinkId> =
            (self.links.iter().chain(supplied).map(|link| link.id.clone()))
                .chain(templates.iter().chain(&earlier).map(|it| it.id.clone()))
                .collect();
        let mut drafts = Vec::new();
        let families = families::among(self.links);
        let keys: HashSet<String> = families.iter().map(|family| family.key.clone()).collect();
        for family in families {
            if choice.selects(family.activity)
                && templates.iter().all(|it| it.proof.family != family.key)
            {
                let inferred = self.infer(&family);
                let form = match &inferred {
                    Ok(form) => Some(form.clone()),
                    // What was published waits for the next run, under its URL.
                    Err(Halt::OutOfTime) => (earlier.iter())
                        .find(|it| it.proof.family == family.key)
                        .map(|it| it.form.clone()),
                    Err(_) => None,
                };
                let form = form.unwrap_or_default();
                let mut template = self.draft((&family, &keys), form, (&mut earlier, &mut taken));
                self.note(&mut template, inferred.map(drop))?;
                drafts.push((template, family));
            }
        }
        let is_open = |template: &Template| template.status == LinkStatus::Unverified;
        let open: Vec<Template> = drafts.iter().map(|it| it.0.clone()).filter(is_open).collect();
        if !open.is_empty() {
            self.package_once([].iter(), &open)?;
        }
        for (mut template, family) in drafts {
            if is_open(&template) {
                let outcome = self.prove(&mut template, &family);
                self.note(&mut template, outcome)?;
            }
            templates.push(template);
        }
        for mut template in earlier.into_iter().filter(|it| !it.form.parameters.is_empty()) {
            (template.status, template.proof.app) = (LinkStatus::Gone, String::new());
            templates.push(template);
        }
        templates.iter_mut().for_each(|template| self.rule_on(template, choice));
        templates.sort_by_key(|it| (std::cmp::Reverse(it.proof.siblings), it.id.clone()));
        Ok(templates)
    }

    /// A template passes its URL on to one with the same parameters: that of its own family or,
    /// once that is none of `families`, one that has its examples.
    fn draft(
        &self,
        (family, families): (&Family<'_>, &HashSet<String>),
        form: Form,
        (earlier, taken): (&mut Vec<Template>, &mut HashSet<LinkId>),
    ) -> Template {
        let is_alike =
            |it: &Template| it.activity == family.activity && it.form.names() == form.names();
        let is_same = |it: &Template| is_alike(it) && it.proof.family == family.key;
        let is_outlived = |it: &Template| {
            let example: Vec<String> =
                it.form.parameters.iter().filter_map(|it| it.examples.first().cloned()).collect();
            let mut links = family.known.iter().chain(&family.held_out);
            is_alike(it)
                && !families.contains(&it.proof.family)
                && links.any(|link| form.values_in(&link.steps).as_ref() == Some(&example))
        };
        let forerunner =
            earlier.iter().position(is_same).or_else(|| earlier.iter().position(is_outlived));
        let id = forerunner.map(|place| earlier.remove(place).id).unwrap_or_else(|| {
            let own = LinkId::of_template(family.activity, &form.names());
            let mut ids = std::iter::successors(Some(own), |id| Some(id.successor()));
            ids.find(|id| taken.insert(id.clone())).expect("ids do not end")
        });
        let sample = &family.known[0].proof;
        let proof = TemplateProof {
            basis: self.settings.basis(),
            family: family.key.clone(),
            siblings: family.size(),
            layer: sample.landing.content.layer,
            greeted: sample.landing.greeted,
            live: sample.portrait.as_ref().is_some_and(|portrait| portrait.live),
            ..TemplateProof::default()
        };
        let (activity, status) = (family.activity.to_owned(), LinkStatus::Unverified);
        Template { id, activity, form, own_url: None, status, proof }
    }

    fn note(&mut self, template: &mut Template, outcome: Result<(), Halt>) -> Result<(), Error> {
        match outcome {
            Ok(()) => {}
            Err(Halt::Failed(reason)) => template.status = LinkStatus::Failed { reason },
            Err(Halt::OutOfTime) => {
                template.status = LinkStatus::Withheld { reason: UNCHECKED.to_owned() };
                self.waiting += 1;
            }
            Err(Halt::Fatal(error)) => return Err(error),
        }
        Ok(())
    }

    /// Decides whether a template that opens the right pages is offered.
    fn rule_on(&self, template: &mut Template, choice: &TemplateChoice) {
        let is_private = |link: &&Link| {
            matches!(&link.status, LinkStatus::Withheld { reason } if Withholding::of(reason) == Withholding::Private)
                && activity(link) == template.activity
                && self.may_open(&template.form, link)
        };
        let absence = &template.proof.absence;
        let reason = if !choice.selects(&template.activity) {
            NOT_ASKED_FOR.to_owned()
        } else if template.proof.app.is_empty() {
            return;
        } else if !self.settings.publishing.selects(&template.activity) {
            "its activity is not selected".to_owned()
        } else if template.proof.behind_login && !self.settings.publishing.behind_login {
            "its pages are behind a login".to_owned()
        } else if let Some(link) = self.links.iter().find(is_private) {
            format!("it would open \"{}\", which is private", shorten(&link.entry.title, 40))
        } else if matches!(absence, Absence::Fault(_) | Absence::OtherPage(_))
            && !choice.names(&template.activity)
        {
            let name = droidlink_model::simple_name(&template.activity);
            format!(
                "a value that does not exist {}; --templates {name} offers it anyway",
                absence.describe()
            )
        } else {
            template.status = LinkStatus::Verified { on: template.proof.device.clone() };
            return;
        };
        template.status = LinkStatus::Withheld { reason };
    }

    /// The values by which a form would open a link's page, whichever way the link itself goes.
    fn values_of(&self, form: &Form, link: &Link) -> Option<Vec<String>> {
        self.intents_to(link).find_map(|intent| form.values_in_intent(intent))
    }

    /// Whether a form could open a link's page. In doubt it could.
    fn may_open(&self, form: &Form, link: &Link) -> bool {
        let is_alike = link.steps.len() == form.steps.len();
        let alike =
            form.slots.last().filter(|_| is_alike).and_then(|it| it.place.intent(&link.steps));
        self.intents_to(link).chain(alike).any(|intent| form.may_stand_for(intent))
    }

    fn intents_to<'l>(&'l self, link: &'l Link) -> impl Iterator<Item = &'l Intent> {
        let page = link.page.and_then(|page| self.pages.get(page as usize));
        let sent = page.into_iter().flat_map(|it| it.hop.intents.iter().chain(&it.snapshot.route));
        super::roster::intents(&link.steps[link.steps.len().saturating_sub(1)..]).chain(sent)
    }

    fn is_page_of(&self, link: &Link, screen: &Snapshot) -> bool {
        let (place, sight) = (self.places[&link.id], Sight::of(screen));
        self.roster.gallery.identity(place).admits(&sight, Latitude::Edited)
            && self.roster.gallery.rival(place, &sight, Latitude::Edited).is_none()
    }

    fn open(&mut self, probe: Probe) -> Result<Probed, Halt> {
        self.ask(Work::Probe(probe.into())).map(Probed::from)
    }

    /// One trial at a time, since each decides what the next is.
    fn ask(&mut self, work: Work) -> Result<Finding, Halt> {
        self.trials += 1;
        let detail = format!("trial {}", self.trials);
        (self.progress)(Progress { stage: "Templates", done: 0, total: 0, detail });
        let mut answer = None;
        let pipeline = Pipeline::new(self.workers, self.context.clone());
        pipeline.run([((), work)], self.time.slot(1), |(), finding| {
            answer = Some(finding);
            Ok(())
        })?;
        answer.ok_or(Halt::OutOfTime)
    }

    /// Makes the build in use one with the crawl's verified links, `supplied` and `templates`.
    fn package_once<'l>(
        &mut self,
        supplied: impl Iterator<Item = &'l Link>,
        templates: &[Template],
    ) -> Result<(), Error> {
        let supplied: Vec<&Link> = supplied.collect();
        let mut ids: Vec<LinkId> = supplied.iter().map(|link| link.id.clone()).collect();
        ids.sort();
        let bare = |it: &Template| Template {
            status: Default::default(),
            proof: Default::default(),
            ..it.clone()
        };
        let crawled = self.links.iter().filter(|link| link.is_verified());
        self.context.build = self.packaged.with(
            (ids, templates.iter().map(bare).collect()),
            || supplied.into_iter().chain(crawled).cloned().collect(),
            |links| (self.package)(links, templates),
            (&mut self.time, self.progress),
        )?;
        Ok(())
    }
}

/// Opens a page that is like the link's.
fn probe(link: &Link, entry: Entry, awaits: Awaited) -> Probe {
    let landing = &link.proof.landing;
    let (layer, dismisses) = (landing.content.layer, landing.greeted);
    Probe { entry, activity: activity(link).to_owned(), layer, dismisses, awaits }
}
