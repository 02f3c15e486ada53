//! From a shot to a picture.

use super::camera::Window;
use super::cloud::Clouds;
use super::plane::{self, Grains};
use super::precise_window::PreciseWindow;
use super::scene::{Outline, Scene, Shot, Stamp};
use super::space::solid;
use super::space::visible::VisibleClouds;
use super::style::{Colouring, Effort, Style};
use super::tiles::Tiles;
use crate::algebra::affine::{self, Affine, Linear, Point};
use crate::base::error::Result;
use crate::cover::CoverCache;
use crate::picture::image::Image;
use crate::picture::lettering::{self, Anchor};
use crate::picture::size::Size;
use crate::system::System;
use crate::zoom::Zoom;
use crate::zoom::word::Letter;
use std::sync::{Mutex, OnceLock, PoisonError};

/// Draws the shots of one system, and keeps its clouds from one to the next.
pub struct Painter {
    even: Clouds,
    weighted: Clouds,
    /// For drafts, by whether colour shows the measure.
    cover_cache: [Mutex<CoverCache>; 2],
    tiles: OnceLock<Option<Tiles>>,
    /// Of the even and the weighted clouds.
    skins: [VisibleClouds; 2],
}

/// A scene that is ready to be drawn through many lenses, with the same sample in each.
pub enum Key {
    Stamps(Scene),
    Grains(Grains),
}

impl Painter {
    pub fn new(system: &System) -> Result<Self> {
        Ok(Self {
            even: Clouds::new(system, false)?,
            weighted: Clouds::new(system, true)?,
            cover_cache: Default::default(),
            tiles: OnceLock::new(),
            skins: Default::default(),
        })
    }

    pub fn system(&self) -> &System {
        &self.even.system
    }

    /// The centre and radius, in the view, of a ball that holds a stamp.
    pub fn ball(&self, stamp: &Stamp) -> (Point, f64) {
        let extent = &self.even.geometry().extents[stamp.set];
        (
            stamp.view_from_set.apply(&extent.centre),
            affine::norm(&stamp.view_from_set.linear) * extent.radius,
        )
    }

    /// Some hundreds of points of a set.
    pub fn samples(&self, set: usize) -> impl Iterator<Item = Point> {
        let (cloud, geometry) = (self.even.sampled(set), self.even.geometry());
        (0..600).map(move |k| {
            geometry.extents[set].centre
                + Point::from_fn(|axis, _| cloud.points[k][axis].into()) * geometry.radius
        })
    }

    /// The still at a zoom's present step.
    pub fn photo(zoom: &Zoom, style: &Style, size: Size, next: Option<Letter>) -> Result<Image> {
        let (painter, window) = (
            Self::new(zoom.system())?,
            Window::of_photo(zoom, style, size)?,
        );
        let scene = painter.scene(zoom, &window, style, size, &Linear::identity());
        Ok(painter.draw(&Shot::new(scene, zoom, &window, style, next), style, size))
    }

    /// The still of a window.
    pub fn precise_window(
        precise_window: &PreciseWindow,
        style: &Style,
        size: Size,
    ) -> Result<Image> {
        let shot = Shot {
            scene: precise_window.still(style, size, &Linear::identity()),
            ..Shot::default()
        };
        Ok(Self::new(&precise_window.root.system)?.draw(&shot, style, size))
    }

    /// The pieces of a photo in a window. `turn` is applied to the photo before the camera's own.
    pub fn scene(
        &self,
        zoom: &Zoom,
        window: &Window,
        style: &Style,
        size: Size,
        turn: &Linear,
    ) -> Scene {
        if Scene::is_in_flags(zoom) {
            return Scene::of_flags(zoom, window, style, turn);
        }
        if style.effort != Effort::Draft {
            return PreciseWindow::new(zoom, window).still(style, size, turn);
        }
        let cover_cache = &self.cover_cache[usize::from(style.colouring == Colouring::Measure)];
        let mut cover_cache = cover_cache.lock().unwrap_or_else(PoisonError::into_inner);
        let precise_window = PreciseWindow::of_photo(zoom, window, |octaves, finest| {
            cover_cache.root(zoom.system(), zoom.trail(), octaves, finest)
        });
        let goal = precise_window.goal(style, size, 1.0);
        precise_window.scene(
            &cover_cache
                .near(&precise_window.root, precise_window.shares(style), &goal)
                .narrowed(&goal),
            style,
            turn,
            1.0,
        )
    }

    /// Whether pictures of the system are as a rule drawn from samples, wherever their pieces come from.
    pub fn is_sampled(system: &System) -> bool {
        plane::needs_grains(system)
    }

