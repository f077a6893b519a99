//! The pieces of the class-file format.
//!
//! Written here because DEX strings can go into a class file byte for byte, unpaired surrogates included,
//! where general class-file libraries first build an owned model of the class from Unicode strings.

pub(crate) mod opcode;
mod pool;

use droidlink_dex::Str;
pub(crate) use pool::{MAX_UTF8, Pool};

/// Appends big-endian numbers.
pub(crate) trait Put {
    fn u16(&mut self, value: u16);
    fn u32(&mut self, value: u32);
    /// A tag or opcode with its two-byte operand.
    fn op(&mut self, tag: u8, operand: u16);
}

impl Put for Vec<u8> {
    fn u16(&mut self, value: u16) {
        self.extend_from_slice(&value.to_be_bytes());
    }

    fn u32(&mut self, value: u32) {
        self.extend_from_slice(&value.to_be_bytes());
    }

    fn op(&mut self, tag: u8, operand: u16) {
        let [high, low] = operand.to_be_bytes();
        self.extend_from_slice(&[tag, high, low]);
    }
}

/// The attributes of a class, a member or a method's code.
#[derive(Default)]
pub(crate) struct Attributes {
    count: u16,
    bytes: Vec<u8>,
}

impl Attributes {
    pub fn add(
        &mut self,
        pool: &mut Pool,
        name: &str,
        content: impl FnOnce(&mut Pool, &mut Vec<u8>),
    ) {
        self.count += 1;
        self.bytes.u16(pool.utf8(Str::new(name)));
        self.bytes.u32(0);
        let start = self.bytes.len();
        content(pool, &mut self.bytes);
        let length = (self.bytes.len() - start) as u32;
        self.bytes[start - 4..start].copy_from_slice(&length.to_be_bytes());
    }

    pub fn write(&self, out: &mut Vec<u8>) {
        out.u16(self.count);
        out.extend_from_slice(&self.bytes);
    }
}

/// A field or method.
pub(crate) struct Member {
    access: u16,
    name: u16,
    descriptor: u16,
    pub attributes: Attributes,
}

impl Member {
    pub fn new(pool: &mut Pool, access: u32, name: Str<'_>, descriptor: Str<'_>) -> Self {
        Self {
            access: access as u16,
            name: pool.utf8(name),
            descriptor: pool.utf8(descriptor),
            attributes: Attributes::default(),
        }
    }

    pub fn write(&self, out: &mut Vec<u8>) {
        out.u16(self.access);
        out.u16(self.name);
        out.u16(self.descriptor);
        self.attributes.write(out);
    }
}
