//! Android's binary XML: manifests, layouts, menus, navigation graphs and preferences.
//!
//! A document that is read and written again keeps its attributes, value types and chunks, whether
//! or not we know them. Only the string pool is rebuilt.

mod attributes;
mod read;
mod write;

use crate::chunk::Budget;
use crate::{Malformed, Value, limits};

/// The namespace of the framework's attributes.
pub const ANDROID: &str = "http://schemas.android.com/apk/res/android";

const DOCUMENT: u16 = 0x0003;
const START_NAMESPACE: u16 = 0x0100;
const END_NAMESPACE: u16 = 0x0101;
const START_ELEMENT: u16 = 0x0102;
const END_ELEMENT: u16 = 0x0103;
const TEXT: u16 = 0x0104;
const RESOURCE_MAP: u16 = 0x0180;
const ATTRIBUTE_BYTES: usize = 20;

/// A binary XML file.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Document {
    pub root: Element,
    /// Chunks of unknown kinds outside the root element.
    pub unknown: Vec<Vec<u8>>,
}

impl Document {
    /// Decodes a file.
    pub fn parse(bytes: &[u8]) -> Result<Self, Malformed> {
        Self::parse_within(bytes, &mut Budget(limits::DECODED_XML_BYTES))
    }

    pub(crate) fn parse_within(bytes: &[u8], budget: &mut Budget) -> Result<Self, Malformed> {
        read::document(bytes, budget)
    }

    /// Encodes the document. The same document always gives the same bytes.
    pub fn to_bytes(&self) -> Vec<u8> {
        write::document(self)
    }
}

/// An element and all that it holds.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Element {
    pub namespace: Option<String>,
    pub name: String,
    /// The namespaces declared here, as prefix and URI.
    pub declarations: Vec<(String, String)>,
    pub attributes: Vec<Attribute>,
    pub nodes: Vec<Node>,
    /// Its line in the source file.
    pub line: u32,
}

/// Something inside an element.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Node {
    Element(Element),
    Text(String),
    /// A whole chunk of a kind that we do not know.
    Unknown(Vec<u8>),
}

/// An attribute of an element.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Attribute {
    pub namespace: Option<String>,
    /// Without a prefix. Obfuscators may change it, since Android goes by `id`.
    pub name: String,
    /// The attribute's resource id, if it has one.
    pub id: Option<u32>,
    /// The value as it was written, if the compiler kept that.
    pub raw: Option<String>,
    pub value: Value,
}

impl Element {
    /// An empty element.
    pub fn new(name: &str) -> Self {
        Self { name: name.to_owned(), ..Self::default() }
    }

    /// Adds the framework attribute `name`, in the order of ids that Android's lookup relies on.
    #[must_use]
    pub fn with(mut self, name: &str, value: Value) -> Self {
        let id = attributes::id_of(name);
        let rank = |id: Option<u32>| id.unwrap_or(u32::MAX);
        let at = self.attributes.partition_point(|other| rank(other.id) <= rank(id));
        let (namespace, raw) = (Some(ANDROID.to_owned()), value.as_str().map(str::to_owned));
        self.attributes.insert(at, Attribute { namespace, name: name.to_owned(), id, raw, value });
        self
    }

    /// Adds child elements.
    #[must_use]
    pub fn containing(mut self, children: impl IntoIterator<Item = Element>) -> Self {
        self.nodes.extend(children.into_iter().map(Node::Element));
        self
    }

    /// The value of `android:NAME`.
    pub fn android(&self, name: &str) -> Option<&Value> {
        let found = match attributes::id_of(name) {
            Some(id) => self.attributes.iter().find(|attribute| attribute.id == Some(id)),
            None => self.attributes.iter().find(|attribute| {
                attribute.name == name && attribute.namespace.as_deref() == Some(ANDROID)
            }),
        };
        found.map(|attribute| &attribute.value)
    }

    /// The value of the attribute `name` in any namespace, the framework's first.
    pub fn attribute(&self, name: &str) -> Option<&Value> {
        let named = || self.attributes.iter().find(|attribute| attribute.name == name);
        self.android(name).or_else(|| named().map(|attribute| &attribute.value))
    }

    /// The elements directly inside this one.
    pub fn children(&self) -> impl DoubleEndedIterator<Item = &Element> {
        self.nodes.iter().filter_map(|node| match node {
            Node::Element(element) => Some(element),
            _ => None,
        })
    }

    /// The children called `name`.
    pub fn children_named<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a Element> {
        self.children().filter(move |child| child.name == name)
    }

    /// The first child called `name`, to change.
    pub fn child_mut(&mut self, name: &str) -> Option<&mut Element> {
        self.nodes.iter_mut().find_map(|node| match node {
            Node::Element(element) if element.name == name => Some(element),
            _ => None,
        })
    }

    /// This element and all below it, in document order.
    pub fn descendants(&self) -> impl Iterator<Item = &Element> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let element = pending.pop()?;
            pending.extend(element.children().rev());
            Some(element)
        })
    }
}
