//! Node ids, with the namespace by index or by URI.

use std::fmt;

use opcua::types::NodeId;
use serde::Deserialize;

#[derive(Clone, Debug, Deserialize)]
#[serde(try_from = "String")]
pub struct Node {
    text: String,
    namespace_uri: Option<String>,
    id: NodeId,
}

impl Node {
    /// The id on a server with these namespaces. An index may change when the server restarts.
    pub(super) fn resolve(&self, namespaces: &[String]) -> Result<NodeId, String> {
        let Some(uri) = &self.namespace_uri else {
            return Ok(self.id.clone());
        };
        let index = namespaces.iter().position(|known| known == uri);
        let namespace = index.and_then(|at| u16::try_from(at).ok()).ok_or_else(|| {
            format!(
                "the server has no namespace {uri}; it has {}",
                namespaces.join(", ")
            )
        })?;
        Ok(NodeId {
            namespace,
            ..self.id.clone()
        })
    }
}

impl TryFrom<String> for Node {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        let by_uri = text.strip_prefix("nsu=").and_then(|t| t.split_once(';'));
        let (namespace_uri, rest) = match by_uri {
            // A semicolon inside the URI is written in percent form.
            Some((uri, rest)) => (Some(uri.replace("%3B", ";").replace("%25", "%")), rest),
            None => (None, text.as_str()),
        };
        match rest.parse() {
            Ok(id) if by_uri.is_none() || !rest.starts_with("ns=") => Ok(Self {
                text,
                namespace_uri,
                id,
            }),
            _ => Err(format!(
                "\"{text}\" is not a node id; write one like \"ns=2;s=Line1.Steam\", \
                 \"ns=2;i=1001\" or \"nsu=urn:plant;s=Line1.Steam\""
            )),
        }
    }
}

impl fmt::Display for Node {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}
