//! One's own palettes and backgrounds.

use crate::films::{frame, frames};
use crate::support::Folder;
use scenery::{Background, FilmRequest, Palette, Size, StillRequest, System, Watch};

const GREENS: &str = "--palette '#008000,#00ff00'";

#[test]
fn every_kind_of_picture_has_only_the_given_colours() {
    let folder = Folder::new();
    for picture in [
        "gasket",
        "fern",
        "pinwheel",
        "menger",
        "carpet --colour density",
        "levy --method chaos --seed 1",
    ] {
        folder.ok(&format!(
            "render {picture} {GREENS} --background '#100020' --size 90x60 --out a.png --force"
        ));
        let image = folder.image("a.png");
        assert_eq!(image[(0, 0)].0, [16, 0, 32, 255], "{picture}");
        assert!(
            image.pixels().all(|pixel| pixel[0] <= 16 && pixel[2] <= 32),
            "{picture}"
        );
        assert!(image.pixels().any(|pixel| pixel[1] > 128), "{picture}");
    }
}

#[test]
fn as_many_colours_as_pieces_go_to_the_pieces_in_order_on_any_background() {
    let folder = Folder::with("s.toml", "f = ['z/3', 'z/3 + 1', 'z/3 + i']");
    for background in ["black", "#ffffee"] {
        folder.ok(&format!("render s.toml --rounds 1 --palette 'red, #0f0 blue' --background '{background}' --out a.svg --force"));
        let svg = folder.text("a.svg");
        let places = ["#ff0000", "#00ff00", "#0000ff"].map(|colour| svg.find(colour).unwrap());
        assert!(places.is_sorted(), "{svg}");
    }
}

#[test]
fn a_recipe_holds_the_colours_of_a_file_and_reads_none() {
    let folder = Folder::with("greens.MAP", "0 128 0 dark\r\n0 255 0\r\n\x1a");
    folder.write(
        "greens.gpl",
        "GIMP Palette\nName: Greens\n#\n  0 128   0\tdark\n  0 255   0\tlime\n",
    );
    let film = "record levy --word 1,2 --frames-per-step 1 --size 32x18 --background '#100020'";
    folder.ok(&format!("{film} {GREENS} --out list"));
    folder.ok(&format!("{film} --palette greens.MAP --out map"));
    folder.ok(&format!("{film} --palette greens.gpl --out gpl"));
    std::fs::remove_file(folder.path("greens.gpl")).unwrap();
    folder.ok("record gpl/film.toml --out again");
    for name in ["map", "gpl", "again"] {
        assert!(frames(&folder, name) == frames(&folder, "list"), "{name}");
    }
    assert_eq!(folder.image(&frame("again", 0))[(0, 0)].0, [16, 0, 32, 255]);
    folder.write(
        "r.toml",
        folder
            .text("map/film.toml")
            .replace("#008000,#00ff00", "greens.MAP"),
    );
    folder.fails("record r.toml --out r", &["r.toml:", "palette"]);
}

#[test]
fn bad_colours_are_refused_with_their_cause() {
    let folder = Folder::with("bad.map", "0 0 0\n1 2 300\n");
    for (option, words) in [
        ("--palette embr", &["did you mean", "ember"][..]),
        ("--palette '#008000,#00ff0'", &["#00ff0", "no colour"]),
        ("--palette 255,128,100", &["255", "#rrggbb"]),
        ("--palette bad.map", &["bad.map:2:5", "300"]),
        ("--palette missing.gpl", &["missing.gpl"]),
        ("--palette ''", &["at least one"]),
        ("--background '#10002'", &["#100020", "transparent"]),
    ] {
        folder.fails(&format!("render levy {option} --out a.png"), words);
    }
}

#[test]
fn the_short_forms_of_rust_give_the_bytes_of_their_options() {
    let folder = Folder::new();
    let levy = System::load("levy").unwrap();
    let size = Some(Size {
        width: 32,
        height: 18,
    });
    let mut still = StillRequest::default();
    still.size = size;
    still.look.palette = Some(Palette::Ember);
    still.look.background = Some(Background::White);
    folder.ok("render levy --size 32x18 --palette ember --background white --out a.png");
    assert!(
        still
            .draw(&levy, &Watch::default())
            .unwrap()
            .to_png()
            .unwrap()
            == folder.read("a.png")
    );

    let mut film = FilmRequest::default();
    film.size = size;
    film.look = still.look;
    film.duration = Some(1.0);
    film.fps = Some(3);
    film.record(&levy, folder.path("rust"), &Watch::default())
        .unwrap();
    folder.ok("record levy --size 32x18 --palette ember --background white --duration 1 --fps 3 --seed 0 --out command");
    assert_eq!(
        folder.text("rust/film.toml"),
        folder.text("command/film.toml")
    );
}
