//! Tilings, flights through space, video and posters.

use crate::support::{Folder, difference, output};
use image::RgbaImage;
use std::process::Command;

fn frames(folder: &Folder, name: &str) -> Vec<RgbaImage> {
    let names = folder
        .list(name)
        .into_iter()
        .filter(|file| file.ends_with(".png"));
    names
        .map(|file| folder.image(&format!("{name}/{file}")))
        .collect()
}

/// The greatest change from a frame to the next, the last to the first included, against the median.
fn jump(frames: &[RgbaImage]) -> f64 {
    let mut changes: Vec<f64> = frames
        .iter()
        .zip(frames.iter().cycle().skip(1))
        .map(|(a, b)| difference(a, b))
        .collect();
    changes.sort_by(f64::total_cmp);
    changes[changes.len() - 1] / changes[changes.len() / 2]
}

#[test]
fn the_lines_of_a_tiling_lie_between_its_tiles_and_weigh_by_their_level() {
    let folder = Folder::with(
        "square.toml",
        "g = 2\nh = ['z', 'z + 1', 'z + i', 'z + 1 + i']",
    );
    folder.ok("render square.toml --size 856 --background black --colour type --out a.png");
    // The square has 800 pixels a side.
    let image = folder.image("a.png");
    let level = |x: u32| f64::from(*image.get_pixel(28 + x, 40).0[..3].iter().max().unwrap());
    let ink = |line: u32| {
        (line - 5..line + 5)
            .map(|x| 1.0 - level(x) / level(if x < line { line - 8 } else { line + 8 }))
            .sum::<f64>()
    };
    let inks = [400, 200, 100, 50].map(ink);
    assert!(
        inks.windows(2).all(|pair| pair[0] > pair[1] + 0.2) && inks[3] > 0.1,
        "{inks:?}"
    );
    assert!(ink(12).abs() < 0.05, "{}", ink(12));
}

#[test]
fn a_tilings_loop_has_no_jump_in_any_colouring() {
    for colour in ["piece", "type", "neighbourhood"] {
        let folder = Folder::new();
        folder.ok(&format!(
            "record chair --word 2,1,3 --loop --colour {colour} --size 192x108 --frames-per-step 16 --out f"
        ));
        assert!(
            jump(&frames(&folder, "f")) < 1.6,
            "{colour}: {}",
            jump(&frames(&folder, "f"))
        );
    }
    assert!(
        Folder::new()
            .ok("render levy --colour type --size 20 --out a.png")
            .err
            .contains("no solid tile")
    );
}

#[test]
fn a_recipe_without_outlines_or_flight_gets_neither() {
    let folder = Folder::new();
    for system in ["chair", "tetrahedron"] {
        let plain = format!(
            "record {system} --word 1,2 --size 64x36 --frames-per-step 2 --outlines off --flight off --out {system}"
        );
        folder.ok(&plain);
        let recipe = folder.text(&format!("{system}/film.toml"));
        folder.write(
            "old.toml",
            recipe
                .lines()
                .filter(|line| !line.ends_with("\"off\""))
                .collect::<Vec<_>>()
                .join("\n"),
        );
        folder.ok("record old.toml --out again --force");
        assert!(
            frames(&folder, system) == frames(&folder, "again"),
            "{system}"
        );
    }
}

#[test]
fn a_film_that_was_begun_without_those_keys_resumes() {
    let (folder, film) = (
        Folder::new(),
        "record gasket --word 1 --size 32x18 --frames-per-step 4 --out f",
    );
    folder.ok(&format!("{film} --frames 0..1"));
    let recipe = folder.text("f/film.toml");
    let older = recipe
        .lines()
        .filter(|line| !line.starts_with("outlines") && !line.starts_with("flight"));
    folder.write("f/film.toml", older.collect::<Vec<_>>().join("\n"));
    assert!(folder.ok(film).err.contains("3 were new"));
}

