//! What the site has for a template: one page for all its items, and its record.

use droidlink_model::{Action, LinkId, LinkStatus, Step, Template};

use super::route::LinkFile;
use super::{Content, Site};
use crate::Result;

impl Site {
    /// The template with this id, if it is offered or has been.
    pub(crate) fn template(&self, id: &LinkId) -> Option<&Template> {
        self.templates.iter().find(|template| template.id == *id)
    }

    /// The content of a file in a template's folder.
    pub(crate) fn render_template(&self, template: &Template, file: LinkFile) -> Result<Content> {
        Ok(match (file, &self.record_key) {
            _ if template.status == LinkStatus::Gone => {
                Content::Gone((file == LinkFile::Page).then(|| self.gone()).transpose()?)
            }
            (LinkFile::Page, _) => Some(self.in_app_page(&template.id)?).into(),
            (LinkFile::Record, Some(key)) => Content::Found(key.sign_template(&self.app, template)),
            (LinkFile::Record, None) => self.repository.template_record(&template.id)?.into(),
            (LinkFile::Screenshot | LinkFile::QrCode | LinkFile::Picture(_), _) => Content::Missing,
        })
    }

    /// The published page of the item that a template's URL names by `query`, if its id tells it.
    pub(crate) fn page_of_item(&self, template: &Template, query: &str) -> Result<Option<LinkId>> {
        let url = format!("{}?{query}", self.base.url(&template.id));
        let steps = template.values_in_url(&url).and_then(|values| template.form.fill(&values));
        let Some(steps) = steps.filter(|_| template.is_verified()) else { return Ok(None) };
        let actions =
            |steps: &[Step]| steps.iter().map(|it| it.action.essence()).collect::<Vec<Action>>();
        let link = self.repository.link(&LinkId::of_path(&template.activity, &steps))?;
        Ok(link
            .filter(|it| it.is_verified() && actions(&it.steps) == actions(&steps))
            .map(|it| it.id))
    }
}
