use std::fs;
use std::net::{SocketAddr, TcpListener, TcpStream};
use std::path::Path;
use std::process::{Child, Command};
use std::time::Duration;

use tempfile::TempDir;

/// nginx on loopback, with a site under `/links/`. It stops when dropped.
pub struct Nginx {
    pub address: SocketAddr,
    process: Child,
    _prefix: TempDir,
}

impl Nginx {
    pub fn start(site: &Path) -> Self {
        let address = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap();
        let prefix = TempDir::new().unwrap();
        let temporary: String = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"]
            .map(|kind| format!("{kind}_temp_path {kind};"))
            .concat();
        // Workers keep this user's rights, which the temporary folders need.
        let user = Command::new("id").arg("-un").output().unwrap().stdout;
        let configuration = format!(
            "daemon off; pid nginx.pid; user {user}; worker_processes auto; events {{}}
             http {{
                 include /etc/nginx/mime.types; access_log off; sendfile on; tcp_nopush on;
                 {temporary}
                 server {{ listen {address}; location /links/ {{ alias \"{site}/\"; }} }}
             }}",
            user = String::from_utf8_lossy(&user),
            site = site.display(),
        );
        fs::write(prefix.path().join("nginx.conf"), configuration).unwrap();
        let process = Command::new(super::program("nginx", "nginx-light"))
            .args(["-e", "stderr", "-c", "nginx.conf", "-p"])
            .arg(prefix.path())
            .spawn()
            .unwrap();
        let mut nginx = Self { address, process, _prefix: prefix };
        while TcpStream::connect(address).is_err() {
            assert_eq!(nginx.process.try_wait().unwrap(), None, "nginx did not start");
            std::thread::sleep(Duration::from_millis(20));
        }
        nginx
    }
}

impl Drop for Nginx {
    /// SIGTERM, because SIGKILL would leave the workers running.
    fn drop(&mut self) {
        if self.process.try_wait().unwrap().is_none() {
            let terminate = format!("kill {}", self.process.id());
            Command::new("sh").args(["-c", &terminate]).status().unwrap();
            self.process.wait().unwrap();
        }
    }
}
