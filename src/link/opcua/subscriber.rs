//! One OPC UA session, from discovery to its loss.
//!
//! The crate's own reconnection is off, as it can report success and then deliver nothing. A
//! healthy tag may stay constant, so life is judged by the server's clock, watched like a tag.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, Result, anyhow};
use opcua::client::transport::TcpConnector;
use opcua::client::{
    Client, ClientBuilder, DataChangeCallback, IdentityToken, Session, SessionEventLoop,
};
use opcua::crypto::{CertificateStore, SecurityPolicy};
use opcua::types::{
    DataValue, EndpointDescription, MessageSecurityMode, MonitoredItemCreateRequest, NodeId,
    StatusCode, TimestampsToReturn, UserTokenType, VariableId, Variant,
};
use tokio::time::{sleep, timeout};
use tokio_util::sync::CancellationToken;

use super::{OpcUaSource, Security, security};
use crate::control::reading::Quality;
use crate::link::live::{Heard, Loss, Mailbox, STALE_AFTER};
use crate::link::point::Address;

const STEP_TIMEOUT: Duration = Duration::from_secs(8);
const GOODBYE_TIMEOUT: Duration = Duration::from_millis(500);
const WATCH_PERIOD: Duration = Duration::from_millis(250);
/// Short, so that abandoned sessions do not use up a small server's allowance.
const SESSION_TIMEOUT_MS: u32 = 30_000;
/// A point's handle is its index plus one, since 0 asks the crate to choose.
const CLOCK_HANDLE: u32 = u32::MAX;

pub(in crate::link) struct Subscriber {
    source: OpcUaSource,
    identity: IdentityToken,
    pki: PathBuf,
    client: Client,
}

impl Subscriber {
    pub fn new(source: &OpcUaSource) -> Result<Self> {
        let identity = security::identity(source)?;
        let pki = security::pki_folder(source)?;
        if source.security != Security::None {
            security::ensure_own_certificate(&pki).with_context(|| {
                format!(
                    "cannot set up this client's certificate in {}",
                    pki.display()
                )
            })?;
        }
        let client = ClientBuilder::new()
            .application_name(security::APPLICATION_NAME)
            .application_uri(security::APPLICATION_URI)
            .product_uri(security::APPLICATION_URI)
            .session_name("Stoker shadow (read-only)")
            .pki_dir(&pki)
            .create_sample_keypair(false)
            .trust_server_certs(false)
            // The pinned fingerprint names the server more exactly than a host name would.
            .verify_server_certs(false)
            .session_retry_limit(0)
            .recreate_subscriptions(false)
            .session_timeout(SESSION_TIMEOUT_MS)
            .client()
            .map_err(|faults| anyhow!("cannot set up OPC UA: {}", faults.join("; ")))?;
        Ok(Self {
            source: source.clone(),
            identity,
            pki,
            client,
        })
    }

    /// Runs one session. Returns why it was lost, or nothing once told to stop.
    pub async fn listen(&mut self, mailbox: &Mailbox, stop: &CancellationToken) -> Option<Loss> {
        let (session, events) = match stop.run_until_cancelled(self.open()).await? {
            Ok(opened) => opened,
            Err(loss) => return Some(loss),
        };
        session.disable_reconnects();
        let work = async {
            let loss = stop
                .run_until_cancelled(self.follow(&session, mailbox))
                .await;
            let _ = timeout(GOODBYE_TIMEOUT, session.disconnect()).await;
            loss
        };
        let (mut work, mut events) = (Box::pin(work), Box::pin(events.run()));
        tokio::select! {
            loss = &mut work => loss,
            status = &mut events => (!stop.is_cancelled()).then(|| self.explain(status)),
        }
    }

    async fn open(&mut self) -> Result<(Arc<Session>, SessionEventLoop<TcpConnector>), Loss> {
        let url = self.source.url.as_str();
        let offered = self
            .step(self.client.get_server_endpoints_from_url(url))
            .await?;
        let endpoint = self
            .choose(&offered)
            .map_err(|error| Loss::Final(format!("{error:#}")))?;
        self.client
            .connect_to_endpoint_directly(endpoint, self.identity.clone())
            .map_err(|error| self.explain(error.status()))
    }

