//! The parts of a HAR entry. What is only written for other programs' sake is not read.

use std::borrow::Cow;
use std::fmt;
use std::marker::PhantomData;
use std::time::{Duration, SystemTime};

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use hyper::header::{CONTENT_ENCODING, CONTENT_TYPE, DATE, HeaderName, HeaderValue, LOCATION};
use hyper::{HeaderMap, StatusCode};
use serde::de::{Error, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize};
use serde_json::{Value, json};

use crate::content::{MAX_BODY_BYTES, decoded, text_of};
use crate::message::{Answer, Ask, remove_hop_headers};

const MAX_HEADERS: usize = 200;
const BASE64: &str = "base64";

#[derive(Clone, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Entry {
    #[serde(default)]
    started_date_time: String,
    #[serde(skip)]
    took: Duration,
    pub request: Request,
    pub response: Response,
}

#[derive(Clone, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Request {
    pub method: String,
    pub url: String,
    #[serde(default, deserialize_with = "bounded::<_, _, MAX_HEADERS>")]
    pub headers: Vec<Header>,
    pub post_data: Option<Content>,
}

#[derive(Clone, Deserialize)]
pub(crate) struct Response {
    pub status: i32,
    #[serde(default, deserialize_with = "bounded::<_, _, MAX_HEADERS>")]
    pub headers: Vec<Header>,
    #[serde(default)]
    pub content: Content,
}

#[derive(Clone, Deserialize, Serialize)]
pub(crate) struct Header {
    pub name: String,
    pub value: String,
}

/// A body without its compression.
#[derive(Clone, Default, Deserialize)]
#[serde(default)]
pub(crate) struct Content {
    pub text: String,
    /// HAR has this for answers only, and marks additions with an underscore.
    #[serde(alias = "_encoding")]
    encoding: Option<String>,
}

impl Entry {
    /// `None` if the answer is streamed or cannot be decompressed.
    pub fn of(ask: &Ask, answer: &Answer, began: SystemTime) -> Option<Self> {
        let content = Content::of(&answer.content()?);
        let (status, headers) = (answer.head.status.as_u16().into(), listed(&answer.head.headers));
        Some(Self {
            started_date_time: humantime::format_rfc3339_millis(began).to_string(),
            took: began.elapsed().unwrap_or_default(),
            request: Request::of(ask),
            response: Response { status, headers, content },
        })
    }

    pub fn began(&self) -> Option<SystemTime> {
        humantime::parse_rfc3339(&self.started_date_time).ok()
    }

    pub fn to_json(&self) -> Value {
        let Self { request, response, .. } = self;
        let header = |headers: &[Header], name: HeaderName| {
            let found = headers.iter().find(|it| it.name == name.as_str());
            found.map(|it| it.value.clone()).unwrap_or_default()
        };
        let query = request.url.split_once('?').unwrap_or_default().1;
        let query = form_urlencoded::parse(query.as_bytes());
        let query: Vec<_> =
            query.map(|(name, value)| json!({ "name": name, "value": value })).collect();
        let status =
            u16::try_from(response.status).ok().and_then(|it| StatusCode::from_u16(it).ok());
        let millis = self.took.as_millis() as u64;
        let mut entry = json!({
            "startedDateTime": self.started_date_time,
            "time": millis,
            "request": {
                "method": request.method, "url": request.url, "httpVersion": "HTTP/1.1",
                "cookies": [], "headers": request.headers, "queryString": query,
                "headersSize": -1, "bodySize": -1,
            },
            "response": {
                "status": response.status,
                "statusText": status.and_then(|it| it.canonical_reason()).unwrap_or_default(),
                "httpVersion": "HTTP/1.1", "cookies": [], "headers": response.headers,
                "content": response.content.to_json(header(&response.headers, CONTENT_TYPE), "encoding"),
                "redirectURL": header(&response.headers, LOCATION),
                "headersSize": -1, "bodySize": -1,
            },
            "cache": {},
            "timings": { "send": 0, "wait": millis, "receive": 0 },
        });
        entry["response"]["content"]["size"] =
            response.content.bytes().map_or(0, |it| it.len()).into();
        if let Some(data) = &request.post_data {
            entry["request"]["postData"] =
                data.to_json(header(&request.headers, CONTENT_TYPE), "_encoding");
        }
        entry
    }
}

