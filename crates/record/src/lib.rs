//! The two formats in which a link's steps reach the controller: the table inside a linked app, and
//! the signed records on its site. `docs/formats.md` specifies both; `android/controller` reads them.

mod fields;
mod key;
mod record;
mod table;
mod template;

pub use key::{KeyError, RecordKey};
pub use record::{FILE_NAME, MAX_RECORD_BYTES, Record};
pub use table::Table;
