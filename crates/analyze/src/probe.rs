//! Small questions about single methods: which case of a merged class is made here, and which view is in a field.
//!
//! R8 merges classes, above all lambdas, into one whose methods switch on a number that the constructor stores.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use droidlink_dex::{FieldDef, Instruction, InvokeKind, access};
use rustc_hash::FxHashMap;

use crate::flow::{self, Machine, State};
use crate::index::{Index, Spot};
use crate::program::{FieldKey, FieldRef, MethodIx, Program};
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

pub(crate) struct Probes<'a> {
    program: &'a Program<'a>,
    index: &'a Index,
    resources: &'a Summaries<'a>,
    effort: Cell<usize>,
    stores: RefCell<FxHashMap<MethodIx, Rc<[Store]>>>,
    reached: RefCell<FxHashMap<(MethodIx, i64), Vec<bool>>>,
    views: RefCell<FxHashMap<FieldKey, Option<i64>>>,
}

/// Whether a field keeps the value that it gets when its object is made.
pub(crate) fn is_fixed(field: FieldRef<'_>) -> bool {
    field.def.access & (access::FINAL | access::SYNTHETIC) != 0
}

impl<'a> Probes<'a> {
    pub fn new(program: &'a Program<'a>, index: &'a Index, resources: &'a Summaries<'a>) -> Self {
        let (stores, reached, views) = Default::default();
        Self {
            program,
            index,
            resources,
            effort: Cell::new(EFFORT.0 + EFFORT.1 * index.code_size),
            stores,
            reached,
            views,
        }
    }

    /// The field that says which of several merged classes an object is, if `method` asks it.
    pub fn selector(&self, method: MethodIx) -> Option<FieldKey> {
        let (program, file) = (self.program, self.program.file_of(method));
        let class = program.methods[method].class;
        let is_selector = |field: &FieldRef<'_>| {
            field.def.access & (access::SYNTHETIC | access::STATIC) == access::SYNTHETIC
                && matches!(program.files[file].field(field.def.id).ty.0, b"I" | b"B" | b"S")
        };
        // R8 names it so that it sorts first.
        let selector = program.classes[class]
            .def
            .fields
            .iter()
            .map(|def| FieldRef { class, def })
            .find(is_selector)?;
        let reads = |instruction: &Instruction| matches!(*instruction, Instruction::Get { field, .. } if field == selector.def.id);
        program.code(method)?.body.instructions.iter().any(reads).then_some(selector.key())
    }

    /// Whether the object made at `allocation` can get to `spot`, in a method that has a [selector](Self::selector).
    pub fn may_reach(&self, allocation: Spot, spot: Spot) -> bool {
        let Some(selector) = self.selector(spot.method) else { return true };
        let stores = self.stores(allocation.method);
        let mut cases = stores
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
            let stores = methods.iter().flat_map(|&method| self.stores(method).to_vec());
            let mut ids = stores.filter_map(|store| match store.atom {
                Atom::View(id) if store.field == field.key() => Some(id),
                _ => None,
            });
            ids.next().filter(|&first| ids.all(|id| id == first))
        })
    }

    /// The case that a switch on an enum takes for `constant`. javac and Kotlin keep those in a static `table`.
    pub fn case_of(&self, table: FieldKey, constant: FieldKey) -> Option<i64> {
        let stores = self.stores(self.program.initialiser(table.0)?);
        let mut cases =
            stores.iter().filter(|store| store.field == constant && store.table == Some(table));
        match cases.next() {
            Some(&Store { atom: Atom::Number(case), .. }) => Some(case),
            // Zero is the default case, if the table was understood at all.
            _ => stores.iter().any(|store| store.table == Some(table)).then_some(0),
        }
    }

    fn stores(&self, method: MethodIx) -> Rc<[Store]> {
        self.stores
            .borrow_mut()
            .entry(method)
            .or_insert_with(|| self.probe(method, None).stores.into())
            .clone()
    }

    fn probe(&self, method: MethodIx, case: Option<(FieldKey, i64)>) -> Probe<'a, '_> {
        let mut probe = Probe {
            probes: self,
            values: Values::new(),
            method,
            depth: 0,
            case,
            stores: Vec::new(),
            reached: Vec::new(),
        };
        if let Some(code) = self.program.code(method) {
            probe.reached = vec![false; code.body.instructions.len()];
            let this = probe.values.of(Probe::THIS);
            flow::interpret(&mut probe, code, &[this], Value::UNKNOWN);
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
    stores: Vec<Store>,
    reached: Vec<bool>,
}

impl Probe<'_, '_> {
    /// Other objects are known by the index of their `new-instance`.
    const THIS: Atom = Atom::Object(usize::MAX);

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
                    self.stores.push(Store { allocation: None, table: Some(table), field, atom });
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
                self.stores.extend(program.resolve_field(file, field).map(|field| Store {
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
                found_view(&self.values, self.probes.resources, &arguments).unwrap_or(Atom::Unknown)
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
    arguments: &[Value],
) -> Option<Atom> {
    arguments.iter().take(3).find_map(|&argument| match values.exact(argument)? {
        Atom::Number(id) => resources.view_name(id).map(|_| Atom::View(id)),
        _ => None,
    })
}
