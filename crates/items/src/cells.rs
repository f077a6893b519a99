//! From a cell, as a spreadsheet writes it, to a parameter's value.

use droidlink_model::{Parameter, ParameterType, shorten};

/// What stands between groups of three digits.
const GROUPERS: [char; 7] = [',', '.', ' ', '\'', '\u{2019}', '\u{A0}', '\u{202F}'];

pub fn value(parameter: &Parameter, cell: &str) -> Result<String, String> {
    // Both keep a spreadsheet from reading a code as a number.
    let guarded = cell.strip_prefix("=\"").and_then(|rest| rest.strip_suffix('"'));
    let is_code = !matches!(parameter.kind, ParameterType::Name | ParameterType::Text);
    let bare = guarded.or(cell.strip_prefix('\'').filter(|_| is_code)).unwrap_or(cell);
    let value = match parameter.kind {
        ParameterType::Integer { .. } => integer(&signed(bare)),
        ParameterType::Decimal => decimal(&signed(bare)),
        _ => Some(bare.to_owned()),
    };
    let (name, shown) = (&parameter.name, shorten(cell, 40));
    match value {
        Some(value) if parameter.kind.accepts(&value) => Ok(value),
        None => {
            Err(format!("{name} is \"{shown}\", which can be read in two ways; write it plainly"))
        }
        _ if cell.is_empty() => Err(format!("{name} is empty")),
        _ => Err(format!("{name} is \"{shown}\", and should be {}", parameter.kind.describe())),
    }
}

fn signed(number: &str) -> String {
    number.strip_prefix('+').unwrap_or(number).replace('\u{2212}', "-")
}

/// `None` for 12.000, which is twelve or twelve thousand.
fn integer(cell: &str) -> Option<String> {
    let is_zeros = |digits: &str| !digits.is_empty() && digits.bytes().all(|it| it == b'0');
    let whole = match cell.rsplit_once(['.', ',']) {
        Some((whole, "000")) if whole.len() <= 3 && !cell.contains(',') => return None,
        Some((whole, zeros)) if is_zeros(zeros) && zeros.len() != 3 => whole,
        _ => cell,
    };
    Some(ungrouped(whole).unwrap_or_else(|| whole.to_owned()))
}

/// `None` for 1,234, which is about one or about a thousand.
fn decimal(cell: &str) -> Option<String> {
    let Some(point) = cell.rfind(['.', ',']) else {
        return Some(ungrouped(cell).unwrap_or_else(|| cell.to_owned()));
    };
    let (whole, fraction) = (&cell[..point], &cell[point + 1..]);
    if ungrouped(cell).is_some() && (&cell[point..=point] == "," || whole.contains('.')) {
        return None;
    }
    Some(format!("{}.{fraction}", ungrouped(whole).unwrap_or_else(|| whole.to_owned())))
}

/// The digits of a number that is written in groups of three.
fn ungrouped(number: &str) -> Option<String> {
    let grouper = number.chars().find(|it| GROUPERS.contains(it))?;
    let mut groups = number.split(grouper);
    let first = groups.next()?.trim_start_matches('-');
    let is_digits = |group: &str| group.bytes().all(|it| it.is_ascii_digit());
    let is_grouped = (1..=3).contains(&first.len())
        && !first.starts_with('0')
        && is_digits(first)
        && groups.all(|group| group.len() == 3 && is_digits(group));
    is_grouped.then(|| number.replace(grouper, ""))
}
