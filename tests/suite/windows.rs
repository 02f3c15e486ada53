//! Windows that are named by `--at` and `--span`.

use crate::support::{Folder, Mask, difference, quoted, shared, table};
use num_bigint::BigInt;
use rayon::prelude::*;

const BLACK: &str = "--background black --out a.png --force";

#[test]
#[cfg_attr(not(shared), ignore = "set SCENERY_SHARED")]
fn the_windows_of_the_plain_model_agree() {
    let cases = table(&shared("cases/windows/expected.tsv"));
    assert!(cases.len() >= 20);
    cases.par_iter().for_each(|case| {
        let (folder, file) = (
            Folder::new(),
            quoted(&shared(&format!("corpus/fractint/{}", case["file"]))),
        );
        let (entry, at, span) = (&case["entry"], &case["at"], &case["span"]);
        folder.ok(&format!(
            "render {file} --entry '{entry}' --at {at} --span {span} --size 160 {BLACK}"
        ));
        let expected = image::open(shared(&format!("cases/windows/{}", case["picture"])))
            .unwrap()
            .into_rgba8();
        let drawn = Mask::brighter(&folder.image("a.png"), 3);
        assert!(
            Mask::brighter(&expected, 40).share_near(&drawn, 2) >= 0.95,
            "{case:?}"
        );
        assert!(
            drawn.share_near(&Mask::brighter(&expected, 3), 3) >= 0.85,
            "{case:?}"
        );
    });
}

#[test]
fn a_piece_two_thousand_digits_down_looks_like_the_whole() {
    // The first map fixes −1/9 + 2i/9, and takes the window round that point to one a tenth as large.
    let folder = Folder::with(
        "s.toml",
        "f = ['z/10 - 0.1 + 0.2i', '0.6i*z + 1', '0.5*z + i']",
    );
    let picture = |at: &str, span: &str| {
        folder.ok(&format!(
            "render s.toml --at {at} --span {span} --size 120x90 {BLACK}"
        ));
        folder.image("a.png")
    };
    let shallow = picture("-1/9,2/9", "3e-6");
    let deep = picture(
        &format!("-0.{},0.{}", "1".repeat(2010), "2".repeat(2010)),
        "3e-2000",
    );
    assert!(Mask::brighter(&deep, 40).share() > 0.01);
    assert!(
        difference(&shallow, &deep) < 0.05 * difference(&shallow, &picture("-1/9,2/9", "2e-6"))
    );
}

#[test]
fn pieces_far_thinner_than_doubles_resolve_keep_their_places() {
    // In this Bedford–McMullen carpet, the column at x = 0 holds the middle-third Cantor set. A window
    // of side 3⁻²⁰⁰ there is crossed by 2¹¹⁷ pieces, which are 10⁻⁵⁶ as high as they are long.
    let folder = Folder::with(
        "s.toml",
        "g = [[2, 0], [0, 3]]\nh = [[[1, 0, 0], [0, 1, 0]], [[1, 0, 1], [0, 1, 1]], [[1, 0, 0], [0, 1, 2]]]",
    );
    let side = BigInt::from(3).pow(200);
    folder.ok(&format!(
        "render s.toml --at 0.5/{side},0.5/{side} --span 1/{side} --size 243 {BLACK}"
    ));
    let in_cantor_set = |row: usize| (0..5).all(|digit| row / 3_usize.pow(digit) % 3 != 1);
    let expected = Mask::new(243, (0..243 * 243).map(|k| in_cantor_set(k / 243)));
    let [drawn, plain] = [3, 40].map(|level| Mask::brighter(&folder.image("a.png"), level));
    assert!(expected.share_near(&drawn, 1) > 0.99 && plain.share_near(&expected, 1) > 0.99);
}

