//! From one database to the other, and back.

use droidlink_model::{AppInfo, Incident, Page, PageStatus};
use droidlink_repository::{Changes, Copied, Repository};

use crate::store::{PACKAGE, Store, app};
use crate::{link, put, titles};

fn fill(repository: &Repository) {
    let icon = Some(repository.put_blob(&[0, 1, 255]).unwrap());
    repository.put_app(&AppInfo { icon, ..app(PACKAGE) }).unwrap();
    let status = |id| if id < 298 { PageStatus::Crawled } else { PageStatus::Queued };
    let changes = Changes {
        pages: (0..300).map(|id| Page { id, status: status(id), ..Page::default() }).collect(),
        links: (0..300).map(|number| link(number, &format!("Page {number}"), "")).collect(),
        incidents: vec![Incident::default()],
        documents: vec![("note".to_owned(), "kept".into())],
        ..Changes::default()
    };
    repository.commit(&changes).unwrap();
}

#[test]
fn a_copy_holds_just_what_its_source_does() {
    let stores = [Store::sqlite(), Store::postgres(), Store::sqlite()];
    let [first, middle, last] = stores.each_ref().map(Store::open);
    fill(&first);
    for (source, target) in [(&first, &middle), (&middle, &last)] {
        put(target, [link(777, "Stale", "")]);
        let stale = target.put_blob(b"stale").unwrap();
        let copied = target.replace_with(source).unwrap();
        assert_eq!(copied, Copied { pages: 300, links: 300, blobs: 1 });

        let app = target.app().unwrap();
        assert_eq!(app, first.app().unwrap());
        assert_eq!(target.links().unwrap(), first.links().unwrap());
        assert_eq!(target.pages().unwrap(), first.pages().unwrap());
        assert_eq!(target.incidents().unwrap(), first.incidents().unwrap());
        assert_eq!(target.frontier().unwrap(), [298, 299]);
        assert_eq!(target.document("note").unwrap(), Some("kept".to_owned()));
        assert_eq!(target.blob(&app.unwrap().icon.unwrap()).unwrap(), Some(vec![0, 1, 255]));
        assert_eq!(target.blob(&stale).unwrap(), None);
        assert_eq!(titles(target.search("page 299", 0, 9).unwrap().links), ["Page 299"]);
        assert_eq!(target.search("stale", 0, 9).unwrap().total, 0);
    }
}

#[test]
fn a_copy_that_fails_leaves_its_target_as_it_was() {
    let (from, to) = (Store::sqlite(), Store::postgres());
    let (source, target) = (from.open(), to.open());
    fill(&source);
    from.sql("UPDATE links SET body = '{' WHERE place = 299");
    put(&target, [link(1, "Kept", "")]);
    target.replace_with(&source).unwrap_err();
    assert_eq!(titles(target.links().unwrap()), ["Kept"]);
    assert_eq!(target.pages().unwrap(), []);
}
