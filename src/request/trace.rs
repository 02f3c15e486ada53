//! A magnification in numbers: a line for each step.

use super::field::{Request, request};
use super::route::{Route, Walk};
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::base::watch::Watch;
use crate::formats::flag::{self, Flag};
use crate::system::System;
use crate::zoom::word::Letter;
use crate::zoom::{Purpose, Reach, Zoom, photo};
use serde_json::{Value, json};

/// The steps of a trace that is given neither a word nor their number.
const STEPS: u64 = 20;
/// A step can take under a microsecond, so progress is reported only this often.
const STEPS_PER_TICK: u64 = 64;

request! {
    /// The steps of a magnification, each with the neighbour count of its photo. It is what `scenery trace` prints.
    ///
    /// ```
    /// use scenery::{System, TraceRequest, Watch, Word};
    ///
    /// let mut request = TraceRequest::default();
    /// request.route.word = Some(Word::Letters(vec![1, 3, 3, 2, 3, 1]));
    /// request.last = Some(true);
    /// let mut steps = request.trace(&System::load("figure1")?, &Watch::default())?;
    /// assert_eq!(steps.next().unwrap()?.neighbours, 45);
    /// # Ok::<(), scenery::Error>(())
    /// ```
    pub struct TraceRequest {
        /// The way down. Without a word or a number of steps, it has 20.
        route: Route,
        "" {
            /// Give the last step only
            last: bool = false;
            /// The half side of the window in which neighbours count, in units of max |x| over the attractor
            ratio: f64 = photo::DEFAULT_RATIO, "Q" in photo::RATIOS;
            /// Add the flags, which are the maps x ↦ sx + t to the neighbours, with |t| ≤ RADIUS
            flags: f64, "RADIUS" in 0.0..=limits::MAGNITUDE;
        }
    }
}

/// What is seen after one step.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Step {
    /// The number of steps taken.
    pub depth: u64,
    /// The subpiece entered, counted from 1.
    pub piece: usize,
    /// The number of other pieces that meet the window.
    pub neighbours: usize,
    /// Whether that number rests on exact data, and on all flags.
    pub exact: bool,
    /// Whether only a sample of the flags is kept, so that the number is an estimate.
    pub sampled: bool,
    /// Whether rounding cannot yet have moved a piece by a pixel.
    pub trusted: bool,
    /// Whether some step so far has found two words for one piece.
    pub overlap: bool,
    /// The flags within the radius, if one was asked for.
    pub flags: Option<Vec<Flag>>,
}

impl Step {
    /// As `trace --json` prints it.
    pub fn to_json(&self) -> String {
        self.json().to_string()
    }

    pub(crate) fn json(&self) -> Value {
        let mut object = json!({
            "step": self.depth,
            "piece": self.piece,
            "neighbours": self.neighbours,
            "exact": self.exact,
            "sampled": self.sampled,
            "trusted": self.trusted,
            "overlap": self.overlap,
        });
        if let Some(flags) = &self.flags {
            object["flags"] = flags.iter().map(Flag::json).collect();
        }
        object
    }
}

/// The steps of a [`TraceRequest`], each taken when it is asked for. An error is the last item.
pub struct Trace {
    request: TraceRequest,
    zoom: Zoom,
    walk: Walk,
    watch: Watch,
    /// An error that waits until the last step before it has been given.
    failure: Option<Error>,
}

impl std::fmt::Debug for Trace {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Trace")
            .field("depth", &self.zoom.depth())
            .finish_non_exhaustive()
    }
}

impl TraceRequest {
    /// Starts at the whole attractor.
    pub fn trace(&self, system: &System, watch: &Watch) -> Result<Trace> {
        self.check_limits()?;
        self.route.warn_of_idle_weight(self.route.choose(), watch);
        let listed = Reach {
            centred: self.flags.unwrap_or(0.0),
            roaming: 0.0,
        };
        let reach = photo::reach(system, self.ratio())?.covering(listed);
        let purpose = if self.flags.is_some() {
            Purpose::Flags
        } else {
            Purpose::Counts
        };
        Ok(Trace {
            zoom: Zoom::new(system, purpose, reach, self.route.budget())?,
            walk: self
                .route
                .walk(system, self.route.letters(system, watch)?, STEPS, watch)?,
            request: self.clone(),
            watch: watch.clone(),
            failure: None,
        })
    }
}

impl Trace {
    fn advance(&mut self) -> Result<Letter> {
        let zoom = &mut self.zoom;
        if zoom.depth().is_multiple_of(STEPS_PER_TICK) || self.watch.stopped() {
            self.watch.tick("steps", zoom.depth() as usize)?;
        }
        let untrusted_from = zoom.first_untrusted();
        let sampled_from = zoom.first_sampled();
        let letter = self.walk.letters.advance(zoom)?;
        // A change from exact to rounded flags takes all steps again, so an earlier step may turn out to be the first.
        if zoom.first_untrusted() != untrusted_from
            && let Some(warning) = zoom.distrust()
        {
            self.watch.warn(warning);
        }
        if zoom.first_sampled() != sampled_from
            && let Some(note) = zoom.sampling()
        {
            self.watch.note(note);
        }
        Ok(letter)
    }

    fn step(&self, letter: Letter) -> Step {
        let zoom = &self.zoom;
        let sampled = zoom.first_sampled().is_some();
        Step {
            depth: zoom.depth(),
            piece: usize::from(letter) + 1,
            neighbours: photo::neighbour_count(zoom, self.request.ratio()),
            exact: zoom.system().is_exact() && !sampled,
            sampled,
            trusted: zoom.first_untrusted().is_none(),
            overlap: zoom.first_overlap().is_some(),
            flags: self.request.flags.map(|radius| flag::within(zoom, radius)),
        }
    }
}

impl Iterator for Trace {
    type Item = Result<Step>;

    fn next(&mut self) -> Option<Self::Item> {
        let mut latest = None;
        while self.zoom.depth() < self.walk.steps && (latest.is_none() || self.request.last()) {
            match self.advance() {
                Ok(letter) => latest = Some(letter),
                Err(error) => {
                    self.failure = Some(error);
                    self.walk.steps = 0;
                }
            }
        }
        match latest {
            Some(letter) => Some(Ok(self.step(letter))),
            None => self.failure.take().map(Err),
        }
    }
}
