//! The still part of a flowsheet: vessels, pipes and labels, stretched to the room there is.

use std::collections::HashMap;

use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
use ratatui::text::Line;

use super::schema::{Align, Flowsheet, Place, Stroke};
use crate::ui::paint::{cells, muted, plain, put};
use crate::ui::theme::{MUTED, PLAIN};

const LARGEST_STRETCH: f64 = 2.0;
const UP: u8 = 1;
const RIGHT: u8 = 2;
const DOWN: u8 = 4;
const LEFT: u8 = 8;
/// Indexed by the sum of the directions that leave a cell.
const THIN: [char; 16] = [
    ' ', '│', '─', '└', '│', '│', '┌', '├', '─', '┘', '─', '┴', '┐', '┤', '┬', '┼',
];
const THICK: [char; 16] = [
    ' ', '║', '═', '╚', '║', '║', '╔', '╠', '═', '╝', '═', '╩', '╗', '╣', '╦', '╬',
];
const DASHED: [char; 16] = [
    ' ', '╎', '╌', '└', '╎', '╎', '┌', '├', '╌', '┘', '╌', '┴', '┐', '┤', '┬', '┼',
];

/// Maps the places of a drawing onto the screen.
pub struct Sheet {
    pub area: Rect,
    origin: Position,
    pub stretch: [f64; 2],
}

impl Sheet {
    /// `None` if the drawing does not fit.
    pub fn fitting(size: Place, area: Rect) -> Option<Self> {
        let room = [area.width, area.height];
        if room[0] < size[0] || room[1] < size[1] {
            return None;
        }
        let stretch = [0, 1].map(|axis| {
            (f64::from(room[axis] - 1) / f64::from(size[axis] - 1)).min(LARGEST_STRETCH)
        });
        // Rows stretch by whole steps only: uneven ones would part a value from its pipe.
        let stretch = [stretch[0], stretch[1].floor()];
        let margin = [0, 1]
            .map(|axis| (room[axis] - 1 - (f64::from(size[axis] - 1) * stretch[axis]) as u16) / 2);
        Some(Self {
            area,
            origin: Position::new(area.x + margin[0], area.y + margin[1]),
            stretch,
        })
    }

    pub fn at(&self, place: Place) -> Position {
        let [x, y] =
            [0, 1].map(|axis| (f64::from(place[axis]) * self.stretch[axis]).round() as u16);
        Position::new(self.origin.x + x, self.origin.y + y)
    }

    /// Writes a line, moved sideways if it would leave the sheet, and gives the cells that it took.
    pub fn write(&self, buffer: &mut Buffer, at: Position, align: Align, line: Line) -> Rect {
        let width = cells(line.width()).min(self.area.width);
        let start = match align {
            Align::Left => at.x,
            Align::Centre => at.x.saturating_sub(width / 2),
            Align::Right => (at.x + 1).saturating_sub(width),
        };
        let x = start.min(self.area.right() - width).max(self.area.x);
        let place = Rect::new(x, at.y, width, 1).intersection(self.area);
        put(buffer, place, 0, line);
        place
    }

    pub fn draw(&self, flowsheet: &Flowsheet, buffer: &mut Buffer) {
        for fill in &flowsheet.fills {
            let (from, to) = (self.at(fill.from), self.at(fill.to));
            for y in from.y + 1..to.y {
                let pattern = fill
                    .with
                    .to_string()
                    .repeat((to.x - from.x).saturating_sub(1).into());
                self.write(
                    buffer,
                    Position::new(from.x + 1, y),
                    Align::Left,
                    muted(pattern).into(),
                );
            }
        }
        self.draw_lines(flowsheet, buffer);
        for vessel in &flowsheet.vessels {
            let corner = self.at(vessel.from);
            self.write(
                buffer,
                Position {
                    x: corner.x + 1,
                    ..corner
                },
                Align::Left,
                plain(&vessel.title).into(),
            );
        }
        for label in &flowsheet.labels {
            self.write(
                buffer,
                self.at(label.at),
                label.align,
                muted(&label.text).into(),
            );
        }
    }

    fn draw_lines(&self, flowsheet: &Flowsheet, buffer: &mut Buffer) {
        let mut joints = HashMap::new();
        for vessel in &flowsheet.vessels {
            let (from, to) = (vessel.from, vessel.to);
            self.lay(
                &mut joints,
                &[from, [to[0], from[1]], to, [from[0], to[1]], from],
                Stroke::Thin,
            );
        }
        let mut arrows = Vec::new();
        for pipe in &flowsheet.pipes {
            let last_step = self.lay(&mut joints, &pipe.path, pipe.stroke);
            arrows.extend(last_step.filter(|_| pipe.arrow));
        }
        let mut set = |at: Position, mark: char, style| {
            if let Some(cell) = buffer.cell_mut(at).filter(|_| self.area.contains(at)) {
                cell.reset();
                cell.set_char(mark).set_style(style);
            }
        };
        for (at, (directions, stroke)) in &joints {
            let marks = match stroke {
                Stroke::Thin => THIN,
                Stroke::Thick => THICK,
                Stroke::Dashed => DASHED,
            };
            set(*at, marks[usize::from(*directions)], MUTED);
        }
        for (before, end, direction) in arrows {
            let open_end = joints
                .get(&end)
                .is_some_and(|(directions, _)| directions.count_ones() == 1);
            let mark = ['▲', '▶', '▼', '◀'][direction.trailing_zeros() as usize];
            set(
                if open_end { end } else { before },
                mark,
                PLAIN.patch(MUTED),
            );
        }
    }

    /// Adds a path to the joints, and gives its last step. A cell keeps the stroke that came first.
    fn lay(
        &self,
        joints: &mut HashMap<Position, (u8, Stroke)>,
        path: &[Place],
        stroke: Stroke,
    ) -> Option<(Position, Position, u8)> {
        let mut last_step = None;
        for leg in path.windows(2) {
            let (mut at, end) = (self.at(leg[0]), self.at(leg[1]));
            while at != end {
                let (next, onward, back) = match at {
                    Position { x, y } if x < end.x => (Position::new(x + 1, y), RIGHT, LEFT),
                    Position { x, y } if x > end.x => (Position::new(x - 1, y), LEFT, RIGHT),
                    Position { x, y } if y < end.y => (Position::new(x, y + 1), DOWN, UP),
                    Position { x, y } => (Position::new(x, y - 1), UP, DOWN),
                };
                joints.entry(at).or_insert((0, stroke)).0 |= onward;
                joints.entry(next).or_insert((0, stroke)).0 |= back;
                last_step = Some((at, next, onward));
                at = next;
            }
        }
        last_step
    }
}