    /// Whether this scene is drawn in full all the same.
    pub fn is_whole(&self, scene: &Scene, style: &Style, size: Size) -> bool {
        !Self::is_sampled(self.system())
            || plane::has_leaves(self.clouds(style), scene, style, size)
    }

    fn clouds(&self, style: &Style) -> &Clouds {
        if style.colouring == Colouring::Measure {
            &self.weighted
        } else {
            &self.even
        }
    }

    fn draw_scene(&self, scene: &Scene, style: &Style, size: Size) -> Image {
        let tiles = (Tiles::are_wanted(style) && Tiles::can_draw(scene))
            .then(|| self.tiles.get_or_init(|| Tiles::new(self.system())));
        if let Some(image) = tiles.and_then(|tiles| tiles.as_ref()?.draw(scene, style, size)) {
            image
        } else if self.system().in_space() {
            solid::draw(
                self.clouds(style),
                &self.skins[usize::from(style.colouring == Colouring::Measure)],
                scene,
                style,
                size,
            )
        } else {
            plane::draw(self.clouds(style), scene, style, size, plane::SPRITE_USES)
        }
    }

    pub fn key(&self, scene: Scene, style: &Style, size: Size) -> Key {
        if Self::is_sampled(self.system()) || scene.needs_grains && !self.system().in_space() {
            Key::Grains(Grains::collect(self.clouds(style), &scene, style, size))
        } else {
            Key::Stamps(scene)
        }
    }

    /// A key through a lens, a similarity of the view that stays within its scene's margin, and for this weight in a blend.
    pub fn draw_key(
        &self,
        key: &Key,
        (lens, weight): (&Affine, f32),
        style: &Style,
        size: Size,
    ) -> Image {
        match key {
            Key::Stamps(scene) => self.draw_scene(&scene.through(lens), style, size),
            Key::Grains(grains) => {
                plane::draw_grains(self.clouds(style), grains, (lens, weight), style, size)
            }
        }
    }

    pub fn draw(&self, shot: &Shot, style: &Style, size: Size) -> Image {
        let mut image = self.draw_scene(&shot.scene, style, size);
        if let Some((next, part)) = shot.fade.as_ref().filter(|(_, part)| *part > 0.0) {
            image.fade_to(&self.draw_scene(next, style, size), *part);
        }
        Self::overlay(image, &shot.outlines, shot.caption.as_deref(), style)
    }

    pub fn overlay(
        mut image: Image,
        outlines: &[Outline],
        caption: Option<&str>,
        style: &Style,
    ) -> Image {
        let size = image.size;
        // Where pixels are few, a line between two of them would blur over both.
        let crisp = |x: f64| {
            if size.unit() < 150.0 {
                x.floor() + 0.5
            } else {
                x
            }
        };
        for outline in outlines {
            let corners: Vec<[f64; 2]> = outline
                .corners
                .iter()
                .map(|corner| size.locate(corner.x, corner.y).map(crisp))
                .collect();
            for (k, &corner) in corners.iter().enumerate() {
                image.line(
                    corner,
                    corners[(k + 1) % corners.len()],
                    (size.unit() / 300.0).max(0.9),
                    outline.colour,
                );
            }
        }
        if let Some(caption) = caption {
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
    use crate::system::cube::{self, Symmetry};
    use crate::system::shadow;

    #[test]
    fn sprites_and_plain_points_draw_the_same_picture() {
        let turned = |name| Some(Symmetry::parse(name).unwrap());
        let in_space = cube::grid(&[
            turned("e"),
            turned("t"),
            None,
            None,
            turned("-t"),
            None,
            None,
            None,
        ])
        .unwrap();
        let system =
            System::new(shadow::shadow(&System::new(in_space).unwrap(), 2).unwrap()).unwrap();
        let (style, size) = (
            Style {
                quality: Some(1),
                ..Style::default()
            },
            Size::new(701, 523).unwrap(),
        );
        let zoom = Zoom::whole(&system).unwrap();
        let scene = Scene::of_flags(
            &zoom,
            &Window::of_photo(&zoom, &style, size).unwrap(),
            &style,
            &Linear::identity(),
        );
        let clouds = Clouds::new(&system, false).unwrap();
        let [sprites, points] =
            [1, usize::MAX].map(|uses| plane::draw(&clouds, &scene, &style, size, uses).bytes);
        let differences: Vec<u8> = sprites
            .iter()
            .zip(&points)
            .map(|(a, b)| a.abs_diff(*b))
            .collect();
        let lit = sprites.iter().filter(|&&value| value > 60).count();
        assert!(lit > 20_000 && sprites != points);
        assert!(differences.iter().map(|&d| usize::from(d)).sum::<usize>() < 12 * lit);
        assert!(*differences.iter().max().unwrap() < 48);
    }
}
