//! The devices of one run, each lent to one worker at a time.

use std::collections::HashMap;
use std::env;
use std::sync::Arc;

use droidlink_apk::App;
use droidlink_scratch::Scratch;
use droidlink_toolchain::Toolchain;
use parking_lot::Mutex;

use crate::berth::{Berth, Berths};
use crate::claim::Claim;
use crate::installation::{Installation, Signed};
use crate::{Error, Handset, Options, Phone, Report, Result};

/// Devices that this run has to itself. What it installed is removed once this and its phones are
/// dropped, or the program has ended in any other way.
pub struct Rack {
    toolchain: Toolchain,
    options: Options,
    handsets: Vec<Handset>,
    idle: Arc<Berths>,
    /// By the build's digest.
    signed: Mutex<HashMap<String, Signed>>,
}

impl Rack {
    /// Takes the devices. `warn` is told what slows one down, or if it cannot be cleaned up.
    pub fn new(
        toolchain: &Toolchain,
        handsets: Vec<Handset>,
        options: Options,
        warn: &Report,
    ) -> Result<Self> {
        let locks = toolchain.cache_dir().join("devices");
        let berth = |handset: &Handset| {
            let claim = Claim::take(handset.clone(), &locks, warn.clone())?;
            Ok(Berth { claim, installation: None })
        };
        let idle = Arc::new(Mutex::new(handsets.iter().rev().map(berth).collect::<Result<_>>()?));
        Ok(Self { toolchain: toolchain.clone(), options, handsets, idle, signed: Mutex::default() })
    }

    /// Its devices. As many phones can be open at once.
    pub fn handsets(&self) -> &[Handset] {
        &self.handsets
    }

    /// A device that is not in use, with `app` installed.
    pub fn open(&self, app: &App, progress: &dyn Fn(&str)) -> Result<Phone> {
        let mut berth = self.idle.lock().pop().ok_or(Error::AllLent)?;
        match self.install(&mut berth, app, progress) {
            Ok(()) => Ok(Phone::new(berth, self.idle.clone())),
            Err(error) => {
                self.idle.lock().insert(0, berth);
                Err(error)
            }
        }
    }

    fn install(&self, berth: &mut Berth, app: &App, progress: &dyn Fn(&str)) -> Result<()> {
        if berth.installation.as_ref().is_none_or(|present| present.build != app.digest()) {
            let files = self.sign(app, progress)?;
            progress("Installing");
            berth.installation = None;
            berth.installation =
                Some(Installation::new(&mut berth.claim, app, files, &self.options)?);
        }
        Ok(())
    }

    fn sign(&self, app: &App, progress: &dyn Fn(&str)) -> Result<Signed> {
        let manifest = app.manifest();
        let launcher = manifest.launcher().and_then(|entry| manifest.component(entry.class()));
        if let Some(process) = launcher.and_then(|activity| activity.process.clone()) {
            return Err(Error::OtherProcess { app: app.source().to_owned(), process });
        }
        let mut signed = self.signed.lock();
        if let Some(files) = signed.get(app.digest()) {
            return Ok(files.clone());
        }
        progress("Signing the app and the agent");
        let temporary = env::temp_dir();
        let folder = Scratch::new(&temporary).map_err(Error::io("write in", &temporary))?;
        let keys = self.toolchain.cache_dir().join("devices");
        let files = droidlink_package::instrument(&self.toolchain, app, &keys, folder.path())?;
        let files = Arc::new((files, folder));
        signed.insert(app.digest().to_owned(), files.clone());
        Ok(files)
    }
}
