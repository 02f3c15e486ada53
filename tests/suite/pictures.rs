//! What stills look like.

use crate::support::{Folder, difference};
use image::imageops::{FilterType, resize};

#[test]
fn the_inside_of_a_tile_has_no_holes_and_no_moire() {
    for (system, size) in [
        ("cross-tile --word 1,1,1,1,1,1", "701x397"),
        ("gosper --word 1,1,1,1", "1100x800"),
        ("pinwheel --word 3,2,3,2,3,2,3", "640x480"),
    ] {
        let folder = Folder::new();
        folder.ok(&format!(
            "render {system} --size {size} --colour density --background transparent --out a.png"
        ));
        let image = folder.image("a.png");
        assert!(image.pixels().all(|pixel| pixel[3] == 255), "{system}");
        let reds = || image.pixels().map(|pixel| pixel[0]);
        assert!(
            reds().max().unwrap() - reds().min().unwrap() <= 8,
            "{system}: {:?} to {:?}",
            reds().min(),
            reds().max()
        );
    }
}

#[test]
fn the_framing_is_the_same_at_every_size() {
    let folder = Folder::new();
    for (name, size) in [("small", "320x180"), ("large", "2560x1440")] {
        folder.ok(&format!(
            "render carpet --word 2,5,7 --size {size} --out {name}.png"
        ));
    }
    let [small, large] = ["small.png", "large.png"]
        .map(|name| resize(&folder.image(name), 80, 45, FilterType::Triangle));
    assert!(
        difference(&small, &large) < 6.0,
        "{}",
        difference(&small, &large)
    );
}

#[test]
fn the_measure_view_follows_the_probabilities() {
    let folder = Folder::new();
    let quarters = |colouring: &str| {
        folder
            .ok(&format!("render weighted-square --colour {colouring} --palette ink --size 200 --out {colouring}.png"));
        let small = resize(
            &folder.image(&format!("{colouring}.png")),
            2,
            2,
            FilterType::Triangle,
        );
        [(0, 1), (1, 1), (1, 0)].map(|(x, y)| small[(x, y)][0])
    };
    let ([heavy, middling, light], even) = (quarters("measure"), quarters("density"));
    assert!(
        heavy > middling && middling > light && even[0].abs_diff(even[2]) <= 1,
        "{heavy} {middling} {light} {even:?}"
    );
}

#[test]
fn nothing_hides_the_reference_in_space() {
    let folder = Folder::new();
    // The piece lies deep inside the sponge. The paper's colours make its first subpiece red, and neighbours dark.
    for azimuth in [20, 140, 260] {
        folder.ok(&format!(
            "render menger --word 1,20,20,1 --steps 3 --style paper --azimuth {azimuth} --size 200 --out {azimuth}.png"
        ));
        let red = folder
            .image(&format!("{azimuth}.png"))
            .enumerate_pixels()
            .filter(|(x, y, p)| {
                x.abs_diff(100).max(y.abs_diff(100)) < 20 && p[0] > 110 && p[0] / 4 > p[1]
            })
            .count();
        assert!(red > 15, "azimuth {azimuth}: {red}");
    }
}

#[test]
fn a_picture_replaces_no_other_file_unasked() {
    let folder = Folder::with("a.png", "mine");
    folder.fails("render levy --size 20 --out a.png", &["a.png", "--force"]);
    assert_eq!(
        (folder.text("a.png"), folder.list("").len()),
        ("mine".into(), 1)
    );
    folder.ok("render levy --size 20 --out a.png --force");
    folder.ok("render levy --size 20 --out a.png");
    folder.fails("render levy --size 99999x99999 --out b.png", &["32768"]);
}

#[test]
fn the_library_draws_what_the_command_does() {
    let (folder, mut zoom) = (
        Folder::new(),
        scenery::Zoom::new(&scenery::System::load("hexa").unwrap()).unwrap(),
    );
    (0..12).for_each(|_| assert!((1..=6).contains(&zoom.enter_greedily(4).unwrap())));
    assert!(
        zoom.enter(0).is_err()
            && zoom.enter(7).is_err()
            && zoom.enter(65_537).is_err()
            && zoom.depth() == 12
    );
    for (width, height) in [(120, 80), (300, 50)] {
        folder.ok(&format!(
            "render hexa --steps 12 --seed 4 --size {width}x{height} --out a.png --force"
        ));
        assert!(zoom.draw(width, height).unwrap().to_png().unwrap() == folder.read("a.png"));
    }
}

#[test]
fn every_gallery_system_is_described_and_draws() {
    let folder = Folder::new();
    for entry in folder.json("list") {
        assert!(
            entry["maps"].is_u64() && entry["description"] != "",
            "{entry}"
        );
        let zoom =
            scenery::Zoom::new(&scenery::System::load(entry["name"].as_str().unwrap()).unwrap())
                .unwrap();
        let image = zoom.draw(48, 48).unwrap();
        assert!(
            (0..48 * 48)
                .filter(|k| image.pixel(k % 48, k / 48) != image.pixel(0, 0))
                .count()
                > 40,
            "{entry}"
        );
    }
}

#[test]
fn a_set_of_many_overlapping_maps_is_drawn_deep_down() {
    let folder = Folder::new();
    folder.ok("render koch-d4 --steps 40 --choose uniform --seed 1 --size 80 --background transparent --out a.png");
    assert!(folder.image("a.png").pixels().all(|pixel| pixel[3] > 100));
}
