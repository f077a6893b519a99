//! Gives every phone the first good answer to each request, whatever the server says of caching:
//! a crawl must see one moment of the world.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant, SystemTime};

use bytes::Bytes;
use hyper::header::DATE;
use hyper::http::response;
use hyper::{Method, StatusCode};
use quick_cache::{OptionsBuilder, Weighter, sync};

use super::{Layer, Witness};
use crate::Settings;
use crate::identity::{Era, Identity};
use crate::json::Json;
use crate::message::{Answer, Ask, Failure};
use crate::purpose::Purpose;

/// About what an answer's headers hold on to.
const OVERHEAD_BYTES: u64 = 16 << 10;
/// Enough for `{"status":"success"}`.
const LONGEST_RECEIPT: usize = 24;
/// A credential is not handed out for longer, since the server may let it lapse.
const SIGN_IN_AGE: Duration = Duration::from_secs(600);

pub(crate) struct Cache {
    next: Witness,
    /// By the moment too, so that an answer that is under way when it ends is not kept.
    kept: sync::Cache<(u64, Identity), Arc<Kept>, BySize>,
    moment: AtomicU64,
    era: Era,
    max_age: Option<Duration>,
}

struct Kept {
    head: response::Parts,
    body: Bytes,
    until: Option<Instant>,
    /// The URL of a GET, without its query.
    resource: Option<String>,
    is_sign_in: bool,
}

#[derive(Clone)]
struct BySize;

impl<K> Weighter<K, Arc<Kept>> for BySize {
    fn weight(&self, _: &K, kept: &Arc<Kept>) -> u64 {
        kept.body.len() as u64 + OVERHEAD_BYTES
    }
}

impl Cache {
    pub fn new(settings: &Settings, next: Witness) -> Self {
        let options = OptionsBuilder::new()
            .shards(1)
            .weight_capacity(settings.cache_bytes)
            .estimated_items_capacity((settings.cache_bytes / OVERHEAD_BYTES) as usize)
            .build()
            .expect("both capacities are given");
        Self {
            next,
            kept: sync::Cache::with_options(
                options,
                BySize,
                Default::default(),
                Default::default(),
            ),
            moment: AtomicU64::new(0),
            era: Era { began: SystemTime::now() },
            max_age: settings.max_age,
        }
    }

    pub fn clear(&self) {
        self.moment.fetch_add(1, Ordering::SeqCst);
        self.kept.retain(|_, _| false);
    }

    async fn fetch(&self, ask: &Ask) -> Result<Answer, Failure> {
        let answer = self.next.answer(ask).await?;
        if answer.head.status == StatusCode::UNAUTHORIZED {
            self.kept.retain(|_, kept| !kept.is_sign_in);
        } else if ask.purpose == Purpose::Write && answer.head.status.is_success() {
            // Only what was written to: reports of usage would otherwise empty the cache.
            let written = Some(resource(ask));
            self.kept.retain(|_, kept| kept.resource != written);
        }
        Ok(answer)
    }

    fn keep(&self, ask: &Ask, answer: &Answer) -> Option<Arc<Kept>> {
        let is_final = matches!(
            answer.head.status.as_u16(),
            200 | 201 | 203 | 204 | 206 | 300..=303 | 307 | 308
        );
        let is_final = match ask.purpose {
            // An answer that says more than "thanks" or "no such place" may be a page's content.
            Purpose::Report => {
                let is_receipt = answer
                    .content()
                    .is_some_and(|it| it.len() <= LONGEST_RECEIPT && !it.contains(&b'['));
                is_final && is_receipt || answer.head.status == StatusCode::NOT_FOUND
            }
            _ => is_final,
        };
        if !is_final || answer.rest.is_some() {
            return None;
        }
        let is_post = ask.head.method == Method::POST;
        let may_be_graphql = is_post || ask.target().contains("graphql");
        let json = may_be_graphql.then(|| Json::parse(&answer.content()?)).flatten();
        if json.as_ref().is_some_and(reports_errors) {
            return None;
        }
        let is_sign_in = ask.purpose == Purpose::SignIn;
        let stated = json.and_then(|it| it.field("expires_in")?.scalar()?.parse().ok());
        let credential_age =
            stated.map_or(SIGN_IN_AGE, |it| SIGN_IN_AGE.min(Duration::from_secs(it) / 2));
        let age = self.max_age.into_iter().chain(is_sign_in.then_some(credential_age)).min();
        let mut head = answer.head.clone();
        head.headers.remove(DATE);
        Some(Arc::new(Kept {
            head,
            body: answer.body.clone(),
            until: age.and_then(|age| Instant::now().checked_add(age)),
            resource: (!is_post).then(|| resource(ask)),
            is_sign_in,
        }))
    }
}

#[async_trait::async_trait]
impl Layer for Cache {
    async fn answer(&self, ask: &Ask) -> Result<Answer, Failure> {
        if ask.purpose == Purpose::Write || self.kept.capacity() == 0 {
            return self.fetch(ask).await;
        }
        let key = (self.moment.load(Ordering::SeqCst), self.era.identify(ask));
        self.kept.remove_if(&key, |kept| kept.until.is_some_and(|until| until <= Instant::now()));
        // While one request holds the place, its equals wait. If it fails, the next one tries.
        match self.kept.get_value_or_guard_async(&key).await {
            Ok(kept) => Ok(Answer { head: kept.head.clone(), body: kept.body.clone(), rest: None }),
            Err(place) => {
                let answer = self.fetch(ask).await?;
                if let Some(kept) = self.keep(ask, &answer) {
                    let _ = place.insert(kept);
                }
                Ok(answer)
            }
        }
    }
}

fn resource(ask: &Ask) -> String {
    format!("{}{}", ask.route.origin, ask.head.uri.path())
}

/// GraphQL and JSON-RPC do so with the status 200.
fn reports_errors(json: &Json) -> bool {
    match json {
        Json::Array(batch) => batch.iter().any(reports_errors),
        _ => {
            matches!(json.field("errors"), Some(Json::Array(errors)) if !errors.is_empty())
                || json.field("jsonrpc").is_some() && json.field("result").is_none()
        }
    }
}
