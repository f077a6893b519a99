//! Which of its class's interfaces an object serves as.
//!
//! R8 merges classes of unrelated interfaces into one. Only the types that an object is handed over as then tell
//! which of the callbacks are its own.

use droidlink_dex::{Str, access};

use crate::Facts;
use crate::index::Spot;
use crate::program::{ClassIx, MethodIx};
use crate::roles::Role;

/// Whether an object has a callback.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Verdict {
    Yes,
    No,
    /// The code does not tell.
    Maybe,
}

/// Whether `callback` may be called on the instance of `class` that `source` makes or reads from a static field.
pub(crate) fn has_callback(
    facts: &Facts<'_>,
    source: Spot,
    class: ClassIx,
    callback: MethodIx,
) -> Verdict {
    let Facts { program, probes, roles, .. } = *facts;
    let names =
        || program.ancestors(class).flat_map(|class| &program.classes[class].def.interfaces);
    let interfaces = || names().filter_map(|&name| program.class_of(name));
    let declares = |interface: &ClassIx| program.dispatch(*interface, callback).is_some();
    let is_part_of_screen = roles.of(class) != Role::Other;
    if names().count() < 2 || !interfaces().any(|it| declares(&it)) || is_part_of_screen {
        let ignores_selector =
            probes.selector_of(class).is_some() && probes.selector(callback).is_none();
        return if ignores_selector && !is_part_of_screen { Verdict::Maybe } else { Verdict::Yes };
    }
    let serves_as = |interface: ClassIx, ty: &Str<'_>| {
        program.class_of(*ty).is_some_and(|ty| program.is_subtype(interface, ty))
    };
    let calls_back = |ty: &Str<'_>| interfaces().filter(declares).any(|it| serves_as(it, ty));
    let Some(types) = probes.handed_over_as(source) else { return Verdict::Maybe };
    if types.iter().any(calls_back) {
        return Verdict::Yes;
    }
    let is_interface =
        |ty: &Str<'_>| names().any(|name| name == ty) || interfaces().any(|it| serves_as(it, ty));
    // A lambda has only one interface.
    if program.classes[class].def.access & access::SYNTHETIC != 0 && types.iter().any(is_interface)
    {
        return Verdict::No;
    }
    let hands_itself_over = || {
        let mut methods =
            program.ancestors(class).flat_map(|class| program.classes[class].methods.clone());
        methods.any(|method| {
            probes.hands_this_over_as(method).is_none_or(|types| types.iter().any(calls_back))
        })
    };
    if types.iter().all(is_interface) && !hands_itself_over() {
        Verdict::No
    } else {
        Verdict::Maybe
    }
}

/// Whether R8 has left its marks of merging on `class`.
pub(crate) fn is_merged(facts: &Facts<'_>, class: ClassIx) -> bool {
    let Facts { program, probes, .. } = *facts;
    let initialiser =
        program.initialiser(class).map_or(0, |method| program.methods[method].def.access);
    (program.classes[class].def.access | initialiser) & access::SYNTHETIC != 0
        || probes.selector_of(class).is_some()
}

/// R8 does not merge classes that are made by their names, so the name of a merged one is there for another reason.
pub(crate) fn may_be_made_by_name(facts: &Facts<'_>, class: ClassIx) -> bool {
    facts.roles.of(class) != Role::Other || !is_merged(facts, class)
}
