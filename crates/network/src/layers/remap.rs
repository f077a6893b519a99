//! Addresses a request to the server that stands in for its host, and hides that from the app.

use hyper::Uri;
use hyper::header::{HOST, HeaderValue, LOCATION, SET_COOKIE};

use super::{Layer, Retry};
use crate::Trouble;
use crate::content::text_of;
use crate::message::{Answer, Ask, Failure, Origin};

pub(crate) struct Remap(pub Retry);

#[async_trait::async_trait]
impl Layer for Remap {
    async fn answer(&self, ask: &Ask) -> Result<Answer, Failure> {
        let Some((server, prefix)) = &ask.route.mapped else { return self.0.answer(ask).await };
        let unfit = || Failure::new(Trouble::Unreachable, "the mapped URL is too long");
        let mut mapped = ask.clone();
        mapped.head.uri = format!("{prefix}{}", ask.target()).parse().map_err(|_| unfit())?;
        mapped.head.headers.insert(HOST, server.authority().parse().map_err(|_| unfit())?);
        let mut answer = self.0.answer(&mapped).await?;

        let headers = &mut answer.head.headers;
        if let Some(location) = own_location(text_of(headers, LOCATION), ask, server, prefix) {
            headers.insert(LOCATION, location);
        }
        for (_, cookie) in headers.iter_mut().filter(|(name, _)| *name == SET_COOKIE) {
            if let Some(own) = without_foreign_domain(cookie, &ask.route.origin.host) {
                *cookie = own;
            }
        }
        Ok(answer)
    }
}

/// A redirect within the stand-in, as one within the app's host.
fn own_location(location: &str, ask: &Ask, server: &Origin, prefix: &str) -> Option<HeaderValue> {
    let url: Uri = location.parse().ok()?;
    let is_path = location.starts_with('/') && !location.starts_with("//");
    (is_path || Origin::of(&url)? == *server).then_some(())?;
    let rest = url.path_and_query()?.as_str().strip_prefix(prefix)?;
    (rest.is_empty() || rest.starts_with(['/', '?'])).then_some(())?;
    format!("{}{rest}", ask.route.origin).parse().ok()
}

/// The app would refuse a cookie for the stand-in's domain.
fn without_foreign_domain(cookie: &HeaderValue, host: &str) -> Option<HeaderValue> {
    let is_foreign = |part: &&str| {
        let part = part.trim().to_ascii_lowercase();
        let domain = part.strip_prefix("domain=").map(|it| it.trim_start_matches('.'));
        domain.is_some_and(|domain| !format!(".{host}").ends_with(&format!(".{domain}")))
    };
    let (value, attributes) = cookie.to_str().ok()?.split_once(';')?;
    let kept = std::iter::once(value).chain(attributes.split(';').filter(|it| !is_foreign(it)));
    kept.collect::<Vec<_>>().join(";").parse().ok()
}
