//! The films that people ask for: how quick they are, and how like those that are drawn directly.

use crate::collections::{self, Entry};
use crate::measure::{Bench, geometric_mean, median, release};
use image::GrayImage;
use std::path::Path;

const FILM: &str = "--duration 20 --seed 1 --size 1920x1080";
const FRAMES: f64 = 600.0;
/// The release takes too long for all frames of the slow films, so both draw these.
const MIDDLE: &str = "--frames 225..375";
/// A film is slow if the release takes at least this part of its time for the fern. That is 100 ms on a machine on
/// which the fern takes 130.
const SLOW: f64 = 100.0 / 130.0;

/// The plane systems of the gallery and of `fractint.ifs`.
fn systems(bench: &Bench) -> Option<Vec<Entry>> {
    let of_gallery = bench.gallery().into_iter().map(|name| Entry {
        arguments: name.clone(),
        name,
    });
    let in_plane = of_gallery.filter(|entry| collections::contracts_in_plane(bench, entry));
    Some(in_plane.chain(collections::of_fractint(bench)?).collect())
}

pub fn speed(bench: &mut Bench) {
    let Some(systems) = systems(bench) else {
        return;
    };
    let mut times = Vec::new();
    let mut memory = Vec::new();
    for Entry { name, arguments } in systems {
        let run = bench.once(&format!("record {arguments} {FILM} --out f"));
        println!(
            "    {name}: {:.1} ms, {:.0} MB",
            1e3 * run.seconds / FRAMES,
            run.megabytes
        );
        times.push((name.clone(), 1e3 * run.seconds / FRAMES));
        memory.push((name, run.megabytes));
    }
    let middle = median(times.iter().map(|(_, ms)| *ms).collect());
    bench.at_least("the median film", 1e3 / middle, "frames a second", 30.0);
    bench.worst("a frame", times, "ms", 100.0);
    bench.worst("memory", memory, "MB", 500.0);
}

pub fn gain(bench: &mut Bench) {
    let (Some(systems), Some(release)) = (systems(bench), release()) else {
        return;
    };
    // Ten frames tell which films are slow, once the time to the first is taken off.
    let probe = |arguments: &str| {
        let time = |frames| {
            bench
                .once_by(
                    &release,
                    &format!("record {arguments} {FILM} --frames {frames} --out f"),
                )
                .seconds
        };
        time("301..313") - time("301..303")
    };
    let least = SLOW * median((0..3).map(|_| probe("fern")).collect());
    let mut gains = Vec::new();
    for Entry { name, arguments } in systems
        .iter()
        .filter(|entry| probe(&entry.arguments) >= least)
    {
        let film = format!("record {arguments} {FILM} {MIDDLE} --out f");
        let before = bench.once_by(&release, &film).seconds;
        let now = bench.once(&film).seconds;
        println!("    {name}: {now:.1} s against {before:.1} s");
        gains.push(before / now);
    }
    let what = format!(
        "{} slow films against the release, geometric mean",
        gains.len()
    );
    bench.at_least(&what, geometric_mean(&gains), "times", 4.0);
}

/// The root mean square of the slopes between neighbouring pixels, but for a factor.
fn sharpness(image: &GrayImage) -> f64 {
    let squares = |offset: usize| {
        let pairs = image.iter().zip(&image.as_raw()[offset..]);
        pairs
            .map(|(a, b)| f64::from(a.abs_diff(*b)).powi(2))
            .sum::<f64>()
    };
    (squares(1) + squares(image.width() as usize)).sqrt()
}

/// What is left of the middle of a frame when the mean of its neighbours is taken off, once those are scaled to it by
/// Lanczos's filter. That is what flickers, and what the filter misses.
fn shimmer([before, frame, after]: &[GrayImage; 3]) -> f64 {
    const LOBES: i32 = 4;
    // The films double their scale in 37.5 frames.
    let factor = 2f64.powf(1.0 / 37.5);
    let sinc = |x: f64| {
        if x == 0.0 {
            1.0
        } else {
            (std::f64::consts::PI * x).sin() / (std::f64::consts::PI * x)
        }
    };
    let taps = |pixel: u32, side: u32, scale: f64| {
        let centre = f64::from(side - 1) / 2.0;
        let place = centre + (f64::from(pixel) - centre) * scale;
        let near = (1 - LOBES..=LOBES).map(|k| place.floor() + f64::from(k));
        let taps: Vec<_> = near
            .map(|x| {
                (
                    x as u32,
                    sinc(x - place) * sinc((x - place) / f64::from(LOBES)),
                )
            })
            .collect();
        let sum: f64 = taps.iter().map(|(_, weight)| weight).sum();
        taps.into_iter()
            .map(|(x, weight)| (x, weight / sum))
            .collect::<Vec<_>>()
    };
    let (width, height) = frame.dimensions();
    let scaled = |image: &GrayImage, x: u32, y: u32, scale: f64| {
        let across = taps(x, width, scale);
        let row = |y: u32| {
            across
                .iter()
                .map(|&(x, weight)| weight * f64::from(image[(x, y)][0]))
                .sum::<f64>()
        };
        taps(y, height, scale)
            .into_iter()
            .map(|(y, weight)| weight * row(y))
            .sum::<f64>()
    };
    let middle = |side: u32| (side / 4..3 * side / 4).step_by(3);
    let left = |(x, y)| {
        f64::from(frame[(x, y)][0])
            - (scaled(before, x, y, 1.0 / factor) + scaled(after, x, y, factor)) / 2.0
    };
    let pixels = middle(width).flat_map(|x| middle(height).map(move |y| (x, y)));
    pixels.map(|pixel| left(pixel).powi(2)).sum::<f64>().sqrt()
}

/// The frames from one key to the next.
fn frames(bench: &Bench, arguments: &str, folder: &Path) -> Vec<GrayImage> {
    bench.once(&format!(
        "record {arguments} {FILM} --frames 300..320 --force --out {}",
        folder.display()
    ));
    let frame = |number| {
        image::open(folder.join(format!("frame-{number:06}.png")))
            .unwrap()
            .into_luma8()
    };
    (300..320).map(frame).collect()
}

/// Frames from keys against those of `--quality 1`, on each kind of picture that keys are made of.
pub fn likeness(bench: &mut Bench) {
    let folder = bench.folder().join("likeness");
    for name in [
        "fern",
        "koch-d4",
        "tree-z4",
        "pinwheel",
        "twindragon",
        "levy --choose densest",
        "slim-irrational",
    ] {
        let [keyed, direct] =
            ["", "--quality 1"].map(|way| frames(bench, &format!("{name} {way}"), &folder));
        let mut ratios: Vec<f64> = keyed
            .iter()
            .zip(&direct)
            .map(|(a, b)| sharpness(a) / sharpness(b))
            .collect();
        ratios.sort_by(f64::total_cmp);
        let shimmer =
            |frames: &[GrayImage]| frames.array_windows().step_by(3).map(shimmer).sum::<f64>();
        bench.at_least(
            &format!("{name}: the least sharpness"),
            ratios[0],
            "times",
            0.95,
        );
        bench.at_most(
            "  its swing",
            100.0 * (ratios[ratios.len() - 1] - ratios[0]),
            "%",
            5.0,
        );
        bench.at_most(
            "  shimmer",
            shimmer(&keyed) / shimmer(&direct),
            "times",
            1.05,
        );
    }
}
