//! From a shot to a picture.

use super::camera::Window;
use super::cloud::Clouds;
use super::game::Game;
use super::image::{Image, Size};
use super::lettering::{self, Anchor};
use super::scene::{Scene, Shot, Stamp};
use super::style::{Colouring, Style};
use super::{plane, solid};
use crate::algebra::affine::{self, Point};
use crate::base::error::Result;
use crate::base::watch::Watch;
use crate::system::System;
use crate::zoom::Zoom;
use crate::zoom::word::Letter;

/// Draws the shots of one system, and keeps its clouds from one to the next.
pub struct Painter {
    even: Clouds,
    weighted: Clouds,
}

impl Painter {
    pub fn new(system: &System) -> Result<Self> {
        Ok(Self { even: Clouds::new(system, false)?, weighted: Clouds::new(system, true)? })
    }

    pub fn system(&self) -> &System {
        &self.even.system
    }

    /// The centre and radius, in the view, of a ball that holds a stamp.
    pub fn ball(&self, stamp: &Stamp) -> (Point, f64) {
        let extent = &self.even.geometry().extents[stamp.set];
        (stamp.view_from_set.apply(&extent.centre), affine::norm(&stamp.view_from_set.linear) * extent.radius)
    }

    /// Some hundreds of points of a set.
    pub fn samples(&self, set: usize) -> impl Iterator<Item = Point> {
        let (cloud, geometry) = (self.even.sampled(set), self.even.geometry());
        (0..600).map(move |k| {
            geometry.extents[set].centre + Point::from_fn(|axis, _| cloud.points[k][axis].into()) * geometry.radius
        })
    }

    /// The whole attractor, or for a system without one the orbit of the chaos game.
    pub fn whole(system: &System, style: &Style, size: Size) -> Result<Image> {
        match Zoom::whole(system) {
            Ok(zoom) => Self::photo(&zoom, style, size, None),
            Err(_) => Ok(Game::new(system, false, 0)
                .visits(10 * size.pixels() as u64, style, size, &Watch::default())?
                .image(None, style)),
        }
    }

    /// The still at a zoom's present step.
    pub fn photo(zoom: &Zoom, style: &Style, size: Size, next: Option<Letter>) -> Result<Image> {
        let shot = Shot::new(zoom, &Window::of_photo(zoom, style, size)?, style, next);
        Ok(Self::new(zoom.system())?.draw(&shot, style, size))
    }

    fn scene(&self, scene: &Scene, style: &Style, size: Size) -> Image {
        let clouds = if style.colouring == Colouring::Measure { &self.weighted } else { &self.even };
        if clouds.system.in_space() {
            solid::draw(clouds, scene, style, size)
        } else {
            plane::draw(clouds, scene, style, size, plane::SPRITE_USES)
        }
    }

    pub fn draw(&self, shot: &Shot, style: &Style, size: Size) -> Image {
        let mut image = self.scene(&shot.scene, style, size);
        if let Some((next, part)) = shot.fade.as_ref().filter(|(_, part)| *part > 0.0) {
            image.fade_to(&self.scene(next, style, size), *part);
        }
        // Where pixels are few, a line between two of them would blur over both.
        let crisp = |x: f64| if size.unit() < 150.0 { x.floor() + 0.5 } else { x };
        for outline in &shot.outlines {
            let corners: Vec<[f64; 2]> =
                outline.corners.iter().map(|corner| size.locate(corner.x, corner.y).map(crisp)).collect();
            for (k, &corner) in corners.iter().enumerate() {
                image.line(corner, corners[(k + 1) % corners.len()], (size.unit() / 300.0).max(0.9), outline.colour);
            }
        }
        if let Some(caption) = &shot.caption {
            let height = (size.unit() / 17.0).max(10.0);
            lettering::label(
                &mut image,
                caption,
                [height, size.height as f64 - 1.2 * height],
                height,
                Anchor::Left,
                style.background,
            );
        }
        image
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algebra::affine::Linear;
    use crate::system::cube::{self, Symmetry};
    use crate::system::shadow;

    #[test]
    fn sprites_and_plain_points_draw_the_same_picture() {
        let turned = |name| Some(Symmetry::parse(name).unwrap());
        let in_space = cube::grid(&[turned("e"), turned("t"), None, None, turned("-t"), None, None, None]).unwrap();
        let system = System::new(shadow::shadow(&System::new(in_space).unwrap(), 2).unwrap()).unwrap();
        let (style, size) = (Style { quality: Some(1), ..Style::default() }, Size::new(701, 523).unwrap());
        let zoom = Zoom::whole(&system).unwrap();
        let scene = Scene::new(&zoom, &Window::of_photo(&zoom, &style, size).unwrap(), &style, &Linear::identity());
        let clouds = Clouds::new(&system, false).unwrap();
        let [sprites, points] = [1, usize::MAX].map(|uses| plane::draw(&clouds, &scene, &style, size, uses).bytes);
        let differences: Vec<u8> = sprites.iter().zip(&points).map(|(a, b)| a.abs_diff(*b)).collect();
        let lit = sprites.iter().filter(|&&value| value > 60).count();
        assert!(lit > 20_000 && sprites != points);
        assert!(differences.iter().map(|&d| usize::from(d)).sum::<usize>() < 12 * lit);
        assert!(*differences.iter().max().unwrap() < 48);
    }
}
