//! Every way of drawing stops when its watch does, and says when it gives less than was asked for.

use super::camera::Window;
use super::painter::Painter;
use super::precise_window::PreciseWindow;
use super::scene::Shot;
use super::style::{Colouring, Style};
use super::tiles::Tiles;
use crate::algebra::affine::Linear;
use crate::base::error::{ErrorKind, Result};
use crate::base::watch::Watch;
use crate::cover::location::Location;
use crate::picture::image::Image;
use crate::picture::size::Size;
use crate::system::System;
use crate::zoom::Zoom;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

const SIZE: Size = Size {
    width: 200,
    height: 150,
};

/// A watch that stops itself at the first report of this kind of progress.
fn stopping_at(kind: &'static str) -> Watch {
    let watch = Watch::default();
    let own = watch.clone();
    watch.on_progress(move |what, _| {
        if what == kind {
            own.stop();
        }
    })
}

fn is_interrupted<T>(result: Result<T>) -> bool {
    result.is_err_and(|error| error.kind() == ErrorKind::Interrupted)
}

fn whole(system: &System, watch: &Watch) -> Result<Image> {
    Painter::photo(&Zoom::whole(system)?, &Style::default(), SIZE, None, watch)
}

#[test]
fn leaves_grains_tiles_and_solids_stop_halfway() {
    for (name, kind) in [
        ("gasket", "bands"),
        ("fern", "octaves of the sample"),
        ("fern", "bands"),
        ("chair", "bands"),
        ("menger", "bands"),
    ] {
        let system = System::load(name).unwrap();
        assert!(
            is_interrupted(whole(&system, &stopping_at(kind))),
            "{name} in its {kind}"
        );
    }
}

#[test]
fn a_descent_ends_in_the_octave_in_which_it_is_stopped() {
    const STOP: u64 = 100;
    let latest = Arc::new(AtomicU64::new(0));
    let watch = Watch::default();
    let own = watch.clone();
    let heard = Arc::clone(&latest);
    let watch = watch.on_progress(move |_, octaves| {
        heard.store(octaves, Ordering::Relaxed);
        if octaves == STOP {
            own.stop();
        }
    });
    let system = System::from_toml(r#"f = ["z/2", "z/2 + 1", "z/2 + i"]"#).unwrap();
    let location = Location::parse("0,0", "1e-10000").unwrap();
    let window = PreciseWindow::of_location(&system, &location, &Style::default(), SIZE, &watch);
    assert!(is_interrupted(window));
    assert_eq!(latest.load(Ordering::Relaxed), STOP);
}

#[test]
fn a_stopped_search_for_the_neighbours_of_tiles_is_not_remembered() {
    let tiles = Tiles::find(&System::load("chair").unwrap(), &Watch::default())
        .unwrap()
        .unwrap();
    let stopped = Watch::default();
    stopped.stop();
    assert!(is_interrupted(tiles.find_neighbours(&stopped)));
    assert!(!tiles.find_neighbours(&Watch::default()).unwrap().is_empty());
}

#[test]
fn a_painter_that_was_stopped_keeps_nothing_of_that_picture() {
    let style = Style {
        colouring: Colouring::Neighbourhood,
        ..Style::default()
    };
    for name in ["gasket", "fern", "chair", "menger"] {
        let system = System::load(name).unwrap();
        let zoom = Zoom::whole(&system).unwrap();
        let window = Window::of_photo(&zoom, &style, SIZE).unwrap();
        let draw = |painter: &Painter| {
            let scene = painter.scene(&zoom, &window, &style, SIZE, &Linear::identity())?;
            painter.draw(
                &Shot::new(scene, &zoom, &window, &style, None),
                &style,
                SIZE,
            )
        };
        let watch = Watch::default();
        let painter = Painter::new(&system).unwrap().watched(&watch);
        watch.stop();
        assert!(is_interrupted(draw(&painter)), "{name}");
        watch.resume();
        let fresh = Painter::new(&system).unwrap();
        assert!(
            draw(&painter).unwrap().bytes == draw(&fresh).unwrap().bytes,
            "{name}"
        );
        assert!(watch.warnings().is_empty(), "{name}");
    }
}

#[test]
fn coarser_pieces_in_space_are_announced() {
    // These pieces lie on a line, so they overlap heavily and yet hide nothing.
    let map = |shift: usize| format!("[[0.8, 0, 0, {shift}], [0, 0.8, 0, 0], [0, 0, 0.8, 0]]");
    let maps: Vec<String> = (0..6).map(map).collect();
    let system = System::from_toml(&format!("f = [{}]", maps.join(", "))).unwrap();
    let watch = Watch::default();
    whole(&system, &watch).unwrap();
    let warnings = watch.warnings();
    assert!(
        warnings.len() == 1 && warnings[0].contains("coarser"),
        "{warnings:?}"
    );
}

#[test]
fn fewer_samples_than_were_asked_for_are_announced() {
    let style = Style {
        quality: Some(4),
        ..Style::default()
    };
    let watch = Watch::default();
    style.warn_of_fewer_samples(SIZE, &watch);
    assert!(watch.warnings().is_empty());
    style.warn_of_fewer_samples(Size::new(3840, 2160).unwrap(), &watch);
    assert_eq!(
        watch.warnings(),
        ["a picture of this size has no room for --quality 4, and is drawn with 2"]
    );
}
