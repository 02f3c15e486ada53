//! Films of systems whose pieces are too many to keep, films to a window, and films with a duration.

use crate::films::{frame, frames};
use crate::support::{Folder, Mask, difference};

/// Self-affine, and overlapping so much that its inside is fog.
pub const FAT: &str = "f = [[[0.7, 0.4, 0], [-0.3, 0.6, 0]], [[0.6, -0.4, 1], [0.4, 0.7, 0]], [[-0.6, 0.1, 0], [0.2, 0.7, 1]]]";
/// Self-affine and thin, so that it turns into streaks at a typical point.
const THIN: &str = "f = [[[0.8, 0.3, 0], [-0.25, 0.85, 0]], [[0.05, 0.5, 3], [-0.2, -0.3, 1]]]";

#[test]
fn a_sample_does_not_flicker() {
    for (system, way) in [
        (FAT, "--skip 60 --steps 64"),
        (THIN, "--skip 300 --steps 320 --colour focus"),
    ] {
        let folder = Folder::with("s.toml", system);
        folder.ok(&format!(
            "record s.toml {way} --choose uniform --seed 1 --duration 40 --frames 0..200 --size 48x32 --out f"
        ));
        let pictures: Vec<_> = (0..200)
            .map(|number| folder.image(&frame("f", number)))
            .collect();
        // In steady motion a frame lies midway between its neighbours, but for the rounding to bytes.
        let jerk = |[before, frame, after]: [usize; 3]| {
            let values = pictures[before]
                .iter()
                .zip(&*pictures[frame])
                .zip(&*pictures[after]);
            let jerks = values
                .map(|((&a, &b), &c)| (f64::from(b) - (f64::from(a) + f64::from(c)) / 2.0).abs());
            jerks.map(|jerk| (jerk - 1.0).max(0.0)).sum::<f64>()
        };
        // Frames that are far apart have samples of their own, as all would in a film that flickers.
        let (largest, apart) = (
            (1..199)
                .map(|k| jerk([k - 1, k, k + 1]))
                .fold(0.0, f64::max),
            jerk([0, 100, 199]),
        );
        assert!(largest < 0.1 * apart, "{way}: {largest} against {apart}");
    }
}

#[test]
fn a_sample_is_the_same_for_any_threads_any_parts_and_a_replay() {
    let at = "--at 0,0 --span 1e-4 --duration 2";
    for way in [
        "--skip 60 --steps 80 --choose uniform --seed 1 --frames-per-step 3",
        "--duration 2 --seed 1",
        at,
    ] {
        let folder = Folder::with("s.toml", FAT);
        let film = format!("record s.toml {way} --size 32x20");
        folder.ok(&format!("{film} --threads 1 --out whole"));
        folder.ok(&format!("{film} --threads 3 --frames 47.. --out parts"));
        folder.ok(&format!("{film} --frames 0..47 --out parts"));
        folder.ok("record whole/film.toml --frames 55.. --out again");
        let whole = frames(&folder, "whole");
        assert!(
            whole.len() == 60
                && whole == frames(&folder, "parts")
                && whole[55..] == frames(&folder, "again"),
            "{way}"
        );
    }
}

#[test]
fn a_loop_of_samples_has_no_seam() {
    let (folder, film) = (
        Folder::new(),
        "record heighway-z2 --word 1,2 --loop --size 96x64 --frames-per-step 100000 --out f",
    );
    let count = folder.json(&format!("{film} --frames 0..1"))[0]["frames"]
        .as_u64()
        .unwrap();
    folder.ok(&format!("{film} --frames {}..", count - 1));
    folder.ok(&format!("{film} --frames 10000..10001"));
    let [last, first, later] =
        [count - 1, 0, 10_000].map(|number| folder.image(&frame("f", number)));
    assert!(difference(&last, &first) < 0.1 * difference(&first, &later));
}

