//! An item that the owner supplies, and how its link stands for it.

use droidlink_model::{Link, LinkId};

use crate::Settings;

/// One item of the owner's.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Item {
    pub template: LinkId,
    /// One for each of the template's parameters.
    pub values: Vec<String>,
}

pub fn item_of(link: &Link) -> Item {
    let (template, values) = link.proof.supplied.clone().expect("only supplied links come here");
    Item { template, values }
}

/// No page of a crawl tells what the owner's rules hide of an item, so its proof rests on them too.
pub fn basis(settings: &Settings) -> String {
    let (behind_login, password_pages) =
        (settings.publishing.behind_login, settings.publishing.password_pages);
    format!("{} {behind_login} {password_pages}", settings.basis())
}
