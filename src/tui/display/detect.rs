//! Finding out what the terminal can do, without a wait that anyone notices and without losing a key.

use super::{Depth, Display, Graphics, Request};
use crate::picture::size::Size;
use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};

/// Call it in raw mode, before anything else reads input. It also returns the keys typed meanwhile.
pub fn detect(request: Request) -> (Display, Vec<KeyEvent>) {
    let variable = |name: &str| std::env::var(name).unwrap_or_default();
    let (term, program) = (variable("TERM"), variable("TERM_PROGRAM"));
    // A multiplexer hides the real terminal, and passes on its variables though not its pictures.
    let multiplexed = !variable("TMUX").is_empty() || term.starts_with("screen") || term.starts_with("tmux");
    let named = match &*program {
        _ if multiplexed => None,
        _ if term.contains("kitty") || term.contains("ghostty") => Some(Graphics::Kitty),
        "iTerm.app" | "WezTerm" | "mintty" => Some(Graphics::Iterm2),
        _ => (variable("LC_TERMINAL") == "iTerm2").then_some(Graphics::Iterm2),
    };
    let many_colours = ["truecolor", "24bit"].contains(&&*variable("COLORTERM"))
        || term.contains("direct")
        || named.is_some()
        || !variable("TMUX").is_empty();
    let depth = request.depth.unwrap_or(if !variable("NO_COLOR").is_empty() {
        Depth::None
    } else if many_colours {
        Depth::True
    } else {
        Depth::Indexed
    });
    // The user's word on colours goes before NO_COLOR, which crossterm would otherwise apply too.
    crossterm::style::force_color_output(true);

    let must_ask = !multiplexed && named.is_none() && matches!(request.graphics, None | Some(Graphics::Sixel));
    let answers = if must_ask { Answers::parse(&ask()) } else { Answers::default() };
    let cell = request.cell.or(answers.cell).or_else(Display::measured_cell);
    let best = named.or((answers.sixel && cell.is_some()).then_some(Graphics::Sixel)).unwrap_or(Graphics::Blocks);
    let graphics = request.graphics.unwrap_or(if depth == Depth::None { Graphics::Braille } else { best });
    (
        Display {
            graphics,
            depth,
            cell: cell.unwrap_or(Size { width: 10, height: 20 }),
            cell_is_given: request.cell.is_some(),
        },
        answers.keys,
    )
}

impl Display {
    /// The size of a cell as the system knows it.
    pub fn measured_cell() -> Option<Size> {
        let window = crossterm::terminal::window_size().ok()?;
        plausible(window.width.checked_div(window.columns)?.into(), window.height.checked_div(window.rows)?.into())
    }
}

fn plausible(width: usize, height: usize) -> Option<Size> {
    ((2..=200).contains(&width) && (width / 2..=4 * width).contains(&height)).then_some(Size { width, height })
}

/// Asks for the size of a cell and for the device attributes, which nearly every terminal answers
/// and so end the wait. Answers that come later are ignored by crossterm.
#[cfg(unix)]
fn ask() -> Vec<u8> {
    use rustix::event::{PollFd, PollFlags, Timespec, poll};
    use std::io::{IsTerminal, Write};
    use std::time::{Duration, Instant};
    let (input, mut output, mut heard) = (std::io::stdin(), std::io::stdout(), Vec::new());
    if !input.is_terminal() || output.write_all(b"\x1b[16t\x1b[c").and_then(|()| output.flush()).is_err() {
        return heard;
    }
    let deadline = Instant::now() + Duration::from_millis(80);
    while !Answers::parse(&heard).complete {
        let Ok(left) = Timespec::try_from(deadline.saturating_duration_since(Instant::now())) else { break };
        let mut bytes = [0; 1024];
        match poll(&mut [PollFd::new(&input, PollFlags::IN)], Some(&left))
            .and_then(|ready| if ready > 0 { rustix::io::read(&input, &mut bytes) } else { Ok(0) })
        {
            Ok(count) if count > 0 => heard.extend(&bytes[..count]),
            _ => break,
        }
    }
    heard
}

#[cfg(not(unix))]
fn ask() -> Vec<u8> {
    Vec::new()
}

#[derive(Default)]
struct Answers {
    complete: bool,
    sixel: bool,
    cell: Option<Size>,
    keys: Vec<KeyEvent>,
}

impl Answers {
    fn parse(bytes: &[u8]) -> Self {
        let (mut answers, text) = (Self::default(), String::from_utf8_lossy(bytes));
        let mut rest = &*text;
        while let Some(first) = rest.chars().next() {
            let Some(sequence) = rest.strip_prefix("\x1b[") else {
                answers.keys.push(match first {
                    '\r' | '\n' => KeyCode::Enter.into(),
                    '\t' => KeyCode::Tab.into(),
                    '\x1b' => KeyCode::Esc.into(),
                    '\x7f' | '\x08' => KeyCode::Backspace.into(),
                    '\x01'..='\x1a' => {
                        KeyEvent::new(KeyCode::Char(char::from(first as u8 + b'a' - 1)), KeyModifiers::CONTROL)
                    }
                    _ => KeyCode::Char(first).into(),
                });
                rest = &rest[first.len_utf8()..];
                continue;
            };
            let Some(end) = sequence.find(|c| ('@'..='~').contains(&c)) else { break };
            let numbers: Vec<usize> =
                sequence[..end].trim_start_matches('?').split(';').filter_map(|number| number.parse().ok()).collect();
            match (sequence.as_bytes()[end], &numbers[..]) {
                (b'c', [_, features @ ..]) => (answers.complete, answers.sixel) = (true, features.contains(&4)),
                (b't', &[6, height, width]) => answers.cell = plausible(width, height),
                (arrow @ b'A'..=b'D', []) => answers.keys.push(
                    [KeyCode::Up, KeyCode::Down, KeyCode::Right, KeyCode::Left][usize::from(arrow - b'A')].into(),
                ),
                _ => {}
            }
            rest = &sequence[end + 1..];
        }
        answers
    }
}