    /// The endpoint with exactly the security asked for; it never falls back to less.
    fn choose(&self, offered: &[EndpointDescription]) -> Result<EndpointDescription> {
        let wanted = match self.source.security {
            Security::None => (SecurityPolicy::None, MessageSecurityMode::None),
            Security::Basic256Sha256 => (
                SecurityPolicy::Basic256Sha256,
                MessageSecurityMode::SignAndEncrypt,
            ),
        };
        let security_of = |endpoint: &EndpointDescription| {
            let policy = SecurityPolicy::from_uri(endpoint.security_policy_uri.as_ref());
            (policy, endpoint.security_mode)
        };
        let words = |(policy, mode)| format!("{policy:?} with mode {mode:?}");
        let found = offered.iter().find(|e| security_of(e) == wanted);
        let mut endpoint = found.cloned().with_context(|| {
            let offers: Vec<_> = offered.iter().map(|e| words(security_of(e))).collect();
            format!(
                "the server does not offer {}; it offers {}",
                words(wanted),
                offers.join(", ")
            )
        })?;
        let (login, advice) = match self.source.user {
            Some(_) => (UserTokenType::UserName, "takes no user name here"),
            None => (UserTokenType::Anonymous, "needs a `user` and a password"),
        };
        (endpoint.find_policy(login)).with_context(|| format!("the server {advice}"))?;
        if self.source.security != Security::None {
            security::trust(&self.source, &self.pki, &endpoint.server_certificate)?;
        }
        // A server may advertise an address that only it can reach. Stay with the user's.
        endpoint.endpoint_url = self.source.url.as_str().into();
        Ok(endpoint)
    }

    async fn follow(&self, session: &Session, mailbox: &Mailbox) -> Loss {
        let connected = async { Ok(session.wait_for_connection().await) };
        let subscribed = match self.step(connected).await {
            Ok(_) => self.step(self.subscribe(session, mailbox)).await,
            Err(loss) => return loss,
        };
        let clock_is_watched = match subscribed {
            Ok(watched) => watched,
            Err(loss) => return loss,
        };
        while mailbox.silence().is_some_and(|quiet| quiet <= STALE_AFTER) {
            sleep(WATCH_PERIOD).await;
            if !clock_is_watched {
                let clock = read(session, VariableId::Server_ServerStatus_CurrentTime);
                if let Ok(Ok(_)) = timeout(STALE_AFTER, clock).await {
                    mailbox.post([]);
                }
            }
        }
        Loss::Passing("the source has gone silent".into())
    }

    /// Subscribes to every node. Returns whether the server lets its clock be watched too.
    async fn subscribe(
        &self,
        session: &Session,
        mailbox: &Mailbox,
    ) -> Result<bool, opcua::types::Error> {
        let period = Duration::from_secs_f64(self.source.period_s);
        let item = |node: NodeId, handle: u32| {
            let mut request = MonitoredItemCreateRequest::from(node);
            request.requested_parameters.client_handle = handle;
            request.requested_parameters.sampling_interval = self.source.period_s * 1000.0;
            request.requested_parameters.queue_size = 1;
            request.requested_parameters.discard_oldest = true;
            request
        };
        let namespaces = namespaces(session).await?;
        let clock = VariableId::Server_ServerStatus_CurrentTime.into();
        let (mut items, mut faults) = (vec![item(clock, CLOCK_HANDLE)], Vec::new());
        for (index, address) in mailbox.addresses() {
            if let Address::Node(node) = address {
                match node.resolve(&namespaces) {
                    Ok(id) => items.push(item(id, index as u32 + 1)),
                    Err(cause) => faults.push((index, Heard::bad(cause))),
                }
            }
        }
        let inbox = mailbox.clone();
        let callback = DataChangeCallback::new(move |value, item| {
            inbox.post(point_of(item.client_handle()).map(|index| (index, interpret(&value))));
        });
        let (lifetime, keep_alive) = (600, 10);
        let subscription = session
            .create_subscription(period, lifetime, keep_alive, 0, 0, true, callback)
            .await?;
        let created = session
            .create_monitored_items(subscription, TimestampsToReturn::Neither, items)
            .await?;
        let mut clock_is_watched = true;
        for item in created.iter().filter(|i| i.result.status_code.is_bad()) {
            match point_of(item.requested_parameters.client_handle) {
                Some(index) => faults.push((index, refused(item.result.status_code))),
                None => clock_is_watched = false,
            }
        }
        mailbox.post(faults);
        Ok(clock_is_watched)
    }

