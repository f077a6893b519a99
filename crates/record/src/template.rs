//! A template, as it stands in a table or record in place of a link's steps.
//!
//! Steps are an array and a template is an object, so a controller from before templates refuses one.

use droidlink_model::{Form, LinkId, Template};
use serde_json::json;

/// The entry of a table that lists the owner's own URLs. No class has this name.
pub(crate) fn own_urls_id() -> LinkId {
    "0/0000000000000000".parse().expect("it is an id")
}

pub(crate) fn form_json(form: &Form) -> Vec<u8> {
    form_value(form).to_string().into()
}

fn form_value(form: &Form) -> serde_json::Value {
    let parameters = form.parameters.iter().map(|parameter| {
        let mut rule = json!(parameter.kind);
        rule["name"] = parameter.name.clone().into();
        rule
    });
    let parameters: Vec<_> = parameters.collect();
    json!({ "parameters": parameters, "slots": form.slots, "steps": form.steps })
}

/// Each template that has a URL of the owner's, with that URL's pattern.
pub(crate) fn own_urls_json(templates: &[Template]) -> Option<Vec<u8>> {
    let entry = |template: &Template| {
        let mut entry = template.own_url.as_ref()?.to_json();
        entry["template"] = form_value(&template.form);
        Some(entry)
    };
    let entries: Vec<_> = templates.iter().filter_map(entry).collect();
    (!entries.is_empty()).then(|| json!(entries).to_string().into())
}
