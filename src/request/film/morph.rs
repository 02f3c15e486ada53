//! Resolving a film that morphs. It magnifies nothing, so most options of a route have no meaning for it.

use super::options::{FilmRequest, STEPS, plain_style, refuse_too_many};
use super::target::MorphTarget;
use crate::base::error::Result;
use crate::base::watch::Watch;
use crate::render::style::{Colouring, Style};
use crate::request::field::{Conflict, Request};
use crate::request::look::Look;
use crate::request::route::{Route, Seed, Window};
use crate::system::System;

impl FilmRequest {
    pub(super) fn morph_target(&self, watch: &Watch) -> Result<Option<System>> {
        let load = |target: &MorphTarget| target.load(self.morph_entry.clone(), watch);
        self.morph.as_ref().map(load).transpose()
    }

    pub(super) fn conflicts_with_a_morph(&self) -> Vec<Conflict> {
        let mut keys = vec![
            "word", "choose", "skip", "at", "span", "squares", "paper", "style",
        ];
        if self.look.flight == Some(true) {
            keys.push("flight");
        }
        Conflict::of(
            self,
            &keys,
            "--morph, which shows whole attractors and magnifies nothing",
        )
    }

    /// `film` is this request over its recipe. What that says of a magnification is dropped.
    pub(super) fn resolve_morph(&self, film: Self, system: &System, watch: &Watch) -> Result<Self> {
        let mut idle = vec!["weight", "ratio", "outlines", "approach"];
        if self.route.seed != Some(Seed::Fresh) {
            idle.push("seed");
        }
        if film.duration.is_some() {
            idle.push("steps");
        }
        for key in self.given(&idle) {
            watch.warn(format!("--{key} does nothing in this morph"));
        }
        let mut style = Style {
            // Only the two ends could be tilings, and lines that came and went at once would flash.
            outlines: false,
            squares: false,
            paper: false,
            ..film.look.over(plain_style())
        };
        style.orbit.flies = false;
        if matches!(style.colouring, Colouring::Type | Colouring::Neighbourhood) {
            watch.warn("the systems of a morph are no tiles, so colour shows their pieces");
            style.colouring = Colouring::Piece;
        }
        // A recipe of a film to a window has 0 steps.
        let steps = self
            .route
            .steps
            .or(film.route.steps.filter(|&steps| steps > 0));
        refuse_too_many(steps)?;
        Ok(Self {
            route: Route {
                steps: film.duration.is_none().then(|| steps.unwrap_or(STEPS)),
                ..Route::default()
            },
            window: Window::default(),
            look: Look::of(&style.facing(system)),
            skip: None,
            approach: None,
            morph: film.morph_target(watch)?.map(MorphTarget::System),
            morph_entry: None,
            ..film
        })
    }
}
