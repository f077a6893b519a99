//! Finds an app's transitions, and what else there is to know of its activities, without running it.
//!
//! One pass over the code makes an [`index`] of who uses what. The [`slice`] is the little of the code that
//! can lead to a mention of an activity. Then each component is [`run`] through the slice, on abstract values.

mod budget;
mod callee;
mod declared;
mod flow;
mod handover;
mod index;
mod initialiser;
mod probe;
mod program;
mod report;
mod resources;
mod roles;
mod run;
mod slice;
mod targets;
mod values;

use std::collections::{BTreeMap, BTreeSet};

use droidlink_apk::{App, ComponentKind};
use droidlink_dex::Dex;

use crate::budget::Budget;
use crate::callee::Callees;
use crate::index::Index;
use crate::probe::Probes;
use crate::program::Program;
pub use crate::report::{
    Activity, Analysis, DeepLink, Destination, NavigationAction, NavigationGraph, Site, Starter,
    Transition, Via,
};
use crate::resources::Summaries;
use crate::roles::Roles;
use crate::run::{Findings, Run};
use crate::slice::Slice;
use crate::targets::Targets;
use crate::values::Values;

/// Code this many calls from one of a screen's callbacks counts as its own.
const NEARBY_CALLS: usize = 3;

/// What is known of the app before its components are run.
struct Facts<'a> {
    program: &'a Program<'a>,
    targets: &'a Targets<'a>,
    resources: &'a Summaries<'a>,
    index: &'a Index,
    roles: &'a Roles<'a>,
    probes: &'a Probes<'a>,
    callees: &'a Callees<'a>,
}

/// Analyses `app`. Parts that cannot be read are left out and named in [`Analysis::warnings`].
pub fn analyze(app: &App) -> Analysis {
    let mut warnings = Vec::new();
    let bytes = app.dex_files();
    let mut files = Vec::new();
    for (bytes, number) in bytes.iter().zip(1..) {
        match Dex::parse(bytes) {
            Ok(parsed) => files.extend(parsed),
            Err(error) => warnings.push(format!("DEX file {number} was left out: {error}")),
        }
    }
    let program = &Program::new(&files);
    let targets = &Targets::new(app.manifest());
    let resources = &Summaries::new(app, program, targets);
    let index = &Index::new(program, targets, resources, &mut warnings);
    let roles = &Roles::new(program, index, app.manifest());
    let probes = &Probes::new(program, index, resources);
    let callees = &Callees::new(program);
    let facts = Facts { program, targets, resources, index, roles, probes, callees };
    let slice = Slice::new(&facts);
    if !slice.is_complete {
        warnings.push("too much of the code leads to activities to follow in full, so transitions may be missing".into());
    }

    let manifest = app.manifest();
    let components =
        manifest.components.iter().filter(|component| component.kind != ComponentKind::Alias);
    let mut roots: BTreeMap<_, _> =
        components.map(|component| (&component.name, Some(component.kind))).collect();
    roots.extend(manifest.application_class.iter().map(|name| (name, None)));
    let mut activities = declared::activities(app, resources);
    let mut transitions = Vec::new();
    roots.retain(|name, _| program.class_named(name).is_some());
    let mut budget = Budget::new(index.code_size, roots.len());
    let mut values = Values::new();
    for (name, kind) in &roots {
        let Some(class) = program.class_named(name) else { continue };
        let allowed = budget.allowance();
        let Findings { starts, extras, effort: spent } =
            Run::new(&facts, &slice, &mut values, class, allowed).finish();
        budget.settle(spent);
        if spent == allowed {
            warnings.push(format!(
                "{name} reaches too much code to follow in full, so transitions may be missing"
            ));
        }
        if *kind == Some(ComponentKind::Activity) {
            activities.entry(name.to_string()).and_modify(|activity| activity.extras = extras);
        }
        for start in starts {
            if let (Some(starter), Some(target)) =
                (Starter::of(*kind, &start), activities.get_mut(&start.to))
            {
                target.starters.insert(starter);
            }
            if *kind == Some(ComponentKind::Activity) && is_move(&start) {
                transitions.push(start);
            }
        }
    }
    drop_base_classes(program, &activities, &mut transitions);
    let navigation = declared::navigation_graphs(app);
    warnings.extend(resources.take_warnings());
    Analysis {
        deep_links: declared::deep_links(manifest),
        activities: activities.into_values().collect(),
        transitions,
        navigation,
        warnings,
    }
}

/// Apps declare base classes that are never started. What those do is already credited to their subclasses.
fn drop_base_classes(
    program: &Program<'_>,
    activities: &BTreeMap<String, Activity>,
    transitions: &mut Vec<Transition>,
) {
    let classes = activities.keys().filter_map(|name| program.class_named(name));
    let mut bases: BTreeSet<_> = classes
        .flat_map(|class| program.ancestors(class).skip(1))
        .map(|base| program.class_name(base))
        .collect();
    bases.retain(|name| activities.get(name).is_some_and(|activity| activity.starters.is_empty()));
    for transition in transitions.iter() {
        bases.remove(&transition.to);
    }
    transitions.retain(|transition| !bases.contains(&transition.from));
}

/// A notification is a way in, but a move from this screen only if the screen's own code sends it elsewhere.
fn is_move(start: &Transition) -> bool {
    let is_in_own_class =
        matches!(&start.site, Site::Code { class, .. } if class.starts_with(&start.from));
    start.via != Via::PendingIntent
        || (start.from != start.to && (is_in_own_class || start.path.len() <= NEARBY_CALLS))
}
