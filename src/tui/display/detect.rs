//! The best picture for a terminal, from what it answers.
//!
//! Environment variables may be inherited from another terminal, so none is taken as a sign of real pixels.

use super::abilities::{Display, Request};
use super::answers::{self, Answers, Route};
use super::kinds::{Depth, Graphics};
use super::remembered;
use super::tmux::{Client, Connection};
use crate::picture::size::Size;
use crossterm::event::KeyEvent;

/// This is the cell of a VT340, which Windows Terminal scales its sixels from. It also stands for an unknown cell.
const USUAL_CELL: Size = Size {
    width: 10,
    height: 20,
};
/// xterm shows no sixel beyond this, unless it was told otherwise.
const XTERM_SIXEL: Size = Size {
    width: 1000,
    height: 1000,
};
/// mintty drops a picture of more than 4,444,444 bytes, and a pixel takes at most four in Base64.
const MINTTY_PIXELS: usize = 1_000_000;

/// The start of a terminal's name, and the first two numbers of a version.
type Release = (&'static str, [usize; 2]);

/// These terminals draw octants themselves, whatever the font, from these versions on.
const OCTANTS: [Release; 4] = [
    ("kitty", [0, 40]),
    ("ghostty", [1, 1]),
    ("foot", [1, 20]),
    ("vte", [7800, 0]),
];
/// These draw sextants themselves.
const SEXTANTS: [&str; 6] = ["kitty", "ghostty", "foot", "vte", "wezterm", "contour"];
/// These lay kitty's pictures over [placeholders](super::placeholders).
const PLACEHOLDERS: [Release; 2] = [("kitty", [0, 28]), ("ghostty", [1, 0])];

/// Device attributes are a class and then features. This feature is sixel.
const SIXEL_FEATURE: usize = 4;
/// Windows Terminal tells no name, but is known by this class with these features.
const WINDOWS_CLASS: usize = 61;
const WINDOWS_FEATURES: [usize; 3] = [28, 32, 42];

/// An environment variable. One that is not set means the same as an empty one.
fn variable(name: &str) -> String {
    std::env::var(name).unwrap_or_default()
}

/// What comes of asking the terminal.
pub struct Detected {
    pub display: Display,
    /// The name under which this terminal's choice of graphics is remembered.
    pub kind: String,
    /// The keys that were typed while the terminal was asked.
    pub typed_ahead: Vec<KeyEvent>,
}

/// Call it in raw mode, before anything else reads input.
pub fn detect(request: Request) -> Detected {
    let terminal = Terminal::ask();
    let depth = request.depth.unwrap_or_else(|| terminal.depth());
    // The user's word on colours goes before NO_COLOR, which crossterm would otherwise apply too.
    crossterm::style::force_color_output(true);

    let measured = measured_cell();
    let cell = request.cell.or_else(|| terminal.cell(measured));
    let pixels = terminal.pixels(cell);
    let kind = terminal.kind();
    let chosen_before =
        remembered::load(&kind).filter(|&chosen| !chosen.has_pixels() || Some(chosen) == pixels);
    let best = if depth == Depth::None {
        Graphics::Braille
    } else {
        chosen_before.or(pixels).unwrap_or(terminal.characters())
    };
    let graphics = request.graphics.unwrap_or(best);
    let display = Display {
        graphics,
        // The user may know of pixels that the terminal did not tell of.
        pixels: if graphics.has_pixels() {
            Some(graphics)
        } else {
            pixels
        },
        depth,
        cell: cell.unwrap_or(USUAL_CELL),
        measured_cell: measured.filter(|_| request.cell.is_none()),
        sixel_size: terminal
            .answers
            .sixel_size
            .or(terminal.is(&["xterm("]).then_some(XTERM_SIXEL)),
        most_pixels: if terminal.is(&["mintty"]) {
            MINTTY_PIXELS
        } else {
            usize::MAX
        },
        connection: match terminal.tmux {
            Some(_) => Connection::Tmux,
            None => Connection::Direct,
        },
    };
    Detected {
        display,
        kind,
        typed_ahead: terminal.answers.keys,
    }
}

/// All that could be learnt of the terminal.
struct Terminal {
    /// The variable `TERM`.
    term: String,
    /// Its name and version in lower case, or nothing if it told none. Inside tmux, this is the outer terminal's.
    name: String,
    /// This is there if the program runs inside tmux.
    tmux: Option<Client>,
    answers: Answers,
}

impl Terminal {
    fn ask() -> Self {
        let term = variable("TERM");
        let has_server = !variable("TMUX").is_empty();
        let client = if has_server { Client::ask() } else { None };
        let mut answers = answers::ask(match client {
            None if has_server || term.starts_with("tmux") => Route::ThroughTmux,
            None if !term.starts_with("screen") => Route::Direct,
            _ => Route::Multiplexed,
        });
        let tmux_answer = answers
            .names
            .iter()
            .position(|name| name.starts_with("tmux"));
        if let Some(index) = tmux_answer {
            answers.names.remove(index);
        }
        let other_name = answers.names.pop();
        let tmux = match client {
            Some(client) if tmux_answer.is_some() || other_name.is_none() => Some(client),
            // The server cannot be asked, as through ssh. If the outer terminal has answered, tmux passes through.
            None if tmux_answer.is_some() => Some(Client {
                name: other_name.clone().unwrap_or_default(),
                features: String::new(),
                passes_through: other_name.is_some(),
            }),
            // A terminal that was started from inside tmux has its variables, but answers for itself.
            _ => None,
        };
        let name = match &tmux {
            Some(client) => client.name.clone(),
            None => other_name.unwrap_or_default(),
        };
        Self {
            term,
            name,
            tmux,
            answers,
        }
    }

    /// Whether its name starts with one of these.
    fn is(&self, names: &[&str]) -> bool {
        names.iter().any(|known| self.name.starts_with(known))
    }

    /// Whether it is one of these releases, or a later one of the same terminal.
    fn is_since(&self, releases: &[Release]) -> bool {
        // The 0 completes a version of one number.
        let version: Vec<usize> = self
            .name
            .split(|c: char| !c.is_ascii_digit())
            .filter_map(|part| part.parse().ok())
            .chain([0])
            .collect();
        releases
            .iter()
            .any(|(name, since)| self.name.starts_with(name) && version[..] >= since[..])
    }

    fn is_windows_terminal(&self) -> bool {
        match self.answers.attributes.as_deref() {
            Some([WINDOWS_CLASS, features @ ..]) if self.name.is_empty() => {
                WINDOWS_FEATURES.iter().all(|own| features.contains(own))
            }
            _ => false,
        }
    }

    /// Its name without a version, or else `TERM`, and whether it shows tmux.
    fn kind(&self) -> String {
        let program = match self.name.split(|c: char| !c.is_ascii_alphanumeric()).next() {
            None | Some("") => &self.term,
            Some(program) => program,
        };
        match self.tmux {
            Some(_) => format!("{program} in tmux"),
            None => program.into(),
        }
    }

    fn depth(&self) -> Depth {
        if !variable("NO_COLOR").is_empty() {
            return Depth::None;
        }
        let has_true_colour = match &self.tmux {
            // tmux brings colours within what its client has, but less well than an indexed palette does here.
            Some(client) if !client.features.is_empty() => client.features.contains("rgb"),
            _ => {
                self.answers.true_colour
                    || self.answers.kitty
                    || self.is_windows_terminal()
                    || self.is(&SEXTANTS)
                    || self.is(&["iterm2", "mintty"])
                    || ["truecolor", "24bit"].contains(&&*variable("COLORTERM"))
                    || self.term.contains("direct")
            }
        };
        if has_true_colour {
            Depth::True
        } else {
            Depth::Indexed
        }
    }

    /// The size of a cell, from the most reliable source that has one.
    fn cell(&self, measured: Option<Size>) -> Option<Size> {
        let of_window = || {
            let window = self.answers.window?;
            let (columns, rows) = crossterm::terminal::size().ok()?;
            cell_of(window, columns, rows)
        };
        self.answers
            .cell
            .filter(is_plausible)
            .or_else(of_window)
            .or(measured)
            .or(self.is_windows_terminal().then_some(USUAL_CELL))
    }

    /// Its best kind of real pixels. Sixel is not stretched over cells, and so needs their size to be known.
    fn pixels(&self, cell: Option<Size>) -> Option<Graphics> {
        let answers = &self.answers;
        let claims_sixel = matches!(
            answers.attributes.as_deref(),
            Some([_, features @ ..]) if features.contains(&SIXEL_FEATURE)
        );
        let has_sixel = claims_sixel
            && cell.is_some()
            && answers.sixel_colours.is_none_or(|colours| colours >= 256);
        match &self.tmux {
            Some(client) if client.passes_through && self.is_since(&PLACEHOLDERS) => {
                Some(Graphics::Kitty)
            }
            // A multiplexer claims sixel whatever shows it.
            Some(client) => {
                (has_sixel && client.features.contains("sixel")).then_some(Graphics::Sixel)
            }
            None if self.is(&["zellij"]) => None,
            // iTerm2's own protocol may ask for permission at every picture.
            None if self.is(&["iterm2"]) && has_sixel => Some(Graphics::Sixel),
            None if self.is(&["wezterm", "mintty"]) => Some(Graphics::Iterm2),
            None if answers.kitty || self.is(&["kitty", "ghostty"]) => Some(Graphics::Kitty),
            None => has_sixel.then_some(Graphics::Sixel),
        }
    }

    /// The finest characters that it is sure to show.
    fn characters(&self) -> Graphics {
        // tmux takes the widths of characters from the operating system, which may not know octants.
        let has_octants = self.tmux.is_none() && self.is_since(&OCTANTS);
        if self.term == "linux" {
            Graphics::Blocks
        } else if has_octants {
            Graphics::Octants
        } else if self.is(&SEXTANTS) {
            Graphics::Sextants
        } else {
            Graphics::Quadrants
        }
    }
}

/// The size of a cell, if the operating system knows it. That may count the window's margin in.
pub fn measured_cell() -> Option<Size> {
    let window = crossterm::terminal::window_size().ok()?;
    let pixels = Size {
        width: window.width.into(),
        height: window.height.into(),
    };
    cell_of(pixels, window.columns, window.rows)
}

fn cell_of(window: Size, columns: u16, rows: u16) -> Option<Size> {
    let cell = Size {
        width: window.width.checked_div(columns.into())?,
        height: window.height.checked_div(rows.into())?,
    };
    is_plausible(&cell).then_some(cell)
}

/// Whether any font could have such a cell. A terminal that does not know its size tells 0, or some other nonsense.
fn is_plausible(&Size { width, height }: &Size) -> bool {
    (2..=200).contains(&width) && (width / 2..=4 * width).contains(&height)
}
