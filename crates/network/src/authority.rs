//! The certificate authority of one run. Its key never leaves this process's memory.

use std::sync::Arc;

use quick_cache::sync::Cache;
use rcgen::{
    BasicConstraints, CertificateParams, CertifiedIssuer, DnType, ExtendedKeyUsagePurpose, IsCa,
    KeyPair, KeyUsagePurpose,
};
use rustls::ServerConfig;
use rustls::crypto::CryptoProvider;
use rustls::crypto::ring::kx_group::{SECP256R1, X25519};
use rustls::pki_types::{CertificateDer, PrivatePkcs8KeyDer};

const KEPT_HOSTS: usize = 256;

pub(crate) struct Authority {
    issuer: CertifiedIssuer<'static, KeyPair>,
    by_host: Cache<String, Arc<ServerConfig>>,
}

impl Authority {
    pub fn new() -> Result<Self, rcgen::Error> {
        let mut params = CertificateParams::default();
        params.distinguished_name.push(DnType::CommonName, "DroidLink, for one run");
        params.is_ca = IsCa::Ca(BasicConstraints::Constrained(0));
        params.key_usages = vec![KeyUsagePurpose::KeyCertSign];
        let issuer = CertifiedIssuer::self_signed(params, KeyPair::generate()?)?;
        Ok(Self { issuer, by_host: Cache::new(KEPT_HOSTS) })
    }

    pub fn certificate(&self) -> CertificateDer<'static> {
        self.issuer.der().clone()
    }

    /// How to be `host` to the app.
    pub fn impersonate(&self, host: &str) -> Option<Arc<ServerConfig>> {
        self.by_host.get_or_insert_with(host, || self.issue(host).ok_or(())).ok()
    }

    fn issue(&self, host: &str) -> Option<Arc<ServerConfig>> {
        let mut params = CertificateParams::new([host.to_owned()]).ok()?;
        params.distinguished_name.push(DnType::CommonName, host);
        params.extended_key_usages = vec![ExtendedKeyUsagePurpose::ServerAuth];
        let key = KeyPair::generate().ok()?;
        let chain = vec![params.signed_by(&key, &self.issuer).ok()?.into(), self.certificate()];
        // Clients send a key for one of these at once. Asking for another costs every connection.
        let usual = Arc::unwrap_or_clone(crate::trust::provider());
        let provider = CryptoProvider { kx_groups: vec![X25519, SECP256R1], ..usual };
        let mut config = ServerConfig::builder_with_provider(provider.into())
            .with_safe_default_protocol_versions()
            .ok()?
            .with_no_client_auth()
            .with_single_cert(chain, PrivatePkcs8KeyDer::from(key.serialize_der()).into())
            .ok()?;
        config.alpn_protocols = vec![b"http/1.1".to_vec()];
        // A ticket would follow the request, and the simulator would take it for the answer.
        config.send_tls13_tickets = 0;
        Some(Arc::new(config))
    }
}
