//! The commands that change the place.

use super::command::{Command, Landmark, Travel};
use super::lookahead::Lookahead;
use super::motion::{Motion, Move};
use super::pointing::{self, Among, Piece, Pieces};
use super::{Effect, Explorer, Selection};
use crate::base::error::{Result, bail};
use crate::picture::size::Size;
use crate::steering::letters::{Chooser, Letters};
use crate::tui::display::WIDEST;
use crate::tui::id::Id;
use crate::tui::viewport::Viewport;
use crate::zoom::Zoom;
use crate::zoom::word::{self, Letter};
use crossterm::event::{MouseButton, MouseEvent, MouseEventKind};
use ratatui::layout::Position;
use std::time::{Duration, Instant};

/// A glide moves on, and playing steps, at most this often: about sixty times a second.
const FRAME: Duration = Duration::from_millis(16);

impl Explorer {
    /// Shows the present place, gliding there if `way` says how.
    pub(super) fn arrive(&mut self, way: Option<Move>) {
        let from = std::mem::replace(&mut self.photo, self.checkpoints.photo());
        let length = Duration::from_secs_f64(self.preferences.glide);
        let eased = self.playing.is_none() || self.preferences.pause > 0.0;
        // A named window is not the photo's, from which a glide would start.
        let was_named = self.named.take().is_some();
        self.motion = way
            .filter(|_| !length.is_zero() && !was_named)
            .map(|kind| Motion {
                from,
                kind,
                start: Instant::now(),
                length,
                eased,
            });
        self.selected = None;
        self.subject = Id::fresh();
    }

    /// Stops playing, and drops the chooser's next letter, which a move of the user's makes useless.
    fn take_control(&mut self) {
        self.lookahead = None;
        self.playing = None;
    }

    pub fn jump(&mut self, word: &[Letter]) -> Result<()> {
        self.lookahead = None;
        let jumped = self.checkpoints.jump(word, &self.messenger.jump_watch);
        self.arrive(None);
        self.look_ahead();
        jumped
    }

    /// Jumps to a word that a zoom has been down already, and takes over what its chooser knows.
    pub fn follow(&mut self, word: &[Letter], zoom: &Zoom) -> Result<()> {
        self.checkpoints.jump(word, &self.messenger.jump_watch)?;
        self.checkpoints.zoom.take_chooser_of(zoom);
        self.jump(word)
    }

    fn enter(&mut self, letter: Letter) -> Result<()> {
        self.checkpoints.enter(letter)?;
        self.arrive(Some(Move::In(letter)));
        Ok(())
    }

    /// Moves along the word. Only a single step back glides.
    fn go_to(&mut self, depth: usize) -> Result<()> {
        let out_of = self
            .word()
            .last()
            .copied()
            .filter(|_| depth + 1 == self.checkpoints.depth());
        let gone = self.checkpoints.go_to(depth, &self.messenger.jump_watch);
        self.arrive(out_of.map(Move::Out));
        gone
    }

    /// Makes the neighbour with this index the reference, or else stays where it was.
    fn sidestep(&mut self, pieces: &Pieces, index: usize) -> Result<()> {
        let back = self.word().to_vec();
        let watch = &self.messenger.jump_watch;
        let word = match pieces.word(index, &back) {
            Some(word) => word,
            None => self.checkpoints.word_of(index, watch)?,
        };
        if let Err(error) = self.checkpoints.jump(&word, watch) {
            self.checkpoints.jump(&back, &Default::default())?;
            return Err(error);
        }
        self.arrive(Some(Move::Sideways(pieces.photo_from_set(index))));
        Ok(())
    }

    /// The chooser's next letter; `None` while it waits for the check.
    fn choose(&mut self) -> Result<Option<Letter>> {
        let Some(lookahead) = self.take_lookahead()? else {
            return Ok(None);
        };
        let (letter, lookahead) = lookahead.next(&mut self.checkpoints.zoom)?;
        self.lookahead = Some(lookahead);
        Ok(Some(letter))
    }

