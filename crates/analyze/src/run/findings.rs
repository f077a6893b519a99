//! Turns what a run has collected into transitions.

use std::collections::{BTreeMap, BTreeSet};

use droidlink_apk::Component;
use droidlink_model::{Intent, Kind};

use super::intents::{IntentFacts, Part};
use super::{OWN, Place, Run};
use crate::resources::XmlIntent;
use crate::targets::{Partial, Query};
use crate::values::{Atom, Value};
use crate::{Site, Transition, Via};

/// The most steps of a path that are reported.
const MAX_PATH: usize = 16;
/// The most combinations of an intent's action, data and type that are resolved.
const MAX_QUERIES: usize = 64;
/// Tables of classes and helpers that read them multiply. No real screen comes near this.
const MAX_STARTS: usize = 5000;
const SHOW_FRAGMENT: &str = ":android:show_fragment";

/// What one component does.
pub(crate) struct Findings {
    /// The activities that it can start.
    pub starts: Vec<Transition>,
    /// The extras that it reads.
    pub extras: BTreeMap<String, String>,
    /// The steps that it took to find out.
    pub effort: usize,
}

/// Where an intent can go.
struct Target<'a> {
    activity: &'a Component,
    /// Where the activity is named, and on whose tap.
    named: Option<(Place, Value)>,
    /// The action that leads there, if the intent goes by its action.
    action: Option<String>,
}

/// A transition that has yet to get its path, and the views that the code says set it off.
struct Draft {
    transition: Transition,
    reached_by: Option<Place>,
    triggers: Vec<Value>,
}

