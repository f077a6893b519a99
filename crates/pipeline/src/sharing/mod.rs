//! Shares an app's tasks through a PostgreSQL repository.

mod labour;
mod terms;
mod worker;

pub(crate) use self::labour::Labour;
pub(crate) use self::terms::Terms;
pub use self::worker::{Worker, Working};
