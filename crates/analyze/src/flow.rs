//! Interprets one method on abstract values, until they stop changing.
//!
//! A branch on a constant goes one way only, which is what tells R8's merged lambdas apart.

use std::collections::BTreeSet;

use droidlink_dex::{Condition, Instruction, Register};
use rustc_hash::FxHashMap;

use crate::program::Decoded;
use crate::values::{Atom, Value, Values};

/// After this many visits to one place, what still changes there becomes unknown for good.
const MAX_VISITS: u32 = 24;

/// The registers at one instruction.
#[derive(Clone)]
pub(crate) struct State {
    registers: Vec<Value>,
    /// What the last call returned.
    result: Value,
    /// The views whose tap leads here.
    pub trigger: Value,
}

impl State {
    pub fn get(&self, register: Register) -> Value {
        self.registers[usize::from(register)]
    }

    pub fn set(&mut self, register: Register, value: Value) {
        self.registers[usize::from(register)] = value;
    }
}

/// What instructions mean beyond their method.
pub(crate) trait Machine {
    fn values(&mut self) -> &mut Values;

    /// Takes `steps` from the budget, unless it has run out.
    fn spend(&mut self, steps: usize) -> bool;

    fn is_view_id(&self, number: i64) -> bool;

    /// The value that an instruction gives, or nothing if execution cannot pass it.
    fn execute(
        &mut self,
        index: usize,
        instruction: &Instruction,
        state: &mut State,
    ) -> Option<Value>;
}

/// Runs `code` with one argument for each register of its inputs, and gives what it may return.
pub(crate) fn interpret(
    machine: &mut impl Machine,
    code: &Decoded<'_>,
    arguments: &[Value],
    trigger: Value,
) -> Value {
    let mut registers = vec![Value::UNKNOWN; code.registers];
    registers[code.registers - code.inputs..]
        .iter_mut()
        .zip(arguments)
        .for_each(|(register, value)| *register = *value);
    let mut flow = Flow {
        machine,
        code,
        states: FxHashMap::default(),
        pending: BTreeSet::new(),
        returned: Value::NOTHING,
    };
    flow.follow(0, State { registers, result: Value::UNKNOWN, trigger });
    while let Some(start) = flow.pending.pop_first() {
        let Some((state, visits)) = flow.states.get_mut(&start) else { continue };
        *visits += 1;
        let state = state.clone();
        flow.follow(start, state);
    }
    flow.returned
}

struct Flow<'f, M> {
    machine: &'f mut M,
    code: &'f Decoded<'f>,
    states: FxHashMap<usize, (State, u32)>,
    pending: BTreeSet<usize>,
    returned: Value,
}

