//! Removes stores that nothing reads, and keeps a value on the stack if only the next operation needs it.
//!
//! This is what settles the type of a constant: of its `int`, `float` and null stores, the unread ones go.

use super::Effort;
use super::ir::{Function, Label, Op, Operand, Step, Throws, Var};
use crate::Fault;
use crate::classfile::opcode::{DUP, DUP2, POP, POP2};

/// The variables that will be read again: at each label, and at the step being visited.
struct Liveness {
    at_labels: Vec<u64>,
    now: Vec<u64>,
}

impl Liveness {
    fn contains(&self, var: Var) -> bool {
        self.now[var.index() / 64] >> (var.index() % 64) & 1 != 0
    }

    fn insert(&mut self, var: Var) {
        self.now[var.index() / 64] |= 1 << (var.index() % 64);
    }

    fn remove(&mut self, var: Var) {
        self.now[var.index() / 64] &= !(1 << (var.index() % 64));
    }

    fn include(&mut self, label: Label) {
        let there = &self.at_labels[label * self.now.len()..];
        self.now.iter_mut().zip(there).for_each(|(now, there)| *now |= there);
    }

    /// Moves from after `step` to before it. Says whether that changed what is known at a label.
    fn step_back(&mut self, function: &Function, step: &Step) -> bool {
        if !step.op.continues() {
            self.now.fill(0);
        }
        match step.op {
            Op::Label(label) => {
                let there = &mut self.at_labels[label * self.now.len()..][..self.now.len()];
                let changed = *there != self.now;
                there.copy_from_slice(&self.now);
                return changed;
            }
            Op::Push(Operand::Var(var)) | Op::Increment(var, _) => self.insert(var),
            Op::Store(var) => self.remove(var),
            Op::Copy(to, from) if self.contains(to) => {
                self.remove(to);
                if let Operand::Var(from) = from {
                    self.insert(from);
                }
            }
            Op::Branch(_, label) | Op::Goto(label) => self.include(label),
            Op::Switch(table) => {
                function.switches[table].targets().for_each(|label| self.include(label))
            }
            _ => {}
        }
        for handler in function.handlers_of(step) {
            let overwritten = handler.exception.filter(|&var| !self.contains(var));
            self.include(handler.target);
            overwritten.into_iter().for_each(|var| self.remove(var));
        }
        false
    }
}

pub(super) fn optimise(function: &mut Function, effort: &mut Effort) -> Result<(), Fault> {
    let words = function.variables().div_ceil(64);
    effort.spend(function.labels * words * size_of::<u64>())?;
    let mut live = Liveness { at_labels: vec![0; function.labels * words], now: vec![0; words] };
    let handler_edges: usize =
        function.steps.iter().map(|step| function.handlers_of(step).len()).sum();
    let cases: usize = function.switches.iter().map(|switch| switch.cases.len()).sum();
    let pass = function.steps.len() + (function.labels + handler_edges + cases) * words;
    // Without a jump backwards, the last pass alone meets each label before the jumps to it.
    let mut changed = jumps_backwards(function);
    while changed {
        effort.spend(pass)?;
        changed = false;
        for step in function.steps.iter().rev() {
            changed |= live.step_back(function, step);
        }
    }
    effort.spend(pass)?;

    let mut kept: Vec<Step> = Vec::with_capacity(function.steps.len());
    // Whether the variable that the step kept last pushes is read again after that.
    let mut read_again = false;
    for step in function.steps.iter().rev() {
        let replaced = |op| Step { op, throws: Throws::Never, ..*step };
        match step.op {
            Op::Copy(to, from) if !live.contains(to) || from == Operand::Var(to) => continue,
            Op::Store(var) if !live.contains(var) => kept.push(replaced(sized(var, POP, POP2))),
            Op::Store(var)
                if kept.last().is_some_and(|next| next.op == Op::Push(Operand::Var(var))) =>
            {
                kept.pop();
                if read_again {
                    kept.extend([*step, replaced(sized(var, DUP, DUP2))]);
                }
            }
            _ => kept.push(*step),
        }
        read_again = matches!(step.op, Op::Push(Operand::Var(var)) if live.contains(var));
        live.step_back(function, step);
    }
    kept.reverse();
    function.steps = kept;
    Ok(())
}

fn sized(var: Var, single: u8, double: u8) -> Op {
    Op::Plain(if var.kind().slots() == 2 { double } else { single })
}

fn jumps_backwards(function: &Function) -> bool {
    let mut passed = vec![false; function.labels];
    function.steps.iter().any(|step| match step.op {
        Op::Label(label) => std::mem::replace(&mut passed[label], true),
        Op::Branch(_, label) | Op::Goto(label) => passed[label],
        Op::Switch(table) => function.switches[table].targets().any(|label| passed[label]),
        _ => function.handlers_of(step).iter().any(|handler| passed[handler.target]),
    })
}
