//! Which servers are believed, by the rules of `psql`.

use std::path::PathBuf;
use std::sync::Arc;
use std::{fmt, fs};

use rustls::client::danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier};
use rustls::client::{WebPkiServerVerifier, verify_server_name};
use rustls::crypto::CryptoProvider;
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivateKeyDer, ServerName, UnixTime};
use rustls::server::ParsedCertificate;
use rustls::sign::CertifiedKey;
use rustls::{
    CertificateError, ClientConfig, DigitallySignedStruct, RootCertStore, SignatureScheme,
};
use sqlx::postgres::PgSslMode;

use crate::Error;

/// The value of `sslrootcert` that names no file.
const SYSTEM: &str = "system";
const BAD_MODE: &str = "or PGSSLMODE has a wrong sslmode; it is one of disable, allow, prefer, \
    require, verify-ca and verify-full";
const WEAK_MODE: &str = "has sslrootcert=system, which needs sslmode=verify-full: anyone can get \
    a certificate from a public authority";
const NO_ROOTS: &str = "has sslmode=verify-ca, which needs the authority's certificate: name it \
    with sslrootcert=FILE, or put it in ~/.postgresql/root.crt";

/// What a URL, the environment and `~/.postgresql` ask of TLS.
#[derive(Clone)]
pub(super) struct Tls {
    pub mode: PgSslMode,
    /// A client's certificate and key.
    pub identity: Option<(Pem, Pem)>,
    roots: Option<Pem>,
    revocations: Option<Pem>,
}

/// A file, or its content: CI keeps secrets in variables. Only a file is ever named in a message.
#[derive(Clone, PartialEq)]
pub(super) enum Pem {
    File(PathBuf),
    Text(String),
}

impl From<String> for Pem {
    fn from(setting: String) -> Self {
        if setting.contains("-----BEGIN") {
            Self::Text(setting)
        } else {
            Self::File(setting.into())
        }
    }
}

impl fmt::Display for Pem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::File(path) => path.display().fmt(f),
            Self::Text(_) => f.write_str("that was given as text"),
        }
    }
}

impl Tls {
    /// `setting` gives a parameter of the URL, or else its variable.
    pub fn new(setting: impl Fn(&str) -> Option<String>) -> Result<Self, Error> {
        let file = |parameter, name| {
            let usual = || Some(std::env::home_dir()?.join(".postgresql").join(name));
            setting(parameter)
                .map(Pem::from)
                .or_else(|| usual().filter(|it| it.exists()).map(Pem::File))
        };
        let roots = file("sslrootcert", "root.crt");
        let is_public = roots == Some(Pem::File(SYSTEM.into()));
        let mode = match setting("sslmode") {
            Some(mode) => mode.parse().map_err(|_| Error::Address(BAD_MODE))?,
            None if is_public => PgSslMode::VerifyFull,
            None => PgSslMode::Prefer,
        };
        let mode = match mode {
            PgSslMode::VerifyFull => mode,
            _ if is_public => return Err(Error::Address(WEAK_MODE)),
            PgSslMode::VerifyCa if roots.is_none() => return Err(Error::Address(NO_ROOTS)),
            PgSslMode::Require if roots.is_some() => PgSslMode::VerifyCa,
            // The driver would not try TLS with a server that insists on it.
            PgSslMode::Allow => PgSslMode::Prefer,
            _ => mode,
        };
        let identity = file("sslcert", "postgresql.crt").zip(file("sslkey", "postgresql.key"));
        // A pair that nobody named may be another database's.
        let is_named = setting("sslcert").or(setting("sslkey")).is_some();
        let identity = identity.filter(|it| is_named || is_usable(it));
        Ok(Self { mode, identity, roots, revocations: file("sslcrl", "root.crl") })
    }

