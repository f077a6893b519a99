//! The table of links inside a linked app: a hash table whose buckets are compressed one by one, so
//! that a lookup reads one bucket and only ever moves forward.

use std::collections::BTreeMap;
use std::io::Write;

use droidlink_model::{BaseUrl, Link, LinkId, Template};
use flate2::Compression;
use flate2::write::ZlibEncoder;

use crate::RecordKey;
use crate::fields::{put, put_count, steps_json};
use crate::template::{form_json, own_urls_id, own_urls_json};

/// Names the format and its version.
const MAGIC: &[u8] = b"DLT1";
/// Enough for neighbours to compress each other, and few enough to scan at once.
const LINKS_PER_BUCKET: usize = 64;

/// All that the controller knows of its app.
#[derive(Clone, Debug)]
pub struct Table<'a> {
    pub package: &'a str,
    pub version_code: u64,
    /// Where further records are published, and their key. Without them the network is never used.
    pub site: Option<(&'a BaseUrl, &'a RecordKey)>,
    pub links: &'a [Link],
    pub templates: &'a [Template],
}

impl Table<'_> {
    /// The table's path among an app's assets.
    pub const ASSET: &'static str = "droidlink/links.bin";

    /// The table's file. The order of the links makes no difference to it.
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut file = MAGIC.to_vec();
        put(&mut file, self.package);
        file.extend(self.version_code.to_be_bytes());
        put(&mut file, self.site.map(|(base_url, _)| base_url.to_string()).unwrap_or_default());
        put(&mut file, self.site.map(|(_, key)| key.public_key()).unwrap_or_default());

        let buckets = self.buckets();
        put_count(&mut file, buckets.len());
        let mut data = Vec::new();
        for bucket in buckets {
            put_count(&mut file, data.len());
            data.extend(compress(&bucket));
        }
        file.extend(data);
        file
    }

    fn buckets(&self) -> Vec<Vec<Entry>> {
        let links = self.links.iter().map(|it| (it.id.clone(), steps_json(&it.steps)));
        let templates = self.templates.iter().map(|it| (it.id.clone(), form_json(&it.form)));
        let own_urls = own_urls_json(self.templates).map(|json| (own_urls_id(), json));
        let entries: BTreeMap<_, _> = links.chain(templates).chain(own_urls).collect();
        let count = entries.len().div_ceil(LINKS_PER_BUCKET).max(1);
        let mut buckets = vec![Vec::new(); count];
        for (id, json) in entries {
            let number = u32::from_str_radix(&id.hash()[..8], 16).expect("a hash is in hex");
            buckets[number as usize % count].push((id, json));
        }
        buckets
    }
}

/// An id, and the JSON of what it opens.
type Entry = (LinkId, Vec<u8>);

fn compress(bucket: &[Entry]) -> Vec<u8> {
    let mut plain = Vec::new();
    put_count(&mut plain, bucket.len());
    for (id, json) in bucket {
        put(&mut plain, id.to_string());
        put(&mut plain, json);
    }
    let mut encoder = ZlibEncoder::new(Vec::new(), Compression::default());
    encoder.write_all(&plain).and_then(|()| encoder.finish()).expect("memory can be written to")
}
