//! Lowers the creation, filling and accessing of arrays.

use droidlink_dex::{Arguments, ArrayData, Element, Register, Str};

use super::flow::Shape;
use super::ir::{Kind, Op, Operand};
use super::lower::Lowering;
use crate::Fault;
use crate::classfile::opcode::*;

/// Longer data is copied from a string constant, which takes almost no code.
const MAX_STORED_ONE_BY_ONE: usize = 16;
/// Bytes of data in one string constant. Each can take two to encode.
const BYTES_PER_STRING: usize = 32_000;
const BYTE_BUFFER: Str<'static> = Str::new("Ljava/nio/ByteBuffer;");
const UNKNOWN_ARRAY: Fault = Fault::Invalid("an array's type is not known where it is used");

/// A primitive type as an array's element.
#[derive(Clone, Copy)]
struct Primitive {
    descriptor: u8,
    /// As in `java.nio.IntBuffer`.
    name: &'static str,
    width: usize,
    kind: Kind,
    /// The operand of `newarray`.
    code: u8,
    load: u8,
}

impl Primitive {
    fn of(descriptor: u8) -> Option<Self> {
        let (name, width, kind, code, load) = match descriptor {
            b'Z' => ("Boolean", 1, Kind::Int, 4, BALOAD),
            b'C' => ("Char", 2, Kind::Int, 5, CALOAD),
            b'F' => ("Float", 4, Kind::Float, 6, Kind::Float.opcode(IALOAD)),
            b'D' => ("Double", 8, Kind::Double, 7, Kind::Double.opcode(IALOAD)),
            b'B' => ("Byte", 1, Kind::Int, 8, BALOAD),
            b'S' => ("Short", 2, Kind::Int, 9, SALOAD),
            b'I' => ("Int", 4, Kind::Int, 10, IALOAD),
            b'J' => ("Long", 8, Kind::Long, 11, Kind::Long.opcode(IALOAD)),
            _ => return None,
        };
        Some(Self { descriptor, name, width, kind, code, load })
    }
}

/// The operation that makes an array of the primitive type `descriptor`.
pub(super) fn new_primitive_array(descriptor: u8) -> Option<Op> {
    Primitive::of(descriptor).map(|primitive| Op::NewPrimitiveArray(primitive.code))
}

fn store_for(load: u8) -> u8 {
    load + (IASTORE - IALOAD)
}

