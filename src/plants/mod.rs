//! The plants: one folder each, with its physics and each of its schemes.

pub mod biomass;
mod contract;
pub mod district_heating;
pub mod fluidized_bed;
pub mod general;
pub mod grate_bed;
pub mod grate_steam;
pub mod linear;
mod parameters;

pub use contract::{
    Inputs, Insight, Model, OperatingPoint, Pending, Plant, Ports, Readiness, RegionMap,
    RegionState, Scheme, Sensed, Settled, SoftSensor,
};
pub(crate) use parameters::parameters;

use crate::words::unknown;

/// The registry: the value of `model:` in a twin file, and the plant that it means.
const PLANTS: &[(&str, &dyn Plant)] = &[
    ("biomass", &biomass::Biomass),
    ("district-heating", &district_heating::DistrictHeating),
    ("fluidized-bed", &fluidized_bed::FluidizedBed),
    ("grate-bed", &grate_bed::GrateBed),
    ("grate-steam", &grate_steam::GrateSteam),
    ("linear", &linear::Linear),
];

pub fn find(kind: &str) -> Result<&'static dyn Plant, String> {
    let found = PLANTS.iter().find(|(name, _)| *name == kind);
    found
        .map(|(_, plant)| *plant)
        .ok_or_else(|| unknown("model", kind, PLANTS.iter().map(|(name, _)| name)))
}
