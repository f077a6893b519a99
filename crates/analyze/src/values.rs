//! Abstract values: each is the set of things that a register may hold.

use std::hash::Hash;
use std::rc::Rc;

use droidlink_dex::StringId;
use rustc_hash::FxHashMap;

use crate::program::FieldKey;
use crate::targets::Partial;

/// A larger set says too little to be worth its cost.
const MAX_ATOMS: usize = 128;
const MAX_NUMBERED: usize = 1 << 16;
/// Of longer text only the start is kept.
const MAX_TEXT: usize = 512;

/// One thing that a register may hold.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Atom {
    Unknown,
    /// A number's bits; zero is also null.
    Number(i64),
    /// The view or menu item with this id.
    View(i64),
    /// The views that set off this frame.
    TriggerOf(usize),
    /// A string, or anything that is known by one: a URI, a class, a string builder.
    Text {
        id: usize,
        is_whole: bool,
    },
    /// An activity's class or name, by the number of the place that names it.
    Mention(usize),
    /// The name of an activity that the package manager found.
    Found,
    /// An enum constant or its ordinal, or a compiler's table for switching on those, by its static field.
    Static(FieldKey),
    /// An instance of one of the app's classes.
    Object(usize),
    /// An intent or a bundle.
    Intent(usize),
}

/// A set of atoms, by its number in [`Values`].
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(crate) struct Value(u32);

impl Value {
    /// The empty set: nothing has been stored or returned.
    pub const NOTHING: Self = Self(0);
    pub const UNKNOWN: Self = Self(1);
}

/// Numbers things in order of their first appearance.
struct Interner<T: ?Sized> {
    items: Vec<Rc<T>>,
    numbers: FxHashMap<Rc<T>, usize>,
}

impl<T: ?Sized + Eq + Hash> Interner<T>
where
    for<'t> &'t T: Into<Rc<T>>,
{
    fn new() -> Self {
        Self { items: Vec::new(), numbers: FxHashMap::default() }
    }

    fn number(&mut self, item: &T) -> usize {
        self.numbers.get(item).copied().unwrap_or_else(|| {
            let item: Rc<T> = item.into();
            self.items.push(item.clone());
            self.numbers.insert(item, self.items.len() - 1);
            self.items.len() - 1
        })
    }
}

pub(crate) struct Values {
    sets: Interner<[Atom]>,
    texts: Interner<str>,
    /// The string constants that name no class, by file and id.
    pub plain_strings: FxHashMap<(usize, StringId), Value>,
    /// The values of single objects, triggers and small numbers, by their number, which saves hashing the commonest atoms.
    numbered: [Vec<Value>; 3],
    /// Loops, handlers and later rounds join the same pairs over and over.
    joins: FxHashMap<(Value, Value), Value>,
}

impl Values {
    pub fn new() -> Self {
        let mut values = Self {
            sets: Interner::new(),
            texts: Interner::new(),
            plain_strings: FxHashMap::default(),
            numbered: Default::default(),
            joins: FxHashMap::default(),
        };
        values.sets.number(&[]);
        values.sets.number(&[Atom::Unknown]);
        values
    }

    pub fn of(&mut self, atom: Atom) -> Value {
        let (known, number) = match atom {
            Atom::Unknown => return Value::UNKNOWN,
            Atom::Object(number) if number < MAX_NUMBERED => (&mut self.numbered[0], number),
            Atom::TriggerOf(number) if number < MAX_NUMBERED => (&mut self.numbered[1], number),
            Atom::Number(number) if let Ok(number) = u8::try_from(number) => {
                (&mut self.numbered[2], number.into())
            }
            _ => return Value(self.sets.number(&[atom]) as u32),
        };
        known.resize(known.len().max(number + 1), Value::NOTHING);
        if known[number] == Value::NOTHING {
            known[number] = Value(self.sets.number(&[atom]) as u32);
        }
        known[number]
    }

    pub fn set(&mut self, atoms: impl IntoIterator<Item = Atom>) -> Value {
        let mut atoms: Vec<_> = atoms.into_iter().collect();
        atoms.sort_unstable();
        atoms.dedup();
        // Numbers matter only while they are constant, and text only while there is little of it.
        let is_number = |atom: &Atom| matches!(atom, Atom::Number(_));
        let is_vague = atoms.first() == Some(&Atom::Unknown);
        if atoms.iter().filter(|atom| is_number(atom)).count() > usize::from(!is_vague) {
            atoms.retain(|atom| !is_number(atom));
            atoms.splice(..usize::from(is_vague), [Atom::Unknown]);
        }
        if atoms.len() > MAX_ATOMS {
            return Value::UNKNOWN;
        }
        Value(self.sets.number(&atoms) as u32)
    }

    pub fn join(&mut self, left: Value, right: Value) -> Value {
        match (left, right) {
            _ if left == right => left,
            (Value::NOTHING, other) | (other, Value::NOTHING) => other,
            _ if let Some(&joined) = self.joins.get(&(left, right)) => joined,
            _ => {
                let joined = self.set([self.atoms(left), self.atoms(right)].concat());
                self.joins.insert((left, right), joined);
                joined
            }
        }
    }

    pub fn atoms(&self, value: Value) -> &[Atom] {
        &self.sets.items[value.0 as usize]
    }

    /// The atoms, for a caller that goes on to make new values.
    pub fn shared(&self, value: Value) -> Rc<[Atom]> {
        self.sets.items[value.0 as usize].clone()
    }

    /// The only atom of `value`.
    pub fn exact(&self, value: Value) -> Option<Atom> {
        if let [atom] = *self.atoms(value) { Some(atom) } else { None }
    }

    pub fn number(&self, value: Value) -> Option<i64> {
        if let Some(Atom::Number(number)) = self.exact(value) { Some(number) } else { None }
    }

    pub fn text_atom(&mut self, Partial { start, is_whole }: Partial<'_>) -> Atom {
        if start.is_empty() && !is_whole {
            return Atom::Unknown;
        }
        let kept = &start[..start.floor_char_boundary(MAX_TEXT)];
        Atom::Text { id: self.texts.number(kept), is_whole: is_whole && kept.len() == start.len() }
    }

    pub fn text(&self, id: usize) -> &str {
        &self.texts.items[id]
    }
}
