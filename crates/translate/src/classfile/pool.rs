//! A class's constant pool and bootstrap methods.

use std::hash::BuildHasher;

use droidlink_dex::Str;
use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use super::Put;

/// The most bytes that one string constant can have.
pub(crate) const MAX_UTF8: usize = u16::MAX as usize;

const UTF8: u8 = 1;
const INTEGER: u8 = 3;
const FLOAT: u8 = 4;
const LONG: u8 = 5;
const DOUBLE: u8 = 6;
const CLASS: u8 = 7;
const STRING: u8 = 8;
const FIELD: u8 = 9;
const METHOD: u8 = 10;
const INTERFACE_METHOD: u8 = 11;
const NAME_AND_TYPE: u8 = 12;
const METHOD_HANDLE: u8 = 15;
const METHOD_TYPE: u8 = 16;
const INVOKE_DYNAMIC: u8 = 18;

/// Where an entry's encoded form lies.
struct Entry {
    start: u32,
    end: u32,
    index: u16,
}

/// Adding never fails. What does not fit is noted, and [`Pool::room`] tells before the class is written.
pub(crate) struct Pool {
    bytes: Vec<u8>,
    entries: HashTable<Entry>,
    next: u16,
    overflowed: bool,
    bootstraps: Vec<Vec<u16>>,
}

/// A state to return to.
#[derive(Clone, Copy)]
pub(crate) struct Mark {
    bytes: usize,
    next: u16,
    overflowed: bool,
    bootstraps: usize,
}

impl Pool {
    pub fn with_capacity(entries: usize) -> Self {
        Self {
            bytes: Vec::with_capacity(entries * 16),
            entries: HashTable::with_capacity(entries),
            next: 1,
            overflowed: false,
            bootstraps: Vec::new(),
        }
    }

    /// How many more entries fit, or nothing if something already did not.
    pub fn room(&self) -> Option<u16> {
        (!self.overflowed).then(|| u16::MAX - self.next)
    }

    pub fn mark(&self) -> Mark {
        Mark {
            bytes: self.bytes.len(),
            next: self.next,
            overflowed: self.overflowed,
            bootstraps: self.bootstraps.len(),
        }
    }

    pub fn reset(&mut self, mark: Mark) {
        self.bytes.truncate(mark.bytes);
        self.entries.retain(|entry| entry.index < mark.next);
        self.bootstraps.truncate(mark.bootstraps);
        (self.next, self.overflowed) = (mark.next, mark.overflowed);
    }

    /// Narrows the length of a table, noting if it does not fit.
    pub fn count(&mut self, count: usize) -> u16 {
        self.overflowed |= count > u16::MAX.into();
        count as u16
    }

    pub fn utf8(&mut self, text: Str<'_>) -> u16 {
        let length = self.count(text.0.len());
        if self.overflowed {
            return 0;
        }
        let start = self.bytes.len();
        self.bytes.op(UTF8, length);
        self.bytes.extend_from_slice(text.0);
        self.intern(start, 1)
    }

    pub fn int(&mut self, value: i32) -> u16 {
        self.add(INTEGER, value.to_be_bytes())
    }

    pub fn float(&mut self, bits: u32) -> u16 {
        self.add(FLOAT, bits.to_be_bytes())
    }

    pub fn long(&mut self, value: i64) -> u16 {
        self.add(LONG, value.to_be_bytes())
    }

    pub fn double(&mut self, bits: u64) -> u16 {
        self.add(DOUBLE, bits.to_be_bytes())
    }

    pub fn class(&mut self, descriptor: Str<'_>) -> u16 {
        self.named(CLASS, descriptor.internal_name())
    }

    pub fn string(&mut self, text: Str<'_>) -> u16 {
        self.named(STRING, text)
    }

    pub fn method_type(&mut self, descriptor: Str<'_>) -> u16 {
        self.named(METHOD_TYPE, descriptor)
    }

    pub fn name_and_type(&mut self, name: Str<'_>, descriptor: Str<'_>) -> u16 {
        let (name, descriptor) = (self.utf8(name), self.utf8(descriptor));
        self.pair(NAME_AND_TYPE, name, descriptor)
    }

    pub fn field(&mut self, class: Str<'_>, name: Str<'_>, ty: Str<'_>) -> u16 {
        let (class, member) = (self.class(class), self.name_and_type(name, ty));
        self.pair(FIELD, class, member)
    }

    pub fn method(
        &mut self,
        class: Str<'_>,
        name: Str<'_>,
        descriptor: Str<'_>,
        interface: bool,
    ) -> u16 {
        let (class, member) = (self.class(class), self.name_and_type(name, descriptor));
        self.pair(if interface { INTERFACE_METHOD } else { METHOD }, class, member)
    }

    pub fn method_handle(&mut self, kind: u8, member: u16) -> u16 {
        let [high, low] = member.to_be_bytes();
        self.add(METHOD_HANDLE, [kind, high, low])
    }

    /// `bootstrap` is the method handle followed by its arguments.
    pub fn invoke_dynamic(
        &mut self,
        bootstrap: Vec<u16>,
        name: Str<'_>,
        descriptor: Str<'_>,
    ) -> u16 {
        self.count(bootstrap.len());
        let (number, member) =
            (self.count(self.bootstraps.len()), self.name_and_type(name, descriptor));
        self.bootstraps.push(bootstrap);
        self.pair(INVOKE_DYNAMIC, number, member)
    }

    pub fn has_bootstraps(&self) -> bool {
        !self.bootstraps.is_empty()
    }

    pub fn write_bootstraps(&self, out: &mut Vec<u8>) {
        out.u16(self.bootstraps.len() as u16);
        for (handle, arguments) in
            self.bootstraps.iter().filter_map(|bootstrap| bootstrap.split_first())
        {
            out.u16(*handle);
            out.u16(arguments.len() as u16);
            arguments.iter().for_each(|&argument| out.u16(argument));
        }
    }

    pub fn write(&self, out: &mut Vec<u8>) {
        out.u16(self.next);
        out.extend_from_slice(&self.bytes);
    }

    fn named(&mut self, tag: u8, name: Str<'_>) -> u16 {
        let name = self.utf8(name);
        self.add(tag, name.to_be_bytes())
    }

    fn pair(&mut self, tag: u8, first: u16, second: u16) -> u16 {
        self.add(tag, (u32::from(first) << 16 | u32::from(second)).to_be_bytes())
    }

    fn add<const N: usize>(&mut self, tag: u8, content: [u8; N]) -> u16 {
        let start = self.bytes.len();
        self.bytes.push(tag);
        self.bytes.extend_from_slice(&content);
        self.intern(start, if N == 8 { 2 } else { 1 })
    }

    /// Keeps the entry just appended at `start`, unless there is an equal one.
    fn intern(&mut self, start: usize, slots: u16) -> u16 {
        let bytes = &self.bytes;
        let content = |entry: &Entry| &bytes[entry.start as usize..entry.end as usize];
        let hash = FxBuildHasher.hash_one(&bytes[start..]);
        let existing = self
            .entries
            .find(hash, |entry| content(entry) == &bytes[start..])
            .map(|entry| entry.index);
        if existing.is_none()
            && let (Some(next), Ok(end)) =
                (self.next.checked_add(slots), u32::try_from(bytes.len()))
        {
            let index = std::mem::replace(&mut self.next, next);
            let entry = Entry { start: start as u32, end, index };
            self.entries.insert_unique(hash, entry, |entry| FxBuildHasher.hash_one(content(entry)));
            return index;
        }
        self.bytes.truncate(start);
        self.overflowed |= existing.is_none();
        existing.unwrap_or(0)
    }
}
