//! The last stage, which needs DIR alone.

use anyhow::Result;
use droidlink_model::{AppInfo, BaseUrl};
use droidlink_web::{IndexNow, PublishOptions};

use crate::config::Config;
use crate::files;
use crate::observer::Observer;
use crate::text::counted;
use crate::workdir::Workdir;

/// Applies the owner's settings. A base URL stays until another is given, since it is published.
pub(crate) fn configure(
    info: &mut AppInfo,
    base_url: Option<BaseUrl>,
    config: &Config,
    dir: &Workdir,
) -> Result<()> {
    info.base_url = base_url.or_else(|| config.base_url.clone()).or(info.base_url.take());
    info.store_url.clone_from(&config.site.store_url);
    info.language.clone_from(&config.site.language);
    let earlier = std::mem::replace(&mut info.site, config.site.settings()?);
    if !config.site.says_what_to_hide() {
        // A run from the wrong folder must not make them public again.
        info.site.hidden = earlier.hidden;
    }
    if let Some(path) = &config.site.stylesheet {
        info.site.stylesheet = Some(dir.repository.put_blob(files::read_text(path)?.as_bytes())?);
    }
    info.fingerprints = dir.memory()?.signer;
    for fingerprint in &config.site.fingerprints {
        if !info.fingerprints.contains(fingerprint) {
            info.fingerprints.push(fingerprint.clone());
        }
    }
    Ok(())
}

/// Writes the site and the report.
pub fn publish(
    dir: &Workdir,
    base_url: Option<BaseUrl>,
    config: &Config,
    observer: &dyn Observer,
) -> Result<droidlink_web::Published> {
    observer.status("Publishing");
    let mut info = dir.app()?;
    configure(&mut info, base_url, config, dir)?;
    dir.repository.put_app(&info)?;
    for id in info.site.ids() {
        if dir.repository.link(id)?.is_none() {
            observer.warn(&format!("[site] names {id}, but the app has no such link"));
        }
    }
    droidlink_web::write_report(&dir.repository, &dir.report())?;
    let endpoint = config.site.index_now_endpoint.as_deref().unwrap_or(IndexNow::SHARED_ENDPOINT);
    let index_now =
        config.site.index_now_key.as_deref().map(|key| IndexNow::new(endpoint, key)).transpose()?;
    let record_key = dir.record_key(config)?;
    let options = PublishOptions { record_key: Some(&record_key), index_now: index_now.as_ref() };
    droidlink_web::write_own_hosts(&dir.repository, &dir.hosts())?;
    let published = droidlink_web::publish(&dir.repository, &dir.site(), &options)?;
    if let Some((count, delay)) = published.waiting {
        let urls = counted(count, "URL waits", "URLs wait");
        observer.warn(&format!("{urls} for IndexNow: {delay}"));
    }
    Ok(published)
}
