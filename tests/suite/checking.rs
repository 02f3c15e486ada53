//! `check` and `search` against known mathematics.

use crate::model::Map;
use crate::support::{Folder, assert_close, output, word};
use serde_json::{Value, json};

/// Composes both words of a witness in the model's arithmetic, from the system as `convert` prints it.
pub fn verify_witness(folder: &Folder, system: &str, witness: &Value) {
    let file: Value = toml::from_str(&folder.ok(&format!("convert {system}")).out).unwrap();
    assert_ne!(witness[0], witness[1]);
    if file["h"][0].is_string() {
        // Formulas in z are composed as text. The check finds the two results equal at its first step.
        let compose = |letters: &Value| {
            let digit = |letter: &Value| {
                file["h"][letter.as_u64().unwrap() as usize - 1]
                    .as_str()
                    .unwrap()
            };
            letters
                .as_array()
                .unwrap()
                .iter()
                .rev()
                .fold("z".to_owned(), |inner, letter| {
                    format!(
                        "({})/({})",
                        digit(letter).replace('z', &format!("({inner})")),
                        file["g"].as_str().unwrap()
                    )
                })
        };
        let mut pair = json!({ "f": [compose(&witness[0]), compose(&witness[1])] });
        file.get("numbers")
            .into_iter()
            .for_each(|numbers| pair["numbers"] = numbers.clone());
        folder.write("pair.toml", toml::to_string(&pair).unwrap());
        let composed: Value = toml::from_str(&folder.ok("convert pair.toml").out).unwrap();
        return assert_eq!(composed["f"][0], composed["f"][1]);
    }
    let contraction = |letter: &Value| {
        Map::of_json(&file["g"], None)
            .inverse()
            .after(&Map::of_json(
                &file["h"][letter.as_u64().unwrap() as usize - 1],
                None,
            ))
    };
    let compose = |letters: &Value| {
        letters
            .as_array()
            .unwrap()
            .iter()
            .map(contraction)
            .reduce(|outer, inner| outer.after(&inner))
    };
    assert_eq!(compose(&witness[0]), compose(&witness[1]));
}

#[test]
fn classics_have_their_known_neighbours_and_dimensions() {
    let log = |a: f64, b: f64| a.ln() / b.ln();
    let known = [
        ("gasket", Some(6), log(3.0, 2.0), Some(0.0)),
        ("carpet", Some(8), log(8.0, 3.0), Some(1.0)),
        ("twindragon", Some(6), 2.0, Some(1.523_627_086)),
        ("levy", Some(41), 2.0, Some(1.934_007_183)),
        ("gosper", Some(6), 2.0, Some(2.0 * log(3.0, 7.0))),
        ("snowflake", None, 2.0, Some(log(4.0, 3.0))),
        ("rauzy", None, 2.0, Some(1.093_364_164)),
        ("robinson", None, 2.0, Some(1.0)),
        ("pinwheel", None, 2.0, Some(1.0)),
        ("menger", Some(26), log(20.0, 3.0), Some(log(8.0, 3.0))),
        ("cantor", Some(0), log(2.0, 3.0), None),
    ];
    for (name, neighbours, dimension, boundary) in known {
        let report = Folder::new().check(name);
        assert_eq!(
            (&report["osc"], &report["exact"], &report["connected"]),
            (&json!("holds"), &json!(true), &json!(name != "cantor")),
            "{name}"
        );
        assert_eq!(report["cantor"], name == "cantor");
        assert!(
            neighbours.is_none_or(|count| report["proper_neighbours"] == count),
            "{report}"
        );
        assert_close(&report["dimension"], dimension, 1e-9);
        boundary.map_or_else(
            || assert!(report["boundary_dimension"].is_null()),
            |boundary| assert_close(&report["boundary_dimension"], boundary, 2e-9),
        );
    }
}

#[test]
fn the_levy_curve_has_a_piece_touched_by_all_its_neighbours() {
    let folder = Folder::new();
    let densest = &folder.check("levy")["densest"];
    assert_eq!(
        (
            &densest["touching"],
            densest["word"].as_array().unwrap().len(),
            &densest["optimal"]
        ),
        (&json!(41), 18, &json!(true))
    );
    // The engine, which knows no graph, has all 41 among its flags there.
    folder.ok("check levy --quick --graph g.json");
    let graph: Value = serde_json::from_slice(&folder.read("g.json")).unwrap();
    let flags = folder
        .json(&format!(
            "trace levy --word {} --last --flags 4",
            word(&densest["word"])
        ))
        .remove(0)["flags"]
        .take();
    let is_there = |vertex: &&Value| {
        flags
            .as_array()
            .unwrap()
            .iter()
            .any(|flag| flag["s"] == vertex["s"] && flag["t"] == vertex["t"])
    };
    assert_eq!(
        graph["vertices"]
            .as_array()
            .unwrap()
            .iter()
            .filter(is_there)
            .count(),
        41
    );
    assert_eq!(
        folder.check("levy --budget 2000")["densest"]["optimal"],
        false
    );
}

