//! A place in an attractor that moves step by step.

use super::field::Request;
use super::route::Route;
use super::still::StillRequest;
use crate::base::error::{Result, bail, error};
use crate::base::limits;
use crate::base::watch::Watch;
use crate::cover::location::Location;
use crate::formats::flag::{self, Flag};
use crate::picture::image::Image;
use crate::picture::size::Size;
use crate::render::camera::{self, Window};
use crate::render::style::Style;
use crate::system::System;
use crate::zoom::word::{self, Letter};
use crate::zoom::{self, Purpose, Reach, choice, photo};
use std::borrow::Cow;

/// Pictures up to this shape are drawn from the flags that a zoom keeps.
const WIDEST: Size = Size {
    width: 2,
    height: 1,
};

/// A place in an attractor, and the photo there. Subpieces are counted from 1.
///
/// ```
/// let mut zoom = scenery::Zoom::new(&scenery::System::load("gasket")?)?;
/// zoom.enter(2)?;
/// zoom.enter(3)?;
/// assert_eq!((zoom.depth(), zoom.word(), zoom.subpieces()), (2, vec![2, 3], 3));
/// # Ok::<(), scenery::Error>(())
/// ```
#[derive(Clone)]
pub struct Zoom {
    engine: zoom::Zoom,
    word: Vec<Letter>,
    budget: usize,
    /// How far round the reference the engine keeps flags.
    reach: Reach,
}

impl std::fmt::Debug for Zoom {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Zoom")
            .field("system", &self.engine.system().name())
            .field("depth", &self.depth())
            .finish_non_exhaustive()
    }
}

impl Zoom {
    /// Starts at the whole attractor. It is an error if the system has none.
    pub fn new(system: &System) -> Result<Self> {
        let budget = Route::default().budget();
        let pictured = camera::reach(system, &Style::default(), WIDEST)?;
        let reach = pictured.covering(photo::reach(system, photo::DEFAULT_RATIO)?);
        Ok(Self {
            engine: zoom::Zoom::new(system, Purpose::Counts, reach, budget)?,
            word: Vec::new(),
            budget,
            reach,
        })
    }

    /// How many subpieces the reference piece has.
    pub fn subpieces(&self) -> usize {
        self.engine.subpieces()
    }

    /// Makes a subpiece the reference. After an error, such as a singular map, the place is unchanged.
    ///
    /// ```
    /// # let mut zoom = scenery::Zoom::new(&scenery::System::load("gasket")?)?;
    /// assert_eq!(zoom.enter(4).unwrap_err().kind(), scenery::ErrorKind::Subpiece);
    /// assert_eq!(zoom.depth(), 0);
    /// # Ok::<(), scenery::Error>(())
    /// ```
    pub fn enter(&mut self, subpiece: usize) -> Result<()> {
        let letter = subpiece
            .checked_sub(1)
            .ok_or_else(|| error!(Subpiece: "subpieces are counted from 1"))?;
        word::piece(
            self.engine.system(),
            self.engine.set(),
            letter,
            self.depth() + 1,
        )?;
        self.engine
            .enter(letter as Letter)
            .map(|()| self.word.push(letter as Letter))
    }

    /// Enters a subpiece at random, favouring those with many neighbours, and returns it. With one
    /// seed, the choices are those of `scenery trace --seed`.
    ///
    /// ```
    /// # let mut zoom = scenery::Zoom::new(&scenery::System::load("gasket")?)?;
    /// let subpiece = zoom.enter_greedily(7)?;
    /// assert_eq!(zoom.word(), [subpiece]);
    /// # Ok::<(), scenery::Error>(())
    /// ```
    pub fn enter_greedily(&mut self, seed: u64) -> Result<usize> {
        let subpiece = usize::from(choice::greedy(
            &mut self.engine,
            choice::DEFAULT_WEIGHT,
            seed,
        )?) + 1;
        self.enter(subpiece).map(|()| subpiece)
    }

    /// The number of steps taken.
    pub fn depth(&self) -> u64 {
        self.engine.depth()
    }

    /// The subpieces entered.
    pub fn word(&self) -> Vec<usize> {
        self.word_from(0)
    }

    /// The subpieces entered since it was at this depth.
    pub(crate) fn word_from(&self, depth: u64) -> Vec<usize> {
        word::numbers(&self.word[depth as usize..])
    }

    /// The number of other pieces that meet the paper's window, the square of half side 3·max |x|.
    /// From [`Self::sampled_from`] on it is an estimate.
    ///
    /// ```
    /// # let mut zoom = scenery::Zoom::new(&scenery::System::load("gasket")?)?;
    /// assert_eq!(zoom.neighbour_count(), 0);
    /// zoom.enter(1)?;
    /// assert_eq!(zoom.neighbour_count(), 2);
    /// # Ok::<(), scenery::Error>(())
    /// ```
    pub fn neighbour_count(&self) -> usize {
        photo::neighbour_count(&self.engine, photo::DEFAULT_RATIO)
    }

    /// The step from which the pieces were too many to keep, so that only a sample of them is.
    ///
    /// ```
    /// let mut zoom = scenery::Zoom::new(&scenery::System::load("koch-d4")?)?;
    /// (0..40).try_for_each(|_| zoom.enter(2))?;
    /// assert!(zoom.sampled_from().is_some_and(|step| step < 20));
    /// # Ok::<(), scenery::Error>(())
    /// ```
    pub fn sampled_from(&self) -> Option<u64> {
        self.engine.first_sampled()
    }

