//! The tuning values behind the selected loop: its own, then those of its whole scheme.

use crossterm::event::{KeyCode, KeyEvent};
use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
use ratatui::text::Line;

use super::{Action, Hint, Widget};
use crate::engine::frame::Setting;
use crate::ui::View;
use crate::ui::list::List;
use crate::ui::paint::{fit, muted, panel, plain, widest};
use crate::words::number_text;

const WIDTH_FOR_ABOUT: u16 = 50;

#[derive(Default)]
pub struct Tuning {
    list: List,
}

fn settings<'a>(view: &View<'a>) -> Vec<&'a Setting> {
    let index = view.selected_loop();
    let all = &view.frame.schemes[view.frame.loops[index].scheme].tuning;
    [Some(index), None]
        .into_iter()
        .flat_map(|owner| {
            all.iter()
                .filter(move |setting| setting.loop_index == owner)
        })
        .collect()
}

/// A setting's unit, with the loop's own in place of `PV`.
fn unit<'a>(view: &View<'a>, setting: &'a Setting) -> &'a str {
    let unit = match setting.loop_index {
        Some(index) if setting.unit == "PV" => &view.twin.controlled(index).unit,
        _ => &setting.unit,
    };
    if unit == "-" { "" } else { unit }
}

impl Widget for Tuning {
    fn draw(&mut self, view: &View, area: Rect, buffer: &mut Buffer) {
        let inner = panel(buffer, area, plain("Tuning"));
        let settings = settings(view);
        let keys = widest(settings.iter().map(|setting| &setting.key))
            .min(usize::from(inner.width).saturating_sub(10));
        let units = widest(settings.iter().map(|setting| unit(view, setting)));
        let spare = usize::from(inner.width).saturating_sub(keys + 10);
        self.list.draw(buffer, inner, settings.len(), |index| {
            let setting = settings[index];
            let unit = Some(unit(view, setting)).filter(|unit| unit.chars().count() <= spare);
            let unit = unit.unwrap_or_default();
            let mut line = Line::from(vec![
                plain(fit(&setting.key, keys)),
                plain(format!("{:>8} ", number_text(setting.value))),
            ]);
            if inner.width >= WIDTH_FOR_ABOUT {
                line.push_span(muted(format!("{} {}", fit(unit, units), setting.about)));
            } else {
                line.push_span(muted(unit));
            }
            line
        });
        self.list.draw_position(buffer, area);
    }

    fn key(&mut self, view: &View, key: KeyEvent) -> Option<Action> {
        let settings = settings(view);
        if matches!(key.code, KeyCode::Enter | KeyCode::Char('t')) {
            let name = &view.twin.loops[view.selected_loop()].name;
            return Some(Action::Type(format!(
                "tune {name} {}=",
                settings.get(self.list.cursor)?.key
            )));
        }
        (matches!(key.code, KeyCode::Up | KeyCode::Down) && self.list.key(key, settings.len()))
            .then_some(Action::Done)
    }

    fn click(&mut self, _view: &View, at: Position) -> Option<Action> {
        self.list.click(at).then_some(Action::Done)
    }

    fn hints(&self, view: &View) -> Vec<Hint> {
        let edit = view.may_operate().then_some(("t", "tune"));
        [("←→", "loop"), ("↑↓", "value")]
            .into_iter()
            .chain(edit)
            .collect()
    }
}