#[test]
fn segments_beside_dust_are_no_cantor_set() {
    let folder = Folder::with(
        "s.toml",
        "g = 3\nh = [\"z\", \"z + 1\", \"z + 2\", \"z + 9i\"]",
    );
    let report = folder.check("s.toml");
    assert_eq!(
        (&report["connected"], &report["cantor"]),
        (&json!(false), &json!(false))
    );
    // One map has a single point for its attractor, which is no Cantor set either.
    folder.write("point.toml", "f = [\"z/2 + 1\"]");
    assert_eq!(folder.check("point.toml")["cantor"], false);
}

#[test]
fn witnesses_have_equal_maps_and_can_be_visited() {
    let folder = Folder::new();
    for name in ["overlap28", "hex-overlap", "pisot-dragon"] {
        let report = folder.check(&format!("{name} --quick"));
        verify_witness(&folder, name, &report["witness"]);
        let steps = folder.json(&format!("trace {name} --word overlap"));
        assert_eq!(steps.len(), report["witness"][0].as_array().unwrap().len());
        assert_eq!(steps[steps.len() - 1]["overlap"], true);
    }
    folder.write("unequal.toml", "f = [\"z/2\", \"z/4\", \"z/2 + i\"]");
    assert_eq!(
        folder.check("unequal.toml --quick")["witness"],
        json!([[1, 1], [2]])
    );
    folder.write(
        "sets.toml",
        "g = 2\n[sets.A]\nh = [\"z\", \"z + 9\"]\nof = [\"A\", \"B\"]\n[sets.B]\nh = [\"z\", \"z + 1\", \"z\"]",
    );
    assert_eq!(
        folder.check("sets.toml --quick")["witness"],
        json!([[2, 1], [2, 3]])
    );
}

#[test]
fn doubles_never_decide() {
    let folder = Folder::with(
        "near.toml",
        "g = 3\nh = [[[1, 0]], [[1, 0.00000000000000000001]], [[1, 2]]]",
    );
    assert_ne!(
        folder.check("near.toml --quick --budget 5000")["osc"],
        "violated"
    );
    folder.write("touching.toml", "f = [\"z/2\", \"z/2 + pi\"]");
    assert_eq!(folder.check("touching.toml")["osc"], "unknown");
    // This projection sends the second and third map to one, though they differ on Q³.
    folder.write("flat.toml", "g = 3\nprojection = [[1, 0, 0], [0, 1, 1]]\nh = [[1,0,0,0,1,0,0,0,1,2,0,0], [1,0,0,0,1,0,0,0,1,0,2,0], [1,0,0,0,1,0,0,0,1,0,0,2]]");
    assert_ne!(
        folder.check("flat.toml --quick --budget 5000")["osc"],
        "holds"
    );
}

#[test]
fn a_projection_proves_something_only_if_it_is_exact() {
    let interval = |row: &str| {
        let report = Folder::with(
            "s.toml",
            format!("f = [[[-1, 1, 0], [1, 0, 0]], [[2, -1, 5], [-1, 1, -3]]]\nprojection = {row}"),
        )
        .check("s.toml");
        json!([report["exact"], report["osc"], report["connected"]])
    };
    assert_eq!(
        interval("[[1, \"(1 + sqrt(5))/2\"]]"),
        json!([true, "holds", true])
    );
    assert_eq!(
        interval("{ matrix = [[0, 1], [1, 1]] }"),
        json!([true, "holds", true])
    );
    assert_eq!(
        interval("[[1, 1.618033989]]"),
        json!([false, "unknown", null])
    );
}

