//! A walk along a film's path, which finds the pieces that are seen at each time.

use super::camera_path::CameraPath;
use super::keyframes::{PieceSource, SharedCover};
use super::steps::{self, Steps};
use super::transition::Transition;
use crate::base::error::Result;
use crate::base::watch::Watch;
use crate::zoom::Zoom;
use std::sync::Arc;

/// Times should be asked for in the order of the film's frames. Any other order is slow.
pub struct Walk<'a> {
    pub path: &'a CameraPath,
    watch: &'a Watch,
    /// Zooms at rising depths, of which the last is the latest that was asked for.
    zooms: Vec<Zoom>,
    // The latest of each kind are kept for the times that follow.
    transition: Option<Arc<Transition>>,
    shared_cover: Option<Arc<SharedCover>>,
}

impl<'a> Walk<'a> {
    pub fn new(path: &'a CameraPath, watch: &'a Watch) -> Self {
        Self {
            path,
            watch,
            zooms: Vec::new(),
            transition: None,
            shared_cover: None,
        }
    }

    fn zoom_at(&mut self, steps: &Steps, depth: usize) -> Result<Zoom> {
        self.zooms.retain(|zoom| zoom.depth() <= depth as u64);
        let mut zoom = self.zooms.pop().unwrap_or_else(|| steps.first.clone());
        // A zoom cannot go back. So a film that does leaves one behind at each half of the remaining way, and then
        // takes each of its n steps about log n times.
        while self.path.film.reverse && (zoom.depth() as usize) < depth {
            self.zooms.push(zoom.snapshot());
            let halfway = (zoom.depth() as usize + depth).div_ceil(2);
            steps::descend(&mut zoom, &steps.word, halfway, self.watch)?;
        }
        steps::descend(&mut zoom, &steps.word, depth, self.watch)?;
        let snapshot = zoom.snapshot();
        self.zooms.push(zoom);
        Ok(snapshot)
    }

    /// The step from a depth.
    pub fn transition(&mut self, steps: &Steps, depth: usize) -> Result<Arc<Transition>> {
        if let Some(latest) = &self.transition
            && latest.before.depth() == depth as u64
        {
            return Ok(Arc::clone(latest));
        }
        let before = self.zoom_at(steps, depth)?;
        let after = self.zoom_at(steps, depth + 1)?;
        let windows = [&before, &after].map(|zoom| steps.window(zoom.place()));
        let transition = Transition::new(before.into(), after.into(), steps.word[depth], windows);
        Ok(Arc::clone(self.transition.insert(transition.into())))
    }

    pub fn pieces_at(&mut self, time: f64) -> Result<PieceSource> {
        let path = self.path;
        if let Some(steps) = path.steps()
            && steps.has_table
        {
            let zoom = self.zoom_at(steps, steps.locate(time).depth)?;
            let window = path.pose(time).window(steps, zoom.place());
            return Ok(PieceSource::Flags(zoom.into(), window));
        }
        let number = SharedCover::number_at(path, time);
        let cover = match self
            .shared_cover
            .take()
            .filter(|cover| cover.number == number)
        {
            Some(latest) => latest,
            None => SharedCover::new(path, number, self.watch)?.into(),
        };
        let cover = self.shared_cover.insert(cover);
        Ok(PieceSource::Cover(Arc::clone(cover)))
    }
}
