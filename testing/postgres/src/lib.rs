//! A PostgreSQL server in a temporary folder on loopback, for tests and benchmarks.
//!
//! It sorts text as English does, and its user is no superuser, as on a hosted server.
//! Whatever goes wrong here is a panic.

mod pooler;

use std::fs;
use std::io::Write;
use std::net::TcpListener;
use std::os::unix::fs::{MetadataExt, chown};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU32, Ordering};

pub use crate::pooler::Pooler;

/// The password in every URL.
pub const PASSWORD: &str = "tiger-lily-42";
/// PostgreSQL refuses to run as root.
const NOBODY: u32 = 65534;

/// Waits for the end of its input, so it cleans up however the tests end.
const JANITOR: &str =
    r#"trap '' INT TERM; read -r _; "$0" stop --mode immediate --pgdata "$1/data"; rm -rf "$1""#;
/// Only over TLS is the password hashed, which takes long in a development build.
const ACCESS: &str = "local all postgres trust
hostssl all all 127.0.0.1/32 scram-sha-256
hostnossl all all 127.0.0.1/32 password
";

/// A running server. It ends, and its folder goes, when it is dropped or the process ends.
pub struct Postgres {
    folder: PathBuf,
    port: u16,
    janitor: Child,
    databases: AtomicU32,
}

/// One empty database on a server.
pub struct Database<'a> {
    server: &'a Postgres,
    name: String,
}

impl Postgres {
    /// The server for all the tests of this process that leave it running.
    pub fn common() -> &'static Self {
        static COMMON: OnceLock<Postgres> = OnceLock::new();
        COMMON.get_or_init(Self::start)
    }

    /// A server that does not wait for its disk.
    pub fn start() -> Self {
        Self::start_with("fsync = off")
    }

    /// A server with these lines in its configuration.
    pub fn start_with(settings: &str) -> Self {
        let folder = tempfile::Builder::new().prefix("droidlink-pg").tempdir().unwrap().keep();
        if fs::metadata(&folder).unwrap().uid() == 0 {
            chown(&folder, Some(NOBODY), Some(NOBODY)).unwrap();
        }
        let mut janitor = command(&folder, "sh");
        janitor.args(["-c", JANITOR]).arg(program("pg_ctl")).arg(&folder);
        janitor.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null());
        let port = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port();
        let janitor = janitor.spawn().unwrap();
        let server = Self { folder, port, janitor, databases: AtomicU32::new(0) };
        server.run(
            program("initdb"),
            "--pgdata data --username postgres --auth trust --no-sync --encoding UTF8 --locale C \
             --locale-provider icu --icu-locale en-US",
        );
        fs::write(server.folder.join("data/pg_hba.conf"), ACCESS).unwrap();
        let sockets = server.folder.display();
        server.configure(&format!(
            "port = {port}\nlisten_addresses = '127.0.0.1'\n\
             unix_socket_directories = '{sockets}'\n{settings}"
        ));
        server.resume();
        server.sql("postgres", &format!("CREATE ROLE tester LOGIN PASSWORD '{PASSWORD}'"));
        server
    }

    /// Makes a database.
    pub fn database(&self) -> Database<'_> {
        let name = format!("links{}", self.databases.fetch_add(1, Ordering::Relaxed));
        self.sql("postgres", &format!("CREATE DATABASE {name} OWNER tester"));
        Database { server: self, name }
    }

    /// Stops as for maintenance.
    pub fn stop(&self) {
        self.run(program("pg_ctl"), "stop --pgdata data --mode fast");
    }

    /// Stops as in a crash, which empties the unlogged tables.
    pub fn crash(&self) {
        self.run(program("pg_ctl"), "stop --pgdata data --mode immediate");
    }

    /// Starts again, and waits until it is ready.
    pub fn resume(&self) {
        self.run(program("pg_ctl"), "start --pgdata data --log log");
    }

    /// Runs `openssl` in the server's folder, where [`Self::file`] finds what it writes.
    pub fn openssl(&self, arguments: &str) {
        self.run("openssl", arguments);
    }

    /// The path of a file in the server's folder.
    pub fn file(&self, name: &str) -> PathBuf {
        self.folder.join(name)
    }

    /// Makes `NAME.key` and `NAME.crt`: an authority's, or with `issuer` one for `NAME` alone.
    pub fn certify(&self, name: &str, issuer: Option<&str>) {
        let signing = issuer.map_or_else(String::new, |issuer| {
            format!("-CA {issuer}.crt -CAkey {issuer}.key -addext basicConstraints=CA:FALSE")
        });
        self.openssl(&format!(
            "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 -subj /CN={name} \
             -addext subjectAltName=DNS:{name} {signing} -keyout {name}.key -out {name}.crt"
        ));
    }

    /// Restarts with the certificate `NAME.crt`, and these further lines in its configuration.
    pub fn offer_tls(&self, name: &str, settings: &str) {
        self.configure(&format!(
            "ssl = on\nssl_cert_file = '../{name}.crt'\nssl_key_file = '../{name}.key'\n{settings}"
        ));
        self.stop();
        self.resume();
    }

    /// The processor time that the server has used, in all its processes. Linux only.
    pub fn cpu_seconds(&self) -> f64 {
        let file = fs::read_to_string(self.folder.join("data/postmaster.pid")).unwrap();
        let first = file.lines().next().unwrap();
        let children = fs::read_to_string(format!("/proc/{first}/task/{first}/children")).unwrap();
        children.split_whitespace().chain([first]).map(|it| cpu_seconds(it, true)).sum()
    }

    fn configure(&self, lines: &str) {
        let file = fs::File::options().append(true).open(self.folder.join("data/postgresql.conf"));
        writeln!(file.unwrap(), "{lines}").unwrap();
    }

    fn run(&self, program: impl AsRef<Path>, arguments: &str) {
        self.finish(command(&self.folder, program).args(arguments.split_whitespace()));
    }

    fn sql(&self, database: &str, sql: &str) -> String {
        let mut psql = self.client("psql", database);
        psql.args(["--no-psqlrc", "--quiet", "--tuples-only", "--no-align", "--command", sql]);
        self.finish(psql.env("PGOPTIONS", "-c search_path=droidlink"))
    }

    fn client(&self, name: &str, database: &str) -> Command {
        let mut client = command(&self.folder, program(name));
        client.arg("--host").arg(&self.folder).args(["--port", &self.port.to_string()]);
        client.args(["--username", "postgres", "--dbname", database]);
        client
    }

    fn finish(&self, command: &mut Command) -> String {
        let output = command.output().unwrap();
        let log = || fs::read_to_string(self.folder.join("log")).unwrap_or_default();
        let complaint = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.success(), "{command:?}: {complaint}\n{}", log());
        String::from_utf8_lossy(&output.stdout).trim().to_owned()
    }
}

