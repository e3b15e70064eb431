//! `twin calibrate`, on noisy closed-loop records of plants whose true parameters are known.

#[path = "../support/site.rs"]
mod site;
#[path = "../support/mod.rs"]
mod support;

mod guide;
mod record;
mod recovery;
mod reporting;
