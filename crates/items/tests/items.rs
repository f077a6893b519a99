//! One list of items, as people and their programs save it.

use std::io::{Read, Write};

use droidlink_items::{Error, Listing, MOST_COLUMNS, MOST_ROWS};
use droidlink_model::Template;

const PLAIN: &str = include_str!("samples/items.csv");
const JSON: &str = include_str!("samples/items.jsonl");
const SITEMAP: &str = include_str!("samples/sitemap.xml");

fn template(parameters: usize) -> Template {
    let all = [
        serde_json::json!({ "name": "id", "type": "integer", "least": 0, "most": 2_147_483_647 }),
        serde_json::json!({ "name": "title", "type": "text" }),
        serde_json::json!({ "name": "price", "type": "decimal" }),
    ];
    let template = serde_json::json!({
        "id": "a.Product/00000000000000aa",
        "activity": "a.Product",
        "own_url": "https://shop.example/p/{id}",
        "status": { "status": "unverified" },
        "proof": {},
        "form": { "parameters": all[..parameters], "slots": [], "steps": [] },
    });
    serde_json::from_value(template).unwrap()
}

/// Each row's values between bars, or its line and problem.
fn rows(file: impl AsRef<[u8]>, parameters: usize) -> Result<Vec<String>, Error> {
    let found = Listing::read(file.as_ref())?.items(&template(parameters))?;
    let row = |(line, values): (usize, Result<Vec<String>, String>)| {
        values.map_or_else(|problem| format!("{line}: {problem}"), |values| values.join("|"))
    };
    Ok(found.into_iter().flat_map(|found| found.rows).map(row).collect())
}

fn gzip(mut content: impl Read) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    std::io::copy(&mut content, &mut encoder).unwrap();
    encoder.flush().and_then(|()| encoder.finish()).unwrap()
}

#[test]
fn every_way_to_save_a_table_gives_the_same_items() {
    let title = "Crème brûlée, à l'été";
    let windows = PLAIN.replace('\n', "\r\n");
    let files: [Vec<u8>; 13] = [
        PLAIN.into(),
        format!("\u{FEFF}{windows}\u{1A}").into(),
        PLAIN.replace('\n', "\r").into(),
        format!("\u{FEFF}{windows}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        windows.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        encoding_rs::WINDOWS_1252.encode(PLAIN).0.into(),
        gzip(PLAIN.as_bytes()),
        format!("sep=;\nProducts, by id;;\n\n;;\nPrice;ID;Title;Note\n1.234,5;1 012;{title}\n;;\n2;7,0;Fern;x\n").into(),
        format!("\tid\t title \tprice\t\n\t=\"1012\"\t{title}\t1,234.5\t\n\t'7\tFern\t+2\t\n").into(),
        format!("id|title|price\n1,012|{title}|1234,5\nid|title|price\n7|Fern|2").into(),
        format!("id, title, price\n1012.0,\"{title}\", 1234.5\n7, \"Fern\", 2\n").into(),
        JSON.into(),
        format!("[\n{{\"ID\":1012,\"Title\":\"{title}\",\"price\":1234.5}},\n{{\"ID\":7,\"Title\":\"Fern\",\"price\":2}}]").into(),
    ];
    for file in files {
        let shown = String::from_utf8_lossy(&file).into_owned();
        assert_eq!(
            rows(file, 3).unwrap(),
            [&format!("1012|{title}|1234.5"), "7|Fern|2"],
            "{shown}"
        );
    }
}

#[test]
fn a_lone_parameter_is_found_in_a_bare_list_or_in_urls() {
    for file in [
        "1012\n7\n",
        "Our products\n\nArticle\n1012\n7",
        "[1012, 7]",
        "https://shop.example/p/1012\nhttps://shop.example/p/7",
        "name;link\nA;https://shop.example/p/1012\nB;https://a.example/a.Product/00000000000000aa/?id=7",
    ] {
        assert_eq!(rows(file, 1).unwrap(), ["1012", "7"], "{file}");
    }
    assert_eq!(rows(SITEMAP, 1).unwrap(), ["3: it has no URL of a template", "1012", "7"]);
    assert_eq!(rows("name,price\nFern,2", 1).unwrap(), [""; 0]);
}

#[test]
fn a_row_that_is_wrong_or_ambiguous_is_named_and_the_others_are_kept() {
    let file =
        "id;title;price\n\n1.01E+03;a;1\n12.000;a;1\n1;\"two\nlines\";1,234\n;a;1\n2;a;b;1\n3;a;1";
    let said = rows(file, 3).unwrap();
    let expected = [
        "3: id is \"1.01E+03\", and should be a whole number",
        "4: id is \"12.000\", which can be read in two ways",
        "5: price is \"1,234\", which can be read in two ways",
        "7: id is empty",
        "8: it has 4 cells, and the header 3",
        "3|a|1",
    ];
    assert!(
        said.len() == 6 && said.iter().zip(expected).all(|(a, b)| a.starts_with(b)),
        "{said:#?}"
    );
}

#[test]
fn a_file_that_cannot_be_read_is_refused_with_the_cause() {
    let files: [(Vec<u8>, &str); 11] = [
        (b" \n".into(), "no items"),
        (b"PK\x03\x04".into(), "workbook"),
        (b"id,title\n1,\"a\n2,b\n".into(), "line 2: a quote is never closed"),
        (b"{\"id\":1}\n{\"id\":2,\n".into(), "it is no JSON"),
        (SITEMAP[..SITEMAP.len() - 10].into(), "cut short"),
        (b"<sitemapindex><sitemap>".into(), "index of sitemaps"),
        (
            b"<!DOCTYPE a [<!ENTITY e 'x'>]><urlset><url><loc>&e;</loc></url></urlset>".into(),
            "entity",
        ),
        (format!("<urlset>{}", "<a>".repeat(40)).into(), "nested too deeply"),
        (format!("{}\n1", "id,".repeat(MOST_COLUMNS + 1)).into(), "1000 columns"),
        (format!("id\n{}", "1\n".repeat(MOST_ROWS)).into(), "1000000 rows"),
        (gzip(std::io::repeat(b'1').take(1 << 20)).repeat(257), "256 MiB"),
    ];
    for (file, words) in files {
        let refusal = rows(file, 1).unwrap_err().to_string();
        assert!(refusal.contains(words), "{words}: {refusal}");
    }
}

#[test]
fn a_damaged_file_gives_a_refusal_or_values_that_the_template_admits() {
    let (mut dice, mut read) = (fastrand::Rng::with_seed(1), 0);
    for round in 0..6_000 {
        let mut file = [PLAIN, SITEMAP, JSON][round % 3].as_bytes().to_vec();
        for _ in 0..dice.usize(1..4) {
            let (at, junk) = (dice.usize(..file.len()), b"\",;\n<>&{}[]\0\xFF\xC3 .-");
            file.splice(
                at..at + dice.usize(..2),
                dice.choice(junk).copied().filter(|_| dice.bool()),
            );
        }
        let template = template(if round % 3 == 1 { 1 } else { 3 });
        let found = Listing::read(&file[..]).and_then(|listing| listing.items(&template));
        for values in found.into_iter().flatten().flat_map(|it| it.rows).flat_map(|row| row.1) {
            assert!(template.form.fill(&values).is_some(), "{values:?}");
            read += 1;
        }
    }
    assert!(read > 2_000);
}
