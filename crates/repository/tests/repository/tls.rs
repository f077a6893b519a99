//! Which servers are believed. `psql` is asked the same, in the same environment.

use std::path::PathBuf;
use std::process::Command;
use std::{env, fs};

use droidlink_repository::{Connecting, Error, SharedRepository};
use droidlink_test_postgres::{Postgres, psql};

use crate::store::app;

const IS_ENCRYPTED: &str = "SELECT ssl FROM pg_stat_ssl WHERE pid = pg_backend_pid()";
const ENCRYPTED: &str = "encrypted";
const PLAIN: &str = "in the clear";

struct Bench {
    server: Postgres,
    url: String,
    home: PathBuf,
}

impl Bench {
    fn new() -> Self {
        let server = Postgres::start();
        let (url, home) = (server.database().url(), server.file("home"));
        fs::create_dir_all(home.join(".postgresql")).unwrap();
        // From the next start on. Hashing a password takes long in a development build.
        fs::write(server.file("data/pg_hba.conf"), "host all all 127.0.0.1/32 trust").unwrap();
        for authority in ["issuer", "other"] {
            server.certify(authority, None);
        }
        server.certify("localhost", Some("issuer"));
        Self { server, url, home }
    }

    /// `case` is a host, a query and variables, with spaces between. `<FILE` is a file's content.
    fn prepare<'a>(&self, command: &'a mut Command, case: &str) -> (&'a mut Command, String) {
        let mut words = case.split(' ');
        let url = self.url.replace("127.0.0.1", words.next().unwrap());
        let url = format!("{url}{}", words.next().unwrap_or_default().trim_end_matches('?'));
        command.env_clear().env("HOME", &self.home).current_dir(self.server.file(""));
        for (name, value) in words.map(|variable| variable.split_once('=').unwrap()) {
            let content = |file| fs::read_to_string(self.server.file(file)).unwrap();
            command.env(name, value.strip_prefix('<').map_or_else(|| value.to_owned(), content));
        }
        (command, url)
    }

    #[track_caller]
    fn we_say(&self, case: &str, expected: &str) {
        let mut child = Command::new(env::current_exe().unwrap());
        let (child, url) = self.prepare(&mut child, case);
        child.args(["--ignored", "--nocapture", "--exact", "tls::connect"]).env("URL", url);
        let said = String::from_utf8(child.output().unwrap().stderr).unwrap();
        assert!(said.contains(expected) && !said.contains("BEGIN"), "{case}: {said}");
    }

    #[track_caller]
    fn both_say(&self, case: &str, expected: &str) {
        self.we_say(case, expected);
        let mut psql = psql();
        let (psql, url) = self.prepare(&mut psql, case);
        let output = psql.args(["--command", IS_ENCRYPTED, &url]).output().unwrap();
        let second_opinion: &[u8] = match expected {
            ENCRYPTED => b"t\n",
            PLAIN => b"f\n",
            _ => b"",
        };
        assert_eq!(output.stdout, second_opinion, "psql, {case}: {output:?}");
    }

    fn keep_at_home(&self, file: &str, name: &str) {
        fs::copy(self.server.file(file), self.home.join(".postgresql").join(name)).unwrap();
    }
}

#[test]
#[ignore = "the child process of the tests below, whose environment they choose"]
fn connect() {
    let ask = || -> Result<bool, Error> {
        let address = env::var("URL").unwrap().parse()?;
        let shared = SharedRepository::connect(&address, Connecting::default())?;
        shared.claim("org.shop")?.put_app(&app("org.shop"))?;
        shared.run(async |pool| sqlx::query_scalar(IS_ENCRYPTED).fetch_one(pool).await)
    };
    match ask() {
        Ok(is_encrypted) => eprintln!("{}", if is_encrypted { ENCRYPTED } else { PLAIN }),
        Err(error) => eprintln!("{error}"),
    }
}