    async fn step<T>(
        &self,
        work: impl Future<Output = Result<T, opcua::types::Error>>,
    ) -> Result<T, Loss> {
        match timeout(STEP_TIMEOUT, work).await {
            Ok(result) => result.map_err(|error| self.explain(error.status())),
            Err(_) => Err(Loss::Passing("cannot connect: no answer".into())),
        }
    }

    fn explain(&self, status: StatusCode) -> Loss {
        match status {
            StatusCode::BadUserAccessDenied
            | StatusCode::BadIdentityTokenRejected
            | StatusCode::BadIdentityTokenInvalid => Loss::Final(match &self.source.user {
                Some(user) => {
                    format!("the server refused user {user}: wrong name or password ({status})")
                }
                None => format!("the server needs a `user` and a password ({status})"),
            }),
            StatusCode::BadSecurityChecksFailed
            | StatusCode::BadCertificateUntrusted
            | StatusCode::BadCertificateInvalid
            | StatusCode::BadCertificateTimeInvalid
            | StatusCode::BadCertificateUriInvalid
            | StatusCode::BadCertificateUseNotAllowed => Loss::Passing(format!(
                "the server refused the secure channel ({status}); it must trust this client's \
                 certificate, {}",
                CertificateStore::new(&self.pki)
                    .own_certificate_path()
                    .display()
            )),
            StatusCode::Good => Loss::Passing("the connection was closed".into()),
            _ => Loss::Passing(format!("cannot connect ({status})")),
        }
    }
}

fn point_of(handle: u32) -> Option<usize> {
    (handle != CLOCK_HANDLE).then(|| (handle as usize).wrapping_sub(1))
}

async fn read(session: &Session, id: VariableId) -> Result<Option<Variant>, opcua::types::Error> {
    let wanted = [NodeId::from(id).into()];
    let values = session
        .read(&wanted, TimestampsToReturn::Neither, 0.0)
        .await?;
    Ok(values.into_iter().next().and_then(|data| data.value))
}

async fn namespaces(session: &Session) -> Result<Vec<String>, opcua::types::Error> {
    let Some(Variant::Array(array)) = read(session, VariableId::Server_NamespaceArray).await?
    else {
        return Ok(Vec::new());
    };
    let uri = |value: &Variant| match value {
        Variant::String(text) => text.as_ref().replace(char::is_control, ""),
        _ => String::new(),
    };
    Ok(array.values.iter().map(uri).collect())
}

fn refused(status: StatusCode) -> Heard {
    Heard::bad(match status {
        StatusCode::BadNodeIdUnknown => "the server has no such node".to_owned(),
        _ => format!("the server says {status}"),
    })
}

/// Time stamps are ignored: a value counts from its arrival, whatever the server's clock says.
fn interpret(data: &DataValue) -> Heard {
    let status = data.status.unwrap_or(StatusCode::Good);
    if status.is_bad() {
        return refused(status);
    }
    let number = data.value.as_ref().and_then(|value| match value {
        Variant::Boolean(on) => Some(f64::from(u8::from(*on))),
        other => other.as_f64(),
    });
    match number {
        None => Heard::bad("the node does not hold a single number"),
        Some(value) if status.is_uncertain() => Heard {
            value: Some(value),
            quality: Quality::Uncertain,
            cause: refused(status).cause,
        },
        Some(value) => Heard::good(value),
    }
}
