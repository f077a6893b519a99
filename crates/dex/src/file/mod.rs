//! The header and the tables of one DEX file.

mod bodies;
mod classes;
mod operands;
mod values;

use std::ffi::CStr;

use crate::cursor::{Budget, Cursor};
use crate::{
    CallSite, CallSiteId, Class, Error, Field, FieldId, HandleKind, Member, Method, MethodHandle,
    MethodHandleId, MethodId, Proto, ProtoId, Result, Str, StringId, TypeId, Value,
};

const FILE_SIZE_OFFSET: usize = 32;
const HEADER_SIZE: usize = 0x70;
const LITTLE_ENDIAN: u32 = 0x1234_5678;
/// From this version on, one file holds several DEX files that share data.
const CONTAINER_VERSION: u32 = 41;
const MAP_CALL_SITES: u16 = 7;
const MAP_METHOD_HANDLES: u16 = 8;

/// One DEX file whose tables have been checked.
#[derive(Default)]
pub struct Dex<'a> {
    pub(crate) data: &'a [u8],
    version: u32,
    pub(crate) strings: Vec<Str<'a>>,
    pub(crate) types: Vec<Str<'a>>,
    pub(crate) protos: Vec<Proto<'a>>,
    pub(crate) fields: Vec<(TypeId, TypeId, StringId)>,
    pub(crate) methods: Vec<(TypeId, ProtoId, StringId)>,
    pub(crate) method_handles: Vec<MethodHandle>,
    pub(crate) call_sites: Vec<CallSite>,
    classes: Vec<Class<'a>>,
}

impl<'a> Dex<'a> {
    /// Reads a `.dex` file: one DEX, or each of those in a version 041 container.
    pub fn parse(data: &'a [u8]) -> Result<Vec<Self>> {
        let mut budget = Budget::for_bytes(data.len());
        let mut files = Vec::new();
        let mut start = 0;
        loop {
            let version = version(&data[start..])?;
            let size = Cursor::new(data, start + FILE_SIZE_OFFSET).u32()? as usize;
            if size < HEADER_SIZE {
                return Err(Error::Malformed("the file is smaller than its header"));
            }
            Cursor::new(data, start).bytes(size)?;
            let mut dex = Self { data, version, ..Self::default() };
            dex.read_tables(start, &mut budget)?;
            files.push(dex);
            if version < CONTAINER_VERSION {
                return Ok(files);
            }
            let container_size = Cursor::new(data, start + HEADER_SIZE).u32()? as usize;
            if container_size > data.len() {
                return Err(Error::Truncated(start));
            }
            start += size;
            if start >= container_size {
                return Ok(files);
            }
        }
    }

    /// The format's version, from 35 to 41.
    pub fn version(&self) -> u32 {
        self.version
    }

    /// The classes defined here, in the file's order.
    pub fn classes(&self) -> &[Class<'a>] {
        &self.classes
    }

