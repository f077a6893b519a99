use droidlink_model::{Link, LinkStatus};
use droidlink_repository::{Changes, Repository};

use crate::store::{Store, on_both};
use crate::{id, link, put, titles};

on_both!(
    titles_rank_above_text_and_whole_words_above_longer_ones,
    words_are_found_in_every_script,
    a_query_has_no_operators,
    the_index_follows_each_change_to_a_link,
    the_index_follows_the_owners_titles_and_hidden_pages,
    a_page_of_any_length_is_indexed,
);

fn found(repository: &Repository, query: &str) -> Vec<String> {
    titles(repository.search(query, 0, 20).unwrap().links)
}

fn titles_rank_above_text_and_whole_words_above_longer_ones(store: &Store) {
    let repository = store.open();
    put(&repository, (10..20).map(|number| link(number, "Other", "water")));
    put(
        &repository,
        [link(1, "Coffee", "unlike tea"), link(2, "Teapot", "pours"), link(3, "Tea", "leaves")],
    );
    let ranked = found(&repository, "tea");
    assert_eq!((ranked.len(), ranked[0].as_str()), (3, "Tea"));
    assert_eq!(found(&repository, "tea unl"), ["Coffee"]);
    let second = repository.search("tea", 1, 1).unwrap();
    assert_eq!((second.total, titles(second.links)), (3, vec![ranked[1].clone()]));
}

fn words_are_found_in_every_script(store: &Store) {
    let repository = store.open();
    let cases = [
        ("Chinese", "我们在北京大学学习", "北京", "京北"),
        ("One character", "我的猫很可爱", "猫", "狗"),
        ("Japanese", "東京タワーへ行きます", "ﾀﾜｰ", "タワシ"),
        ("Thai", "ฉันชอบกินข้าวผัด", "ข้าว", "ขาว"),
        ("Korean", "서울에서 만나요", "서울", "부산"),
        ("Arabic", "بِسْمِ ٱللَّهِ ٱلرَّحْمَٰنِ", "الرحمن", "الرحيم"),
        ("Hindi", "धर्मक्षेत्रे कुरुक्षेत्रे", "कुरु", "करु"),
        ("French", "Crème BRÛLÉE", "creme brulee", "creme fraiche"),
        ("Greek", "ΟΔΟΣ", "οδός", "οδοί"),
    ];
    put(&repository, (0..).zip(cases).map(|(number, (title, text, ..))| link(number, title, text)));
    for (title, _, hit, miss) in cases {
        assert_eq!(found(&repository, hit), [title]);
        assert_eq!(found(&repository, miss), [""; 0], "{miss}");
    }
}

fn a_query_has_no_operators(store: &Store) {
    let repository = store.open();
    put(&repository, [link(1, "Tea", "this or that"), link(2, "Coffee", "")]);
    for query in ["\"tea", "tea*", "-tea", "^(tea)", "tea\0", "this OR that", "tea';--"] {
        assert_eq!(found(&repository, query), ["Tea"], "{query}");
    }
    for query in ["", "*", "\"\"", "tea OR coffee", "title:tea", &"x ".repeat(5000)] {
        assert_eq!(found(&repository, query), [""; 0], "{query}");
    }
}

fn the_index_follows_each_change_to_a_link(store: &Store) {
    let repository = store.open();
    put(&repository, (1..=3).map(|number| link(number, "Old", "")));
    let withheld = LinkStatus::Withheld { reason: "private".to_owned() };
    let links = vec![link(1, "New", ""), Link { status: withheld, ..link(2, "Old", "") }];
    repository
        .commit(&Changes { links, removed_links: vec![id(3)], ..Changes::default() })
        .unwrap();
    // This one takes the row that the removed link had.
    put(&repository, [Link { status: LinkStatus::Unverified, ..link(4, "Old", "") }]);
    assert_eq!(repository.search("old", 0, 9).unwrap().total, 0);
    assert_eq!(found(&repository, "new"), ["New"]);
}

fn a_page_of_any_length_is_indexed(store: &Store) {
    let repository = store.open();
    let text: String = (0..40_000).map(|n| format!("w{n:030} ")).collect();
    put(&repository, [link(1, "Long", &text)]);
    assert_eq!(found(&repository, &format!("w{:030}", 10_000)), ["Long"]);
    // An offset past the end still tells how many there are.
    let beyond = repository.search("long", 5, 5).unwrap();
    assert_eq!((beyond.total, beyond.links), (1, vec![]));
}

fn the_index_follows_the_owners_titles_and_hidden_pages(store: &Store) {
    let repository = store.open();
    put(&repository, [link(1, "Oak", "tree"), link(2, "Elm", "tree")]);
    let plain = repository.app().unwrap().unwrap();
    let mut app = plain.clone();
    app.site.hidden.extend([id(1), id(3)]);
    app.site.titles.insert(id(2), "Wych".into());
    repository.put_app(&app).unwrap();
    put(&repository, [link(3, "Ash", "tree")]);
    assert_eq!(repository.search("tree", 0, 9).unwrap().total, 1);
    assert_eq!(found(&repository, "wych"), ["Elm"]);

    repository.put_app(&plain).unwrap();
    assert_eq!((found(&repository, "tree").len(), found(&repository, "wych").len()), (3, 0));
}
