//! The structure of made-up screens.

use droidlink_model::Block::{self, *};
use droidlink_model::{
    Figure, IndexEntry, ListItem, PageTexts, Snapshot, Text, TextRole, index_entries,
};

use crate::text;

const PROSE: &str = "The oak grows slowly, and may stand for a thousand years in the same field.";

/// Texts of one line of the screen, which share its width.
fn line<const N: usize>(number: i32, texts: [Text; N]) -> Vec<Text> {
    let (top, width) = (number * 50, 360 / N as i32);
    let place = |(text, column): (Text, i32)| Text {
        bounds: [column * width, top, (column + 1) * width, top + 40],
        ..text
    };
    texts.into_iter().zip(0..).map(place).collect()
}

fn plain(words: &str) -> Text {
    text(words, 14.0)
}

fn bold(words: &str) -> Text {
    Text { bold: true, ..plain(words) }
}

fn with_role(role: TextRole, words: &str) -> Text {
    Text { role, ..text(words, 20.0) }
}

fn in_row(row: u32, in_item: bool, text: Text) -> Text {
    Text { in_list: true, in_item, row, ..text }
}

fn illustrated(lines: &[Vec<Text>], pictures: &[droidlink_model::Picture]) -> Vec<Block> {
    let bar = with_role(TextRole::Title, "Oak");
    let texts = [&bar].into_iter().chain(lines.iter().flatten()).collect();
    let page = PageTexts { activity: "a.Tree", texts, pictures, ..PageTexts::default() };
    index_entries(&[page], "Oak").remove(0).blocks.unwrap()
}

fn blocks(lines: &[Vec<Text>]) -> Vec<Block> {
    illustrated(lines, &[])
}

fn strings<const N: usize>(texts: [&str; N]) -> Vec<String> {
    texts.map(str::to_owned).into()
}

#[test]
fn size_and_weight_make_headings_and_controls_are_left_out() {
    let screen = [
        line(1, [with_role(TextRole::Tab, "Trees"), with_role(TextRole::Description, "Share")]),
        line(2, [text("Oak", 24.0)]),
        line(3, [text("Growth", 20.0)]),
        line(4, [bold("In spring")]),
        line(5, [plain(&format!("{PROSE}\n\nOne line\nand another\n• Acorns\n• Galls"))]),
        line(6, [text("Photo: Ana", 10.0)]),
        line(7, [with_role(TextRole::Button, "Plant one"), with_role(TextRole::Input, "Name")]),
        line(8, [plain("Read more")]),
        line(9, [text("No comments yet", 20.0)]),
    ];
    let expected = [
        Heading("Growth".into()),
        Subheading("In spring".into()),
        Paragraph(PROSE.into()),
        Paragraph("One line\nand another".into()),
        Bullets(strings(["Acorns", "Galls"])),
        Note("Photo: Ana".into()),
        Paragraph("No comments yet".into()),
    ];
    assert_eq!(blocks(&screen), expected);
}

#[test]
fn texts_in_columns_make_a_table_and_a_lone_pair_a_sentence() {
    let mut gap = line(3, [plain("Holm"), plain(""), plain("25 m")]);
    gap.remove(1);
    let screen = [
        line(1, [bold("Kind"), bold("Leaf"), bold("Height")]),
        line(2, [plain("Sessile"), plain("Lobed"), plain("40 m")]),
        gap,
        line(4, [plain(PROSE)]),
        line(5, [plain("Family:"), plain("Beech")]),
    ];
    let rows = [["Kind", "Leaf", "Height"], ["Sessile", "Lobed", "40 m"], ["Holm", "", "25 m"]];
    let table = Table { has_header: true, rows: rows.map(strings).into() };
    assert_eq!(
        blocks(&screen),
        [table, Paragraph(PROSE.into()), Paragraph("Family: Beech".into())]
    );
}

#[test]
fn an_answer_that_reads_like_a_button_stays_in_its_table() {
    let lines = [
        line(1, [plain("Toxic to cats"), plain("Yes")]),
        line(2, [plain("Edible"), plain("No")]),
        line(3, [plain("Cancel"), plain("OK")]),
    ];
    let rows = vec![strings(["Toxic to cats", "Yes"]), strings(["Edible", "No"])];
    assert_eq!(blocks(&lines), [Table { has_header: false, rows }]);
}

#[test]
fn rows_make_a_list_named_by_their_most_prominent_words() {
    let row = |number: u32, line_number, name| {
        let texts = [text("12", 30.0), text(name, 18.0), plain("Europe")];
        line(line_number, texts.map(|text| in_row(number, true, text)))
    };
    // After a scroll the numbers of the rows begin again.
    let screen = [row(1, 1, "Holm"), row(2, 2, "Holm"), row(3, 9, "Cork"), row(3, 2, "Red")];
    let item = |name: &str| ListItem {
        name: name.into(),
        details: strings(["12", "Europe"]),
        leads: true,
    };
    assert_eq!(blocks(&screen), [List(["Holm", "Cork", "Red"].map(item).into())]);
}

#[test]
fn a_list_that_is_only_the_pages_layout_is_read_as_prose() {
    let long = format!("{PROSE} {PROSE}");
    let texts = [text("Growth", 20.0), plain(&long), plain(&long)];
    let screen: Vec<_> =
        (1..).zip(texts).map(|(at, text)| line(at, [in_row(at as u32, false, text)])).collect();
    assert_eq!(
        blocks(&screen),
        [Heading("Growth".into()), Paragraph(long.clone()), Paragraph(long)]
    );
}

#[test]
fn a_web_page_declares_its_headings_and_points() {
    let screen = [
        line(1, [Text { heading: true, ..plain("Uses") }]),
        line(2, [Text { row: 1, ..plain("Ships") }]),
        line(3, [Text { row: 2, ..plain("Casks") }]),
    ];
    assert_eq!(blocks(&screen), [Heading("Uses".into()), Bullets(strings(["Ships", "Casks"]))]);
}

#[test]
fn a_picture_keeps_its_place_and_a_backdrop_is_no_content() {
    let screen = [line(1, [plain(PROSE)]), line(6, [plain("Photo: Ana")])];
    let pictures = [100, 900].map(|top| droidlink_model::Picture { top, ..Default::default() });
    let expected =
        [Paragraph(PROSE.into()), Picture(0), Paragraph("Photo: Ana".into()), Picture(1)];
    assert_eq!(illustrated(&screen, &pictures), expected);

    let figure = |bounds| Figure { bounds, ..Figure::default() };
    let figures = vec![figure([0, 0, 360, 720]), figure([0, 100, 360, 350])];
    let snapshot = Snapshot { figures, texts: screen.concat(), ..Snapshot::default() };
    assert!(snapshot.content_figures().eq(&snapshot.figures[1..]));
}

#[test]
fn an_entry_of_the_first_release_is_stored_as_it_was() {
    let stored = r#"{"title":"Oak","abstract":"A tree","text":"Oak","screenshot":null}"#;
    let entry: IndexEntry = serde_json::from_str(stored).unwrap();
    assert_eq!((serde_json::to_string(&entry).unwrap().as_str(), entry.blocks), (stored, None));
}
