//! The methods from which a seed can be reached: by a call, by making a listener, or by inflating a resource.
//!
//! Libraries do not name the app's activities, and a listener belongs to whoever makes it rather than to
//! whoever calls it. So the slice stays within the app's own code, even where no name tells which that is.

use std::collections::BTreeMap;

use droidlink_dex::{FieldId, Instruction};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::Facts;
use crate::index::{Seed, Spot};
use crate::program::{ClassIx, MethodIx};
use crate::roles::Role;

/// How many more steps back a seed reaches.
type Range = u8;
const UNLIMITED: Range = Range::MAX;
/// Extras are read close to the activity. A limit keeps the libraries that read some out of every run.
const EXTRAS_RANGE: Range = 4;

#[derive(Default)]
pub(crate) struct Slice {
    methods: Vec<bool>,
    /// The methods in the slice that run on any instance of a class.
    callbacks: FxHashMap<ClassIx, Vec<MethodIx>>,
    /// The classes that have a method in the slice.
    classes: FxHashSet<ClassIx>,
    resources: FxHashSet<u32>,
}

impl Slice {
    pub fn new(facts: &Facts<'_>) -> Self {
        let slice = Self { methods: vec![false; facts.program.methods.len()], ..Self::default() };
        let (pending, done, named, users) = Default::default();
        let mut search = Search { facts, slice, pending, done, named, users };
        search.seed();
        // Longest range first, so that nothing is visited twice.
        while let Some(mut entry) = search.pending.last_entry() {
            let range = *entry.key();
            match entry.get_mut().pop() {
                Some(spot) => search.visit(spot, range),
                None => drop(entry.remove()),
            }
        }
        search.slice.callbacks.values_mut().for_each(|callbacks| callbacks.sort_unstable());
        search.slice
    }

    pub fn contains(&self, method: MethodIx) -> bool {
        self.methods[method]
    }

    pub fn callbacks(&self, class: ClassIx) -> &[MethodIx] {
        self.callbacks.get(&class).map_or(&[], Vec::as_slice)
    }

    /// Whether any method in the slice may need the fields of an instance of `class`.
    pub fn has_methods_for(&self, class: ClassIx) -> bool {
        self.classes.contains(&class) || self.callbacks.contains_key(&class)
    }

    pub fn has_resource(&self, id: u32) -> bool {
        self.resources.contains(&id)
    }
}

/// What a resource can bring in.
#[derive(PartialEq, Eq, Hash)]
enum Part {
    Class(ClassIx),
    Resource(u32),
}

struct Search<'a, 'f> {
    facts: &'f Facts<'a>,
    slice: Slice,
    pending: BTreeMap<Range, Vec<Spot>>,
    done: FxHashSet<Spot>,
    /// Classes whose making by name has been followed.
    named: FxHashSet<ClassIx>,
    users: FxHashMap<Part, Vec<u32>>,
}

impl Search<'_, '_> {
    fn seed(&mut self) {
        let Facts { program, index, roles, resources, targets, .. } = *self.facts;
        for &(spot, seed) in &index.seeds {
            let in_activity = || roles.of(program.methods[spot.method].class) == Role::Activity;
            match seed {
                Seed::Target => self.add([spot], UNLIMITED),
                Seed::Received => self.add([spot], EXTRAS_RANGE),
                Seed::Extra => self.add(in_activity().then_some(spot), EXTRAS_RANGE),
            }
        }
        let mut unread: Vec<u32> = index.resources.keys().copied().collect();
        let mut seen: FxHashSet<u32> = unread.iter().copied().collect();
        let mut seeds = Vec::new();
        while let Some(id) = unread.pop() {
            let summary = resources.summary(id);
            unread.extend(summary.includes.iter().filter(|&&include| seen.insert(include)));
            let parts = summary
                .classes
                .iter()
                .map(|&class| Part::Class(class))
                .chain(summary.includes.iter().map(|&id| Part::Resource(id)));
            parts.for_each(|part| self.users.entry(part).or_default().push(id));
            let has_intents = summary
                .intents
                .iter()
                .any(|intent| intent.is_header || !targets.resolve(&intent.query()).is_empty());
            if has_intents || !summary.handlers.is_empty() || !summary.clues.is_empty() {
                seeds.push(id);
            }
        }
        self.add_resources(seeds, UNLIMITED);
    }

