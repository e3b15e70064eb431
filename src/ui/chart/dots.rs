//! A grid of braille dots, two across and four down in each cell.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Style;

use super::axis::DOTS_PER_ROW;
use crate::ui::ascii::BRAILLE_BLANK;

const BITS: [[u8; 4]; 2] = [[0x01, 0x02, 0x04, 0x40], [0x08, 0x10, 0x20, 0x80]];

pub struct Dots {
    area: Rect,
    cells: Vec<u8>,
}

impl Dots {
    pub fn new(area: Rect) -> Self {
        Self {
            area,
            cells: vec![0; area.area() as usize],
        }
    }

    /// Sets the dots of column `x` from one height to another.
    pub fn upright(&mut self, x: i32, from_y: i32, to_y: i32) {
        if !(0..i32::from(self.area.width) * 2).contains(&x) {
            return;
        }
        let last = i32::from(self.area.height) * DOTS_PER_ROW - 1;
        for y in from_y.min(to_y).max(0)..=from_y.max(to_y).min(last) {
            let cell = y / DOTS_PER_ROW * i32::from(self.area.width) + x / 2;
            self.cells[cell as usize] |= BITS[(x % 2) as usize][(y % DOTS_PER_ROW) as usize];
        }
    }

    /// Takes in the dots of `earlier` lines in the cells that this one shares with them, so that
    /// it does not cut them, and then joins them.
    pub fn cross(&mut self, earlier: &mut Self) {
        for (own, earlier) in self.cells.iter_mut().zip(&mut earlier.cells) {
            if *own != 0 {
                *own |= *earlier;
                *earlier = *own;
            }
        }
    }

    /// Replaces the cells that hold a dot. `ascii` is the character that stands for them all.
    pub fn paint(&self, buffer: &mut Buffer, style: Style, ascii: Option<char>) {
        for (position, dots) in self
            .area
            .positions()
            .zip(&self.cells)
            .filter(|(_, dots)| **dots != 0)
        {
            let braille = char::from_u32(BRAILLE_BLANK + u32::from(*dots));
            if let (Some(cell), Some(mark)) = (buffer.cell_mut(position), ascii.or(braille)) {
                cell.set_char(mark).set_style(Style::reset().patch(style));
            }
        }
    }
}