#[test]
fn each_mode_checks_what_it_does_in_psql() {
    let bench = Bench::new();
    bench.both_say("localhost", PLAIN);
    bench.both_say("localhost ?sslmode=require", "TLS");
    bench.both_say("localhost ?sslmode=require&sslrootcert=issuer.crt", "does not offer TLS");

    bench.server.offer_tls("localhost", "");
    for (case, expected) in [
        ("localhost", ENCRYPTED),
        ("localhost ?sslmode=disable&sslrootcert=other.crt", PLAIN),
        ("127.0.0.1 ?sslmode=require", ENCRYPTED),
        ("127.0.0.1 ?sslmode=require&sslrootcert=issuer.crt", ENCRYPTED),
        ("localhost ?sslmode=require&sslrootcert=other.crt", "UnknownIssuer"),
        ("localhost ? PGSSLMODE=require PGSSLROOTCERT=other.crt", "UnknownIssuer"),
        ("localhost ? PGSSLMODE=verify_full", "wrong sslmode"),
        ("localhost ?sslmode=verify-ca", "needs the authority's certificate"),
        ("127.0.0.1 ?sslmode=verify-ca&sslrootcert=issuer.crt", ENCRYPTED),
        ("localhost ?sslmode=verify-ca&sslrootcert=absent.crt", "cannot read the root"),
        ("localhost ?sslmode=verify-ca&sslrootcert=issuer.key", "holds no root certificate"),
        // The system believes the issuer, as it does a public authority.
        ("localhost ?sslmode=verify-ca&sslrootcert=other.crt SSL_CERT_FILE=issuer.crt", "Unknown"),
        ("localhost ?sslmode=verify-full", "UnknownIssuer"),
        ("localhost ?sslmode=verify-full&sslrootcert=issuer.crt", ENCRYPTED),
        ("localhost ?sslmode=verify-full&sslrootcert=other.crt", "UnknownIssuer"),
        ("127.0.0.1 ?sslmode=verify-full&sslrootcert=issuer.crt", "not valid for name"),
        ("localhost ?sslmode=verify-full&sslrootcert=issuer.crt&hostaddr=127.0.0.1", ENCRYPTED),
    ] {
        bench.both_say(case, expected);
    }
    // psql knows `system` from version 16 on, and takes a file that is absent for none.
    for (case, expected) in [
        ("localhost ?sslrootcert=system SSL_CERT_FILE=issuer.crt", ENCRYPTED),
        ("127.0.0.1 ?sslrootcert=system SSL_CERT_FILE=issuer.crt", "not valid for name"),
        ("localhost ?sslrootcert=system SSL_CERT_FILE=other.crt", "UnknownIssuer"),
        ("localhost ?sslrootcert=system&sslmode=require", "needs sslmode=verify-full"),
        ("localhost ?sslmode=require&sslrootcert=absent.crt", "cannot read the root"),
    ] {
        bench.we_say(case, expected);
    }

    bench.we_say("localhost ?sslmode=verify-ca&sslrootcert=issuer.crt TMPDIR=/absent", ENCRYPTED);
    // A pair that is of no use, and that this server does not ask for.
    bench.keep_at_home("other.crt", "postgresql.crt");
    bench.keep_at_home("issuer.crt", "postgresql.key");
    bench.we_say("localhost ?sslmode=require", ENCRYPTED);
    fs::remove_file(bench.home.join(".postgresql/postgresql.crt")).unwrap();

    bench.keep_at_home("other.crt", "root.crt");
    bench.both_say("localhost ?sslmode=require", "UnknownIssuer");
    bench.keep_at_home("issuer.crt", "root.crt");
    bench.both_say("localhost ?sslmode=verify-full", ENCRYPTED);

    fs::write(
        bench.server.file("ca.cnf"),
        "[ca]\ndatabase = index\ndefault_md = sha256\ncrlnumber = number",
    )
    .unwrap();
    fs::write(bench.server.file("index"), "").unwrap();
    fs::write(bench.server.file("number"), "01").unwrap();
    let ca = "ca -config ca.cnf -name ca -cert issuer.crt -keyfile issuer.key";
    for (deed, expected) in [("-updatedb", ENCRYPTED), ("-revoke localhost.crt", "Revoked")] {
        bench.server.openssl(&format!("{ca} {deed}"));
        bench.server.openssl(&format!("{ca} -gencrl -crldays 2 -out issuer.crl"));
        bench.keep_at_home("issuer.crl", "root.crl");
        bench.both_say("localhost ?sslmode=require", expected);
    }
}

#[test]
fn a_server_may_be_its_own_authority_and_ask_for_the_clients_certificate() {
    let bench = Bench::new();
    bench.server.certify("localhost", None);
    bench.server.certify("tester", Some("issuer"));
    fs::write(bench.server.file("data/pg_hba.conf"), "hostssl all all 127.0.0.1/32 cert").unwrap();
    bench.server.offer_tls("localhost", "ssl_ca_file = '../issuer.crt'");

    let checked = "?sslmode=verify-full&sslrootcert=localhost.crt";
    bench.both_say(&format!("localhost {checked}"), "requires a valid client certificate");
    bench
        .both_say(&format!("localhost {checked}&sslcert=other.crt&sslkey=other.key"), "cannot use");
    let as_text = "PGSSLCERT=<tester.crt PGSSLKEY=<tester.key";
    bench.we_say(&format!("localhost ?sslmode=require {as_text}"), ENCRYPTED);
    bench.we_say(
        &format!("localhost ?sslmode=verify-ca PGSSLROOTCERT=<localhost.crt {as_text}"),
        ENCRYPTED,
    );
    bench.we_say(
        &format!("localhost {checked} PGSSLCERT=<other.crt PGSSLKEY=<tester.key"),
        "cannot use",
    );
    bench.keep_at_home("tester.crt", "postgresql.crt");
    bench.keep_at_home("tester.key", "postgresql.key");
    bench.both_say(&format!("localhost {checked}"), ENCRYPTED);
    bench.both_say(&format!("127.0.0.1 {checked}"), "not valid for name");
    bench
        .both_say("localhost ?sslmode=verify-ca&sslrootcert=other.crt", "invalid peer certificate");
    bench.both_say("localhost ?sslmode=allow", ENCRYPTED);
}

#[test]
fn a_checked_connection_takes_a_hashed_password_and_outlasts_a_restart() {
    let server = Postgres::start();
    let url = server.database().url();
    server.certify("localhost", None);
    server.offer_tls("localhost", "");
    let url =
        format!("{url}?sslmode=require&sslrootcert={}", server.file("localhost.crt").display());
    let shared = SharedRepository::connect(&url.parse().unwrap(), Connecting::default()).unwrap();
    let repository = shared.claim("org.shop").unwrap();
    let picture = vec![7; 3 << 20];
    server.stop();
    let digest = std::thread::scope(|scope| {
        let put = scope.spawn(|| repository.put_blob(&picture).unwrap());
        let refusal = SharedRepository::connect(shared.address(), Connecting::default());
        assert!(matches!(refusal, Err(Error::Unreachable { .. })), "{refusal:?}");
        server.resume();
        put.join().unwrap()
    });
    drop(shared);
    assert!(repository.blob(&digest).unwrap() == Some(picture));
}