#[test]
fn awkward_systems_get_no_false_proof() {
    let check = |text: &str| Folder::with("s.toml", text).check("s.toml --budget 20000");
    // Both pieces of A are [0, 1/2], as copies of different sets.
    let halves = "f = [[[0.5, 0]], [[0.5, 0.5]]]";
    let twice = format!(
        "sets.A = {{ f = [[[0.5, 0]], [[0.5, 0]]], of = ['B', 'C'] }}\nsets.B.{halves}\nsets.C.{halves}"
    );
    assert_eq!(check(&twice)["osc"], "unknown");
    // The 40th power of the golden ratio is just below 228826127, and its double is not.
    assert_eq!(
        check("f = ['z/3', 'z/3 + floor(((1 + sqrt(5))/2)^40) - 228826126']")["osc"],
        "violated"
    );
    let nearly_equal = "f = [[[0.1, 0]], [[0.09999999986, 0.3]], [[0.09999999993, 0.39999999986]], \
        [[0.1, 0.49999999979]], [[0.1, 0.9]]]";
    assert_ne!(check(nearly_equal)["cantor"], false);
    let isometric = "sets.A = { f = ['z/3', 'z/3'], of = ['B', 'C'] }\n\
        sets.B = { f = ['z/3', 'z/3 + 1'], of = ['A', 'A'] }\nsets.C = { f = ['z'], of = ['B'] }";
    assert_eq!(check(isometric)["witness"], json!([[1], [2, 1]]));
    assert_ne!(check("f = ['0.9999999*z', 'z/2 + 1']")["osc"], "holds");
    Folder::with("s.toml", "g = '1 + i'\nh = ['z', 'i*z + 1e-170']")
        .fails("check s.toml", &["s.toml:2:", "limit"]);
}

#[test]
fn the_exit_status_tells_the_worst_and_a_bad_file_hides_no_other() {
    let folder = Folder::new();
    for (systems, status) in [
        ("levy", 0),
        ("levy F2", 3),
        ("F2 C4 levy", 1),
        ("nowhere.toml C4", 2),
    ] {
        assert_eq!(
            folder.run(&format!("check {systems} --quick")).status,
            status,
            "{systems}"
        );
    }
    let reports = folder
        .run("check nowhere.toml levy --quick --json")
        .objects();
    assert!(reports[0]["error"].is_string() && reports[1]["proper_neighbours"] == 41);
    let unknown = folder.check("jungle --budget 10");
    assert!(
        unknown["osc"] == "unknown"
            && unknown["proper_neighbours"].is_null()
            && unknown["reason"].as_str().unwrap().contains("budget")
    );
    assert!(
        folder
            .ok("check gasket")
            .out
            .starts_with("Sierpiński gasket: the open set condition holds\n")
    );
}

#[test]
fn the_graph_and_the_sheet_show_every_neighbour() {
    let folder = Folder::new();
    folder.ok("check gasket --quick --graph g.dot --sheet s.png");
    // Six neighbours, each entered from the identity and then looping, and the identity's three loops.
    assert_eq!(folder.text("g.dot").matches("->").count(), 15);
    assert!(folder.image("s.png").width() > 3 * 240);
}

#[test]
#[cfg_attr(not(tools), ignore = "set SCENERY_TOOLS where Graphviz is installed")]
fn graphviz_shows_a_name_as_it_is() {
    let folder = Folder::with(
        "s.toml",
        "name = 'a\"]; x -> y \\N &amp;'\nf = [\"z/2\", \"z/2 + 1\"]",
    );
    folder.ok("check s.toml --quick --graph g.dot");
    let svg = output(
        std::process::Command::new("dot")
            .arg("-Tsvg")
            .arg(folder.path("g.dot")),
    )
    .out;
    assert!(
        svg.contains("a&quot;]; x &#45;&gt; y \\N &amp;amp;")
            && svg.matches("class=\"node\"").count() == 3,
        "{svg}"
    );
}

#[test]
fn a_search_keeps_what_its_filters_ask_for_whatever_the_threads() {
    let folder = Folder::new();
    let search = "search --g 2 --group D4 --maps 3 --range 1 --connected --neighbours 10..30 --seed 5 --keep 6";
    let finds = folder.json(&format!("{search} --out finds"));
    assert_eq!(finds, folder.json(&format!("{search} --threads 1")));
    assert_eq!(folder.list("finds").len(), 7);
    for find in &finds {
        let report = folder.check(&format!("finds/{}.toml", find["name"].as_str().unwrap()));
        assert!(
            report["osc"] == "holds"
                && report["connected"] == true
                && report["proper_neighbours"] == find["proper_neighbours"]
        );
        assert!((10..=30).contains(&report["proper_neighbours"].as_u64().unwrap()));
    }
    folder.fails(&format!("{search} --out finds"), &["exists", "--force"]);
}

#[test]
fn a_full_search_drops_repeats() {
    // With two translations every system is the twindragon, turned and scaled.
    let finds = Folder::new().json("search --g 1+i --group Z1 --maps 2 --range 2 --all");
    assert_eq!(
        (finds.len(), &finds[0]["proper_neighbours"]),
        (1, &json!(6))
    );
}
