//! Intents and the typed values in their extras.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use crate::is_default;

/// What a [`Value`] holds, and so which of its parts are used.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Kind {
    #[default]
    Null,
    Boolean,
    Byte,
    /// A UTF-16 code unit, in decimal.
    Char,
    Short,
    Int,
    Long,
    Float,
    Double,
    String,
    /// A `byte[]`, in base 64.
    Bytes,
    /// A platform `class` that has an exact textual form, such as `Uri`, `Date` or `UUID`.
    Textual,
    /// The constant of `class` that `value` names.
    Enum,
    /// `items`, with `class` as the component type.
    Array,
    /// `items` in a list or set of `class`.
    Collection,
    /// A map or sparse array of `class`; `items` alternate between key and value.
    Map,
    /// `fields` in a `Bundle`.
    Bundle,
    /// An instance of `class`, rebuilt from its `fields`.
    Object,
    /// An instance of `class` that cannot be recorded, such as a binder.
    Opaque,
}

/// A value of an extra. Scalars are kept as text, which is exact in every JSON library.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(default)]
pub struct Value {
    #[serde(rename = "type")]
    pub kind: Kind,
    #[serde(skip_serializing_if = "is_default")]
    pub class: Option<String>,
    #[serde(skip_serializing_if = "is_default")]
    pub value: Option<String>,
    #[serde(skip_serializing_if = "is_default")]
    pub items: Vec<Value>,
    #[serde(skip_serializing_if = "is_default")]
    pub fields: BTreeMap<String, Value>,
}

impl Value {
    /// A scalar of the given kind.
    pub fn scalar(kind: Kind, value: impl ToString) -> Self {
        Self { kind, value: Some(value.to_string()), ..Self::default() }
    }

    /// This value and all that are nested in it.
    pub fn flatten(&self) -> Vec<&Value> {
        let nested = self.items.iter().chain(self.fields.values()).flat_map(Value::flatten);
        std::iter::once(self).chain(nested).collect()
    }
}

/// An intent with concrete values.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(default)]
pub struct Intent {
    /// The full name of the app's own activity or alias that the intent resolved to. Empty if it
    /// leaves the app.
    pub component: String,
    #[serde(skip_serializing_if = "is_default")]
    pub action: Option<String>,
    #[serde(skip_serializing_if = "is_default")]
    pub categories: BTreeSet<String>,
    #[serde(skip_serializing_if = "is_default")]
    pub data: Option<String>,
    #[serde(skip_serializing_if = "is_default")]
    pub mime_type: Option<String>,
    #[serde(skip_serializing_if = "is_default")]
    pub flags: i32,
    #[serde(skip_serializing_if = "is_default")]
    pub extras: BTreeMap<String, Value>,
}

impl Intent {
    /// The intent without its values: `action:NAME`, `category:NAME`, `data` and `extra:KEY`.
    pub fn labels(&self) -> BTreeSet<String> {
        let action = self.action.iter().map(|action| format!("action:{action}"));
        let categories = self.categories.iter().map(|category| format!("category:{category}"));
        let data = self.data.iter().map(|_| "data".to_owned());
        let extras = self.extras.keys().map(|key| format!("extra:{key}"));
        action.chain(categories).chain(data).chain(extras).collect()
    }

    /// Whether the controller can rebuild every value.
    pub fn is_replayable(&self) -> bool {
        self.extras.values().flat_map(Value::flatten).all(|value| value.kind != Kind::Opaque)
    }
}
