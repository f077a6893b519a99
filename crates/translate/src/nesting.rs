//! Inner classes and what encloses them.
//!
//! HotSpot refuses reflection on an inner class unless the outer one lists it too. ART does not look,
//! and R8 often keeps only one side, so both sides are rebuilt from the inner class's annotations.

use droidlink_dex::{Method, Str, Value};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use crate::classfile::{Attributes, Pool, Put};
use crate::metadata::system_annotation;
use crate::source::Source;

const INNER_CLASS_FLAGS: i32 = 0x761f;

struct Inner<'a> {
    /// Absent for an anonymous class.
    name: Option<Str<'a>>,
    access: u16,
    outer: Str<'a>,
    method: Option<Method<'a>>,
}

impl<'a> Inner<'a> {
    fn read(Source { dex, class }: Source<'a>) -> Option<Self> {
        // Unreadable annotations are reported when their class is translated.
        let annotations = dex.class_annotations(class).ok()?;
        let element =
            |annotation, name| system_annotation(dex, &annotations, annotation)?.get(dex, name);
        let &Value::Int(access) = element("InnerClass", "accessFlags")? else { return None };
        let name = match element("InnerClass", "name") {
            Some(&Value::String(name)) => Some(dex.string(name)),
            _ => None,
        };
        let (outer, method) = match *element("EnclosingMethod", "value")
            .or_else(|| element("EnclosingClass", "value"))?
        {
            Value::Method(id) => (dex.method(id).class, Some(dex.method(id))),
            Value::Type(id) => (dex.descriptor(id), None),
            _ => return None,
        };
        Some(Self { name, access: (access & INNER_CLASS_FLAGS) as u16, outer, method })
    }

    fn is_member(&self) -> bool {
        self.name.is_some() && self.method.is_none()
    }
}

#[derive(Default)]
pub(crate) struct Nesting<'a> {
    inner: FxHashMap<Str<'a>, Inner<'a>>,
    enclosed: FxHashMap<Str<'a>, Vec<Str<'a>>>,
}

impl<'a> Nesting<'a> {
    pub fn new(classes: &[Source<'a>], exists: impl Fn(Str<'a>) -> bool) -> Self {
        let found: Vec<_> = classes
            .par_iter()
            .filter_map(|&source| Some((source.class.descriptor, Inner::read(source)?)))
            .collect();
        let mut nesting = Self::default();
        // Even `getSimpleName` loads the outer class on HotSpot, so a class that has lost it becomes top-level.
        for (class, inner) in
            found.into_iter().filter(|(class, inner)| inner.outer != *class && exists(inner.outer))
        {
            nesting.enclosed.entry(inner.outer).or_default().push(class);
            nesting.inner.insert(class, inner);
        }
        nesting
    }

    /// Adds the `InnerClasses` and `EnclosingMethod` attributes of `class`.
    pub fn write(&self, class: Str<'a>, pool: &mut Pool, attributes: &mut Attributes) {
        let own = self.inner.get(&class);
        let enclosed = self.enclosed.get(&class).map_or(&[][..], Vec::as_slice);
        if own.is_some() || !enclosed.is_empty() {
            attributes.add(pool, "InnerClasses", |pool, out| {
                out.u16(pool.count(usize::from(own.is_some()) + enclosed.len()));
                for listed in own.map(|_| &class).into_iter().chain(enclosed) {
                    let inner = &self.inner[listed];
                    out.u16(pool.class(*listed));
                    out.u16(if inner.is_member() { pool.class(inner.outer) } else { 0 });
                    out.u16(inner.name.map_or(0, |name| pool.utf8(name)));
                    out.u16(inner.access);
                }
            });
        }
        if let Some(local) = own.filter(|inner| !inner.is_member()) {
            attributes.add(pool, "EnclosingMethod", |pool, out| {
                out.u16(pool.class(local.outer));
                let method = local.method.filter(|method| method.name != "<clinit>");
                out.u16(method.map_or(0, |method| {
                    pool.name_and_type(method.name, method.proto.descriptor())
                }));
            });
        }
    }
}
