//! Encodes binary XML.

use std::collections::{BTreeSet, HashMap};

use super::{
    ATTRIBUTE_BYTES, Attribute, DOCUMENT, Document, END_ELEMENT, END_NAMESPACE, Element, Node,
    RESOURCE_MAP, START_ELEMENT, START_NAMESPACE, TEXT,
};
use crate::chunk::{words, write_chunk};
use crate::strings::{NO_STRING, write_pool};

/// The `size` field of a `Res_value`.
const VALUE_BYTES: u32 = 8;

#[derive(Default)]
struct Writer<'a> {
    strings: Vec<&'a str>,
    /// A name has one place in the pool for each resource id that it goes with.
    indices: HashMap<(Option<u32>, &'a str), u32>,
    nodes: Vec<u8>,
}

pub(super) fn document(document: &Document) -> Vec<u8> {
    let attributes = document.root.descendants().flat_map(|element| &element.attributes);
    let identified: BTreeSet<(u32, &str)> =
        attributes.filter_map(|attribute| Some((attribute.id?, attribute.name.as_str()))).collect();
    let mut writer = Writer::default();
    // The resource map gives the ids of the pool's first strings.
    for &(id, name) in &identified {
        writer.intern(Some(id), name);
    }
    writer.element(&document.root);

    let ids: Vec<u32> = identified.iter().map(|(id, _)| *id).collect();
    let mut body = Vec::new();
    write_pool(&mut body, &writer.strings);
    write_chunk(&mut body, RESOURCE_MAP, &[], &words(&ids));
    body.extend(document.unknown.iter().flatten());
    body.extend(writer.nodes);
    let mut out = Vec::new();
    write_chunk(&mut out, DOCUMENT, &[], &body);
    out
}

impl<'a> Writer<'a> {
    fn intern(&mut self, id: Option<u32>, text: &'a str) -> u32 {
        *self.indices.entry((id, text)).or_insert_with(|| {
            self.strings.push(text);
            self.strings.len() as u32 - 1
        })
    }

    fn optional(&mut self, text: Option<&'a str>) -> u32 {
        text.map_or(NO_STRING, |text| self.intern(None, text))
    }

    fn node(&mut self, kind: u16, line: u32, body: &[u32]) {
        write_chunk(&mut self.nodes, kind, &[line, NO_STRING], &words(body));
    }

    fn element(&mut self, element: &'a Element) {
        let line = element.line;
        let declarations: Vec<[u32; 2]> = (element.declarations.iter())
            .map(|(prefix, uri)| [self.intern(None, prefix), self.intern(None, uri)])
            .collect();
        for declaration in &declarations {
            self.node(START_NAMESPACE, line, declaration);
        }
        let name = [self.optional(element.namespace.as_deref()), self.intern(None, &element.name)];
        let mut start = [name.as_slice(), &attribute_layout(&element.attributes)].concat();
        start.extend(element.attributes.iter().flat_map(|attribute| self.attribute(attribute)));
        self.node(START_ELEMENT, line, &start);
        for node in &element.nodes {
            match node {
                Node::Element(child) => self.element(child),
                Node::Text(text) => {
                    let text = self.intern(None, text);
                    self.node(TEXT, line, &[text, VALUE_BYTES, 0]);
                }
                Node::Unknown(chunk) => self.nodes.extend(chunk),
            }
        }
        self.node(END_ELEMENT, line, &name);
        for declaration in declarations.iter().rev() {
            self.node(END_NAMESPACE, line, declaration);
        }
    }

    fn attribute(&mut self, attribute: &'a Attribute) -> [u32; 5] {
        let (kind, data) = attribute.value.encode(|text| self.intern(None, text));
        [
            self.optional(attribute.namespace.as_deref()),
            self.intern(attribute.id, &attribute.name),
            self.optional(attribute.raw.as_deref()),
            VALUE_BYTES | u32::from(kind) << 24,
            data,
        ]
    }
}

/// Six 16-bit fields: where the attributes start, their size, their count, and the places (from 1)
/// of `id`, `class` and `style`.
fn attribute_layout(attributes: &[Attribute]) -> [u32; 3] {
    let place = |name: &str| {
        let is_it = |other: &Attribute| other.namespace.is_none() && other.name == name;
        attributes.iter().position(is_it).map_or(0, |index| index as u32 + 1)
    };
    let size = ATTRIBUTE_BYTES as u32;
    [
        size | size << 16,
        attributes.len() as u32 | place("id") << 16,
        place("class") | place("style") << 16,
    ]
}
