//! The painter turns a [`Shot`] into an image. It chooses among the three ways of drawing that
//! [`super::stamping`] describes, and lays outlines and a caption over the result.

use super::camera::Window;
use super::cloud::{Clouds, Weighting};
use super::key_picture::KeyPicture;
use super::plane::{self, Drawn, Grains};
use super::plate::Plate;
use super::precise_window::PreciseWindow;
use super::scene::{Outline, Scene, Seen, Shot};
use super::space::ball::Ball;
use super::space::solid;
use super::stamping::Stamp;
use super::style::{Effort, Style};
use super::tiles::Tiles;
use crate::algebra::affine::{self, Linear, Point};
use crate::base::error::Result;
use crate::base::watch::Watch;
use crate::cover::CoverCache;
use crate::picture::image::Image;
use crate::picture::lettering::{self, Anchor};
use crate::picture::size::Size;
use crate::system::System;
use crate::zoom::Zoom;
use crate::zoom::word::Letter;
use std::sync::{Mutex, OnceLock, PoisonError};

/// The points that [`Painter::samples`] gives. They are enough to tell which piece a pointer is nearest to.
const SAMPLES: usize = 600;

/// Draws the shots of one system, and keeps its clouds from one to the next.
pub struct Painter {
    even: Caches,
    by_probabilities: Caches,
    /// `None` inside means that the system is no tiling.
    tiles: OnceLock<Option<Tiles>>,
    watch: Watch,
}

/// What is kept from one picture to the next for one [`Weighting`].
struct Caches {
    clouds: Clouds,
    space: solid::Cache,
    /// Only drafts use these, since a finished picture must not depend on those before it.
    covers: Mutex<CoverCache>,
}

impl Caches {
    fn new(system: &System, weighting: Weighting) -> Result<Self> {
        Ok(Self {
            clouds: Clouds::new(system, weighting)?,
            space: solid::Cache::default(),
            covers: Mutex::default(),
        })
    }
}

/// A scene that is made ready once, and then drawn for several frames of
/// a film, each through its own lens (see [`Scene::through`]). All show the same sample, so they do not flicker.
pub enum PreparedScene {
    Stamps(Scene),
    Grains(Grains),
}

impl Painter {
    pub fn new(system: &System) -> Result<Self> {
        Ok(Self {
            even: Caches::new(system, Weighting::Even)?,
            by_probabilities: Caches::new(system, Weighting::Probabilities)?,
            tiles: OnceLock::new(),
            watch: Watch::default(),
        })
    }

    /// Lets a watch stop the painter and hear its warnings. It hears of no progress, since whoever
    /// draws many pictures counts those.
    pub fn watched(self, watch: &Watch) -> Self {
        Self {
            watch: watch.quiet(),
            ..self
        }
    }

    /// The painter of a single picture, whose progress the watch hears of too.
    fn of_still(system: &System, watch: &Watch) -> Result<Self> {
        watch.check()?;
        Ok(Self {
            watch: watch.clone(),
            ..Self::new(system)?
        })
    }

    pub fn watch(&self) -> &Watch {
        &self.watch
    }

    pub fn system(&self) -> &System {
        &self.even.clouds.system
    }

    fn caches(&self, style: &Style) -> &Caches {
        match Weighting::of(style) {
            Weighting::Even => &self.even,
            Weighting::Probabilities => &self.by_probabilities,
        }
    }

    /// A ball that holds a stamp.
    pub fn ball(&self, stamp: &Stamp) -> Ball {
        let extent = &self.even.clouds.geometry().extents[stamp.set];
        Ball {
            centre: stamp.view_from_set.apply(&extent.centre),
            radius: affine::norm(&stamp.view_from_set.linear) * extent.radius,
        }
    }

    /// Some hundreds of points of a set.
    pub fn samples(&self, set: usize) -> impl Iterator<Item = Point> {
        let cloud = self.even.clouds.sampled(set);
        let geometry = self.even.clouds.geometry();
        (0..SAMPLES).map(move |k| {
            geometry.extents[set].centre
                + Point::from_fn(|axis, _| cloud.points[k][axis].into()) * geometry.radius
        })
    }

    /// The still at a zoom's present step.
    pub fn photo(
        zoom: &Zoom,
        style: &Style,
        size: Size,
        next: Option<Letter>,
        watch: &Watch,
    ) -> Result<Image> {
        let painter = Self::of_still(zoom.system(), watch)?;
        let window = Window::of_photo(zoom, style, size)?;
        let scene = painter.scene(zoom, &window, style, size, &Linear::identity())?;
        painter.draw(&Shot::new(scene, zoom, &window, style, next), style, size)
    }

