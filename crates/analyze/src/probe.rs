//! Small questions about single methods: which case of a merged class is made here, what it is handed over as,
//! and which view is in a field.
//!
//! R8 merges classes, above all lambdas, into one whose methods switch on a number that the constructor stores.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use droidlink_dex::{Dex, FieldDef, Instruction, InvokeKind, Str, access};
use rustc_hash::FxHashMap;

use crate::flow::{self, Machine, State};
use crate::index::{Index, Spot};
use crate::program::{ClassIx, FieldKey, FieldRef, MethodIx, Program};
use crate::resources::Summaries;
use crate::values::{Atom, Value, Values};

/// Steps for all probes together, and further ones for each unit of the app's code.
const EFFORT: (usize, usize) = (5_000_000, 10);
const MAX_CONSTRUCTOR_DEPTH: usize = 3;
/// A field that is written in more places than this is not one view.
const MAX_WRITERS: usize = 4;

/// A constant that a method stores in a field, itself or through a constructor.
#[derive(Clone, Copy)]
struct Store {
    /// The `new-instance` in that method, if the object comes from one.
    allocation: Option<usize>,
    /// If it goes into a switch's table instead: that table, with the enum constant as `field`.
    table: Option<FieldKey>,
    field: FieldKey,
    atom: Atom,
}

/// What one method does with constants and with objects.
#[derive(Default)]
struct Effects<'a> {
    stores: Vec<Store>,
    /// For each object, the types that it is handed over as.
    handovers: FxHashMap<Atom, Vec<Str<'a>>>,
}

pub(crate) struct Probes<'a> {
    program: &'a Program<'a>,
    index: &'a Index,
    resources: &'a Summaries<'a>,
    effort: Cell<usize>,
    effects: RefCell<FxHashMap<MethodIx, Rc<Effects<'a>>>>,
    reached: RefCell<FxHashMap<(MethodIx, i64), Vec<bool>>>,
    views: RefCell<FxHashMap<FieldKey, Option<i64>>>,
}

/// Whether a field keeps the value that it gets when its object is made.
pub(crate) fn is_fixed(field: FieldRef<'_>) -> bool {
    field.def.access & (access::FINAL | access::SYNTHETIC) != 0
}

impl<'a> Probes<'a> {
    pub fn new(program: &'a Program<'a>, index: &'a Index, resources: &'a Summaries<'a>) -> Self {
        let (effects, reached, views) = Default::default();
        Self {
            program,
            index,
            resources,
            effort: Cell::new(EFFORT.0 + EFFORT.1 * index.code_size),
            effects,
            reached,
            views,
        }
    }

    /// The field that says which of several merged classes an instance of `class` is.
    pub fn selector_of(&self, class: ClassIx) -> Option<FieldKey> {
        let info = &self.program.classes[class];
        let is_selector = |field: &&FieldDef| {
            field.access & (access::SYNTHETIC | access::STATIC) == access::SYNTHETIC
                && matches!(self.program.files[info.file].field(field.id).ty.0, b"I" | b"B" | b"S")
        };
        // R8 names it so that it sorts first.
        Some((class, info.def.fields.iter().find(is_selector)?.id))
    }

    /// The field that says which of several merged classes an object is, if `method` asks it.
    pub fn selector(&self, method: MethodIx) -> Option<FieldKey> {
        let selector = self.selector_of(self.program.methods[method].class)?;
        let reads = |instruction: &Instruction| matches!(*instruction, Instruction::Get { field, .. } if field == selector.1);
        self.program.code(method)?.body.instructions.iter().any(reads).then_some(selector)
    }

    /// Whether the object made at `allocation` can get to `spot`, in a method that has a [selector](Self::selector).
    pub fn may_reach(&self, allocation: Spot, spot: Spot) -> bool {
        let Some(selector) = self.selector(spot.method) else { return true };
        let effects = self.effects(allocation.method);
        let mut cases = effects
            .stores
            .iter()
            .filter(|store| store.allocation == Some(allocation.index) && store.field == selector)
            .peekable();
        cases.peek().is_none()
            || cases.any(|store| {
                let Atom::Number(case) = store.atom else { return true };
                let mut reached = self.reached.borrow_mut();
                let reached = reached
                    .entry((spot.method, case))
                    .or_insert_with(|| self.probe(spot.method, Some((selector, case))).reached);
                reached[spot.index] || self.effort.get() == 0
            })
    }