    /// Looks up a string.
    pub fn string(&self, id: StringId) -> Str<'a> {
        self.strings[id.index()]
    }

    /// Looks up a type's descriptor, such as `Ljava/lang/String;`.
    pub fn descriptor(&self, id: TypeId) -> Str<'a> {
        self.types[id.index()]
    }

    /// Looks up a prototype.
    pub fn proto(&self, id: ProtoId) -> &Proto<'a> {
        &self.protos[id.index()]
    }

    /// Looks up a field reference.
    pub fn field(&self, id: FieldId) -> Field<'a> {
        let (class, ty, name) = self.fields[id.index()];
        Field { class: self.descriptor(class), name: self.string(name), ty: self.descriptor(ty) }
    }

    /// Looks up a method reference.
    pub fn method(&self, id: MethodId) -> Method<'_> {
        let (class, proto, name) = self.methods[id.index()];
        Method { class: self.descriptor(class), name: self.string(name), proto: self.proto(proto) }
    }

    /// Looks up a method handle.
    pub fn method_handle(&self, id: MethodHandleId) -> MethodHandle {
        self.method_handles[id.index()]
    }

    /// Looks up a call site.
    pub fn call_site(&self, id: CallSiteId) -> &CallSite {
        &self.call_sites[id.index()]
    }

    /// The type that a field reference names as its owner.
    pub fn field_owner(&self, id: FieldId) -> TypeId {
        self.fields[id.index()].0
    }

    /// The type that a method reference names as its owner.
    pub fn method_owner(&self, id: MethodId) -> TypeId {
        self.methods[id.index()].0
    }

    /// Every type that the file defines or refers to.
    pub fn type_ids(&self) -> impl ExactSizeIterator<Item = TypeId> + use<> {
        (0..self.types.len() as u32).map(TypeId)
    }

    /// Every field that the file defines or refers to.
    pub fn field_ids(&self) -> impl ExactSizeIterator<Item = FieldId> + use<> {
        (0..self.fields.len() as u32).map(FieldId)
    }

    /// Every method that the file defines or refers to.
    pub fn method_ids(&self) -> impl ExactSizeIterator<Item = MethodId> + use<> {
        (0..self.methods.len() as u32).map(MethodId)
    }

    pub(crate) fn at(&self, offset: u32) -> Cursor<'a> {
        Cursor::new(self.data, offset as usize)
    }

    pub(crate) fn type_list(&self, offset: u32, budget: &mut Budget) -> Result<Box<[Str<'a>]>> {
        if offset == 0 {
            return Ok(Box::default());
        }
        let mut cursor = self.at(offset);
        let count = cursor.u32()?;
        let entries = cursor.records::<2>(count)?;
        budget.spend(entries.len() * 2)?;
        entries
            .iter()
            .map(|&entry| Ok(self.descriptor(self.type_id(u16::from_le_bytes(entry))?)))
            .collect()
    }

    fn read_tables(&mut self, start: usize, budget: &mut Budget) -> Result<()> {
        let mut header = Cursor::new(self.data, start + FILE_SIZE_OFFSET + 8);
        if header.u32()? != LITTLE_ENDIAN {
            return Err(Error::Malformed("the byte order is not little-endian"));
        }
        header.bytes(8)?; // The link section, which nothing uses.
        let map = header.u32()?;
        let mut next = || Ok((header.u32()?, header.u32()?));

        self.strings = self.table(next()?, 4, budget, |item, budget| {
            let mut data = self.at(item.u32()?);
            data.uleb()?;
            let text = CStr::from_bytes_until_nul(data.rest())
                .map_err(|_| Error::Truncated(data.position()))?;
            budget.spend(text.count_bytes())?;
            Ok(Str(text.to_bytes()))
        })?;
        self.types = self.table(next()?, 4, budget, |item, budget| {
            let descriptor = self.string(self.string_id(item.u32()?)?);
            budget.spend(descriptor.0.len())?;
            descriptor
                .is_descriptor()
                .then_some(descriptor)
                .ok_or(Error::Malformed("a type has an invalid name"))
        })?;
        self.protos =
            self.table(next()?, 12, budget, |item, budget| self.read_proto(item, budget))?;
        self.fields = self.table(next()?, 8, budget, |item, _| {
            Ok((self.type_id(item.u16()?)?, self.type_id(item.u16()?)?, self.member_name(item)?))
        })?;
        self.methods = self.table(next()?, 8, budget, |item, _| {
            Ok((self.type_id(item.u16()?)?, self.proto_id(item.u16()?)?, self.member_name(item)?))
        })?;
        let handles = self.map_section(map, MAP_METHOD_HANDLES, budget)?;
        self.method_handles =
            self.table(handles, 8, budget, |item, _| self.read_method_handle(item))?;
        let call_sites = self.map_section(map, MAP_CALL_SITES, budget)?;
        self.call_sites =
            self.table(call_sites, 4, budget, |item, budget| self.read_call_site(item, budget))?;
        self.classes =
            self.table(next()?, 32, budget, |item, budget| self.read_class(item, budget))?;
        Ok(())
    }

    fn table<T>(
        &self,
        (count, offset): (u32, u32),
        item_size: usize,
        budget: &mut Budget,
        read: impl Fn(&mut Cursor<'a>, &mut Budget) -> Result<T>,
    ) -> Result<Vec<T>> {
        let bytes = self.at(offset).bytes((count as usize).saturating_mul(item_size))?;
        budget.spend(bytes.len())?;
        let mut items = Vec::with_capacity(count as usize);
        for item in bytes.chunks_exact(item_size) {
            items.push(read(&mut Cursor::new(item, 0), budget)?);
        }
        Ok(items)
    }

    /// The size and offset of a section that only the map lists.
    fn map_section(&self, map: u32, wanted: u16, budget: &mut Budget) -> Result<(u32, u32)> {
        let mut cursor = self.at(map);
        for _ in 0..cursor.u32()? {
            budget.spend(12)?;
            let (kind, _, count, offset) =
                (cursor.u16()?, cursor.u16()?, cursor.u32()?, cursor.u32()?);
            if kind == wanted {
                return Ok((count, offset));
            }
        }
        Ok((0, 0))
    }

    fn member_name(&self, item: &mut Cursor<'a>) -> Result<StringId> {
        let id = self.string_id(item.u32()?)?;
        let valid = (1..=usize::from(u16::MAX)).contains(&self.string(id).0.len());
        valid.then_some(id).ok_or(Error::Malformed("a member's name is empty or too long"))
    }

    fn read_proto(&self, item: &mut Cursor<'a>, budget: &mut Budget) -> Result<Proto<'a>> {
        item.u32()?; // The short form, which repeats what follows.
        let return_type = self.descriptor(self.type_id(item.u32()?)?);
        let parameters = self.type_list(item.u32()?, budget)?;
        if parameters.iter().any(|parameter| *parameter == "V") {
            return Err(Error::Malformed("a parameter has the type void"));
        }
        let length =
            2 + return_type.0.len() + parameters.iter().map(|ty| ty.0.len()).sum::<usize>();
        budget.spend(length)?;
        let mut descriptor = Vec::with_capacity(length);
        descriptor.push(b'(');
        parameters.iter().for_each(|ty| descriptor.extend_from_slice(ty.0));
        descriptor.push(b')');
        descriptor.extend_from_slice(return_type.0);
        Ok(Proto { parameters, return_type, descriptor: descriptor.into() })
    }

    fn read_method_handle(&self, item: &mut Cursor<'a>) -> Result<MethodHandle> {
        use HandleKind::*;
        let (code, _, index) = (item.u16()?, item.u16()?, item.u16()?);
        let on_field = [StaticPut, StaticGet, InstancePut, InstanceGet];
        let on_method =
            [InvokeStatic, InvokeInstance, InvokeConstructor, InvokeDirect, InvokeInterface];
        match usize::from(code) {
            code @ 0..4 => Ok(MethodHandle {
                kind: on_field[code],
                member: Member::Field(self.field_id(index)?),
            }),
            code @ 4..9 => Ok(MethodHandle {
                kind: on_method[code - 4],
                member: Member::Method(self.method_id(index)?),
            }),
            _ => Err(Error::Malformed("a method handle has an unknown kind")),
        }
    }

    fn read_call_site(&self, item: &mut Cursor<'a>, budget: &mut Budget) -> Result<CallSite> {
        let values = self.read_array(&mut self.at(item.u32()?), 0, budget)?;
        match values[..] {
            [
                Value::MethodHandle(bootstrap),
                Value::String(name),
                Value::MethodType(proto),
                ref rest @ ..,
            ] => Ok(CallSite { bootstrap, name, proto, arguments: rest.to_vec() }),
            _ => Err(Error::Malformed("a call site lacks its bootstrap method, name or type")),
        }
    }
}

/// For each kind of id, a function that hands one out only if its table is long enough.
macro_rules! checks {
    ($($id:ident, $check:ident, $table:ident, $what:literal;)*) => {
        impl Dex<'_> {$(
            pub(crate) fn $check(&self, index: impl Into<u32>) -> Result<$id> {
                let index = index.into();
                if (index as usize) < self.$table.len() {
                    Ok($id(index))
                } else {
                    Err(Error::Index { table: $what, index })
                }
            }
        )*}
    };
}

checks! {
    StringId, string_id, strings, "string";
    TypeId, type_id, types, "type";
    ProtoId, proto_id, protos, "prototype";
    FieldId, field_id, fields, "field";
    MethodId, method_id, methods, "method";
    MethodHandleId, method_handle_id, method_handles, "method handle";
    CallSiteId, call_site_id, call_sites, "call site";
}

fn version(data: &[u8]) -> Result<u32> {
    let [b'd', b'e', b'x', b'\n', a @ b'0'..=b'9', b @ b'0'..=b'9', c @ b'0'..=b'9', 0, ..] = *data
    else {
        return Err(Error::NotDex);
    };
    let version = [a, b, c].iter().fold(0, |number, digit| number * 10 + u32::from(digit - b'0'));
    if (35..=CONTAINER_VERSION).contains(&version) {
        Ok(version)
    } else {
        Err(Error::Version(version))
    }
}