    /// The still of a window.
    pub fn precise_window(
        precise_window: &PreciseWindow,
        style: &Style,
        size: Size,
        watch: &Watch,
    ) -> Result<Image> {
        let painter = Self::of_still(&precise_window.root.system, watch)?;
        let shot = Shot {
            scene: precise_window.still(style, size, &Linear::identity(), watch)?,
            ..Shot::default()
        };
        painter.draw(&shot, style, size)
    }

    /// The pieces of a photo in a window. `turn` is applied to the photo before the camera's own.
    pub fn scene(
        &self,
        zoom: &Zoom,
        window: &Window,
        style: &Style,
        size: Size,
        turn: &Linear,
    ) -> Result<Scene> {
        let watch = &self.watch;
        if Scene::is_in_flags(zoom) {
            return Ok(Scene::of_flags(zoom, window, style, turn));
        }
        if style.effort != Effort::Draft {
            return PreciseWindow::new(zoom, window).still(style, size, turn, watch);
        }
        // Narrowing waits for the pool while this lock is held, so no job of that pool may draw a draft.
        let covers = &self.caches(style).covers;
        let mut covers = covers.lock().unwrap_or_else(PoisonError::into_inner);
        let precise_window = PreciseWindow::of_photo(zoom, window, |octaves, finest| {
            covers.root(zoom.system(), zoom.trail(), octaves, finest)
        });
        let goal = precise_window.goal(style, size, 1.0);
        let cover = covers
            .near(
                &precise_window.root,
                precise_window.shares(style),
                &goal,
                watch,
            )?
            .narrowed(&goal, watch)?;
        Ok(precise_window.scene(&cover, style, turn, 1.0))
    }

    /// How many times over the leaves of a plane scene cover its picture; `None` if it is drawn from grains. It may
    /// have leaves even where the system as a rule needs grains.
    pub fn layers(&self, scene: &Scene, style: &Style, size: Size) -> Result<Option<f64>> {
        plane::layers(&self.caches(style).clouds, scene, style, size, &self.watch)
    }

    /// What draws the system as a tiling; `None` where the style or the system does not allow that.
    pub fn tiles(&self, style: &Style) -> Result<Option<&Tiles>> {
        if !Tiles::are_wanted(style) {
            return Ok(None);
        }
        let tiles = match self.tiles.get() {
            Some(known) => known,
            None => {
                let found = Tiles::find(self.system(), &self.watch)?;
                self.tiles.get_or_init(|| found)
            }
        };
        Ok(tiles.as_ref())
    }

    /// The scene as a tiling, if it can be drawn so.
    fn draw_tiles(&self, scene: &Scene, style: &Style, plate: Plate) -> Result<Option<Image>> {
        if !Tiles::can_draw(scene) {
            return Ok(None);
        }
        let Some(tiles) = self.tiles(style)? else {
            return Ok(None);
        };
        let image = tiles.draw(scene, style, plate, &self.watch)?;
        if image.is_none() {
            self.watch.warn("the tiles overlap too much to be told apart, so they are drawn without outlines and not by kind");
        }
        Ok(image)
    }

    fn draw_scene(&self, scene: &Scene, style: &Style, size: Size) -> Result<Image> {
        if let Some(image) = self.draw_tiles(scene, style, Plate::of(size))? {
            return Ok(image);
        }
        let Caches { clouds, space, .. } = self.caches(style);
        style.warn_of_fewer_samples(size, &self.watch);
        if self.system().in_space() {
            solid::draw(clouds, space, scene, style, size, &self.watch)
        } else {
            let plate = Plate::of(size);
            Ok(plane::draw(clouds, scene, style, plate, plane::SPRITE_USES, &self.watch)?.image)
        }
    }

    /// The key picture of a plane scene with its margin, for pictures of this size.
    pub fn key(&self, mut scene: Scene, style: &Style, size: Size) -> Result<KeyPicture> {
        let plate = Plate::of_key(size, style, scene.margin);
        // All keys of a film are drawn in one way, also where the first few could do without grains.
        scene.needs_grains |= plane::needs_grains(self.system());
        if let Some(image) = self.draw_tiles(&scene, style, plate)? {
            return Ok(KeyPicture::new(image, plate, Tiles::BLOT, 0.0));
        }
        let clouds = &self.caches(style).clouds;
        let Drawn { image, noise } = plane::draw(
            clouds,
            &scene,
            style,
            plate,
            plane::SPRITE_USES,
            &self.watch,
        )?;
        Ok(KeyPicture::new(
            image,
            plate,
            plane::blot(style, size),
            noise,
        ))
    }

