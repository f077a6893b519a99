//! Which static fields come to hold what an initialiser makes.
//!
//! One initialiser may set hundreds of fields, and only the readers of a few have to do with any one of its values.

use droidlink_dex::{Dex, FieldId, Instruction, Register};
use rustc_hash::FxHashMap;

use crate::program::Decoded;

/// The values of an initialiser, by the instruction that gives each. Objects that meet in a call or a store may
/// hold each other, so they form a group. A constant holds nothing, so it joins no groups together.
pub(crate) struct Holders {
    /// For each instruction, another of its group, until one names itself.
    leaders: Vec<usize>,
    /// For each constant, the instructions that take it.
    takers: FxHashMap<usize, Vec<usize>>,
    /// The fields of each group, by its leader.
    fields: FxHashMap<usize, Vec<FieldId>>,
}

impl Holders {
    pub fn new(dex: &Dex<'_>, code: &Decoded<'_>) -> Self {
        use Instruction::*;
        let instructions = &code.body.instructions;
        let is_fork = |&index: &usize| {
            code.is_target[index]
                || code.catches[index].is_some()
                || matches!(instructions[index], If { .. } | Switch { .. } | Goto { .. })
        };
        let mut forks = (0..instructions.len()).filter(is_fork);
        let branching =
            forks.next().map_or(0..0, |first| first..forks.next_back().unwrap_or(first));
        let is_own = |field| dex.field(field).class == code.method.class;
        let (takers, fields) = Default::default();
        let mut holders = Self { leaders: (0..instructions.len()).collect(), takers, fields };
        let (mut values, mut accesses) =
            (FxHashMap::<Register, usize>::default(), FxHashMap::default());
        for (index, instruction) in instructions.iter().enumerate() {
            let (to, mut taken, is_constant) = match *instruction {
                Const { to, .. }
                | ConstWide { to, .. }
                | ConstString { to, .. }
                | ConstClass { to, .. } => (Some(to), vec![], true),
                Get { to, object: None, field } => (Some(to), vec![], !is_own(field)),
                NewInstance { to, .. } | NewArray { to, .. } | MoveResult { to, .. } => {
                    (Some(to), vec![], false)
                }
                Move { to, from, .. }
                | Get { to, object: Some(from), .. }
                | ArrayGet { to, array: from, .. } => (Some(to), vec![from], false),
                Put { from, object, .. } => {
                    (None, object.into_iter().chain([from]).collect(), false)
                }
                ArrayPut { from, array, .. } => (None, vec![from, array], false),
                Invoke { arguments, .. }
                | InvokeCustom { arguments, .. }
                | FilledNewArray { arguments, .. } => (None, arguments.iter().collect(), false),
                _ => continue,
            };
            if branching.contains(&index) {
                // The register may keep what it had.
                taken.extend(to);
            } else if is_constant {
                holders.takers.insert(index, Vec::new());
            }
            taken
                .iter()
                .filter_map(|from| values.get(from))
                .for_each(|&value| holders.take(index, value));
            values.extend(to.map(|to| (to, index)));
            match *instruction {
                MoveResult { .. } => holders.take(index, index.saturating_sub(1)),
                Get { object: None, field, .. } | Put { object: None, field, .. }
                    if is_own(field) =>
                {
                    holders.take(index, *accesses.entry(field).or_insert(index));
                }
                _ => {}
            }
        }
        for (field, access) in accesses {
            let leader = holders.leader(access);
            holders.fields.entry(leader).or_default().push(field);
        }
        holders
    }

    /// The fields that may hold what the instruction at `index` gives or is given. None if it is in no field.
    pub fn of(&mut self, index: usize) -> Option<Vec<FieldId>> {
        let takers = self.takers.get(&index).cloned().unwrap_or_else(|| vec![index]);
        let mut leaders: Vec<_> = takers.into_iter().map(|taker| self.leader(taker)).collect();
        leaders.sort_unstable();
        leaders.dedup();
        let groups: Option<Vec<_>> = leaders.iter().map(|leader| self.fields.get(leader)).collect();
        Some(groups?.into_iter().flatten().copied().collect())
    }

    fn take(&mut self, taker: usize, value: usize) {
        if let Some(takers) = self.takers.get_mut(&value) {
            takers.push(taker);
        } else {
            let (taker, value) = (self.leader(taker), self.leader(value));
            self.leaders[taker.max(value)] = taker.min(value);
        }
    }

    fn leader(&mut self, mut index: usize) -> usize {
        while self.leaders[index] != index {
            self.leaders[index] = self.leaders[self.leaders[index]];
            index = self.leaders[index];
        }
        index
    }
}
