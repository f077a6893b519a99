//! An empty database of either kind.

use droidlink_model::AppInfo;
use droidlink_repository::{Connecting, Repository, Result, SharedRepository};
use droidlink_test_postgres::{Database, Postgres};
use tempfile::TempDir;

pub const PACKAGE: &str = "org.example";

/// Makes two tests of each function that takes a [`Store`].
macro_rules! on_both {
    ($($test:ident,)*) => {
        mod sqlite {
            $(#[test] fn $test() { super::$test(&super::Store::sqlite()) })*
        }
        mod postgres {
            $(#[test] fn $test() { super::$test(&super::Store::postgres()) })*
        }
    };
}
pub(crate) use on_both;

pub enum Store {
    Sqlite(TempDir),
    Postgres(Database<'static>),
}

impl Store {
    pub fn sqlite() -> Self {
        Self::Sqlite(TempDir::new().unwrap())
    }

    pub fn postgres() -> Self {
        Self::Postgres(Postgres::common().database())
    }

    /// A handle on the app, with connections of its own. Any number may be open.
    pub fn open(&self) -> Repository {
        if let Self::Postgres(database) = self
            && let Some(app) = connect(database).app(PACKAGE).unwrap()
        {
            return app;
        }
        let repository = self.open_empty();
        repository.put_app(&app(PACKAGE)).unwrap();
        repository
    }

    /// The first handle, before anything is stored.
    pub fn open_empty(&self) -> Repository {
        self.try_open_empty().unwrap()
    }

    pub fn try_open_empty(&self) -> Result<Repository> {
        match self {
            Self::Sqlite(folder) => Repository::open(folder.path().join("droidlink.db")),
            Self::Postgres(database) => {
                SharedRepository::connect(&database.url().parse()?, Connecting::default())?
                    .claim(PACKAGE)
            }
        }
    }

    /// Runs SQL behind the repository's back.
    pub fn sql(&self, sql: &'static str) {
        match self {
            Self::Sqlite(folder) => run_sql(&folder.path().join("droidlink.db"), sql),
            Self::Postgres(database) => drop(database.sql(sql)),
        }
    }
}

pub fn connect(database: &Database) -> SharedRepository {
    SharedRepository::connect(&database.url().parse().unwrap(), Connecting::default()).unwrap()
}

pub fn app(package: &str) -> AppInfo {
    AppInfo { package: package.to_owned(), ..AppInfo::default() }
}

pub fn run_sql(path: &std::path::Path, sql: &'static str) {
    use sqlx::{ConnectOptions, Connection};
    let options = sqlx::sqlite::SqliteConnectOptions::new().filename(path).create_if_missing(true);
    tokio::runtime::Runtime::new().unwrap().block_on(async {
        let mut connection = options.connect().await.unwrap();
        sqlx::raw_sql(sql).execute(&mut connection).await.unwrap();
        connection.close().await.unwrap();
    });
}
