//! Divides a method that exceeds the JVM's 64 KB among several.
//!
//! Each part is a static method that takes the variables in one array per kind, and the number of the
//! entry to start at. It returns the entry to go on with. The original method becomes a loop that calls them.

use std::collections::{BTreeMap, BTreeSet};

use droidlink_dex::{Str, access};

use super::Context;
use super::arrays::new_primitive_array;
use super::assemble::{Bytecode, assemble};
use super::ir::{Function, Kind, Label, Op, Operand, Step, Switch, Var};
use crate::Fault;
use crate::classfile::Member;
use crate::classfile::opcode::{ANEWARRAY, IALOAD, IASTORE, IF_ICMPGE, IFLT, INVOKESTATIC};

const PART_DESCRIPTOR: Str<'static> = Str::new("([I[J[F[D[Ljava/lang/Object;I)I");
/// The entry that means that the method has returned.
const FINISHED: i32 = -1;
/// Sizes of parts to try, in steps.
const PART_SIZES: [usize; 3] = [8000, 2000, 500];

pub(super) fn split(
    context: &mut Context<'_, '_>,
    whole: &Function,
    name: Str<'_>,
) -> Result<Bytecode, Fault> {
    if whole.has_monitors {
        // HotSpot releases a method's monitors when it returns.
        return Err(Fault::TooLarge("over 64 KB of code that holds a lock"));
    }
    let name = name.to_str().replace(|c: char| !c.is_ascii_alphanumeric(), "");
    for size in PART_SIZES {
        let (mark, methods) = (context.pool.mark(), context.extra_methods.len());
        if let Some(driver) = Plan::new(whole, size).write(context, &name) {
            return Ok(driver);
        }
        context.pool.reset(mark);
        context.extra_methods.truncate(methods);
    }
    Err(Fault::TooLarge("over 64 KB of code that cannot be divided"))
}

struct Part<'f> {
    steps: &'f [Step],
    /// The label of the following part, if control can run on into it.
    runs_into: Option<Label>,
    /// Labels in other parts that this one goes to.
    exits: BTreeSet<Label>,
}

struct Plan<'f> {
    whole: &'f Function,
    parts: Vec<Part<'f>>,
    /// The number of each label at which a part is entered. The numbers follow the order of the code.
    entries: BTreeMap<Label, i32>,
}

fn labels(steps: &[Step]) -> impl Iterator<Item = Label> {
    steps.iter().filter_map(|step| if let Op::Label(label) = step.op { Some(label) } else { None })
}

impl<'f> Plan<'f> {
    fn new(whole: &'f Function, size: usize) -> Self {
        let mut parts = Vec::new();
        let (mut start, mut weight) = (0, 0);
        for (index, step) in whole.steps.iter().enumerate() {
            match step.op {
                Op::Label(label) if weight >= size => {
                    let runs_into = whole.steps[index - 1].op.continues().then_some(label);
                    parts.push(Part::new(whole, &whole.steps[start..index], runs_into));
                    (start, weight) = (index, 0);
                }
                Op::Switch(table) => weight += 4 * whole.switches[table].cases.len(),
                _ => weight += 1,
            }
        }
        parts.push(Part::new(whole, &whole.steps[start..], None));
        let entered: BTreeSet<Label> = parts.iter().flat_map(|part| &part.exits).copied().collect();
        // Entry 0 is the start of the method.
        let entries =
            labels(&whole.steps).filter(|label| entered.contains(label)).zip(1..).collect();
        Self { whole, parts, entries }
    }

    /// The register after the method's own holds its result; the frame's arrays and the entry follow.
    fn result(&self, kind: Kind) -> Var {
        Var::new(self.whole.registers, kind)
    }

    fn frame(&self, kind: Kind) -> Var {
        Var::new(self.whole.registers + 1 + kind as usize, Kind::Reference)
    }

    fn entry(&self) -> Var {
        Var::new(self.whole.registers + 1, Kind::Int)
    }

    fn part_parameters(&self) -> Vec<Var> {
        Kind::ALL.map(|kind| self.frame(kind)).into_iter().chain([self.entry()]).collect()
    }

    fn function(&self, parameters: Vec<Var>) -> Function {
        Function::new(self.whole.registers + 1 + Kind::ALL.len(), parameters)
    }

    fn fetch(&self, out: &mut Function, var: Var) {
        out.push(Operand::Var(self.frame(var.kind())));
        out.push(Operand::int(var.register() as i64));
        out.emit(Op::Plain(var.kind().opcode(IALOAD)));
    }

    fn spill(&self, out: &mut Function, var: Var) {
        out.push(Operand::Var(self.frame(var.kind())));
        out.push(Operand::int(var.register() as i64));
        out.push(Operand::Var(var));
        out.emit(Op::Plain(var.kind().opcode(IASTORE)));
    }