    /// The step from which rounding can have moved a piece by a pixel. With exact lattice data there never is one.
    ///
    /// ```
    /// let rounded = scenery::System::from_toml("f = ['z/2', 'z/2 + pi']")?;
    /// let mut zoom = scenery::Zoom::new(&rounded)?;
    /// [1].into_iter().chain([2; 60]).try_for_each(|subpiece| zoom.enter(subpiece))?;
    /// assert!(zoom.untrusted_from().is_some_and(|step| step > 30));
    /// # Ok::<(), scenery::Error>(())
    /// ```
    pub fn untrusted_from(&self) -> Option<u64> {
        self.engine.first_untrusted()
    }

    /// Goes on along a route: its word and its steps count from here. Its budget, if it has one, stays with the zoom.
    /// From the top, the subpieces are those of `scenery trace`. The steps before an error stay taken.
    ///
    /// ```
    /// let mut route = scenery::Route::default();
    /// route.choose = Some(scenery::Chooser::Scenic);
    /// route.steps = Some(5);
    /// let mut zoom = scenery::Zoom::new(&scenery::System::load("levy")?)?;
    /// zoom.follow(&route, &Default::default())?;
    /// assert_eq!(zoom.depth(), 5);
    /// # Ok::<(), scenery::Error>(())
    /// ```
    pub fn follow(&mut self, route: &Route, watch: &Watch) -> Result<()> {
        route.check_limits()?;
        route.warn_of_idle_weight(route.choose(), watch);
        let system = self.engine.system().clone();
        if let Some(budget) = route.budget.filter(|&budget| budget != self.budget) {
            self.engine = self.replay(&self.word, Purpose::Counts, self.reach, budget, watch)?;
            self.budget = budget;
        }
        let word = [&self.word[..], &route.letters(&system, watch)?].concat();
        let steps = route.steps.map(|steps| steps.saturating_add(self.depth()));
        let mut walk = Route {
            steps,
            ..route.clone()
        }
        .walk(&system, word, 0, watch)?;
        walk.finish(&mut self.engine, |letter| self.word.push(letter), watch)
    }

    /// Goes back to this depth, if it is deeper. The steps that stay are taken again.
    pub fn rewind(&mut self, depth: u64, watch: &Watch) -> Result<()> {
        let depth = depth.min(self.depth()) as usize;
        self.engine = self.replay(
            &self.word[..depth],
            Purpose::Counts,
            self.reach,
            self.budget,
            watch,
        )?;
        self.word.truncate(depth);
        Ok(())
    }

    /// The centre and the span of a square picture in the default look, as a [`crate::Window`] takes them.
    pub fn window(&self) -> Result<(String, String)> {
        let square = Size {
            width: 1,
            height: 1,
        };
        let window = Window::of_photo(&self.engine, &Style::default(), square)?;
        let location =
            Location::of_photo(&self.engine, &self.word, &window.centre, window.half_side)?;
        Ok((location.at, location.span))
    }

    /// The flags whose shift is at most `radius`, without the identity. All steps are taken again.
    ///
    /// ```
    /// let mut zoom = scenery::Zoom::new(&scenery::System::from_toml("f = ['z/3', 'z/3 + 2/9']")?)?;
    /// zoom.enter(1)?;
    /// let flags = zoom.flags(1.0, &Default::default())?;
    /// assert_eq!(flags[0].map.t[0].to_fraction(), Some((2, 3)));
    /// # Ok::<(), scenery::Error>(())
    /// ```
    pub fn flags(&self, radius: f64, watch: &Watch) -> Result<Vec<Flag>> {
        if !(0.0..=limits::MAGNITUDE).contains(&radius) {
            bail!("the radius must be from 0 to {:e}", limits::MAGNITUDE);
        }
        let listed = Reach {
            centred: radius,
            roaming: 0.0,
        };
        let reach = photo::reach(self.engine.system(), photo::DEFAULT_RATIO)?.covering(listed);
        let engine = self.replay(&self.word, Purpose::Flags, reach, self.budget, watch)?;
        if let Some(warning) = engine.distrust() {
            watch.warn(warning);
        }
        if let Some(sampling) = engine.sampling() {
            watch.warn(sampling);
        }
        Ok(flag::within(&engine, radius))
    }

    /// Draws the photo here, as the request would with this zoom's word. The request must not say where to go.
    ///
    /// All steps are taken again for another budget, or for a picture that shows more than a usual one of 2:1.
    pub fn still(&self, request: &StillRequest, watch: &Watch) -> Result<Image> {
        if let Some(key) = request
            .given(&["word", "steps", "choose", "at", "span"])
            .first()
        {
            bail!("--{key} cannot be used with a zoom, which draws the place where it is");
        }
        let mut request = request.clone();
        // With a number of steps the request is for a photo, and not for the window that the system's file may name.
        request.route.steps = Some(0);
        let budget = request.route.budget.unwrap_or(self.budget);
        let flags = |reach: Reach| {
            if budget == self.budget && self.reach.covering(reach) == self.reach {
                return Ok(Cow::Borrowed(&self.engine));
            }
            self.replay(&self.word, Purpose::Pictures, reach, budget, watch)
                .map(Cow::Owned)
        };
        request.draw_from(Some(&flags), self.engine.system(), watch)
    }

    /// New flags at the end of a word.
    fn replay(
        &self,
        word: &[Letter],
        purpose: Purpose,
        reach: Reach,
        budget: usize,
        watch: &Watch,
    ) -> Result<zoom::Zoom> {
        let mut engine = zoom::Zoom::new(self.engine.system(), purpose, reach, budget)?;
        for (step, &letter) in word.iter().enumerate() {
            watch.tick("steps", step)?;
            engine.enter(letter)?;
        }
        Ok(engine)
    }
}
