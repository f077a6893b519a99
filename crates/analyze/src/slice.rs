//! The methods from which a seed can be reached: by a call, by making a listener, or by inflating a resource.
//!
//! Libraries do not name the app's activities, and a listener belongs to whoever makes it rather than to
//! whoever calls it. So the slice stays within the app's own code, even where no name tells which that is.

use std::collections::{BTreeMap, BTreeSet};

use droidlink_dex::{FieldId, Instruction};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::Facts;
use crate::handover::{Verdict, has_callback, is_merged, may_be_made_by_name};
use crate::index::{Seed, Spot};
use crate::initialiser::Holders;
use crate::program::{ClassIx, MethodIx, Program, Signature};
use crate::roles::Role;

/// Steps for the search, and further ones for each unit of the app's code.
const EFFORT: (usize, usize) = (1_000_000, 4);

/// How many more steps back a seed reaches.
type Range = u8;
const UNLIMITED: Range = Range::MAX;
/// For seeds that libraries have too. A limit keeps those libraries out of every run.
const SHORT: Range = 6;
/// For a library's own activities, which it may start from deep within itself.
const MEDIUM: Range = 14;
/// What each further guess takes from a range.
const GUESS: Range = 3;

/// What is left of `range` after a step that the code only allows, and does not show. Such steps join unrelated
/// libraries, and enough of them lead from anywhere to anywhere.
fn after_guess(range: Range) -> Range {
    if range == UNLIMITED { MEDIUM } else { range.saturating_sub(GUESS) }
}

/// How many instructions after an allocation are searched for its store.
const NEARBY: usize = 48;

#[derive(Default)]
pub(crate) struct Slice {
    /// Whether the search came to its end within its budget.
    pub is_complete: bool,
    methods: Vec<bool>,
    signatures: FxHashSet<Signature>,
    /// The methods in the slice that run on any instance of a class.
    callbacks: FxHashMap<ClassIx, BTreeSet<MethodIx>>,
    /// Each place that makes or reads an object, with that object's own callbacks. In a merged class those are not all.
    made: FxHashSet<(Spot, MethodIx)>,
    /// The methods that name an activity themselves.
    namers: FxHashSet<MethodIx>,
    /// The classes that have a method in the slice.
    classes: FxHashSet<ClassIx>,
    /// The classes in the slice that come with any instance of a class.
    guests: FxHashMap<ClassIx, Vec<ClassIx>>,
    /// For each declaration, the methods in the slice that any call to it may run.
    overriders: FxHashMap<MethodIx, BTreeSet<MethodIx>>,
    resources: FxHashSet<u32>,
}

impl Slice {
    pub fn new(facts: &Facts<'_>) -> Self {
        let slice = Self { methods: vec![false; facts.program.methods.len()], ..Self::default() };
        let (pending, done, named, holders, users) = Default::default();
        let effort = EFFORT.0 + EFFORT.1 * facts.index.code_size;
        let mut search = Search { facts, slice, effort, pending, done, named, holders, users };
        search.seed();
        // Longest range first, so that nothing is visited twice.
        while let Some(mut entry) = search.pending.last_entry().filter(|_| search.effort > 0) {
            let range = *entry.key();
            match entry.get_mut().pop() {
                Some((spot, goal)) => search.visit(spot, goal, range),
                None => drop(entry.remove()),
            }
        }

        Self { is_complete: search.effort > 0, ..search.slice }
    }

    pub fn contains(&self, method: MethodIx) -> bool {
        self.methods[method]
    }

    /// Whether `callback` can lead to a seed on the object that `source` makes or reads.
    pub fn is_callback_of(&self, source: Spot, callback: MethodIx) -> bool {
        self.made.contains(&(source, callback))
    }

    /// Whether any of its methods has the name and type of `method`.
    pub fn has_any_like(&self, program: &Program<'_>, method: MethodIx) -> bool {
        self.signatures.contains(&program.methods[method].signature)
    }

    pub fn names_target(&self, method: MethodIx) -> bool {
        self.namers.contains(&method)
    }

