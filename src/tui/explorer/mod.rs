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

use super::background::{Job, ticket};
use super::display::WIDEST;
use super::message::{Checked, Messenger, Origin};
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
use checkpoints::Checkpoints;
use command::{Command, Panel, Question, Setting, Travel};
use crossterm::event::KeyEvent;
use lookahead::Lookahead;
use motion::Motion;
use std::path::Path;
use std::sync::Arc;
use std::time::Instant;

pub struct Explorer {
    pub origin: Origin,
    pub preferences: Preferences,
    checkpoints: Checkpoints,
    painter: Arc<Painter>,
    /// The present photo, in a form that other threads can hold.
    photo: Arc<Zoom>,
    /// Changes whenever the picture should.
    subject: u64,
    motion: Option<Motion>,
    /// The highlighted subpiece, and its neighbour count if it has one.
    selected: Option<(Letter, Result<(usize, bool)>)>,
    /// The chooser's next letter, for as long as only its letters have been taken.
    lookahead: Option<Lookahead>,
    /// A window that the user has named. It is shown in place of the photo until the first move.
    named: Option<(Location, Arc<PreciseWindow>)>,
    /// Of the latest picture.
    size: Size,
    /// The windows that the user has asked to be told on leaving.
    pub noted: Vec<Location>,
    /// While playing, when the next step is due.
    playing: Option<Instant>,
    panel: Panel,
    scroll: u16,
    prompt: Option<Prompt<Question>>,
    check: Option<(Job, Option<Checked>)>,
    /// A command that waits for the check.
    waiting: Option<Command>,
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
            subject: ticket(),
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

    pub fn key(&mut self, key: KeyEvent, is_writing: bool) -> Result<Effect> {
        let Some(prompt) = &mut self.prompt else {
            return match Command::of(key) {
                Some(Command::Ask(Question::Still | Question::Film)) if is_writing => {
                    bail!("the last still or film is not finished yet")
                }
                Some(command) => self.obey(command),
                None => Ok(Effect::default()),
            };
        };
        match (
            prompt.key(key),
            prompt.purpose,
            prompt.text.trim().to_owned(),
        ) {
            (Reply::Typing, ..) => return Ok(Effect::default()),
            (Reply::Cancelled, ..) => Ok(Effect::default()),
            (Reply::Accepted, question, answer) => self.answer(question, &answer),
        }
        .inspect(|_| self.prompt = None)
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
                // A window is shown without the marks of a step.
                request.look.squares = None;
                request.look.caption = None;
            }
            None => request.route.word = Some(Word::of(self.word())),
        }
        request
    }

    fn still_request(&self) -> StillRequest {
        let StartRequest {
            route,
            window,
            look,
        } = self.place_request();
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

    fn obey(&mut self, command: Command) -> Result<Effect> {
        match command {
            Command::Ask(question) => {
                let name = self.system().name();
                self.prompt = Some(match question {
                    Question::GoTo => {
                        Prompt::new(question, "go to a word, or -N back, or +N on", "")
                    }
                    Question::Bookmark => Prompt::new(
                        question,
                        "name of the bookmark",
                        format!("{name} at depth {}", self.checkpoints.depth()),
                    ),
                    Question::Still => {
                        Prompt::new(question, "save a still as", free_name(name, "png"))
                    }
                    Question::Film => Prompt::new(
                        question,
                        "film to a .mp4, .gif or folder",
                        free_name(name, "mp4"),
                    ),
                });
                self.playing = None;
            }
            Command::Locate => return self.note_location().map(Effect::from),
            Command::Change(setting, by) => return self.change(setting, by).map(Effect::from),
            Command::Panel(panel) => {
                (self.panel, self.scroll) = (
                    if self.panel == panel {
                        Panel::Place
                    } else {
                        panel
                    },
                    0,
                );
                if self.panel == Panel::Report {
                    self.start_check();
                }
            }
            Command::Travel(Travel::Select(by))
                if matches!(self.panel, Panel::Help | Panel::Report) =>
            {
                self.scroll = self.scroll.saturating_add_signed(by as i16).min(60)
            }
            Command::Escape if self.panel != Panel::Place => self.panel = Panel::Place,
            Command::Escape if self.selected.is_some() => {
                (self.selected, self.subject) = (None, ticket())
            }
            Command::Escape => return self.obey(Command::Leave(Exit::Browser)),
            Command::Leave(exit) => {
                self.playing = self.playing.filter(|_| exit == Exit::Graphics);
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
        self.lookahead = self
            .lookahead
            .take()
            .filter(|_| !matches!(setting, Setting::Chooser | Setting::Weight));
        (self.preferences, self.subject) = (preferences, ticket());
        Ok(notice)
    }

    fn start_check(&mut self) {
        if self.check.is_none() {
            self.check = Some((
                Job::check(
                    self.system().clone(),
                    Default::default(),
                    self.messenger.clone(),
                ),
                None,
            ));
        }
    }

    pub fn checked(&mut self, ticket: u64, checked: &Checked) -> Result<Effect> {
        let Some((_, result)) = self.check.as_mut().filter(|(job, _)| job.ticket == ticket) else {
            return Ok(Effect::default());
        };
        *result = Some(checked.clone());
        self.waiting
            .take()
            .map_or_else(|| Ok(Effect::default()), |command| self.obey(command))
    }

    /// Takes over the system that the file holds now, and stays at the same word as far as that
    /// still exists. After a mistake, all stays as it was. Returns whether the system changed.
    pub fn reloaded(&mut self, ticket: u64, system: Result<System>) -> bool {
        if self
            .watcher
            .as_ref()
            .is_none_or(|watcher| watcher.ticket != ticket)
        {
            return false;
        }
        match system.and_then(|system| {
            Self::new(
                &system,
                self.origin.clone(),
                self.preferences.clone(),
                self.messenger.clone(),
            )
        }) {
            Ok(mut fresh) => {
                drop(
                    self.word()
                        .iter()
                        .try_for_each(|&letter| fresh.checkpoints.enter(letter)),
                );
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
            }
            Err(error) => self.mistake = Some(error),
        }
        self.mistake.is_none()
    }
}
