//! Writes the drafts' titles, abstracts, texts and pictures.

use std::borrow::Cow;
use std::collections::{HashMap, HashSet};

use droidlink_model::{Changing, Content, IndexEntry, PageTexts, Picture, Text, index_entries};
use droidlink_repository::Repository;

use super::draft::{Draft, Stage};
use crate::Error;
use crate::worker::Cutting;

/// How each page begins, by its first text.
struct Openings<'a>(HashMap<u64, &'a Content>);

impl<'a> Openings<'a> {
    fn of(drafts: &'a [Draft<'_>]) -> Self {
        let opening = |draft: &'a Draft<'_>| {
            let first = draft.page.snapshot.texts.iter().find(|text| text.in_list)?;
            Some((first.line(), &draft.landing.content))
        };
        Self(drafts.iter().filter_map(opening).collect())
    }

    /// What scrolling a page showed, up to where it ran into the next page, as one chapter does.
    fn own_texts<'d>(&self, draft: &Draft<'d>) -> &'d [Text] {
        let more = &draft.page.more_texts;
        let lines: HashSet<u64> =
            draft.page.snapshot.texts.iter().chain(more).map(Text::line).collect();
        let opens_another = |text: &Text| {
            self.0.get(&text.line()).is_some_and(|other| {
                other.activity == draft.page.activity()
                    && other.lines.iter().all(|line| lines.contains(line))
            })
        };
        &more[..more.iter().position(opens_another).unwrap_or(more.len())]
    }
}

/// Writes each draft's title, abstract and text.
pub fn write(drafts: &mut [Draft<'_>], changing: &Changing, app_label: &str) {
    let pages = || drafts.iter().filter(|draft| draft.stage != Stage::Duplicate);
    let openings = Openings::of(drafts);
    let lasting: Vec<Vec<Cow<Text>>> = pages()
        .map(|draft| {
            (draft.snapshot().texts.iter().chain(openings.own_texts(draft)))
                .filter(|text| !text.is_notice() && !changing.covers(draft.page.activity(), text))
                .filter_map(|text| without_fleeting(text, draft.portrait.live))
                .collect()
        })
        .collect();
    let places: HashMap<_, _> = pages().map(|draft| draft.page.id).zip(0..).collect();
    let texts: Vec<PageTexts> = (pages().zip(&lasting))
        .map(|(draft, texts)| PageTexts {
            activity: draft.page.activity(),
            texts: texts.iter().map(Cow::as_ref).collect(),
            trail: draft.trail.hops.iter().rev().map(|(hop, _)| hop).collect(),
            parent: draft.page.parent.and_then(|parent| places.get(&parent).copied()),
            pictures: &draft.entry.pictures,
        })
        .collect();
    let entries = index_entries(&texts, app_label);
    for (draft, entry) in drafts.iter_mut().filter(|d| d.stage != Stage::Duplicate).zip(entries) {
        draft.entry = IndexEntry { screenshot: draft.entry.screenshot.take(), ..entry };
    }
}

/// Stores the screenshot and the pictures of a page where its link landed.
pub fn illustrate(
    entry: &mut IndexEntry,
    (screenshot, cuttings): (&[u8], &[Cutting]),
    repository: &Repository,
) -> Result<(), Error> {
    let screenshot = Some(screenshot).filter(|png| !png.is_empty());
    entry.screenshot = screenshot.map(|png| repository.put_blob(png)).transpose()?;
    entry.pictures.clear();
    for Cutting { figure, width, height, jpeg } in cuttings {
        entry.pictures.push(Picture {
            digest: repository.put_blob(jpeg)?,
            width: *width,
            height: *height,
            description: figure.description.clone(),
            top: figure.bounds[1],
        });
    }
    Ok(())
}

/// Only a server's relative times and counters go: in a book, "10 years ago" is there to stay.
pub fn without_fleeting(text: &Text, is_live: bool) -> Option<Cow<'_, Text>> {
    if !is_live {
        return Some(Cow::Borrowed(text));
    }
    Some(Cow::Owned(Text { text: text.lasting()?, ..text.clone() }))
}