impl Drop for Postgres {
    fn drop(&mut self) {
        // Waiting closes its input.
        let _ = self.janitor.wait();
    }
}

impl Database<'_> {
    /// Its URL, with the password.
    pub fn url(&self) -> String {
        format!("postgres://tester:{PASSWORD}@127.0.0.1:{}/{}", self.server.port, self.name)
    }

    /// Runs SQL as the superuser, and returns what it prints: a row a line, with `|` between.
    pub fn sql(&self, sql: &str) -> String {
        self.server.sql(&self.name, sql)
    }

    /// All that it holds, as `pg_dump` prints it.
    pub fn dump(&self) -> String {
        self.server.finish(self.server.client("pg_dump", &self.name).arg("--data-only"))
    }
}

/// The `psql` that belongs to the server, with an empty environment.
pub fn psql() -> Command {
    let mut psql = Command::new(program("psql"));
    psql.env_clear().args(["--no-psqlrc", "--no-password", "--tuples-only", "--no-align"]);
    psql
}

/// The processor time that this process has used, to set beside the server's.
pub fn own_cpu_seconds() -> f64 {
    cpu_seconds("self", false)
}

fn cpu_seconds(process: &str, with_ended_children: bool) -> f64 {
    const TICKS_PER_SECOND: f64 = 100.0;
    let stat = fs::read_to_string(format!("/proc/{process}/stat")).unwrap_or_default();
    let fields = stat.rsplit(") ").next().unwrap_or_default().split(' ');
    let times = fields.skip(11).take(if with_ended_children { 4 } else { 2 });
    times.flat_map(str::parse::<f64>).sum::<f64>() / TICKS_PER_SECOND
}

/// A command that runs in `folder`, as its owner.
fn command(folder: &Path, program: impl AsRef<Path>) -> Command {
    let owner = fs::metadata(folder).unwrap();
    let mut command = Command::new(program.as_ref());
    command.env_clear().envs(std::env::var_os("PATH").map(|path| ("PATH", path)));
    command.current_dir(folder).uid(owner.uid()).gid(owner.gid());
    command
}

/// Finds a program of the newest PostgreSQL that Debian has installed, or else on `PATH`.
fn program(name: &str) -> PathBuf {
    let versions = fs::read_dir("/usr/lib/postgresql").into_iter().flatten().flatten();
    let mut folders: Vec<PathBuf> = versions.map(|version| version.path().join("bin")).collect();
    folders.sort_by(|a, b| b.cmp(a));
    folders.extend(std::env::split_paths(&std::env::var_os("PATH").unwrap_or_default()));
    let server = folders.into_iter().find(|folder| folder.join("initdb").is_file());
    server.expect("PostgreSQL is missing: sudo apt-get install postgresql").join(name)
}
