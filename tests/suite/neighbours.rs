//! The files of neighbouring programs: MATLAB, Octave, IFStile, Fractint and POV-Ray.

use crate::support::{Folder, Mask, difference};
use crate::tables::maps;
use serde_json::{Value, json};
use std::io::Write;

pub const SCRIPT: &str = "% Lévy\nclear all; clc\ng = [1 -1\n     1  1];  turn = [0, -1; 1 0];\nH = zeros(2,3,2);\n\
    H(:,:,1) = [eye(2) [0 0]'];\nH(:, :, 2) = [turn^5, ...\n [3 - 2; -0]];\nw = [1 2 2];\nsave levy.mat g H\n";
pub const LISTS: &str = "@f\na=1\nb=a*2\n@\n$dim=1\nfib=[0,1,$,7-$(),$[-1]+$[-2]]\nd=[fib[-1:2:-2],[$new(f,a,5).b],$numden(0.75)][]\n\
    m=[1/0,1/20](1)\nx=[$,d()-$(),[d[$(1)()]]]\nS=$union([[m,x,S]])\n";
const OCTAVE: &str = "# name: g\n# type: scalar\n2\n\n# name: H\n# type: matrix\n# ndims: 3\n 1 2 2\n 1\n 0\n 1\n 1\n\n";

fn converted(name: &str, contents: impl AsRef<[u8]>) -> Value {
    toml::from_str(
        &Folder::with(name, contents)
            .ok(&format!("convert {name}"))
            .out,
    )
    .unwrap()
}

#[test]
fn a_script_that_assigns_numbers_is_read_and_no_other() {
    for name in ["a.m", "a.txt"] {
        let file = converted(name, SCRIPT);
        assert_eq!(
            (&file["g"], &file["word"]),
            (&json!([[1, -1], [1, 1]]), &json!("1,2,2"))
        );
        assert_eq!(
            file["h"],
            json!([[[1, 0, 0], [0, 1, 0]], [[0, -1, 1], [1, 0, 0]]])
        );
    }
    for (line, cause) in [
        ("system('ls')", "never run"),
        ("for k = 1:3", "never run"),
        ("H = rand(2)", "`rand`"),
        ("H = zeros(9999)", "limit"),
        ("g = [2i 0]", "real"),
    ] {
        Folder::with("a.m", format!("g = 2;\n{line}\n")).fails("convert a.m", &["a.m:2:", cause]);
    }
}

#[test]
fn octaves_inner_variables_are_not_the_files() {
    let handle = "# name: f\n# type: function handle\n@<anonymous>\n@(x) g * x\n# length: 1\n# name: g\n# type: scalar\n3\n\n";
    let lazy = "# name: w\n# type: lazy_index\n# name: index_value\n# type: matrix\n# rows: 1\n# columns: 2\n 2 1\n";
    let member = |text: &str| {
        let mut packed = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
        packed
            .write_all(text.as_bytes())
            .and_then(|()| packed.finish())
            .unwrap()
    };
    let file = converted("a.mat", [OCTAVE, handle, lazy].map(member).concat());
    assert_eq!((&file["g"], &file["word"]), (&json!([[2]]), &json!("2,1")));
}

#[test]
fn ifstiles_lists_are_built_and_taken_apart() {
    let meant = Folder::with("a.aifs", "@\n$dim=1\nS=1/20*([8]|[3]|[10]|[3]|[4])*S");
    assert_eq!(
        maps(&Folder::with("a.aifs", LISTS), "a.aifs"),
        maps(&meant, "a.aifs")
    );
    Folder::with("a.aifs", "@\n$dim=1\nx=[$,1,0]\nA=x[0]*A")
        .fails("convert a.aifs", &["a.aifs:3:", "limit"]);
    Folder::with("a.aifs", "@\n$dim=1\nx=[0,$,9999-$(),[$(1)[-1]]]\nA=x[0]*A")
        .fails("convert a.aifs", &["a.aifs:3:", "limit"]);
}

