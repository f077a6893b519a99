//! The options about link templates.

use clap::Args;
use droidlink_model::UrlPattern;
use droidlink_pipeline::options::{ItemSource, Templating};

#[derive(Clone, Debug, Default, Args)]
#[command(next_help_heading = "Templates")]
pub struct TemplateFlags {
    /// Let a URL's values open items that no crawl has seen: all, or a list of activities
    #[arg(long, value_name = "all|ACTIVITY", value_delimiter = ',')]
    pub templates: Vec<String>,
    /// Open your own site's URLs too, as in ProductActivity=https://shop.example/p/{id}
    #[arg(long, value_name = "ACTIVITY=PATTERN", value_parser = named_pattern)]
    pub template_url: Vec<(String, UrlPattern)>,
    /// Open, describe and publish the items of a CSV or JSON Lines file, or of a sitemap
    #[arg(long, value_name = "[ACTIVITY=]FILE")]
    pub items: Vec<ItemSource>,
}

impl From<TemplateFlags> for Templating {
    fn from(TemplateFlags { templates, template_url, items }: TemplateFlags) -> Self {
        Self { templates, template_url, items }
    }
}

fn named_pattern(text: &str) -> Result<(String, UrlPattern), String> {
    let (activity, pattern) = (text.split_once('=').filter(|(name, _)| !name.contains('/')))
        .ok_or("name the activity first, as in ProductActivity=https://shop.example/p/{id}")?;
    Ok((activity.to_owned(), pattern.parse().map_err(|error| format!("{error}"))?))
}

/// `NAME=VALUE`, for `open`.
pub fn named_value(text: &str) -> Result<(String, String), &'static str> {
    let (name, value) = text.split_once('=').ok_or("write it as NAME=VALUE")?;
    Ok((name.to_owned(), value.to_owned()))
}
