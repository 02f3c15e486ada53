//! Keys become commands here, and the help lists them.

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Command {
    Travel(Travel),
    Ask(Question),
    /// Notes the window, to be printed on leaving.
    Locate,
    Visit(Landmark),
    /// Moves a setting up by 1 or down by −1.
    Change(Setting, i32),
    Panel(Panel),
    Escape,
    Leave(Exit),
}

/// A command that moves, or prepares a move.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Travel {
    Enter(u16),
    /// Moves the highlight among the subpieces.
    Select(i32),
    EnterSelected,
    LetChoose,
    Play,
    Back,
    Forward,
    Top,
    Bottom,
    /// Moves to a neighbour in this direction of the view.
    Sideways([f64; 2]),
}

/// A place that the check finds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Landmark {
    Densest,
    Overlap,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Question {
    GoTo,
    Bookmark,
    Still,
    Film,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Setting {
    Chooser,
    Weight,
    Ratio,
    Colouring,
    Palette,
    Background,
    Squares,
    Speed,
    Pause,
    Azimuth,
    Elevation,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Panel {
    Place,
    Report,
    Help,
    None,
}

/// What the explorer leaves to the application.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Exit {
    Browser,
    Bookmarks,
    Editor,
    Graphics,
    Quit,
}

impl Command {
    pub fn of(key: KeyEvent) -> Option<Self> {
        use KeyCode::{
            BackTab, Backspace, Char, Down, End, Enter, Esc, Home, Left, Right, Tab, Up,
        };
        let shifted = key.modifiers.contains(KeyModifiers::SHIFT);
        if key.modifiers.contains(KeyModifiers::CONTROL) && key.code != Char('h') {
            return None;
        }
        Some(match key.code {
            Char('h') if key.modifiers == KeyModifiers::CONTROL => Self::Travel(Travel::Back),
            Char(digit @ '1'..='9') => Self::Travel(Travel::Enter(digit as u16 - '1' as u16)),
            Left if shifted => return Self::of(Char('h').into()),
            Right if shifted => return Self::of(Char('l').into()),
            Up if shifted => return Self::of(Char('k').into()),
            Down if shifted => return Self::of(Char('j').into()),
            Right | Down | Tab => Self::Travel(Travel::Select(1)),
            Left | Up | BackTab => Self::Travel(Travel::Select(-1)),
            Enter => Self::Travel(Travel::EnterSelected),
            Char(' ') => Self::Travel(Travel::LetChoose),
            Char('p') => Self::Travel(Travel::Play),
            Backspace => Self::Travel(Travel::Back),
            Char('f') => Self::Travel(Travel::Forward),
            Home | Char('0') => Self::Travel(Travel::Top),
            End => Self::Travel(Travel::Bottom),
            Char('h') => Self::Travel(Travel::Sideways([-1.0, 0.0])),
            Char('l') => Self::Travel(Travel::Sideways([1.0, 0.0])),
            Char('k') => Self::Travel(Travel::Sideways([0.0, 1.0])),
            Char('j') => Self::Travel(Travel::Sideways([0.0, -1.0])),
            Char('g') => Self::Ask(Question::GoTo),
            Char('b') => Self::Ask(Question::Bookmark),
            Char('S') => Self::Ask(Question::Still),
            Char('F') => Self::Ask(Question::Film),
            Char('a') => Self::Locate,
            Char('d') => Self::Visit(Landmark::Densest),
            Char('o') => Self::Visit(Landmark::Overlap),
            Char('i') => Self::Panel(Panel::Report),
            Char('?') | KeyCode::F(1) => Self::Panel(Panel::Help),
            Char('z') => Self::Panel(Panel::None),
            Esc => Self::Escape,
            Char('G') => Self::Leave(Exit::Browser),
            Char('B') => Self::Leave(Exit::Bookmarks),
            Char('e') => Self::Leave(Exit::Editor),
            Char('v') => Self::Leave(Exit::Graphics),
            Char('q') => Self::Leave(Exit::Quit),
            Char('+' | '=') => Self::Change(Setting::Speed, 1),
            Char('-') => Self::Change(Setting::Speed, -1),
            Char('>' | '.') => Self::Change(Setting::Pause, 1),
            Char('<' | ',') => Self::Change(Setting::Pause, -1),
            Char(letter) => {
                let by = if letter.is_ascii_uppercase() { -1 } else { 1 };
                Self::Change(Setting::of(letter.to_ascii_lowercase())?, by)
            }
            _ => return None,
        })
    }
}

impl Setting {
    fn of(letter: char) -> Option<Self> {
        Some(match letter {
            'c' => Self::Chooser,
            'w' => Self::Weight,
            'r' => Self::Ratio,
            'm' => Self::Colouring,
            't' => Self::Palette,
            'n' => Self::Background,
            's' => Self::Squares,
            'x' => Self::Azimuth,
            'y' => Self::Elevation,
            _ => return None,
        })
    }
}

/// The lines of the help, each a key and what it does. A line without a key is a heading.
pub const HELP: &[(&str, &str)] = &[
    ("", "Move"),
    ("1-9", "enter that subpiece"),
    ("←→ Enter", "highlight one, enter it"),
    ("Space", "let the chooser step"),
    ("p", "play or pause"),
    ("Backspace f", "back, forward"),
    ("Home End", "to the top, the bottom"),
    ("h j k l", "sideways to a neighbour"),
    ("click", "enter a piece"),
    ("wheel", "zoom in and out"),
    ("g", "go to a word, or ±N steps"),
    ("d", "to the densest place"),
    ("o", "to an overlap"),
    ("", "Keep"),
    ("b B", "bookmark, list them"),
    ("a", "note --at and --span"),
    ("S", "save a still"),
    ("F", "film the way so far"),
    ("", "Change (capitals go back)"),
    ("c w", "chooser, its weight"),
    ("r", "window ratio"),
    ("m t n", "colouring, palette, background"),
    ("s", "the paper's squares"),
    ("+ -", "speed of the glide"),
    ("> <", "pause when playing"),
    ("x y", "turn, tilt in space"),
    ("v", "kind of graphics"),
    ("", "More"),
    ("i", "the check report"),
    ("e", "edit the maps"),
    ("z", "hide the panel"),
    ("G Esc", "back to the list"),
    ("? q", "this help, quit"),
];
