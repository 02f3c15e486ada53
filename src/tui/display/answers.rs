//! Asking the terminal what it can do, without a wait that anyone notices and without losing a key.

use super::tmux::Connection;
use crate::picture::size::Size;
use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};

/// This is kitty's test of a picture, which shows nothing.
const KITTY: &str = "\x1b_Gi=31,s=1,v=1,a=q,t=d,f=24;AAAA\x1b\\";
/// XTVERSION asks for the terminal's name and version.
const NAME: &str = "\x1b[>0q";
/// A colour of 24 bits is set, and asked back by DECRQSS.
const COLOUR: &str = "\x1b[48;2;1;2;3m\x1bP$qm\x1b\\\x1b[m";
/// These ask for the sizes of a cell and of the window.
const SIZES: &str = "\x1b[16t\x1b[14t";
/// XTSMGRAPHICS asks for sixel's number of colours, and its present and its largest size.
const SIXEL: &str = "\x1b[?1;1;0S\x1b[?2;1;0S\x1b[?2;4;0S";
/// The device attributes are asked last. Nearly every terminal tells them, and so ends the wait.
const ATTRIBUTES: &str = "\x1b[c";

/// How the questions that a multiplexer would take for itself are put.
#[derive(Clone, Copy, PartialEq)]
pub enum Route {
    Direct,
    /// Kitty's test would become the pane's title, and is left out.
    Multiplexed,
    /// The outer terminal is asked for its name too.
    ThroughTmux,
}

impl Route {
    fn questions(self) -> Vec<u8> {
        let mut questions = match self {
            Self::Direct => KITTY.into(),
            Self::Multiplexed => Vec::new(),
            Self::ThroughTmux => Connection::Tmux.wrap(NAME.into()),
        };
        questions.extend([NAME, COLOUR, SIZES, SIXEL, ATTRIBUTES].concat().bytes());
        questions
    }
}

#[derive(Default)]
pub struct Answers {
    /// The device attributes, once they have come.
    pub attributes: Option<Vec<usize>>,
    /// The names are in lower case, such as `kitty(0.40.1)`. Behind tmux there may be two.
    pub names: Vec<String>,
    /// Whether kitty's test has passed.
    pub kitty: bool,
    pub true_colour: bool,
    pub cell: Option<Size>,
    pub window: Option<Size>,
    pub sixel_colours: Option<usize>,
    pub sixel_size: Option<Size>,
    /// The keys that the user typed between the answers.
    pub keys: Vec<KeyEvent>,
}

/// Call it in raw mode, before anything else reads input. A terminal that cannot be written to or read from counts
/// as one that answers nothing, and gets the picture that any can show.
#[cfg(unix)]
pub fn ask(route: Route) -> Answers {
    use rustix::event::{PollFd, PollFlags, Timespec, poll};
    use std::io::Write;
    use std::os::fd::AsFd;
    use std::time::{Duration, Instant};
    // A silent terminal delays the start by no more than a blink. One that has begun to answer gets longer, as a slow
    // link may part its answers.
    const SHORT_WAIT: Duration = Duration::from_millis(80);
    const LONG_WAIT: Duration = Duration::from_millis(500);

    // Standard input may be the system's file, so it is only the second choice.
    let terminal = std::fs::File::open("/dev/tty");
    let stdin = std::io::stdin();
    let input = terminal.as_ref().map_or(stdin.as_fd(), AsFd::as_fd);
    let read_within = |wait: Duration, bytes: &mut [u8]| {
        let wait = Timespec::try_from(wait).expect("the wait is short");
        match poll(&mut [PollFd::new(&input, PollFlags::IN)], Some(&wait))? {
            0 => Ok(0),
            _ => rustix::io::read(input, bytes),
        }
    };

    let start = Instant::now();
    let mut answers = Answers::default();
    let mut output = std::io::stdout();
    if output.write_all(&route.questions()).is_err() || output.flush().is_err() {
        return answers;
    }
    let mut heard = Vec::new();
    let mut bytes = [0; 1024];
    while !answers.are_complete(route) {
        let wait = if answers.are_under_way() {
            LONG_WAIT
        } else {
            SHORT_WAIT
        };
        let Ok(count @ 1..) = read_within(wait.saturating_sub(start.elapsed()), &mut bytes) else {
            break;
        };
        heard.extend(&bytes[..count]);
        answers = Answers::parse(&String::from_utf8_lossy(&heard));
        if start.elapsed() >= LONG_WAIT {
            break;
        }
    }
    answers
}

#[cfg(not(unix))]
pub fn ask(_: Route) -> Answers {
    Answers::default()
}

impl Answers {
    fn are_complete(&self, route: Route) -> bool {
        self.attributes.is_some() && (route != Route::ThroughTmux || self.names.len() >= 2)
    }

    /// Whether some have come, but not the last.
    fn are_under_way(&self) -> bool {
        self.attributes.is_none() && (self.kitty || self.cell.is_some() || !self.names.is_empty())
    }

    /// Reads all that was heard, up to an answer that is still cut short.
    fn parse(mut rest: &str) -> Self {
        let mut answers = Self::default();
        while let Some(first) = rest.chars().next() {
            if let Some(string) = rest.strip_prefix("\x1bP").or(rest.strip_prefix("\x1b_")) {
                let Some((string, after)) = string.split_once("\x1b\\") else {
                    break;
                };
                answers.read_string(string);
                rest = after;
            } else if let Some(sequence) = rest.strip_prefix("\x1b[") {
                let Some(end) = sequence.find(|c| ('@'..='~').contains(&c)) else {
                    break;
                };
                answers.read_sequence(&sequence[..end], sequence.as_bytes()[end]);
                rest = &sequence[end + 1..];
            } else {
                answers.keys.push(key(first));
                rest = &rest[first.len_utf8()..];
            }
        }
        answers
    }

    /// Reads a control string, which answers [`NAME`], [`KITTY`] or [`COLOUR`].
    fn read_string(&mut self, string: &str) {
        if let Some(name) = string.strip_prefix(">|") {
            self.names.push(name.to_lowercase());
        }
        self.kitty |= string == "Gi=31;OK";
        self.true_colour |=
            string.starts_with("1$r") && string.replace(';', ":").ends_with(":1:2:3m");
    }

    /// Reads a control sequence, which is another answer or an arrow key. Its `last` byte tells which.
    fn read_sequence(&mut self, parameters: &str, last: u8) {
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
            (b'A', []) => self.keys.push(KeyCode::Up.into()),
            (b'B', []) => self.keys.push(KeyCode::Down.into()),
            (b'C', []) => self.keys.push(KeyCode::Right.into()),
            (b'D', []) => self.keys.push(KeyCode::Left.into()),
            _ => {}
        }
    }
}

/// The key that sends a character.
fn key(character: char) -> KeyEvent {
    match character {
        '\r' | '\n' => KeyCode::Enter.into(),
        '\t' => KeyCode::Tab.into(),
        '\x1b' => KeyCode::Esc.into(),
        '\x7f' | '\x08' => KeyCode::Backspace.into(),
        '\x01'..='\x1a' => {
            let letter = char::from(character as u8 + b'a' - 1);
            KeyEvent::new(KeyCode::Char(letter), KeyModifiers::CONTROL)
        }
        _ => KeyCode::Char(character).into(),
    }
}
