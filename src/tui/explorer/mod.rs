//! Wandering in one system: its state, and what commands do to it.

mod checkpoints;
mod command;
pub mod keeping;
mod location;
mod lookahead;
mod motion;
mod moves;
mod pointing;
mod preferences;
mod view;

pub use command::Exit;
pub use preferences::Preferences;

use super::background::{Check, Job};
use super::display::WIDEST;
use super::id::Id;
use super::message::{Checked, Messenger};
use super::origin::Origin;
use super::prompt::{Prompt, Reply, free_name};
use crate::base::error::{Error, Result, bail};
use crate::cover::location::Location;
use crate::picture::size::Size;
use crate::render::camera;
use crate::render::painter::Painter;
use crate::render::precise_window::PreciseWindow;
use crate::render::style::Colouring;
use crate::request::{FilmRequest, Look, StartRequest, StillRequest, Window, Word};
use crate::steering::letters::Chooser;
use crate::system::System;
use crate::zoom::Zoom;
use crate::zoom::word::Letter;
use checkpoints::{Checkpoints, Count};
use command::{Command, Panel, Question, Setting, Travel};
use crossterm::event::KeyEvent;
use lookahead::Lookahead;
use motion::Motion;
use std::path::Path;
use std::sync::Arc;
use std::time::Instant;

/// A panel scrolls by at most so many lines.
const MOST_SCROLL: u16 = 60;

/// The highlighted subpiece.
struct Selection {
    letter: Letter,
    /// An error here says why it cannot be entered.
    neighbours: Result<Count>,
}

/// A window that the user has named, as it was typed and as it was found in the attractor.
struct NamedWindow {
    location: Location,
    window: Arc<PreciseWindow>,
}

pub struct Explorer {
    pub origin: Origin,
    pub preferences: Preferences,
    checkpoints: Checkpoints,
    painter: Arc<Painter>,
    /// The present photo, in a form that other threads can hold.
    photo: Arc<Zoom>,
    /// This changes whenever the picture should.
    subject: Id,
    motion: Option<Motion>,
    selected: Option<Selection>,
    /// The chooser's next letter, for as long as only its letters have been taken.
    lookahead: Option<Lookahead>,
    /// This is shown in place of the photo until the first move.
    named: Option<NamedWindow>,
    /// The size of the latest picture.
    size: Size,
    /// The windows that the user has asked to be told on leaving.
    pub noted: Vec<Location>,
    /// While playing, when the next step is due.
    playing: Option<Instant>,
    panel: Panel,
    scroll: u16,
    prompt: Option<Prompt<Question>>,
    check: Option<Check>,
    /// A command that waits for the check.
    waiting: Option<Command>,
    /// This job reads the system's file again when it changes.
    watcher: Option<Job>,
    /// What is wrong with the file as it is now.
    mistake: Option<Error>,
    messenger: Messenger,
}

/// What a command leaves for the application to do.
#[derive(Default)]
pub struct Effect {
    pub notice: Option<String>,
    pub exit: Option<Exit>,
    pub writing: Option<Job>,
}

impl From<String> for Effect {
    fn from(notice: String) -> Self {
        Self {
            notice: Some(notice),
            ..Self::default()
        }
    }
}

impl From<&str> for Effect {
    fn from(notice: &str) -> Self {
        notice.to_owned().into()
    }
}

fn checkpoints(system: &System, preferences: &Preferences) -> Result<Checkpoints> {
    Checkpoints::new(
        system,
        camera::fading_reach(system, &preferences.style, WIDEST)?,
        preferences.style.ratio,
        preferences.budget,
    )
}

impl Explorer {
    /// Starts at the whole attractor.
    pub fn new(
        system: &System,
        origin: Origin,
        mut preferences: Preferences,
        messenger: Messenger,
    ) -> Result<Self> {
        preferences.style = preferences.style.facing(system);
        let checkpoints = checkpoints(system, &preferences)?;
        Ok(Self {
            watcher: Job::follow(&origin, messenger.clone()),
            origin,
            preferences,
            painter: Arc::new(Painter::new(system)?),
            photo: checkpoints.photo(),
            checkpoints,
            subject: Id::fresh(),
            motion: None,
            selected: None,
            lookahead: None,
            named: None,
            size: WIDEST,
            noted: Vec::new(),
            playing: None,
            panel: Panel::Place,
            scroll: 0,
            prompt: None,
            check: None,
            waiting: None,
            mistake: None,
            messenger,
        })
    }

