//! Pages inside a WebView, and the addresses that may open them at once.

use serde::{Deserialize, Serialize};
use url::Url;

use crate::{Intent, Selector, is_default};

/// An address travels among a hop's intents, with one of these actions and no component.
pub(crate) const LOAD: &str = "org.droidlink.web.LOAD";
pub(crate) const ROUTE: &str = "org.droidlink.web.ROUTE";

/// What the controller must see in a WebView before it acts there.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(default)]
pub struct WebScreen {
    /// The page's whole address. Its query need not match.
    pub url: String,
    /// Some of its controls, of which half must show.
    pub marks: Vec<Selector>,
    /// What must show where no control but a row is among the marks.
    #[serde(skip_serializing_if = "is_default")]
    pub heading: Option<Box<Selector>>,
    /// Whether it shows all ten digits, as a page that asks for a PIN does.
    #[serde(skip_serializing_if = "is_default")]
    pub keypad: bool,
}

impl WebScreen {
    /// As a link carries it. A query decides nothing there, and may hold a session.
    pub fn without_query(mut self) -> Self {
        if let Some(start) = self.url.find('?') {
            let length = self.url[start..].find('#').unwrap_or(self.url.len() - start);
            self.url.replace_range(start..start + length, "");
        }
        self
    }

    /// The ways to go from another page of its origin to this one, the likeliest first.
    pub fn ways_from(&self, other: &Self) -> Vec<Intent> {
        let (Ok(from), Ok(to)) = (Url::parse(&other.url), Url::parse(&self.url)) else {
            return Vec::new();
        };
        let is_web = matches!(to.scheme(), "file" | "http" | "https");
        if !is_web || from == to || !is_same_origin(&other.url, &self.url) {
            return Vec::new();
        }
        // A router keeps what the app has in memory, such as its login, and a load does not.
        let is_file = to.scheme() == "file" || to.path().ends_with(".html");
        let may_be_routed = !is_file && to.fragment().is_none();
        let way = |action: &str| Intent {
            action: Some(action.to_owned()),
            data: Some(self.url.clone()),
            ..Intent::default()
        };
        may_be_routed.then(|| way(ROUTE)).into_iter().chain([way(LOAD)]).collect()
    }
}

/// Whether two addresses have one scheme, host and port. All files have one origin.
pub fn is_same_origin(one: &str, other: &str) -> bool {
    let origin = |text| {
        let url = Url::parse(text).ok()?;
        Some((url.scheme().to_owned(), url.host_str().map(str::to_owned), url.port()))
    };
    origin(one) == origin(other)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Action;

    fn ways(from: &str, to: &str) -> Vec<Action> {
        let at = |url: &str| WebScreen { url: url.to_owned(), ..WebScreen::default() };
        at(to).ways_from(&at(from)).into_iter().map(Action::from).collect()
    }

    #[test]
    fn a_path_is_routed_before_it_is_loaded_and_a_file_is_only_loaded() {
        let open = |url: &str, routed| Action::Open { url: url.to_owned(), routed };
        let (path, file) = ("https://localhost/tea/3", "file:///android_asset/index.html#/tea");
        assert_eq!(ways("https://localhost/", path), [open(path, true), open(path, false)]);
        assert_eq!(ways("file:///android_asset/index.html", file), [open(file, false)]);
    }

    #[test]
    fn a_link_keeps_a_pages_route_but_not_its_query() {
        let page =
            WebScreen { url: "https://a.test/b?session=1#/c".to_owned(), ..WebScreen::default() };
        assert_eq!(page.without_query().url, "https://a.test/b#/c");
    }

    #[test]
    fn no_way_leads_to_another_origin_or_to_a_script() {
        for to in ["https://localhost:8/a", "http://localhost/a", "https://b.test/", "javascript:a"]
        {
            assert_eq!(ways("https://localhost/", to), [], "{to}");
        }
    }
}
