//! Verdicts off the lattice and at the edge of doubles, against what is known of each system.

use crate::support::{Folder, ROOT, assert_close, quoted, table};
use rayon::prelude::*;
use serde_json::{Value, json};
use std::path::Path;

fn check(text: &str) -> Value {
    Folder::with("s.toml", text).check("s.toml --budget 40000")
}

/// Each system's `osc`, `connected` and `cantor`.
#[track_caller]
fn assert_findings(cases: &[(&str, Value)]) {
    let found = |text: &str| {
        let report = check(text);
        json!([report["osc"], report["connected"], report["cantor"]])
    };
    let wrong: Vec<_> = cases
        .par_iter()
        .map(|(text, right)| (text, found(text), right))
        .filter(|(_, a, b)| a != *b)
        .collect();
    assert!(wrong.is_empty(), "{wrong:?}");
}

#[test]
fn the_stored_cases_have_their_right_values() {
    let cases = Path::new(ROOT).join("tests/data/verdicts");
    table(&cases.join("expected.tsv"))
        .par_iter()
        .for_each(|row| {
            let report = Folder::new().check(&quoted(&cases.join(&row["file"])));
            for (key, cell) in row {
                match (&**key, &**cell) {
                    ("file" | "why", _) => {}
                    (_, "not holds") => assert_ne!(report[key], "holds", "{report}"),
                    ("dimension", _) => assert_close(&report[key], cell.parse().unwrap(), 1e-9),
                    _ => assert_eq!(
                        report[key].to_string().trim_matches('"'),
                        cell,
                        "{key} of {report}"
                    ),
                }
            }
        });
    let converted = Folder::new();
    converted.ok(&format!(
        "convert {} --out near.ifs",
        quoted(&cases.join("near-root.toml"))
    ));
    let third: Vec<f64> = converted
        .text("near.ifs")
        .lines()
        .nth(3)
        .unwrap()
        .split_whitespace()
        .flat_map(str::parse)
        .collect();
    assert_eq!(third[4], 0.5);
}

/// The tile of a monic polynomial with these lower coefficients, and the digits 0 to the constant term less 1.
fn tile(coefficients: &[i64]) -> String {
    let d = coefficients.len();
    let row = |i: usize| {
        (1..d)
            .map(move |j| i64::from(i == j))
            .chain([-coefficients[d - 1 - i]])
            .collect()
    };
    let digit = |k: i64| {
        (0..d)
            .map(|i| {
                (0..d)
                    .map(|j| i64::from(i == j))
                    .chain([k * i64::from(i == 0)])
                    .collect()
            })
            .collect()
    };
    let (g, h): (Vec<Vec<i64>>, Vec<Vec<Vec<i64>>>) = (
        (0..d).map(row).collect(),
        (0..coefficients[d - 1]).map(digit).collect(),
    );
    format!("g = {g:?}\nh = {h:?}")
}

fn check_tiles(polynomials: &[Vec<i64>]) -> Vec<Value> {
    let folder = Folder::new();
    let names: Vec<String> = (0..polynomials.len())
        .map(|k| format!("{k}.toml"))
        .collect();
    names
        .iter()
        .zip(polynomials)
        .for_each(|(name, coefficients)| folder.write(name, tile(coefficients)));
    let reports = folder.json(&format!("check --quick {}", names.join(" ")));
    assert!(
        reports.len() == names.len() && reports.iter().all(|report| report["osc"] == "holds"),
        "{reports:?}"
    );
    reports
}

#[test]
fn quadratic_tiles_have_the_neighbours_that_akiyama_and_thuswaldner_count() {
    let polynomials: Vec<Vec<i64>> = (2..=12)
        .flat_map(|b| (1..=b).map(move |a| vec![a, b]))
        .collect();
    for (report, polynomial) in check_tiles(&polynomials).iter().zip(&polynomials) {
        let (a, b) = (polynomial[0], polynomial[1]);
        assert_eq!(
            report["proper_neighbours"],
            2 + 4 * ((b - 1) / (b - a + 1)).max(1),
            "{polynomial:?}"
        );
        assert_eq!(
            report["dimension"],
            if a * a < 4 * b {
                json!(2.0)
            } else {
                Value::Null
            },
            "{polynomial:?}"
        );
    }
    assert_close(
        &check(&tile(&[14, 50]))["boundary_dimension"],
        1.402_099_186,
        1e-9,
    );
}