    /// The types of the parameters, fields and results that an object goes into, in the method that makes it at
    /// `source` or reads it there from a static field. None if that is not known.
    pub fn handed_over_as(&self, source: Spot) -> Option<Vec<Str<'a>>> {
        let program = self.program;
        let object = match *program.code(source.method)?.body.instructions.get(source.index)? {
            Instruction::Get { field, .. } => {
                Atom::Static(program.resolve_field(program.file_of(source.method), field)?.key())
            }
            _ => Atom::Object(source.index),
        };
        self.handovers(source.method, object)
    }

    /// The same for the receiver of `method`.
    pub fn hands_this_over_as(&self, method: MethodIx) -> Option<Vec<Str<'a>>> {
        if self.program.methods[method].def.is_static() {
            return Some(Vec::new());
        }
        self.handovers(method, Probe::THIS)
    }

    fn handovers(&self, method: MethodIx, object: Atom) -> Option<Vec<Str<'a>>> {
        let types = self.effects(method).handovers.get(&object).cloned().unwrap_or_default();
        (self.effort.get() > 0).then_some(types)
    }

    /// The id of the one view that `field` is given, as by `findViewById` or view binding.
    pub fn view_in(&self, field: FieldRef<'_>) -> Option<i64> {
        *self.views.borrow_mut().entry(field.key()).or_insert_with(|| {
            let program = self.program;
            let is_write = |&(spot, id): &(Spot, _)| {
                program
                    .resolve_field(program.file_of(spot.method), id)
                    .is_some_and(|written| written.key() == field.key())
            };
            let mut methods = Vec::new();
            for (spot, _) in
                self.index.writes.get(field.class).filter(is_write).take(MAX_WRITERS + 1)
            {
                methods.push(spot.method);
                if program.describe(spot.method).name == "<init>" {
                    methods.extend(
                        self.index
                            .calls
                            .get(spot.method)
                            .map(|(caller, _)| caller.method)
                            .take(MAX_WRITERS),
                    );
                }
            }
            let stores = methods.iter().flat_map(|&method| self.effects(method).stores.clone());
            let mut ids = stores.filter_map(|store| match store.atom {
                Atom::View(id) if store.field == field.key() => Some(id),
                _ => None,
            });
            ids.next().filter(|&first| ids.all(|id| id == first))
        })
    }

    /// The case that a switch on an enum takes for `constant`. javac and Kotlin keep those in a static `table`.
    pub fn case_of(&self, table: FieldKey, constant: FieldKey) -> Option<i64> {
        let stores = &self.effects(self.program.initialiser(table.0)?).stores;
        let mut cases =
            stores.iter().filter(|store| store.field == constant && store.table == Some(table));
        match cases.next() {
            Some(&Store { atom: Atom::Number(case), .. }) => Some(case),
            // Zero is the default case, if the table was understood at all.
            _ => stores.iter().any(|store| store.table == Some(table)).then_some(0),
        }
    }

    fn effects(&self, method: MethodIx) -> Rc<Effects<'a>> {
        self.effects
            .borrow_mut()
            .entry(method)
            .or_insert_with(|| self.probe(method, None).effects.into())
            .clone()
    }

    fn probe(&self, method: MethodIx, case: Option<(FieldKey, i64)>) -> Probe<'a, '_> {
        let mut probe = Probe {
            probes: self,
            values: Values::new(),
            method,
            depth: 0,
            case,
            effects: Effects::default(),
            reached: Vec::new(),
        };
        if let Some(code) = self.program.code(method) {
            probe.reached = vec![false; code.body.instructions.len()];
            let this = probe.values.of(Probe::THIS);
            let result = flow::interpret(&mut probe, code, &[this], Value::UNKNOWN);
            probe.hand_over(result, self.program.describe(method).proto.return_type);
        }
        probe
    }
}

struct Probe<'a, 'p> {
    probes: &'p Probes<'a>,
    values: Values,
    method: MethodIx,
    depth: usize,
    case: Option<(FieldKey, i64)>,
    effects: Effects<'a>,
    reached: Vec<bool>,
}

impl<'a> Probe<'a, '_> {
    /// Other objects are known by the index of their `new-instance`.
    const THIS: Atom = Atom::Object(usize::MAX);

    fn hand_over(&mut self, value: Value, ty: Str<'a>) {
        for &atom in self.values.atoms(value) {
            if matches!(atom, Atom::Object(_) | Atom::Static(_)) {
                let types = self.effects.handovers.entry(atom).or_default();
                types.extend((!types.contains(&ty)).then_some(ty));
            }
        }
    }

    fn note_handovers(&mut self, dex: &'a Dex<'a>, instruction: &Instruction, state: &State) {
        let mut hand_over = |register, ty| self.hand_over(state.get(register), ty);
        let anything = Str::new("Ljava/lang/Object;");
        match *instruction {
            Instruction::Put { from, field, .. } => hand_over(from, dex.field(field).ty),
            Instruction::ArrayPut { from, .. } => hand_over(from, anything),
            Instruction::FilledNewArray { arguments, .. }
            | Instruction::InvokeCustom { arguments, .. } => {
                arguments.iter().for_each(|register| hand_over(register, anything));
            }
            Instruction::Invoke { kind, method, arguments } => {
                let method = dex.method(method);
                let mut registers = arguments.iter();
                // A call through an interface is not followed to this object, so it counts as handing it over.
                if kind != InvokeKind::Static
                    && let Some(receiver) = registers.next()
                    && kind == InvokeKind::Interface
                {
                    hand_over(receiver, method.class);
                }
                let width = |ty: Str<'_>| if matches!(ty.0, b"J" | b"D") { 2 } else { 1 };
                let types = method
                    .proto
                    .parameters
                    .iter()
                    .flat_map(|&ty| std::iter::repeat_n(ty, width(ty)));
                registers.zip(types).for_each(|(register, ty)| hand_over(register, ty));
            }
            _ => {}
        }
    }

    fn construct(&mut self, constructor: MethodIx, arguments: &[Value]) {
        let is_new = arguments
            .first()
            .and_then(|&this| self.values.exact(this))
            .is_some_and(|this| matches!(this, Atom::Object(_)));
        if let Some(code) = self
            .probes
            .program
            .code(constructor)
            .filter(|_| is_new && self.depth < MAX_CONSTRUCTOR_DEPTH)
        {
            let caller = std::mem::replace(&mut self.method, constructor);
            self.depth += 1;
            flow::interpret(self, code, arguments, Value::UNKNOWN);
            (self.method, self.depth) = (caller, self.depth - 1);
        }
    }
}

