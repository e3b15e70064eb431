//! Schemes that work on any plant that can give its [`Linearisation`].

mod linearisation;
mod lqi;
mod mpc;
mod mpc_insight;
mod single_loops;

use indexmap::IndexMap;

pub use linearisation::Linearisation;
pub use lqi::LqiScheme;
pub use mpc::MpcScheme;
pub use single_loops::SingleLoops;

use crate::input::yaml::FileError;
use crate::plants::Scheme;
use crate::twin::Twin;
use crate::words::unknown;

/// Builds `legacy` as one PID block a loop, `lqi` or `mpc`, by the scheme's name.
pub fn scheme(twin: &Twin, index: usize) -> Result<Box<dyn Scheme>, FileError> {
    Ok(match twin.schemes[index].name.as_str() {
        "legacy" => Box::new(SingleLoops::new(twin)?),
        "lqi" => Box::new(LqiScheme::new(twin)?),
        "mpc" => Box::new(MpcScheme::new(twin)?),
        other => {
            return Err(twin.error(
                &["schemes", other],
                unknown("scheme", other, ["legacy", "lqi", "mpc"]),
            ));
        }
    })
}

/// Turns the keys of a section of a scheme's settings into indices.
fn indexed<T>(
    twin: &Twin,
    [scheme, section]: [&str; 2],
    entries: IndexMap<String, T>,
    find: impl Fn(&Twin, &str) -> Result<usize, String>,
    check: impl Fn(usize, &T) -> Result<(), String>,
) -> Result<Vec<(usize, T)>, FileError> {
    let entries = entries.into_iter().map(|(name, entry)| {
        let index = find(twin, &name).and_then(|index| check(index, &entry).map(|()| index));
        let index = index.map_err(|reason| {
            twin.error(&["schemes", scheme, "settings", section, &name], reason)
        })?;
        Ok((index, entry))
    });
    entries.collect()
}
