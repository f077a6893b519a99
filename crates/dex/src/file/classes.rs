//! Reads class definitions.

use crate::cursor::{Budget, Cursor};
use crate::{Class, Code, Dex, Error, Field, FieldDef, MethodDef, Result, access};

const NO_INDEX: u32 = u32::MAX;

impl<'a> Dex<'a> {
    /// The field of `class` itself that has the name and type of `field`, which may come from any file.
    pub fn find_field<'c>(&self, class: &'c Class<'a>, field: Field<'_>) -> Option<&'c FieldDef> {
        // The format sorts static and instance fields, each by name and type.
        let fields = &class.fields;
        let (statics, others) =
            fields.split_at(fields.partition_point(|own| own.access & access::STATIC != 0));
        [statics, others].into_iter().find_map(|fields| {
            let found = fields.binary_search_by_key(&(field.name, field.ty), |own| {
                let own = self.field(own.id);
                (own.name, own.ty)
            });
            Some(&fields[found.ok()?])
        })
    }

    pub(crate) fn read_class(
        &self,
        item: &mut Cursor<'a>,
        budget: &mut Budget,
    ) -> Result<Class<'a>> {
        let optional = |index| (index != NO_INDEX).then_some(index);
        let mut class = Class {
            descriptor: self.descriptor(self.type_id(item.u32()?)?),
            access: item.u32()?,
            superclass: optional(item.u32()?)
                .map(|i| self.type_id(i))
                .transpose()?
                .map(|id| self.descriptor(id)),
            interfaces: self.type_list(item.u32()?, budget)?,
            source_file: optional(item.u32()?)
                .map(|i| self.string_id(i))
                .transpose()?
                .map(|id| self.string(id)),
            annotations: item.u32()?,
            fields: Vec::new(),
            methods: Vec::new(),
        };
        if !class.descriptor.0.starts_with(b"L") {
            return Err(Error::Malformed("an array or primitive type is defined as a class"));
        }
        let (members, static_values) = (item.u32()?, item.u32()?);
        if members != 0 {
            self.read_members(&mut class, self.at(members), budget)?;
        }
        if static_values != 0 {
            let values = self.read_array(&mut self.at(static_values), 0, budget)?;
            let statics =
                class.fields.iter_mut().take_while(|field| field.access & access::STATIC != 0);
            statics.zip(values).for_each(|(field, value)| field.value = Some(value));
        }
        Ok(class)
    }

    fn read_members(
        &self,
        class: &mut Class<'a>,
        mut data: Cursor<'a>,
        budget: &mut Budget,
    ) -> Result<()> {
        let field_counts = [data.uleb()?, data.uleb()?];
        let method_counts = [data.uleb()?, data.uleb()?];
        let total = |[a, b]: [u32; 2]| (a as usize).saturating_add(b as usize);
        // A member has an eight-byte id of its own, so honest counts are well within the budget.
        budget
            .spend(total(field_counts).saturating_add(total(method_counts)).saturating_mul(32))?;
        class.fields.reserve_exact(total(field_counts));
        class.methods.reserve_exact(total(method_counts));
        for count in field_counts {
            let mut index = 0u32;
            for _ in 0..count {
                index = index.saturating_add(data.uleb()?);
                class.fields.push(FieldDef {
                    id: self.field_id(index)?,
                    access: data.uleb()?,
                    value: None,
                });
            }
        }
        for count in method_counts {
            let mut index = 0u32;
            for _ in 0..count {
                index = index.saturating_add(data.uleb()?);
                let (id, access, offset) = (self.method_id(index)?, data.uleb()?, data.uleb()?);
                let code =
                    (offset != 0).then(|| Code::read(self.at(offset), budget)).transpose()?;
                class.methods.push(MethodDef { id, access, code });
            }
        }
        Ok(())
    }
}
