//! The URL of a PostgreSQL repository, and keeping its password out of sight.

use std::fmt;
use std::str::FromStr;

use sqlx::ConnectOptions;
use sqlx::postgres::{PgConnectOptions, PgSslMode};
use url::Url;

use super::trust::{Pem, Tls};
use crate::Error;

const SCHEMES: [&str; 2] = ["postgres://", "postgresql://"];
/// The driver ignores others, and a misspelt `sslmode` must not mean a connection in the clear.
const PARAMETERS: [&str; 13] = [
    "sslmode",
    "sslrootcert",
    "sslcrl",
    "sslcert",
    "sslkey",
    "host",
    "hostaddr",
    "port",
    "dbname",
    "user",
    "password",
    "application_name",
    "options",
];
const MALFORMED: &str = "is malformed: write postgres://USER:PASSWORD@HOST:PORT/DATABASE, with \
    any / ? # or @ in the password percent-encoded, or the password in PGPASSWORD";
const UNKNOWN_PARAMETER: &str = "has an unknown parameter; it may have sslmode, sslrootcert, \
    sslcrl, sslcert, sslkey, host, hostaddr, port, dbname, user, password, application_name and \
    options";
const BAD_VALUE: &str = "has a parameter with a wrong value; sslmode is one of disable, allow, \
    prefer, require, verify-ca and verify-full";

/// Where a PostgreSQL repository is, and how to get in. It is never shown with its password.
#[derive(Clone)]
pub struct Address {
    pub(super) options: Box<PgConnectOptions>,
    /// Where to connect in place of the host, whose name the certificate must still have.
    pub(super) host_address: Option<String>,
    /// `None` for a local socket.
    pub(super) tls: Option<Box<Tls>>,
}

impl Address {
    /// Whether `text` is meant as such a URL, well-formed or not.
    pub fn is_meant_by(text: &str) -> bool {
        SCHEMES.iter().any(|scheme| text.starts_with(scheme))
    }
}

impl FromStr for Address {
    type Err = Error;

    /// What the URL leaves out comes from the `PG…` variables and `~/.pgpass`, as for `psql`.
    fn from_str(text: &str) -> Result<Self, Error> {
        if !Self::is_meant_by(text) {
            return Err(Error::Address("must start with postgres://"));
        }
        let url = Url::parse(text).map_err(|_| Error::Address(MALFORMED))?;
        // A password that was not escaped spills into these parts, where it would be shown.
        if url.path().contains('@') || url.fragment().is_some() {
            return Err(Error::Address(MALFORMED));
        }
        if url.query_pairs().any(|(name, _)| !PARAMETERS.contains(&&*name)) {
            return Err(Error::Address(UNKNOWN_PARAMETER));
        }
        let options = PgConnectOptions::from_url(&url).map_err(|_| Error::Address(BAD_VALUE))?;
        let name = options.get_application_name().unwrap_or("droidlink").to_owned();
        // PgBouncer refuses `extra_float_digits`, and no column of ours holds a float.
        let mut options =
            options.application_name(&name).extra_float_digits(None).disable_statement_logging();

        let setting = |name: &str| {
            let given = url.query_pairs().filter(|(key, _)| key == name).last();
            let variable = || std::env::var(format!("PG{}", name.to_uppercase())).ok();
            given.map(|(_, value)| value.into()).or_else(variable).filter(|it| !it.is_empty())
        };
        let is_local = options.get_socket().is_some() || options.get_host().starts_with('/');
        let tls = (!is_local).then(|| Tls::new(setting)).transpose()?;
        options = options.ssl_mode(tls.as_ref().map_or(PgSslMode::Disable, |tls| tls.mode));
        if let Some((certificate, key)) = tls.as_ref().and_then(|tls| tls.identity.as_ref()) {
            options = match certificate {
                Pem::File(path) => options.ssl_client_cert(path),
                Pem::Text(text) => options.ssl_client_cert_from_pem(text),
            };
            options = match key {
                Pem::File(path) => options.ssl_client_key(path),
                Pem::Text(text) => options.ssl_client_key_from_pem(text),
            };
        }
        let host_address = setting("hostaddr");
        Ok(Self { options: Box::new(options), host_address, tls: tls.map(Box::new) })
    }
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (user, port) = (self.options.get_username(), self.options.get_port());
        let socket = self.options.get_socket().map(|folder| folder.to_string_lossy());
        let host = socket.as_deref().unwrap_or(self.options.get_host());
        write!(f, "postgres://{user}@{host}:{port}/{}", self.options.get_database().unwrap_or(user))
    }
}

impl fmt::Debug for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