    /// `None` if no authority of the user's choice is to be checked. An error is a sentence.
    pub fn client(&self) -> Result<Option<ClientConfig>, String> {
        let (Some(roots), PgSslMode::VerifyCa | PgSslMode::VerifyFull) = (&self.roots, self.mode)
        else {
            return Ok(None);
        };
        let listed = match *roots == Pem::File(SYSTEM.into()) {
            true => rustls_native_certs::load_native_certs().certs,
            false => read("root certificate", roots)?,
        };
        let mut store = RootCertStore::empty();
        store.add_parsable_certificates(listed.iter().cloned());
        let revocations = self.revocations.as_ref().map(|it| read("revocation list", it));
        let provider = provider();
        let usual = WebPkiServerVerifier::builder_with_provider(Arc::new(store), provider.clone())
            .with_crls(revocations.transpose()?.unwrap_or_default())
            .enforce_revocation_expiration()
            .build()
            .map_err(|error| format!("cannot check certificates by {roots}: {error}"))?;
        let checks_name = matches!(self.mode, PgSslMode::VerifyFull);
        let config = ClientConfig::builder_with_provider(provider)
            .with_safe_default_protocol_versions()
            .expect("ring has the default versions")
            .dangerous()
            .with_custom_certificate_verifier(Arc::new(Verifier { usual, listed, checks_name }));
        let Some((certificate, key)) = &self.identity else {
            return Ok(Some(config.with_no_client_auth()));
        };
        let secret = read::<PrivateKeyDer>("client key", key)?.remove(0);
        (config.with_client_auth_cert(read("client certificate", certificate)?, secret))
            .map(Some)
            .map_err(|error| format!("cannot use the client key {key}: {error}"))
    }
}

fn is_usable((certificate, key): &(Pem, Pem)) -> bool {
    let (Ok(chain), Ok(mut keys)) = (read("certificate", certificate), read("key", key)) else {
        return false;
    };
    CertifiedKey::from_der(chain, keys.remove(0), &provider()).is_ok()
}

#[allow(deprecated, reason = "ring lacks post-quantum secrecy, as it does in the driver")]
fn provider() -> Arc<CryptoProvider> {
    Arc::new(rustls::crypto::ring::default_provider())
}

/// At least one.
fn read<T: PemObject>(what: &str, pem: &Pem) -> Result<Vec<T>, String> {
    let bytes = match pem {
        Pem::File(path) => {
            fs::read(path).map_err(|error| format!("cannot read the {what} {pem}: {error}"))?
        }
        Pem::Text(text) => text.clone().into_bytes(),
    };
    // A parser's complaint may quote a key.
    let found = T::pem_slice_iter(&bytes).collect::<Result<Vec<_>, _>>().unwrap_or_default();
    if found.is_empty() { Err(format!("the file {pem} holds no {what} in PEM")) } else { Ok(found) }
}

#[derive(Debug)]
struct Verifier {
    usual: Arc<WebPkiServerVerifier>,
    listed: Vec<CertificateDer<'static>>,
    checks_name: bool,
}

impl ServerCertVerifier for Verifier {
    fn verify_server_cert(
        &self,
        certificate: &CertificateDer<'_>,
        intermediates: &[CertificateDer<'_>],
        name: &ServerName<'_>,
        ocsp: &[u8],
        now: UnixTime,
    ) -> Result<ServerCertVerified, rustls::Error> {
        use CertificateError::{NotValidForName, NotValidForNameContext, Other};
        // The usual checks come in this order: dates, kind, issuers, name.
        match self.usual.verify_server_cert(certificate, intermediates, name, ocsp, now) {
            Ok(_) => {}
            Err(rustls::Error::InvalidCertificate(
                NotValidForName | NotValidForNameContext { .. },
            )) => {}
            // A server that is its own authority, as `openssl req -x509` makes it.
            Err(rustls::Error::InvalidCertificate(Other(reason)))
                if matches!(reason.0.downcast_ref(), Some(webpki::Error::CaUsedAsEndEntity))
                    && self.listed.contains(certificate) => {}
            refusal => return refusal,
        }
        if self.checks_name {
            verify_server_name(&ParsedCertificate::try_from(certificate)?, name)?;
        }
        Ok(ServerCertVerified::assertion())
    }

    fn verify_tls12_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, rustls::Error> {
        self.usual.verify_tls12_signature(message, certificate, signature)
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, rustls::Error> {
        self.usual.verify_tls13_signature(message, certificate, signature)
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        self.usual.supported_verify_schemes()
    }
}
