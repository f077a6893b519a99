//! Titles and abstracts, on made-up screens of an app called "Trees".

use droidlink_model::{
    Action, Hop, IndexEntry, PageTexts, Screen, Selector, Step, Text, TextRole, index_entries,
};

use crate::text;

struct Page {
    activity: &'static str,
    parent: Option<usize>,
    hop: Hop,
    texts: Vec<Text>,
}

impl Page {
    fn after(self, parent: usize) -> Self {
        Self { parent: Some(parent), ..self }
    }

    fn of(self, activity: &'static str) -> Self {
        Self { activity, ..self }
    }
}

/// A page one move from home, with each text beneath the one before.
fn page(hop: Hop, texts: impl IntoIterator<Item = Text>) -> Page {
    let placed = |(text, line): (Text, i32)| Text { bounds: [0, line * 48, 360, 0], ..text };
    let texts = texts.into_iter().zip(0..).map(placed).collect();
    Page { activity: "a.TreeActivity", parent: Some(0), hop, texts }
}

fn home(texts: impl IntoIterator<Item = Text>) -> Page {
    Page { activity: "a.MainActivity", parent: None, ..page(Hop::default(), texts) }
}

fn hop(label: &str, action: Action) -> Hop {
    let steps = vec![Step { action, on: Screen::default() }];
    Hop { label: label.to_owned(), steps, ..Hop::default() }
}

fn tap(label: &str) -> Hop {
    hop(label, Action::Tap { target: Selector::default() })
}

fn tap_row(texts: &[&str]) -> Hop {
    let row = texts.iter().map(|text| (*text).to_owned()).collect();
    let target = Selector { list: Some("list".to_owned()), row, ..Selector::default() };
    hop(texts[0], Action::Tap { target })
}

fn with_role(role: TextRole, words: &str) -> Text {
    Text { role, ..text(words, 14.0) }
}

fn bar(words: &str) -> Text {
    Text { size: 20.0, ..with_role(TextRole::Title, words) }
}

fn row(words: &str, size: f32) -> Text {
    Text { in_list: true, ..text(words, size) }
}

fn entries(pages: &[Page]) -> Vec<IndexEntry> {
    let texts: Vec<PageTexts> = (pages.iter())
        .map(|page| PageTexts {
            activity: page.activity,
            texts: page.texts.iter().collect(),
            trail: std::iter::successors(Some(page), |page| Some(&pages[page.parent?]))
                .filter_map(|page| page.parent.map(|_| &page.hop))
                .collect(),
            parent: page.parent,
            pictures: &[],
        })
        .collect();
    index_entries(&texts, "Trees")
}

fn titles(pages: &[Page]) -> Vec<String> {
    entries(pages).into_iter().map(|entry| entry.title).collect()
}

/// The title of the only page beyond an empty home page.
fn title(hop: Hop, texts: impl IntoIterator<Item = Text>) -> String {
    titles(&[home([]), page(hop, texts)]).remove(1)
}

#[test]
fn what_every_sibling_shows_is_no_title() {
    let tree = |name, body| page(tap(""), [bar("Field guide"), text(name, 18.0), text(body, 14.0)]);
    let pages =
        [home([]), tree("Oak", "Lobed."), tree("Ash", "Black buds."), tree("Elm", "Rough.")];
    assert_eq!(titles(&pages), ["Trees", "Oak", "Ash", "Elm"]);
    assert_eq!(entries(&pages)[1].text, "Field guide\nOak\nLobed.");
}

#[test]
fn a_cell_of_a_grid_is_not_named_after_its_neighbour() {
    let cell = |name: &str| {
        let hop = Hop { label: name.to_owned(), ..tap_row(&["Oak", "Mountain ash"]) };
        page(hop, [text("Cut in winter.", 16.0), text(&format!("{} years", name.len()), 12.0)])
    };
    let pages =
        [home([row("Oak", 14.0), row("Mountain ash", 22.0)]), cell("Oak"), cell("Mountain ash")];
    assert_eq!(titles(&pages)[1..], ["Oak", "Mountain ash"]);
}

