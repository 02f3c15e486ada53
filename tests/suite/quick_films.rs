//! Frames from key pictures and from rays, held against those that are drawn directly.

use crate::films::{frame, frames};
use crate::sampled_films::FAT;
use crate::support::{Folder, Mask, difference};
use image::RgbaImage;
use rayon::prelude::*;

/// The brightness of each pixel on black.
fn brightness(image: &RgbaImage) -> Vec<f64> {
    let of = |&image::Rgba([red, green, blue, alpha]): &image::Rgba<u8>| {
        (f64::from(red) + f64::from(green) + f64::from(blue)) * f64::from(alpha) / 255.0
    };
    image.pixels().map(of).collect()
}

/// The root mean square of the slopes between neighbouring pixels, but for a factor.
fn sharpness(image: &RgbaImage) -> f64 {
    let values = brightness(image);
    let squares = |offset: usize| {
        values
            .iter()
            .zip(&values[offset..])
            .map(|(a, b)| (a - b).powi(2))
            .sum::<f64>()
    };
    (squares(1) + squares(image.width() as usize)).sqrt()
}

/// The frames from one key to the next, as the film has them, and as a quality draws them.
fn both_ways(film: &str, quality: usize) -> Vec<[RgbaImage; 2]> {
    let folder = Folder::new();
    let film = format!("record {film} --frames 75..94");
    folder.ok(&format!("{film} --out quick"));
    folder.ok(&format!("{film} --quality {quality} --out direct"));
    (75..94)
        .map(|number| ["quick", "direct"].map(|name| folder.image(&frame(name, number))))
        .collect()
}

#[test]
fn frames_from_keys_are_as_sharp_and_as_bright_as_direct_ones_and_do_not_pulse() {
    let small = "--duration 4 --size 400x240 --background black";
    let films = [
        (format!("fern --seed 1 {small}"), 2),
        (format!("pinwheel --seed 1 {small}"), 2),
        (
            format!("levy --seed 1 --choose greedy --skip 30 {small}"),
            2,
        ),
        (format!("fern --seed 1 --turn 40 {small}"), 2),
        (
            format!("fern --at 0.1682505866,1.2864102602 --span 1.2 {small}"),
            2,
        ),
        (
            "fern --seed 1 --duration 4 --size 300x500 --background transparent".into(),
            2,
        ),
        (
            "rauzy --seed 1 --duration 4 --size 1100x640 --background black".into(),
            1,
        ),
    ];
    films.par_iter().for_each(|(film, quality)| {
        let mut ratios = Vec::new();
        for [quick, direct] in both_ways(film, *quality) {
            let [light, wanted] =
                [&quick, &direct].map(|image| brightness(image).iter().sum::<f64>());
            assert!(quick != direct, "{film} has no keys");
            assert!(
                (light / wanted - 1.0).abs() < 0.06,
                "{film}: {light} against {wanted}"
            );
            let errors = brightness(&quick)
                .into_iter()
                .zip(brightness(&direct))
                .map(|(a, b)| (a - b).abs());
            assert!(errors.sum::<f64>() < 0.15 * wanted, "{film}");
            ratios.push(sharpness(&quick) / sharpness(&direct));
        }
        ratios.sort_by(f64::total_cmp);
        let [least, most] = [ratios[0], ratios[ratios.len() - 1]];
        assert!(
            least > 0.95 && most < 1.08 && most - least < 0.06,
            "{film}: {ratios:?}"
        );
    });
}

#[test]
fn frames_from_keys_are_the_same_for_any_threads_and_parts_and_a_loop_has_no_seam() {
    let folder = Folder::with("s.toml", FAT);
    for film in [
        "s.toml --duration 2 --seed 1 --turn 30 --ease --reverse",
        "pinwheel --word 1,3 --loop --duration 4",
    ] {
        let film = format!("record {film} --size 64x40 --force");
        folder.ok(&format!("{film} --threads 1 --out whole"));
        folder.ok(&format!("{film} --threads 5 --frames 23.. --out parts"));
        folder.ok(&format!("{film} --frames 0..23 --out parts"));
        assert!(
            frames(&folder, "whole") == frames(&folder, "parts"),
            "{film}"
        );
    }
    let [last, first, second] = [119, 0, 1].map(|number| folder.image(&frame("whole", number)));
    assert!(difference(&last, &first) < 1.5 * difference(&first, &second));
}

#[test]
fn a_turn_leaves_no_streaks_at_the_ends_of_a_thin_frame() {
    let folder = Folder::new();
    let film = "record carpet --size 960x16 --word 1,8,1,8,2,7,4 --skip 6 --steps 7 --frames-per-step 120 --turn 33 --ratio 1 --frames 10..20";
    folder.ok(&format!("{film} --out quick"));
    folder.ok(&format!("{film} --direct --out direct"));
    for number in 10..20 {
        let [quick, direct] = ["quick", "direct"].map(|name| folder.image(&frame(name, number)));
        assert!(difference(&quick, &direct) < 3.0, "{number}");
    }
}

#[test]
fn rays_see_what_points_do() {
    // Seven eighths of a cube, turned and mirrored, away from the origin.
    let turned = "f = ['(x/2, y/2, z/2)', '(y/2 + 1, x/2, z/2)', '(1 - x/2, z/2 + 1, y/2)', '(x/2 + 1, 2 - y/2, 1 - z/2)',
        '(z/2, x/2, y/2 + 1)', '(2 - z/2, y/2, x/2 + 1)', '(x/2, y/2 + 1, 2 - z/2)']";
    let folder = Folder::with("s.toml", turned);
    for (system, look) in [
        ("menger", ""),
        ("s.toml", ""),
        ("s.toml", "--colour direction"),
        ("menger", "--colour focus"),
    ] {
        let film = format!(
            "record {system} --seed 1 --steps 4 --frames-per-step 2 --size 251x149 --background transparent --force {look}"
        );
        folder.ok(&format!("{film} --out rays"));
        folder.ok(&format!("{film} --quality 2 --out points"));
        for number in 0..7 {
            let [rays, points, next] =
                [("rays", number), ("points", number), ("points", number + 1)]
                    .map(|(name, number)| folder.image(&frame(name, number)));
            let [by_rays, by_points] = [&rays, &points]
                .map(|image| Mask::new(251, image.pixels().map(|pixel| pixel[3] > 128)));
            assert!(rays != points, "{film} has no rays");
            assert!(
                by_rays.share_near(&by_points, 1) > 0.995
                    && by_points.share_near(&by_rays, 1) > 0.995,
                "{film}: {number}"
            );
            assert!(
                difference(&rays, &points) < 0.25 * difference(&points, &next),
                "{film}: {number}"
            );
        }
    }
}
