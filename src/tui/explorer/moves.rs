//! The commands that change the place.

use super::command::{Command, Landmark, Travel};
use super::lookahead::Lookahead;
use super::motion::{Motion, Move};
use super::pointing::{self, Piece, Pieces};
use super::{Effect, Explorer};
use crate::base::error::{Result, bail, error};
use crate::picture::size::Size;
use crate::steering::letters::{Chooser, Letters};
use crate::tui::background::ticket;
use crate::tui::display::WIDEST;
use crate::tui::screen::Viewport;
use crate::zoom::Zoom;
use crate::zoom::word::{self, Letter};
use crossterm::event::{MouseButton, MouseEvent, MouseEventKind};
use ratatui::layout::Position;
use std::time::{Duration, Instant};

const FRAME: Duration = Duration::from_millis(16);

impl Explorer {
    /// Shows the present place, gliding there if `way` says how.
    pub(super) fn arrive(&mut self, way: Option<Move>) {
        let from = std::mem::replace(&mut self.photo, self.checkpoints.photo());
        let (length, eased) = (
            Duration::from_secs_f64(self.preferences.glide),
            self.playing.is_none() || self.preferences.pause > 0.0,
        );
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
        (self.selected, self.subject) = (None, ticket());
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
        self.checkpoints
            .enter(letter)
            .map(|()| self.arrive(Some(Move::In(letter))))
    }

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

    fn sidestep(&mut self, pieces: &Pieces, index: usize) -> Result<()> {
        let back = self.word().to_vec();
        let word = pieces.word(index, &back).map_or_else(
            || self.checkpoints.word_of(index, &self.messenger.jump_watch),
            Ok,
        )?;
        let stepped = self.checkpoints.jump(&word, &self.messenger.jump_watch);
        if stepped.is_err() {
            self.checkpoints.jump(&back, &Default::default())?;
        }
        stepped.map(|()| self.arrive(Some(Move::Sideways(pieces.photo_from_set(index)))))
    }

    /// The chooser's next letter; `None` while it waits for the check.
    fn choose(&mut self) -> Result<Option<Letter>> {
        let Some(lookahead) = self
            .lookahead
            .take()
            .map_or_else(|| self.new_lookahead(), |lookahead| Ok(Some(lookahead)))?
        else {
            return Ok(None);
        };
        let (letter, lookahead) = lookahead.next(&mut self.checkpoints.zoom)?;
        self.lookahead = Some(lookahead);
        Ok(Some(letter))
    }

    fn new_lookahead(&self) -> Result<Option<Lookahead>> {
        let checked = self
            .check
            .as_ref()
            .and_then(|(_, checked)| checked.as_ref());
        if checked.is_none() && self.preferences.chooser == Chooser::Densest {
            return Ok(None);
        }
        let densest_place = checked.and_then(|checked| checked.as_ref().ok()?.1.clone());
        Ok(Some(Lookahead::Waiting(Letters::new(
            self.system(),
            self.preferences.rule(self.word()),
            densest_place,
        )?)))
    }

    /// Starts on the chooser's next letter, where that can take long.
    fn look_ahead(&mut self) {
        let chooser = self.preferences.chooser;
        if chooser == Chooser::Scenic
            || chooser == Chooser::Greedy && self.checkpoints.zoom.table().is_none()
        {
            let lookahead = self.lookahead.take().or_else(|| self.new_lookahead().ok()?);
            self.lookahead = lookahead.map(|lookahead| lookahead.ahead(&self.checkpoints.zoom));
        }
    }

    fn wait_for_check(&mut self, command: Command) -> Effect {
        self.start_check();
        self.waiting = Some(command);
        "working out the neighbour graph…".to_owned().into()
    }

    /// Follows a typed word, or -N steps back, or +N steps on: first those gone back from, then the chooser's.
    pub(super) fn go(&mut self, typed: &str) -> Result<()> {
        self.lookahead = None;
        let Some(steps) = typed
            .parse::<isize>()
            .ok()
            .filter(|_| typed.starts_with(['-', '+']))
        else {
            return self.jump(&word::parse(typed)?);
        };
        let goal = self.checkpoints.depth().saturating_add_signed(steps);
        let mut gone = self.checkpoints.go_to(goal, &self.messenger.jump_watch);
        while gone.is_ok() && self.checkpoints.depth() < goal {
            gone = self
                .messenger
                .jump_watch
                .tick("steps", self.checkpoints.depth())
                .and_then(|()| match self.choose()? {
                    Some(letter) => self.checkpoints.enter_towards(letter, goal),
                    None => Err(error!("the chooser `densest` is not ready yet")),
                });
        }
        self.checkpoints.settle();
        self.arrive(None);
        gone
    }