impl<M: Machine> Flow<'_, M> {
    /// Runs from `start` to the next place where paths join.
    fn follow(&mut self, start: usize, mut state: State) {
        let body = &self.code.body;
        if !self.machine.spend(state.registers.len() / 4) {
            return;
        }
        for (index, instruction) in body.instructions.iter().enumerate().skip(start) {
            if index > start && self.code.is_target[index] {
                return self.reach(index as u32, &state);
            }
            if !self.machine.spend(1) {
                return;
            }
            if let Some(catches) = self.code.catches[index] {
                body.catches[catches as usize]
                    .iter()
                    .for_each(|catch| self.reach(catch.target, &state));
            }
            if !self.step(index, instruction, &mut state) {
                return;
            }
        }
    }

    /// Says whether the next instruction follows.
    fn step(&mut self, index: usize, instruction: &Instruction, state: &mut State) -> bool {
        use Instruction::*;
        match *instruction {
            Move { to, from, .. } => state.set(to, state.get(from)),
            MoveResult { to, .. } => state.set(to, state.result),
            Return { from, .. } => {
                self.returned = self.machine.values().join(self.returned, state.get(from))
            }
            Goto { target } => self.reach(target, state),
            If { condition, left, right, target } => {
                return self.branch(condition, left, right, target, state);
            }
            Switch { value, table } => {
                return self.switch(value, &self.code.body.switches[table as usize], state);
            }
            MoveException { to }
            | ConstMethodHandle { to, .. }
            | ConstMethodType { to, .. }
            | ArrayLength { to, .. }
            | NewArray { to, .. }
            | Compare { to, .. }
            | Unary { to, .. }
            | Binary { to, .. }
            | BinaryLiteral { to, .. } => state.set(to, Value::UNKNOWN),
            Const { to, .. }
            | ConstWide { to, .. }
            | ConstString { to, .. }
            | ConstClass { to, .. }
            | CheckCast { object: to, .. }
            | InstanceOf { to, .. }
            | NewInstance { to, .. }
            | ArrayGet { to, .. }
            | Get { to, .. } => {
                let Some(value) = self.machine.execute(index, instruction, state) else {
                    return false;
                };
                state.set(to, value);
            }
            Put { .. }
            | ArrayPut { .. }
            | FilledNewArray { .. }
            | Invoke { .. }
            | InvokeCustom { .. }
            | InvokePolymorphic { .. } => {
                let Some(value) = self.machine.execute(index, instruction, state) else {
                    return false;
                };
                state.result = value;
            }
            Nop
            | ReturnVoid
            | Throw { .. }
            | MonitorEnter { .. }
            | MonitorExit { .. }
            | FillArrayData { .. } => {}
        }
        instruction.continues()
    }

    fn branch(
        &mut self,
        condition: Condition,
        left: Register,
        right: Option<Register>,
        target: u32,
        state: &mut State,
    ) -> bool {
        let values = self.machine.values();
        let left = values.exact(state.get(left));
        let right = right.map_or(Some(Atom::Number(0)), |right| values.exact(state.get(right)));
        let order = match (left, right) {
            (Some(Atom::Number(left)), Some(Atom::Number(right))) => Some(left.cmp(&right)),
            (Some(Atom::Static(left)), Some(Atom::Static(right)))
                if matches!(condition, Condition::Eq | Condition::Ne) =>
            {
                Some(left.cmp(&right))
            }
            _ => None,
        };
        let taken = order.map(|order| match condition {
            Condition::Eq => order.is_eq(),
            Condition::Ne => order.is_ne(),
            Condition::Lt => order.is_lt(),
            Condition::Ge => order.is_ge(),
            Condition::Gt => order.is_gt(),
            Condition::Le => order.is_le(),
        });
        let view = match (left, right) {
            (Some(Atom::Unknown), Some(known)) | (Some(known), Some(Atom::Unknown)) => {
                self.view(known)
            }
            _ => None,
        };
        let before = state.trigger;
        let trigger = |is_equal: bool| view.filter(|_| is_equal).unwrap_or(before);
        if taken != Some(false) {
            state.trigger = trigger(condition == Condition::Eq);
            self.reach(target, state);
        }
        state.trigger = trigger(condition == Condition::Ne);
        taken != Some(true)
    }

    fn switch(&mut self, value: Register, cases: &[(i32, u32)], state: &mut State) -> bool {
        if let Some(number) = self.machine.values().number(state.get(value)) {
            let case = cases.binary_search_by_key(&number, |&(key, _)| key.into());
            return case.map(|case| self.reach(cases[case].1, state)).is_err();
        }
        let before = state.trigger;
        for &(key, target) in cases {
            state.trigger = self.view(Atom::Number(key.into())).unwrap_or(before);
            self.reach(target, state);
        }
        state.trigger = before;
        true
    }

    /// The view that being equal to `atom` singles out.
    fn view(&mut self, atom: Atom) -> Option<Value> {
        let (Atom::View(id) | Atom::Number(id)) = atom else { return None };
        self.machine.is_view_id(id).then(|| self.machine.values().of(Atom::View(id)))
    }

    fn reach(&mut self, target: u32, state: &State) {
        let target = target as usize;
        if !self.machine.spend(1 + state.registers.len() / 4) {
            return;
        }
        let Some((known, visits)) = self.states.get_mut(&target) else {
            self.states.insert(target, (state.clone(), 0));
            self.pending.insert(target);
            return;
        };
        let (values, is_settled) = (self.machine.values(), *visits >= MAX_VISITS);
        let mut has_grown = false;
        let mut widen = |known: &mut Value, new: Value| {
            if *known != new {
                let joined = values.join(*known, if is_settled { Value::UNKNOWN } else { new });
                has_grown |= std::mem::replace(known, joined) != joined;
            }
        };
        for (register, known) in known.registers.iter_mut().enumerate() {
            widen(known, state.registers[register]);
        }
        widen(&mut known.trigger, state.trigger);
        if has_grown {
            self.pending.insert(target);
        }
    }
}
