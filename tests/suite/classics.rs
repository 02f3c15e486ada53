//! The classic toolkit: ways to write maps, the two old methods, exports, and the cube family.

use crate::support::{Folder, assert_close, difference};
use serde_json::{Value, json};

fn maps(folder: &Folder, system: &str) -> Value {
    toml::from_str::<Value>(&folder.ok(&format!("convert {system}")).out).unwrap()["f"].take()
}

#[test]
fn all_forms_give_one_map_exactly() {
    // A quarter turn about x, then one about z, after the scales 1/2, 1/3 and 1/4.
    let folder = Folder::with(
        "s.toml",
        r#"f = [
          [[0, 0, "1/4", 1], ["1/2", 0, 0, 2], [0, "1/3", 0, 3]],
          [0, 0, 0.25, 0.5, 0, 0, 0, "1/3", 0, 1, 2, 3],
          { matrix = [[0, 0, 0.25], [0.5, 0, 0], [0, "1/3", 0]], shift = [1, 2, 3] },
          { vectors = [[0, 0.5, 0], [0, 0, "1/3"], [0.25, 0, 0]], shift = [1, 2, 3] },
          { spherical = [[0.5, 90, 90], ["1/3", 0, 0], [0.25, 0, 90]], shift = [1, 2, 3] },
          { scales = [0.5, "1/3", 0.25], angles = [90, 0, 90], shift = [1, 2, 3] },
          { points = [[0, 0, 0], [2, 0, 0], [0, 3, 0], [2, 0, 4]], images = [[1, 2, 3], [1, 3, 3], [1, 2, 4], [2, 3, 3]] },
          { compose = [{ dilate = [0.5, "1/3", 0.25] }, { skew = 2, along = "x", by = "z" }, { skew = -2, along = "x", by = "z" },
                       { rotate = 90, axis = "x" }, { rotate = 90, axis = "z" }, { translate = [1, 2, 3] }] },
        ]"#,
    );
    let all = maps(&folder, "s.toml");
    assert_eq!(
        all,
        Value::from(vec![
            json!([
                [0, 0, "1/4", 1],
                ["1/2", 0, 0, 2],
                [0, "1/3", 0, 3]
            ]);
            8
        ])
    );
    for form in ["standard", "matrix", "vector", "spherical"] {
        folder.ok(&format!("convert s.toml --form {form} --out {form}.toml"));
        assert_eq!(maps(&folder, &format!("{form}.toml")), all, "{form}");
    }
    assert_close(
        &folder.check("s.toml --quick --budget 10")["contraction_factors"][0],
        0.5,
        1e-12,
    );
}

#[test]
fn forms_that_make_no_system_are_explained() {
    let cases: [(&str, &[&str]); 4] = [
        (
            "f = [{ points = [[0,0,0], [1,0,0], [0,1,0], [1,1,0]], images = [[0,0,0], [0,0,0], [0,0,0], [0,0,0]] }]",
            &["s.toml:1:17", "in one plane"],
        ),
        ("grid = \"e e e\"", &["s.toml:1:8", "8, 27"]),
        (
            "grid = [\"e\", \"q2\"]",
            &["s.toml:1:14", "`q2` is no symmetry"],
        ),
        (
            "symmetry = \"X5\"\nf = [\"z/2\"]",
            &["s.toml:1:12", "Z5 or D4"],
        ),
    ];
    for (text, words) in cases {
        Folder::with("s.toml", text).fails("check s.toml", words);
    }
}

#[test]
fn the_named_attractors_have_their_centroids_in_either_notation() {
    let folder = Folder::new();
    let named = [
        ("right-tetrahedron", 1.0 / 4.0),
        ("jax", 5.0 / 12.0),
        ("triangular-plane", 1.0 / 3.0),
        ("bloom", 0.4),
        ("butterfly", 0.375),
        ("rocket-ship", 0.4),
        ("mr-t", 1.0 / 3.0),
        ("battle-cruiser", 0.375),
    ];
    for (name, centroid) in named {
        folder.ok(&format!("render {name} --points 70000 --out {name}.ply"));
        let text = folder.text(&format!("{name}.ply"));
        let rows: Vec<Vec<f64>> = text
            .split_once("end_header\n")
            .unwrap()
            .1
            .lines()
            .map(|line| line.split(' ').map(|x| x.parse().unwrap()).collect())
            .collect();
        assert!(rows.len() == 65_536 && text.contains("element vertex 65536\n"));
        (0..3).for_each(|axis| {
            assert_close(
                &(rows.iter().map(|row| row[axis]).sum::<f64>() / 65_536.0).into(),
                centroid,
                0.003,
            )
        });
    }
    folder.write(
        "pairs.toml",
        "grid = [\"[F,Up]\", [\"B\", \"Dn\"], \"B,Up\", \"none\", \"[F,Dn]\", \"none\", \"none\", \"none\"]",
    );
    assert_eq!(
        folder
            .ok("convert pairs.toml")
            .out
            .split_once("g =")
            .unwrap()
            .1,
        folder
            .ok("convert butterfly")
            .out
            .split_once("\ng =")
            .unwrap()
            .1
    );
}

