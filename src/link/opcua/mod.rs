//! OPC UA: one subscription, over a fresh session after every loss.

pub mod node;
mod security;
mod subscriber;

use std::path::PathBuf;

use anyhow::{Result, bail, ensure};
use opcua::core::comms::url::hostname_port_from_url;
use serde::Deserialize;
use serde::de::IgnoredAny;

pub(super) use self::subscriber::Subscriber;
use super::live::{check_period, default_period_s};

const DEFAULT_PORT: u16 = 4840;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Security {
    #[serde(alias = "None")]
    None,
    /// Signed and encrypted.
    #[serde(alias = "Basic256Sha256")]
    Basic256Sha256,
}

/// It says where the password is and never holds it, so it is safe to print.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct OpcUaSource {
    pub url: String,
    pub security: Security,
    /// The SHA-256 fingerprint of the one server certificate to accept.
    pub trust: Option<String>,
    /// The folder of this client's own certificate and key.
    pub pki: Option<PathBuf>,
    pub user: Option<String>,
    pub password_env: Option<String>,
    pub password_file: Option<PathBuf>,
    #[serde(default)]
    pub allow_unencrypted_password: bool,
    #[serde(default = "default_period_s")]
    pub period_s: f64,
    /// Known only so that it can be refused with advice, unread.
    password: Option<IgnoredAny>,
}

impl OpcUaSource {
    pub(super) fn check(&self) -> Result<()> {
        // Neither message may repeat the value, which could be a secret.
        let authority = self.url.split('/').nth(2).unwrap_or(&self.url);
        ensure!(
            self.password.is_none() && !authority.contains('@'),
            "a password does not belong in a link file or its `url`; give `user` with \
             `password_env` or `password_file`"
        );
        ensure!(
            self.url.starts_with("opc.tcp://")
                && hostname_port_from_url(&self.url, DEFAULT_PORT).is_ok(),
            "`url` must look like \"opc.tcp://HOST:4840/\""
        );
        self.check_user()?;
        if let Some(trust) = &self.trust {
            ensure!(
                self.security != Security::None,
                "`trust` has no effect with `security: none`; use `security: basic256sha256`"
            );
            ensure!(
                security::normal_fingerprint(trust).is_some(),
                "`trust` must be a SHA-256 fingerprint of 64 hexadecimal digits; \
                 `stoker twin check` prints the server's"
            );
        }
        check_period(self.period_s)
    }

    fn check_user(&self) -> Result<()> {
        match (&self.user, &self.password_env, &self.password_file) {
            (None, None, None) => return Ok(()),
            (None, ..) => bail!("a password needs a `user`"),
            (Some(_), Some(_), None) | (Some(_), None, Some(_)) => {}
            (Some(_), ..) => bail!("`user` needs one of `password_env` and `password_file`"),
        }
        ensure!(
            self.security != Security::None || self.allow_unencrypted_password,
            "with `security: none` the password could be read on the network; use \
             `security: basic256sha256`, or add `allow_unencrypted_password: true`"
        );
        Ok(())
    }
}