#[test]
fn a_window_that_misses_names_the_nearest_point() {
    let folder = Folder::with("s.toml", "f = ['z/3', 'z/3 + 2/3']");
    let nearest = |system: &str, at: &str, span: &str| {
        let told = folder
            .fails(
                &format!("render {system} --at {at} --span {span} --out a.png"),
                &["misses"],
            )
            .err;
        let point = told.split("--at ").nth(1).unwrap().trim().to_owned();
        assert!(!folder.path("a.png").exists());
        folder.ok(&format!(
            "render {system} --at {point} --span {span} --size 40 --out b.png --force"
        ));
        point
            .split(',')
            .map(|x| x.parse().unwrap())
            .collect::<Vec<f64>>()
    };
    let is_at =
        |found: Vec<f64>, point: &[f64]| found.iter().zip(point).all(|(a, b)| (a - b).abs() < 1e-4);
    assert!(is_at(
        nearest("s.toml", "0.45,0", "0.01"),
        &[1.0 / 3.0, 0.0]
    ));
    assert!(is_at(
        nearest("s.toml", "0.55,-0.2", "1e-80"),
        &[2.0 / 3.0, 0.0]
    ));
    assert!(is_at(nearest("s.toml", "-1e6,0", "1"), &[0.0, 0.0]));
    // The fern's stem is the segment from the origin upwards.
    assert!(is_at(nearest("fern", "-0.001,0.1", "1e-40"), &[0.0, 0.1]));
    assert_eq!(nearest("menger", "40,40,40", "0.1").len(), 3);
    folder.fails(
        "record s.toml --at 0.45,0 --span 0.01 --out f",
        &["misses", "0.33333"],
    );
    folder.fails(
        "explore s.toml --at 0.45,0 --span 0.01",
        &["misses", "0.33333"],
    );
}

#[test]
fn bad_windows_are_refused_and_coarse_numbers_are_named() {
    let folder = Folder::with("s.toml", "f = ['z/2', 'z/2 + exp(1)']");
    let fails = |options: &str, words: &[&str]| {
        drop(folder.fails(&format!("render {options} --out a.png"), words))
    };
    fails("levy --at 0,0", &["--span"]);
    fails("levy --at 0,x --span 1", &["--at", "`x` is not a number"]);
    fails("levy --at 0,1/0 --span 1", &["--at", "divides by 0"]);
    fails("levy --at 0,0 --span -1", &["above 0"]);
    fails("levy --at 0,0 --span 1e-10001", &["limit of 1e-10000"]);
    fails("levy --at 0,0 --span 1 --word 1", &["--word"]);
    fails("levy --at 0,0,0 --span 1", &["3 coordinates", "X,Y"]);
    fails("menger --at 0,0 --span 1", &["X,Y,Z"]);
    let told = |span: &str| {
        folder
            .ok(&format!(
                "render s.toml --at 0,0 --span {span} --size 20 {BLACK}"
            ))
            .err
    };
    assert!(told("1e-20").contains("cannot be trusted") && !told("1e-5").contains("trusted"));
}

#[test]
fn a_map_that_barely_shrinks_is_not_split_for_ever() {
    // A turn by 30° with its cosine rounded down, which halves a length in 200 million letters.
    let turn = "[[0.8660254, 0.5, 3], [-0.5, 0.8660254, 0]]";
    let folder = Folder::with(
        "s.toml",
        format!("f = [{turn}, [[0.4, 0, 0], [0, 0.3, 1]], [[0.3, 0.1, 4], [0, 0.3, 0]]]"),
    );
    for way in ["", "--word 2,3,1,2,3 --choose repeat --steps 40"] {
        folder.ok(&format!(
            "render s.toml {way} --colour piece --size 60 {BLACK}"
        ));
        assert!(
            Mask::brighter(&folder.image("a.png"), 20).share() > 0.1,
            "{way}"
        );
    }
    assert_eq!(
        folder.json("trace s.toml --steps 5 --seed 1 --last")[0]["sampled"],
        true
    );
}
