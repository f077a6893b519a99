//! Copies an app's archives, adding our part to the base and dropping the old signature.

use std::path::Path;

use droidlink_apk::xml::Element;
use droidlink_apk::{App, Archive, dex_name};
use droidlink_model::{BaseUrl, digest};
use droidlink_record::Table;
use droidlink_toolchain::controller_dex;

use crate::zip_writer::ZipWriter;
use crate::{Error, Result, manifest};

/// Vouches for a bundle's DEX files, so it cannot outlive the addition of one.
pub(crate) const CODE_TRANSPARENCY: &str =
    "BUNDLE-METADATA/com.android.tools.bundletool/code_transparency_signed.jwt";
const RESOURCE_TABLE: &str = "resources.arsc";
/// From this target on, Android installs only apps whose resource table is stored.
const STORED_TABLE_SDK: u32 = 30;

/// Where the base's parts lie in an archive.
struct Layout {
    manifest: &'static str,
    dex: &'static str,
    assets: &'static str,
}

const APK: Layout = Layout { manifest: "AndroidManifest.xml", dex: "", assets: "assets/" };
const BUNDLE: Layout = Layout {
    manifest: "base/manifest/AndroidManifest.xml",
    dex: "base/dex/",
    assets: "base/assets/",
};

/// An entry that we write, in place of any other of its name.
struct NewEntry<'a> {
    name: String,
    content: &'a [u8],
    stored: bool,
}

/// Our part of a linked app.
pub(crate) struct Addition<'a> {
    app: &'a App,
    proxy: Element,
    table: Vec<u8>,
}

impl<'a> Addition<'a> {
    pub fn new(app: &'a App, table: &Table, base_url: Option<&BaseUrl>) -> Result<Self> {
        let proxy = manifest::proxy(app, table, base_url, &digest(controller_dex()))?;
        Ok(Self { app, proxy, table: table.to_bytes() })
    }

    pub fn write_base(&self, original: &Archive, file: &Path) -> Result<()> {
        let manifest = manifest::in_binary(self.app.manifest_xml(), &self.proxy);
        self.write(original, &self.entries(original, &APK, &manifest)?, file)
    }

    pub fn write_split(&self, original: &Archive, file: &Path) -> Result<()> {
        self.write(original, &[], file)
    }

    pub fn write_bundle(&self, original: &Archive, file: &Path) -> Result<()> {
        let manifest = manifest::in_proto(&original.read(BUNDLE.manifest)?, &self.proxy)
            .map_err(|problem| Error::unlinkable(original.path(), problem))?;
        self.write(original, &self.entries(original, &BUNDLE, &manifest)?, file)
    }

    fn entries<'b>(
        &'b self,
        original: &Archive,
        layout: &Layout,
        manifest: &'b [u8],
    ) -> Result<[NewEntry<'b>; 3]> {
        let (dex, dex_stored) = self.controller_place(original, layout)?;
        let table = format!("{}{}", layout.assets, Table::ASSET);
        Ok([
            NewEntry { name: layout.manifest.to_owned(), content: manifest, stored: false },
            NewEntry { name: dex, content: controller_dex(), stored: dex_stored },
            // Stored, so that a lookup can skip to its bucket.
            NewEntry { name: table, content: &self.table, stored: true },
        ])
    }

    /// The controller's entry, and whether to store it: an app that runs its code straight from
    /// the APK (`useEmbeddedDex`) installs only if every DEX file is stored.
    fn controller_place(&self, original: &Archive, layout: &Layout) -> Result<(String, bool)> {
        let name = |number| format!("{}{}", layout.dex, dex_name(number));
        let code: Vec<_> = (1..).map_while(|number| original.entry(&name(number))).collect();
        let stored = code.first().is_some_and(|first| first.stored);
        let Some(earlier) = manifest::earlier_controller(self.app) else {
            return Ok((name(code.len() + 1), stored));
        };
        for entry in code.iter().rev() {
            if digest(&original.read(&entry.name)?) == earlier {
                return Ok((entry.name.clone(), stored));
            }
        }
        let reason = "it was linked before and its code has changed since. Give the original app";
        Err(Error::unlinkable(self.app.source(), reason))
    }

    fn write(&self, original: &Archive, new: &[NewEntry], file: &Path) -> Result<()> {
        let failed = || Error::io("write", file);
        let must_store_table = self.app.manifest().target_sdk >= STORED_TABLE_SDK;
        let mut zip = ZipWriter::create(file).map_err(failed())?;
        for entry in original.entries() {
            let name = entry.name.as_str();
            if is_signature(name) || new.iter().any(|new| new.name == name) {
                continue;
            }
            let written = if name == RESOURCE_TABLE && must_store_table && !entry.stored {
                zip.store(name, &original.read(name)?)
            } else {
                zip.copy(entry, original.raw(entry)?)
            };
            written.map_err(failed())?;
        }
        for NewEntry { name, content, stored } in new {
            let written =
                if *stored { zip.store(name, content) } else { zip.deflate(name, content) };
            written.map_err(failed())?;
        }
        zip.finish().map_err(failed())
    }
}

/// Whether the entry is part of a JAR signature, a source stamp or a code transparency file.
pub(crate) fn is_signature(name: &str) -> bool {
    let Some(file) = name.strip_prefix("META-INF/").filter(|file| !file.contains('/')) else {
        return name == "stamp-cert-sha256" || name == CODE_TRANSPARENCY;
    };
    let file = file.to_ascii_uppercase();
    let extension = file.rsplit_once('.').map(|(_, extension)| extension);
    file == "MANIFEST.MF"
        || file.starts_with("SIG-")
        || matches!(extension, Some("SF" | "RSA" | "DSA" | "EC"))
}
