//! `scenery record`.

use super::console::Console;
use super::location::At;
use super::look::Look;
use super::options::{self, Force, Pick, between, count};
use super::word_options::{self, WordOptions};
use crate::base::error::{Result, bail};
use crate::base::text::counted;
use crate::film::drawer::{Recording, Target};
use crate::film::plan::{self as recipe, Recipe};
use crate::film::spelling::{self, Length};
use crate::formats::catalogue::Catalogue;
use crate::formats::decode;
use crate::picture::size::Size;
use crate::steering::letters::{Chooser, WordRule};
use crate::system::System;
use serde_json::json;
use std::path::{Path, PathBuf};

/// Film a magnification, as PNG frames, an animation or a video
#[derive(clap::Args)]
#[command(after_help = "\
Without a word or --steps it films 10 steps, and with --choose densest 10 beyond the densest place.
The same command resumes an unfinished film.

Examples:
  scenery record fern --duration 20 --out fern.mp4
  scenery record fern --at 0.0414592092,4.460251736 --span 1e-4 --duration 15 --out leaf.mp4
  scenery record figure1 --steps 12 --seed 1 --out film.gif --size 480x270
  scenery record levy --choose densest --steps 40 --size 1920x1080 --out levy.mp4
  scenery record figure1 --skip 1000 --steps 1010 --out deep
  scenery record jungle --word 2,3 --loop --out loop.gif
  scenery record deep/film.toml --frames 0..100 --out again")]
pub struct Record {
    /// A gallery name, a file, - for standard input, or the recipe of a film
    system: PathBuf,
    /// A folder for PNG frames and their recipe, or a .gif, .apng, .mp4 or .webm file [default for a film.toml: its folder]
    #[arg(long, short, value_name = "PATH")]
    out: Option<PathBuf>,
    /// In pixels [default: 1280x720]
    #[arg(long, value_name = "WxH", value_parser = Size::parse)]
    size: Option<Size>,
    /// Frames for each magnification; with --at, for each doubling [default: 30]
    #[arg(long, value_name = "K", value_parser = count(recipe::FRAMES_PER_STEP))]
    frames_per_step: Option<u64>,
    /// The film's length. Unless told where to go, it opens on the whole attractor and chooses scenically
    #[arg(long, value_name = "SECONDS", value_parser = between(recipe::DURATION), conflicts_with = "frames_per_step")]
    duration: Option<f64>,
    /// Magnify N steps before filming; --steps counts them too
    #[arg(long, value_name = "N", value_parser = count(recipe::STEPS))]
    skip: Option<u64>,
    /// Write only the frames from A to B - 1
    #[arg(long, value_name = "A..B", value_parser = |typed: &str| options::ends(typed, [0, u64::MAX]))]
    frames: Option<[u64; 2]>,
    /// Film a seamless loop of the repeated word
    #[arg(long = "loop")]
    looped: bool,
    /// Frames a second in an animation or a video [default: 30]
    #[arg(long, value_name = "N", value_parser = count(recipe::FPS))]
    fps: Option<u64>,
    /// In space, fly through the gaps [default: on, unless the camera is placed]
    #[arg(long, value_name = "on|off", value_parser = clap::builder::BoolishValueParser::new(), hide_possible_values = true, help_heading = "Look")]
    flight: Option<bool>,
    #[command(flatten)]
    pick: Pick,
    #[command(flatten)]
    force: Force,
    #[command(flatten)]
    word_options: WordOptions,
    #[command(flatten)]
    at: At,
    #[command(flatten)]
    look: Look,
}

impl Record {
    pub fn run(&self, console: &mut Console) -> Result<()> {
        let (base, system, is_replay) = self.base(console)?;
        let out = match &self.out {
            Some(out) => out.clone(),
            None if is_replay && self.system.ends_with("film.toml") => {
                self.system.with_file_name(".")
            }
            None if is_replay => self.system.file_stem().unwrap_or_default().into(),
            None => bail!(
                "say where the film goes, with --out FOLDER, --out FILE.gif or --out FILE.mp4"
            ),
        };
        let target = Target::new(&out)?;
        self.look.warn_of_idle_options(&system, console);
        let watch = console.catch_interrupts();
        let mut recipe = self.recipe(base, &system, is_replay, console)?;
        if recipe.is_random() && self.word_options.seed.is_none() && !is_replay {
            // The same command must resume, and parts of a film must agree, so a seed is taken over or demanded.
            let earlier = target.earlier_recipe().filter(|earlier| {
                earlier.has_same_frames(&Recipe {
                    rule: WordRule {
                        seed: earlier.rule.seed,
                        ..recipe.rule.clone()
                    },
                    ..recipe.clone()
                })
            });
            recipe.rule.seed =
                earlier.map_or_else(|| console.seed(None), |earlier| earlier.rule.seed);
        }
        let recording = Recording::new(
            &recipe,
            target,
            self.frames.map(|[start, end]| start..end),
            self.force.existing(),
            &watch,
        )?;
        console.expect_frames(recording.range.end - recording.range.start);
        let summary = recording.run(None, &watch)?;
        summary
            .warnings
            .iter()
            .for_each(|warning| console.warn(warning));
        let (drawn, frames) = (summary.drawn, recording.frames());
        let message = if drawn as u64 == frames {
            format!("wrote {} to {}", counted(drawn, "frame"), out.display())
        } else if summary.assembled {
            format!(
                "made {} from its {frames} frames; {drawn} were new",
                out.display()
            )
        } else if summary.complete && drawn == 0 {
            format!(
                "{} was made from this recipe already, and is left as it is",
                out.display()
            )
        } else if summary.complete {
            format!(
                "{} has all its {frames} frames; {drawn} were new",
                out.display()
            )
        } else {
            format!("wrote {drawn} of the {frames} frames of {}", out.display())
        };
        console.done(
            message,
            json!({ "out": out.to_string_lossy(), "frames": frames, "drawn": drawn, "seed": recipe.rule.seed }),
        )
    }

