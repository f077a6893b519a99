//! The files that are for machines: sitemaps, robots.txt, asset links and QR codes.

use std::ops::Range;

use askama::Template;
use droidlink_model::AppInfo;
use fast_qr::{ECL, QRBuilder};
use serde_json::json;

use super::Site;
use super::route::Route;
use crate::{Result, text};

/// The sitemap protocol's limit.
const URLS_PER_SITEMAP: u32 = 50_000;
/// The light border that a scanner needs, in modules.
const QUIET_ZONE: usize = 4;

#[derive(Template)]
#[template(path = "sitemap.xml")]
struct Sitemap {
    /// Each URL, with the time of its last change if that is known.
    urls: Vec<(String, Option<String>)>,
}

#[derive(Template)]
#[template(path = "sitemap-index.xml")]
struct SitemapIndex {
    urls: Vec<String>,
}

impl Site {
    /// The numbers of the sitemaps that the index lists; none if one sitemap holds all.
    pub(crate) fn sitemap_parts(&self) -> Range<u32> {
        let with_home = self.catalogue.indexed() as u32 + 1;
        match with_home.div_ceil(URLS_PER_SITEMAP) {
            1 => 1..1,
            parts => 1..parts + 1,
        }
    }

    pub(super) fn sitemap(&self) -> Result<String> {
        let parts = self.sitemap_parts();
        if parts.is_empty() {
            return self.sitemap_part(1);
        }
        let urls = parts.map(|part| self.url(&Route::SitemapPart(part))).collect();
        Ok(SitemapIndex { urls }.render()?)
    }

    pub(super) fn sitemap_part(&self, part: u32) -> Result<String> {
        // The home page takes the first place of the first part.
        let mut urls = Vec::from_iter((part == 1).then(|| (self.url(&Route::Home), None)));
        let start = ((part - 1) * URLS_PER_SITEMAP).saturating_sub(1);
        let end = part * URLS_PER_SITEMAP - 1;
        let indexed = self.catalogue.cards().iter().filter(|card| card.is_indexed());
        for card in indexed.take(end as usize).skip(start as usize) {
            let time = (card.changed_at > 0).then(|| text::timestamp(card.changed_at));
            urls.push((self.page_url(&card.id), time));
        }
        Ok(Sitemap { urls }.render()?)
    }

    pub(super) fn robots(&self) -> String {
        format!("User-agent: *\nAllow: /\n\nSitemap: {}\n", self.url(&Route::Sitemap))
    }
}

/// The statement by which Android lets the app open this host's links, once it has a signer.
pub(crate) fn asset_links(app: &AppInfo) -> Option<String> {
    let mut fingerprints: Vec<_> =
        app.fingerprints.iter().map(|print| print.to_uppercase()).collect();
    fingerprints.sort();
    fingerprints.dedup();
    let statements = json!([{
        "relation": ["delegate_permission/common.handle_all_urls"],
        "target": {
            "namespace": "android_app",
            "package_name": app.package,
            "sha256_cert_fingerprints": fingerprints,
        },
    }]);
    (!fingerprints.is_empty()).then(|| format!("{statements:#}\n"))
}

/// An SVG of `url`, unless it is too long for a QR code. Each dark run of a row is one stroke.
pub(super) fn qr_code(url: &str) -> Option<String> {
    let code = QRBuilder::new(url).ecl(ECL::L).build().ok()?;
    let mut strokes = String::new();
    for row in 0..code.size {
        strokes += &format!("M{QUIET_ZONE} {}.5", row + QUIET_ZONE);
        for run in code[row].chunk_by(|a, b| a.value() == b.value()) {
            let (command, rest) = if run[0].value() { ('h', "") } else { ('m', " 0") };
            strokes += &format!("{command}{}{rest}", run.len());
        }
    }
    let side = code.size + 2 * QUIET_ZONE;
    Some(format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 {side} {side}\" \
         shape-rendering=\"crispEdges\"><path fill=\"#fff\" d=\"M0 0h{side}v{side}H0z\"/>\
         <path stroke=\"#000\" d=\"{strokes}\"/></svg>\n"
    ))
}
