//! Chaotic maps with symmetry.

use crate::support::{Folder, assert_close, difference};
use image::RgbaImage;
use image::imageops::{FilterType, crop_imm, flip_horizontal, flip_vertical, resize, rotate90};

/// Parameters and iterates are those that Carter, Eagles, Grimes, Hahn and Reiter publish.
#[test]
fn the_papers_examples_give_its_iterates() {
    let examples = [
        (
            "p1a1",
            "0.831722, -0.0138725, 0.255773, -0.137478, 0.156811, 0.0538264, 0.659532, -0.74701, -0.715334, 0.44344, -0.506331, -0.461773, 0.980024, -0.649317, 0.75199",
            [
                [2.55032, 0.0824602],
                [2.75651, -0.473115],
                [3.21827, -0.0158882],
                [4.84963, -0.112226],
                [4.84338, 0.445774],
            ],
        ),
        (
            "cm",
            "0.0767508, 0.804914, 0.530214, -0.265496, 0.926566, 0.967418, -0.980258, 0.563521, 0.539515, 0.10244, -0.549542, 0.322755, 0.704369",
            [
                [1.62329, 2.88606],
                [1.78365, 2.95051],
                [2.085, 3.03449],
                [2.54699, 3.07267],
                [3.11211, 3.0119],
            ],
        ),
        (
            "p3m1",
            "-0.0966238, 0.0436792, -0.116669, 0.852935, -0.713108, 0.796924, -0.0978695, -0.892281, -0.569655, -0.186624, -0.58311, -0.332584",
            [
                [-0.40199, 1.52887],
                [5.17233, 1.34564],
                [3.93791, 0.853705],
                [4.74573, 2.32464],
                [-0.399799, 4.18074],
            ],
        ),
    ];
    for (group, parameters, iterates) in examples {
        let found = Folder::with(
            "m.toml",
            format!("group = \"{group}\"\nparameters = [{parameters}]"),
        )
        .json("chaos m.toml --iterates 10..14");
        for (found, [x, y]) in found.iter().zip(iterates) {
            assert_close(&found["x"], x, 1e-5);
            assert_close(&found["y"], y, 1e-5);
        }
        assert!(found[5]["lyapunov"].as_f64() > Some(0.0));
    }
}

#[test]
fn the_henon_map_has_its_lyapunov_exponent() {
    let folder = Folder::with(
        "m.toml",
        "group = \"c1\"\nparameters = [1,1,0, 0,0,0, 0,0,0, 0.3,0,0, -1.4,0,0, 0,0,0]",
    );
    assert_close(&folder.json("chaos m.toml")[0]["lyapunov"], 0.419, 0.005);
}

#[test]
fn pictures_show_their_group_and_no_larger_one() {
    let folder = Folder::new();
    let picture = |group: &str| {
        folder.ok(&format!(
            "chaos {group} --seed 1 --size 240 --cells 2 --out {group}.png"
        ));
        resize(
            &folder.image(&format!("{group}.png")),
            60,
            60,
            FilterType::Triangle,
        )
    };
    let keeps = |image: &RgbaImage, moved: fn(&RgbaImage) -> RgbaImage| {
        difference(image, &moved(image)) < 0.6
    };
    for (group, expected) in [
        ("c4", [true, false, false]),
        ("d4", [true; 3]),
        ("p4", [true, false, false]),
        ("p4m", [true; 3]),
        ("pm", [false, false, true]),
        ("pm11", [false, true, false]),
    ] {
        let image = picture(group);
        assert_eq!(
            [
                keeps(&image, rotate90),
                keeps(&image, flip_horizontal),
                keeps(&image, flip_vertical)
            ],
            expected,
            "{group}"
        );
    }
    let wallpaper = folder.image("p4.png");
    assert!(
        crop_imm(&wallpaper, 0, 0, 120, 120).to_image()
            == crop_imm(&wallpaper, 120, 120, 120, 120).to_image()
    );
}

#[test]
fn saved_parameters_draw_the_same_picture_again() {
    let folder = Folder::new();
    let found = folder.json(
        "chaos p6 --seed 2 --lyapunov 0.3..0.4 --size 90 --palette ember --cells 2 --out a.png",
    );
    assert_close(&found[0]["lyapunov"], 0.35, 0.05);
    folder.ok("chaos a.toml --size 90 --threads 1 --out b.png");
    assert!(folder.read("a.png") == folder.read("b.png"));
    let sheet =
        folder.json("chaos p6 --seed 2 --lyapunov 0.3..0.4 --sheet 3 --size 40 --out sheet.png");
    assert_eq!(
        sheet[2]["parameters"],
        folder.json("chaos p6 --seed 2 --lyapunov 0.3..0.4 --pick 3")[0]["parameters"]
    );
}

#[test]
fn failures_are_explained_and_write_nothing() {
    let folder = Folder::with("m.toml", "group = \"d3\"\nparameters = [2, 1, 0, 0]");
    folder.fails("chaos m.toml --out a.png", &["m.toml", "escapes"]);
    folder.fails("chaos p5 --out a.png", &["p1a1", "p6m", "c2"]);
    folder.fails(
        "chaos c3 --lyapunov 8..9 --budget 300 --out a.png",
        &["none of 300", "--lyapunov"],
    );
    folder.write("mine.toml", "f = [\"z/2\"]");
    folder.fails(
        "chaos d5 --seed 1 --size 20 --out mine.png --force",
        &["mine.toml", "another kind of file"],
    );
    assert_eq!(folder.list(""), ["m.toml", "mine.toml"]);
}