    pub(super) fn travel(&mut self, command: Travel) -> Result<Effect> {
        if !matches!(
            command,
            Travel::LetChoose | Travel::Play | Travel::Select(_)
        ) {
            (self.lookahead, self.playing) = (None, None);
        }
        let (depth, subpieces) = (
            self.checkpoints.depth(),
            self.checkpoints.zoom.subpieces() as i32,
        );
        match command {
            Travel::Enter(letter) if i32::from(letter) >= subpieces => {
                bail!("there are only {subpieces} subpieces")
            }
            Travel::Enter(letter) => self.enter(letter)?,
            Travel::Select(by) => {
                let letter = self
                    .selected
                    .as_ref()
                    .map_or(by.min(0), |(letter, _)| i32::from(*letter) + by)
                    .rem_euclid(subpieces) as Letter;
                (self.selected, self.subject) = (
                    Some((letter, self.checkpoints.count_after(letter))),
                    ticket(),
                );
            }
            Travel::EnterSelected => {
                return self.travel(
                    self.selected
                        .as_ref()
                        .map_or(Travel::Select(1), |(letter, _)| Travel::Enter(*letter)),
                );
            }
            Travel::LetChoose => match self.choose()? {
                Some(letter) => self
                    .enter(letter)
                    .inspect_err(|_| self.lookahead = None)
                    .map(|()| self.look_ahead())?,
                None => return Ok(self.wait_for_check(Command::Travel(command))),
            },
            Travel::Play => self.playing = self.playing.is_none().then(Instant::now),
            Travel::Back if depth == 0 => {
                return Ok("this is the whole attractor".to_owned().into());
            }
            Travel::Back => self.go_to(depth - 1)?,
            Travel::Forward => match self.checkpoints.ahead().first() {
                Some(&letter) => self.enter(letter)?,
                None => return Ok("there is no step to take again".to_owned().into()),
            },
            Travel::Top => self.go_to(0)?,
            Travel::Bottom => self.go_to(usize::MAX - 1)?,
            Travel::Sideways(direction) => {
                let pieces = self.pieces(WIDEST)?;
                match pointing::towards(&pieces.scene, &self.painter, direction) {
                    Some(index) => self.sidestep(&pieces, index)?,
                    None => return Ok("there is no neighbour that way".to_owned().into()),
                }
            }
        }
        Ok(Effect::default())
    }

    /// Goes to a place that the check has found.
    pub(super) fn visit(&mut self, landmark: Landmark) -> Result<Effect> {
        (self.lookahead, self.playing) = (None, None);
        let Some((_, Some(checked))) = &self.check else {
            return Ok(self.wait_for_check(Command::Visit(landmark)));
        };
        let (report, _) = checked.clone()?;
        let (word, notice) = match (landmark, report.densest, report.witness) {
            (Landmark::Densest, Some(densest), _) => {
                let claim = if densest.optimal {
                    "the most that touch any"
                } else {
                    "the most that a search found"
                };
                (
                    densest.word,
                    format!("{} pieces touch this one, {claim}", densest.touching),
                )
            }
            (Landmark::Densest, None, _) => {
                bail!(
                    "the densest place is unknown: {}",
                    report.unfinished.unwrap_or_default()
                )
            }
            (Landmark::Overlap, _, Some([first, _])) => (
                first
                    .into_iter()
                    .map(|number| number as Letter - 1)
                    .collect(),
                report.osc_reason,
            ),
            (Landmark::Overlap, _, None) => bail!("no overlap is known: {}", report.osc_reason),
        };
        self.jump(&word).map(|()| notice.into())
    }

    fn pieces(&self, size: Size) -> Result<Pieces> {
        Pieces::new(
            &self.photo,
            self.named
                .as_ref()
                .map(|(_, precise_window)| &**precise_window),
            &self.preferences.style,
            size,
        )
    }

    pub fn mouse(&mut self, mouse: MouseEvent, viewport: &Viewport) -> Result<Effect> {
        let is_click = match mouse.kind {
            _ if self.prompt.is_some() => return Ok(Effect::default()),
            MouseEventKind::ScrollDown | MouseEventKind::Down(MouseButton::Right) => {
                return self.travel(Travel::Back);
            }
            MouseEventKind::ScrollUp => false,
            MouseEventKind::Down(MouseButton::Left) => true,
            _ => return Ok(Effect::default()),
        };
        let Some((point, size)) = viewport.point(Position::new(mouse.column, mouse.row)) else {
            return Ok(Effect::default());
        };
        (self.lookahead, self.playing) = (None, None);
        let pieces = self.pieces(size)?;
        match pointing::at(
            &pieces.scene,
            &self.painter,
            &self.preferences.style,
            &point,
            is_click,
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
            self.subject = ticket();
            self.motion = self.motion.clone().filter(|_| now < motion.end());
        }
        if self.playing.is_none_or(|due| now < due) || self.waiting.is_some() {
            return Ok(Effect::default());
        }
        self.playing = Some(
            now + Duration::from_secs_f64(self.preferences.glide + self.preferences.pause)
                .max(FRAME),
        );
        self.travel(Travel::LetChoose)
            .inspect_err(|_| self.playing = None)
    }

    /// When to tick next; `None` if nothing moves. A picture in work wakes the explorer by itself.
    pub fn next_tick(&self, is_drawing: bool) -> Option<Instant> {
        let frame = self
            .motion
            .as_ref()
            .filter(|_| !is_drawing)
            .map(|_| Instant::now() + FRAME);
        frame
            .into_iter()
            .chain(self.playing.filter(|_| self.waiting.is_none()))
            .min()
    }
}
