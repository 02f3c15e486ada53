//! The best picture for a terminal, from what it answers. Variables may be inherited from another terminal, and decide no graphics.

use super::abilities::{Display, Request};
use super::answers::{self, Answers, Route};
use super::kinds::{Depth, Graphics};
use super::remembered;
use crate::picture::size::Size;
use crossterm::event::KeyEvent;
use std::process::{Command, Stdio};

/// A VT340's, which Windows Terminal scales its sixels from.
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
/// The terminals that draw these characters themselves, whatever the font, each with the first version that does.
const OCTANTS: [(&str, [usize; 2]); 4] = [
    ("kitty", [0, 40]),
    ("ghostty", [1, 1]),
    ("foot", [1, 20]),
    ("vte", [7800, 0]),
];
const PLACEHOLDERS: [(&str, [usize; 2]); 2] = [("kitty", [0, 28]), ("ghostty", [1, 0])];
const SEXTANTS: [&str; 6] = ["kitty", "ghostty", "foot", "vte", "wezterm", "contour"];

/// What tmux knows of the terminal that shows it.
#[derive(Default)]
struct Client {
    name: String,
    features: String,
    passes_through: bool,
}

impl Client {
    /// Only reads; no option is changed.
    fn ask() -> Option<Self> {
        let format = "#{allow-passthrough} #{client_termfeatures}, #{client_termtype}";
        let mut command = Command::new("tmux");
        let output = command
            .args(["display-message", "-p", format])
            .stdin(Stdio::null())
            .output()
            .ok()?;
        let text = String::from_utf8_lossy(&output.stdout).to_lowercase();
        let [passes, features, name] = text
            .trim_end_matches('\n')
            .splitn(3, ' ')
            .collect::<Vec<_>>()[..]
        else {
            return None;
        };
        Some(Self {
            name: name.into(),
            features: features.into(),
            passes_through: ["1", "on", "all"].contains(&passes),
        })
    }
}

fn variable(name: &str) -> String {
    std::env::var(name).unwrap_or_default()
}

/// Call it in raw mode, before anything else reads input. It also returns the terminal's name, and the keys typed meanwhile.
pub fn detect(request: Request) -> (Display, String, Vec<KeyEvent>) {
    let (term, has_server) = (variable("TERM"), !variable("TMUX").is_empty());
    let client = has_server.then(Client::ask).flatten();
    let mut answers = answers::ask(match client {
        None if has_server || term.starts_with("tmux") => Route::ThroughTmux,
        None if !term.starts_with("screen") => Route::Direct,
        _ => Route::Multiplexed,
    });
    let tmux = answers
        .names
        .iter()
        .position(|name| name.starts_with("tmux"))
        .map(|k| answers.names.remove(k));
    let answered = answers.names.pop();
    let client = (tmux.is_some() || answered.is_none() && client.is_some()).then(|| {
        let through = || Client {
            passes_through: answered.is_some(),
            name: answered.clone().unwrap_or_default(),
            ..Client::default()
        };
        client.unwrap_or_else(through)
    });
    let name = client
        .as_ref()
        .map_or(answered.unwrap_or_default(), |client| client.name.clone());
    let is = |names: &[&str]| names.iter().any(|known| name.starts_with(known));

    // Windows Terminal tells no name, but has its own attributes.
    let attributes = answers.attributes.as_deref().unwrap_or_default();
    let is_windows = name.is_empty()
        && attributes.first() == Some(&61)
        && [28, 32, 42].iter().all(|own| attributes.contains(own));
    // tmux brings colours within what its client has, but less well than the inks here.
    let many_colours = match client.as_ref().filter(|client| client.features.len() > 1) {
        Some(client) => client.features.contains("rgb"),
        None => {
            answers.true_colour
                || answers.kitty
                || is_windows
                || is(&SEXTANTS)
                || is(&["iterm2", "mintty"])
                || ["truecolor", "24bit"].contains(&&*variable("COLORTERM"))
                || term.contains("direct")
        }
    };
    let found = if many_colours {
        Depth::True
    } else {
        Depth::Indexed
    };
    let depth = request.depth.unwrap_or(if variable("NO_COLOR").is_empty() {
        found
    } else {
        Depth::None
    });
    // The user's word on colours goes before NO_COLOR, which crossterm would otherwise apply too.
    crossterm::style::force_color_output(true);

    let measured = measured_cell();
    let of_window = || cell_of(answers.window?, crossterm::terminal::size().ok()?);
    let cell = request
        .cell
        .or(answers.cell.filter(is_plausible))
        .or_else(of_window)
        .or(measured)
        .or(is_windows.then_some(USUAL_CELL));
    let pixels = pixels(&answers, &name, client.as_ref(), cell.is_some());
    let characters = if term == "linux" {
        Graphics::Blocks
    } else {
        characters(&name, client.is_some())
    };
    let program = name
        .split(|c: char| !c.is_ascii_alphanumeric())
        .next()
        .filter(|program| !program.is_empty());
    let key = format!(
        "{}{}",
        program.unwrap_or(&term),
        if client.is_some() { " in tmux" } else { "" }
    );
    let kept = remembered::load(&key).filter(|&kept| !kept.has_pixels() || Some(kept) == pixels);
    let best = if depth == Depth::None {
        Graphics::Braille
    } else {
        kept.or(pixels).unwrap_or(characters)
    };
    let graphics = request.graphics.unwrap_or(best);
    let display = Display {
        graphics,
        pixels: Some(graphics)
            .filter(|graphics| graphics.has_pixels())
            .or(pixels),
        depth,
        cell: cell.unwrap_or(USUAL_CELL),
        measured_cell: measured.filter(|_| request.cell.is_none()),
        sixel_size: answers
            .sixel_size
            .or(is(&["xterm("]).then_some(XTERM_SIXEL)),
        most_pixels: if is(&["mintty"]) {
            MINTTY_PIXELS
        } else {
            usize::MAX
        },
        in_tmux: client.is_some(),
    };
    (display, key, answers.keys)
}

