//! A flowsheet as a layout file declares it. Places are `[column, row]`, from the top left.

use serde::Deserialize;

use crate::input::yaml::{Document, FileError};

pub type Place = [u16; 2];

const LARGEST_SIZE: Place = [400, 200];
const MOST_PARTS: usize = 1000;

#[derive(Debug, Clone, Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Flowsheet {
    /// The `model` keys of the twins that it draws; empty for any twin.
    #[serde(default)]
    pub models: Vec<String>,
    /// The drawing stretches to fill more room than this.
    pub size: Place,
    #[serde(default)]
    pub vessels: Vec<Vessel>,
    #[serde(default)]
    pub pipes: Vec<Pipe>,
    #[serde(default)]
    pub fills: Vec<Fill>,
    #[serde(default)]
    pub labels: Vec<Label>,
    #[serde(default)]
    pub values: Vec<Value>,
}

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Vessel {
    pub from: Place,
    pub to: Place,
    #[serde(default)]
    pub title: String,
}

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Pipe {
    /// Corners, in the direction of flow.
    pub path: Vec<Place>,
    /// An arrow just before the end.
    #[serde(default)]
    pub arrow: bool,
    #[serde(default)]
    pub stroke: Stroke,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Stroke {
    #[default]
    Thin,
    Thick,
    Dashed,
}

/// A pattern, such as a bed of fuel, on the cells strictly between two corners.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Fill {
    pub from: Place,
    pub to: Place,
    pub with: char,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Align {
    #[default]
    Left,
    Centre,
    Right,
}

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Label {
    pub at: Place,
    pub text: String,
    #[serde(default)]
    pub align: Align,
}

/// A live value, with its unit and its marks.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Value {
    pub at: Place,
    pub signal: String,
    /// Words before the value.
    #[serde(default)]
    pub text: String,
    #[serde(default)]
    pub align: Align,
    /// Drawn on the pipe at `at`, with the value beside it.
    pub symbol: Option<Symbol>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Symbol {
    Valve,
    Pump,
    Fan,
    Motor,
}

impl Flowsheet {
    /// Checks the models and the geometry. `document` holds the drawing under `flowsheet`.
    pub fn check(&self, document: &Document) -> Result<(), FileError> {
        let error =
            |key: &[&str], reason: String| document.error(&[&["flowsheet"], key].concat(), reason);
        if (0..2).any(|axis| !(2..=LARGEST_SIZE[axis]).contains(&self.size[axis])) {
            return Err(error(
                &["size"],
                format!("must be from [2, 2] to {LARGEST_SIZE:?}"),
            ));
        }
        for model in &self.models {
            crate::plants::find(model).map_err(|reason| error(&["models"], reason))?;
        }
        let places = self.places();
        if places.len() > MOST_PARTS {
            return Err(error(
                &[],
                format!("more than the limit of {MOST_PARTS} places"),
            ));
        }
        let last = self.size.map(|cells| cells - 1);
        if let Some((list, index, place)) = places
            .iter()
            .find(|(.., at)| at[0] > last[0] || at[1] > last[1])
        {
            let reason =
                format!("{place:?} is outside the drawing, which runs from [0, 0] to {last:?}");
            return Err(error(&[list, &index.to_string()], reason));
        }
        for (index, pipe) in self.pipes.iter().enumerate() {
            let straight = |leg: &[Place]| (leg[0][0] == leg[1][0]) != (leg[0][1] == leg[1][1]);
            if pipe.path.len() < 2 || !pipe.path.windows(2).all(straight) {
                let reason =
                    "needs two corners or more, each in the row or the column of the one before";
                return Err(error(
                    &["pipes", &index.to_string(), "path"],
                    reason.to_owned(),
                ));
            }
        }
        let vessels = self
            .vessels
            .iter()
            .enumerate()
            .map(|(index, part)| ("vessels", index, part.from, part.to));
        let fills = self
            .fills
            .iter()
            .enumerate()
            .map(|(index, part)| ("fills", index, part.from, part.to));
        match vessels
            .chain(fills)
            .find(|(.., from, to)| to[0] <= from[0] || to[1] <= from[1])
        {
            Some((list, index, ..)) => Err(error(
                &[list, &index.to_string(), "to"],
                "must be right of and below `from`".to_owned(),
            )),
            None => Ok(()),
        }
    }

    /// Every place in the drawing, with the list and the item that it belongs to.
    fn places(&self) -> Vec<(&'static str, usize, Place)> {
        let lists: [(_, Vec<Vec<Place>>); 5] = [
            (
                "vessels",
                self.vessels
                    .iter()
                    .map(|part| vec![part.from, part.to])
                    .collect(),
            ),
            (
                "pipes",
                self.pipes.iter().map(|part| part.path.clone()).collect(),
            ),
            (
                "fills",
                self.fills
                    .iter()
                    .map(|part| vec![part.from, part.to])
                    .collect(),
            ),
            (
                "labels",
                self.labels.iter().map(|part| vec![part.at]).collect(),
            ),
            (
                "values",
                self.values.iter().map(|part| vec![part.at]).collect(),
            ),
        ];
        let mut places = Vec::new();
        for (list, parts) in lists {
            for (index, part) in parts.into_iter().enumerate() {
                places.extend(part.into_iter().map(|place| (list, index, place)));
            }
        }
        places
    }
}
