//! Where a name ends.

/// The format's limit on a name. Brackets that do not close within it protect nothing.
const LONGEST_NAME: usize = 255;

/// How a file tells its names from its operators.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Spelling {
    /// An operator ends a name and a coefficient may touch it, as in `2x-1`.
    Tight,
    /// Only a space or a colon ends a name, so `2x-1` is one.
    Spaced,
}

/// Whether a name may begin with this character, given that it may hold it.
pub(super) fn may_begin_name(character: char) -> bool {
    !matches!(character, '0'..='9' | '.' | ',' | ';' | '/' | '[' | ']')
}

impl Spelling {
    /// Whether a name, other than one that begins like a number, begins with this character.
    #[inline]
    pub fn begins_name(self, character: char) -> bool {
        match self {
            Self::Tight => self.holds(character) && may_begin_name(character),
            Self::Spaced => self.holds(character) && !matches!(character, '[' | ']' | '*' | '^'),
        }
    }

    /// Whether a name may hold this character outside brackets.
    #[inline]
    fn holds(self, character: char) -> bool {
        match character {
            ':' | '\\' => false,
            '+' | '-' | '<' | '>' | '=' | '*' | '^' => self == Self::Spaced,
            '!'..='~' => true,
            _ => is_visible(character) && (self == Self::Spaced || !passes_for_operator(character)),
        }
    }

    /// The length of the name that a text begins with. Between brackets, as in `flow[a-b]` or `x(1e+06)`, it may hold
    /// operators too.
    #[inline]
    pub fn name_length(self, text: &str) -> usize {
        let (mut end, mut depth) = (0, 0_usize);
        loop {
            for character in text[end..].chars().take_while(|&character| self.holds(character)) {
                depth = depth_after(depth, character);
                end += character.len_utf8();
            }
            match (depth > 0).then(|| self.closing(text, end, depth)).flatten() {
                Some(closed) => (end, depth) = (closed, 0),
                None => return end,
            }
        }
    }

    /// Where the `depth` brackets that are open at `start` have closed, if they do so within the name.
    fn closing(self, text: &str, start: usize, mut depth: usize) -> Option<usize> {
        let is_square = text[..start].contains('[');
        for (offset, character) in text[start..].char_indices() {
            let (before, after) = text.split_at(start + offset);
            // With a space between round brackets, `f(x - y)` is more likely a formula than a name.
            let is_index_space = || {
                let is_between_words =
                    before.ends_with(char::is_alphanumeric) && after[1..].starts_with(char::is_alphanumeric);
                is_square || self == Self::Spaced && (before.ends_with(',') || is_between_words)
            };
            let belongs = if character == ' ' { is_index_space() } else { is_visible(character) && character != '\\' };
            if !belongs || before.len() >= LONGEST_NAME {
                return None;
            }
            depth = depth_after(depth, character);
            if depth == 0 {
                return Some(before.len() + 1);
            }
        }
        None
    }
}

#[inline]
fn depth_after(depth: usize, character: char) -> usize {
    match character {
        '[' | '(' => depth + 1,
        ']' | ')' => depth.saturating_sub(1),
        _ => depth,
    }
}

/// The joiners of Indic and Arabic scripts count as visible, since they are part of a word's spelling.
fn is_visible(character: char) -> bool {
    let has_no_width = matches!(character, '\u{ad}' | '\u{200b}' | '\u{200e}' | '\u{200f}' | '\u{2060}' | '\u{feff}');
    !(character.is_whitespace() || character.is_control() || has_no_width)
}

/// Typographic dashes, arrows, mathematical signs and their wide forms. In a name they would join two terms in silence.
fn passes_for_operator(character: char) -> bool {
    matches!(character, '±' | '·' | '×' | '÷' | '•' | '⁄' | '‐'..='―' | '←'..='⋿' | '➕'..='➗' | '⟵'..='⟿' | '⨀'..='⫿')
        || matches!(character, '﹘' | '﹡'..='﹦' | '＊' | '＋' | '－' | '：' | '＜'..='＞' | '＾')
}

/// Whether a name looks like a piece of a formula with brackets, as `(x` or `(x+y)` does.
pub(super) fn is_piece_of_formula(name: &str) -> bool {
    name.contains('(') && !name.contains(')') || name.starts_with('(') && name.contains(['+', '-'])
}
