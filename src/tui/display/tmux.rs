//! tmux, which stands between the program and the terminal, and takes some escape sequences for itself.

use std::process::{Command, Stdio};

const ESCAPE: u8 = 0x1b;

/// How the program reaches the terminal.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Connection {
    Direct,
    Tmux,
}

impl Connection {
    /// An escape sequence in the form that reaches the terminal itself. tmux hands it on only if its user allows that.
    pub fn wrap(self, sequence: Vec<u8>) -> Vec<u8> {
        if self == Self::Direct {
            return sequence;
        }
        let mut wrapped = b"\x1bPtmux;".to_vec();
        for byte in sequence {
            if byte == ESCAPE {
                wrapped.push(ESCAPE);
            }
            wrapped.push(byte);
        }
        wrapped.extend(b"\x1b\\");
        wrapped
    }
}

/// What tmux knows of its client, the terminal that shows it. The texts are in lower case, and empty if unknown.
pub struct Client {
    pub name: String,
    /// A list such as `256,rgb,sixel`.
    pub features: String,
    /// Whether tmux hands on what is [wrapped](Connection::wrap).
    pub passes_through: bool,
}

impl Client {
    /// Asks the tmux server, and changes none of its options. Without an answer, the terminal is left to tell.
    pub fn ask() -> Option<Self> {
        let format = "#{allow-passthrough} #{client_termfeatures}, #{client_termtype}";
        let output = Command::new("tmux")
            .args(["display-message", "-p", format])
            .stdin(Stdio::null())
            .output()
            .ok()?;
        let text = String::from_utf8_lossy(&output.stdout).to_lowercase();
        let (passes, rest) = text.trim_end_matches('\n').split_once(' ')?;
        let (features, name) = rest.split_once(' ')?;
        Some(Self {
            name: name.into(),
            features: features.trim_end_matches(',').into(),
            passes_through: ["1", "on", "all"].contains(&passes),
        })
    }
}