    pub fn system(&self) -> &System {
        self.painter.system()
    }

    pub fn is_typing(&self) -> bool {
        self.prompt.is_some()
    }

    pub fn word(&self) -> &[Letter] {
        self.checkpoints.word()
    }

    /// `writing` is the still or film that is being written, if any.
    pub fn key(&mut self, key: KeyEvent, writing: Option<&Job>) -> Result<Effect> {
        let Some(prompt) = &mut self.prompt else {
            return match Command::of(key) {
                Some(Command::Ask(Question::Still | Question::Film)) if writing.is_some() => {
                    bail!("the last still or film is not finished yet")
                }
                Some(command) => self.obey(command),
                None => Ok(Effect::default()),
            };
        };
        let effect = match prompt.key(key) {
            Reply::Typing => return Ok(Effect::default()),
            Reply::Cancelled => Effect::default(),
            // After an error the question stays, so that the answer can be mended.
            Reply::Accepted => {
                let question = prompt.purpose;
                let answer = prompt.text.trim().to_owned();
                self.answer(question, &answer)?
            }
        };
        self.prompt = None;
        Ok(effect)
    }

    fn answer(&mut self, question: Question, answer: &str) -> Result<Effect> {
        let system = self.system();
        let writing = match question {
            Question::GoTo => {
                // A jump that fails halfway has moved all the same, so the question does not stay.
                self.prompt = None;
                return self.go(answer).map(|()| Effect::default());
            }
            Question::Bookmark => {
                keeping::bookmark(answer, system, self.word(), self.preferences.seed)?;
                return Ok(format!("kept the bookmark `{answer}`; B lists it").into());
            }
            Question::Still => keeping::still(
                Path::new(answer),
                system,
                self.still_request(),
                self.messenger.clone(),
            )?,
            Question::Film => keeping::film(
                Path::new(answer),
                system,
                self.film_request()?,
                self.messenger.clone(),
            )?,
        };
        Ok(Effect {
            writing: Some(writing),
            ..format!("writing {answer}").into()
        })
    }

    /// The word or the window that leads here, and the look of the screen.
    pub fn place_request(&self) -> StartRequest {
        let mut request = StartRequest {
            look: Look::shown(&self.preferences.style, self.system()),
            ..StartRequest::default()
        };
        request.route.budget = Some(self.preferences.budget);
        match self.named() {
            Some(location) => {
                request.window = Window::of(location);
                // The paper's squares belong to a step, and a window has none.
                request.look.squares = None;
            }
            None => request.route.word = Some(Word::of(self.word())),
        }
        request
    }

    fn still_request(&self) -> StillRequest {
        let StartRequest {
            route,
            window,
            mut look,
        } = self.place_request();
        // A still of a window has no depth to write.
        look.caption.take_if(|_| window.is_given());
        StillRequest {
            route,
            window,
            look,
            size: Some(keeping::STILL),
            ..StillRequest::default()
        }
    }

    fn film_request(&self) -> Result<FilmRequest> {
        if self.named().is_none() && self.word().is_empty() {
            bail!("there is no way to film yet; take some steps first");
        }
        let StartRequest {
            route,
            window,
            mut look,
        } = self.place_request();
        // The explorer's usual colouring gives way to that of films, unless it is the paper's.
        look.colour
            .take_if(|colour| *colour == Colouring::Focus && look.paper != Some(true));
        Ok(FilmRequest {
            route,
            window,
            look,
            ..FilmRequest::default()
        })
    }

    fn prompt(&self, question: Question) -> Prompt<Question> {
        let name = self.system().name();
        let (text, proposal) = match question {
            Question::GoTo => ("go to a word, or -N back, or +N on", String::new()),
            Question::Bookmark => (
                "name of the bookmark",
                format!("{name} at depth {}", self.checkpoints.depth()),
            ),
            Question::Still => ("save a still as", free_name(name, "png")),
            Question::Film => ("film to a .mp4, .gif or folder", free_name(name, "mp4")),
        };
        Prompt::new(question, text, proposal)
    }

