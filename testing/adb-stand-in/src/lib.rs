//! An adb server for tests. It speaks adb's wire protocol on a loopback port of its own, and its
//! devices run the APKs that are installed on them, the agent's included, in the simulator.
//!
//! It answers only the commands that DroidLink sends, in the words of Android's sources, and
//! refuses any other. As this is test support, its functions panic when they are misused.

mod activity_manager;
mod device;
mod package_manager;
mod packages;
mod shell;
mod signature;
mod streams;
mod wire;

use std::net::{Ipv4Addr, SocketAddr, TcpListener, TcpStream};
use std::process::Command;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;

use parking_lot::Mutex;

pub use crate::device::{Cover, Phone, Traits};

/// A running server. It stops, and its devices with it, when this is dropped.
pub struct StandIn {
    address: SocketAddr,
    shared: Arc<Shared>,
}

#[derive(Default)]
struct Shared {
    phones: Mutex<Vec<Arc<Phone>>>,
    stopped: AtomicBool,
}

impl StandIn {
    /// A server with no device.
    pub fn start() -> Self {
        // A loopback address for this process alone: a client that comes late meets nobody else.
        let [_, high, middle, low] = std::process::id().to_be_bytes();
        let own = Ipv4Addr::new(127, high | 0x80, middle, low);
        let listener = TcpListener::bind((own, 0)).expect("a free loopback port");
        let address = listener.local_addr().expect("a bound socket has an address");
        let shared = Arc::new(Shared::default());
        let served = shared.clone();
        thread::spawn(move || {
            let running = |_: &TcpStream| !served.stopped.load(Ordering::SeqCst);
            for client in listener.incoming().flatten().take_while(running) {
                let phones = served.phones.lock().clone();
                thread::spawn(move || wire::serve(client, &phones));
            }
        });
        Self { address, shared }
    }

    /// The value for `ADB_SERVER_SOCKET`. adb takes a numeric host for a remote one, so it never
    /// starts a server of its own for this address.
    pub fn address(&self) -> String {
        format!("tcp:{}", self.address)
    }

    /// The `adb` program, pointed at this server.
    pub fn adb(&self) -> Command {
        let mut adb = Command::new("adb");
        adb.env("ADB_SERVER_SOCKET", self.address()).env_remove("ANDROID_SERIAL");
        adb
    }

    /// Connects a new device, with no app on it.
    pub fn plug_in(&self, serial: &str) -> Arc<Phone> {
        let phone = Arc::new(Phone::new(serial));
        self.shared.phones.lock().push(phone.clone());
        phone
    }
}

impl Drop for StandIn {
    fn drop(&mut self) {
        self.shared.stopped.store(true, Ordering::SeqCst);
        self.shared.phones.lock().drain(..).for_each(|phone| phone.power_off());
        // Wakes the listener, so that it sees that it has been stopped.
        let _ = TcpStream::connect(self.address);
    }
}
