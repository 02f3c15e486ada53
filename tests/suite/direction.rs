//! Directing a film: backwards, gently, turning, morphing, at any rate, and a flight's opening.

use crate::films::{frame, frames};
use crate::support::{Folder, Mask, difference, output};
use image::RgbaImage;
use image::imageops::rotate90;
use std::process::Command;

fn lit(image: &RgbaImage) -> Mask {
    Mask::brighter(image, 25)
}

#[track_caller]
fn assert_same_shape(a: &RgbaImage, b: &RgbaImage, what: &str) {
    let shares = [lit(a).share_near(&lit(b), 2), lit(b).share_near(&lit(a), 2)];
    assert!(
        shares.iter().all(|&share| share > 0.98),
        "{what}: {shares:?}"
    );
}

#[test]
fn a_reversed_film_has_the_same_frames_backwards() {
    for film in [
        "figure1 --seed 1 --steps 40 --frames-per-step 2 --caption",
        "fern --seed 1 --duration 2",
        "fern --seed 1 --steps 30 --frames-per-step 1 --ease",
        "gasket --at 0,0 --span 0.01 --frames-per-step 2",
        "jungle --word 2,3 --loop --frames-per-step 3",
        "menger --seed 1 --steps 3 --frames-per-step 2",
        "gasket --morph levy --duration 0.3 --turn 90",
    ] {
        let folder = Folder::new();
        folder.ok(&format!("record {film} --size 48x32 --out forth"));
        folder.ok(&format!("record {film} --size 48x32 --reverse --out back"));
        folder.ok("record back/film.toml --frames 3.. --out again");
        folder.ok("record back/film.toml --no-reverse --out undone");
        assert!(
            frames(&folder, "undone") == frames(&folder, "forth"),
            "{film}"
        );
        let back = frames(&folder, "back");
        assert!(
            back.iter().eq(frames(&folder, "forth").iter().rev()),
            "{film}"
        );
        assert!(back[3..] == frames(&folder, "again"), "{film}");
    }
}

#[test]
fn an_eased_film_goes_the_same_way_and_rests_at_both_ends() {
    let folder = Folder::new();
    let film = "record carpet --word 1,5,2 --frames-per-step 27 --size 96x64";
    folder.ok(&format!("{film} --out even"));
    folder.ok(&format!("{film} --ease --out eased"));
    let [even, eased] = ["even", "eased"].map(|name| frames(&folder, name));
    assert!(
        [0, 40, 80]
            .iter()
            .all(|&number| even[number] == eased[number])
    );
    let change = |name, number| {
        difference(
            &folder.image(&frame(name, number)),
            &folder.image(&frame(name, number + 1)),
        )
    };
    for number in [0, 79] {
        assert!(change("eased", number) < 0.05 * change("even", number));
    }
    assert!(change("eased", 40) > change("even", 40));
}

#[test]
fn the_camera_rolls_anticlockwise_in_the_plane() {
    for film in [
        "levy --word 1,2,2,1",
        "fern --word 2,3,2",
        "pinwheel --word 1,2 --outlines off",
    ] {
        let folder = Folder::new();
        let film = format!("record {film} --duration 1 --size 100 --background black");
        folder.ok(&format!("{film} --out still"));
        folder.ok(&format!("{film} --turn 90 --out turned"));
        let [first, last] = [0, 29]
            .map(|number| ["still", "turned"].map(|name| folder.image(&frame(name, number))));
        assert_same_shape(&first[0], &first[1], &film);
        assert_same_shape(&rotate90(&last[0]), &last[1], &film);
        assert!(
            difference(&rotate90(&last[0]), &last[1]) < 0.3 * difference(&last[0], &last[1]),
            "{film}"
        );
    }
}

#[test]
fn in_space_a_turn_adds_to_the_azimuth() {
    let folder = Folder::new();
    let film = "record tetrahedron --word 1,2 --frames-per-step 2 --size 96x64";
    folder.ok(&format!("{film} --turn 50 --out turned"));
    folder.ok(&format!("{film} --azimuth 78 --out placed"));
    let difference_at = |number| {
        difference(
            &folder.image(&frame("turned", number)),
            &folder.image(&frame("placed", number)),
        )
    };
    assert!(difference_at(3) < 0.02 * difference_at(1));
}

#[test]
fn a_flight_opens_on_the_whole_set_at_any_shape() {
    let folder = Folder::new();
    for film in [
        "menger --duration 3",
        "menger --steps 3",
        "tetrahedron --duration 0.1",
        "jax --steps 2",
    ] {
        for (width, height) in [(96, 54), (54, 96), (200, 40), (60, 60)] {
            folder.ok(&format!("record {film} --seed 2 --size {width}x{height} --background transparent --frames 0..1 --out f --force"));
            let image = folder.image(&frame("f", 0));
            // How far a pixel lies from the centre, where the edge is at 1.
            let reach = |(x, y, _): (u32, u32, _)| {
                let along =
                    |place: u32, side: u32| ((2 * place + 1) as f64 / f64::from(side) - 1.0).abs();
                along(x, width).max(along(y, height))
            };
            let farthest = image
                .enumerate_pixels()
                .filter(|(.., pixel)| pixel[3] > 0)
                .map(reach)
                .fold(0.0, f64::max);
            assert!(
                (0.6..0.95).contains(&farthest),
                "{film} at {width}x{height}: {farthest}"
            );
        }
    }
}

