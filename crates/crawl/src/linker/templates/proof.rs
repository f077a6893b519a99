//! Opens a template in the linked app: for pages that inference did not use, for other users, and
//! with values that do not exist.

use droidlink_model::{
    Absence, Form, Link, ParameterType, Sight, Snapshot, Template, fingerprint, shorten,
};

use super::families::{Family, activity};
use super::{Halt, Templating, probe};
use crate::worker::{Audit, Awaited, Entry, Experience, Finding, Probed, UserKind, Work};

/// Siblings that needed a path of another shape, and are tried besides the held-out ones.
const MOST_ODD: usize = 2;
const ABSENT_NUMBER: i64 = 987_654_321;
const ABSENT_WORD: &str = "zq0-no-such-item";

/// A page, and the values that should open it.
type Sample<'a> = (&'a Link, Vec<String>);

impl<'a> Templating<'a> {
    /// Completes the template's proof. The build in use must have the template.
    pub(super) fn prove(
        &mut self,
        template: &mut Template,
        family: &Family<'a>,
    ) -> Result<(), Halt> {
        let form = template.form.clone();
        let fits = |link: &&'a Link| Some((*link, form.values_in(&link.steps)?));
        let held_out: Vec<Sample> = family.held_out.iter().filter_map(fits).collect();
        let odd = self.odd_siblings(&form, family);
        let mut seen: Vec<(&Sample, Snapshot)> = Vec::new();
        for sample @ (link, values) in held_out.iter().chain(&odd) {
            let Some(landing) = self.landing_today(link)? else { continue };
            let url = template.url_of(&self.app.base(), values);
            let probed = self.open(probe(link, Entry::Url(url), Awaited::Known(landing)))?;
            if let Some(failure) = probed.failure {
                return Err(refutation(link, &failure));
            }
            template.proof.behind_login |= probed.behind_login;
            template.proof.device = probed.device;
            seen.extend(probed.screen.map(|screen| (sample, screen)));
        }
        let Some(&((link, values), _)) = seen.first() else {
            return Err(Halt::Failed("no page that inference had not used fits it".to_owned()));
        };
        // The first sibling is the likeliest to have a value that the app takes for none.
        let first = family.known.first().and_then(fits);
        let others = odd.iter().chain(&first).map(|sample| (sample, false));
        for (sample, as_every_user) in [(seen[0].0, true)].into_iter().chain(others) {
            self.try_for_users(template, sample, as_every_user)?;
        }
        for absent in absent_values(&form, values) {
            let url = template.url_of(&self.app.base(), &absent);
            let probed = self.open(probe(link, Entry::Url(url), Awaited::Nothing))?;
            // A page that shows only its values looks the same whether or not its item exists.
            let is_telling = |screen: &&Snapshot| {
                seen.iter().all(|((_, values), real)| {
                    let is_fallback = values.len() == 1 && real.text() == screen.text();
                    is_fallback || mould(real, values) != mould(screen, &absent)
                })
            };
            let telling = probed.screen.as_ref().filter(is_telling).map(|it| mould(it, &absent));
            let mut absence = self.absence(&probed, link, (&form, telling.is_some()));
            // The page that the app falls back on may be one that no crawl has met.
            if let (Absence::Notice(heading), Some(screen)) = (&absence, &probed.screen)
                && telling.is_some()
                && absent.len() == 1
                && probed.traffic.failed == 0
                && seen.iter().any(|(_, real)| is_as_full(screen, real))
            {
                absence = Absence::OtherPage(heading.clone());
            }
            template.proof.absence = absence.max(template.proof.absence.clone());
            let early =
                probed.first_screen.as_ref().filter(is_telling).map(|it| mould(it, &absent));
            template.proof.absent_screens.extend(telling.into_iter().chain(early));
        }
        self.bound(template, link)?;
        let proof = &mut template.proof;
        (proof.tried, proof.app) = (seen.len(), self.app.digest.clone());
        Ok(())
    }

