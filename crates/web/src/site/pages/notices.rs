//! Pages that have nothing of the app's on them.

use askama::Template;
use droidlink_model::LinkId;

use super::Frame;
use crate::site::Site;
use crate::{Result, text};

#[derive(Template)]
#[template(path = "item.html")]
struct InApp<'a> {
    frame: Frame<'a>,
    intent_url: String,
}

#[derive(Template)]
#[template(path = "notice.html")]
struct Notice<'a> {
    frame: Frame<'a>,
}

impl Site {
    /// Stands for a hidden page, or for every item of a template. The script adds the URL's query
    /// to its button.
    pub(crate) fn in_app_page(&self, id: &LinkId) -> Result<String> {
        let name = text::app_name(&self.app);
        let frame = self.frame("../../", name, &self.words.in_app_note(name));
        Ok(InApp { intent_url: self.intent_url(id, &frame), frame }.render()?)
    }

    /// Says nothing of what the page held, which may be why it was removed.
    pub(crate) fn gone(&self) -> Result<String> {
        Ok(Notice { frame: self.frame("../../", &self.words.gone, &self.words.gone_note) }
            .render()?)
    }

    /// A host shows this page at any depth, so it alone cannot use relative URLs.
    pub(crate) fn not_found(&self) -> Result<String> {
        let root = format!("{}/", self.base.path());
        let frame = self.frame(&root, &self.words.missing, &self.words.missing_note);
        Ok(Notice { frame }.render()?)
    }
}
