//! What other threads tell the one that owns the state.

use super::drawing::Drawn;
use super::id::Id;
use crate::base::error::Result;
use crate::base::watch::Watch;
use crate::proof::report::Report;
use crate::steering::letters::DensestPlace;
use crate::system::System;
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
    /// The job with this identity has checked its system.
    Checked(Id, Box<Checked>),
    /// The system's file has changed, and this is what it says now.
    Reloaded(Id, Result<System>),
    /// A still or a film that is being written has come so far.
    Progress(String),
    /// It has ended, and this is what to tell the user.
    Written(Result<String>),
}

pub type Checked = Result<Findings>;

#[derive(Clone)]
pub struct Findings {
    pub report: Report,
    pub densest_place: Option<Arc<DensestPlace>>,
}

/// How any thread reaches the one that owns the state.
#[derive(Clone)]
pub struct Messenger {
    sender: Sender<Message>,
    /// That thread reads no messages during a long jump. This shows the jump's progress, and lets Esc, Ctrl-C or a signal stop it.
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
