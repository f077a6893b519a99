//! Recognises apps whose screens are drawn by native code.

use std::fmt;

/// A toolkit that needs its native libraries, and so a real device.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Toolkit {
    Flutter,
    ReactNative,
    Unity,
}

impl Toolkit {
    /// The toolkit that an entry with this name gives away.
    pub(crate) fn of_entry(name: &str) -> Option<Self> {
        let library = name.strip_prefix("lib/").and_then(|path| path.split_once('/'));
        match library.map_or(name, |(_abi, file)| file) {
            "libflutter.so" => Some(Self::Flutter),
            "libreactnative.so" | "libreactnativejni.so" | "assets/index.android.bundle" => {
                Some(Self::ReactNative)
            }
            "libunity.so" => Some(Self::Unity),
            _ if name.starts_with("assets/flutter_assets/") => Some(Self::Flutter),
            _ if name.starts_with("assets/bin/Data/Managed/") => Some(Self::Unity),
            _ => None,
        }
    }
}

impl fmt::Display for Toolkit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Flutter => "Flutter",
            Self::ReactNative => "React Native",
            Self::Unity => "Unity",
        })
    }
}
