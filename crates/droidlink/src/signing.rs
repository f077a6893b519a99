//! Finds the signing key and its passwords.

use std::io::IsTerminal;
use std::path::Path;

use anyhow::{Result, bail, ensure};
use droidlink_package::Signing;
use droidlink_pipeline::config::Config;
use droidlink_pipeline::files::read_text;

use crate::arguments::SigningFlags;

const STORE_PASSWORD: &str = "DROIDLINK_KEYSTORE_PASSWORD";
const KEY_PASSWORD: &str = "DROIDLINK_KEY_PASSWORD";

/// The key that the flags or the settings name, or else a development key in `key_dir`.
pub fn choose(flags: &SigningFlags, config: &Config, key_dir: &Path) -> Result<Signing> {
    if flags.unsigned {
        return Ok(Signing::Unsigned);
    }
    let Some(path) = flags.keystore.clone().or_else(|| config.signing.keystore.clone()) else {
        let is_plain = flags.key_alias.is_none() && flags.password_file.is_none();
        ensure!(is_plain, "--key-alias and --password-file need --keystore");
        return Ok(Signing::Development { key_dir: key_dir.to_owned() });
    };
    ensure!(path.is_file(), "the keystore {} does not exist", path.display());
    let filed = flags.password_file.as_deref().map(read_text).transpose()?.unwrap_or_default();
    let mut lines = filed.lines().filter(|line| !line.is_empty()).map(str::to_owned);
    let store_password = match lines.next().or_else(|| std::env::var(STORE_PASSWORD).ok()) {
        Some(password) => password,
        None if std::io::stdin().is_terminal() => dialoguer::Password::new()
            .with_prompt(format!("Password of {}", path.display()))
            .interact()?,
        None => bail!(
            "{} needs a password: set {STORE_PASSWORD} or give --password-file",
            path.display()
        ),
    };
    let key_password = lines.next().or_else(|| std::env::var(KEY_PASSWORD).ok());
    let alias = flags.key_alias.clone().or_else(|| config.signing.key_alias.clone());
    Ok(Signing::Keystore { path, alias, store_password, key_password })
}
