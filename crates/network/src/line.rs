//! One phone's way into the network.

use std::fs::File;
use std::io;
use std::os::fd::AsRawFd;
use std::os::unix::net::UnixListener;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use parking_lot::Mutex;
use tokio::task::AbortHandle;

use crate::session::{Counts, Session};
use crate::unlist::Unlisted;
use crate::{Network, front};

/// How long the end of a handshake may take to arrive, once the app has come to rest.
const HANDSHAKE_PATIENCE: Duration = Duration::from_millis(500);

/// A socket that one phone's app connects to. It closes, with its connections, when dropped.
pub struct Line {
    socket: PathBuf,
    current: Arc<Mutex<Arc<Session>>>,
    listener: AbortHandle,
    _network: Network,
}

impl Line {
    pub(crate) fn open(network: &Network, socket: &Path) -> io::Result<Self> {
        let listener = bind(socket)?;
        listener.set_nonblocking(true)?;
        let _inside = network.runtime.enter();
        let (listener, current) = (tokio::net::UnixListener::from_std(listener)?, Arc::default());
        let accept = front::accept(listener, network.core.clone(), Arc::clone(&current));
        let listener = network.runtime.spawn(accept).abort_handle();
        Ok(Self { socket: socket.to_owned(), current, listener, _network: network.clone() })
    }

    pub fn socket(&self) -> &Path {
        &self.socket
    }

    /// Starts counting for a new process of the app. With `unlisted`, the item that has those
    /// texts is from now on left out of the lists that servers send; without, that stays as it is.
    pub fn begin_process(&self, unlisted: Option<&[String]>) {
        let mut current = self.current.lock();
        let unlisted = unlisted.map_or(current.unlisted.clone(), |it| Arc::new(Unlisted::new(it)));
        let doubts = current.doubts.clone();
        *current = Arc::new(Session { unlisted, doubts, ..Session::default() });
    }

    /// What has happened since the last call, or since the process began.
    pub fn take_counts(&self) -> Counts {
        std::mem::take(&mut self.current.lock().counts.lock())
    }

    /// Whether the app seems to have refused our certificate since the last call, so that doing
    /// the same again would either confirm that or go better.
    pub fn take_refusal(&self) -> bool {
        let doubts = self.current.lock().doubts.clone();
        let (undecided, began) = (std::mem::take(&mut doubts.lock().undecided), Instant::now());
        while Arc::strong_count(&undecided) > 1 && began.elapsed() < HANDSHAKE_PATIENCE {
            std::thread::sleep(Duration::from_millis(2));
        }
        std::mem::take(&mut doubts.lock().is_worth_repeating)
    }

    /// Forgets the signs of a refusal that repeating has not confirmed.
    pub fn drop_doubts(&self) {
        self.current.lock().doubts.lock().hosts.clear();
    }
}

impl Drop for Line {
    fn drop(&mut self) {
        self.listener.abort();
    }
}

/// Listens on a socket. Its path may have about 100 bytes, so a longer one is reached through its
/// open folder.
pub fn bind(socket: &Path) -> io::Result<UnixListener> {
    match (UnixListener::bind(socket), socket.parent().zip(socket.file_name())) {
        (Err(error), Some((folder, name))) if error.kind() == io::ErrorKind::InvalidInput => {
            let folder = File::open(folder)?;
            let short = Path::new("/proc/self/fd").join(folder.as_raw_fd().to_string());
            UnixListener::bind(short.join(name))
        }
        (outcome, _) => outcome,
    }
}
