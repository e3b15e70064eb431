//! Declares a model's parameters once, as a struct with the names that the twin file uses.

/// Makes a struct of `f64` fields with `NAMES` and `read(&Twin)`. Units are in the twin file.
macro_rules! parameters {
    ($(#[$about:meta])* pub struct $name:ident { $($field:ident),* $(,)? }) => {
        $(#[$about])*
        #[derive(Debug, Clone, Copy, serde::Serialize, serde::Deserialize)]
        pub struct $name {
            $(pub $field: f64),*
        }

        impl $name {
            pub const NAMES: &[&str] = &[$(stringify!($field)),*];

            pub fn read(twin: &$crate::twin::Twin) -> Result<Self, $crate::input::yaml::FileError> {
                Ok(Self { $($field: twin.parameter(stringify!($field))?),* })
            }
        }
    };
}

pub(crate) use parameters;
