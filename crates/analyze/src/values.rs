//! Abstract values: each is the set of things that a register may hold.

use std::ops::Deref;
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

/// The atoms of a value. Most have only one, which is then kept in place.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Atoms {
    One(Atom),
    Several(Rc<[Atom]>),
}

impl Deref for Atoms {
    type Target = [Atom];

    fn deref(&self) -> &[Atom] {
        match self {
            Self::One(atom) => std::slice::from_ref(atom),
            Self::Several(atoms) => atoms,
        }
    }
}

pub(crate) struct Values {
    sets: Vec<Atoms>,
    set_numbers: FxHashMap<Atoms, Value>,
    /// The values of single objects, triggers and small numbers, which are too common to be hashed.
    numbered: [Vec<Value>; 3],
    texts: Vec<Rc<str>>,
    text_numbers: FxHashMap<Rc<str>, usize>,
    /// The string constants that name no class, by file and id.
    pub plain_strings: FxHashMap<(usize, StringId), Value>,
    /// Loops, handlers and later rounds join the same pairs over and over.
    joins: FxHashMap<(Value, Value), Value>,
}

impl Values {
    pub fn new() -> Self {
        let sets = vec![Atoms::Several([].into()), Atoms::One(Atom::Unknown)];
        let (set_numbers, numbered, texts, text_numbers, plain_strings, joins) = Default::default();
        Self { sets, set_numbers, numbered, texts, text_numbers, plain_strings, joins }
    }

    pub fn of(&mut self, atom: Atom) -> Value {
        let (known, number) = match atom {
            Atom::Unknown => return Value::UNKNOWN,
            Atom::Object(number) if number < MAX_NUMBERED => (&mut self.numbered[0], number),
            Atom::TriggerOf(number) if number < MAX_NUMBERED => (&mut self.numbered[1], number),
            Atom::Number(number) if let Ok(number) = u8::try_from(number) => {
                (&mut self.numbered[2], number.into())
            }
            _ => return self.intern(Atoms::One(atom)),
        };
        known.resize(known.len().max(number + 1), Value::NOTHING);
        if known[number] == Value::NOTHING {
            known[number] = Value(self.sets.len() as u32);
            self.sets.push(Atoms::One(atom));
        }
        known[number]
    }

    fn intern(&mut self, atoms: Atoms) -> Value {
        *self.set_numbers.entry(atoms).or_insert_with_key(|atoms| {
            self.sets.push(atoms.clone());
            Value(self.sets.len() as u32 - 1)
        })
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
        match atoms[..] {
            [] => Value::NOTHING,
            [atom] => self.of(atom),
            _ if atoms.len() > MAX_ATOMS => Value::UNKNOWN,
            _ => self.intern(Atoms::Several(atoms.into())),
        }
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
        &self.sets[value.0 as usize]
    }

    /// The atoms, for a caller that goes on to make new values.
    pub fn shared(&self, value: Value) -> Atoms {
        self.sets[value.0 as usize].clone()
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
        let id = self.text_numbers.get(kept).copied().unwrap_or_else(|| {
            let text = Rc::<str>::from(kept);
            self.texts.push(text.clone());
            self.text_numbers.insert(text, self.texts.len() - 1);
            self.texts.len() - 1
        });
        Atom::Text { id, is_whole: is_whole && kept.len() == start.len() }
    }

    pub fn text(&self, id: usize) -> &str {
        &self.texts[id]
    }
}
