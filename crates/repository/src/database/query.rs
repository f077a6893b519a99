//! Statements, and running them on a connection to either database.

use std::borrow::Cow;

use serde::de::DeserializeOwned;
use sqlx::postgres::PgRow;
use sqlx::sqlite::SqliteRow;
use sqlx::{AssertSqlSafe, FromRow, PgConnection, SqliteConnection};

use crate::Result;
use crate::database::Database;

/// How many rows one statement writes. Each statement is a round trip to PostgreSQL.
pub(crate) const ROWS_PER_STATEMENT: usize = 64;

/// A statement with the values of its parameters.
pub(crate) struct Query<'a> {
    sql: Cow<'static, str>,
    values: Vec<Value<'a>>,
}

pub(crate) enum Value<'a> {
    Integer(i64),
    Boolean(bool),
    Text(Option<String>),
    Bytes(&'a [u8]),
}

impl<'a> Query<'a> {
    pub fn new(sql: &'static str) -> Self {
        Self { sql: sql.into(), values: Vec::new() }
    }

    pub fn bind(mut self, value: impl Into<Value<'a>>) -> Self {
        self.values.push(value.into());
        self
    }

    /// Puts `rows`, as `($2, $3), ($4, $5)`, where the statement has `{rows}`.
    pub fn rows<const N: usize>(mut self, rows: impl IntoIterator<Item = [Value<'a>; N]>) -> Self {
        let mut tuples = Vec::new();
        for row in rows {
            let first = self.values.len() + 1;
            let parameters: Vec<String> = (first..first + N).map(|n| format!("${n}")).collect();
            tuples.push(format!("({})", parameters.join(", ")));
            self.values.extend(row);
        }
        self.sql = self.sql.replace("{rows}", &tuples.join(", ")).into();
        self
    }
}

impl From<i64> for Value<'_> {
    fn from(number: i64) -> Self {
        Self::Integer(number)
    }
}

impl From<u32> for Value<'_> {
    fn from(number: u32) -> Self {
        Self::Integer(number.into())
    }
}

impl From<bool> for Value<'_> {
    fn from(truth: bool) -> Self {
        Self::Boolean(truth)
    }
}

impl From<Option<String>> for Value<'_> {
    /// PostgreSQL's text has no NUL. JSON escapes it, so only keys are ever changed here.
    fn from(text: Option<String>) -> Self {
        let mend = |text: String| {
            if text.contains('\0') { text.replace('\0', "\u{FFFD}") } else { text }
        };
        Self::Text(text.map(mend))
    }
}

impl From<String> for Value<'_> {
    fn from(text: String) -> Self {
        Some(text).into()
    }
}

impl From<&str> for Value<'_> {
    fn from(text: &str) -> Self {
        text.to_owned().into()
    }
}

impl<'a> From<&'a [u8]> for Value<'a> {
    fn from(bytes: &'a [u8]) -> Self {
        Self::Bytes(bytes)
    }
}

/// A tuple that both databases can give.
pub(crate) trait Row:
    for<'r> FromRow<'r, SqliteRow> + for<'r> FromRow<'r, PgRow> + Send + Unpin
{
}

impl<T: for<'r> FromRow<'r, SqliteRow> + for<'r> FromRow<'r, PgRow> + Send + Unpin> Row for T {}

pub(crate) enum Connection<'a> {
    Sqlite(&'a mut SqliteConnection),
    Postgres(&'a mut PgConnection),
}

/// A connection, or a transaction on one.
pub(crate) struct Session<'a> {
    pub database: &'a Database,
    pub connection: Connection<'a>,
}

impl Session<'_> {
    pub fn rows<R: Row>(&mut self, query: &Query) -> Result<Vec<R>> {
        macro_rules! fetch {
            ($connection:expr) => {{
                // No value is ever part of the text.
                let mut statement = sqlx::query(AssertSqlSafe(query.sql.as_ref()));
                for value in &query.values {
                    statement = match value {
                        Value::Integer(number) => statement.bind(number),
                        Value::Boolean(truth) => statement.bind(truth),
                        Value::Text(text) => statement.bind(text),
                        Value::Bytes(bytes) => statement.bind(bytes),
                    };
                }
                let rows = self.database.wait(statement.fetch_all(&mut **$connection))?;
                rows.iter().map(R::from_row).collect()
            }};
        }
        let rows: sqlx::Result<Vec<R>> = match &mut self.connection {
            Connection::Sqlite(connection) => fetch!(connection),
            Connection::Postgres(connection) => fetch!(connection),
        };
        rows.map_err(|error| self.database.damaged(error))
    }

    pub fn execute(&mut self, query: &Query) -> Result<()> {
        self.rows::<()>(query).map(drop)
    }
}

impl Database {
    pub fn rows<R: Row>(&self, query: &Query) -> Result<Vec<R>> {
        self.session(|session| session.rows(query))
    }

    /// The JSON documents that `query` selects.
    pub fn documents<T: DeserializeOwned>(&self, query: &Query) -> Result<Vec<T>> {
        self.rows(query)?.iter().map(|(body,): &(String,)| self.parse(body)).collect()
    }

    pub fn parse<T: DeserializeOwned>(&self, body: &str) -> Result<T> {
        serde_json::from_str(body).map_err(|error| self.damaged(error))
    }
}
