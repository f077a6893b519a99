//! Finds an app's APKs in a folder or container, and puts them in Android's order.

use std::fs::{self, File};
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use crate::chunk::Budget;
use crate::manifest::MANIFEST;
use crate::xml::Document;
use crate::{Archive, Entry, Error, Manifest, Resources, Result, limits};

/// One APK, and its manifest.
#[derive(Debug)]
pub(crate) struct Part {
    pub archive: Archive,
    pub xml: Document,
    /// Without references resolved, which takes the tables of all the parts.
    pub outline: Manifest,
}

/// Reads an app's APKs under limits that they share.
pub(crate) struct PartReader {
    budget: Budget,
    entries: u64,
}

impl PartReader {
    pub fn new() -> Self {
        Self { budget: Budget(limits::DECODED_XML_BYTES), entries: 0 }
    }

    pub fn read(&mut self, archive: Archive) -> Result<Part> {
        let path = archive.path();
        if archive.entry(MANIFEST).is_none() {
            let reason = "it has no AndroidManifest.xml";
            return Err(Error::NotAnApp { path: path.to_owned(), reason });
        }
        self.entries += archive.entries().len() as u64;
        Error::check_count(path, "entries", self.entries, limits::ENTRIES)?;
        let bytes = archive.read_within(MANIFEST, limits::XML_BYTES)?;
        let xml = Document::parse_within(&bytes, &mut self.budget)
            .map_err(Error::malformed(path, MANIFEST))?;
        let outline = Manifest::read_within(&xml, &Resources::default(), &mut self.budget)
            .map_err(Error::malformed(path, MANIFEST))?;
        Ok(Part { archive, xml, outline })
    }
}

fn is_apk(name: &Path) -> bool {
    let hidden = name.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."));
    !hidden && name.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("apk"))
}

fn check_count(source: &Path, count: usize, reason: &'static str) -> Result<()> {
    if count == 0 {
        return Err(Error::NotAnApp { path: source.to_owned(), reason });
    }
    Error::check_count(source, "APKs", count as u64, limits::SPLITS)
}

/// The APKs directly inside `folder`.
pub(crate) fn in_folder(folder: &Path) -> Result<Vec<Part>> {
    let children = fs::read_dir(folder).map_err(Error::io(folder))?;
    let mut files: Vec<PathBuf> = (children.map(|child| Ok(child?.path())))
        .collect::<std::io::Result<_>>()
        .map_err(Error::io(folder))?;
    files.retain(|file| is_apk(file));
    files.sort();
    check_count(folder, files.len(), "it is a folder without APKs")?;
    let mut reader = PartReader::new();
    files.iter().map(|file| reader.read(Archive::open(file)?)).collect()
}

/// Unpacks an `.apks` or `.xapk` into `folder`, under names of our own. Containers do not nest.
pub(crate) fn unpack(container: &Archive, folder: &Path) -> Result<Vec<Part>> {
    let source = container.path();
    let mut apks: Vec<&Entry> =
        container.entries().iter().filter(|entry| is_apk(Path::new(&entry.name))).collect();
    // bundletool adds whole APKs for old devices, and instant ones, beside the splits.
    if apks.iter().any(|entry| entry.name.starts_with("splits/")) {
        apks.retain(|it| it.name.starts_with("splits/") || it.name.starts_with("asset-slices/"));
    }
    check_count(source, apks.len(), "it has no AndroidManifest.xml and holds no APKs")?;
    apks.sort_by_key(|entry| (entry.name.len(), &entry.name));

    let has_variants = container.entry("toc.pb").is_some();
    let mut reader = PartReader::new();
    let mut parts: Vec<Part> = Vec::new();
    for (index, entry) in apks.into_iter().enumerate() {
        let path = folder.join(format!("{index}.apk"));
        let limit = entry.compressed_size.saturating_mul(limits::NESTED_EXPANSION);
        let what = format!("{:?}, once unpacked,", entry.name);
        Error::check_bytes(
            source,
            &what,
            entry.size,
            limit.clamp(limits::NESTED_FREE_BYTES, limits::ARCHIVE_BYTES),
        )?;
        let cannot_unpack = Error::unpack(source, folder);
        let mut file = File::create(&path).map_err(&cannot_unpack)?;
        container.expand(entry, &mut file).map_err(|error| match error {
            Error::Io { cause, .. } if cause.kind() == ErrorKind::StorageFull => {
                cannot_unpack(cause)
            }
            other => other,
        })?;
        let part =
            Archive::open(&path).and_then(|archive| reader.read(archive)).map_err(|error| {
                let shown =
                    source.join(entry.name.escape_debug().to_string().trim_start_matches('/'));
                error.about(shown)
            })?;
        // Of bundletool's variants of a split, the one without a suffix suits every device.
        if !(has_variants && parts.iter().any(|it| it.outline.split == part.outline.split)) {
            parts.push(part);
        }
    }
    Ok(parts)
}

/// Sorts the base first and splits by name, and checks that they make up one app.
pub(crate) fn arrange(source: &Path, parts: &mut [Part]) -> Result<()> {
    let refuse = |problem: String| Err(Error::Splits { path: source.to_owned(), problem });
    parts.sort_by(|a, b| a.outline.split.cmp(&b.outline.split));
    if let Some(split) = parts.first().and_then(|first| first.outline.split.as_ref()) {
        return refuse(format!("it has the split {split:?} but no base APK"));
    }
    for [Part { outline: a, .. }, Part { outline: b, .. }] in parts.array_windows() {
        if a.package != b.package {
            return refuse(format!("it mixes {} and {}", a.package, b.package));
        }
        if a.split == b.split {
            return refuse(match &a.split {
                Some(split) => format!("it has the split {split:?} twice"),
                None => "it has several base APKs".to_owned(),
            });
        }
        if a.version_code != b.version_code {
            return refuse(format!("it mixes versions {} and {}", a.version_code, b.version_code));
        }
    }
    Ok(())
}