    fn obey(&mut self, command: Command) -> Result<Effect> {
        match command {
            Command::Ask(question) => {
                self.prompt = Some(self.prompt(question));
                self.playing = None;
            }
            Command::Locate => return self.note_location().map(Effect::from),
            Command::Change(setting, by) => return self.change(setting, by).map(Effect::from),
            Command::Panel(panel) => {
                self.panel = if self.panel == panel {
                    Panel::Place
                } else {
                    panel
                };
                self.scroll = 0;
                if self.panel == Panel::Report {
                    self.start_check();
                }
            }
            Command::Travel(Travel::Select(by))
                if matches!(self.panel, Panel::Help | Panel::Report) =>
            {
                self.scroll = self
                    .scroll
                    .saturating_add_signed(by as i16)
                    .min(MOST_SCROLL)
            }
            Command::Escape if self.panel != Panel::Place => self.panel = Panel::Place,
            Command::Escape if self.selected.is_some() => {
                self.selected = None;
                self.subject = Id::fresh();
            }
            Command::Escape => return self.obey(Command::Leave(Exit::Browser)),
            Command::Leave(exit) => {
                if exit != Exit::Graphics {
                    self.playing = None;
                }
                return Ok(Effect {
                    exit: Some(exit),
                    ..Effect::default()
                });
            }
            Command::Travel(travel) => return self.travel(travel),
            Command::Visit(landmark) => return self.visit(landmark),
        }
        Ok(Effect::default())
    }

    fn change(&mut self, setting: Setting, by: i32) -> Result<String> {
        if matches!(setting, Setting::Azimuth | Setting::Elevation) && !self.system().in_space() {
            bail!("the camera turns only in space");
        }
        let mut preferences = self.preferences.clone();
        let notice = preferences.change(setting, by);
        if matches!(setting, Setting::Ratio | Setting::Squares) {
            // Another window needs other flags, and so the whole way again.
            let mut checkpoints = checkpoints(self.system(), &preferences)?;
            checkpoints.follow(&self.checkpoints, &self.messenger.jump_watch)?;
            self.checkpoints = checkpoints;
            let named = self.named.take();
            self.arrive(None);
            self.named = named;
        }
        if preferences.chooser == Chooser::Densest {
            self.start_check();
        }
        if matches!(setting, Setting::Chooser | Setting::Weight) {
            self.lookahead = None;
        }
        self.preferences = preferences;
        self.subject = Id::fresh();
        Ok(notice)
    }

    fn start_check(&mut self) {
        if self.check.is_none() {
            let system = self.system().clone();
            self.check = Some(Check::start(
                system,
                Default::default(),
                self.messenger.clone(),
            ));
        }
    }

    /// The outcome of the check, once that has ended.
    fn check_outcome(&self) -> Option<&Checked> {
        self.check.as_ref()?.outcome.as_ref()
    }

    pub fn checked(&mut self, id: Id, checked: &Checked) -> Result<Effect> {
        if let Some(check) = &mut self.check
            && check.receive(id, checked)
            && let Some(command) = self.waiting.take()
        {
            return self.obey(command);
        }
        Ok(Effect::default())
    }

    /// Takes over the system that the file holds now. After a mistake, all stays as it was. Returns whether the system changed.
    pub fn reloaded(&mut self, id: Id, system: Result<System>) -> bool {
        if self.watcher.as_ref().is_none_or(|watcher| watcher.id != id) {
            return false;
        }
        self.mistake = system.and_then(|system| self.replace_system(&system)).err();
        self.mistake.is_none()
    }

    /// Stays at the same word, as far as that still exists.
    fn replace_system(&mut self, system: &System) -> Result<()> {
        let mut fresh = Self::new(
            system,
            self.origin.clone(),
            self.preferences.clone(),
            self.messenger.clone(),
        )?;
        for &letter in self.word() {
            if fresh.checkpoints.enter(letter).is_err() {
                break;
            }
        }
        fresh.arrive(None);
        *self = Self {
            noted: std::mem::take(&mut self.noted),
            panel: self.panel,
            prompt: self.prompt.take(),
            watcher: self.watcher.take(),
            ..fresh
        };
        if self.panel == Panel::Report {
            self.start_check();
        }
        Ok(())
    }
}