    /// The chooser as it stands, or a new one; `None` while it waits for the check.
    fn take_lookahead(&mut self) -> Result<Option<Lookahead>> {
        if self.lookahead.is_some() {
            return Ok(self.lookahead.take());
        }
        let densest_place = match self.check_outcome() {
            None if self.preferences.chooser == Chooser::Densest => return Ok(None),
            Some(Ok(findings)) => findings.densest_place.clone(),
            // Every chooser can do without.
            None | Some(Err(_)) => None,
        };
        let rule = self.preferences.rule(self.word());
        let letters = Letters::new(self.system(), rule, densest_place)?;
        Ok(Some(Lookahead::Waiting(letters)))
    }

    /// Starts on the chooser's next letter, where that can take long.
    fn look_ahead(&mut self) {
        let chooser = self.preferences.chooser;
        let is_slow = chooser == Chooser::Scenic
            || chooser == Chooser::Greedy && self.checkpoints.zoom.table().is_none();
        // An error comes again when the letter is asked for, and is shown then.
        if is_slow && let Ok(Some(lookahead)) = self.take_lookahead() {
            self.lookahead = Some(lookahead.ahead(&self.checkpoints.zoom));
        }
    }

    fn wait_for_check(&mut self, command: Command) -> Effect {
        self.start_check();
        self.waiting = Some(command);
        "working out the neighbour graph…".into()
    }

    /// Follows a typed word, or -N steps back, or +N steps on: first those gone back from, then the chooser's.
    pub(super) fn go(&mut self, typed: &str) -> Result<()> {
        self.lookahead = None;
        let steps = match typed.parse::<isize>() {
            Ok(steps) if typed.starts_with(['-', '+']) => steps,
            _ => return self.jump(&word::parse(typed)?),
        };
        let gone = self.go_on_to(self.checkpoints.depth().saturating_add_signed(steps));
        self.checkpoints.settle();
        self.arrive(None);
        gone
    }

    fn go_on_to(&mut self, goal: usize) -> Result<()> {
        self.checkpoints.go_to(goal, &self.messenger.jump_watch)?;
        while self.checkpoints.depth() < goal {
            self.messenger
                .jump_watch
                .tick("steps", self.checkpoints.depth())?;
            let Some(letter) = self.choose()? else {
                bail!("the chooser `densest` is not ready yet")
            };
            self.checkpoints.enter_towards(letter, goal)?;
        }
        Ok(())
    }

    /// Moves the highlight round the subpieces. Without one, it starts at the first or the last.
    fn select(&mut self, by: i32) {
        let place = match &self.selected {
            Some(selected) => i32::from(selected.letter) + by,
            None => by.min(0),
        };
        let letter = place.rem_euclid(self.checkpoints.zoom.subpieces() as i32) as Letter;
        self.selected = Some(Selection {
            letter,
            neighbours: self.checkpoints.count_after(letter),
        });
        self.subject = Id::fresh();
    }

    pub(super) fn travel(&mut self, command: Travel) -> Result<Effect> {
        if !matches!(
            command,
            Travel::LetChoose | Travel::Play | Travel::Select(_)
        ) {
            self.take_control();
        }
        let depth = self.checkpoints.depth();
        let subpieces = self.checkpoints.zoom.subpieces();
        match command {
            Travel::Enter(letter) if usize::from(letter) >= subpieces => {
                bail!("there are only {subpieces} subpieces")
            }
            Travel::Enter(letter) => self.enter(letter)?,
            Travel::Select(by) => self.select(by),
            Travel::EnterSelected => match &self.selected {
                Some(selected) => self.enter(selected.letter)?,
                None => self.select(1),
            },
            Travel::LetChoose => match self.choose()? {
                Some(letter) => {
                    self.enter(letter).inspect_err(|_| self.lookahead = None)?;
                    self.look_ahead();
                }
                None => return Ok(self.wait_for_check(Command::Travel(command))),
            },
            Travel::Play => self.playing = self.playing.is_none().then(Instant::now),
            Travel::Back if depth == 0 => {
                return Ok("this is the whole attractor".into());
            }
            Travel::Back => self.go_to(depth - 1)?,
            Travel::Forward => match self.checkpoints.ahead().first() {
                Some(&letter) => self.enter(letter)?,
                None => return Ok("there is no step to take again".into()),
            },
            Travel::Top => self.go_to(0)?,
            // Any depth past the end of the word means its end.
            Travel::Bottom => self.go_to(usize::MAX - 1)?,
            Travel::Sideways(direction) => {
                let pieces = self.pieces(WIDEST)?;
                match pointing::towards(&pieces.scene, &self.painter, direction) {
                    Some(index) => self.sidestep(&pieces, index)?,
                    None => return Ok("there is no neighbour that way".into()),
                }
            }
        }
        Ok(Effect::default())
    }

