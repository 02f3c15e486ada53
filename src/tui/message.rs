//! What other threads tell the one that owns the state.

use super::drawing::Drawn;
use crate::base::error::Result;
use crate::base::watch::Watch;
use crate::proof::report::Report;
use crate::request::LoadRequest;
use crate::steering::letters::DensestPlace;
use crate::system::System;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::mpsc::Sender;

pub enum Message {
    Input(crossterm::event::Event),
    /// The program must end, because of this signal.
    Signal(i32),
    Suspend,
    /// Whatever Esc was to stop has stopped.
    Resume,
    Picture(Box<Drawn>),
    /// For the job with this ticket.
    Checked(u64, Box<Checked>),
    /// The system's file has changed, and this is what it says now.
    Reloaded(u64, Result<System>),
    /// News of a still or a film that is being written.
    Progress(String),
    Written(Result<String>),
}

pub type Checked = Result<(Report, Option<Arc<DensestPlace>>)>;

/// Where a system came from, so that it can be read again.
#[derive(Clone, Debug, Default)]
pub struct Origin {
    /// A path or a gallery name; `None` for standard input or an unsaved edit.
    pub name: Option<PathBuf>,
    pub load: LoadRequest,
}

impl Origin {
    /// The same file, read in the same way, but for this entry.
    pub fn with_entry(&self, entry: Option<String>) -> Self {
        Self {
            name: self.name.clone(),
            load: LoadRequest {
                entry,
                ..self.load.clone()
            },
        }
    }

    pub fn named(name: impl Into<PathBuf>) -> Self {
        Self {
            name: Some(name.into()),
            ..Self::default()
        }
    }
}

#[derive(Clone)]
pub struct Messenger {
    sender: Sender<Message>,
    /// For a long jump, which shows its progress and is stopped by Esc, Ctrl-C or a signal.
    pub jump_watch: Watch,
}

impl Messenger {
    pub fn new(sender: Sender<Message>, jump_watch: Watch) -> Self {
        Self { sender, jump_watch }
    }

    /// A message that nobody is left to read is dropped.
    pub fn send(&self, message: Message) {
        drop(self.sender.send(message));
    }
}
