//! The user's own proxies.

use std::net::IpAddr;

use hyper::header::HeaderValue;
use hyper_util::client::proxy::matcher::Matcher;

use crate::Trouble;
use crate::message::{Failure, Origin};

/// The values of the usual variables. An empty one is not set.
#[derive(Clone, Default)]
pub struct Proxies {
    /// `HTTP_PROXY`, for plain HTTP.
    pub http: String,
    /// `HTTPS_PROXY`, for everything else.
    pub https: String,
    /// `NO_PROXY`: hosts, domains and address ranges that are reached directly.
    pub none_for: String,
}

pub(crate) struct Proxy {
    pub origin: Origin,
    pub authorization: Option<HeaderValue>,
}

impl Proxies {
    /// Each name may be in upper or lower case.
    pub fn of_environment() -> Self {
        let read = |name: &str| {
            let values = [name, &name.to_lowercase()].map(|name| std::env::var(name).ok());
            values.into_iter().flatten().find(|value| !value.is_empty()).unwrap_or_default()
        };
        Self { http: read("HTTP_PROXY"), https: read("HTTPS_PROXY"), none_for: read("NO_PROXY") }
    }

    /// The proxy on the way to `server`. None knows this machine's loopback.
    pub(crate) fn on_the_way(
        &self,
        server: &Origin,
        is_plain_http: bool,
    ) -> Result<Option<Proxy>, Failure> {
        let (variable, value) =
            if is_plain_http { ("HTTP_PROXY", &self.http) } else { ("HTTPS_PROXY", &self.https) };
        let is_loopback = server.host == "localhost"
            || server.host.parse().is_ok_and(|it: IpAddr| it.is_loopback());
        if value.is_empty() || is_loopback {
            return Ok(None);
        }
        // The value is not shown, since it may hold a password.
        let unusable =
            || Failure::new(Trouble::Unreachable, format!("{variable} is no http or https URL"));
        let url = server.to_string().parse().map_err(|_| unusable())?;
        let exceptions = Matcher::builder().all("http://any").no(&*self.none_for).build();
        if exceptions.intercept(&url).is_none() {
            return Ok(None);
        }
        let proxy =
            Matcher::builder().all(&**value).build().intercept(&url).ok_or_else(unusable)?;
        let origin = Origin::of(proxy.uri()).ok_or_else(unusable)?;
        Ok(Some(Proxy { origin, authorization: proxy.basic_auth().cloned() }))
    }
}