#[test]
fn abc_tiles_have_fourteen_neighbours_just_where_thuswaldner_and_zhang_say() {
    let all = (2..=10).flat_map(|c| (1..c).flat_map(move |b| (1..=b).map(move |a| vec![a, b, c])));
    let polynomials: Vec<Vec<i64>> = all.collect();
    for (report, polynomial) in check_tiles(&polynomials).iter().zip(&polynomials) {
        let (a, b, c) = (polynomial[0], polynomial[1], polynomial[2]);
        let is_least = a < b
            && if b >= 2 * a - 1 {
                c >= 2 * (b - a) + 2
            } else {
                c >= a + b - 2
            };
        assert_eq!(
            report["proper_neighbours"] == 14,
            is_least,
            "{polynomial:?}"
        );
        assert!(polynomial != &[7, 7, 8] || report["proper_neighbours"] == 74);
    }
}

#[test]
fn tiles_that_shrink_slowly_are_drawn() {
    for coefficients in [&[12, 12][..], &[7, 7, 8]] {
        let folder = Folder::with("s.toml", tile(coefficients));
        folder.ok("render s.toml --size 96 --background black --out s.png");
        let image = folder.image("s.png");
        let columns = (0..96)
            .filter(|&x| (0..96).any(|y| image[(x, y)].0[..3].iter().any(|&value| value > 40)));
        assert!(columns.count() > 20, "{coefficients:?}");
    }
}

#[test]
fn a_long_ring_of_sets_has_a_dimension_and_a_short_report() {
    let set = |k: usize| {
        let (n, next) = (if k < 120 { 3 } else { 9 }, (k + 1) % 240);
        format!("[sets.S{k}]\nf = ['z/{n}', '(z + {n} - 1)/{n}']\nof = ['S{next}', 'S{next}']\n")
    };
    let folder = Folder::with("s.toml", (0..240).map(set).collect::<String>());
    assert_close(
        &folder.check("s.toml")["dimension"],
        2_f64.ln() / 3_f64.ln() / 1.5,
        1e-9,
    );
    let text = folder.ok("check s.toml").out;
    assert!(
        text.contains("0.333333 for 240 maps, 0.111111 for 240 maps")
            && !text.contains("not similarities"),
        "{text}"
    );
}

#[test]
fn sets_that_do_not_contain_each_other_may_touch_but_not_overlap() {
    let square = "sets.Q.f = ['z/2', '(z + 1)/2', '(z + i)/2', '(z + 1 + i)/2']";
    let union =
        |maps: &str, of: &str| format!("sets.A = {{ f = [{maps}], of = [{of}] }}\n{square}");
    let gasket = "\nsets.G.f = ['z/2', '(z + 1)/2', '(z + i)/2']";
    assert_findings(&[
        (
            &union("'z/2', '(i*z + 2)/2'", "'Q', 'Q'"),
            json!(["holds", true, false]),
        ),
        (
            &union("'z/2', 'z/2 + 1/3 + i/5'", "'Q', 'Q'"),
            json!(["unknown", true, false]),
        ),
        (
            &union("'z/2', 'z/4 + 1/7'", "'Q', 'Q'"),
            json!(["unknown", true, false]),
        ),
        (
            &(union("'z/2', '(z + 1)/2'", "'Q', 'G'") + gasket),
            json!(["holds", true, false]),
        ),
        (
            &(union("'z/2', 'z/2'", "'Q', 'G'") + gasket),
            json!(["unknown", true, false]),
        ),
    ]);
}

#[test]
fn convex_open_sets_need_no_commensurable_ratios() {
    let holds = json!(["holds", true, false]);
    assert_findings(&[
        ("f = ['z/sqrt(2)', '1 - (1 - 1/sqrt(2))*z']", holds.clone()),
        (
            "f = [[[0.3, 0]], [[-0.5, 0.8]], [[0.2, 0.8]]]",
            holds.clone(),
        ),
        // A right triangle with the legs 1 and √2, and a square with a corner cut out of it.
        (
            "f = ['(1 + sqrt(2)*i)/3*conj(z)', '(2 - sqrt(2)*i)/3*conj(z) + (1 + sqrt(2)*i)/3']",
            holds.clone(),
        ),
        ("f = ['0.6z', '0.4z + 0.6', '0.4z + 0.6i']", holds.clone()),
        // Takagi's graph, and a box cut into two unlike boxes.
        (
            "f = [[[0.4, 0, 0], [0.5, 0.5, 0]], [[0.6, 0, 0.4], [-0.5, 0.5, 0.5]]]",
            holds.clone(),
        ),
        (
            "f = [[0, 0.3, 0, 0, 0, 1, 1, 0, 0, 0, 0, 0], [0, 0.7, 0, 0, 0, 1, 1, 0, 0, 0.3, 0, 0]]",
            holds.clone(),
        ),
        (
            "f = ['z/3', 'z/2 + 1/3', 'z/10 + 9/10']",
            json!(["holds", false, true]),
        ),
    ]);
}

