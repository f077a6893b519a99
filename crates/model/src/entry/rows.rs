//! Groups a screen's texts into rows, and finds the columns that rows share.

use crate::Text;

/// Texts that belong together: a row of a list, or texts that stand side by side.
pub struct Row<'a> {
    /// Never empty.
    pub texts: Vec<&'a Text>,
}

impl<'a> Row<'a> {
    /// `texts` are in reading order.
    pub fn all(texts: &[&'a Text]) -> Vec<Self> {
        let mut rows: Vec<Self> = Vec::new();
        for &text in texts {
            match rows.last_mut().filter(|row| row.takes(text)) {
                Some(row) => row.texts.push(text),
                None => rows.push(Self { texts: vec![text] }),
            }
        }
        rows
    }

    /// Its texts as they would be grouped outside a list.
    pub fn lines(&self) -> Vec<Self> {
        let lines = self.texts.chunk_by(|a, b| are_side_by_side(a, b));
        lines.map(|texts| Self { texts: texts.to_vec() }).collect()
    }

    fn takes(&self, text: &Text) -> bool {
        let (first, last) = (self.first(), self.texts[self.texts.len() - 1]);
        // Rows are numbered anew after each scroll, so a number may come again further up.
        let is_below = text.bounds[3] >= first.bounds[1];
        (first.row, first.in_list) == (text.row, text.in_list)
            && if text.row == 0 { are_side_by_side(last, text) } else { is_below }
    }

    pub fn first(&self) -> &'a Text {
        self.texts[0]
    }

    pub fn leads(&self) -> bool {
        self.first().in_item
    }

    /// What the rows of one layout share: the view and the look of their largest text.
    pub fn shape(&self) -> (Option<&str>, i32, bool) {
        let largest = self.texts.iter().rev().max_by(|a, b| a.size.total_cmp(&b.size));
        let text = largest.unwrap_or(&self.texts[0]);
        (text.id.as_deref(), text.size as i32, text.bold)
    }

    /// Whether it could be a row of a table.
    pub fn is_cells(&self) -> bool {
        !self.leads() && self.texts.len() > 1 && self.lines().len() == 1
    }

    /// Its texts by the columns of `head`, if each stands in one of its own.
    pub fn under(&self, head: &Self) -> Option<Vec<Option<&'a Text>>> {
        let mut cells = vec![None; head.texts.len()];
        for &text in &self.texts {
            let shared = |column: &usize| overlap(head.texts[*column], text, 0);
            let column = (0..cells.len()).max_by_key(shared).filter(|it| shared(it) > 0)?;
            if cells[column].replace(text).is_some() {
                return None;
            }
        }
        Some(cells)
    }
}

/// How far two texts overlap along an axis: 0 is across, and 1 down.
fn overlap(a: &Text, b: &Text, axis: usize) -> i64 {
    let end = a.bounds[axis + 2].min(b.bounds[axis + 2]);
    i64::from(end) - i64::from(a.bounds[axis].max(b.bounds[axis]))
}

fn are_side_by_side(a: &Text, b: &Text) -> bool {
    /// Bounds are rounded.
    const SLACK: i64 = 1;
    let lower = overlap(a, a, 1).min(overlap(b, b, 1));
    overlap(a, b, 0) <= SLACK && overlap(a, b, 1) * 2 > lower.max(0)
}
