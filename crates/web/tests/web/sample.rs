//! A repository with hostile text in every field, and links of every status.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use droidlink_model::{AppInfo, Block, Link, LinkId, LinkStatus, ListItem, Page, Picture};
use droidlink_repository::{Changes, GRAPH, MISSED, Repository};
use droidlink_web::{PublishOptions, Published, publish};
use serde_json::{from_value, json};
use tempfile::TempDir;

use crate::support::{id, item, link, record_key};

pub const BASE: &str = "https://example.org/links";
pub const HOSTILE: &str = "=1+1 \"'></title></script><!--<img data-injected src=x \
                           onerror=window.injected=1> &amp; ]]> {{ 7*7 }} \\";
/// How many links are verified.
pub const PUBLIC: usize = 65;
/// How many of those have too little on them for search engines.
pub const THIN: usize = 3;
/// The numbers of some recipes. Those from 1 to 60 are plain ones.
pub const HOSTILE_PAGE: u32 = 61;
pub const ARABIC_PAGE: u32 = 62;
pub const PRIVATE_PAGES: [u32; 3] = [70, 71, 72];

pub fn recipe(number: u32) -> LinkId {
    id("RecipeActivity", number)
}

/// The only link of its activity.
pub fn gone() -> LinkId {
    id("Öld$Activity", 80)
}

pub struct Sample {
    pub repository: Repository,
    pub folder: TempDir,
}

impl Sample {
    pub fn new() -> Self {
        let folder = TempDir::new().unwrap();
        let repository = Repository::open(folder.path().join("droidlink.db")).unwrap();
        let app = AppInfo {
            package: "org.example.cook_book".into(),
            label: format!("Cook {HOSTILE}"),
            version_name: Some(HOSTILE.into()),
            // The hardest colour to make readable.
            icon: Some(repository.put_blob(&png(48, 48, [255, 240, 0])).unwrap()),
            base_url: Some(BASE.parse().unwrap()),
            fingerprints: vec!["ab:cd".into(), "01:02".into(), "AB:CD".into()],
            store_url: Some("javascript:window.injected=1".into()),
            ..AppInfo::default()
        };
        repository.put_app(&app).unwrap();
        let links = links(&repository.put_blob(&png(540, 1080, [90, 140, 200])).unwrap());
        repository.commit(&crawl(links)).unwrap();
        Self { repository, folder }
    }

    pub fn site(&self) -> PathBuf {
        self.folder.path().join("site")
    }

    pub fn publish(&self) -> Published {
        let options = PublishOptions { record_key: Some(&record_key()), ..Default::default() };
        publish(&self.repository, &self.site(), &options).unwrap()
    }

    /// A file of the published site.
    pub fn read(&self, file: &str) -> String {
        fs::read_to_string(self.site().join(file)).unwrap()
    }

    pub fn configure(&self, change: impl FnOnce(&mut AppInfo)) {
        let mut app = self.repository.app().unwrap().unwrap();
        change(&mut app);
        self.repository.put_app(&app).unwrap();
    }

    /// A link's published page.
    pub fn page(&self, id: &LinkId) -> String {
        self.read(&format!("{id}/index.html"))
    }

    pub fn change(&self, id: &LinkId, change: impl FnOnce(&mut Link)) {
        let mut link = self.repository.link(id).unwrap().unwrap();
        change(&mut link);
        crate::support::put(&self.repository, [link]);
    }
}

/// The content of every file under `folder`, by relative path.
pub fn files(folder: &Path) -> BTreeMap<String, Vec<u8>> {
    let mut found = BTreeMap::new();
    for entry in fs::read_dir(folder).unwrap().map(Result::unwrap) {
        let name = entry.file_name().into_string().unwrap();
        if entry.path().is_dir() {
            let nested = files(&entry.path()).into_iter();
            found.extend(nested.map(|(file, content)| (format!("{name}/{file}"), content)));
        } else {
            found.insert(name, fs::read(entry.path()).unwrap());
        }
    }
    found
}

fn png(width: u32, height: u32, colour: [u8; 3]) -> Vec<u8> {
    let mut png = Vec::new();
    let mut encoder = png::Encoder::new(&mut png, width, height);
    encoder.set_color(png::ColorType::Rgb);
    let pixels = colour.repeat((width * height) as usize);
    encoder.write_header().unwrap().write_image_data(&pixels).unwrap();
    png
}

