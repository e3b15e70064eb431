//! Who this client is, and which server it believes.

use std::fs::{self, DirBuilder, File, Permissions};
use std::io::Read;
use std::os::unix::fs::{DirBuilderExt, PermissionsExt};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, ensure};
use opcua::client::IdentityToken;
use opcua::crypto::{CertificateStore, X509, X509Data};
use opcua::types::{ByteString, DateTime};
use sha2::{Digest, Sha256};

use super::OpcUaSource;

pub(super) const APPLICATION_NAME: &str = "Stoker";
pub(super) const APPLICATION_URI: &str = "urn:stoker:shadow";
const MAX_PASSWORD_BYTES: u64 = 4096;
const CERTIFICATE_DAYS: u32 = 5 * 365;

pub(super) fn identity(source: &OpcUaSource) -> Result<IdentityToken> {
    let Some(user) = &source.user else {
        return Ok(IdentityToken::Anonymous);
    };
    let password = match (&source.password_env, &source.password_file) {
        // The name is left out of the message: people paste the password itself there.
        (Some(name), _) => std::env::var(name).ok().context(
            "the environment variable that `password_env` names is not set, or is not UTF-8",
        )?,
        (None, Some(path)) => read_password(path)
            .with_context(|| format!("cannot read the password file {}", path.display()))?,
        (None, None) => String::new(),
    };
    Ok(IdentityToken::new_user_name(user, password))
}

fn read_password(path: &Path) -> Result<String> {
    let mut text = String::new();
    let size = File::open(path)?
        .take(MAX_PASSWORD_BYTES + 1)
        .read_to_string(&mut text)?;
    ensure!(
        size as u64 <= MAX_PASSWORD_BYTES,
        "it is longer than {MAX_PASSWORD_BYTES} bytes"
    );
    let first_line = text.trim_start_matches('\u{feff}').lines().next();
    Ok(first_line.context("it is empty")?.to_owned())
}

pub(super) fn pki_folder(source: &OpcUaSource) -> Result<PathBuf> {
    let in_state_folder = || {
        let state = dirs::state_dir().or_else(dirs::data_local_dir)?;
        Some(state.join("stoker").join("pki"))
    };
    (source.pki.clone().or_else(in_state_folder))
        .context("there is no home folder for this client's certificate; name a folder with `pki`")
}

/// Makes this client's certificate and key if it has none. Only the user can read the key.
pub(super) fn ensure_own_certificate(pki: &Path) -> Result<()> {
    let store = CertificateStore::new(pki);
    let key = store.own_private_key_path();
    if !key.exists() {
        // The crate writes the key for all to read, so its folder is closed first.
        let folder = key.parent().unwrap_or(pki);
        fs::create_dir_all(pki)?;
        DirBuilder::new()
            .recursive(true)
            .mode(0o700)
            .create(folder)?;
        let request = X509Data {
            key_size: 2048,
            common_name: APPLICATION_NAME.into(),
            organization: APPLICATION_NAME.into(),
            organizational_unit: "Shadow mode".into(),
            country: String::new(),
            state: String::new(),
            alt_host_names: X509Data::alt_host_names(APPLICATION_URI, None, false, true, false),
            certificate_duration_days: CERTIFICATE_DAYS,
        };
        store
            .create_and_store_application_instance_cert(&request, true)
            .map_err(|reason| anyhow!(reason))?;
    }
    if fs::metadata(&key)?.permissions().mode() & 0o077 != 0 {
        fs::set_permissions(&key, Permissions::from_mode(0o600))?;
    }
    store.read_own_pkey().map_err(|reason| anyhow!(reason))?;
    store.read_own_cert().map_err(|reason| anyhow!(reason))?;
    Ok(())
}

/// Lower-case digits alone, from any of the usual ways to write a SHA-256 fingerprint.
pub(super) fn normal_fingerprint(text: &str) -> Option<String> {
    let text = text.to_ascii_lowercase();
    let digits = text.trim_start_matches("sha256:").replace([':', ' '], "");
    (digits.len() == 64 && digits.bytes().all(|b| b.is_ascii_hexdigit())).then_some(digits)
}

/// Accepts the server's certificate only if the link file pins it and it is in date.
pub(super) fn trust(source: &OpcUaSource, pki: &Path, offered: &ByteString) -> Result<()> {
    let certificate = X509::from_byte_string(offered)
        .ok()
        .context("the server's certificate cannot be read")?;
    let der = certificate.as_byte_string();
    let digest = Sha256::digest(der.as_ref());
    let fingerprint: String = digest.iter().map(|byte| format!("{byte:02x}")).collect();
    let pinned = source.trust.as_deref().and_then(normal_fingerprint);
    ensure!(
        pinned.as_ref() == Some(&fingerprint),
        "the server's certificate ({}) {}. Compare its SHA-256 fingerprint with the one on the \
         server itself, and only if they agree put this under `opcua` in the link file: \
         trust: \"sha256:{fingerprint}\"",
        certificate.subject_name().escape_debug(),
        match pinned {
            Some(_) => "is NOT the one that the link file trusts",
            None => "is not trusted yet",
        }
    );
    ensure!(
        certificate
            .is_time_valid(&DateTime::now().as_chrono())
            .is_ok(),
        "the server's certificate has expired or is not valid yet; check both clocks"
    );
    let folder = CertificateStore::new(pki).trusted_certs_dir();
    let path = folder.join(CertificateStore::cert_file_name(&certificate));
    if fs::read(&path).ok().as_deref() != Some(der.as_ref()) {
        fs::write(&path, der.as_ref())
            .with_context(|| format!("cannot write {}", path.display()))?;
    }
    Ok(())
}
