//! What the agent reads from a screen.

use serde::{Deserialize, Deserializer, Serialize};

use crate::{Action, Intent, Screen, is_default};

/// Left, top, right and bottom, in density-independent pixels from the display's corner.
pub type Bounds = [i32; 4];

/// What is in front. A snapshot describes that layer alone.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Layer {
    #[default]
    Activity,
    Dialog,
    /// A menu, a spinner's list or another focusable popup.
    Popup,
    /// An open navigation drawer.
    Drawer,
}

/// The part that a text plays on its screen.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum TextRole {
    #[default]
    Body,
    /// The app bar's title or subtitle.
    Title,
    /// The label of a tab or bottom-bar item that is not selected.
    Tab,
    SelectedTab,
    /// The label of a button, toggle or app-bar action.
    Button,
    /// What a field holds, or its hint. Never a password.
    Input,
    /// The content description of something that is not text.
    Description,
}

/// One text on a screen.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Text {
    pub text: String,
    pub role: TextRole,
    /// The view's resource entry name.
    pub id: Option<String>,
    /// In scale-independent pixels; estimated where the toolkit does not say.
    #[serde(deserialize_with = "finite")]
    pub size: f32,
    pub bold: bool,
    /// How strongly the colour stands out, from 0 to 1, where that is known.
    pub contrast: Option<f32>,
    pub bounds: Bounds,
    /// Whether the text is in a row of a list.
    pub in_list: bool,
    /// Whether the text is one of the app's string resources, rather than data.
    pub fixed: bool,
    /// Which resource that is, written as a selector's `text_id`: the same in every language.
    #[serde(skip_serializing_if = "is_default")]
    pub resource: Option<String>,
    /// Whether it is in a row of a list that takes a tap, as the items of a feed do.
    #[serde(skip_serializing_if = "is_default")]
    pub in_item: bool,
    /// Shared by the texts of one row of a list, or of one point of a web page's; otherwise 0.
    #[serde(skip_serializing_if = "is_default")]
    pub row: u32,
    /// Whether the app declares it a heading.
    #[serde(skip_serializing_if = "is_default")]
    pub heading: bool,
}

/// A picture that is larger than an icon, and no part of a control.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Figure {
    pub bounds: Bounds,
    pub description: String,
}

/// A number beyond `f32` reads as infinity, which JSON could not store again.
fn finite<'de, D: Deserializer<'de>>(deserializer: D) -> Result<f32, D::Error> {
    f32::deserialize(deserializer).map(|number| number.clamp(f32::MIN, f32::MAX))
}

/// What kind of thing a control is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Role {
    #[default]
    Button,
    /// A row of a list, or something tappable in one.
    Row,
    /// A tab, or an item of a bottom bar or navigation rail.
    Tab,
    MenuItem,
    /// A check box, switch or radio button, or a row that only flips one.
    Toggle,
    /// A spinner, or a part of a date, time, number or rating picker.
    Picker,
    /// The app bar's Up arrow.
    Up,
    Input,
    /// A list that can scroll further.
    List,
    Pager,
    /// Whatever opens a menu or drawer.
    Opener,
}

/// What a field expects.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum InputKind {
    #[default]
    Text,
    MultiLine,
    Search,
    Number,
    Phone,
    Email,
    Uri,
    Date,
    Name,
    Password,
}

/// Something that a user can do on a screen.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Control {
    /// For a field, a `type` action with the field's present text.
    pub action: Action,
    #[serde(default)]
    pub role: Role,
    /// What a person would call it: its text, description or hint.
    #[serde(default)]
    pub label: String,
    #[serde(default)]
    pub selected: bool,
    #[serde(default)]
    pub input: Option<InputKind>,
}

/// A settled screen.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Snapshot {
    pub screen: Screen,
    /// Tells instances of one activity apart; it grows with each one created.
    pub instance: u64,
    pub layer: Layer,
    /// The class names of the fragments shown, outermost first, where they can be found.
    pub fragments: Vec<String>,
    /// An intent that opens this Navigation destination, with its arguments, directly.
    pub route: Option<Intent>,
    /// What the WebViews show, by URL.
    pub web_urls: Vec<String>,
    /// Fingerprints of large pictures, which tell apart pages that have no text of their own.
    pub pictures: Vec<String>,
    /// In reading order.
    #[serde(skip_serializing_if = "is_default")]
    pub figures: Vec<Figure>,
    /// In reading order. A scroll view gives all its content, a list only the rows laid out.
    pub texts: Vec<Text>,
    pub controls: Vec<Control>,
    /// What brings back this screen's tabs and pager pages, in an app that opens on the last used.
    #[serde(skip_serializing_if = "is_default")]
    pub selections: Vec<Action>,
    /// Whether an indeterminate progress indicator is in sight.
    #[serde(skip_serializing_if = "is_default")]
    pub loading: bool,
    /// Whether a video, a camera or OpenGL draws here, which a screenshot may not show.
    #[serde(skip_serializing_if = "is_default")]
    pub surface: bool,
}

impl Snapshot {
    /// Names the layout, which sibling pages share.
    pub fn template(&self) -> u64 {
        let parts = [&self.screen.activity].into_iter().chain(&self.fragments);
        let web = self.screen.web.iter().flat_map(|page| &page.marks);
        // A link's address differs between siblings, as the next chapter's does.
        let names = web.filter(|mark| mark.list.is_none()).filter_map(|mark| mark.id.as_ref());
        let names = names.filter(|name| !name.contains(['/', '.', '#', '?']));
        let parts = parts.chain(&self.screen.marks).chain(names);
        let parts: Vec<&str> = parts.map(String::as_str).collect();
        crate::fingerprint(&parts)
    }

    /// Whether most of it is rows that take a tap.
    pub fn is_list(&self) -> bool {
        const FEWEST_ITEMS: usize = 3;
        let body = || self.texts.iter().filter(|text| text.role == TextRole::Body);
        let length = |in_item: bool| -> usize {
            body().filter(|text| text.in_item == in_item).map(|text| text.text.len()).sum()
        };
        let items = self.texts.iter().filter(|text| text.in_item);
        items.count() >= FEWEST_ITEMS && length(true) >= length(false)
    }

    /// Its figures, less those that are a backdrop to its text.
    pub fn content_figures(&self) -> impl Iterator<Item = &Figure> {
        /// A headline and a credit may stand on a picture that is content all the same.
        const LONGEST_CAPTION: usize = 120;
        self.figures.iter().filter(|Figure { bounds: [left, top, right, bottom], .. }| {
            let lies_on_it = |text: &&Text| {
                let [x, y] = [0, 1].map(|side| text.bounds[side].midpoint(text.bounds[side + 2]));
                (left..right).contains(&&x) && (top..bottom).contains(&&y)
            };
            let words = self.texts.iter().filter(|text| text.role != TextRole::Description);
            let (on, off): (Vec<_>, Vec<_>) = words.partition(lies_on_it);
            let length = |texts: &[&Text]| -> usize {
                texts.iter().map(|text| text.text.chars().count()).sum()
            };
            length(&on) <= LONGEST_CAPTION.min(length(&off))
        })
    }

    /// Its most prominent text.
    pub fn heading(&self) -> Option<&str> {
        let texts = self.texts.iter().rev().filter(|text| text.identifies());
        texts.max_by(|a, b| a.prominence().total_cmp(&b.prominence())).map(|text| &*text.text)
    }

    /// All the text, one view a line.
    pub fn text(&self) -> String {
        self.texts.iter().map(|text| text.text.as_str()).collect::<Vec<_>>().join("\n")
    }
}