#[test]
fn the_name_of_the_app_is_a_title_only_at_home() {
    assert_eq!(titles(&[home([text("Good morning", 16.0)])]), ["Trees"]);
    assert_eq!(titles(&[home([bar("Trees"), text("Woods near you", 28.0)])]), ["Woods near you"]);
    assert_eq!(title(tap("Glossary"), [bar("Trees")]), "Glossary");
}

#[test]
fn a_heading_beats_what_was_tapped_and_plain_text_does_not() {
    let body = || text("Cut in winter.", 16.0);
    assert_eq!(title(tap("Care"), [text("How to prune", 24.0), body()]), "How to prune");
    assert_eq!(
        title(tap("Care"), [bar("Trees"), text("Use a saw", 18.0), text("Or shears", 18.0)]),
        "Care"
    );
}

#[test]
fn a_text_that_repeats_what_was_tapped_beats_a_larger_one() {
    let texts = || [text("Tree of the year", 24.0), text("Rowan", 18.0), text("Red fruit.", 14.0)];
    assert_eq!(title(tap("ROWAN"), texts()), "Rowan");
    assert_eq!(title(tap("Winner"), texts()), "Tree of the year");
    assert_eq!(
        title(tap("Planting"), [text("Planting oaks", 14.0), text("Dig.", 14.0)]),
        "Planting oaks"
    );
}

#[test]
fn a_headline_is_known_by_a_label_that_was_cut_short() {
    let headline = "The oldest yew of the county is found to be older than the church beside it by \
                    at least three hundred summers";
    let found = title(tap_row(&[&headline[..100]]), [bar("Story"), text(headline, 18.0)]);
    assert!(found.starts_with("The oldest yew") && found.ends_with('…'), "{found}");
}

#[test]
fn a_row_goes_by_its_most_striking_words() {
    let list = home([row("Part one", 12.0), row("Roots", 18.0), row("1024", 30.0)]);
    assert_eq!(titles(&[list, page(tap_row(&["Part one", "Roots", "1024"]), [])])[1], "Roots");

    let names = ["Oak", "Ash", "Elm", "Yew"];
    let pages = names.map(|name| page(tap_row(&["Photograph", name]), []));
    assert_eq!(titles(&Vec::from_iter([home([])].into_iter().chain(pages)))[1..], names);
}

#[test]
fn figures_symbols_and_paragraphs_lose_to_a_smaller_name() {
    let element = [text("26", 30.0), text("Fe", 60.0), text("Iron", 18.0), text("Metal", 14.0)];
    assert_eq!(title(tap("Fe"), element), "Iron");
    let rated = [text("9.5/10", 32.0), text("Tall and\nstraight", 22.0), text("Larch", 24.0)];
    assert_eq!(title(tap(""), rated), "Larch");
    assert_eq!(title(tap(""), [text("Height:", 22.0), text("Larch", 20.0)]), "Larch");
    let riddle = "It sheds its needles. It is a conifer all the same. What may it be?";
    assert_eq!(title(tap_row(&[riddle]), [bar("Riddle 4"), text(riddle, 18.0)]), "Riddle 4");
    assert_eq!(title(tap("Pine"), [text("松树", 24.0)]), "松树");
}

#[test]
fn a_row_is_no_title_unless_it_heads_its_list() {
    assert_eq!(title(tap("Conifers"), [row("Fir", 28.0), row("Pine", 28.0)]), "Conifers");
    assert_eq!(title(tap("Conifers"), [row("Evergreens", 28.0), row("Fir", 14.0)]), "Evergreens");
}

#[test]
fn neither_a_message_nor_a_caption_in_a_form_is_a_title() {
    let message = || Text { fixed: true, ..text("Nothing planted yet", 28.0) };
    assert_eq!(title(tap(""), [bar("My wood"), message()]), "My wood");
    assert_eq!(titles(&[home([message()])]), ["Nothing planted yet"]);
    let form = [with_role(TextRole::Input, "Name"), text("Girth", 22.0)];
    assert_eq!(title(tap("New tree"), form), "New tree");
}