#[test]
fn the_sponge_casts_the_carpet_as_its_shadow() {
    let folder = Folder::new();
    assert_eq!(folder.check("menger")["shadows"], json!(["x", "y", "z"]));
    folder.ok("convert menger --shadow y --out shadow.toml");
    let report = folder.check("shadow.toml");
    assert!(report["osc"] == "holds" && report["proper_neighbours"] == 8);
    folder.ok("cube member e t e e --out turned.toml");
    assert_eq!(folder.check("turned.toml")["shadows"], json!(["z"]));
    folder.fails("convert turned.toml --shadow x", &["map 2"]);
}

#[test]
fn symmetric_fractals_have_their_symmetry() {
    let folder = Folder::new();
    folder.ok("render koch-z4 --colour density --size 200 --out a.png");
    let image = folder.image("a.png");
    assert!(
        difference(&image, &image::imageops::rotate90(&image)) < 0.5
            && folder.check("koch-z4 --quick --budget 100")["exact"] == true
    );
}

#[test]
fn the_chaos_game_fills_the_attractor_by_its_probabilities_whatever_the_threads() {
    let folder = Folder::new();
    for name in ["fern", "robinson", "gasket"] {
        let common = format!("render {name} --size 120 --background transparent");
        folder.ok(&format!(
            "{common} --method chaos --points 3e6 --seed 1 --out game.png --force"
        ));
        folder.ok(&format!(
            "{common} --method chaos --points 3e6 --seed 1 --threads 1 --out game.png"
        ));
        folder.ok(&format!("{common} --out stamped.png --force"));
        // Where either is solid, the other has something within a pixel.
        let (game, stamped) = (folder.image("game.png"), folder.image("stamped.png"));
        for (one, other) in [(&game, &stamped), (&stamped, &game)] {
            let is_near =
                |x: u32, y: u32| (0..9).any(|k| other[(x + k % 3 - 1, y + k / 3 - 1)][3] > 0);
            let solid: Vec<bool> = one
                .enumerate_pixels()
                .filter(|(.., pixel)| pixel[3] > 220)
                .map(|(x, y, _)| is_near(x, y))
                .collect();
            assert!(solid.len() > 500 && !solid.contains(&false), "{name}");
        }
    }
    let in_first_piece = |options: &str| {
        folder.ok(&format!(
            "render weighted-square --method chaos --points 20000 --seed 1 {options} --out a.ply --force"
        ));
        folder
            .text("a.ply")
            .lines()
            .filter(|line| line.starts_with('-') && line.contains(" -"))
            .count() as f64
            / 20_000.0
    };
    assert!(
        (in_first_piece("") - 0.4).abs() < 0.02 && (in_first_piece("--equal") - 0.25).abs() < 0.02
    );
}

#[test]
fn stops_colour_by_visits_and_cap_at_the_last() {
    let folder = Folder::new();
    folder.ok("render weighted-square --equal --points 1e6 --seed 1 --stops 1:blue,5:#ff8000 --size 40 --out a.png");
    assert_eq!(folder.image("a.png")[(20, 20)].0, [255, 128, 0, 255]);
    folder.fails(
        "render levy --stops 5:red,1:blue --out b.png",
        &["must rise"],
    );
}

#[test]
fn seed_figures_are_drawn_for_any_number_of_rounds() {
    let folder = Folder::new();
    folder.ok("render carpet --figure square --rounds 2 --hide 1,2 --out a.svg");
    assert_eq!(folder.text("a.svg").matches("<polygon").count(), 36);
    folder.ok("render gasket --rounds 1000000 --size 60 --out deep.png");
    let mut pictures: Vec<Vec<u8>> = Vec::new();
    for figure in ["point", "axes", "cube", "frame", "tetrahedron", "marked"] {
        folder.ok(&format!(
            "render jax --figure {figure} --rounds 1 --size 90 --out {figure}.png"
        ));
        assert!(!pictures.contains(&folder.read(&format!("{figure}.png"))));
        pictures.push(folder.read(&format!("{figure}.png")));
    }
    folder.ok("render jax --points 16 --out a.inc");
    assert_eq!(folder.text("a.inc").matches("sphere {").count(), 16);
}

#[test]
fn cube_symmetries_multiply_and_members_know_their_relatives() {
    let folder = Folder::new();
    // Names read left to right, and products act from the right.
    assert_eq!(folder.json("cube multiply t r")[0]["name"], "rt");
    assert_eq!(folder.json("cube multiply [R,-Up]")[0]["image"], "(y,x,z)");
    assert_eq!(
        (
            folder.json("cube centralizer -t").len(),
            folder.json("cube normalizer -t rt").len()
        ),
        (8, 12)
    );
    let jax = folder.json("cube member -s2 -s2 -s2 -s2").remove(0);
    assert_eq!(
        (&jax["order"], &jax["same_attractor"]["members"]),
        (&json!(6), &json!(1296))
    );
    let plain = folder.json("cube member e r e e").remove(0);
    assert_eq!(
        (&plain["order"], plain["images"].as_array().unwrap().len()),
        (&json!(1), 6)
    );
    assert_eq!(
        folder.json("census --plane")[0]["by_order"]["2"],
        json!({ "systems": 64, "attractors": 8, "classes": 8 })
    );
}