    /// Adds the parts to the class, and gives the loop that calls them.
    fn write(&self, context: &mut Context<'_, '_>, name: &str) -> Option<Bytecode> {
        let mut driver = self.function(self.whole.parameters.clone());
        for kind in Kind::ALL {
            driver.push(Operand::int(self.whole.registers as i64 + 1));
            let objects = Op::Pooled(ANEWARRAY, context.pool.class(Str::new("Ljava/lang/Object;")));
            driver.emit(new_primitive_array(b"IJFDL"[kind as usize]).unwrap_or(objects));
            driver.emit(Op::Store(self.frame(kind)));
        }
        self.whole.parameters.iter().for_each(|&parameter| self.spill(&mut driver, parameter));
        let (dispatch, finished) = (driver.new_label(), driver.new_label());
        driver.emit(Op::Copy(self.entry(), Operand::int(0)));
        driver.emit(Op::Label(dispatch));
        driver.push(Operand::Var(self.entry()));
        driver.emit(Op::Branch(IFLT, finished));

        let mut entries_so_far = 1;
        for part in &self.parts {
            let name = format!("{name}$part{}", context.extra_methods.len());
            let flags = access::PRIVATE | access::STATIC | access::SYNTHETIC;
            let mut member =
                Member::new(&mut context.pool, flags, Str::new(&name), PART_DESCRIPTOR);
            assemble(&self.part(part), context.dex, &mut context.pool)?
                .attach(&mut context.pool, &mut member);
            context.extra_methods.push(member);

            entries_so_far +=
                labels(part.steps).filter(|label| self.entries.contains_key(label)).count();
            let later = driver.new_label();
            driver.push(Operand::Var(self.entry()));
            driver.push(Operand::int(entries_so_far as i64));
            driver.emit(Op::Branch(IF_ICMPGE, later));
            self.part_parameters().into_iter().for_each(|var| driver.push(Operand::Var(var)));
            let class = context.class;
            let method = context.pool.method(
                class.descriptor,
                Str::new(&name),
                PART_DESCRIPTOR,
                class.is_interface(),
            );
            driver.emit(Op::Pooled(INVOKESTATIC, method));
            driver.emit(Op::Store(self.entry()));
            driver.emit(Op::Goto(dispatch));
            driver.emit(Op::Label(later));
        }
        driver.emit(Op::Label(finished));
        self.whole.result.into_iter().for_each(|kind| self.fetch(&mut driver, self.result(kind)));
        driver.emit(Op::Return(self.whole.result));
        assemble(&driver, context.dex, &mut context.pool)
    }

    fn part(&self, part: &Part<'_>) -> Function {
        let whole = self.whole;
        let mut out = Function {
            handlers: whole.handlers.clone(),
            labels: whole.labels,
            max_stack: whole.max_stack,
            ..self.function(self.part_parameters())
        };
        let (first, leave) = (out.new_label(), out.new_label());
        let (read, mut written) = part.variables(whole);
        written.extend(whole.result.map(|kind| self.result(kind)));
        for &var in read.union(&written) {
            self.fetch(&mut out, var);
            out.emit(Op::Store(var));
        }
        let cases: Vec<_> = labels(part.steps)
            .filter_map(|label| Some((*self.entries.get(&label)?, label)))
            .collect();
        if !cases.is_empty() {
            out.push(Operand::Var(self.entry()));
            out.switch(Switch { cases, default: first });
        }
        out.emit(Op::Label(first));
        let exit = |out: &mut Function, entry: i32| {
            out.emit(Op::Copy(self.entry(), Operand::int(entry)));
            out.emit(Op::Goto(leave));
        };
        for step in part.steps {
            out.line = step.line;
            match step.op {
                Op::Return(kind) => {
                    kind.into_iter().for_each(|kind| out.emit(Op::Store(self.result(kind))));
                    exit(&mut out, FINISHED);
                }
                Op::Switch(table) => out.switch(whole.switches[table].clone()),
                _ => out.steps.push(*step),
            }
        }
        part.runs_into.into_iter().for_each(|label| out.emit(Op::Goto(label)));
        for &label in &part.exits {
            out.emit(Op::Label(label));
            exit(&mut out, self.entries.get(&label).copied().unwrap_or(FINISHED));
        }
        out.emit(Op::Label(leave));
        written.into_iter().for_each(|var| self.spill(&mut out, var));
        out.push(Operand::Var(self.entry()));
        out.emit(Op::Return(Some(Kind::Int)));
        out
    }
}

impl<'f> Part<'f> {
    fn new(whole: &Function, steps: &'f [Step], runs_into: Option<Label>) -> Self {
        let mut exits = BTreeSet::from_iter(runs_into);
        for step in steps {
            match step.op {
                Op::Branch(_, label) | Op::Goto(label) => exits.extend([label]),
                Op::Switch(table) => exits.extend(whole.switches[table].targets()),
                _ => exits.extend(whole.handlers_of(step).iter().map(|handler| handler.target)),
            }
        }
        for label in labels(steps) {
            exits.remove(&label);
        }
        Self { steps, runs_into, exits }
    }

    /// The variables that it reads, and those that it writes.
    fn variables(&self, whole: &Function) -> (BTreeSet<Var>, BTreeSet<Var>) {
        let (mut read, mut written) = (BTreeSet::new(), BTreeSet::new());
        for step in self.steps {
            if let Op::Push(Operand::Var(var)) | Op::Copy(_, Operand::Var(var)) = step.op {
                read.insert(var);
            }
            if let Op::Store(var) | Op::Copy(var, _) | Op::Increment(var, _) = step.op {
                written.insert(var);
            }
            written.extend(whole.handlers_of(step).iter().filter_map(|handler| handler.exception));
        }
        (read, written)
    }
}