fn pixels(
    answers: &Answers,
    name: &str,
    tmux: Option<&Client>,
    knows_cell: bool,
) -> Option<Graphics> {
    let is = |names: &[&str]| names.iter().any(|known| name.starts_with(known));
    let claims_sixel = answers
        .attributes
        .as_ref()
        .is_some_and(|attributes| attributes.iter().skip(1).any(|&own| own == 4));
    let has_sixel =
        claims_sixel && knows_cell && answers.sixel_colours.is_none_or(|colours| colours >= 256);
    match tmux {
        Some(client) if client.passes_through && is_since(name, &PLACEHOLDERS) => {
            Some(Graphics::Kitty)
        }
        // A multiplexer claims sixel whatever shows it.
        Some(client) => (has_sixel && client.features.contains("sixel")).then_some(Graphics::Sixel),
        None if is(&["zellij"]) => None,
        // Its own protocol may ask for permission at every picture.
        None if is(&["iterm2"]) && has_sixel => Some(Graphics::Sixel),
        None if is(&["wezterm", "mintty"]) => Some(Graphics::Iterm2),
        None if answers.kitty || is(&["kitty", "ghostty"]) => Some(Graphics::Kitty),
        None => has_sixel.then_some(Graphics::Sixel),
    }
}

fn is_since(name: &str, terminals: &[(&str, [usize; 2])]) -> bool {
    let version: Vec<usize> = name
        .split(|c: char| !c.is_ascii_digit())
        .filter_map(|part| part.parse().ok())
        .chain([0])
        .collect();
    terminals
        .iter()
        .any(|(known, since)| name.starts_with(known) && version[..] >= since[..])
}

/// tmux takes the widths of characters from the system, which may not know octants.
fn characters(name: &str, in_tmux: bool) -> Graphics {
    if !in_tmux && is_since(name, &OCTANTS) {
        Graphics::Octants
    } else if SEXTANTS.iter().any(|known| name.starts_with(known)) {
        Graphics::Sextants
    } else {
        Graphics::Quadrants
    }
}

/// The size of a cell as the system knows it. That may count the window's margin in.
pub fn measured_cell() -> Option<Size> {
    let window = crossterm::terminal::window_size().ok()?;
    cell_of(
        Size {
            width: window.width.into(),
            height: window.height.into(),
        },
        (window.columns, window.rows),
    )
}

fn cell_of(window: Size, (columns, rows): (u16, u16)) -> Option<Size> {
    Some(Size {
        width: window.width.checked_div(columns.into())?,
        height: window.height.checked_div(rows.into())?,
    })
    .filter(is_plausible)
}

fn is_plausible(&Size { width, height }: &Size) -> bool {
    (2..=200).contains(&width) && (width / 2..=4 * width).contains(&height)
}