fn links(screenshot: &str) -> Vec<Link> {
    let home = Link { steps: Vec::new(), ..link("HomeActivity", 0, "Home", "") };
    let dish = |number, title: &str, text: &str| Link {
        parent: Some(home.id.clone()),
        ..item("RecipeActivity", number, title, text)
    };
    // Enough distinct words to fill several shards of the search index.
    let steps = |n| (0..150).map(|step| format!("step{n}x{step} ")).collect::<String>();
    let plain = |n| dish(n, &format!("Recipe {n}"), &format!("Simmer 7 hours.\n{}", steps(n)));
    let mut links: Vec<_> = (1..=60).map(plain).collect();

    let mut hostile =
        dish(HOSTILE_PAGE, HOSTILE, &format!("@{HOSTILE}\n\u{1b}[2J{}", "w".repeat(400)));
    hostile.entry.summary = format!("\u{202e}{HOSTILE}");
    let (text, description) = (|| HOSTILE.to_owned(), HOSTILE.to_owned());
    let digest = screenshot.to_owned();
    hostile.entry.pictures = vec![Picture { digest, width: 54, height: 108, description, top: 0 }];
    hostile.entry.blocks = Some(vec![
        Block::Picture(0),
        Block::Heading(text()),
        Block::Subheading(text()),
        Block::Paragraph("w".repeat(400)),
        Block::Strong(text()),
        Block::Note(text()),
        Block::Bullets(vec![text()]),
        Block::List(vec![ListItem { name: text(), details: vec![text()], leads: true }]),
        Block::Table { has_header: true, rows: vec![vec![text(); 6]; 2] },
    ]);
    links.extend([
        hostile,
        dish(ARABIC_PAGE, "حُمُّص بِالطَّحِينَة", "طَبَقٌ مِنَ الشَّام"),
        Link { parent: None, ..dish(63, "北京烤鸭", "我们在北京吃烤鸭") },
        // A blank title, and a parent that is private.
        Link { parent: Some(recipe(72)), ..dish(64, " ", "Crème brûlée") },
    ]);
    let private = [
        ("Secret unverified", LinkStatus::Unverified),
        ("Secret failed", LinkStatus::Failed { reason: HOSTILE.into() }),
        ("Secret withheld", LinkStatus::Withheld { reason: "behind a login".into() }),
    ];
    for (number, (title, status)) in PRIVATE_PAGES.into_iter().zip(private) {
        links.push(Link { status, ..dish(number, title, "Secret text") });
    }
    links.push(Link { id: gone(), page: None, status: LinkStatus::Gone, ..dish(80, "Secret", "") });
    links.push(home);
    links.iter_mut().for_each(|link| link.entry.screenshot = Some(screenshot.to_owned()));
    links
}

/// The rest of a crawl, with as many activities as the largest apps have.
fn crawl(links: Vec<Link>) -> Changes {
    let page = |number: u32, activity: &str| -> Page {
        from_value(json!({
            "id": number,
            "depth": number.min(1),
            "snapshot": { "screen": { "activity": activity }, "texts": [{ "text": HOSTILE }] },
            "states": [{}, { "layer": "dialog", "summary": HOSTILE }],
            "state_edges": [{ "from": 0, "to": 1, "action": { "do": "menu" } }],
            "status": { "status": "crawled" },
            "found_at_ms": number * number * 20,
            "crawl_ms": 150,
        }))
        .unwrap()
    };
    let pages = links.iter().filter_map(|link| Some(page(link.page?, link.id.activity())));
    let pages = pages.chain([page(90, "org.example.RecipeActivity")]).collect();

    let name = |number: usize| match number {
        0 => "org.example.HomeActivity".to_owned(),
        1 => "org.example.RecipeActivity".to_owned(),
        _ => format!("org.example.Screen{number}"),
    };
    let transition = |to: usize| {
        let from = if to < 300 { 0 } else { to / 10 };
        json!({ "from": name(from), "to": name(to), "labels": [format!("extra:{HOSTILE}")] })
    };
    let graph = json!({
        "activities": (0..331).map(name).collect::<Vec<_>>(),
        "transitions": (1..331).map(transition).collect::<Vec<_>>(),
        "shortcuts": [{ "activity": name(1), "path": [transition(2)], "shortcut": [transition(1)] }],
    });
    let missed = json!([{ "activity": HOSTILE, "reason": HOSTILE, "advice": HOSTILE }]);
    let fault =
        json!({ "message": HOSTILE, "stack": format!("at {HOSTILE}"), "activity": HOSTILE });
    let incident = json!({ "fault": fault, "steps": links[60].found_by, "count": 2 });
    Changes {
        links,
        pages,
        incidents: vec![from_value(incident).unwrap()],
        documents: vec![(GRAPH.into(), graph), (MISSED.into(), missed)],
        ..Changes::default()
    }
}
