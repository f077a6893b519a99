//! PgBouncer, in front of one database.

use std::fs;
use std::net::{TcpListener, TcpStream};
use std::process::{Child, Stdio};
use std::time::Duration;

use crate::{Database, PASSWORD, command};

/// Waits for the end of its input, so it stops the pooler however the tests end.
const KEEPER: &str = r#"PATH=$PATH:/usr/sbin; pgbouncer --quiet "$0" & read -r _; kill -KILL $!"#;

/// A running PgBouncer. It ends when it is dropped or the process ends.
pub struct Pooler {
    url: String,
    keeper: Child,
}

impl Database<'_> {
    /// Starts a pooler with these lines in its configuration.
    pub fn behind_pooler(&self, settings: &str) -> Pooler {
        let (folder, name) = (&self.server.folder, &self.name);
        let port = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port();
        let file = format!("pooler-{port}.ini");
        let configuration = format!(
            "[databases]\n{name} = host=127.0.0.1 port={} user=tester password={PASSWORD}\n\
             [pgbouncer]\nlisten_addr = 127.0.0.1\nlisten_port = {port}\nunix_socket_dir =\n\
             auth_type = any\n{settings}\n",
            self.server.port
        );
        fs::write(folder.join(&file), configuration).unwrap();
        let mut keeper = command(folder, "sh");
        let keeper = keeper.args(["-c", KEEPER, &file]).stdin(Stdio::piped()).spawn().unwrap();
        let pooler = Pooler { url: format!("postgres://tester@127.0.0.1:{port}/{name}"), keeper };
        let listens = (0..1200).any(|_| {
            std::thread::sleep(Duration::from_millis(25));
            TcpStream::connect(("127.0.0.1", port)).is_ok()
        });
        assert!(listens, "PgBouncer did not start: sudo apt-get install pgbouncer");
        pooler
    }
}

impl Pooler {
    /// The database's URL through the pooler.
    pub fn url(&self) -> String {
        self.url.clone()
    }
}

impl Drop for Pooler {
    fn drop(&mut self) {
        // Waiting closes its input.
        let _ = self.keeper.wait();
    }
}
