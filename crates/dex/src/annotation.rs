//! The annotations of a class and of its members.

use std::collections::BTreeMap;

use crate::cursor::Budget;
use crate::{Class, Dex, EncodedAnnotation, Error, FieldId, MethodId, Result};

/// Who an annotation is for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Visibility {
    /// Build tools only.
    Build,
    /// The app, through reflection.
    Runtime,
    /// The runtime: signatures, inner classes and the like.
    System,
}

/// An annotation on a class, member or parameter.
#[derive(Debug, Clone, PartialEq)]
pub struct Annotation {
    /// Who it is for.
    pub visibility: Visibility,
    /// Its type and elements.
    pub content: EncodedAnnotation,
}

/// All the annotations within one class.
#[derive(Debug, Default)]
pub struct ClassAnnotations {
    /// Those on the class itself.
    pub class: Vec<Annotation>,
    /// Those on fields.
    pub fields: BTreeMap<FieldId, Vec<Annotation>>,
    /// Those on methods.
    pub methods: BTreeMap<MethodId, Vec<Annotation>>,
    /// Those on each parameter of methods.
    pub parameters: BTreeMap<MethodId, Vec<Vec<Annotation>>>,
}

impl Dex<'_> {
    /// Decodes the annotations on the class itself.
    pub fn class_annotations(&self, class: &Class<'_>) -> Result<Vec<Annotation>> {
        if class.annotations == 0 {
            return Ok(Vec::new());
        }
        self.annotation_set(self.at(class.annotations).u32()?, &mut self.annotation_budget())
    }

    /// Decodes the annotations on a class, its members and their parameters.
    pub fn annotations(&self, class: &Class<'_>) -> Result<ClassAnnotations> {
        let mut all = ClassAnnotations::default();
        if class.annotations == 0 {
            return Ok(all);
        }
        let budget = &mut self.annotation_budget();
        let mut directory = self.at(class.annotations);
        all.class = self.annotation_set(directory.u32()?, budget)?;
        let (fields, methods, parameters) = (directory.u32()?, directory.u32()?, directory.u32()?);
        for _ in 0..fields {
            all.fields.insert(
                self.field_id(directory.u32()?)?,
                self.annotation_set(directory.u32()?, budget)?,
            );
        }
        for _ in 0..methods {
            all.methods.insert(
                self.method_id(directory.u32()?)?,
                self.annotation_set(directory.u32()?, budget)?,
            );
        }
        for _ in 0..parameters {
            let method = self.method_id(directory.u32()?)?;
            let mut list = self.at(directory.u32()?);
            let sets = (0..list.u32()?)
                .map(|_| self.annotation_set(list.u32()?, budget))
                .collect::<Result<_>>()?;
            all.parameters.insert(method, sets);
        }
        Ok(all)
    }

    /// A class file could not hold more annotations than this allows.
    fn annotation_budget(&self) -> Budget {
        Budget::for_bytes(self.data.len().min(1 << 18))
    }

    fn annotation_set(&self, offset: u32, budget: &mut Budget) -> Result<Vec<Annotation>> {
        budget.spend(4)?;
        if offset == 0 {
            return Ok(Vec::new());
        }
        let mut set = self.at(offset);
        (0..set.u32()?)
            .map(|_| {
                budget.spend(4)?;
                let mut item = self.at(set.u32()?);
                let visibility = match item.u8()? {
                    0 => Visibility::Build,
                    1 => Visibility::Runtime,
                    2 => Visibility::System,
                    _ => return Err(Error::Malformed("an annotation has an unknown visibility")),
                };
                Ok(Annotation { visibility, content: self.read_annotation(&mut item, 0, budget)? })
            })
            .collect()
    }
}