#[test]
fn a_template_is_passed_over_or_else_taken_at_its_middle() {
    let template = "@T\n$dim=1\nm=$number($integer(2,6))\nA=(1|[1])/m*A\n";
    assert_eq!(
        maps(&Folder::with("a.aifs", template), "a.aifs")[0],
        json!([["1/4", 0]])
    );
    assert_eq!(
        maps(
            &Folder::with("a.aifs", format!("{template}@:T\nm=5\n")),
            "a.aifs"
        )[0],
        json!([["1/5", 0]])
    );
}

#[test]
fn a_files_camera_is_honoured_and_kept() {
    let folder = Folder::with(
        "a.aifs",
        "@\n$dim=2\n$camera=[0.5,0.25,0.125,0]\nA=(1|[1/2,0]|[0,1/2])/2*A\n",
    );
    folder.ok("convert a.aifs --out a.toml");
    folder.ok("render a.toml --size 64 --colour piece --at 0.5,0.25 --span 0.25 --out named.png");
    folder.write(
        "b.toml",
        folder.text("a.toml").replace("0.125, 0.0]", "0.125, 90.0]"),
    );
    folder.ok("render a.toml --size 64 --out own.png");
    folder.ok("render b.toml --size 64 --out turned.png");
    assert!(difference(&folder.image("own.png"), &folder.image("named.png")) < 0.5);
    let turned = image::imageops::rotate90(&folder.image("turned.png"));
    assert!(
        Mask::brighter(&turned, 60).share_near(&Mask::brighter(&folder.image("own.png"), 60), 1)
            > 0.95
    );
}

#[test]
fn fractints_space_stands_upright_also_in_pov_ray() {
    let folder = Folder::with(
        "a.ifs",
        "pole (3D) {\n.1 0 0 0 .5 0 0 0 .1 0 0 0 .5\n.1 0 0 0 .5 0 0 0 .1 0 .5 .01 .5\n}",
    );
    folder.ok("render a.ifs --size 60 --background black --out a.png");
    let image = folder.image("a.png");
    assert!(
        image
            .enumerate_pixels()
            .all(|(x, _, pixel)| x.abs_diff(30) < 6 || pixel.0[..3] == [0; 3])
    );
    // Up is y, and the sign of the depth changes, as POV-Ray's space is left-handed.
    folder.write("b.toml", "f = ['(x/2 + 1, y/2 + 2, z/2 + 3)']");
    folder.write("c.toml", "up = 'y'\nf = ['(x/2 + 1, y/2 + 2, z/2 + 3)']");
    for (name, place) in [
        ("b", "<2.0000000e0, 6.0000000e0, 4.0000000e0>"),
        ("c", "<2.0000000e0, 4.0000000e0, -6.0000000e0>"),
    ] {
        folder.ok(&format!("render {name}.toml --points 1 --out {name}.inc"));
        assert!(
            folder.text(&format!("{name}.inc")).contains(place),
            "{}",
            folder.text(&format!("{name}.inc"))
        );
    }
}

#[test]
fn fractint_gets_short_lines_and_a_warning_past_its_maps() {
    let folder = Folder::with(
        "a.toml",
        "f = [{ scales = [0.5, 0.5, 0.5], angles = [10, 20, 35], shift = ['1/3', '-1/7', '1/9'] }]",
    );
    folder.ok("convert a.toml --out a.ifs");
    assert!(folder.text("a.ifs").lines().all(|line| line.len() < 200));
    assert_eq!(folder.json("list a.ifs")[0]["maps"], 1);
    folder.write(
        "b.txt",
        (0..64)
            .map(|k| format!("0.1 0 0 0.1 {k} 0\n"))
            .collect::<String>(),
    );
    assert!(
        folder
            .ok("convert b.txt --out b.ifs")
            .err
            .contains("at most 63 maps")
    );
}