#[test]
fn a_flight_finds_the_gaps_of_the_sponge_and_loops() {
    let folder = Folder::new();
    let told = folder
        .ok("record menger --word 2,9 --loop --size 64x36 --frames-per-step 20 --out f")
        .err;
    assert!(
        !told.contains("no gap") && folder.text("f/film.toml").contains("flight = \"on\""),
        "{told}"
    );
    assert!(
        jump(&frames(&folder, "f")) < 1.6,
        "{}",
        jump(&frames(&folder, "f"))
    );
    // A solid cube has no gaps.
    folder.write("cube.toml", "grid = 'e e e e e e e e'");
    let solid = folder
        .ok("record cube.toml --word 1,8,8,8,8,8 --skip 5 --size 16x9 --frames-per-step 1 --out g");
    assert!(solid.err.contains("no gap"));
    folder.fails("record gasket --flight on --out h", &["a flight needs"]);
}

#[test]
fn an_animated_png_has_the_very_frames() {
    let (folder, film) = (
        Folder::new(),
        "record levy --word 1 --size 32x18 --frames-per-step 3 --background transparent",
    );
    folder.ok(&format!("{film} --out a.apng"));
    folder.ok(&format!("{film} --out f"));
    let mut reader = png::Decoder::new(std::io::Cursor::new(folder.read("a.apng")))
        .read_info()
        .unwrap();
    assert_eq!(reader.info().animation_control.unwrap().num_frames, 3);
    for frame in frames(&folder, "f") {
        let mut bytes = vec![0; frame.len()];
        reader.next_frame(&mut bytes).unwrap();
        assert_eq!(bytes, *frame);
    }
}

#[test]
#[cfg_attr(not(tools), ignore = "set SCENERY_TOOLS where ffmpeg is installed")]
fn a_video_of_several_parts_is_tagged_and_has_its_colours_to_the_edge() {
    let (folder, film) = (
        Folder::new(),
        "record gasket --word 1,2 --size 65x37 --frames-per-step 65 --background light",
    );
    folder.ok(&format!("{film} --frames 129..130 --out f"));
    for name in ["a.mp4", "a.webm"] {
        folder.ok(&format!("{film} --frames 100..125 --out {name}"));
        assert!(
            folder
                .ok(&format!("{film} --out {name}"))
                .err
                .contains("105 were new")
        );
        let tags = "stream=nb_read_frames,color_space,color_transfer,color_primaries";
        let probe = [
            "-v",
            "error",
            "-count_frames",
            "-show_entries",
            tags,
            "-of",
            "csv=p=0",
        ];
        assert_eq!(
            output(Command::new("ffprobe").args(probe).arg(folder.path(name)))
                .out
                .trim(),
            "bt709,iec61966-2-1,bt709,130"
        );
        let last = [
            "-vf",
            "select=eq(n\\,129)",
            "-frames:v",
            "1",
            "-y",
            "last.png",
        ];
        output(
            Command::new("ffmpeg")
                .args(["-i", name])
                .args(last)
                .current_dir(folder.path("")),
        );
        let shown = folder.image("last.png");
        assert!(
            difference(
                &image::imageops::crop_imm(&shown, 0, 0, 65, 37).to_image(),
                &frames(&folder, "f")[0]
            ) < 6.0,
            "{name}"
        );
        assert!(
            shown
                .get_pixel(65, 37)
                .0
                .iter()
                .zip(shown.get_pixel(64, 36).0)
                .all(|(a, b)| a.abs_diff(b) < 30),
            "{name}"
        );
    }
}

#[test]
fn a_poster_may_pass_the_limit_of_other_pictures() {
    let folder = Folder::new();
    folder.ok("render gasket --size 18000x12 --out a.png");
    assert_eq!(folder.image("a.png").width(), 18000);
    folder.fails(
        "render gasket --size 18000x12 --method chaos --out b.png",
        &["16384"],
    );
    folder.fails(
        "render gasket --size 18000x18000 --out b.png",
        &["268435456"],
    );
}
