use std::net::SocketAddr;
use std::sync::mpsc;
use std::thread::JoinHandle;

use droidlink_web::{ServeOptions, Served, serve_until};
use tokio::sync::oneshot;

/// Our server on a free loopback port, signing with [`super::record_key`]. It stops when dropped.
pub struct Server {
    pub address: SocketAddr,
    running: Option<(oneshot::Sender<()>, JoinHandle<()>)>,
}

impl Server {
    pub fn start(served: &(impl Clone + Into<Served>), mut options: ServeOptions<'static>) -> Self {
        let (stop, stopped) = oneshot::channel();
        let (listening, address) = mpsc::channel();
        let served: Served = served.clone().into();
        options.address.set_port(0);
        let thread = std::thread::spawn(move || {
            let key = super::record_key();
            let options = ServeOptions { record_key: Some(&key), ..options };
            let on_listening = |address| listening.send(address).unwrap();
            serve_until(served, options, on_listening, async { stopped.await.unwrap() }).unwrap();
        });
        Self { address: address.recv().unwrap(), running: Some((stop, thread)) }
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        let (stop, thread) = self.running.take().unwrap();
        stop.send(()).unwrap();
        thread.join().unwrap();
    }
}