    /// Pages that the app opens with an intent of this form, though their links go another way.
    fn odd_siblings(&self, form: &Form, family: &Family<'a>) -> Vec<Sample<'a>> {
        let members = || family.known.iter().chain(&family.held_out);
        let is_odd = |link: &&Link| {
            link.is_verified()
                && activity(link) == family.activity
                && members().all(|member| member.id != link.id)
        };
        let sample = |link| Some((link, self.values_of(form, link)?));
        self.links.iter().filter(is_odd).filter_map(sample).take(MOST_ODD).collect()
    }

    fn try_for_users(
        &mut self,
        template: &Template,
        (link, values): &Sample<'_>,
        as_every_user: bool,
    ) -> Result<(), Halt> {
        let (place, audience) = (self.places[&link.id], &self.settings.audience);
        let kinds = self.roster.kinds_of_user(place, audience).into_iter();
        for kind in kinds.filter(|kind| as_every_user || *kind == UserKind::Regular) {
            let user = self.roster.user(place, kind, audience);
            let audit = Audit {
                url: template.url_of(&self.app.base(), values),
                landing: link.proof.landing.clone(),
                identity: self.roster.gallery.identity(place),
                user: user.clone(),
            };
            let experience = match self.ask(Work::Audit(audit.into()))? {
                Finding::Experience(experience) => experience,
                other => Experience { failure: Some(other.into_reason()), ..Experience::default() },
            };
            if let Some(objection) = self.roster.judge(place, user, experience) {
                return Err(refutation(link, &objection.reason));
            }
        }
        Ok(())
    }

    fn absence(
        &self,
        probed: &Probed,
        sample: &Link,
        (form, is_telling): (&Form, bool),
    ) -> Absence {
        if let Some(message) = &probed.fault {
            return Absence::Fault(shorten(message, 120));
        }
        let Some(screen) =
            probed.screen.as_ref().filter(|it| it.screen.activity == activity(sample))
        else {
            return Absence::Nothing;
        };
        let named =
            self.roster.gallery.recognise(&Sight::of(screen)).map(|it| self.roster.links[it]);
        let same =
            self.roster.links.iter().copied().filter(|it| it.proof.landing.is_met_by(screen));
        // With several parameters, the others still describe the sample.
        let is_other = |link: &&Link| {
            is_telling
                && (link.id != sample.id || form.parameters.len() == 1)
                && self.may_open(form, link)
        };
        match same.chain(named).find(is_other) {
            Some(link) => Absence::OtherPage(shorten(&link.entry.title, 60)),
            None => Absence::Notice(shorten(screen.heading().unwrap_or_default(), 60)),
        }
    }
}

/// Whether a screen has the layout of an item's page, and about as much to read.
fn is_as_full(screen: &Snapshot, item: &Snapshot) -> bool {
    let data = |screen: &Snapshot| -> usize {
        screen.texts.iter().filter(|it| it.identifies() && !it.fixed).map(|it| it.text.len()).sum()
    };
    screen.template() == item.template() && data(screen) * 4 > data(item) * 3
}

fn refutation(link: &Link, failure: &str) -> Halt {
    Halt::Failed(format!("asked for \"{}\", {failure}", shorten(&link.entry.title, 40)))
}

/// The values of a real item, with each that selects it replaced in turn.
fn absent_values(form: &Form, real: &[String]) -> Vec<Vec<String>> {
    let absent = |kind| match kind {
        ParameterType::Integer { most, .. } => ABSENT_NUMBER.min(most).to_string(),
        ParameterType::Decimal => ABSENT_NUMBER.to_string(),
        _ => ABSENT_WORD.to_owned(),
    };
    let replaced = |index: usize| {
        let mut values = real.to_vec();
        values[index] = absent(form.parameters[index].kind);
        values
    };
    (0..real.len()).map(replaced).collect()
}

/// Equal for screens that differ only in showing their own values.
pub(super) fn mould(screen: &Snapshot, values: &[String]) -> u64 {
    let mut values: Vec<&str> =
        values.iter().map(|it| it.trim()).filter(|it| !it.is_empty()).collect();
    values.sort_by_key(|value| std::cmp::Reverse(value.len()));
    let texts = screen.texts.iter().filter(|text| text.identifies());
    let lines: Vec<String> = texts
        .map(|text| values.iter().fold(text.text.clone(), |text, value| without(&text, value)))
        .collect();
    fingerprint(&[&screen.screen.activity, &lines.join("\n"), &screen.pictures.join(" ")])
}

/// `text`, less `value` wherever that is no part of a longer word: 4 is not in "404".
fn without(text: &str, value: &str) -> String {
    let (mut rest, mut from) = (String::new(), 0);
    for (at, _) in text.match_indices(value) {
        let end = at + value.len();
        if !text[..at].ends_with(char::is_alphanumeric)
            && !text[end..].starts_with(char::is_alphanumeric)
        {
            rest += &text[from..at];
            from = end;
        }
    }
    rest + &text[from..]
}
