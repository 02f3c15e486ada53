//! A place in an attractor.

use super::films;
use super::options::Options;
use crate::base::error::bail;
use crate::base::error::{Result, error};
use crate::base::limits;
use crate::cover::location::Location;
use crate::formats::flag;
use crate::picture::image::Image;
use crate::picture::size::Size;
use crate::render::camera;
use crate::render::camera::Window;
use crate::render::painter::Painter;
use crate::render::style::Style;
use crate::steering::letters::{Chooser, DensestPlace, Letters};
use crate::system::System;
use crate::zoom::word::{self, Letter};
use crate::zoom::{self, Purpose, Reach, choice, photo};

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
}

impl std::fmt::Debug for Zoom {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Zoom")
            .field("system", &self.engine.system().name())
            .field("depth", &self.depth())
            .finish_non_exhaustive()
    }
}

fn reach(system: &System, size: Size) -> Result<Reach> {
    Ok(camera::reach(system, &Style::default(), size)?
        .covering(photo::reach(system, photo::DEFAULT_RATIO)?))
}

impl Zoom {
    /// Pictures up to this shape are drawn from the flags at hand.
    const WIDEST: Size = Size {
        width: 2,
        height: 1,
    };

    /// Starts at the whole attractor. It is an error if the system has none.
    pub fn new(system: &System) -> Result<Self> {
        Ok(Self {
            engine: zoom::Zoom::new(
                system,
                Purpose::Counts,
                reach(system, Self::WIDEST)?,
                zoom::Zoom::DEFAULT_BUDGET,
            )?,
            word: Vec::new(),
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
        word::numbers(&self.word)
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

    /// Draws the photo as `scenery render` does. A picture more than twice as long as it is wide
    /// needs more neighbours, and takes all steps again.
    ///
    /// ```
    /// # let mut zoom = scenery::Zoom::new(&scenery::System::load("gasket")?)?;
    /// assert_eq!(zoom.draw(320, 180)?.width(), 320);
    /// # Ok::<(), scenery::Error>(())
    /// ```
    pub fn draw(&self, width: u32, height: u32) -> Result<Image> {
        self.draw_with(width, height, &Options::new())
    }

    /// Takes so many steps by the options `choose`, `weight` and `seed`, and returns the subpieces. From the top, they
    /// are those of `scenery trace`. The steps before an error stay taken.
    ///
    /// ```
    /// let mut zoom = scenery::Zoom::new(&scenery::System::load("levy")?)?;
    /// let word = zoom.step(5, &scenery::Options::new().with("choose", "scenic"))?;
    /// zoom.back(2, &scenery::Options::new())?;
    /// assert_eq!(zoom.word(), word[..3]);
    /// # Ok::<(), scenery::Error>(())
    /// ```
    pub fn step(&mut self, steps: usize, options: &Options) -> Result<Vec<usize>> {
        options.allow("choose weight seed")?;
        let (system, start) = (self.engine.system().clone(), self.word.len());
        let rule = films::rule(options, self.word.clone(), Chooser::Greedy)?;
        let densest = if rule.chooser == Chooser::Densest {
            DensestPlace::new(&system, &options.watch)?
        } else {
            None
        };
        let mut letters = Letters::new(&system, rule, densest)?;
        for step in 0..steps {
            options.watch.tick("steps", step)?;
            self.word.push(letters.advance(&mut self.engine)?);
        }
        Ok(word::numbers(&self.word[start..]))
    }

    /// Goes so many steps back, but not past the top. The steps that stay are taken again.
    pub fn back(&mut self, steps: usize, options: &Options) -> Result<()> {
        let word = &self.word[..self.word.len().saturating_sub(steps)];
        let system = self.engine.system();
        self.engine = replayed(
            system,
            (Purpose::Counts, reach(system, Self::WIDEST)?),
            word,
            options,
        )?;
        self.word.truncate(self.engine.depth() as usize);
        Ok(())
    }

    /// The centre and the span of the picture, as `at` and `span` of [`System::draw`] take them.
    pub fn window(&self) -> Result<(String, String)> {
        let window = Window::of_photo(
            &self.engine,
            &Style::default(),
            Size {
                width: 1,
                height: 1,
            },
        )?;
        Location::of_photo(&self.engine, &self.word, &window.centre, window.half_side)
            .map(|location| (location.at, location.span))
    }

    /// The flags whose shift is at most `radius`, as `trace --flags` lists them in JSON. All steps are taken again.
    pub fn flags_json(&self, radius: f64, options: &Options) -> Result<String> {
        if !(0.0..=limits::MAGNITUDE).contains(&radius) {
            bail!("the radius must be from 0 to {:e}", limits::MAGNITUDE);
        }
        let system = self.engine.system();
        let reach = photo::reach(system, photo::DEFAULT_RATIO)?.covering(Reach {
            centred: radius,
            roaming: 0.0,
        });
        Ok(flag::within(
            &replayed(system, (Purpose::Flags, reach), &self.word, options)?,
            radius,
        )
        .iter()
        .map(flag::Flag::json)
        .collect::<serde_json::Value>()
        .to_string())
    }

    /// Like [`Self::draw`], with the options of the look. A look that shows more takes all steps again.
    pub fn draw_with(&self, width: u32, height: u32, options: &Options) -> Result<Image> {
        options.allow("look")?;
        let (system, size) = (
            self.engine.system(),
            Size::new(width as usize, height as usize)?,
        );
        let style = options.style(Style::default())?.facing(system);
        let (needed, kept) = (
            camera::reach(system, &style, size)?,
            reach(system, Self::WIDEST)?,
        );
        if needed.roaming <= kept.roaming && needed.centred <= kept.centred {
            return Painter::photo(&self.engine, &style, size, None, &Default::default());
        }
        Painter::photo(
            &replayed(
                system,
                (Purpose::Pictures, needed.covering(kept)),
                &self.word,
                options,
            )?,
            &style,
            size,
            None,
            &Default::default(),
        )
    }
}

fn replayed(
    system: &System,
    (purpose, reach): (Purpose, Reach),
    word: &[Letter],
    options: &Options,
) -> Result<zoom::Zoom> {
    let mut zoom = zoom::Zoom::new(system, purpose, reach, zoom::Zoom::DEFAULT_BUDGET)?;
    word.iter().enumerate().try_for_each(|(step, &letter)| {
        options
            .watch
            .tick("steps", step)
            .and_then(|()| zoom.enter(letter))
    })?;
    Ok(zoom)
}
