//! What the translation of one class needs to know about all the others.

use std::collections::hash_map::Entry;

use droidlink_dex::{Dex, Field, Method, Str, access};
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::Redirects;
use crate::nesting::Nesting;
use crate::redirects::MemberRule;
use crate::source::Source;

const PLATFORM_INTERFACES: &str = include_str!("platform_interfaces.txt");
/// Ends walks up a hierarchy that has a cycle.
const MAX_DEPTH: usize = 128;

pub(crate) struct Program<'a> {
    pub redirects: &'a Redirects,
    pub nesting: Nesting<'a>,
    classes: Vec<Source<'a>>,
    by_descriptor: FxHashMap<Str<'a>, Source<'a>>,
    platform_interfaces: FxHashSet<Str<'static>>,
    finals_written_elsewhere: FxHashSet<Field<'a>>,
}

impl<'a> Program<'a> {
    pub fn new(files: &'a [Dex<'a>], redirects: &'a Redirects) -> Self {
        let mut classes = Vec::new();
        let mut by_descriptor = FxHashMap::default();
        for source in files
            .iter()
            .flat_map(|dex| dex.classes().iter().map(move |class| Source { dex, class }))
        {
            if let Entry::Vacant(entry) = by_descriptor.entry(source.class.descriptor) {
                classes.push(*entry.insert(source));
            }
        }
        let mut program = Self {
            redirects,
            nesting: Nesting::new(&classes, |class| by_descriptor.contains_key(&class)),
            classes,
            by_descriptor,
            platform_interfaces: PLATFORM_INTERFACES
                .lines()
                .filter(|line| !line.starts_with('#'))
                .map(Str::new)
                .collect(),
            finals_written_elsewhere: FxHashSet::default(),
        };
        program.finals_written_elsewhere = program
            .classes
            .par_iter()
            .flat_map_iter(|&source| program.foreign_finals_written_by(source))
            .collect();
        program
    }

    pub fn classes(&self) -> &[Source<'a>] {
        &self.classes
    }

    /// Whether `class` is an interface, if that is known.
    pub fn is_interface(&self, class: Str<'_>) -> Option<bool> {
        match self.by_descriptor.get(&class) {
            Some(source) => Some(source.class.is_interface()),
            None if class == "Ljava/lang/Object;" => Some(false),
            None => self.platform_interfaces.contains(&class.internal_name()).then_some(true),
        }
    }

    /// Whether `class` is neither the app's nor in any package that Android or the JDK could have.
    pub fn is_missing(&self, class: Str<'_>) -> bool {
        let packages = [
            "Landroid/",
            "Lcom/android/",
            "Ldalvik/",
            "Ljava",
            "Ljunit/",
            "Llibcore/",
            "Lorg/",
            "Lsun/",
        ];
        !self.by_descriptor.contains_key(&class)
            && !packages.iter().any(|package| class.0.starts_with(package.as_bytes()))
    }

    /// R8 inlines constructors into their callers. Only ART lets those write the final fields.
    pub fn is_written_elsewhere(&self, field: Field<'a>) -> bool {
        self.finals_written_elsewhere.contains(&field)
    }

    /// Whether `class`, or one of the app's classes above it, names `interface`.
    pub fn names_interface(&self, class: Str<'a>, interface: Str<'a>) -> bool {
        self.ancestors(class).any(|source| source.class.interfaces.contains(&interface))
    }

    /// The class whose constructor a call runs. ART inherits constructors, and HotSpot does not.
    pub fn constructor_owner(&self, method: Method<'a>) -> Str<'a> {
        self.search(method.class, |source| source.defines_method(method))
    }

    pub fn method_redirect(&self, method: Method<'a>) -> Option<&'a MemberRule> {
        self.redirects.members(method.name, method.proto.descriptor()).find(|rule| {
            let owner = Str::new(&rule.owner);
            self.search(method.class, |source| {
                source.class.descriptor == owner || source.defines_method(method)
            }) == owner
        })
    }

    pub fn field_redirect(&self, field: Field<'a>) -> Option<&'a MemberRule> {
        let mut rules = self.redirects.members(field.name, field.ty);
        rules.find(|rule| {
            self.search(field.class, |source| source.field(field).is_some()) == rule.owner.as_str()
        })
    }

    /// The first class from `class` upwards that is `wanted` or belongs to the platform.
    fn search(&self, class: Str<'a>, wanted: impl Fn(Source<'a>) -> bool) -> Str<'a> {
        let mut found = class;
        for source in self.ancestors(class).take_while(|&source| !wanted(source)) {
            found = source.class.superclass.unwrap_or(found);
        }
        found
    }

    /// `class` and its superclasses, as far as the app defines them.
    fn ancestors(&self, class: Str<'a>) -> impl Iterator<Item = Source<'a>> {
        let find = |class| {
            self.by_descriptor
                .get(&class)
                .copied()
                .filter(|source| !source.class.is_in_platform_package())
        };
        std::iter::successors(find(class), move |source| find(source.class.superclass?))
            .take(MAX_DEPTH)
    }

    fn foreign_finals_written_by(&self, writer: Source<'a>) -> Vec<Field<'a>> {
        let mut written = Vec::new();
        for code in writer.class.methods.iter().filter_map(|method| method.code.as_ref()) {
            // Unreadable code is reported when its method is translated.
            let _ = writer.dex.written_fields(code, |field| written.push(field));
        }
        written.sort_unstable();
        written.dedup();
        let foreign_final = |id| {
            let field = writer.dex.field(id);
            let (owner, definition) =
                self.ancestors(field.class).find_map(|owner| Some((owner, owner.field(field)?)))?;
            let class = owner.class.descriptor;
            (definition.access & access::FINAL != 0 && class != writer.class.descriptor)
                .then_some(Field { class, ..field })
        };
        written.into_iter().filter_map(foreign_final).collect()
    }
}