    fn add(&mut self, spots: impl IntoIterator<Item = Spot>, range: Range) {
        if range > 0 {
            self.pending.entry(range).or_default().extend(spots);
        }
    }

    fn add_resources(&mut self, mut ids: Vec<u32>, range: Range) {
        while let Some(id) = ids.pop() {
            if self.slice.resources.insert(id) {
                self.add(self.facts.index.resources.get(&id).into_iter().flatten().copied(), range);
                ids.extend(self.users.get(&Part::Resource(id)).into_iter().flatten());
            }
        }
    }

    fn visit(&mut self, spot: Spot, range: Range) {
        let Facts { program, index, roles, probes, .. } = *self.facts;
        let (method, class) = (spot.method, program.methods[spot.method].class);
        let name = program.describe(method).name;
        let range = if range == UNLIMITED { range } else { range - 1 };
        let selector = if name == "<init>" { None } else { probes.selector(method) };
        // In these two, who gets there depends on the instruction.
        let is_first = !std::mem::replace(&mut self.slice.methods[method], true);
        if !is_first && selector.is_none() && name != "<clinit>" || !self.done.insert(spot) {
            return;
        }
        self.slice.classes.insert(class);
        if name == "<clinit>" {
            let only = self.initialised_field(spot);
            let reads = index
                .static_reads
                .get(class)
                .filter(|(_, field)| only.is_none_or(|only| only == *field));
            return self.add(reads.map(|(read, _)| read), range);
        }
        if name == "<init>" {
            self.add_made_by_name(class, range);
        }
        let mut is_callback = false;
        let heirs = if name == "<init>" || program.methods[method].def.is_static() {
            Vec::new()
        } else {
            program.descendants(class)
        };
        for heir in heirs.into_iter().filter(|&heir| {
            program.dispatch(heir, method) == Some(method) && roles.is_callback(heir, method)
        }) {
            is_callback = true;
            if is_first {
                self.slice.callbacks.entry(heir).or_default().push(method);
            }
            let allocations = index.allocations.get(heir).map(|(allocation, ())| allocation);
            self.add(
                allocations.filter(|&made| {
                    selector.is_none_or(|selector| probes.may_reach(made, selector, spot))
                }),
                range,
            );
            self.add_made_by_name(heir, range);
        }
        if is_first && !(is_callback && selector.is_some()) {
            let declarations = roles
                .is_service(method)
                .then(|| roles.overridden(class, method))
                .into_iter()
                .flatten();
            self.add(
                declarations
                    .chain([method])
                    .flat_map(|callee| index.calls.get(callee))
                    .map(|(call, _)| call),
                range,
            );
        }
    }

    fn add_made_by_name(&mut self, class: ClassIx, range: Range) {
        if !self.facts.roles.is_component(class) && self.named.insert(class) {
            self.add(self.facts.index.mentions.get(class).map(|(mention, ())| mention), range);
            self.add_resources(
                self.users.get(&Part::Class(class)).cloned().unwrap_or_default(),
                range,
            );
        }
    }

    /// The static field that the object made at `spot` goes straight into, as a lambda that captures nothing does.
    fn initialised_field(&self, spot: Spot) -> Option<FieldId> {
        let instructions = &self.facts.program.code(spot.method)?.body.instructions[spot.index..];
        let Instruction::NewInstance { to, .. } = instructions[0] else { return None };
        let next_store = instructions
            .iter()
            .take(8)
            .find(|instruction| matches!(instruction, Instruction::Put { object: None, .. }));
        match *next_store? {
            Instruction::Put { from, field, .. } if from == to => Some(field),
            _ => None,
        }
    }
}
