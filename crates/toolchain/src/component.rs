//! The Java programs that DroidLink runs: what each embeds, and what it needs from Maven.

use crate::{Artifact, Result};

/// A Java program, with a class path of its own.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Component {
    /// `android/simulator`, the agent and the controller, with Robolectric.
    Simulator,
    /// `android/tools`, with apksig alone.
    Signer,
    /// `android/tools`, with apksig, bundletool and aapt2.
    Bundletool,
}

/// One of our jars, built with this crate.
pub(crate) struct EmbeddedJar {
    pub name: &'static str,
    pub sha256: &'static str,
    pub bytes: &'static [u8],
}

macro_rules! embedded {
    ($module:literal) => {
        EmbeddedJar {
            name: concat!("droidlink-", $module, ".jar"),
            sha256: env!(concat!("SHA256_", $module)),
            bytes: include_bytes!(concat!(env!("OUT_DIR"), "/", $module, "/", $module, ".jar")),
        }
    };
}

static SIMULATOR_JARS: [EmbeddedJar; 3] =
    [embedded!("simulator"), embedded!("agent"), embedded!("controller")];
static TOOLS_JARS: [EmbeddedJar; 1] = [embedded!("tools")];

impl Component {
    pub(crate) const ALL: [Self; 3] = [Self::Simulator, Self::Signer, Self::Bundletool];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Simulator => "Robolectric",
            Self::Signer => "apksig",
            Self::Bundletool => "bundletool",
        }
    }

    pub(crate) fn jars(self) -> &'static [EmbeddedJar] {
        match self {
            Self::Simulator => &SIMULATOR_JARS,
            Self::Signer | Self::Bundletool => &TOOLS_JARS,
        }
    }

    pub(crate) fn dependencies(self) -> Result<Vec<Artifact<'static>>> {
        Artifact::parse_lock(match self {
            Self::Simulator => include_str!("../../../android/locks/simulator.lock"),
            Self::Signer => include_str!("../../../android/locks/signer.lock"),
            Self::Bundletool => concat!(
                include_str!("../../../android/locks/bundletool.lock"),
                include_str!("../../../android/locks/aapt2.lock"),
            ),
        })
    }
}

/// Android's framework, instrumented for Robolectric.
pub(crate) fn framework() -> Result<Artifact<'static>> {
    let lock = include_str!("../../../android/locks/framework.lock");
    Artifact::parse_lock(lock)?.pop().ok_or_else(|| crate::Error::Lock(lock.to_owned()))
}

/// The controller as a DEX file for Android 5 and later.
pub fn controller_dex() -> &'static [u8] {
    include_bytes!(concat!(env!("OUT_DIR"), "/controller/classes.dex"))
}

/// The agent and its instrumentation as a DEX file for Android 8 and later.
pub fn instrumentation_dex() -> &'static [u8] {
    include_bytes!(concat!(env!("OUT_DIR"), "/instrumentation/classes.dex"))
}

/// The code of the app that tries a device.
pub fn self_test_dex() -> &'static [u8] {
    include_bytes!(concat!(env!("OUT_DIR"), "/selftest/classes.dex"))
}
