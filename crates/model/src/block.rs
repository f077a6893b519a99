//! The structure of a page's content.

use serde::{Deserialize, Serialize};

use crate::is_default;

/// One part of a page's content. Toolbars, tabs, buttons and fields are none.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Block {
    Heading(String),
    /// A heading under a larger one.
    Subheading(String),
    /// Its line ends count, as in a verse.
    Paragraph(String),
    /// A paragraph in bold type.
    Strong(String),
    /// A paragraph in small print.
    Note(String),
    Bullets(Vec<String>),
    List(Vec<ListItem>),
    /// Every row has as many cells as the first.
    Table {
        has_header: bool,
        rows: Vec<Vec<String>>,
    },
    /// A place in [`crate::IndexEntry::pictures`].
    Picture(usize),
}

impl Block {
    /// Its texts, in reading order.
    pub fn texts(&self) -> Vec<&str> {
        match self {
            Self::Heading(text)
            | Self::Subheading(text)
            | Self::Paragraph(text)
            | Self::Strong(text)
            | Self::Note(text) => vec![text],
            Self::Bullets(points) => points.iter().map(String::as_str).collect(),
            Self::List(items) => items.iter().flat_map(ListItem::texts).collect(),
            Self::Table { rows, .. } => rows.iter().flatten().map(String::as_str).collect(),
            Self::Picture(_) => Vec::new(),
        }
    }
}

/// A row of a list.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(default)]
pub struct ListItem {
    /// Its most prominent words, if they read like a name.
    #[serde(skip_serializing_if = "is_default")]
    pub name: String,
    /// Its other texts.
    #[serde(skip_serializing_if = "is_default")]
    pub details: Vec<String>,
    /// Whether it takes a tap.
    #[serde(skip_serializing_if = "is_default")]
    pub leads: bool,
}

impl ListItem {
    /// Its name, if it has one, and its details.
    pub fn texts(&self) -> impl Iterator<Item = &str> {
        let all = [&self.name].into_iter().chain(&self.details);
        all.map(String::as_str).filter(|text| !text.is_empty())
    }
}

/// A picture that is part of a page's content.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Picture {
    /// The digest of a JPEG in the repository.
    pub digest: String,
    pub width: u32,
    pub height: u32,
    pub description: String,
    /// Where it begins on its screen, in density-independent pixels.
    pub top: i32,
}
