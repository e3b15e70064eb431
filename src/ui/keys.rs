//! The keys that work on every screen. One table serves the console and its help.

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Key {
    Screen,
    StepScreen,
    StepLoop,
    Setpoint,
    Mode,
    Output,
    Tune,
    Scheme,
    LookAhead,
    Disturb,
    Acknowledge,
    AcknowledgeAll,
    Reset,
    Note,
    Pause,
    Speed,
    Window,
    Zoom,
    Enlarge,
    Command,
    Help,
    Quit,
}

pub struct Binding {
    pub key: Key,
    /// Of a pair, the first steps back and the second forward.
    codes: &'static [KeyCode],
    pub written: &'static str,
    pub about: &'static str,
}

const fn bind(
    key: Key,
    codes: &'static [KeyCode],
    written: &'static str,
    about: &'static str,
) -> Binding {
    Binding {
        key,
        codes,
        written,
        about,
    }
}

use KeyCode::{BackTab, Char, F, Left, Right, Tab};

#[rustfmt::skip]
pub const BINDINGS: &[Binding] = &[
    bind(Key::Screen, &[Char('1'), Char('2'), Char('3'), Char('4'), Char('5'), Char('6'), Char('7'), Char('8'), Char('9'), Char('0')], "1-9 0", "go to a screen"),
    bind(Key::StepScreen, &[BackTab, Tab], "Tab", "next screen; Shift-Tab, back"),
    bind(Key::StepLoop, &[Left, Right], "← →", "select a loop"),
    bind(Key::Setpoint, &[Char('s')], "s", "setpoint, with look-ahead"),
    bind(Key::Mode, &[Char('m')], "m", "mode: MAN, AUTO or CAS"),
    bind(Key::Output, &[Char('o')], "o", "output, in manual"),
    bind(Key::Tune, &[Char('t')], "t", "tune the loop"),
    bind(Key::Scheme, &[Char('c')], "c", "controller, with look-ahead"),
    bind(Key::LookAhead, &[Char('l')], "l", "look ahead, change nothing"),
    bind(Key::Disturb, &[Char('d')], "d", "move a disturbance"),
    bind(Key::Acknowledge, &[Char('a')], "a", "acknowledge the top alarm"),
    bind(Key::AcknowledgeAll, &[Char('A')], "A", "acknowledge all alarms"),
    bind(Key::Reset, &[Char('r')], "r", "reset a trip"),
    bind(Key::Note, &[Char('n')], "n", "write a note"),
    bind(Key::Pause, &[Char(' '), Char('p')], "Space p", "pause or resume"),
    bind(Key::Speed, &[Char('-'), Char('+'), Char('=')], "- +", "slower, faster"),
    bind(Key::Window, &[Char('['), Char(']')], "[ ]", "shorter, longer trend"),
    bind(Key::Zoom, &[Char('y')], "y", "scale: values, limits, range"),
    bind(Key::Enlarge, &[Char('z')], "z", "enlarge each pane in turn"),
    bind(Key::Command, &[Char(':')], ":", "type a command"),
    bind(Key::Help, &[Char('?'), F(1)], "? F1", "this help"),
    bind(Key::Quit, &[Char('q')], "q", "quit; Ctrl-C does not ask"),
];

/// What a key does, and which of its binding's keys it is.
pub fn find(event: KeyEvent) -> Option<(Key, usize)> {
    BINDINGS.iter().find_map(|binding| {
        Some((
            binding.key,
            binding.codes.iter().position(|code| *code == event.code)?,
        ))
    })
}

pub fn is_control(event: KeyEvent, letter: char) -> bool {
    event.modifiers.contains(KeyModifiers::CONTROL) && event.code == Char(letter)
}

/// Whether keys that arrived together are text from a terminal that does not mark its pastes.
///
/// A slow link also bunches keys, so lines that begin with `:` and short bursts count as typed.
/// `typing` says that a line is open for the first of them.
pub fn look_pasted(keys: &[KeyEvent], typing: bool) -> bool {
    const MOST_HOT_KEYS: usize = 10;
    const MOST_LETTERS_IN_A_ROW: usize = 4;
    let text = keys.iter().filter_map(|key| match key.code {
        KeyCode::Enter => Some('\n'),
        Char('j') if is_control(*key, 'j') => Some('\n'),
        Char(character) => Some(character),
        _ => None,
    });
    let text: String = text.collect();
    let mut loose = Vec::new();
    for line in text.split('\n').skip(typing.into()) {
        loose.extend(line.split(':').next().unwrap_or_default().chars());
        loose.push('\n');
    }
    // A held key repeats, and digits are a value after its key.
    loose.dedup();
    let has_a_word = loose
        .split(|character| !character.is_alphabetic())
        .any(|run| run.len() > MOST_LETTERS_IN_A_ROW);
    loose.retain(|character| !character.is_ascii_digit() && *character != '\n');
    has_a_word || loose.len() > MOST_HOT_KEYS
}