impl<'a> Run<'a, '_> {
    pub(super) fn findings(self) -> Findings {
        let from = self.facts.program.class_name(self.class);
        let named =
            self.intents.iter().flat_map(|facts| self.values.atoms(facts.part(Part::Component)));
        let used: BTreeSet<_> = named
            .filter_map(
                |atom| if let Atom::Mention(mention) = atom { Some(*mention) } else { None },
            )
            .collect();
        let mut all = Vec::new();
        for number in 0..self.intents.len() {
            let Some((via, place)) = self.start_of(number).filter(|_| all.len() < MAX_STARTS)
            else {
                continue;
            };
            let facts = &self.with_inherited(number);
            let targets = self.targets(facts, &from, &used);
            all.extend(targets.iter().map(|target| {
                self.transition(&from, facts, via, place, target, targets.len() == 1)
            }));
        }
        for &(intent, place) in &self.declared {
            let own = self.facts.targets.named(&from).filter(|_| intent.is_header);
            let targets = own.into_iter().chain(self.facts.targets.resolve(&intent.query()));
            all.extend(
                targets.map(|target| self.declared_transition(&from, intent, place, target)),
            );
        }
        Findings { starts: self.merged(all), effort: self.spent, extras: self.extras_read }
    }

    /// How and where an intent is started. One for an activity is made to be started, so it counts even if
    /// its start was not seen.
    fn start_of(&self, number: usize) -> Option<(Via, Place)> {
        let facts = &self.intents[number];
        let assumed = facts
            .place
            .filter(|_| facts.escaped || !facts.has_other_use)
            .map(|place| (Via::Indirect, place));
        let (via, place) = facts.start.or(assumed)?;
        let mut callers =
            std::iter::successors(Some(place), |place| self.frames[place.frame].origin).take(3);
        let is_pending = via == Via::Indirect
            && callers.any(|place| self.frames[place.frame].makes_pending_intent);
        Some((if is_pending { Via::PendingIntent } else { via }, place))
    }

    /// The facts of an intent together with those that it has from other intents and bundles.
    fn with_inherited(&self, number: usize) -> IntentFacts {
        let mut facts = self.intents[number].clone();
        for original in self.intents_in(facts.part(Part::CopyOf)) {
            for (&part, &value) in &self.intents[original].parts {
                facts.parts.entry(part).or_insert(value);
            }
        }
        let (mut sources, mut next) = (vec![number], 0);
        while let Some(&source) = sources.get(next) {
            let (other, links) = (&self.intents[source], self.intents[source].part(Part::ExtrasOf));
            let is_vague =
                self.values.atoms(links).iter().any(|atom| !matches!(atom, Atom::Intent(_)));
            facts.is_incomplete |= other.is_incomplete || is_vague || source == OWN;
            facts.extras.extend(other.extras.clone());
            sources.extend(
                self.intents_in(links)
                    .into_iter()
                    .filter(|link| !sources.contains(link))
                    .collect::<Vec<_>>(),
            );
            next += 1;
        }
        facts
    }

    fn targets(&self, facts: &IntentFacts, from: &str, used: &BTreeSet<usize>) -> Vec<Target<'a>> {
        let mentioned = |mention: usize| {
            let mention = &self.mentions[mention];
            Target {
                activity: mention.activity,
                named: Some((mention.place, mention.trigger)),
                action: None,
            }
        };
        let by_name = |name| {
            let found =
                self.facts.targets.resolve(&Query { component: Some(name), ..Query::default() });
            found.into_iter().map(|activity| Target { activity, named: None, action: None })
        };
        let components = self.values.atoms(facts.part(Part::Component));
        if components.is_empty() {
            // Starting the very intent that was received shows the same page again, but a copy may have been changed.
            let is_copy = self.intents_in(facts.part(Part::CopyOf)).contains(&OWN);
            return match facts.place {
                None => Vec::new(),
                Some(_) if is_copy => by_name(Partial::whole(from)).collect(),
                Some(_) => self.implicit_targets(facts, false),
            };
        }
        let mut targets = Vec::new();
        for &atom in components {
            match atom {
                Atom::Mention(mention) => targets.push(mentioned(mention)),
                Atom::Text { .. } => targets.extend(by_name(self.partial(atom))),
                Atom::Found => {
                    let lookups = self.intents.iter().filter(|facts| facts.is_looked_up);
                    targets.extend(
                        lookups
                            .flat_map(|lookup| self.implicit_targets(lookup, true))
                            .map(|target| Target { action: None, ..target }),
                    );
                }
                // The class comes out of a table: any activity that went into one may be meant.
                Atom::Unknown => {
                    let is_loose = |&number: &usize| {
                        let mention = &self.mentions[number];
                        mention.escaped && !used.contains(&number) && mention.activity.name != from
                    };
                    targets.extend((0..self.mentions.len()).filter(is_loose).map(mentioned));
                }
                _ => {}
            }
        }
        targets
    }

    fn implicit_targets(&self, facts: &IntentFacts, is_lookup: bool) -> Vec<Target<'a>> {
        // Each value that a part may have, or the one `None` if it has none.
        let options = |part| {
            let atoms = self
                .values
                .atoms(facts.part(part))
                .iter()
                .filter(|atom| !matches!(atom, Atom::Number(_)));
            let options: Vec<_> = atoms.map(|&atom| Some(self.partial(atom))).collect();
            if options.is_empty() { vec![None] } else { options }
        };
        let (actions, uris, types) =
            (options(Part::Action), options(Part::Data), options(Part::MimeType));
        let base = Query {
            categories: self.strings(facts.part(Part::Category)).collect(),
            package: self.strings(facts.part(Part::Package)).next(),
            is_lookup,
            ..Query::default()
        };
        let (uris, types) = (&uris, &types);
        let combinations = actions.iter().flat_map(|action| {
            uris.iter().flat_map(move |data| types.iter().map(move |ty| (action, data, ty)))
        });
        let mut targets = Vec::new();
        for (action, &data, mime_type) in combinations.take(MAX_QUERIES) {
            let (action, mime_type) =
                (action.map(|action| action.start), mime_type.map(|ty| ty.start));
            let found =
                self.facts.targets.resolve(&Query { action, data, mime_type, ..base.clone() });
            targets.extend(found.into_iter().map(|activity| Target {
                activity,
                named: None,
                action: action.map(str::to_owned),
            }));
        }
        targets
    }

    fn transition(
        &self,
        from: &str,
        facts: &IntentFacts,
        via: Via,
        start: Place,
        target: &Target<'_>,
        is_only: bool,
    ) -> Draft {
        let strings = |part| self.strings(facts.part(part)).map(str::to_owned);
        let actions: Vec<_> = target
            .action
            .clone()
            .map_or_else(|| strings(Part::Action).collect(), |action| vec![action]);
        let data = facts
            .parts
            .contains_key(&Part::Data)
            .then(|| strings(Part::Data).next().unwrap_or_default());
        let constants = facts
            .extras
            .iter()
            .map(|(key, (ty, value))| (key.clone(), self.constant(ty, *value).unwrap_or_default()));
        let intent = Intent {
            component: target.activity.name.clone(),
            action: actions.first().cloned(),
            categories: strings(Part::Category).collect(),
            data,
            mime_type: strings(Part::MimeType).next(),
            flags: facts.flags,
            extras: constants.collect(),
        };
        let is_exact = |part| match self.values.atoms(facts.part(part)) {
            atoms if part == Part::Category => {
                atoms.iter().all(|&atom| self.partial(atom).is_whole)
            }
            [atom] => self.partial(*atom).is_whole,
            atoms => atoms.is_empty(),
        };
        let is_constant = !facts.is_incomplete
            && [Part::Action, Part::Category, Part::Data, Part::MimeType].into_iter().all(is_exact)
            && facts.extras.values().all(|(ty, value)| self.constant(ty, *value).is_some());
        let (named, trigger) =
            target.named.unwrap_or((facts.place.unwrap_or(start), Value::UNKNOWN));
        let trigger =
            if is_only && self.is_by_view(facts.trigger) { facts.trigger } else { trigger };
        let transition = Transition {
            from: from.to_owned(),
            to: target.activity.class().to_owned(),
            labels: intent
                .labels()
                .into_iter()
                .chain(actions.iter().map(|action| format!("action:{action}")))
                .collect(),
            extras: facts.extras.iter().map(|(key, (ty, _))| (key.clone(), ty.clone())).collect(),
            via,
            site: self.site(named),
            path: Vec::new(),
            triggers: BTreeSet::new(),
            intent: is_constant.then_some(intent),
        };
        Draft { transition, reached_by: self.frames[named.frame].origin, triggers: vec![trigger] }
    }

    fn declared_transition(
        &self,
        from: &str,
        xml: &XmlIntent,
        place: Place,
        target: &Component,
    ) -> Draft {
        use droidlink_apk::Value as Xml;
        let typed = |value: Option<&Xml>| match value {
            Some(Xml::String(text)) => {
                ("String", Some(droidlink_model::Value::scalar(Kind::String, text)))
            }
            Some(Xml::Bool(truth)) => {
                ("boolean", Some(droidlink_model::Value::scalar(Kind::Boolean, truth)))
            }
            Some(Xml::Int(number)) => {
                ("int", Some(droidlink_model::Value::scalar(Kind::Int, number)))
            }
            _ => ("Object", None),
        };
        let extras: BTreeMap<_, _> = if xml.is_header {
            [(SHOW_FRAGMENT.to_owned(), ("String", None))].into()
        } else {
            xml.extras.iter().map(|(key, value)| (key.clone(), typed(value.as_ref()))).collect()
        };
        let intent = Intent {
            component: target.name.clone(),
            action: xml.action.clone(),
            categories: xml.categories.iter().cloned().collect(),
            data: xml.data.clone(),
            mime_type: xml.mime_type.clone(),
            flags: 0,
            extras: extras
                .iter()
                .map(|(key, (_, value))| (key.clone(), value.clone().unwrap_or_default()))
                .collect(),
        };
        let transition = Transition {
            from: from.to_owned(),
            to: target.class().to_owned(),
            labels: intent.labels(),
            extras: extras.iter().map(|(key, (ty, _))| (key.clone(), (*ty).to_owned())).collect(),
            via: Via::Resource,
            site: xml.site.clone(),
            path: Vec::new(),
            triggers: xml
                .id
                .and_then(|id| self.facts.resources.view_name(id.into()))
                .map(str::to_owned)
                .into_iter()
                .collect(),
            intent: extras.values().all(|(_, value)| value.is_some()).then_some(intent),
        };
        Draft { transition, reached_by: Some(place), triggers: Vec::new() }
    }

    fn constant(&self, ty: &str, value: Value) -> Option<droidlink_model::Value> {
        use droidlink_model::Value as Extra;
        let atom = self.values.exact(value)?;
        let Atom::Number(bits) = atom else {
            let text = self.partial(atom);
            return (text.is_whole && matches!(ty, "String" | "CharSequence"))
                .then(|| Extra::scalar(Kind::String, text.start));
        };
        // Java and Rust spell the numbers that are not finite differently.
        let finite = |number: f64| number.is_finite().then_some(());
        Some(match ty {
            "boolean" => Extra::scalar(Kind::Boolean, bits != 0),
            "byte" => Extra::scalar(Kind::Byte, bits),
            "short" => Extra::scalar(Kind::Short, bits),
            "int" => Extra::scalar(Kind::Int, bits),
            "long" => Extra::scalar(Kind::Long, bits),
            "float" => finite(f32::from_bits(bits as u32).into())
                .map(|()| Extra::scalar(Kind::Float, f32::from_bits(bits as u32)))?,
            "double" => finite(f64::from_bits(bits as u64))
                .map(|()| Extra::scalar(Kind::Double, f64::from_bits(bits as u64)))?,
            "char" => return None,
            _ => Extra::default(),
        })
    }

    fn site(&self, place: Place) -> Site {
        self.facts.program.site(self.method_at(place), place.index)
    }

    /// The calls and allocations that lead to `last`, backwards.
    fn way(&self, last: Option<Place>) -> impl Iterator<Item = Place> {
        std::iter::successors(last, |place| self.frames[place.frame].origin).take(MAX_PATH)
    }

    /// Joins transitions that differ only in the way that leads to them, and only then traces the shortest way.
    fn merged(&self, mut all: Vec<Draft>) -> Vec<Transition> {
        let key = |it: &Transition| {
            (it.to.clone(), it.site.clone(), it.labels.clone(), format!("{:?}", it.intent))
        };
        all.sort_by_cached_key(|it| (key(&it.transition), self.way(it.reached_by).count()));
        all.dedup_by(
            |Draft { transition: later, triggers, .. },
             Draft { transition: first, triggers: all, .. }| {
                let is_same = (&later.to, &later.site, &later.labels, &later.intent)
                    == (&first.to, &first.site, &first.labels, &first.intent);
                if is_same {
                    all.append(triggers);
                    first.triggers.append(&mut later.triggers);
                    first.via = first.via.max(later.via);
                }
                is_same
            },
        );
        let finish = |Draft { mut transition, reached_by, triggers }| {
            transition.path = self.way(reached_by).map(|place| self.site(place)).collect();
            transition.path.reverse();
            transition.triggers.extend(self.view_names(triggers));
            transition
        };
        all.into_iter().map(finish).collect()
    }
}
