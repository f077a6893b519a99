//! An app's link templates, which are few, and so one document.

use std::collections::BTreeMap;

use droidlink_model::{LinkId, Template};
use serde::Serialize;

use crate::{Repository, Result, json};

const TEMPLATES: &str = "templates";
const RECORDS: &str = "template-records";

impl Repository {
    /// Every template, whatever its status.
    pub fn templates(&self) -> Result<Vec<Template>> {
        Ok(self.document(TEMPLATES)?.unwrap_or_default())
    }

    /// Replaces the templates.
    pub fn put_templates(&self, templates: &[Template]) -> Result<()> {
        self.put_public(TEMPLATES, &templates)
    }

    /// As [`Self::put_records`], for all the templates that have one.
    pub fn put_template_records(&self, records: &BTreeMap<LinkId, Vec<u8>>) -> Result<()> {
        if self.is_shared() && !records.is_empty() {
            self.put_public(RECORDS, records)
        } else {
            Ok(())
        }
    }

    /// What [`Self::put_template_records`] stored for a template.
    pub fn template_record(&self, id: &LinkId) -> Result<Option<Vec<u8>>> {
        Ok(self.document::<BTreeMap<LinkId, Vec<u8>>>(RECORDS)?.and_then(|mut all| all.remove(id)))
    }

    /// Stores a document that the site shows, so that a change must reach its servers.
    pub(crate) fn put_public(&self, name: &str, document: &impl Serialize) -> Result<()> {
        let put = self.query(
            "INSERT INTO documents (app, name, body) VALUES ($1, $2, $3)
             ON CONFLICT (app, name) DO UPDATE SET body = excluded.body
             WHERE documents.body <> excluded.body
             RETURNING name",
        );
        let put = put.bind(name).bind(json(document));
        self.write(|session| match session.rows::<(String,)>(&put)?.is_empty() {
            true => Ok(()),
            false => self.revise(session),
        })
    }
}
