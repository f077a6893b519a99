//! A page's content, with its rows linked to the pages that they open.

use std::collections::{HashMap, HashSet};

use droidlink_model::{Block, Link, LinkId, ListItem};

use super::Tile;
use crate::site::Site;
use crate::site::catalogue::{Card, key};
use crate::site::route::LinkFile;
use crate::text;

/// A row's texts of up to this many characters share a line.
const BRIEF_CHARS: usize = 40;

/// A block, as a template shows it.
pub(super) enum Part<'a> {
    Heading(&'a str),
    Subheading(&'a str),
    /// With its class.
    Paragraph(&'static str, &'a str),
    Bullets(&'a [String]),
    List(Vec<Tile<'a>>),
    /// Its header, which may be empty, and its other rows.
    Table(&'a [String], &'a [Vec<String>]),
    Picture(Figure<'a>),
}

pub(super) struct Figure<'a> {
    /// From the site's root.
    pub source: String,
    pub description: &'a str,
    pub width: u32,
    pub height: u32,
    pub is_first: bool,
}

pub(super) struct Body<'a> {
    pub parts: Vec<Part<'a>>,
    /// The pages that its rows lead to.
    pub linked: HashSet<&'a LinkId>,
}

impl<'a> Body<'a> {
    pub(super) fn of(site: &'a Site, link: &'a Link, card: &'a Card) -> Self {
        let mut body = Self { parts: Vec::new(), linked: HashSet::new() };
        let Some(blocks) = &link.entry.blocks else {
            body.parts = plain_paragraphs(site, link, card);
            return body;
        };
        let doors = Doors::of(site, card, blocks);
        for block in blocks {
            let part = match block {
                Block::Heading(text) => Part::Heading(text),
                Block::Subheading(text) => Part::Subheading(text),
                Block::Paragraph(text) => Part::Paragraph("plain", text),
                Block::Strong(text) => Part::Paragraph("strong", text),
                Block::Note(text) => Part::Paragraph("note", text),
                Block::Bullets(points) => Part::Bullets(points),
                Block::List(items) => {
                    let pages: Vec<_> = items.iter().map(|item| doors.page_of(item)).collect();
                    body.linked.extend(pages.iter().flatten().map(|page| &page.id));
                    Part::List(items.iter().zip(pages).map(|(it, to)| row(site, it, to)).collect())
                }
                Block::Table { has_header, rows } => match rows.split_first() {
                    Some((header, rest)) if *has_header => Part::Table(header, rest),
                    _ => Part::Table(&[], rows),
                },
                Block::Picture(number) => {
                    let Some(picture) = link.entry.pictures.get(*number) else { continue };
                    let is_described = !picture.description.is_empty();
                    Part::Picture(Figure {
                        source: link.id.url_path() + &LinkFile::Picture(*number).name(),
                        description: if is_described { &picture.description } else { &card.title },
                        width: picture.width,
                        height: picture.height,
                        is_first: *number == 0,
                    })
                }
            };
            body.parts.push(part);
        }
        body
    }
}

/// For an entry without blocks: its lines, less those that its header and its children show.
fn plain_paragraphs<'a>(site: &Site, link: &'a Link, card: &Card) -> Vec<Part<'a>> {
    let titles = site.catalogue.children(card).map(|child| child.title.as_str());
    let shown: HashSet<&str> =
        titles.chain([&link.entry.title, text::app_name(&site.app), ""]).collect();
    let lines = link.entry.text.lines().map(str::trim).filter(|line| !shown.contains(line));
    lines.map(|line| Part::Paragraph("plain", line)).collect()
}

/// Tells which page each row of a page opens.
struct Doors<'a> {
    site: &'a Site,
    page: &'a Card,
    /// By a text that one child alone is known by, and that one row alone has.
    children: HashMap<u64, &'a Card>,
}

impl<'a> Doors<'a> {
    fn of(site: &'a Site, page: &'a Card, blocks: &[Block]) -> Self {
        let mut claims: HashMap<u64, (Option<&Card>, usize)> = HashMap::new();
        for child in site.catalogue.children(page) {
            for key in &child.row_keys {
                let (claimant, _) = claims.entry(*key).or_insert((Some(child), 0));
                claimant.take_if(|claimant| claimant.id != child.id);
            }
        }
        let lists = blocks.iter().filter(|block| matches!(block, Block::List(_)));
        for key in lists.flat_map(Block::texts).filter_map(key) {
            claims.entry(key).and_modify(|(_, rows)| *rows += 1);
        }
        let sure = claims.into_iter().filter(|(_, (_, rows))| *rows == 1);
        let children = sure.filter_map(|(key, (child, _))| Some((key, child?))).collect();
        Self { site, page, children }
    }

    /// A page has one parent, so a row elsewhere that leads to it is known by its title alone.
    fn page_of(&self, item: &ListItem) -> Option<&'a Card> {
        let child = item.texts().find_map(|text| self.children.get(&key(text)?).copied());
        let namesake = || self.site.catalogue.titled(&item.name).filter(|_| item.leads);
        child.or_else(namesake).filter(|card| card.id != self.page.id)
    }
}

fn row<'a>(site: &Site, item: &'a ListItem, page: Option<&'a Card>) -> Tile<'a> {
    let is_brief = |text: &String| text.chars().count() <= BRIEF_CHARS && !text.contains('\n');
    let lines = item.details.chunk_by(|a, b| is_brief(a) && is_brief(b));
    let details = lines.map(|line| line.join(" · ")).collect();
    match page {
        Some(page) => {
            let name =
                if item.name.is_empty() || page.is_retitled { &page.title } else { &item.name };
            Tile { name, summary: "", details, ..site.tile(page) }
        }
        None => Tile { name: &item.name, details, ..Tile::default() },
    }
}