#[test]
fn too_much_volume_violates_the_condition() {
    assert_findings(&[
        (
            "f = ['(0.5 + 10^-30)*z', 'z/2 + 1']",
            json!(["violated", true, false]),
        ),
        (
            "f = ['z/exp(1/2)', 'z/exp(1/2) + 1']",
            json!(["violated", true, false]),
        ),
        // The dimension is below 2, but that of each side is above 1.
        (
            "f = ['0.51z', '0.51z + 1', '0.51z + i']",
            json!(["violated", true, false]),
        ),
        (
            "f = ['0.6z + 1 + i', '-0.57z + 2 + 2i']",
            json!(["violated", true, false]),
        ),
    ]);
    let flat = "f = [[0.8, 0, 0, 0, 0.8, 0, 0, 0, 0.1, 0, 0, 0], [0, -0.7, 0, 0.7, 0, 0, 0, 0, 0.2, 1, 0, 0]]";
    assert!(
        check(flat)["reason"]
            .as_str()
            .unwrap()
            .contains("in one plane have 1.1300 times the area")
    );
    // Here the volume is just right, and rounding must not tip it.
    for tile in [
        "f = ['z/exp(1)', 'z*(1 - 1/exp(1)) + 1']",
        "f = ['z*cos(1)^2', 'z*sin(1)^2 + 1']",
    ] {
        assert_eq!(check(tile)["osc"], "unknown");
    }
}

#[test]
fn pieces_are_apart_only_if_rounding_cannot_close_the_gap() {
    let dust = json!(["holds", false, true]);
    assert_findings(&[
        ("f = ['z/pi', 'z*cis(1)/3 + 1']", dust.clone()),
        (
            "f = [[[0.5, 0.1, 0], [0, 0.2, 0]], [[0.2, 0, 1], [0.3, 0.45, 0.1]]]",
            dust.clone(),
        ),
        ("f = ['z/3 + 10^29', 'z/3 + 10^29 + 1/10^29']", dust.clone()),
        ("f = ['z/3', 'z/3 + (sqrt(2) - 1)^70']", dust),
        // The third shift is 1, though its double is 2.2.
        (
            "f = ['z/3', 'z/3 + 1', 'z/3 + 1 + 10^16*(exp(log(3)) - 3)']",
            json!(["unknown", null, null]),
        ),
        // Two of its pieces overlap, but their lengths are too small to make a continuum.
        (
            "f = ['z/5', 'z/5 + 1', 'z/5 + 1 + 1/pi^30']",
            json!(["unknown", false, true]),
        ),
    ]);
    // A singular map can take a Cantor set onto a segment.
    let shadow = "f = ['z/3', 'z/3 + 2', 'z/3 + 1 + 9i', '(z + conj(z))/8 + 30']";
    assert_ne!(check(shadow)["cantor"], true);
}

#[test]
fn exact_signs_come_from_no_double() {
    for one in [
        "10^400*abs(-1/10^400)",
        "abs((1 - sqrt(2))^501)*(1 + sqrt(2))^501",
        "if((sqrt(2) - 1)^900)",
        "ceil((sqrt(2) - 1)^900)",
    ] {
        assert_eq!(
            check(&format!("g = 3\nh = ['z', 'z + 1', 'z + {one}']"))["witness"],
            json!([[2], [3]]),
            "{one}"
        );
    }
    Folder::with("s.toml", "f = ['z/3', 'z/3 + if(exp(log(3)) - 3)']")
        .fails("check s.toml", &["s.toml:1:", "sign"]);
}

#[test]
fn a_larger_budget_is_suggested_only_on_a_lattice() {
    let advises = |text: &str, budget: &str| {
        Folder::with("s.toml", text)
            .run(&format!("check s.toml --quick {budget}"))
            .out
            .contains("--budget")
    };
    assert!(advises("g = '1 + i'\nh = ['z', 'i*z + 1']", "--budget 10"));
    for text in [
        "f = ['z/3', '2z/3 + 1/3']",
        "f = ['0.6z', '0.6z + 0.4']",
        "f = ['(0.3 + 0.62i)*z', '(0.5 - 0.46i)*z + 1']",
    ] {
        assert!(!advises(text, ""), "{text}");
    }
}

#[test]
fn the_graph_of_a_distant_set_is_in_the_files_coordinates() {
    let folder = Folder::with(
        "s.toml",
        "f = ['(z + 10^12)/2', '(10^12 + 1 - z)/2 + 10^12']",
    );
    folder.ok("check s.toml --quick --graph g.json");
    let graph: Value = serde_json::from_slice(&folder.read("g.json")).unwrap();
    // The interval from 10¹² is mirrored in either end.
    let mut shifts: Vec<_> = graph["vertices"]
        .as_array()
        .unwrap()
        .iter()
        .map(|vertex| vertex["t"][0].as_i64())
        .collect();
    shifts.sort();
    assert_eq!(shifts, [0, 2_000_000_000_000, 2_000_000_000_001].map(Some));
}
