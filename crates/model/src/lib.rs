//! Steps, paths, URLs, graphs and index entries. Nothing here does I/O.
