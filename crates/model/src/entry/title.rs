//! Chooses a page's title. Every candidate is scored as a font size: plain text of that size at
//! the top of the screen would be as good.

use super::spread::Spread;
use super::tapped::Tapped;
use super::wording::{
    TITLE_CHARS, has_words, is_figure, likeness_to_name, name_in_words, one_line, shorten,
    spaced_words,
};
use super::{ORDINARY_SIZE, PageTexts, SENTENCE_CHARS};
use crate::{Text, TextRole};

const APP_NAME_AT_HOME: f32 = 20.0;
const TAPPED_NAME: f32 = 16.0;
const SELECTED_TAB: f32 = 9.0;
/// Shared among the activity's pages.
const CLASS_NAME: f32 = 8.0;
const APP_NAME_ELSEWHERE: f32 = 3.0;

/// Text of this size is a heading even with nothing smaller beside it.
const HEADING_SIZE: f32 = 20.0;
const LARGEST_SIZE: f32 = 30.0;
/// Old and compact app bars have small titles, which are titles no less.
const SMALLEST_BAR_SIZE: f32 = 18.0;

impl Text {
    /// Its size, with bold type counted as larger.
    pub(super) fn weighted_size(&self) -> f32 {
        let size = if self.size > 0.0 { self.size.min(LARGEST_SIZE) } else { ORDINARY_SIZE };
        size * factor(self.bold, 1.2)
    }
}

pub fn choose<'a>(
    page: &PageTexts<'a>,
    tapped: Option<&Tapped<'a>>,
    spread: &Spread<'a>,
    app_label: &str,
) -> String {
    let layout = Layout::of(page);
    let is_home = page.trail.is_empty();
    let (app_name, tapped_name) = (spaced_words(app_label), tapped.map(|it| spaced_words(it.name)));
    let headings = page.wording(&[TextRole::Title, TextRole::Body]).map(|text| {
        let words = spaced_words(&text.text);
        let echo = tapped_name.as_deref().map_or(Echo::None, |name| Echo::of(name, &words));
        let score = layout.score(text, echo)
            * factor(words == app_name && !is_home && echo != Echo::Whole, 0.1)
            / (1.0 + spread.commonness(text, page.activity));
        (score, text.text.as_str())
    });
    let class = name_in_words(page.activity);
    let tabs = page.wording(&[TextRole::SelectedTab]).map(|tab| (SELECTED_TAB, tab.text.as_str()));
    let others = [
        tapped.map(|it| {
            (TAPPED_NAME * factor(is_figure(it.name), 0.5) / (it.leads_to as f32).sqrt(), it.name)
        }),
        Some((if is_home { APP_NAME_AT_HOME } else { APP_NAME_ELSEWHERE }, app_label)),
        Some((CLASS_NAME / spread.pages_of(page.activity) as f32, class.as_str())),
    ];
    let best = (headings.chain(tabs).chain(others.into_iter().flatten()))
        .filter(|(_, title)| has_words(title))
        .reduce(|best, next| if next.0 > best.0 { next } else { best });
    shorten(&one_line(best.map_or(page.activity, |(_, title)| title)), TITLE_CHARS)
}

/// How far a text repeats the name that was tapped.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Echo {
    None,
    /// One holds the other, as "About this app" does "About".
    Part,
    Whole,
}

impl Echo {
    fn of(name: &str, words: &str) -> Self {
        // The agent cuts long labels short.
        let is_cut = name.chars().count() > TITLE_CHARS && words.starts_with(name.trim_end());
        if name == words || is_cut {
            Self::Whole
        } else if words.contains(name) || (name.contains(words) && words.len() * 2 > name.len()) {
            Self::Part
        } else {
            Self::None
        }
    }
}

/// What a text is compared with on its own screen.
struct Layout<'a> {
    usual_size: f32,
    first: Option<&'a Text>,
    /// The top of the first field. What lies beneath is part of a form.
    form_top: i32,
    list_heading: Option<&'a Text>,
    /// Plain text that heads nothing, under an app bar or tabs: "You have no notes".
    message: Option<&'a Text>,
}

impl<'a> Layout<'a> {
    fn of(page: &PageTexts<'a>) -> Self {
        let of_role = |role| page.texts.iter().copied().filter(move |text| text.role == role);
        let words = of_role(TextRole::Body).filter(|text| !is_figure(&text.text));
        let mut sizes: Vec<f32> = words.map(Text::weighted_size).collect();
        sizes.sort_by(f32::total_cmp);
        let is_framed = of_role(TextRole::Title).chain(of_role(TextRole::SelectedTab)).count() > 0;
        let last = (page.texts.iter().copied())
            .rfind(|text| matches!(text.role, TextRole::Body | TextRole::Button | TextRole::Input));
        Self {
            usual_size: sizes.get(sizes.len().saturating_sub(1) / 2).copied().unwrap_or_default(),
            first: page.texts.first().copied(),
            form_top: of_role(TextRole::Input).map(|it| it.bounds[1]).min().unwrap_or(i32::MAX),
            list_heading: list_heading(page),
            message: last.filter(|text| is_framed && text.fixed && !text.bold),
        }
    }

    fn score(&self, text: &Text, echo: Echo) -> f32 {
        let is = |other: Option<&Text>| other.is_some_and(|other| std::ptr::eq(other, text));
        let size = text.weighted_size();
        let look = match (text.role, echo) {
            (TextRole::Title, _) => size.max(SMALLEST_BAR_SIZE) * 1.25,
            (_, Echo::Whole) => size * factor(text.in_list, 0.7),
            // A row names the page that it leads to, not the one that it is on.
            _ if text.in_list && !is(self.list_heading) => 0.0,
            _ => {
                let is_plain = size <= self.usual_size && size < HEADING_SIZE;
                size * factor(text.in_list, 0.7)
                    * factor(is_plain && !is(self.first), 0.7)
                    * factor(text.text.chars().count() > SENTENCE_CHARS, 0.7)
                    * factor(text.bounds[1] > self.form_top, 0.5)
                    * factor(is(self.message), 0.35)
            }
        };
        let height = 1.0 / (1.0 + text.bounds[1].max(0) as f32 / 1200.0);
        let agreement = match echo {
            Echo::None => 1.0,
            Echo::Part => 1.5,
            Echo::Whole => 1.8,
        };
        look * height * agreement * likeness_to_name(&text.text)
    }
}

/// Where a list is the page's body: the text near its top that is larger than all the rest.
fn list_heading<'a>(page: &PageTexts<'a>) -> Option<&'a Text> {
    let rows = || page.texts.iter().copied().filter(|text| text.in_list);
    let is_largest = |text: &&Text| rows().filter(|other| other.size >= text.size).nth(1).is_none();
    rows().take(3).find(is_largest).filter(|_| rows().nth(1).is_some())
}

fn factor(applies: bool, factor: f32) -> f32 {
    if applies { factor } else { 1.0 }
}
