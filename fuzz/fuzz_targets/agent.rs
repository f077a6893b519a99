//! Takes an agent's reply, and does with its screen what a crawl does.
#![no_main]

use std::io::{self, Cursor, Read, Write};

use droidlink_device::Outcome;
use droidlink_device::protocol::{Connection, Reply, Request, VERSION, read_frame, write_frame};
use droidlink_model::{Changing, Hop, Landing, LinkId, PageTexts, Snapshot, Step, index_entries};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let _ = read_frame(&mut &*bytes);
    // The reply ends at a zero byte. What follows is the frame of an image's pixels.
    let frames = || bytes.splitn(2, |byte| *byte == 0);
    let _ = agent(frames()).image(&Request::Screenshot);
    if let Ok(outcome) = agent(frames()).outcome(&Request::Wait { millis: 0 }) {
        digest(&outcome);
    }
});

fn digest(outcome: &Outcome) {
    // A repository that holds this must stay readable.
    serde_json::from_slice::<Outcome>(&serde_json::to_vec(outcome).unwrap()).unwrap();
    for started in &outcome.started {
        let _ = (started.intent.labels(), started.intent.is_replayable());
    }
    let Some(snapshot) = &outcome.snapshot else { return };
    let Snapshot { screen, texts, controls, .. } = snapshot;
    assert!(Landing::of(snapshot, &Changing::default()).is_met_by(snapshot));
    let steps: Vec<Step> =
        controls.iter().map(|it| Step { action: it.action.clone(), on: screen.clone() }).collect();
    let id = LinkId::of_path(&screen.activity, &steps);
    assert_eq!(id.to_string().parse(), Ok(id));
    let hop = |label: &String| Hop { label: label.clone(), steps: steps.clone(), ..Hop::default() };
    let hops: Vec<Hop> = controls.iter().take(3).map(|control| hop(&control.label)).collect();
    let page = PageTexts {
        activity: &screen.activity,
        texts: texts.iter().collect(),
        trail: hops.iter().collect(),
        parent: Some(0),
        pictures: &[],
    };
    let entries = index_entries(&[page.clone(), page], "App");
    assert_ne!(entries[0].title, entries[1].title);
}

/// An agent that says hello and then sends `frames`, whatever it is asked.
fn agent<'a>(mut frames: impl Iterator<Item = &'a [u8]>) -> Connection<Scripted> {
    let mut script = Vec::new();
    let hello = serde_json::to_vec(&Reply::Hello { version: VERSION }).unwrap();
    write_frame(&mut script, &hello).unwrap();
    frames.try_for_each(|frame| write_frame(&mut script, frame)).unwrap();
    Connection::open(Scripted(Cursor::new(script))).unwrap()
}

struct Scripted(Cursor<Vec<u8>>);

impl Read for Scripted {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer)
    }
}

impl Write for Scripted {
    fn write(&mut self, buffer: &[u8]) -> io::Result<usize> {
        Ok(buffer.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