impl Lowering<'_, '_, '_> {
    /// Makes an array whose length is on the stack. Gives the kind of its elements and the opcode that loads one.
    pub fn new_array(&mut self, ty: Str<'_>) -> Result<(Kind, u8), Fault> {
        let element =
            ty.0.strip_prefix(b"[")
                .ok_or(Fault::Invalid("an array is made of a type that is no array"))?;
        if let Some(primitive) = element.first().copied().and_then(Primitive::of) {
            self.out.emit(Op::NewPrimitiveArray(primitive.code));
            return Ok((primitive.kind, primitive.load));
        }
        self.with_class(ANEWARRAY, Str(element));
        Ok((Kind::Reference, Kind::Reference.opcode(IALOAD)))
    }

    pub fn filled_new_array(&mut self, ty: Str<'_>, elements: Arguments) -> Result<(), Fault> {
        self.out.push(Operand::int(elements.iter().len() as i64));
        let (kind, load) = self.new_array(ty)?;
        for (register, index) in elements.iter().zip(0..) {
            self.plain(DUP);
            self.out.push(Operand::int(index));
            self.operate(&[(register, kind)], store_for(load))?;
        }
        self.take_result(ty);
        Ok(())
    }

    pub fn array_get(
        &mut self,
        element: Element,
        to: Register,
        array: Register,
        index: Register,
    ) -> Result<(), Fault> {
        let (kind, load) = self.access(element, array)?;
        self.operate(&[(array, Kind::Reference), (index, Kind::Int)], load)?;
        self.store(to, kind);
        Ok(())
    }

    pub fn array_put(
        &mut self,
        element: Element,
        from: Register,
        array: Register,
        index: Register,
    ) -> Result<(), Fault> {
        let (kind, load) = self.access(element, array)?;
        self.operate(&[(array, Kind::Reference), (index, Kind::Int), (from, kind)], store_for(load))
    }

    pub fn fill_array(&mut self, array: Register, data: ArrayData<'_>) -> Result<(), Fault> {
        let primitive = self
            .primitive(array)
            .filter(|primitive| primitive.width == data.width)
            .ok_or(UNKNOWN_ARRAY)?;
        let count = data.values().len();
        let in_bulk = count > MAX_STORED_ONE_BY_ONE && primitive.descriptor != b'Z';
        // The last element goes first: an array that is too short must throw before it has changed.
        let values: Vec<i64> = data.values().skip(if in_bulk { count - 1 } else { 0 }).collect();
        for (value, index) in values.into_iter().rev().zip((0..count).rev()) {
            self.load(array, Kind::Reference)?;
            self.out.push(Operand::int(index as i64));
            self.out.push(Operand::Bits(primitive.kind, value));
            self.plain(store_for(primitive.load));
            if index % 256 == 255 {
                self.cut();
            }
        }
        if in_bulk {
            for (number, bytes) in data.bytes.chunks(BYTES_PER_STRING).enumerate() {
                self.copy_into(array, primitive, number * BYTES_PER_STRING / data.width, bytes)?;
            }
        }
        Ok(())
    }

    /// `ByteBuffer.wrap("…".getBytes(ISO_8859_1)).asIntBuffer().get(array, offset, length)`
    fn copy_into(
        &mut self,
        array: Register,
        primitive: Primitive,
        offset: usize,
        bytes: &[u8],
    ) -> Result<(), Fault> {
        let mut text = Vec::with_capacity(bytes.len() * 2);
        for &byte in bytes.chunks_exact(primitive.width).flat_map(|element| element.iter().rev()) {
            match byte {
                1..0x80 => text.push(byte),
                _ => text.extend([0xc0 | byte >> 6, 0x80 | byte & 0x3f]),
            }
        }
        self.context.push_string(self.out, Str(&text));
        self.context.push_string(self.out, Str::new("ISO-8859-1"));
        self.context.call_string(self.out, "getBytes", "(Ljava/lang/String;)[B");
        self.call(
            INVOKESTATIC,
            BYTE_BUFFER,
            Str::new("wrap"),
            Str::new("([B)Ljava/nio/ByteBuffer;"),
            false,
        );
        let buffer = format!("Ljava/nio/{}Buffer;", primitive.name);
        if primitive.width > 1 {
            let (view, descriptor) = (format!("as{}Buffer", primitive.name), format!("(){buffer}"));
            self.call(INVOKEVIRTUAL, BYTE_BUFFER, Str::new(&view), Str::new(&descriptor), false);
        }
        self.load(array, Kind::Reference)?;
        self.out.push(Operand::int(offset as i64));
        self.out.push(Operand::int((bytes.len() / primitive.width) as i64));
        let descriptor = format!("([{}II){buffer}", char::from(primitive.descriptor));
        self.call(INVOKEVIRTUAL, Str::new(&buffer), Str::new("get"), Str::new(&descriptor), false);
        self.plain(POP);
        Ok(())
    }

    fn primitive(&self, array: Register) -> Option<Primitive> {
        match self.state[usize::from(array)].shape {
            Shape::Primitives { dimensions: 1, base } => Primitive::of(base),
            _ => None,
        }
    }

    /// The kind of an element, and the opcode that loads it.
    fn access(&self, element: Element, array: Register) -> Result<(Kind, u8), Fault> {
        Ok(match element {
            Element::Object => (Kind::Reference, Kind::Reference.opcode(IALOAD)),
            Element::Boolean | Element::Byte => (Kind::Int, BALOAD),
            Element::Char => (Kind::Int, CALOAD),
            Element::Short => (Kind::Int, SALOAD),
            Element::Single | Element::Wide => {
                let primitive = self.primitive(array).ok_or(UNKNOWN_ARRAY)?;
                (primitive.kind, primitive.load)
            }
        })
    }
}
