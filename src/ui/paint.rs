//! Drawing helpers for widgets. Nothing here writes outside the area that it is given.

use ratatui::buffer::Buffer;
use ratatui::layout::{Margin, Rect};
use ratatui::style::Style;
use ratatui::text::{Line, Span};
use ratatui::widgets::{Block, Clear, Widget};
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use super::theme::{MUTED, PLAIN, STRONG};

pub fn muted(text: impl Into<String>) -> Span<'static> {
    Span::styled(text.into(), MUTED)
}

pub fn plain(text: impl Into<String>) -> Span<'static> {
    Span::styled(text.into(), PLAIN)
}

pub fn strong(text: impl Into<String>) -> Span<'static> {
    Span::styled(text.into(), STRONG)
}

pub fn styled(text: impl Into<String>, style: Style) -> Span<'static> {
    Span::styled(text.into(), style)
}

/// Draws a frame with a title, and gives the area inside it.
pub fn panel<'a>(buffer: &mut Buffer, area: Rect, title: impl Into<Line<'a>>) -> Rect {
    Block::bordered().border_style(MUTED).render(area, buffer);
    put(buffer, area.inner(Margin::new(1, 0)), 0, title);
    area.inner(Margin::new(1, 1))
}

/// A short remark at the right of a frame's top edge.
pub fn corner<'a>(buffer: &mut Buffer, area: Rect, text: impl Into<Line<'a>>) {
    put_right(buffer, area.inner(Margin::new(1, 0)), 0, text);
}

/// Clears a box in the middle of `area`, frames it, and gives the area inside.
pub fn popup<'a>(
    buffer: &mut Buffer,
    area: Rect,
    size: (u16, u16),
    title: impl Into<Line<'a>>,
) -> Rect {
    let (width, height) = (size.0.min(area.width), size.1.min(area.height));
    let place = Rect::new(
        area.x + (area.width - width) / 2,
        area.y + (area.height - height) / 2,
        width,
        height,
    );
    Clear.render(place, buffer);
    Block::bordered()
        .border_type(ratatui::widgets::BorderType::Double)
        .render(place, buffer);
    put(buffer, place.inner(Margin::new(2, 0)), 0, title);
    place.inner(Margin::new(2, 1))
}

/// Writes a line on a row of `area`, ending in `…` if it is too long. Gives the cells used.
pub fn put<'a>(buffer: &mut Buffer, area: Rect, row: u16, line: impl Into<Line<'a>>) -> u16 {
    let area = area.intersection(buffer.area);
    if row >= area.height || area.width == 0 {
        return 0;
    }
    let line = line.into();
    let (y, mut x) = (area.y + row, area.x);
    for span in &line.spans {
        let style = Style::reset().patch(line.style).patch(span.style);
        x = buffer
            .set_stringn(x, y, &span.content, usize::from(area.right() - x), style)
            .0;
    }
    if line.width() > usize::from(area.width) {
        buffer[(area.right() - 1, y)].set_char('…');
    }
    x - area.x
}

pub fn put_right<'a>(buffer: &mut Buffer, area: Rect, row: u16, line: impl Into<Line<'a>>) -> u16 {
    let line = line.into();
    let spare = area.width.saturating_sub(cells(line.width()));
    put(buffer, indent(area, spare), row, line)
}

pub fn put_centred<'a>(
    buffer: &mut Buffer,
    area: Rect,
    row: u16,
    line: impl Into<Line<'a>>,
) -> u16 {
    let line = line.into();
    let spare = area.width.saturating_sub(cells(line.width()));
    put(buffer, indent(area, spare / 2), row, line)
}

/// Writes lines from the top of `area`, as many as fit.
pub fn lines<'a>(buffer: &mut Buffer, area: Rect, lines: impl IntoIterator<Item = Line<'a>>) {
    for (row, line) in (0..area.height).zip(lines) {
        put(buffer, area, row, line);
    }
}

/// Breaks text at spaces into lines of at most `width` cells.
pub fn wrap(text: &str, width: u16, style: Style) -> Vec<Line<'static>> {
    let mut wrapped = Vec::new();
    for paragraph in text.lines() {
        let mut line = String::new();
        for word in paragraph.split_whitespace() {
            if !line.is_empty() && line.width() + 1 + word.width() > usize::from(width) {
                wrapped.push(std::mem::take(&mut line));
            } else if !line.is_empty() {
                line.push(' ');
            }
            line.push_str(word);
        }
        wrapped.push(line);
    }
    wrapped
        .into_iter()
        .map(|line| Line::styled(line, style))
        .collect()
}

