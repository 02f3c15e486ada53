//! Asking the terminal what it can do, without a wait that anyone notices and without losing a key.

use super::protocol::through_tmux;
use crate::picture::size::Size;
use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};

/// Kitty's test of a picture, which shows nothing.
const KITTY: &str = "\x1b_Gi=31,s=1,v=1,a=q,t=d,f=24;AAAA\x1b\\";
/// XTVERSION.
const NAME: &str = "\x1b[>0q";
/// A colour of 24 bits is set, and asked back by DECRQSS.
const COLOUR: &str = "\x1b[48;2;1;2;3m\x1bP$qm\x1b\\\x1b[m";
/// The sizes of a cell and of the window; XTSMGRAPHICS for sixel's colours, its present and its largest size; and last
/// the device attributes, which nearly every terminal answers and so end the wait.
const REST: &str = "\x1b[16t\x1b[14t\x1b[?1;1;0S\x1b[?2;1;0S\x1b[?2;4;0S\x1b[c";

/// How the questions that a multiplexer would take for itself are put.
#[derive(Clone, Copy, PartialEq)]
pub enum Route {
    Direct,
    /// Kitty's test would become the pane's title, and is left out.
    Multiplexed,
    /// The outer terminal is asked for its name too.
    ThroughTmux,
}

#[derive(Default)]
pub struct Answers {
    /// The device attributes, once they have come.
    pub attributes: Option<Vec<usize>>,
    /// In lower case, such as `kitty(0.40.1)`. Behind tmux there may be two.
    pub names: Vec<String>,
    pub kitty: bool,
    pub true_colour: bool,
    pub cell: Option<Size>,
    pub window: Option<Size>,
    pub sixel_colours: Option<usize>,
    pub sixel_size: Option<Size>,
    pub keys: Vec<KeyEvent>,
}

/// Call it in raw mode, before anything else reads input.
#[cfg(unix)]
pub fn ask(route: Route) -> Answers {
    use rustix::event::{PollFd, PollFlags, Timespec, poll};
    use std::io::Write;
    use std::os::fd::AsFd;
    use std::time::{Duration, Instant};
    // A terminal that has begun to answer gets longer, as a slow link may part its answers.
    const WAITS: [Duration; 2] = [Duration::from_millis(80), Duration::from_millis(500)];

    // Standard input may be the system's file.
    let (terminal, stdin, mut output) = (
        std::fs::File::open("/dev/tty"),
        std::io::stdin(),
        std::io::stdout(),
    );
    let input = terminal.as_ref().map_or(stdin.as_fd(), AsFd::as_fd);
    let first = match route {
        Route::Direct => KITTY.into(),
        Route::Multiplexed => Vec::new(),
        Route::ThroughTmux => through_tmux(NAME.as_bytes()),
    };
    let questions = [&first, NAME.as_bytes(), COLOUR.as_bytes(), REST.as_bytes()].concat();
    let (mut heard, mut answers, start) = (Vec::new(), Answers::default(), Instant::now());
    let mut is_open = output
        .write_all(&questions)
        .and_then(|()| output.flush())
        .is_ok();
    while is_open
        && (answers.attributes.is_none() || route == Route::ThroughTmux && answers.names.len() < 2)
    {
        let has_begun = answers.attributes.is_none()
            && (answers.kitty || answers.cell.is_some() || !answers.names.is_empty());
        let Ok(left) =
            Timespec::try_from(WAITS[usize::from(has_begun)].saturating_sub(start.elapsed()))
        else {
            break;
        };
        let mut bytes = [0; 1024];
        let ready = poll(&mut [PollFd::new(&input, PollFlags::IN)], Some(&left))
            .is_ok_and(|ready| ready > 0);
        let count = if ready {
            rustix::io::read(input, &mut bytes).unwrap_or(0)
        } else {
            0
        };
        heard.extend(&bytes[..count]);
        (answers, is_open) = (
            Answers::parse(&String::from_utf8_lossy(&heard)),
            count > 0 && start.elapsed() < WAITS[1],
        );
    }
    answers
}

#[cfg(not(unix))]
pub fn ask(_: Route) -> Answers {
    Answers::default()
}

impl Answers {
    fn parse(mut rest: &str) -> Self {
        let mut answers = Self::default();
        while let Some(first) = rest.chars().next() {
            if let Some(string) = rest.strip_prefix("\x1bP").or(rest.strip_prefix("\x1b_")) {
                let Some((string, after)) = string.split_once("\x1b\\") else {
                    break;
                };
                answers.string(string);
                rest = after;
            } else if let Some(sequence) = rest.strip_prefix("\x1b[") {
                let Some(end) = sequence.find(|c| ('@'..='~').contains(&c)) else {
                    break;
                };
                answers.sequence(&sequence[..end], sequence.as_bytes()[end]);
                rest = &sequence[end + 1..];
            } else {
                answers.keys.push(match first {
                    '\r' | '\n' => KeyCode::Enter.into(),
                    '\t' => KeyCode::Tab.into(),
                    '\x1b' => KeyCode::Esc.into(),
                    '\x7f' | '\x08' => KeyCode::Backspace.into(),
                    '\x01'..='\x1a' => KeyEvent::new(
                        KeyCode::Char(char::from(first as u8 + b'a' - 1)),
                        KeyModifiers::CONTROL,
                    ),
                    _ => KeyCode::Char(first).into(),
                });
                rest = &rest[first.len_utf8()..];
            }
        }
        answers
    }

    fn string(&mut self, string: &str) {
        self.names
            .extend(string.strip_prefix(">|").map(str::to_lowercase));
        self.kitty |= string == "Gi=31;OK";
        self.true_colour |=
            string.starts_with("1$r") && string.replace(';', ":").ends_with(":1:2:3m");
    }

    fn sequence(&mut self, parameters: &str, last: u8) {
        let numbers: Vec<usize> = parameters
            .trim_start_matches('?')
            .split(';')
            .filter_map(|number| number.parse().ok())
            .collect();
        match (last, &numbers[..]) {
            (b'c', _) => self.attributes = Some(numbers),
            (b't', &[6, height, width]) => self.cell = Some(Size { width, height }),
            (b't', &[4, height, width]) => self.window = Some(Size { width, height }),
            (b'S', &[1, 0, colours]) => self.sixel_colours = Some(colours),
            (b'S', &[2, 0, width, height]) if width.min(height) > 0 => {
                self.sixel_size = Some(Size { width, height })
            }
            (b'A'..=b'D', []) => {
                self.keys.push(
                    [KeyCode::Up, KeyCode::Down, KeyCode::Right, KeyCode::Left]
                        [usize::from(last - b'A')]
                    .into(),
                );
            }
            _ => {}
        }
    }
}
