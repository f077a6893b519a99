//! The URL of a PostgreSQL repository, and keeping its password out of sight.

use std::fmt;
use std::str::FromStr;

use sqlx::ConnectOptions;
use sqlx::postgres::PgConnectOptions;
use url::Url;

use crate::Error;

const SCHEMES: [&str; 2] = ["postgres://", "postgresql://"];
/// The driver ignores others, and a misspelt `sslmode` must not mean a connection in the clear.
const PARAMETERS: [&str; 12] = [
    "sslmode",
    "sslrootcert",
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
    sslcert, sslkey, host, hostaddr, port, dbname, user, password, application_name and options";
const BAD_VALUE: &str = "has a parameter with a wrong value; sslmode is one of disable, allow, \
    prefer, require, verify-ca and verify-full";

/// Where a PostgreSQL repository is, and how to get in. It is never shown with its password.
#[derive(Clone)]
pub struct Address(pub(super) Box<PgConnectOptions>);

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
        Ok(Self(Box::new(options.application_name(&name).disable_statement_logging())))
    }
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (user, port) = (self.0.get_username(), self.0.get_port());
        let socket = self.0.get_socket().map(|folder| folder.to_string_lossy());
        let host = socket.as_deref().unwrap_or(self.0.get_host());
        write!(f, "postgres://{user}@{host}:{port}/{}", self.0.get_database().unwrap_or(user))
    }
}

impl fmt::Debug for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
