//! What the owner asks of templates, from the flags and the configuration, and their items' files.

use std::collections::BTreeMap;
use std::fs::File;
use std::path::PathBuf;

use anyhow::{Context, Result, bail, ensure};
use droidlink_crawl::{Item, TemplateChoice};
use droidlink_items::{Evidence, Found, Listing};
use droidlink_model::{Template, digest, simple_name};

use crate::config::Config;
use crate::observer::Observer;
use crate::options::{ItemSource, Templating};
use crate::text::{counted, one_line};

/// Rows of one file that are warned of one by one.
const MOST_WARNINGS: usize = 5;

/// Read before the crawl, so that a mistake in it costs no time.
#[derive(Default)]
pub struct Wishes {
    pub choice: TemplateChoice,
    files: Vec<ItemFile>,
}

struct ItemFile {
    /// Whose items they are, if the owner has said.
    activity: Option<String>,
    path: PathBuf,
    listing: Listing,
}

impl Wishes {
    /// `usual` holds where neither the flags nor the configuration name activities.
    pub fn read(
        (flags, config): (&Templating, &Config),
        usual: TemplateChoice,
        declared: &[String],
    ) -> Result<Self> {
        let configured = &config.templates;
        let first =
            |lists: [&[String]; 3]| lists.into_iter().find(|it| !it.is_empty()).map(<[_]>::to_vec);
        let named = first([&flags.templates, &configured.activities(), &usual.activities]);
        let mut activities: Vec<String> =
            named.iter().flatten().map(|it| it.trim().to_owned()).collect();
        activities.retain(|name| !name.is_empty() && name != "none");
        let mut urls = flags.template_url.clone();
        if urls.is_empty() {
            urls = configured.urls.clone().into_iter().collect();
        }
        let choice =
            TemplateChoice { activities, urls: if urls.is_empty() { usual.urls } else { urls } };
        // Turning templates off for one run should not take an edit of the configuration.
        if choice.activities.is_empty() && named.is_some() && flags.items.is_empty() {
            return Ok(Self::default());
        }
        let files = if flags.items.is_empty() { &configured.items } else { &flags.items };
        let files: Vec<ItemFile> = files.iter().map(ItemFile::read).collect::<Result<_>>()?;
        ensure!(
            !choice.activities.is_empty() || (files.is_empty() && choice.urls.is_empty()),
            "items and URLs need templates: add --templates all, or name the activities"
        );
        let dependents =
            choice.urls.iter().map(|it| &it.0).chain(files.iter().flat_map(|it| &it.activity));
        for name in choice.activities.iter().chain(dependents) {
            let mut meant =
                declared.iter().filter(|it| TemplateChoice::covers(name, it)).peekable();
            ensure!(meant.peek().is_some(), unknown(name, declared));
            ensure!(
                meant.any(|it| choice.selects(it)),
                "{name} has no templates: add it to --templates"
            );
        }
        Ok(Self { choice, files })
    }

    /// Changes whenever the outcome could.
    pub fn digest(&self) -> String {
        let files: Vec<_> =
            self.files.iter().map(|it| (&it.activity, &it.listing.digest)).collect();
        digest(format!("{:?} {files:?}", self.choice).as_bytes())
    }

    /// The items of all the files, if there are any files. Rows that give none are warned of.
    pub fn items(
        &self,
        templates: &[Template],
        observer: &dyn Observer,
    ) -> Result<Option<Vec<Item>>> {
        let mut items = Vec::new();
        for file in &self.files {
            let read = file.items(templates, observer);
            items.extend(read.with_context(|| format!("cannot use {}", file.path.display()))?);
        }
        Ok((!self.files.is_empty()).then_some(items))
    }
}

