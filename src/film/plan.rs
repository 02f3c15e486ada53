//! `film.toml`: all that decides a film's frames, the system included.

use crate::base::choice::Choice;
use crate::base::error::{Result, bail};
use crate::cover::location::Location;
use crate::formats::system_file::{self, Form};
use crate::formats::toml_tree::{self, Node};
use crate::picture::size::Size;
use crate::render::look::{Kind, SETTINGS};
use crate::render::style::{Colouring, Effort, Style};
use crate::render::tiles::Tiles;
use crate::steering::letters::Chooser;
use crate::steering::letters::WordRule;
use crate::system::System;
use crate::system::definition::Definition;
use crate::zoom::{Zoom, word};
use std::ops::RangeInclusive;

const FORMAT: u32 = 1;
/// Those of a recipe, beside the settings of its style.
const KEYS: &str = "format word choose weight seed steps skip at span duration loop frames-per-step size fps budget system name";
pub const FRAMES_PER_STEP: RangeInclusive<u64> = 1..=100_000;
pub const FPS: RangeInclusive<u64> = 1..=240;
pub const STEPS: RangeInclusive<u64> = 0..=100_000_000;
pub const DURATION: RangeInclusive<f64> = 0.01..=86_400.0;
pub const WEIGHT: RangeInclusive<f64> = 0.0..=1e6;

#[derive(Clone, Debug)]
pub struct Recipe {
    pub system: Definition,
    pub rule: WordRule,
    /// A loop finds its own length, and so does a film with only a duration.
    pub steps: Option<u64>,
    /// The window that the film ends at, in place of a word.
    pub location: Option<Location>,
    /// In seconds, in place of `frames_per_step`.
    pub duration: Option<f64>,
    pub skip: u64,
    pub looped: bool,
    pub frames_per_step: u64,
    pub size: Size,
    pub style: Style,
    /// It changes frames only with a duration.
    pub fps: u64,
    /// It decides how pieces are found, and not what is seen.
    pub budget: usize,
}

impl Recipe {
    pub fn new(system: Definition) -> Self {
        Self {
            system,
            rule: WordRule::default(),
            steps: Some(0),
            location: None,
            duration: None,
            skip: 0,
            looped: false,
            frames_per_step: 30,
            size: Size {
                width: 1280,
                height: 720,
            },
            style: Style {
                colouring: Colouring::Piece,
                ..Style::default()
            },
            fps: 30,
            budget: Zoom::DEFAULT_BUDGET,
        }
    }

    /// Whether a text is a recipe and not a plain system file.
    pub fn recognises(text: &str) -> bool {
        toml_tree::read(text, "", |top| {
            Ok(top.get("system").is_some_and(Node::is_table))
        })
        .unwrap_or(false)
    }

    pub fn read(text: &str, file: &str) -> Result<Self> {
        toml_tree::read(text, file, |top| {
            top.check_format(FORMAT)?;
            let keys: Vec<&str> = KEYS
                .split(' ')
                .chain(SETTINGS.iter().map(|setting| setting.key))
                .collect();
            top.allow(&keys)?;
            let given = Self::new(system_file::from_node(top.need("system")?)?);
            let rule = WordRule {
                word: top.optional("word", system_file::word)?.unwrap_or_default(),
                chooser: top.optional("choose", Node::choice)?.unwrap_or_default(),
                weight: top
                    .optional("weight", |node| node.between(WEIGHT))?
                    .unwrap_or(given.rule.weight),
                seed: top.optional("seed", toml_tree::seed)?.unwrap_or(0),
            };
            // A recipe has outlines only if it says so.
            let style = read_style(
                top,
                Style {
                    effort: Effort::Frame,
                    outlines: false,
                    ..given.style
                },
            )?;
            let duration = top.optional("duration", |node| node.between(DURATION))?;
            let steps = top.optional("steps", |node| node.within(STEPS))?;
            let location = match top.get("at").or(top.get("span")) {
                Some(node) => Some(
                    Location::parse(top.need("at")?.string()?, top.need("span")?.string()?)
                        .map_err(|e| node.blame(e))?,
                ),
                None => None,
            };
            Ok(Self {
                steps: steps
                    .or((duration.is_none() || !rule.word.is_empty())
                        .then_some(rule.word.len() as u64)),
                location,
                duration,
                skip: top
                    .optional("skip", |node| node.within(STEPS))?
                    .unwrap_or(0),
                looped: top.optional("loop", Node::boolean)?.unwrap_or(false),
                frames_per_step: top
                    .optional("frames-per-step", |node| node.within(FRAMES_PER_STEP))?
                    .unwrap_or(given.frames_per_step),
                size: top
                    .optional("size", |node| {
                        Size::parse(node.string()?).map_err(|e| node.blame(e))
                    })?
                    .unwrap_or(given.size),
                fps: top
                    .optional("fps", |node| node.within(FPS))?
                    .unwrap_or(given.fps),
                budget: top.optional("budget", Node::whole)?.unwrap_or(given.budget),
                rule,
                style,
                system: given.system,
            })
        })
    }

