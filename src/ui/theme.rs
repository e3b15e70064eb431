//! What the terminal can show, and the styles that follow ISA-101: grey when all is well.
//!
//! Text keeps the terminal's own colours and alarms set both of theirs, so that any background does.

use ratatui::buffer::Buffer;
use ratatui::style::{Color, Modifier, Style};

use super::ascii;
use crate::twin::Priority;
use crate::words::printable;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Colours {
    None,
    /// The 16 standard colours, on a dark background.
    Dark,
    /// The 16 standard colours, on a light background.
    Light,
    /// Middle tones from the 256 colours, readable on dark and light alike.
    Many,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Theme {
    pub ascii: bool,
    pub colours: Colours,
}

pub const PLAIN: Style = Style::new();
/// Frames, labels and units.
pub const MUTED: Style = Style::new().add_modifier(Modifier::DIM);
pub const STRONG: Style = Style::new().add_modifier(Modifier::BOLD);
pub const SELECTED: Style = Style::new().add_modifier(Modifier::REVERSED);

impl Theme {
    pub fn from_environment(ascii: bool) -> Self {
        Self::detect(ascii, |name| std::env::var(name).ok())
    }

    pub fn detect(ascii: bool, variable: impl Fn(&str) -> Option<String>) -> Self {
        let set = |name: &str| {
            variable(name)
                .filter(|value| !value.is_empty())
                .map(|value| value.to_lowercase())
        };
        let locale = ["LC_ALL", "LC_CTYPE", "LANG"]
            .into_iter()
            .find_map(set)
            .unwrap_or_default();
        let terminal = set("TERM").unwrap_or_default();
        let serial = terminal.starts_with("vt") && !terminal.starts_with("vte");
        // The Linux console speaks UTF-8, but its font has no braille.
        let unicode = locale.replace('-', "").contains("utf8") && terminal != "linux" && !serial;
        let light =
            set("COLORFGBG").is_some_and(|pair| pair.ends_with(";7") || pair.ends_with(";15"));
        let colours = if set("NO_COLOR").is_some() || serial {
            Colours::None
        } else if terminal.contains("256color") || set("COLORTERM").is_some() {
            Colours::Many
        } else if light {
            Colours::Light
        } else {
            Colours::Dark
        };
        Self {
            ascii: ascii || !unicode,
            colours,
        }
    }

    /// For what needs the operator now.
    pub fn urgent(self) -> Style {
        self.badge((Color::White, Color::Red), (231, 160))
            .add_modifier(Modifier::BOLD)
    }

    /// For what is abnormal.
    pub fn warning(self) -> Style {
        self.badge((Color::Black, Color::Yellow), (16, 214))
    }

    /// For what is worth knowing, such as a loop in manual.
    pub fn notice(self) -> Style {
        self.badge((Color::Black, Color::Cyan), (16, 110))
    }

    /// For values that cannot be trusted.
    pub fn doubt(self) -> Style {
        self.badge((Color::White, Color::Magenta), (231, 127))
    }

    /// For an alarm that has been acknowledged and is still active.
    pub fn standing(self, priority: Priority) -> Style {
        match (self.colours, priority) {
            (Colours::Many, Priority::High) => STRONG.fg(Color::Indexed(196)),
            (Colours::Many, Priority::Medium) => STRONG.fg(Color::Indexed(172)),
            (Colours::Dark | Colours::Light, Priority::High) => STRONG.fg(Color::Red),
            (Colours::Dark, Priority::Medium) => STRONG.fg(Color::Yellow),
            _ => STRONG,
        }
    }

    /// The colour of a trend's pen. None of them is an alarm's.
    pub fn pen(self, index: usize) -> Style {
        let colours = match self.colours {
            Colours::None => return PLAIN,
            Colours::Dark => [Color::Cyan, Color::Green, Color::Magenta, Color::LightBlue],
            Colours::Light => [Color::Blue, Color::Green, Color::Magenta, Color::Cyan],
            Colours::Many => [32, 71, 133, 137].map(Color::Indexed),
        };
        Style::new().fg(colours[index % colours.len()])
    }

    fn badge(self, (text, ground): (Color, Color), (text_256, ground_256): (u8, u8)) -> Style {
        let style = Style::new().remove_modifier(Modifier::DIM);
        match self.colours {
            Colours::None => style.add_modifier(Modifier::REVERSED),
            Colours::Dark | Colours::Light => style.fg(text).bg(ground),
            Colours::Many => style
                .fg(Color::Indexed(text_256))
                .bg(Color::Indexed(ground_256)),
        }
    }

    /// The last step of every frame, so that no widget can send what this terminal must not get.
    pub fn finish(self, buffer: &mut Buffer) {
        for cell in &mut buffer.content {
            let symbol = cell.symbol();
            if matches!(symbol.as_bytes(), [b' '..=b'~']) {
                continue;
            }
            let first = symbol.chars().next().unwrap_or(' ');
            if self.ascii {
                cell.set_char(ascii::nearest(first));
            } else if !ascii::is_drawing(first) || symbol.len() > first.len_utf8() {
                let safe = printable(symbol);
                cell.set_symbol(&safe);
            }
        }
    }
}
