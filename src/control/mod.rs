//! Controllers and estimators that know no plant.
