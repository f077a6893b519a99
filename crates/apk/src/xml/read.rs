//! Decodes binary XML, as leniently as Android does.

use std::mem::{size_of, take};

use super::{
    ATTRIBUTE_BYTES, Attribute, Document, END_ELEMENT, END_NAMESPACE, Element, Node, RESOURCE_MAP,
    START_ELEMENT, START_NAMESPACE, TEXT,
};
use crate::chunk::{Budget, Chunk, Fields, Parsed};
use crate::strings::{Pool, STRING_POOL};
use crate::{Malformed, Value, limits};

struct Reader<'a> {
    pool: Pool<'a>,
    attribute_ids: &'a [u8],
    budget: &'a mut Budget,
}

pub(super) fn document(bytes: &[u8], budget: &mut Budget) -> Parsed<Document> {
    // Android does not check the outer chunk's type, and obfuscators rely on that.
    let outer = Chunk::first(bytes).map_err(|_| Malformed("the data is not binary XML"))?;
    let mut reader = Reader { pool: Pool::default(), attribute_ids: &[], budget };
    let mut open: Vec<Element> = Vec::new();
    let mut declarations = Vec::new();
    let mut unknown = Vec::new();
    let mut chunks = outer.children();

    while let Some(chunk) = chunks.next().transpose()? {
        reader.budget.spend(size_of::<Node>())?;
        match (chunk.kind, open.last_mut()) {
            (STRING_POOL, None) => reader.pool = Pool::parse(chunk)?,
            (RESOURCE_MAP, None) => reader.attribute_ids = chunk.body,
            (START_NAMESPACE, _) => {
                let prefix = reader.string(chunk.body, 0)?.unwrap_or_default();
                declarations.push((prefix, reader.string(chunk.body, 4)?.unwrap_or_default()));
            }
            (START_ELEMENT, _) => {
                if open.len() == limits::XML_DEPTH {
                    return Err(Malformed("elements nest more deeply than the limit"));
                }
                open.push(reader.element(chunk, take(&mut declarations))?);
            }
            (END_ELEMENT, Some(_)) => {
                if let Some(root) = close(&mut open) {
                    let rest = chunks.map_while(Result::ok).filter(|chunk| is_unknown(chunk.kind));
                    unknown.extend(rest.map(|chunk| chunk.bytes.to_vec()));
                    return Ok(Document { root, unknown });
                }
            }
            (TEXT, Some(parent)) => {
                parent.nodes.push(Node::Text(reader.string(chunk.body, 0)?.unwrap_or_default()));
            }
            (kind, _) if !is_unknown(kind) => {}
            (_, Some(parent)) => parent.nodes.push(Node::Unknown(chunk.bytes.to_vec())),
            (_, None) => unknown.push(chunk.bytes.to_vec()),
        }
    }
    Err(Malformed("the root element is missing or never ends"))
}

fn is_unknown(kind: u16) -> bool {
    !matches!(
        kind,
        STRING_POOL
            | RESOURCE_MAP
            | START_NAMESPACE
            | END_NAMESPACE
            | START_ELEMENT
            | END_ELEMENT
            | TEXT
    )
}

/// Ends the innermost element, and returns it if it is the root.
fn close(open: &mut Vec<Element>) -> Option<Element> {
    let element = open.pop()?;
    let Some(parent) = open.last_mut() else { return Some(element) };
    parent.nodes.push(Node::Element(element));
    None
}

impl Reader<'_> {
    fn string(&mut self, data: &[u8], at: usize) -> Parsed<Option<String>> {
        self.pool.get(data.u32_at(at)?, self.budget)
    }

    fn element(&mut self, chunk: Chunk, declarations: Vec<(String, String)>) -> Parsed<Element> {
        let body = chunk.body;
        let field = |at| body.u16_at(at).map(usize::from);
        let (start, stride, count) = (field(8)?, field(10)?, field(12)?);
        self.budget.spend(count * size_of::<Attribute>())?;
        Ok(Element {
            namespace: self.string(body, 0)?,
            name: self.pool.require(body.u32_at(4)?, self.budget)?,
            declarations,
            attributes: (0..count)
                .map(|index| {
                    self.attribute(body.bytes_at(start + index * stride, ATTRIBUTE_BYTES)?)
                })
                .collect::<Parsed<_>>()?,
            nodes: Vec::new(),
            line: chunk.bytes.u32_at(8)?,
        })
    }

    fn attribute(&mut self, data: &[u8]) -> Parsed<Attribute> {
        let id = self.attribute_ids.u32_at((data.u32_at(4)? as usize).saturating_mul(4));
        Ok(Attribute {
            namespace: self.string(data, 0)?,
            name: self.string(data, 4)?.unwrap_or_default(),
            id: id.ok().filter(|id| *id != 0),
            raw: self.string(data, 8)?,
            value: Value::decode(data.u8_at(15)?, data.u32_at(16)?, &self.pool, self.budget)?,
        })
    }
}
