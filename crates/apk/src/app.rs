//! An app as a whole: one APK, or a base with its splits.

use std::collections::HashSet;
use std::fmt;
use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use droidlink_scratch::Scratch;
use sha2::{Digest, Sha256};

use crate::chunk::Budget;
use crate::manifest::MANIFEST;
use crate::splits::{self, Part, PartReader};
use crate::xml::Document;
use crate::{Archive, Error, Manifest, Resources, Result, Toolkit, limits};

const TABLE: &str = "resources.arsc";
const BUNDLE_MANIFEST: &str = "base/manifest/AndroidManifest.xml";

/// The form in which an app was given.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Apk,
    /// A base APK with splits.
    Splits,
    /// An app bundle, read through an APK made from it.
    Bundle,
}

/// An Android app. Clones are cheap, and share its open files.
#[derive(Clone)]
pub struct App {
    source: PathBuf,
    format: Format,
    digest: String,
    content: Arc<Content>,
}

struct Content {
    parts: Vec<Part>,
    apks: Vec<PathBuf>,
    manifest: Manifest,
    resources: Resources,
    dex_files: Vec<Vec<u8>>,
    /// Holds the APKs of a container for as long as the app is in use.
    _unpacked: Option<Scratch>,
}

impl App {
    /// Opens an APK, a folder of split APKs, an `.apks` or an `.xapk`, whatever its name.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let source = path.as_ref();
        let (mut parts, unpacked) = find_parts(source)?;
        splits::arrange(source, &mut parts)?;
        let absolute = |part: &Part| std::path::absolute(part.archive.path());
        let apks: Vec<PathBuf> =
            parts.iter().map(absolute).collect::<io::Result<_>>().map_err(Error::io(source))?;
        let digest =
            if source.is_dir() { digest_of_files(&apks)? } else { digest_of_file(source)? };
        let resources = read_resources(&parts)?;
        let manifest = read_manifest(&parts, &resources)?;
        let dex_files = read_code(source, &parts)?;
        Ok(Self {
            source: source.to_owned(),
            format: if parts.len() == 1 { Format::Apk } else { Format::Splits },
            digest,
            content: Arc::new(Content {
                parts,
                apks,
                manifest,
                resources,
                dex_files,
                _unpacked: unpacked,
            }),
        })
    }

    /// Marks this APK as the stand-in for the app bundle that it was made from.
    #[must_use]
    pub fn made_from_bundle(self, bundle: &Path, digest: String) -> Self {
        Self { source: bundle.to_owned(), format: Format::Bundle, digest, ..self }
    }

    /// The file or folder that the app was read from.
    pub fn source(&self) -> &Path {
        &self.source
    }

    /// The form of [`App::source`].
    pub fn format(&self) -> Format {
        self.format
    }

    /// The SHA-256 of the source in lower-case hex; for a folder, that of its APKs in order.
    pub fn digest(&self) -> &str {
        &self.digest
    }

    /// The app's APKs, the base first. They exist for as long as this value or a clone does.
    pub fn apks(&self) -> &[PathBuf] {
        &self.content.apks
    }

    /// The archives of [`App::apks`], in the same order.
    pub fn archives(&self) -> impl Iterator<Item = &Archive> {
        self.content.parts.iter().map(|part| &part.archive)
    }

    /// The manifest of each of [`App::apks`] on its own, with references left unresolved.
    pub fn apk_manifests(&self) -> impl Iterator<Item = &Manifest> {
        self.content.parts.iter().map(|part| &part.outline)
    }

    /// What the app declares.
    pub fn manifest(&self) -> &Manifest {
        &self.content.manifest
    }

    /// The base APK's manifest as XML.
    pub fn manifest_xml(&self) -> &Document {
        &self.content.parts[0].xml
    }

    /// The resources of all the APKs.
    pub fn resources(&self) -> &Resources {
        &self.content.resources
    }

    /// The name under the app's icon, or else its package name.
    pub fn label(&self) -> &str {
        let manifest = self.manifest();
        let launcher = manifest.launcher().and_then(|launcher| launcher.label.as_deref());
        let labels = [manifest.label.as_deref(), launcher].into_iter().flatten();
        labels.map(str::trim).find(|label| !label.is_empty()).unwrap_or(&manifest.package)
    }

    /// The DEX files in the order in which Android searches them.
    pub fn dex_files(&self) -> Vec<Vec<u8>> {
        self.content.dex_files.clone()
    }

    /// The names of the entries of all the APKs.
    pub fn entry_names(&self) -> impl Iterator<Item = &str> {
        self.archives().flat_map(Archive::entries).map(|entry| entry.name.as_str())
    }

    /// The content of an entry, from the first APK that has it.
    pub fn read(&self, name: &str) -> Result<Vec<u8>> {
        self.archive_with(name)?.read(name)
    }

    /// Decodes an entry that holds binary XML; [`crate::Resource::files`] gives the names.
    pub fn xml(&self, name: &str) -> Result<Document> {
        let archive = self.archive_with(name)?;
        let bytes = archive.read_within(name, limits::XML_BYTES)?;
        Document::parse(&bytes).map_err(Error::malformed(&self.source, name))
    }

    /// The native toolkit that the app is built on, if any.
    pub fn toolkit(&self) -> Option<Toolkit> {
        self.entry_names().find_map(Toolkit::of_entry)
    }

    fn archive_with(&self, name: &str) -> Result<&Archive> {
        let found = self.archives().find(|archive| archive.entry(name).is_some());
        found.ok_or_else(|| Error::NoEntry { path: self.source.clone(), name: name.to_owned() })
    }
}

