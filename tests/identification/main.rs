//! `stoker twin identify`.

mod known;