/// Wraps text beside a label of `label_width` cells.
pub fn labelled(label: &str, label_width: u16, text: &str, width: u16) -> Vec<Line<'static>> {
    let mut wrapped = wrap(text, width.saturating_sub(label_width), PLAIN);
    for (row, line) in wrapped.iter_mut().enumerate() {
        line.spans.insert(
            0,
            muted(fit(if row == 0 { label } else { "" }, label_width.into())),
        );
    }
    wrapped
}

/// Pads or shortens text to exactly `width` cells.
pub fn fit(text: &str, width: usize) -> String {
    let cut = text.width() > width;
    let mut room = width.saturating_sub(cut.into());
    let mut fitted = String::new();
    for character in text.chars() {
        let Some(left) = room.checked_sub(character.width().unwrap_or(0)) else {
            break;
        };
        fitted.push(character);
        room = left;
    }
    if cut && width > 0 {
        fitted.push('…');
    }
    fitted + &" ".repeat(room)
}

/// The first of some wordings that fits `width` cells, or else the last.
pub fn first_fitting(wordings: impl IntoIterator<Item = String>, width: u16) -> String {
    let mut chosen = String::new();
    for wording in wordings {
        chosen = wording;
        if chosen.width() <= width.into() {
            break;
        }
    }
    chosen
}

/// The widest of some texts, in cells.
pub fn widest<S: AsRef<str>>(texts: impl IntoIterator<Item = S>) -> usize {
    texts
        .into_iter()
        .map(|text| text.as_ref().width())
        .max()
        .unwrap_or(0)
}

pub fn cells(count: usize) -> u16 {
    u16::try_from(count).unwrap_or(u16::MAX)
}

/// `area` without its first `columns`.
pub fn indent(area: Rect, columns: u16) -> Rect {
    let columns = columns.min(area.width);
    Rect {
        x: area.x + columns,
        width: area.width - columns,
        ..area
    }
}

/// The first `rows` of `area`, and the rest.
pub fn split_top(area: Rect, rows: u16) -> (Rect, Rect) {
    let rows = rows.min(area.height);
    (
        Rect {
            height: rows,
            ..area
        },
        Rect {
            y: area.y + rows,
            height: area.height - rows,
            ..area
        },
    )
}

/// The first `columns` of `area`, and the rest.
pub fn split_left(area: Rect, columns: u16) -> (Rect, Rect) {
    (
        Rect {
            width: columns.min(area.width),
            ..area
        },
        indent(area, columns),
    )
}

/// A value with fixed decimals, never `-0.0`, and `--` where there is none.
pub fn number(value: f64, decimals: usize) -> String {
    if !value.is_finite() {
        return "--".to_owned();
    }
    if value.abs() >= 1e7 {
        return format!("{value:.1e}");
    }
    let text = format!("{value:.decimals$}");
    match text.strip_prefix('-') {
        Some(digits) if digits.bytes().all(|byte| matches!(byte, b'0' | b'.')) => digits.to_owned(),
        _ => text,
    }
}

/// A title for `width` cells, with its longest words cut short if need be: `Furnace temp.`.
pub fn shortened(title: &str, width: usize) -> String {
    const KEPT_LETTERS: usize = 4;
    let mut words: Vec<String> = title.split(' ').map(str::to_owned).collect();
    while words.join(" ").width() > width {
        let longest = words.iter_mut().max_by_key(|word| word.chars().count());
        let Some(word) = longest.filter(|word| word.chars().count() > KEPT_LETTERS + 2) else {
            break;
        };
        *word = word.chars().take(KEPT_LETTERS).chain(['.']).collect();
    }
    words.join(" ")
}

/// Keys and what they do, in a row.
pub fn hint_line(hints: &[(&str, &str)]) -> Line<'static> {
    let gaps = std::iter::once("").chain(std::iter::repeat("  "));
    hints
        .iter()
        .zip(gaps)
        .flat_map(|((key, what), gap)| [plain(gap), strong(*key), muted(format!(" {what}"))])
        .collect()
}

/// A length of time for a title: `90 s`, `10 min`, `2 h`.
pub fn length_text(seconds: f64) -> String {
    match seconds.round() as u64 {
        whole if whole >= 3600 && whole % 3600 == 0 => format!("{} h", whole / 3600),
        whole if whole >= 200 || whole >= 60 && whole % 60 == 0 => {
            format!("{} min", (whole + 30) / 60)
        }
        whole => format!("{whole} s"),
    }
}

/// Writes `right` at the right of a row, and `left` in the room that remains.
pub fn put_pair<'a>(
    buffer: &mut Buffer,
    area: Rect,
    row: u16,
    left: impl Into<Line<'a>>,
    right: impl Into<Line<'a>>,
) {
    let used = put_right(buffer, area, row, right);
    put(
        buffer,
        Rect {
            width: area.width.saturating_sub(used + 1),
            ..area
        },
        row,
        left,
    );
}