    /// The recipe that was named, or else a plain one for the system that was.
    fn base(&self, console: &Console) -> Result<(Recipe, System, bool)> {
        let catalogue = if self.system.is_file() || self.system == Path::new("-") {
            let bytes = decode::read(&self.system)?;
            if let Some(text) = decode::text(&bytes)
                .ok()
                .filter(|text| Recipe::recognises(&text.text))
            {
                let recipe = Recipe::read(&text.text, &self.system.display().to_string())?;
                return Ok((recipe.clone(), System::new(recipe.system)?, true));
            }
            Catalogue::of_bytes(&bytes, &self.system, self.pick.order.columns.as_ref())?
        } else {
            self.pick.order.open(&self.system)?
        };
        let system = self.pick.load_from(&catalogue, console)?;
        Ok((Recipe::new(system.definition().clone()), system, false))
    }

    fn recipe(
        &self,
        base: Recipe,
        system: &System,
        is_replay: bool,
        console: &Console,
    ) -> Result<Recipe> {
        system.geometry()?;
        let WordOptions {
            choose,
            weight,
            seed,
            steps,
            budget,
            ..
        } = self.word_options;
        let word = self.word_options.word(system, &console.watch)?;
        let is_new_word = !is_replay || word.is_some();
        let location = self.at.location(system, console)?;
        if location.is_some() && choose.is_some() {
            bail!("--at names where the film ends, so there is nothing to --choose");
        }
        let duration = self
            .duration
            .or(base.duration.filter(|_| self.frames_per_step.is_none()));
        let is_roaming = !is_replay && duration.is_some() && location.is_none();
        let mut rule = WordRule {
            word: word.clone().unwrap_or(if location.is_some() {
                Vec::new()
            } else {
                base.rule.word
            }),
            chooser: choose.unwrap_or(if is_roaming {
                Recipe::roaming(system, &self.look.over(base.style))
            } else {
                base.rule.chooser
            }),
            weight: weight.unwrap_or(base.rule.weight),
            seed: seed.unwrap_or(base.rule.seed),
        };
        let (skip, looped, budget) = (
            self.skip.unwrap_or(base.skip),
            self.looped || base.looped,
            budget.map_or(base.budget, |budget| budget as usize),
        );
        if looped
            && (steps.is_some()
                || matches!(
                    choose,
                    Some(Chooser::Greedy | Chooser::Uniform | Chooser::Scenic)
                ))
        {
            bail!(
                "a loop repeats its word and finds its own length, so it takes no --steps and no random --choose"
            );
        }
        let densest_place = if rule.chooser == Chooser::Densest {
            word_options::densest_place(system, console)?
        } else {
            None
        };
        let densest = densest_place
            .as_ref()
            .map_or(&[][..], |densest_place| &densest_place.densest.word);
        let stay = if rule.chooser == Chooser::Densest {
            skip + 10
        } else {
            0
        };
        let natural = (rule.word.len() + densest.len()) as u64 + stay;
        let location = location.or(base.location.filter(|_| word.is_none() && steps.is_none()));
        // With only a duration, a film takes as many steps as fill it.
        let is_paced =
            duration.is_some() && rule.word.is_empty() && rule.chooser != Chooser::Densest;
        let steps = match (steps, base.steps) {
            _ if location.is_some() => Some(0),
            (Some(steps), _) => Some(steps),
            (None, Some(steps)) if !is_new_word => Some(steps),
            (None, _) if is_paced => None,
            (None, _) => Some(if natural > 0 { natural } else { skip + 10 }),
        };
        if let Some(steps) = steps.filter(|steps| !recipe::STEPS.contains(steps)) {
            bail!(Limit: "{steps} steps are past the limit of {} for a film", recipe::STEPS.end());
        }
        if rule.chooser == Chooser::Densest {
            // A later release may find a denser way, so the recipe gets the letters themselves.
            rule.word = if looped {
                [&rule.word, densest].concat()
            } else {
                let length = Length::Steps(steps.unwrap_or(natural) as usize);
                spelling::spell(system, rule.clone(), densest_place, length, &console.watch)?.0
            };
            rule.chooser = Chooser::Greedy;
        }
        let mut style = Recipe::fitted(self.look.over(base.style), system);
        let can_fly = location.is_none() && Recipe::can_fly(system, &style);
        style.orbit.flies = self
            .flight
            .unwrap_or(can_fly && !self.look.places_camera() && (style.orbit.flies || !is_replay));
        Ok(Recipe {
            rule,
            steps,
            location,
            duration,
            skip,
            looped,
            frames_per_step: self.frames_per_step.unwrap_or(base.frames_per_step),
            size: self.size.unwrap_or(base.size),
            style,
            fps: self.fps.unwrap_or(base.fps),
            budget,
            system: base.system,
        })
    }
}