impl Machine for Probe<'_, '_> {
    fn values(&mut self) -> &mut Values {
        &mut self.values
    }

    fn spend(&mut self, steps: usize) -> bool {
        self.probes.effort.update(|left| left.saturating_sub(steps));
        self.probes.effort.get() > 0
    }

    fn is_view_id(&self, _: i64) -> bool {
        false
    }

    fn execute(
        &mut self,
        index: usize,
        instruction: &Instruction,
        state: &mut State,
    ) -> Option<Value> {
        let program = self.probes.program;
        let file = program.file_of(self.method);
        if self.depth == 0 {
            self.reached[index] = true;
            self.note_handovers(&program.files[file], instruction, state);
        }
        let atom = match *instruction {
            Instruction::Const { value, .. } => Atom::Number(value.into()),
            Instruction::NewInstance { .. } if self.depth == 0 && self.case.is_none() => {
                Atom::Object(index)
            }
            Instruction::CheckCast { object, .. } => return Some(state.get(object)),
            Instruction::Get { object: None, field, .. } => {
                match program.resolve_field(file, field) {
                    Some(FieldRef {
                        def: &FieldDef { value: Some(droidlink_dex::Value::Int(id)), .. },
                        ..
                    }) if id >> 24 == 0x7f => Atom::Number(id.into()),
                    field => field.map_or(Atom::Unknown, |field| Atom::Static(field.key())),
                }
            }
            Instruction::Put { from, object: None, field } => {
                // The register goes on standing for the array that it has just put there.
                let table = program
                    .resolve_field(file, field)
                    .filter(|_| program.files[file].field(field).ty == "[I");
                table.inspect(|field| state.set(from, self.values.of(Atom::Static(field.key()))));
                Atom::Unknown
            }
            Instruction::ArrayPut { from, array, index, .. } => {
                if let [Some(Atom::Static(table)), Some(Atom::Static(field)), Some(atom)] =
                    [array, index, from].map(|register| self.values.exact(state.get(register)))
                {
                    self.effects.stores.push(Store {
                        allocation: None,
                        table: Some(table),
                        field,
                        atom,
                    });
                }
                Atom::Unknown
            }
            Instruction::Invoke { method, arguments, .. }
                if program.files[file].method(method).name == "ordinal" =>
            {
                return Some(
                    arguments.iter().next().map_or(Value::UNKNOWN, |constant| state.get(constant)),
                );
            }
            Instruction::Get { object: Some(object), field, .. } => match self.case {
                Some(((_, selector), case))
                    if field == selector
                        && self.values.exact(state.get(object)) == Some(Self::THIS) =>
                {
                    Atom::Number(case)
                }
                _ => Atom::Unknown,
            },
            Instruction::Put { from, object: Some(object), field } if self.case.is_none() => {
                let allocation = match self.values.exact(state.get(object)) {
                    Some(Atom::Object(allocation)) => Some(allocation),
                    _ => None,
                };
                let atom = self.values.exact(state.get(from)).unwrap_or(Atom::Unknown);
                self.effects.stores.extend(program.resolve_field(file, field).map(|field| Store {
                    allocation,
                    table: None,
                    field: field.key(),
                    atom,
                }));
                Atom::Unknown
            }
            Instruction::Invoke { kind, method, arguments } if self.case.is_none() => {
                let arguments: Vec<_> =
                    arguments.iter().map(|register| state.get(register)).collect();
                if kind == InvokeKind::Direct && program.files[file].method(method).name == "<init>"
                {
                    program
                        .resolve_method(file, method)
                        .inspect(|&constructor| self.construct(constructor, &arguments));
                }
                found_view(&self.values, self.probes.resources, arguments.into_iter())
                    .unwrap_or(Atom::Unknown)
            }
            _ => Atom::Unknown,
        };
        Some(self.values.of(atom))
    }
}

/// The view that a call with these arguments looks up. Going by its argument sees through obfuscated wrappers.
pub(crate) fn found_view(
    values: &Values,
    resources: &Summaries<'_>,
    arguments: impl Iterator<Item = Value>,
) -> Option<Atom> {
    arguments.take(3).find_map(|argument| match values.exact(argument)? {
        Atom::Number(id) => resources.view_name(id).map(|_| Atom::View(id)),
        _ => None,
    })
}
