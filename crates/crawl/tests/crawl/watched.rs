//! Devices that tell a test of each request, before they carry it out.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use droidlink_crawl::Devices;
use droidlink_device::{Circumstances, Device, Error, Image, Outcome, Start};
use droidlink_model::{Action, Step};

use crate::bench::Bench;

/// Calls `hook` with the number of each request to the bench's devices. Returns their count.
pub fn watch(bench: &mut Bench, hook: impl Fn(u64) + Send + Sync + 'static) -> Arc<AtomicU64> {
    let requests;
    (bench.devices, requests) = watched(bench.builds.clone(), hook);
    requests
}

/// The same for any devices.
pub fn watched(
    devices: Arc<dyn Devices>,
    hook: impl Fn(u64) + Send + Sync + 'static,
) -> (Arc<dyn Devices>, Arc<AtomicU64>) {
    let requests = Arc::new(AtomicU64::new(0));
    let count = requests.clone();
    let hook = Arc::new(move || hook(count.fetch_add(1, Relaxed)));
    (Arc::new(Watched(devices, hook)), requests)
}

/// Devices, or one device.
struct Watched<T>(T, Arc<dyn Fn() + Send + Sync>);

impl Devices for Watched<Arc<dyn Devices>> {
    fn open(&self, build: &str) -> Result<Box<dyn Device>, Error> {
        Ok(Box::new(Watched(self.0.open(build)?, self.1.clone())))
    }
}

impl Watched<Box<dyn Device>> {
    fn request(&mut self) -> &mut dyn Device {
        self.1();
        &mut *self.0
    }
}

impl Device for Watched<Box<dyn Device>> {
    fn name(&self) -> String {
        self.0.name()
    }

    fn arrange(&mut self, circumstances: &Circumstances) -> bool {
        self.0.arrange(circumstances)
    }

    fn start(&mut self, start: Start, url: Option<&str>) -> Result<Outcome, Error> {
        self.request().start(start, url)
    }

    fn perform(&mut self, action: &Action) -> Result<Outcome, Error> {
        self.request().perform(action)
    }

    fn follow(&mut self, steps: &[Step]) -> Result<Outcome, Error> {
        self.request().follow(steps)
    }

    fn wait(&mut self, millis: u64) -> Result<Outcome, Error> {
        self.request().wait(millis)
    }

    fn screenshot(&mut self) -> Result<Image, Error> {
        self.request().screenshot()
    }

    fn icon(&mut self) -> Result<Image, Error> {
        self.request().icon()
    }
}