#[test]
fn a_film_to_a_window_starts_with_the_whole_and_ends_there() {
    let (folder, look) = (
        Folder::new(),
        "--size 120x80 --colour piece --background black",
    );
    let window = "--at 0.1682505866,1.2864102602 --span 0.11";
    assert_eq!(
        folder.json(&format!(
            "record fern {window} --frames-per-step 2 {look} --out f"
        ))[0]["frames"],
        14
    );
    for (number, way) in [(0, ""), (13, window)] {
        folder.ok(&format!("render fern {way} {look} --out a.png --force"));
        let [still, filmed] = ["a.png".into(), frame("f", number)]
            .map(|name| Mask::brighter(&folder.image(&name), 30));
        assert!(
            still.share_near(&filmed, 1) > 0.99 && filmed.share_near(&still, 1) > 0.99,
            "frame {number}"
        );
    }
}

#[test]
fn a_duration_gives_the_frames_and_resumes_with_its_seed() {
    let (folder, film) = (
        Folder::new(),
        "record levy --duration 2.5 --fps 10 --size 32x18 --out f",
    );
    assert_eq!(
        folder.json(&format!("{film} --frames 0..5"))[0]["frames"],
        25
    );
    assert_eq!(folder.json(film)[0]["drawn"], 20);
    assert!(folder.text("f/film.toml").contains("choose = \"scenic\""));
    folder.fails(&film.replace("--fps 10", "--fps 20"), &["another film"]);
    for way in [
        "--word 1,2,1",
        "--choose greedy --skip 5",
        "--word 1,2 --loop",
        "--steps 3 --style paper",
    ] {
        let told = folder.json(&format!(
            "record levy {way} --duration 1 --size 32x18 --out g --force"
        ));
        assert_eq!(told[0]["drawn"], 30, "{way}");
    }
    folder.fails(
        "record levy --duration 1 --frames-per-step 3 --out h",
        &["--frames-per-step"],
    );
    folder.fails(
        "record levy --at 0,0 --span 1 --loop --out h",
        &["no word, skip, loop"],
    );
}

/// The mean square slope of a picture along the direction in which it is least. Blank, fog and streaks have next to none.
fn detail(image: &image::RgbaImage) -> f64 {
    let small = image::imageops::resize(image, 40, 30, image::imageops::FilterType::Triangle);
    let slope = |[dx, dy]: [i32; 2]| {
        let cover = |x: i32, y: i32| f64::from(small[(x as u32, y as u32)][3]) / 255.0;
        let squares = (2..38)
            .flat_map(|x| (2..28).map(move |y| (x, y)))
            .map(|(x, y)| (cover(x + dx, y + dy) - cover(x, y)).powi(2));
        squares.sum::<f64>() / f64::from(dx * dx + dy * dy)
    };
    [
        [1, 0],
        [0, 1],
        [1, 1],
        [1, -1],
        [2, 1],
        [2, -1],
        [1, 2],
        [1, -2],
    ]
    .map(slope)
    .into_iter()
    .fold(f64::MAX, f64::min)
}

#[test]
fn scenic_choice_stays_out_of_fog_and_streaks() {
    let pictures = |system: &str, steps: usize| {
        let folder = Folder::with("s.toml", system);
        ["scenic", "uniform"].map(|chooser| {
            let look = "--colour piece --background transparent --size 120x90";
            folder.ok(&format!("render s.toml --steps {steps} --choose {chooser} --seed 1 {look} --out {chooser}.png"));
            folder.image(&format!("{chooser}.png"))
        })
    };
    let [scenic, uniform] = pictures(THIN, 200).map(|image| detail(&image));
    assert!(scenic > 3.0 * uniform, "{scenic} against {uniform}");
    let lit =
        |image: image::RgbaImage| Mask::new(120, image.pixels().map(|pixel| pixel[3] > 30)).share();
    let [scenic, uniform] = pictures(FAT, 80).map(lit);
    assert!(
        (0.05..0.85).contains(&scenic) && uniform > 0.99,
        "{scenic} against {uniform}"
    );
}