    /// Goes to a place that the check has found.
    pub(super) fn visit(&mut self, landmark: Landmark) -> Result<Effect> {
        self.take_control();
        let Some(checked) = self.check_outcome() else {
            return Ok(self.wait_for_check(Command::Visit(landmark)));
        };
        let report = checked.clone()?.report;
        match landmark {
            Landmark::Densest => {
                let Some(densest) = report.densest else {
                    bail!(
                        "the densest place is unknown: {}",
                        report.unfinished.unwrap_or_default()
                    )
                };
                self.jump(&densest.word)?;
                let claim = if densest.optimal {
                    "the most that touch any"
                } else {
                    "the most that a search found"
                };
                Ok(format!("{} pieces touch this one, {claim}", densest.touching).into())
            }
            Landmark::Overlap => {
                let Some([first, _]) = report.witness else {
                    bail!("no overlap is known: {}", report.osc_reason)
                };
                // A report counts letters from 1.
                let word: Vec<Letter> = first.iter().map(|&number| number as Letter - 1).collect();
                self.jump(&word)?;
                Ok(report.osc_reason.into())
            }
        }
    }

    fn pieces(&self, size: Size) -> Result<Pieces> {
        let named = self.named.as_ref().map(|named| &*named.window);
        Pieces::new(&self.photo, named, &self.preferences.style, size)
    }

    pub fn mouse(&mut self, mouse: MouseEvent, viewport: &Viewport) -> Result<Effect> {
        let among = match mouse.kind {
            _ if self.prompt.is_some() => return Ok(Effect::default()),
            MouseEventKind::ScrollDown | MouseEventKind::Down(MouseButton::Right) => {
                return self.travel(Travel::Back);
            }
            MouseEventKind::ScrollUp => Among::Subpieces,
            MouseEventKind::Down(MouseButton::Left) => Among::AllPieces,
            _ => return Ok(Effect::default()),
        };
        let Some((point, size)) = viewport.point(Position::new(mouse.column, mouse.row)) else {
            return Ok(Effect::default());
        };
        self.take_control();
        let pieces = self.pieces(size)?;
        match pointing::at(
            &pieces.scene,
            &self.painter,
            &self.preferences.style,
            &point,
            among,
        ) {
            Some(Piece::Subpiece(letter)) => self.enter(letter)?,
            Some(Piece::Neighbour(index)) => self.sidestep(&pieces, index)?,
            None => {}
        }
        Ok(Effect::default())
    }

    /// Moves the glide on, and takes the next step when playing.
    pub fn tick(&mut self, now: Instant) -> Result<Effect> {
        if let Some(motion) = &self.motion {
            self.subject = Id::fresh();
            if now >= motion.end() {
                self.motion = None;
            }
        }
        if self.playing.is_none_or(|due| now < due) || self.waiting.is_some() {
            return Ok(Effect::default());
        }
        let period = Duration::from_secs_f64(self.preferences.glide + self.preferences.pause);
        self.playing = Some(now + period.max(FRAME));
        self.travel(Travel::LetChoose)
            .inspect_err(|_| self.playing = None)
    }

    /// When to tick next; `None` if nothing moves. A picture in work wakes the explorer by itself.
    pub fn next_tick(&self, viewport: &Viewport) -> Option<Instant> {
        let wants_frame = self.motion.is_some() && !viewport.is_busy();
        let frame = wants_frame.then(|| Instant::now() + FRAME);
        let step = self.playing.filter(|_| self.waiting.is_none());
        frame.into_iter().chain(step).min()
    }
}
