//! Reads the structure of a page's content from how its texts look and where they stand.

use std::collections::HashSet;

use super::rows::Row;
use super::wording::{TITLE_CHARS, has_words, is_command, is_figure, likeness_to_name, one_line};
use super::{ORDINARY_SIZE, PageTexts};
use crate::{Block, ListItem, Text, TextRole};

/// A heading is at least this much larger than the running text, and small print is smaller.
const HEADING_RATIO: f32 = 1.15;
const NOTE_RATIO: f32 = 0.82;
const BULLETS: [&str; 8] = ["• ", "•", "◦ ", "▪ ", "● ", "· ", "- ", "* "];

/// The page's content, without `title` where that stands on the screen.
pub fn of(page: &PageTexts<'_>, title: &str) -> Vec<Block> {
    let is_content = |text: &&Text| text.role == TextRole::Body && has_words(&text.text);
    let body: Vec<&Text> = page.texts.iter().copied().filter(is_content).collect();
    // "No" is a button where it stands alone, and an answer in a row or beside other words.
    let is_button = |text: &Text| {
        let is_beside = |other: &&Text| {
            other.bounds[1] < text.bounds[3]
                && text.bounds[1] < other.bounds[3]
                && !is_command(&other.text)
        };
        is_command(&text.text) && !text.in_list && !body.iter().any(is_beside)
    };
    let mut texts: Vec<&Text> = body.iter().copied().filter(|text| !is_button(text)).collect();
    let own_title = title.split(" · ").next().unwrap_or(title);
    let is_title =
        |text: &&Text| !text.in_item && [title, own_title].contains(&&*one_line(&text.text));
    if let Some(place) = texts.iter().position(is_title) {
        texts.remove(place);
    }
    let mut writer = Writer { usual_size: usual_size(&texts), ..Writer::default() };
    let rows = Row::all(&texts);
    for run in rows.chunk_by(|a, b| kind(a) == kind(b)) {
        writer.write_run(run);
    }
    let mut blocks = writer.finish();
    for (number, picture) in page.pictures.iter().enumerate() {
        let place = blocks.iter().position(|(top, _)| *top > picture.top);
        blocks.insert(place.unwrap_or(blocks.len()), (picture.top, Block::Picture(number)));
    }
    blocks.into_iter().map(|(_, block)| block).collect()
}