    pub fn callbacks(&self, class: ClassIx) -> impl Iterator<Item = MethodIx> {
        self.callbacks.get(&class).into_iter().flatten().copied()
    }

    /// Whether any method in the slice may need the fields of an instance of `class`.
    pub fn has_methods_for(&self, class: ClassIx) -> bool {
        self.classes.contains(&class) || self.callbacks.contains_key(&class)
    }

    pub fn guests(&self, class: ClassIx) -> &[ClassIx] {
        self.guests.get(&class).map_or(&[], Vec::as_slice)
    }

    pub fn overriders(&self, declaration: MethodIx) -> impl Iterator<Item = MethodIx> {
        self.overriders.get(&declaration).into_iter().flatten().copied()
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
    effort: usize,
    /// Each spot, and the one in a merged class's other method that it has to lead to.
    pending: BTreeMap<Range, Vec<(Spot, Option<Spot>)>>,
    done: FxHashSet<(Spot, Option<Spot>)>,
    /// Classes whose making by name has been followed.
    named: FxHashSet<ClassIx>,
    holders: FxHashMap<MethodIx, Holders>,
    users: FxHashMap<Part, Vec<u32>>,
}

impl Search<'_, '_> {
    fn seed(&mut self) {
        let Facts { program, index, roles, resources, targets, .. } = *self.facts;
        for &(spot, seed) in &index.seeds {
            let in_activity = || roles.of(program.methods[spot.method].class) == Role::Activity;
            self.slice.namers.extend((seed == Seed::Target).then_some(spot.method));
            match seed {
                Seed::Target => self.add([spot], UNLIMITED),
                Seed::LibraryTarget => self.add([spot], MEDIUM),
                Seed::Hint | Seed::Received => self.add([spot], SHORT),
                Seed::Extra => self.add(in_activity().then_some(spot), SHORT),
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

    /// A step that fans out uses up more of the range: a logger's callers are not all ways to an activity.
    fn add(&mut self, spots: impl IntoIterator<Item = Spot>, range: Range) {
        if range > 0 {
            let spots: Vec<_> = spots.into_iter().map(|spot| (spot, None)).collect();
            self.spend(1 + spots.len());
            let cost = if range == UNLIMITED { 0 } else { spots.len().max(1).ilog2() as Range };
            self.pending.entry(range.saturating_sub(cost).max(1)).or_default().extend(spots);
        }
    }

    fn spend(&mut self, steps: usize) {
        self.effort = self.effort.saturating_sub(steps);
    }

    fn add_resources(&mut self, mut ids: Vec<u32>, range: Range) {
        while let Some(id) = ids.pop() {
            if self.slice.resources.insert(id) {
                self.add(self.facts.index.resources.get(&id).into_iter().flatten().copied(), range);
                ids.extend(self.users.get(&Part::Resource(id)).into_iter().flatten());
            }
        }
    }

    fn visit(&mut self, spot: Spot, goal: Option<Spot>, range: Range) {
        let Facts { program, index, probes, .. } = *self.facts;
        let (method, class) = (spot.method, program.methods[spot.method].class);
        let name = program.describe(method).name;
        self.slice.methods[method] = true;
        self.slice.signatures.insert(program.methods[method].signature);
        let range = if range == UNLIMITED { range } else { range - 1 };
        self.slice.classes.insert(class);
        let has_cases = name != "<init>" && probes.selector(method).is_some();
        // In a merged method or an initialiser, who gets there depends on the instruction.
        let depends_on_spot = has_cases || name == "<clinit>";
        if self.sets_up_singleton(spot)
            || !self
                .done
                .insert((if depends_on_spot { spot } else { Spot { method, index: 0 } }, goal))
        {
            return;
        }
        match name.0 {
            b"<clinit>" => self.add_readers(spot, range),
            b"<init>" => {
                self.add_made_by_name(class, range);
                self.add_callers(method, range);
            }
            _ => {
                let goals: Vec<_> = goal.into_iter().chain(has_cases.then_some(spot)).collect();
                let is_callback = self.add_makers(method, &goals, range);
                let Some(&goal) = goals.first().filter(|_| range > 0) else {
                    return self.add_callers(method, range);
                };
                // Others call a merged callback without knowing which one it is.
                let mut others = Vec::new();
                for (call, _) in index.calls.get(method) {
                    let is_own = program.methods[call.method].class == class
                        && !program.methods[call.method].def.is_static();
                    if is_own {
                        self.pending.entry(range).or_default().push((call, Some(goal)));
                    } else if !is_callback {
                        others.push(call);
                    }
                }
                self.add(others, after_guess(range));
            }
        }
    }

    /// Adds the reads of the fields in which an initialiser keeps what it makes at `spot`.
    fn add_readers(&mut self, spot: Spot, range: Range) {
        let Facts { program, index, .. } = *self.facts;
        let Some(code) = program.code(spot.method) else { return };
        let (fields, range) = match self.stored_in(spot) {
            Some(field) => (Some(vec![field]), range),
            None => {
                let dex = &program.files[program.file_of(spot.method)];
                let holders =
                    self.holders.entry(spot.method).or_insert_with(|| Holders::new(dex, code));
                (holders.of(spot.index), after_guess(range))
            }
        };
        let fields: Option<FxHashSet<_>> = fields.map(FxHashSet::from_iter);
        let mut reads: Vec<_> =
            index.static_reads.get(program.methods[spot.method].class).collect();
        self.spend(reads.len() + fields.as_ref().map_or(0, FxHashSet::len));
        reads.retain(|(_, field)| fields.as_ref().is_none_or(|fields| fields.contains(field)));
        self.add(reads.into_iter().map(|(read, _)| read), range);
    }

    fn add_callers(&mut self, method: MethodIx, range: Range) {
        let Facts { program, index, roles, .. } = *self.facts;
        let mut callees = vec![method];
        if roles.gives_target(method) || roles.is_service(method) {
            for declaration in roles.overridden(program.methods[method].class, method) {
                self.slice.overriders.entry(declaration).or_default().insert(method);
                callees.push(declaration);
            }
        }
        self.add(
            callees.into_iter().flat_map(|callee| index.calls.get(callee)).map(|(call, _)| call),
            range,
        );
    }

    /// Adds the places that make an object with `method` as a callback, if it can get to all of `goals`.
    /// Says whether the method is a callback at all.
    fn add_makers(&mut self, method: MethodIx, goals: &[Spot], range: Range) -> bool {
        let Facts { program, index, roles, probes, .. } = *self.facts;
        let info = &program.methods[method];
        let mut heirs =
            if info.def.is_static() { Vec::new() } else { program.descendants(info.class) };
        self.spend(
            heirs.len()
                + index.allocations.get(info.class).count()
                + index.calls.get(method).count(),
        );
        heirs.retain(|&heir| {
            program.dispatch(heir, method) == Some(method) && roles.is_callback(heir, method)
        });
        let (mut sure, mut guessed) = (Vec::new(), Vec::new());
        for &heir in &heirs {
            self.slice.callbacks.entry(heir).or_default().insert(method);
            let allocations = index.allocations.get(heir).map(|(allocation, ())| allocation);
            for made in
                allocations.filter(|&made| goals.iter().all(|&goal| probes.may_reach(made, goal)))
            {
                for source in self.sources(made, heir, method) {
                    // To tell, all that the class does with itself may have to be looked at.
                    self.spend(program.classes[heir].methods.len());
                    if self.effort == 0 {
                        return true;
                    }
                    match has_callback(self.facts, source, heir, method) {
                        Verdict::Yes => sure.push(source),
                        Verdict::Maybe => guessed.push(source),
                        Verdict::No => {}
                    }
                }
            }
            self.add_made_by_name(heir, range);
        }
        // The code comes from one of the merged classes. Once that one is found, the others are not it.
        if !sure.is_empty() && is_merged(self.facts, info.class) {
            guessed.clear();
        }
        for (sources, range) in [(sure, range), (guessed, after_guess(range))] {
            self.slice.made.extend(sources.iter().map(|&source| (source, method)));
            self.add(sources, range);
        }
        !heirs.is_empty()
    }

    /// The places that tell whether the object made at `made` has `callback`. If an initialiser only keeps the
    /// object, those are the reads of its field.
    fn sources(&mut self, made: Spot, class: ClassIx, callback: MethodIx) -> Vec<Spot> {
        let Facts { program, index, .. } = *self.facts;
        let is_kept = program.describe(made.method).name == "<clinit>"
            && has_callback(self.facts, made, class, callback) == Verdict::Maybe;
        let Some(kept) = is_kept.then(|| self.stored_in(made)).flatten() else { return vec![made] };
        self.slice.methods[made.method] = true;
        let reads = index.static_reads.get(program.methods[made.method].class);
        let reads: Vec<_> = reads.collect();
        self.spend(reads.len());
        reads.into_iter().filter(|&(_, field)| field == kept).map(|(read, _)| read).collect()
    }

    /// Adds what has a library or the platform make an instance of `class`.
    fn add_made_by_name(&mut self, class: ClassIx, range: Range) {
        let Facts { program, index, roles, .. } = *self.facts;
        let mut classes = vec![class];
        while let Some(class) = classes.pop() {
            if roles.is_component(class)
                || !may_be_made_by_name(self.facts, class)
                || !self.named.insert(class)
            {
                continue;
            }
            // A fragment's or a view's name is there to make it. Other classes are also named as keys and log tags.
            let by_name = if roles.of(class) == Role::Other { after_guess(range) } else { range };
            self.add(index.mentions.get(class).map(|(mention, ())| mention), by_name);
            self.add_resources(
                self.users.get(&Part::Class(class)).cloned().unwrap_or_default(),
                range,
            );
            for host in roles.hosts(class).iter().flat_map(|&host| program.descendants(host)) {
                self.slice.guests.entry(host).or_default().push(class);
                self.add(index.allocations.get(host).map(|(allocation, ())| allocation), range);
                classes.push(host);
            }
        }
    }

    /// Whether `spot` makes the one instance that a class keeps of itself. What that sets up belongs to the
    /// whole app, and not to each screen that asks for the instance.
    fn sets_up_singleton(&self, spot: Spot) -> bool {
        let Facts { program, roles, .. } = *self.facts;
        let dex = &program.files[program.file_of(spot.method)];
        let instructions = self.instructions_from(spot);
        let class = match instructions.first() {
            Some(&Instruction::NewInstance { ty, .. }) => dex.descriptor(ty),
            Some(&Instruction::Invoke { method, .. }) if dex.method(method).name == "<init>" => {
                dex.method(method).class
            }
            _ => return false,
        };
        let keeps = |instruction: &Instruction| matches!(*instruction, Instruction::Put { object: None, field, .. } if dex.field(field).class == class && dex.field(field).ty == class);
        program.describe(spot.method).name != "<clinit>"
            && instructions.iter().take(NEARBY).any(keeps)
            && program.class_of(class).is_some_and(|class| roles.of(class) == Role::Other)
    }

    /// The static field that the object made at `spot` goes straight into, as a lambda that captures nothing does.
    fn stored_in(&self, spot: Spot) -> Option<FieldId> {
        let instructions = self.instructions_from(spot);
        let Instruction::NewInstance { to, .. } = *instructions.first()? else { return None };
        match *instructions
            .iter()
            .take(NEARBY)
            .find(|instruction| matches!(instruction, Instruction::Put { object: None, .. }))?
        {
            Instruction::Put { from, field, .. } if from == to => Some(field),
            _ => None,
        }
    }

    fn instructions_from(&self, spot: Spot) -> &[Instruction] {
        self.facts
            .program
            .code(spot.method)
            .map_or(&[], |code| &code.body.instructions[spot.index..])
    }
}