fn unknown(name: &str, declared: &[String]) -> String {
    let likeness = |it: &&str| strsim::jaro_winkler(simple_name(name), it);
    let nearest = declared
        .iter()
        .map(|it| simple_name(it))
        .max_by(|a, b| likeness(a).total_cmp(&likeness(b)));
    let hint = nearest.filter(|it| likeness(it) > 0.8).map(|it| format!("; did you mean {it}?"));
    format!("the app has no activity {name}{}", hint.unwrap_or_default())
}

impl ItemFile {
    fn read(source: &ItemSource) -> Result<Self> {
        let read = || -> Result<Self> {
            let listing = Listing::read(File::open(&source.path)?)?;
            Ok(Self { activity: source.activity.clone(), path: source.path.clone(), listing })
        };
        read().with_context(|| format!("cannot read {}", source.path.display()))
    }

    fn items(&self, templates: &[Template], observer: &dyn Observer) -> Result<Vec<Item>> {
        let mut rows = BTreeMap::<(usize, usize), Result<Item, String>>::new();
        for (template, found) in self.fitting(templates)? {
            for (index, (line, values)) in found.rows.into_iter().enumerate() {
                let item = values.map(|values| Item { template: template.id.clone(), values });
                if rows.get(&(line, index)).is_none_or(Result::is_err) {
                    rows.insert((line, index), item);
                }
            }
        }
        let problems: Vec<String> = (rows.iter())
            .filter_map(|((line, _), row)| Some(format!("line {line}: {}", row.as_ref().err()?)))
            .collect();
        if problems.len() == rows.len() {
            bail!(one_line(problems.first().map_or("it lists no items", String::as_str)));
        }
        let warn = |message: &str| {
            observer.warn(&one_line(&format!("{}: {message}", self.path.display())))
        };
        if let Some(encoding) = self.listing.guessed_encoding {
            warn(&format!("it is not UTF-8, and was read as {encoding}"));
        }
        problems
            .iter()
            .take(MOST_WARNINGS)
            .for_each(|problem| warn(&format!("left out {problem}")));
        if let Some(more @ 1..) = problems.len().checked_sub(MOST_WARNINGS) {
            warn(&format!("left out {} more", counted(more, "row", "rows")));
        }
        Ok(rows.into_values().flatten().collect())
    }

    /// The one template whose columns it has, or all those whose URLs it lists.
    fn fitting<'t>(&self, templates: &'t [Template]) -> Result<Vec<(&'t Template, Found)>> {
        let is_meant = |it: &&Template| {
            self.activity.as_ref().is_none_or(|name| TemplateChoice::covers(name, &it.activity))
        };
        let meant: Vec<&Template> = templates.iter().filter(is_meant).collect();
        ensure!(
            !meant.is_empty(),
            "no template opens its items; `droidlink templates --all` says why"
        );
        let mut fitting = Vec::new();
        for template in &meant {
            fitting.extend(self.listing.items(template)?.map(|found| (*template, found)));
        }
        let rank = |(template, found): &(&Template, Found)| {
            let columns =
                if found.evidence == Evidence::Names { template.form.parameters.len() } else { 0 };
            (found.evidence, std::cmp::Reverse(columns))
        };
        let Some(best) = fitting.iter().map(rank).min() else {
            let needs = |it: &&Template| {
                format!("{} for {}", it.form.names().join(", "), simple_name(&it.activity))
            };
            let needs: Vec<String> = meant.iter().map(needs).collect();
            bail!(
                "it needs the columns {}; or URLs that --template-url describes",
                needs.join(", or ")
            );
        };
        fitting.retain(|it| rank(it) == best);
        if best.0 != Evidence::Urls {
            let first = &fitting[0].0.activity;
            if let Some((other, _)) = fitting.iter().find(|(it, _)| it.activity != *first) {
                let [first, other] = [first, &other.activity].map(|it| simple_name(it));
                bail!(
                    "it fits {first} and {other}; choose, as in --items {first}={}",
                    self.path.display()
                );
            }
            fitting.truncate(1);
        }
        Ok(fitting)
    }
}
