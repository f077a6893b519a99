//! The rule for "the same page".

use droidlink_model::{
    Changing, Gallery, Landing, Latitude, Portrait, Sight, Sitter, Snapshot, Text, TextRole,
};

use crate::{screen, text};

/// Pages by the labels that lead to them.
fn gallery(pages: &[(&str, &Snapshot)], is_live: bool) -> Gallery {
    let mut gallery = Gallery::default();
    for &(label, screen) in pages {
        let landing = &Landing::of(screen, &Changing::default());
        gallery.add(Portrait::of(Sitter { screen, landing, label: Some(label), is_live }), false);
    }
    gallery
}

fn lands(gallery: &Gallery, page: usize, shown: &Snapshot, latitude: Latitude) -> bool {
    let sight = Sight::of(shown);
    gallery.identity(page).admits(&sight, latitude)
        && gallery.rival(page, &sight, latitude).is_none()
}

fn route(name: &str) -> Snapshot {
    screen(&[name, &format!("Timetable of {name}."), "Weekdays", "Weekends", "Fares", "Access"])
}

fn feed(frame: Vec<Text>, stories: &[&str]) -> Snapshot {
    let row = |story: &&str| Text { in_list: true, in_item: true, ..text(story, 14.0) };
    Snapshot {
        texts: frame.into_iter().chain(stories.iter().map(row)).collect(),
        ..Snapshot::default()
    }
}

#[test]
fn a_name_counts_only_as_a_whole_line_in_any_script() {
    for (name, longer) in [
        ("Route 1", "Route 12"),
        ("Route 1", "Route 1 express"),
        ("C", "C++"),
        ("一号线", "十一号线"),
    ] {
        let known = gallery(&[(name, &route(name)), ("Night bus", &route("Night bus"))], false);
        assert!(lands(&known, 0, &route(name), Latitude::Edited));
        assert!(!lands(&known, 0, &route(longer), Latitude::Edited), "{longer}");
    }
}

#[test]
fn a_column_that_keeps_its_headline_is_another_page_but_an_edited_one_is_not() {
    let column = |body: &[&str]| screen(&[&["The daily column"], body].concat());
    let body = [
        "The harbour will open again on Monday.",
        "Its cranes were mended over the winter.",
        "Nobody was hurt.",
    ];
    let known = gallery(&[("", &column(&body)), ("", &route("Night bus"))], false);
    assert!(lands(&known, 0, &column(&[body[0], body[1], "One man was hurt."]), Latitude::Edited));
    assert!(!lands(
        &known,
        0,
        &column(&["The school gets a new roof in spring."]),
        Latitude::Edited
    ));
}

#[test]
fn a_screen_must_be_more_like_its_page_than_like_a_namesake() {
    let [north, south] =
        ["Runs to the north.", "Runs to the south."].map(|it| screen(&["Route 1", it]));
    let others = ["Ferry", "Tram"].map(route);
    let known = gallery(&[("", &north), ("", &south), ("", &others[0]), ("", &others[1])], false);
    assert!(known.identity(0).admits(&Sight::of(&south), Latitude::Used));
    assert_eq!(known.rival(0, &Sight::of(&south), Latitude::Used), Some(1));
}

#[test]
fn a_feed_is_known_by_its_frame_and_must_have_items() {
    let bar = |name| vec![Text { role: TextRole::Title, ..text(name, 20.0) }];
    let sports = feed(bar("Sports"), &["A late goal wins", "Rain stops play", "A new coach comes"]);
    let world = feed(bar("World"), &["Talks go on", "A ship is found", "Prices rise again"]);
    let known = gallery(&[("Sports", &sports), ("World", &world)], true);
    let stories = ["Talks go on", "A ship is found", "Something else"];
    assert!(lands(&known, 0, &feed(bar("Sports"), &stories), Latitude::Edited));
    assert!(!lands(&known, 0, &feed(bar("World"), &stories), Latitude::Edited));
    assert!(!lands(&known, 0, &feed(bar("Sports"), &[]), Latitude::Edited));
}

#[test]
fn a_chip_that_every_section_shows_names_none_of_them() {
    let chips =
        || ["All", "Sports"].map(|label| Text { in_list: true, ..text(label, 14.0) }).to_vec();
    let all = feed(chips(), &["A late goal wins", "Talks go on", "A ship is found"]);
    let sports = feed(chips(), &["A late goal wins", "Rain stops play", "A new coach comes"]);
    let known = gallery(&[("News", &all), ("Sports", &sports)], true);
    assert!(lands(&known, 0, &all, Latitude::Used) && !lands(&known, 1, &all, Latitude::Used));
}

#[test]
fn a_list_that_has_moved_on_is_not_the_empty_form_that_shares_its_frame() {
    let with_view = |mut screen: Snapshot, id: &str| {
        screen.screen.marks.push(id.to_owned());
        screen
    };
    let frame = || vec![Text { fixed: true, ..text("Search films", 20.0) }];
    let films = |titles| with_view(feed(frame(), titles), "#films");
    let listed = films(&["The long harbour", "A quiet glacier", "Market day again"]);
    let (form, film) = (with_view(feed(frame(), &[]), "#query"), route("The long harbour"));
    let known = gallery(&[("", &film), ("", &form), ("", &listed)], true);
    let scrolled = Sight::of(&films(&["Winter in the orchard", "Two comets", "The last tram"]));
    assert_eq!(known.rival(0, &scrolled, Latitude::Slight), Some(2));
}
