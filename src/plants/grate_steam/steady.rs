//! The steady state that a run starts from.

use super::physics::{GrateSteamModel, Parameters, at_rest, measurements};
use super::{GRATE, NOMINAL, O2, PRIMARY_AIR, RAM, SECONDARY_AIR, STEAM};
use crate::input::yaml::FileError;
use crate::math::solve::bisect;
use crate::plants::{Inputs, OperatingPoint};
use crate::twin::{LEGACY, Twin};

/// Beyond this, in percent, both airs are at their limits.
const WIDEST_TRIM: f64 = 200.0;

/// Finds the commands that give the steam setpoint.
///
/// The advanced schemes trim both airs until O2 is at its setpoint. Legacy has only proportional
/// action on O2, so away from the nominal load it starts with the offset that it would settle on.
pub fn settle(
    twin: &Twin,
    point: &OperatingPoint,
    under_legacy: bool,
) -> Result<(GrateSteamModel, [f64; 4]), FileError> {
    let parameters = Parameters::read(twin)?;
    let calm = vec![0.0; twin.random.len()];
    let rest = |commands: &[f64; 4]| {
        at_rest(
            &parameters,
            Inputs {
                actuators: commands,
                disturbances: &point.disturbances,
                random: &calm,
            },
        )
    };
    let o2_error = |commands: &[f64; 4]| point.setpoints[O2] - measurements(&rest(commands))[O2];
    let tuned = |key: &str| {
        twin.schemes[LEGACY]
            .tuning
            .get("o2")
            .and_then(|keys| keys.get(key))
            .copied()
            .unwrap_or(0.0)
    };
    let (gain, grate_gain, integrates) = (tuned("kp"), tuned("grate_kp"), tuned("ti") > 0.0);

    let limited = |commands: [f64; 4]| -> [f64; 4] {
        std::array::from_fn(|index| {
            commands[index].clamp(
                twin.actuators[index].range[0],
                twin.actuators[index].range[1],
            )
        })
    };
    let with_ram = |ram: f64| {
        let trimmed = |trim: f64| {
            let mut commands = [ram, NOMINAL, NOMINAL, NOMINAL];
            commands[SECONDARY_AIR] += trim;
            commands[PRIMARY_AIR] += if under_legacy { 0.0 } else { trim };
            limited(commands)
        };
        let wanted = |trim: f64| match under_legacy && !integrates {
            true => gain * o2_error(&trimmed(trim)) - trim,
            false => o2_error(&trimmed(trim)),
        };
        let trim = bisect(-WIDEST_TRIM, WIDEST_TRIM, wanted)
            .unwrap_or_else(|| WIDEST_TRIM.copysign(wanted(0.0)));
        let mut commands = trimmed(trim);
        if under_legacy {
            commands[GRATE] -= grate_gain * o2_error(&commands);
        }
        limited(commands)
    };

    let [slowest, fastest] = twin.actuators[RAM].range;
    let ram = bisect(slowest, fastest, |ram| {
        measurements(&rest(&with_ram(ram)))[STEAM] - point.setpoints[STEAM]
    });
    let refuse = |reason: &str| twin.error(&["loops", "steam", "setpoint"], reason);
    let commands = with_ram(ram.ok_or_else(|| {
        refuse("no ram speed within its range gives this much steam from this waste")
    })?);
    let state = rest(&commands);
    if !state.iter().all(|value| value.is_finite() && *value >= 0.0) {
        return Err(refuse("the fans cannot supply the air for this much steam"));
    }
    Ok((GrateSteamModel { parameters, state }, commands))
}
