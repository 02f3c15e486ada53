//! What a film shows, with all that can be worked out before its first frame.

use super::camera_path::CameraPath;
use super::frame_source::{self, Frame, FrameSource};
use super::morph::Morph;
use super::plan::Film;
use crate::base::error::Result;
use crate::base::watch::Watch;

pub enum Script {
    Magnification(Box<CameraPath>),
    Morph(Box<Morph>),
}

impl Script {
    pub fn film(&self) -> &Film {
        match self {
            Self::Magnification(path) => &path.film,
            Self::Morph(morph) => &morph.film,
        }
    }

    pub fn frames(&self) -> u64 {
        match self {
            Self::Magnification(path) => path.frames(),
            Self::Morph(morph) => morph.frames,
        }
    }

    /// What the user should know about how true the pictures are.
    pub fn warnings(&self) -> Vec<String> {
        match self {
            Self::Magnification(path) => path.warnings(),
            Self::Morph(_) => Vec::new(),
        }
    }

    pub fn source<'a>(&'a self, watch: &'a Watch) -> Result<Box<dyn FrameSource<'a> + 'a>> {
        match self {
            Self::Magnification(path) => frame_source::along(path, watch),
            Self::Morph(morph) => Ok(Box::new(FromMorph { morph, watch })),
        }
    }
}

/// The frames of a morph share nothing.
struct FromMorph<'a> {
    morph: &'a Morph,
    watch: &'a Watch,
}

impl<'a> FrameSource<'a> for FromMorph<'a> {
    fn batch(&mut self, frames: &[u64], _: usize) -> Result<Vec<Frame<'a>>> {
        let Self { morph, watch } = *self;
        let frame = |&number: &u64| Frame {
            number,
            draw: Box::new(move || morph.draw(number, watch)),
        };
        Ok(frames.iter().map(frame).collect())
    }
}
