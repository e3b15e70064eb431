//! A tuning value. One declaration serves the twin file, the `tune` command and the screen.

use crate::words::number_text;

pub struct Knob<'a> {
    /// `None` for a value of the whole scheme.
    pub loop_index: Option<usize>,
    pub key: &'static str,
    pub unit: &'static str,
    pub range: [f64; 2],
    pub about: &'static str,
    pub value: &'a mut f64,
}

impl Knob<'_> {
    /// Gives the value that it had.
    pub fn set(&mut self, value: f64) -> Result<f64, String> {
        let [min, max] = self.range;
        if !(min..=max).contains(&value) {
            let (value, min, max) = (number_text(value), number_text(min), number_text(max));
            return Err(format!(
                "{} = {value} is outside its range, {min} to {max}",
                self.key
            ));
        }
        Ok(std::mem::replace(self.value, value))
    }
}
