//! Shortcuts and content.

mod blocks;
mod entries;
mod identity;
mod urls;

use droidlink_model::{Changing, Content, Graph, Landing, Snapshot, Text, TextRole, Transition};

fn text(words: &str, size: f32) -> Text {
    Text { text: words.to_owned(), size, ..Text::default() }
}

fn screen(lines: &[&str]) -> Snapshot {
    let sized = lines
        .iter()
        .enumerate()
        .map(|(index, line)| text(line, if index == 0 { 24.0 } else { 14.0 }));
    Snapshot { texts: sized.collect(), ..Snapshot::default() }
}

#[test]
fn a_shorter_path_replaces_only_those_that_have_all_its_labels() {
    let edge = |from: &str, to: &str, label: &str| Transition {
        from: from.into(),
        to: to.into(),
        labels: [label.to_owned()].into(),
        ..Transition::default()
    };
    let graph = Graph::new(
        "List",
        [
            edge("List", "Detail", "link"),
            edge("List", "Group", "name"),
            edge("Group", "Detail", "link"),
            edge("List", "Drafts", "owner"),
            edge("Drafts", "Detail", "draft"),
            edge("Detail", "List", "back"),
        ],
    );
    let [only] = &graph.shortcuts[..] else { panic!("{:?}", graph.shortcuts) };
    assert_eq!(only.path, [edge("List", "Group", "name"), edge("Group", "Detail", "link")]);
    assert_eq!(only.shortcut, [edge("List", "Detail", "link")]);
}

#[test]
fn a_counter_is_learnt_as_changing_but_a_heading_is_not() {
    let (first, second) =
        (screen(&["Part 1", "Seen 9 times"]), screen(&["Part 1", "Seen 10 times"]));
    let mut changing = Changing::default();
    assert!(!changing.learn(&first, &screen(&["Part 2", "Seen 3 times"])));
    assert!(changing.learn(&first, &second));
    assert_eq!(Content::of(&first, &changing), Content::of(&second, &changing));
    let landing = Landing::of(&first, &changing);
    assert!(landing.is_met_by(&second));
    assert!(!landing.is_met_by(&screen(&["Part 2", "Seen 9 times"])));
    assert!(!landing.is_met_by(&screen(&["Part 1", "Seen 9 times", "Enter your PIN"])));
}

#[test]
fn hints_tell_apart_only_screens_with_no_other_words() {
    let bar = Text { role: TextRole::Title, ..text("Notes", 20.0) };
    let hint = Text { role: TextRole::Input, fixed: true, ..text("Title", 16.0) };
    let content = |texts: &[&Text]| {
        let texts = texts.iter().copied().cloned().collect();
        Content::of(&Snapshot { texts, ..Snapshot::default() }, &Changing::default())
    };
    assert_ne!(content(&[&bar]), content(&[&bar, &hint]));
    let note = text("Buy milk", 14.0);
    assert_eq!(content(&[&bar, &note]), content(&[&bar, &note, &hint]));
}

#[test]
fn a_text_of_any_size_can_be_stored_and_read_again() {
    let reply = serde_json::json!({ "text": "Huge", "size": 1e39 });
    let huge: Text = serde_json::from_value(reply).unwrap();
    let stored = serde_json::to_string(&huge).unwrap();
    assert_eq!(serde_json::from_str::<Text>(&stored).unwrap(), huge);
}