    /// Every setting is written out, so that a later change of a default changes no film.
    pub fn text(&self) -> String {
        let Self { rule, style, .. } = self;
        let mut lines = vec![
            "# A film by Scenery. To make its frames: scenery record THIS-FILE --out FOLDER"
                .to_owned(),
            format!("format = {FORMAT}"),
            format!("word = \"{}\"", word::text(&rule.word)),
            format!("choose = \"{}\"", rule.chooser.name()),
            format!("weight = {:?}", rule.weight),
            format!("seed = {}", toml_tree::seed_text(rule.seed)),
        ];
        lines.extend(self.steps.map(|steps| format!("steps = {steps}")));
        lines.extend(self.location.iter().flat_map(|Location { at, span, .. }| {
            [
                format!("at = {}", toml_tree::quoted(at)),
                format!("span = {}", toml_tree::quoted(span)),
            ]
        }));
        lines.extend(
            self.duration
                .map(|seconds| format!("duration = {seconds:?}")),
        );
        lines.extend([
            format!("skip = {}", self.skip),
            format!("loop = {}", self.looped),
            format!("frames-per-step = {}", self.frames_per_step),
            format!("size = \"{}\"", self.size),
            format!("fps = {}", self.fps),
            format!("budget = {}", self.budget),
        ]);
        lines.extend(SETTINGS.iter().filter_map(|setting| {
            let quote = if matches!(setting.kind, Kind::Name(..)) {
                "\""
            } else {
                ""
            };
            Some(format!(
                "{} = {quote}{}{quote}",
                setting.key,
                setting.text(style)?
            ))
        }));
        format!(
            "{}\n\n{}",
            lines.join("\n"),
            system_file::write(&self.system, Form::Rows, Some("system"))
        )
    }

    pub fn has_same_frames(&self, other: &Self) -> bool {
        let fps = if self.duration.is_some() {
            other.fps
        } else {
            self.fps
        };
        self.text()
            == Self {
                fps,
                budget: self.budget,
                ..other.clone()
            }
            .text()
    }

    /// The frames of the film, if it has so many steps.
    pub fn frames(&self, steps: u64) -> u64 {
        self.duration
            .map_or(steps * self.frames_per_step, |seconds| {
                ((seconds * self.fps as f64).round() as u64).max(1)
            })
    }

    /// Whether the seed has any effect.
    pub fn is_random(&self) -> bool {
        !self.looped
            && self.location.is_none()
            && self.rule.is_random(self.steps.unwrap_or(u64::MAX))
    }

    /// A style as a recipe of this system has it. Outlines that would change no frame must not make it another film.
    pub fn fitted(style: Style, system: &System) -> Style {
        Style {
            outlines: style.outlines && Tiles::new(system).is_some(),
            ..style.facing(system)
        }
    }

    /// For a film that is told only its duration. Scenic choice would keep to the edge of a tiling.
    pub fn roaming(system: &System, style: &Style) -> Chooser {
        if Tiles::are_wanted(style) && Tiles::new(system).is_some() {
            Chooser::Greedy
        } else {
            Chooser::Scenic
        }
    }

    /// A flight needs every piece in full, and a lattice keeps those few.
    pub fn can_fly(system: &System, style: &Style) -> bool {
        let is_on_lattice = || {
            system
                .rational_form()
                .is_some_and(|form| form.expands_by_integers())
        };
        system.in_space()
            && system.is_similar()
            && !style.squares
            && !style.paper
            && is_on_lattice()
    }

    pub fn validate(&self) -> Result<()> {
        if self.location.is_some() {
            if self.looped
                || self.skip > 0
                || !self.rule.word.is_empty()
                || self.style.squares
                || self.style.paper
            {
                bail!(
                    "a film to a window takes no steps, so it has no word, skip, loop or squares"
                );
            }
            return Ok(());
        }
        if self.looped && self.rule.word.is_empty() {
            bail!("a loop repeats a word; give one with --word");
        }
        if let Some(steps) = self
            .steps
            .filter(|&steps| !self.looped && steps <= self.skip)
        {
            bail!(
                "there is nothing to film: --steps is {steps} and --skip is {}; --steps counts the skipped steps too",
                self.skip
            );
        }
        Ok(())
    }
}

/// A style with the settings that a table gives.
fn read_style(table: Node, mut style: Style) -> Result<Style> {
    for (node, kind) in SETTINGS
        .iter()
        .filter_map(|setting| Some((table.get(setting.key)?, &setting.kind)))
    {
        match kind {
            Kind::Switch(field) => *field(&mut style) = node.boolean()?,
            Kind::Number(_, range, _, set) => set(&mut style, node.between(range.clone())?),
            Kind::Count(_, range, _, set) => set(&mut style, node.within(range.clone())?),
            Kind::Name(_, names, _, set) => {
                set(&mut style, node.string()?).ok_or_else(|| node.expected_one_of(names()))?
            }
        }
    }
    Ok(style)
}