    /// Makes a scene ready for [`Self::draw_prepared`], and takes its sample if it needs one.
    pub fn prepare(&self, scene: Scene, style: &Style, size: Size) -> Result<PreparedScene> {
        let system = self.system();
        if plane::needs_grains(system) || (scene.needs_grains && !system.in_space()) {
            let clouds = &self.caches(style).clouds;
            style.warn_of_fewer_samples(size, &self.watch);
            Grains::collect(clouds, &scene, style, size, &self.watch).map(PreparedScene::Grains)
        } else {
            Ok(PreparedScene::Stamps(scene))
        }
    }

    pub fn draw_prepared(
        &self,
        seen: &Seen<PreparedScene>,
        style: &Style,
        size: Size,
    ) -> Result<Image> {
        let Seen {
            content,
            ref lens,
            weight,
        } = *seen;
        match content {
            PreparedScene::Stamps(scene) => self.draw_scene(&scene.through(lens), style, size),
            PreparedScene::Grains(grains) => {
                let clouds = &self.caches(style).clouds;
                plane::draw_grains(
                    clouds,
                    grains,
                    lens,
                    weight,
                    style,
                    Plate::of(size),
                    &self.watch,
                )
            }
        }
    }

    pub fn draw(&self, shot: &Shot, style: &Style, size: Size) -> Result<Image> {
        let mut image = self.draw_scene(&shot.scene, style, size)?;
        if let Some(fade) = &shot.fade
            && fade.part > 0.0
        {
            image.fade_to(&self.draw_scene(&fade.to, style, size)?, fade.part);
        }
        Ok(Self::overlay(
            image,
            &shot.outlines,
            shot.caption.as_deref(),
            style,
        ))
    }

    /// Lays outlines and a caption over a picture.
    pub fn overlay(
        mut image: Image,
        outlines: &[Outline],
        caption: Option<&str>,
        style: &Style,
    ) -> Image {
        for outline in outlines {
            draw_outline(&mut image, outline);
        }
        if let Some(caption) = caption {
            write_caption(&mut image, caption, style);
        }
        image
    }
}

fn draw_outline(image: &mut Image, outline: &Outline) {
    // So many lines fit in one unit of the view, unless they would be thinner than the least pixels. Chosen by eye.
    const LINES_PER_UNIT: f64 = 300.0;
    const LEAST_PIXELS: f64 = 0.9;
    // With fewer pixels than this to the unit, a line between two would blur over both, so it is moved to the middle of one.
    const FEW_PIXELS: f64 = 150.0;
    let size = image.size;
    let crisp = |x: f64| {
        if size.unit() < FEW_PIXELS {
            x.floor() + 0.5
        } else {
            x
        }
    };
    let place = |k: usize| {
        let corner = outline.corners[k % outline.corners.len()];
        size.locate(corner.x, corner.y).map(crisp)
    };
    let width = (size.unit() / LINES_PER_UNIT).max(LEAST_PIXELS);
    for k in 0..outline.corners.len() {
        image.line(place(k), place(k + 1), width, outline.colour);
    }
}

/// Writes a caption in the lower left corner.
fn write_caption(image: &mut Image, caption: &str, style: &Style) {
    // So many lines of text fit in one unit of the view, unless they would be too small to read. Chosen by eye.
    const LINES_PER_UNIT: f64 = 17.0;
    const LEAST_PIXELS: f64 = 10.0;
    // The middle of the text lies so many of its heights above the lower edge.
    const ABOVE_EDGE: f64 = 1.2;
    let height = (image.size.unit() / LINES_PER_UNIT).max(LEAST_PIXELS);
    let place = [height, image.size.height as f64 - ABOVE_EDGE * height];
    lettering::label(
        image,
        caption,
        place,
        height,
        Anchor::Left,
        style.background,
    );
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
        let style = Style {
            quality: Some(1),
            ..Style::default()
        };
        let size = Size::new(701, 523).unwrap();
        let zoom = Zoom::whole(&system).unwrap();
        let scene = Scene::of_flags(
            &zoom,
            &Window::of_photo(&zoom, &style, size).unwrap(),
            &style,
            &Linear::identity(),
        );
        let clouds = Clouds::new(&system, Weighting::Even).unwrap();
        let watch = Watch::default();
        let draw = |sprite_uses| {
            plane::draw(
                &clouds,
                &scene,
                &style,
                Plate::of(size),
                sprite_uses,
                &watch,
            )
            .unwrap()
            .image
            .bytes
        };
        let sprites = draw(1);
        let points = draw(usize::MAX);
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
