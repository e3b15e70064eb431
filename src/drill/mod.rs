//! Training drills: their files, the exercise as it is played, its score and its debrief.

mod attempt;
pub mod board;
mod cue;
pub mod debrief;
mod exercise;
mod file;
pub mod html;
pub mod library;
mod load;
mod meter;
mod objective;
pub mod results;
mod session;
mod solution;
mod svg;
mod timeline;

pub use attempt::Hand;
pub use exercise::{Conduct, Exercise};
pub use file::{Difficulty, DrillFile};
pub use load::Drill;
pub use objective::Mark;
pub use session::DrillSession;
pub use timeline::{Moment, Source};