impl fmt::Debug for App {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "App({} from {})", self.manifest().package, self.source.display())
    }
}

fn find_parts(source: &Path) -> Result<(Vec<Part>, Option<Scratch>)> {
    if source.is_dir() {
        return Ok((splits::in_folder(source)?, None));
    }
    let archive = Archive::open(source)?;
    if archive.entry(MANIFEST).is_some() {
        return Ok((vec![PartReader::new().read(archive)?], None));
    }
    if archive.entry(BUNDLE_MANIFEST).is_some() {
        return Err(Error::Bundle { path: source.to_owned() });
    }
    let temporary = std::env::temp_dir();
    let folder = Scratch::new(&temporary).map_err(Error::unpack(source, &temporary))?;
    Ok((splits::unpack(&archive, folder.path())?, Some(folder)))
}

fn read_resources(parts: &[Part]) -> Result<Resources> {
    let mut resources = Resources::default();
    let mut budget = Budget(limits::DECODED_TABLE_BYTES);
    for Part { archive, .. } in parts.iter().filter(|part| part.archive.entry(TABLE).is_some()) {
        let table = archive.read(TABLE)?;
        resources.add(&table, &mut budget).map_err(Error::malformed(archive.path(), TABLE))?;
    }
    Ok(resources)
}

fn read_manifest(parts: &[Part], resources: &Resources) -> Result<Manifest> {
    let mut budget = Budget(limits::DECODED_XML_BYTES);
    let mut read = |part: &Part| {
        Manifest::read_within(&part.xml, resources, &mut budget)
            .map_err(Error::malformed(part.archive.path(), MANIFEST))
    };
    let mut manifest = read(&parts[0])?;
    // The base of a bundle repeats the components of its feature modules.
    let mut known: HashSet<String> = manifest.components.iter().map(|it| it.name.clone()).collect();
    for split in &parts[1..] {
        let Manifest { libraries, components, .. } = read(split)?;
        manifest.libraries.extend(libraries);
        manifest
            .components
            .extend(components.into_iter().filter(|it| known.insert(it.name.clone())));
    }
    Ok(manifest)
}

/// Android loads `classes.dex`, `classes2.dex` and so on, and stops at the first gap.
fn read_code(source: &Path, parts: &[Part]) -> Result<Vec<Vec<u8>>> {
    let mut entries = Vec::new();
    for Part { archive, .. } in parts {
        let numbered = (1..).map_while(|number| archive.entry(&dex_name(number)));
        entries.extend(numbered.map(|entry| (archive, entry)));
    }
    let size = entries.iter().map(|(_, entry)| entry.size).sum();
    Error::check_bytes(source, "its code", size, limits::CODE_BYTES)?;
    entries.into_iter().map(|(archive, entry)| archive.read(&entry.name)).collect()
}

/// The name of an APK's DEX file, counting from 1.
pub fn dex_name(number: usize) -> String {
    if number == 1 { "classes.dex".to_owned() } else { format!("classes{number}.dex") }
}

/// The SHA-256 of a file, in lower-case hex.
pub fn digest_of_file(path: &Path) -> Result<String> {
    digest_of_files(&[path])
}

fn digest_of_files(paths: &[impl AsRef<Path>]) -> Result<String> {
    let mut hasher = Sha256::new();
    for path in paths.iter().map(AsRef::as_ref) {
        let copied = File::open(path).and_then(|mut file| io::copy(&mut file, &mut hasher));
        copied.map_err(Error::io(path))?;
    }
    Ok(hex::encode(hasher.finalize()))
}