impl Request {
    pub fn of(ask: &Ask) -> Self {
        let body = decoded(&ask.head.headers, &ask.body).unwrap_or(ask.body[..].into());
        Self {
            method: ask.head.method.to_string(),
            url: format!("{}{}", ask.route.origin, ask.target()),
            headers: listed(&ask.head.headers),
            post_data: (!body.is_empty()).then(|| Content::of(&body)),
        }
    }

    pub fn body(&self) -> Result<Cow<'_, [u8]>, &'static str> {
        self.post_data.as_ref().map_or(Ok(Cow::default()), Content::bytes)
    }
}

impl Response {
    pub fn to_answer(&self, may_compress: bool) -> Result<Answer, &'static str> {
        let status = u16::try_from(self.status).ok().and_then(|it| StatusCode::from_u16(it).ok());
        let mut answer = Answer::empty(status.ok_or("its status is none of HTTP's")?);
        let headers = &mut answer.head.headers;
        // What is no header is left out, such as HTTP/2's `:status`.
        for Header { name, value } in &self.headers {
            if let (Ok(name), Ok(value)) =
                (name.parse::<HeaderName>(), HeaderValue::from_str(value))
            {
                headers.append(name, value);
            }
        }
        remove_hop_headers(headers, false);
        headers.remove(DATE);
        if !may_compress || text_of(headers, CONTENT_ENCODING) != "gzip" {
            headers.remove(CONTENT_ENCODING);
        }
        answer.set_content(self.content.bytes()?.into_owned().into());
        Ok(answer)
    }
}

impl Content {
    pub fn of(bytes: &[u8]) -> Self {
        match str::from_utf8(bytes) {
            Ok(text) if !text.contains(|it: char| it < ' ' && !it.is_ascii_whitespace()) => {
                Self { text: text.to_owned(), encoding: None }
            }
            _ => Self { text: BASE64_STANDARD.encode(bytes), encoding: Some(BASE64.to_owned()) },
        }
    }

    pub fn is_text(&self) -> bool {
        self.encoding.as_deref().is_none_or(str::is_empty)
    }

    pub fn bytes(&self) -> Result<Cow<'_, [u8]>, &'static str> {
        let bytes: Cow<[u8]> = match self.encoding.as_deref() {
            None | Some("") => self.text.as_bytes().into(),
            Some(BASE64) => {
                BASE64_STANDARD.decode(&self.text).or(Err("its base64 is damaged"))?.into()
            }
            Some(_) => return Err("its encoding is not base64"),
        };
        (bytes.len() <= MAX_BODY_BYTES).then_some(bytes).ok_or("a body is over the limit of 16 MiB")
    }

    fn to_json(&self, kind: String, encoding_field: &str) -> Value {
        let mut content = json!({ "mimeType": kind, "text": self.text });
        if let Some(encoding) = &self.encoding {
            content[encoding_field] = encoding.as_str().into();
        }
        content
    }
}

fn listed(headers: &HeaderMap) -> Vec<Header> {
    let header = |(name, value): (&HeaderName, &HeaderValue)| Header {
        name: name.to_string(),
        value: String::from_utf8_lossy(value.as_bytes()).into_owned(),
    };
    headers.iter().take(MAX_HEADERS).map(header).collect()
}

/// Reads a list, and stops as soon as it is too long.
pub(super) fn bounded<'a, D: Deserializer<'a>, T: Deserialize<'a>, const MOST: usize>(
    deserializer: D,
) -> Result<Vec<T>, D::Error> {
    struct Bounded<T>(usize, PhantomData<T>);

    impl<'a, T: Deserialize<'a>> Visitor<'a> for Bounded<T> {
        type Value = Vec<T>;

        fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
            f.write_str("a list")
        }

        fn visit_seq<A: SeqAccess<'a>>(self, mut list: A) -> Result<Vec<T>, A::Error> {
            let mut all = Vec::new();
            while let Some(element) = list.next_element()? {
                if all.len() == self.0 {
                    return Err(A::Error::custom(format!(
                        "a list is over the limit of {}",
                        self.0
                    )));
                }
                all.push(element);
            }
            Ok(all)
        }
    }
    deserializer.deserialize_seq(Bounded(MOST, PhantomData))
}
