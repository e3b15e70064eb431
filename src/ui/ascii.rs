//! The ASCII stand-in for each character on the screen, one cell for one cell.

pub const BRAILLE_BLANK: u32 = 0x2800;

/// Lines, blocks, shapes and braille: the bulk of a screen, and harmless.
pub fn is_drawing(character: char) -> bool {
    matches!(character, '\u{2500}'..='\u{28ff}')
}

pub fn nearest(character: char) -> char {
    match character {
        ' '..='~' => character,
        '─' | '–' | '—' | '−' | '╴' | '╶' => '-',
        '═' | '━' => '=',
        '╌' | '┄' | '·' | '…' | '░' => '.',
        '│' | '┃' | '║' | '╵' | '╷' => '|',
        '╎' | '┆' | '┊' | '▒' => ':',
        '╱' => '/',
        '╲' => '\\',
        '\u{2500}'..='\u{257f}' | '±' => '+',
        '\u{2580}'..='\u{259f}' | '■' => '#',
        '▲' | '▴' | '↑' | '△' => '^',
        '▼' | '▾' | '↓' | '▽' => 'v',
        '▶' | '▷' | '▸' | '►' | '→' | '≥' | '›' => '>',
        '◀' | '◁' | '◂' | '◄' | '←' | '≤' | '‹' => '<',
        '●' | '•' | '◆' | '✓' => '*',
        '○' | '◇' | 'ö' | 'ø' | 'ó' => 'o',
        '×' | '✗' => 'x',
        '⋈' => 'X',
        '≈' => '~',
        '°' | '\u{a0}' => ' ',
        '²' | '₂' => '2',
        '³' => '3',
        '√' => 'V',
        '‘' | '’' => '\'',
        '“' | '”' => '"',
        'α' | 'ä' | 'å' | 'á' | 'à' => 'a',
        'β' => 'b',
        'γ' => 'g',
        'δ' | 'Δ' => 'd',
        'é' | 'è' => 'e',
        'λ' => 'l',
        'σ' | 'ß' => 's',
        'µ' | 'μ' | 'ü' => 'u',
        '\u{2800}'..='\u{28ff}' => stroke((u32::from(character) - BRAILLE_BLANK) as u8),
        _ => '?',
    }
}

/// The character whose ink lies at the height of a braille cell's dots.
fn stroke(dots: u8) -> char {
    match [0x09, 0x12, 0x24, 0xc0].map(|row| dots & row != 0) {
        [false, false, false, false] => ' ',
        [true, _, _, true] => '|',
        [true, _, false, false] => '\'',
        [false, false, false, true] => '_',
        [false, false, true, true] => '.',
        [true, _, true, false] | [false, true, _, true] => '+',
        [false, _, _, false] => '-',
    }
}