#[test]
fn a_swipe_is_named_by_the_tab_that_it_selects() {
    let tab = |name, is_selected| {
        with_role(if is_selected { TextRole::SelectedTab } else { TextRole::Tab }, name)
    };
    let screen =
        |is_first: bool| [tab("Guide", true), tab("Bark", is_first), tab("Buds", !is_first)];
    let swipe = hop("", Action::Swipe { target: Selector::default(), back: false });
    assert_eq!(titles(&[home(screen(true)), page(swipe, screen(false))]), ["Trees", "Buds"]);
}

#[test]
fn a_command_is_never_a_title() {
    for label in ["Back", "CANCEL", "More options", "Next ›", "Zurück", "返回"] {
        assert_eq!(title(tap(label), [text(label, 24.0)]), "Tree", "{label}");
    }
    let controls = [TextRole::Button, TextRole::Description, TextRole::Tab, TextRole::Input];
    assert_eq!(
        title(tap(""), controls.map(|role| Text { role, ..text("Water it", 30.0) })),
        "Tree"
    );
    let target = Selector { id: Some("button1".to_owned()), ..Selector::default() };
    assert_eq!(title(hop("Why not", Action::Tap { target }), []), "Tree");
    assert_eq!(title(tap("Back pain"), []), "Back pain");
}

#[test]
fn what_the_crawl_typed_is_in_no_title_or_abstract() {
    let typing = Action::Type { target: Selector::default(), text: "acorn".into(), submit: true };
    let results = || [bar("acorn"), text("acorn", 14.0)];
    let pages =
        [home([]), page(hop("acorn", typing), results()), page(tap(""), results()).after(1)];
    for entry in entries(&pages) {
        assert!(!entry.title.contains("acorn") && !entry.summary.contains("acorn"), "{entry:?}");
    }
}

#[test]
fn a_page_without_words_is_named_after_its_activity() {
    let named = |activity| titles(&[home([]), page(tap(""), []).of(activity)]).remove(1);
    let activities = ["a.MyVersesActivity", "a.Activity_setup", "a.Activity"];
    assert_eq!(activities.map(named), ["My Verses", "setup", "Activity"]);
}

#[test]
fn namesakes_are_told_apart_by_their_section_their_words_or_a_number() {
    let tree = |name| page(tap(name), [bar(name)]);
    let notes = |author| page(tap("Notes"), [bar("Notes"), text(author, 14.0)]).of("a.Notes");
    let pages = [home([]), tree("Oak"), tree("Elm"), notes("Ada").after(1), notes("Ben").after(2)];
    assert_eq!(titles(&pages)[3..], ["Notes · Oak", "Notes · Elm"]);
    assert_eq!(
        titles(&[home([]), notes("Ada"), notes("Ben")])[1..],
        ["Notes · Ada", "Notes · Ben"]
    );
    assert_eq!(titles(&[home([]), notes("Ada"), notes("Back")])[1..], ["Notes · Ada", "Notes"]);
    assert_eq!(titles(&[home([]), notes("Ada"), notes("Ada")])[1..], ["Notes", "Notes (2)"]);
}

#[test]
fn the_namesake_nearest_to_home_keeps_the_plain_title() {
    let list = |hop, first| page(hop, [bar("Species"), row(first, 14.0)]);
    let pages = [home([]), list(tap("Species"), "Ash"), list(tap("Native"), "Oak").after(1)];
    assert_eq!(titles(&pages)[1..], ["Species", "Species · Native"]);
}

#[test]
fn an_abstract_starts_at_the_first_paragraph_and_leaves_out_title_and_commands() {
    let summary =
        |texts: Vec<Text>| entries(&[home([]), page(tap("Oak"), texts)]).remove(1).summary;
    let lines = |lines: &[&str]| lines.iter().map(|line| text(line, 14.0)).collect();
    assert_eq!(summary(lines(&["Back", "Oak", "Lobed leaves", "Acorns"])), "Lobed leaves · Acorns");
    let paragraph = "It grows for three hundred years, and then rests for three hundred more.";
    assert_eq!(summary(lines(&["Oak", "By Ada", paragraph])), paragraph);
    let buttons = ["Cancel", "Leaves", "Bark"].map(|label| with_role(TextRole::Button, label));
    assert_eq!(summary(buttons.into()), "Leaves · Bark");
}
