//! Draws the README's picture from a real run: `cargo run --example picture > docs/console.svg`.

#[path = "../tests/support/desk.rs"]
mod desk;

use std::fmt::Write as _;
use std::io::{self, Write};

use ratatui::buffer::{Buffer, Cell};
use ratatui::style::{Color, Modifier};

const CELL: (f64, f64) = (8.0, 16.0);
const MARGIN: f64 = 12.0;
const GROUND: &str = "#16181c";
const INK: &str = "#d4d7dc";
const FAINT_INK: &str = "#7d838d";

fn main() -> io::Result<()> {
    let mut desk = desk::Desk::twin("fluidized-bed");
    desk.size = (140, 40);
    desk.run_for(900.0);
    desk.command("scheme decoupling");
    desk.run_for(880.0);
    desk.command("speed 10");
    desk.keys("1");
    io::stdout().write_all(svg(&desk.buffer()).as_bytes())
}

/// Lines, dots and blocks are drawn as shapes, so that the picture needs no particular font.
fn svg(buffer: &Buffer) -> String {
    let (mut grounds, mut texts) = (String::new(), String::new());
    let mut strokes: indexmap::IndexMap<(String, &str), String> = Default::default();
    for (row, cells) in buffer.content.chunks(buffer.area.width.into()).enumerate() {
        let (y, mut column) = (row as f64 * CELL.1, 0);
        for run in cells.chunk_by(|a, b| a.style() == b.style()) {
            let (ink, ground) = colours(&run[0]);
            if ground != GROUND {
                let (x, width) = (column as f64 * CELL.0, run.len() as f64 * CELL.0);
                let _ = writeln!(
                    grounds,
                    r#"<rect x="{x}" y="{y}" width="{width}" height="{}" fill="{ground}"/>"#,
                    CELL.1
                );
            }
            let weight = if run[0].modifier.contains(Modifier::BOLD) {
                r#" font-weight="bold""#
            } else {
                ""
            };
            let (mut places, mut letters) = (Vec::new(), String::new());
            for character in run
                .iter()
                .map(|cell| cell.symbol().chars().next().unwrap_or(' '))
            {
                let x = column as f64 * CELL.0;
                if let Some((pen, path)) = shape(character, x, y) {
                    strokes
                        .entry((ink.clone(), pen))
                        .or_default()
                        .push_str(&path);
                } else if character != ' ' {
                    places.push(x.to_string());
                    letters += &character
                        .to_string()
                        .replace('&', "&amp;")
                        .replace('<', "&lt;");
                }
                column += 1;
            }
            if !letters.is_empty() {
                let _ = writeln!(
                    texts,
                    r#"<text x="{}" y="{}" fill="{ink}"{weight}>{letters}</text>"#,
                    places.join(" "),
                    y + 12.5
                );
            }
        }
    }
    let paths: String = strokes
        .iter()
        .map(|((ink, pen), path)| format!("<path stroke=\"{ink}\" {pen} d=\"{path}\"/>\n"))
        .collect();
    let width = f64::from(buffer.area.width) * CELL.0 + 2.0 * MARGIN;
    let height = f64::from(buffer.area.height) * CELL.1 + 2.0 * MARGIN;
    format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" role="img">
<title>The Stoker console: a fluidized-bed incinerator after a switch from legacy PID to decoupling</title>
<rect width="{width}" height="{height}" rx="8" fill="{GROUND}"/>
<g transform="translate({MARGIN} {MARGIN})" fill="none" font-size="13" font-family="DejaVu Sans Mono, Menlo, Consolas, monospace">
{grounds}{paths}{texts}</g>
</svg>
"#
    )
}

/// The attributes of the pen and the path of a character that is drawn as a shape.
fn shape(character: char, x: f64, y: f64) -> Option<(&'static str, String)> {
    const DOTS: [(f64, f64); 8] = [
        (2., 2.),
        (2., 6.),
        (2., 10.),
        (6., 2.),
        (6., 6.),
        (6., 10.),
        (2., 14.),
        (6., 14.),
    ];
    // The characters that have an arm up, right, down and left.
    const ARMS: [(&str, &str); 4] = [
        ("│└┘├┤┴┼┃┗┛║╚╝╠╣╩╬", "v-8"),
        ("─└┌├┬┴┼━┗┏═╚╔╠╦╩╬", "h4"),
        ("│┌┐├┤┬┼┃┏┓║╔╗╠╣╦╬", "v8"),
        ("─┘┐┤┬┴┼━┛┓═╝╗╣╦╩╬", "h-4"),
    ];
    if let Some(bits) = u32::from(character)
        .checked_sub(0x2800)
        .filter(|bits| *bits < 256)
    {
        let dots = DOTS
            .iter()
            .enumerate()
            .filter(|(bit, _)| bits & (1 << bit) != 0);
        let path = dots
            .map(|(_, (right, down))| format!("M{} {}h.1", x + right, y + down))
            .collect();
        return Some((r#"stroke-width="2.6" stroke-linecap="round""#, path));
    }
    let arms = ARMS
        .iter()
        .filter(|(characters, _)| characters.contains(character));
    let path: String = arms
        .map(|(_, arm)| format!("M{} {}{arm}", x + 4.0, y + 8.0))
        .collect();
    match character {
        '■' => Some((r#"stroke-width="7""#, format!("M{x} {}h8", y + 8.0))),
        '░' | '▒' => Some((
            r#"stroke-width="16" opacity=".3""#,
            format!("M{x} {}h8", y + 8.0),
        )),
        _ if path.is_empty() => None,
        _ if "│└┘├┤┴┼─┌┬┐".contains(character) => {
            Some((r#"stroke-width="1""#, path))
        }
        _ => Some((r#"stroke-width="2.2""#, path)),
    }
}

/// The ink and the ground of a cell.
fn colours(cell: &Cell) -> (String, String) {
    let named = |colour: Color, default: &str| match colour {
        Color::Indexed(index @ 16..=231) => {
            let level = |step: u8| if step == 0 { 0 } else { 55 + 40 * step };
            let cube = index - 16;
            format!(
                "#{:02x}{:02x}{:02x}",
                level(cube / 36),
                level(cube / 6 % 6),
                level(cube % 6)
            )
        }
        _ => default.to_owned(),
    };
    let ink = named(
        cell.fg,
        if cell.modifier.contains(Modifier::DIM) {
            FAINT_INK
        } else {
            INK
        },
    );
    let ground = named(cell.bg, GROUND);
    if cell.modifier.contains(Modifier::REVERSED) {
        (ground, ink)
    } else {
        (ink, ground)
    }
}