#[test]
fn an_older_recipe_keeps_its_way_and_its_frames_and_resumes() {
    for (film, as_before) in [
        ("menger --duration 0.2", "--approach off --direct"),
        ("fern --duration 0.7", "--direct"),
    ] {
        let folder = Folder::new();
        let film = format!("record {film} --seed 1 --size 48x32");
        folder.ok(&format!("{film} --out new"));
        folder.ok(&format!("{film} {as_before} --out old"));
        let recipe = folder.text("new/film.toml");
        let is_old = |line: &&str| {
            !["approach", "reverse", "ease", "turn", "direct"]
                .iter()
                .any(|key| line.starts_with(key))
        };
        folder.write(
            "begun/film.toml",
            recipe.lines().filter(is_old).collect::<Vec<_>>().join("\n"),
        );
        folder.ok("record begun/film.toml --out again");
        folder.ok(&format!("{film} --out begun"));
        let old = frames(&folder, "old");
        assert!(
            frames(&folder, "again") == old && frames(&folder, "begun") == old,
            "{film}"
        );
        assert!(frames(&folder, "new") != old, "{film}");
    }
}

#[test]
fn a_morph_starts_and_ends_with_its_systems_and_has_no_jump() {
    let look = "--size 120x90 --background black --colour piece --outlines off";
    for (from, to) in [
        ("gasket", "carpet"),
        ("fern", "levy"),
        ("robinson", "koch"),
        ("menger", "tetrahedron"),
    ] {
        let folder = Folder::new();
        folder.ok(&format!(
            "record {from} --morph {to} --duration 4 {look} --out f"
        ));
        for (number, system) in [(0, from), (119, to)] {
            folder.ok(&format!("render {system} {look} --out {system}.png"));
            assert_same_shape(
                &folder.image(&format!("{system}.png")),
                &folder.image(&frame("f", number)),
                system,
            );
        }
        let masks: Vec<Mask> = (0..120)
            .map(|number| lit(&folder.image(&frame("f", number))))
            .collect();
        for (number, pair) in masks.windows(2).enumerate() {
            assert!(
                pair[0].share_near(&pair[1], 3) > 0.95,
                "{from} to {to}: {number}"
            );
        }
    }
}

#[test]
fn a_recipe_holds_both_systems_of_a_morph_and_a_loop_goes_back() {
    let folder = Folder::with(
        "two.ifs",
        "a {\n.5 0 0 .5 0 0 .5\n.5 0 0 .5 1 0 .5\n}\nb {\n.5 -.5 .5 .5 0 0 .5\n.5 .5 -.5 .5 1 1 .5\n}\n",
    );
    folder.ok("record gasket --morph two.ifs --morph-entry b --loop --steps 2 --frames-per-step 4 --size 60x40 --background black --out f");
    folder.ok("render two.ifs --entry b --size 60x40 --background black --out b.png");
    std::fs::remove_file(folder.path("two.ifs")).unwrap();
    folder.ok("record f/film.toml --threads 1 --out again");
    assert!(frames(&folder, "f").len() == 8 && frames(&folder, "f") == frames(&folder, "again"));
    let image = |number| folder.image(&frame("f", number));
    assert_same_shape(&image(4), &folder.image("b.png"), "halfway");
    assert!(difference(&image(1), &image(7)) < 0.01);
    folder.fails("record f/film.toml --morph levy --out f", &["another film"]);
}

#[test]
fn directions_that_cannot_be_followed_are_refused() {
    let folder = Folder::new();
    for (film, words) in [
        ("gasket --morph menger", &["in space"][..]),
        ("gasket --morph nowhere.toml", &["nowhere.toml"]),
        ("gasket --morph levy --word 1", &["--word", "--morph"]),
        (
            "gasket --morph levy --at 0,0 --span 1",
            &["--at", "--morph"],
        ),
        ("gasket --morph levy --steps 0", &["nothing to film"]),
        ("gasket --word 1 --loop --turn 90", &["360"]),
        ("gasket --turn 90 --style paper", &["--turn", "paper"]),
        ("gasket --fps 0.5", &["--fps", "1 to 240"]),
    ] {
        folder.fails(&format!("record {film} --out f"), words);
    }
    assert!(folder.list("").is_empty());
}

#[test]
fn animations_keep_a_rate_that_is_not_whole() {
    let folder = Folder::new();
    let film = "record levy --seed 1 --duration 10 --fps 29.97 --size 8";
    folder.ok(&format!("{film} --out a.apng"));
    folder.ok(&format!("{film} --out a.gif"));
    let apng = png::Decoder::new(std::io::Cursor::new(folder.read("a.apng")))
        .read_info()
        .unwrap();
    let control = apng.info().frame_control.unwrap();
    assert_eq!((control.delay_num, control.delay_den), (1001, 30_000));
    let gif = gif::DecodeOptions::new()
        .read_info(std::io::Cursor::new(folder.read("a.gif")))
        .unwrap();
    let delays: Vec<u16> = gif.into_iter().map(|frame| frame.unwrap().delay).collect();
    assert_eq!((delays.len(), delays.iter().sum::<u16>()), (300, 1001));
}

#[test]
#[cfg_attr(not(tools), ignore = "set SCENERY_TOOLS where ffmpeg is installed")]
fn a_video_keeps_that_rate_across_its_parts_and_takes_up_stored_frames() {
    let folder = Folder::new();
    let film = "record levy --seed 1 --duration 10 --fps 29.97 --size 16 --out a.mp4";
    folder.ok(&format!("{film} --frames 100..130"));
    folder.ok(&format!("{film} --frames 290.."));
    assert_eq!(folder.json(film)[0]["drawn"], 260);
    let mut probe = Command::new("ffprobe");
    probe.args([
        "-v",
        "error",
        "-count_frames",
        "-of",
        "csv=p=0",
        "-show_entries",
        "stream=r_frame_rate,duration,nb_read_frames",
    ]);
    assert_eq!(
        output(probe.arg(folder.path("a.mp4"))).out.trim(),
        "30000/1001,10.010000,300"
    );
}