#[derive(PartialEq)]
enum Kind<'a> {
    Loose,
    /// A point of a web page's list.
    Point,
    /// A row that takes a tap.
    Item,
    /// A row that takes none, with its shape.
    Listed((Option<&'a str>, i32, bool)),
}

fn kind<'a>(row: &'a Row<'_>) -> Kind<'a> {
    match row.first() {
        text if text.in_item => Kind::Item,
        text if text.in_list => Kind::Listed(row.shape()),
        text if text.row != 0 => Kind::Point,
        _ => Kind::Loose,
    }
}

/// The size of the middle character, figures apart.
fn usual_size(texts: &[&Text]) -> f32 {
    let words = texts.iter().filter(|text| !is_figure(&text.text) && text.size > 0.0);
    let mut sizes: Vec<_> = words.map(|text| (text.size, text.text.len())).collect();
    sizes.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut left = sizes.iter().map(|(_, length)| length).sum::<usize>() / 2;
    for (size, length) in sizes {
        let Some(rest) = left.checked_sub(length) else { return size };
        left = rest;
    }
    ORDINARY_SIZE
}

#[derive(Default)]
struct Writer {
    usual_size: f32,
    /// Each with its top on the screen.
    blocks: Vec<(i32, Block)>,
    largest_heading: f32,
}

impl Writer {
    fn write_run(&mut self, run: &[Row<'_>]) {
        let is_paragraph = |row: &Row| row.texts.len() == 1 && !is_name(&row.first().text);
        let top = run[0].first().bounds[1];
        match kind(&run[0]) {
            Kind::Item => self.write_list(top, run),
            Kind::Point => {
                self.blocks.push((top, Block::Bullets(run.iter().map(sentence).collect())));
            }
            Kind::Listed(_) if table(run).is_some_and(|(_, rows)| rows == run.len()) => {
                self.write_lines(run);
            }
            Kind::Listed(_) if run.len() > 1 && !run.iter().all(is_paragraph) => {
                self.write_list(top, run);
            }
            // A list may be no more than the page's layout, with a row for each of its parts.
            Kind::Listed(_) => self.write_lines(&Vec::from_iter(run.iter().flat_map(Row::lines))),
            Kind::Loose => self.write_lines(run),
        }
    }

    fn write_list(&mut self, top: i32, rows: &[Row<'_>]) {
        // A carousel repeats the items beneath it.
        let mut seen = HashSet::new();
        let is_new = |item: &ListItem| !item.leads || seen.insert(item.clone());
        self.blocks.push((top, Block::List(rows.iter().map(item).filter(is_new).collect())));
    }

    fn write_lines(&mut self, mut lines: &[Row<'_>]) {
        while let [line, ..] = lines {
            let top = line.first().bounds[1];
            let (blocks, used) = match (table(lines), &line.texts[..]) {
                (Some((table, rows)), _) => (vec![table], rows),
                (None, [text]) => (self.read(text), 1),
                (None, _) => (vec![Block::Paragraph(sentence(line))], 1),
            };
            self.blocks.extend(blocks.into_iter().map(|block| (top, block)));
            lines = &lines[used..];
        }
    }

    /// What a text makes that stands on its own.
    fn read(&mut self, text: &Text) -> Vec<Block> {
        let size = text.weighted_size();
        let words = text.text.trim();
        let looks_like_heading = size >= self.usual_size * HEADING_RATIO
            && is_name(words)
            && !words.ends_with(['.', '。']);
        if text.heading || looks_like_heading {
            let level =
                if size < self.largest_heading { Block::Subheading } else { Block::Heading };
            self.largest_heading = self.largest_heading.max(size);
            return vec![level(one_line(words))];
        }
        let is_small = text.size > 0.0 && text.size < self.usual_size * NOTE_RATIO;
        let look = match (text.bold, is_small) {
            (true, _) => Block::Strong,
            (_, true) => Block::Note,
            _ => Block::Paragraph,
        };
        let lines: Vec<&str> = words.lines().map(str::trim).collect();
        let parts = lines.split(|line| line.is_empty());
        let parts =
            parts.flat_map(|it| it.chunk_by(|a, b| point(a).is_some() == point(b).is_some()));
        parts
            .map(|part| match point(part[0]) {
                Some(_) => Block::Bullets(part.iter().filter_map(|it| point(it)).collect()),
                None => look(part.join("\n")),
            })
            .collect()
    }

    fn finish(self) -> Vec<(i32, Block)> {
        let mut blocks: Vec<(i32, Block)> = Vec::new();
        for (top, block) in self.blocks {
            match (blocks.last_mut(), block) {
                (Some((_, Block::Bullets(points))), Block::Bullets(more)) => points.extend(more),
                (_, block) => blocks.push((top, block)),
            }
        }
        // What heads nothing is only large.
        for (_, block) in blocks.iter_mut().rev() {
            let (Block::Heading(text) | Block::Subheading(text)) = block else { break };
            *block = Block::Paragraph(std::mem::take(text));
        }
        blocks
    }
}

/// The table that `rows` begin with, and how many of them it takes.
fn table(rows: &[Row<'_>]) -> Option<(Block, usize)> {
    let head = rows.first().filter(|row| row.is_cells())?;
    let cells = rows.iter().map_while(|row| row.under(head).filter(|_| row.is_cells()));
    let cell = |text: Option<&Text>| text.map(|it| one_line(&it.text)).unwrap_or_default();
    let cells: Vec<Vec<String>> = cells.map(|row| row.into_iter().map(cell).collect()).collect();
    let is_bold = |row: &Row| row.texts.iter().all(|text| text.bold);
    let used = Some(cells.len()).filter(|&used| used > 1)?;
    Some((Block::Table { has_header: is_bold(head) && !is_bold(&rows[1]), rows: cells }, used))
}

fn item(row: &Row<'_>) -> ListItem {
    let rank = |text: &Text| text.weighted_size() * likeness_to_name(&text.text);
    let names = row.texts.iter().enumerate().rev().filter(|(_, text)| is_name(&text.text));
    let name = names.max_by(|(_, a), (_, b)| rank(a).total_cmp(&rank(b))).map(|(place, _)| place);
    let mut details: Vec<String> = row.texts.iter().map(|it| it.text.trim().to_owned()).collect();
    let name = name.map(|place| details.remove(place)).unwrap_or_default();
    ListItem { name, details, leads: row.leads() }
}

fn is_name(text: &str) -> bool {
    !text.trim().contains('\n') && text.chars().count() <= TITLE_CHARS && !is_figure(text)
}

/// A line's words after its bullet, if it has one.
fn point(line: &str) -> Option<String> {
    let words = BULLETS.iter().find_map(|bullet| line.strip_prefix(bullet))?;
    Some(words.trim().to_owned())
}

/// Texts that stand side by side, as one.
fn sentence(row: &Row<'_>) -> String {
    let mut words = String::new();
    for text in &row.texts {
        if !words.is_empty() {
            words += if words.ends_with([':', '：', '.', ')']) { " " } else { " · " };
        }
        words += &one_line(&text.text);
    }
    words
}
