//! WebView on the browser, and steps inside its pages.

use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;
use std::sync::mpsc;
use std::thread;

use droidlink_device::{Device, Start};
use droidlink_model::{Action, Layer, Selector};
use droidlink_simulator::Options;

use crate::user::User;

const SECOND: &str = "https://localhost/second.html";

fn open(url: &str) -> Action {
    Action::Open { url: url.to_owned(), routed: false }
}

#[test]
fn the_client_hears_of_pages_in_androids_order_and_may_take_a_link_over() {
    let mut user = User::of("browser");
    user.sees("started /index.html;finished First;");
    user.tap("Native").sees("override /native.html;").sees("First page");
    user.tap("Scheme").sees("override native://tea;").sees("First page");
    user.tap("Second").sees("override /second.html;started /second.html;finished Second;");
    user.sees("Scripts are on").back().sees("First page");
    assert_eq!(user.phone.perform(&Action::Back).unwrap().snapshot, None);
}

#[test]
fn scripts_and_the_app_call_each_other() {
    let mut user = User::of("browser");
    user.tap("Call").sees("42 50000 b JavaBridge undefined");
    user.tap("Evaluate").sees(r#"{"sum":3,"title":"First"}"#);
    user.tap("Confirm").sees("Are you there?");
    assert_eq!(user.screen.layer, Layer::Dialog);
    user.tap("OK").sees("Confirmed");
}

#[test]
fn a_page_whose_scripts_are_off_runs_none_and_its_links_still_work() {
    let mut user = User::of("browser");
    user.tap("Plain").sees("Scripts are off").tap("Missing");
    let expected = "started file:///android_asset/missing.html;error net::ERR_FILE_NOT_FOUND;";
    assert!(user.screen.text().contains(expected), "{}", user.screen.text());
}

#[test]
fn a_pages_timers_run_on_the_apps_clock() {
    User::of("browser").tap("Wait").sees("Waited 5 s").wait(60).sees("A minute has passed");
}

#[test]
fn storage_and_cookies_outlast_a_process_but_not_an_installation() {
    let mut user = User::of("browser");
    let stores = |user: &mut User| {
        let action = user.control("Store").action.clone();
        user.phone.perform(&action).unwrap().stored
    };
    assert_eq!([stores(&mut user), stores(&mut user)], [true, false]);
    user.start(Start::Cold).tap("Recall").sees("stored kept=baked");
    user.start(Start::Fresh).tap("Recall").sees("undefined undefined");
}

#[test]
fn a_page_that_has_long_left_its_window_is_given_up_and_comes_back() {
    let mut user = User::of("browser");
    user.tap("Call").tap("Displace").sees("started /index.html;finished First;");
    user.sees("Nothing yet").tap("Call").sees("42 50000 b JavaBridge undefined");
}

#[test]
fn a_screenshot_shows_the_page() {
    let rgba = User::of("browser").phone.screenshot().unwrap().rgba;
    let blue = rgba.chunks(4).filter(|pixel| pixel[..3] == [0, 128, 255]).count();
    assert!(blue * 4 > rgba.len() / 2, "{blue} blue pixels");
}

#[test]
fn values_reach_a_page_as_data_and_no_step_leaves_its_origin() {
    let mut user = User::of("browser");
    let code = r#"'");say('ran');//</script>\"#;
    user.fill("", code, false).tap("Echo").sees(&format!("Typed {code}"));
    assert!(user.screen.controls.iter().all(|control| control.label != "Elsewhere"));
    for url in ["https://elsewhere.example/", "javascript:say('ran')", "file:///data"] {
        let outcome = user.phone.perform(&open(url)).unwrap();
        assert!(outcome.missed.is_some(), "{url}");
        assert_eq!(outcome.snapshot.unwrap().text(), user.screen.text());
    }
}

#[test]
fn a_link_acts_only_in_the_page_that_it_was_recorded_in() {
    let mut user = User::of("browser");
    let step = user.step(open(SECOND));
    user.follow(std::slice::from_ref(&step)).sees("Second page");

    // As a gate would, this page stands where the step's should be.
    let call = user.start(Start::Fresh).control("Call").action.clone();
    let mut steps = [user.step(open("https://localhost/index.html?again")), user.step(call)];
    // The views around the page would tell the two apart.
    steps.iter_mut().for_each(|step| step.on.marks.clear());
    user.tap("Second").follow(&steps).wait(20).sees("Second page");
    user.back().sees("42 50000 b JavaBridge undefined");
}

#[test]
fn a_keypad_holds_a_link_although_the_pages_own_controls_show() {
    let mut user = User::of("browser");
    let link = [user.step(open(SECOND))];
    user.tap("Lock").follow(&link).wait(30).sees("First page");
    user.tap("1").wait(5).sees("Second page");
}

#[test]
fn a_page_without_named_controls_is_known_by_its_heading() {
    let mut user = User::of("browser");
    let mut step = user.step(open(SECOND));
    let page = step.on.web.as_mut().unwrap();
    let (class, text) = (Some("html:h1".into()), Some("Another page".into()));
    (page.marks, page.heading) =
        (vec![], Some(Selector { class, text, ..Selector::default() }.into()));
    user.follow(std::slice::from_ref(&step)).wait(30).sees("First page");
    step.on.web.as_mut().unwrap().heading.as_mut().unwrap().text = Some("First page".into());
    user.follow(&[step]).sees("Second page");
}

/// Answers every connection, and tells of each one's first line.
fn serve() -> (String, mpsc::Receiver<String>) {
    let (listener, (heard, lines)) = (TcpListener::bind("127.0.0.1:0").unwrap(), mpsc::channel());
    let address = listener.local_addr().unwrap().to_string();
    thread::spawn(move || {
        for mut client in listener.incoming().flatten() {
            let head = BufReader::new(&client).lines().map_while(Result::ok);
            let head: Vec<String> = head.take_while(|line| !line.is_empty()).collect();
            let _ = heard.send(head.first().cloned().unwrap_or_default());
            let answer = "Access-Control-Allow-Origin: *\r\nContent-Length: 5\r\n\r\nhello";
            let _ = write!(client, "HTTP/1.1 200 OK\r\nConnection: close\r\n{answer}");
        }
    });
    (address, lines)
}

#[test]
fn a_page_reaches_only_allowed_servers_and_only_through_the_proxy() {
    let ((allowed, heard), (other, overheard)) = (serve(), serve());
    let options = Options { allow_hosts: vec![allowed.clone()], ..Options::default() };
    let (mut user, _) = User::with_options("browser", options);
    user.fill("", &format!("http://{allowed}/news"), false).tap("Connect").sees("Server: hello");
    user.fill("", &format!("http://{other}/news"), false).tap("Connect").sees("Server: refused");
    assert_eq!(heard.try_iter().collect::<Vec<_>>(), ["GET /news HTTP/1.1"]);
    assert_eq!(overheard.try_iter().count(), 0);
}

#[test]
fn with_a_browser_that_does_not_start_pages_give_their_text_and_the_cause_is_told() {
    let options = Options { browser: Ok("/bin/false".into()), ..Options::default() };
    let (mut user, simulator) = User::with_options("browser", options);
    user.sees("First page");
    assert!(!user.shows("Call") && user.screen.screen.web.is_none());
    let trouble = simulator.browser_trouble().unwrap();
    assert!(trouble.starts_with("/bin/false does not start"), "{trouble}");
}

#[test]
fn a_page_tells_its_headings_its_points_and_its_pictures() {
    let mut user = User::of("web-pages");
    user.tap("Read: bowline").sees("Pass the end through");
    let last = user.screen.texts.iter().rev().take(4).map(|text| (text.heading, text.row));
    assert_eq!(Vec::from_iter(last), [(false, 2), (false, 1), (true, 0), (false, 0)]);
    let [figure] = &user.screen.figures[..] else { panic!("{:?}", user.screen.figures) };
    assert_eq!(figure.description, "The finished loop");
    let image = user.phone.figure(figure.bounds).unwrap().unwrap();
    let pixel = |x: u32, y: u32| &image.rgba[4 * (y * image.width + x) as usize..][..3];
    assert_eq!([pixel(4, 4), pixel(image.width / 2, image.height / 2)], [[0, 0, 255], [255, 0, 0]]);
}
