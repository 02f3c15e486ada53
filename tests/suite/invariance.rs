//! A verdict belongs to the system, not to the way it is written.

use crate::model::{Map, SQUARE};
use crate::support::{Folder, cases};
use num_bigint::BigInt;
use num_rational::BigRational;
use proptest::prelude::*;
use serde_json::{Value, json};

fn fraction(p: i64, q: i64) -> BigRational {
    BigRational::new(p.into(), q.into())
}

/// x ↦ ratio·s·x + t for a symmetry s of the square.
fn similarity(ratio: BigRational, symmetry: usize, [x, y]: [BigRational; 2]) -> Map {
    let [a, b, c, d] = SQUARE[symmetry].map(|entry| &ratio * BigInt::from(entry));
    Map(vec![vec![a, b, x], vec![c, d, y]])
}

/// Three maps on the lattice, or two or three with ratios in tenths, which are mostly incommensurable.
pub fn systems() -> impl Strategy<Value = Vec<Map>> {
    let map = |tenths: std::ops::Range<i64>| {
        (tenths, 0..8_usize, -1..2_i64, -1..2_i64).prop_map(|(tenths, s, x, y)| {
            similarity(fraction(tenths, 10), s, [fraction(x, 1), fraction(y, 1)])
        })
    };
    // Maps that cut the unit interval into three, so that they just touch.
    let cuts = (1..5_i64, 5..9_i64).prop_map(|(a, b)| {
        let piece = |(from, to): (i64, i64)| {
            similarity(
                fraction(to - from, 10),
                0,
                [fraction(from, 10), fraction(0, 1)],
            )
        };
        [(0, a), (a, b), (b, 10)].map(piece).to_vec()
    });
    prop_oneof![3 => prop::collection::vec(map(5..6), 3), 3 => prop::collection::vec(map(2..9), 2..4), 1 => cuts]
}

fn rows(maps: &[Map]) -> Value {
    maps.iter()
        .map(|map| {
            map.0
                .iter()
                .map(|row| row.iter().map(ToString::to_string).collect::<Value>())
                .collect::<Value>()
        })
        .collect()
}

pub fn file(maps: &[Map]) -> String {
    format!("f = {}", rows(maps))
}

/// The maps in the coordinates change(x), for any invertible change of the plane.
fn conjugated(maps: &[Map], change: &Map) -> Vec<Map> {
    let [[a, b, x], [c, d, y]] = [0, 1].map(|row| [0, 1, 2].map(|k| &change.0[row][k]));
    let adjugate = [
        [d.clone(), -b, b * y - d * x],
        [-c, a.clone(), c * x - a * y],
    ];
    let back = Map(adjugate
        .map(|row| row.map(|entry| entry / (a * d - b * c)).to_vec())
        .to_vec());
    maps.iter()
        .map(|map| change.after(map).after(&back))
        .collect()
}

/// Two names for the set. Its maps lead to the second where `second` has a bit, and those of the second to `back`.
pub fn with_two_names(maps: &[Map], second: usize, back: &str) -> String {
    let of: Value = (0..maps.len())
        .map(|k| if second >> k & 1 == 1 { "B" } else { "A" })
        .collect();
    format!(
        "sets.A = {{ f = {0}, of = {of} }}\nsets.B = {{ f = {0}, of = {1} }}",
        rows(maps),
        json!(vec![back; maps.len()])
    )
}

proptest! {
    #![proptest_config(cases(48))]

    #[test]
    fn a_verdict_is_the_same_however_the_system_is_written(
        maps in systems(), size in -24..24_i32, distance in 0..24_i32, shear in -3..4_i64, second in 1..4_usize,
    ) {
        let ten = |power: i32| fraction(10, 1).pow(power);
        let turn = Map(vec![vec![fraction(3, 5), fraction(-4, 5), ten(distance)], vec![fraction(4, 5), fraction(3, 5), ten(0)]]);
        let moved = turn.after(&similarity(ten(size), 4, [fraction(0, 1), fraction(0, 1)]));
        let basis = Map([[2, shear, 0], [1, 2 * shear + 1, 1]].map(|row| row.map(|x| fraction(x, 1)).to_vec()).to_vec());
        let ways = [
            file(&maps),
            file(&conjugated(&maps, &moved)),
            file(&conjugated(&maps, &basis)),
            file(&maps.iter().rev().cloned().collect::<Vec<_>>()),
            file(&maps.iter().flat_map(|outer| maps.iter().map(|inner| outer.after(inner))).collect::<Vec<_>>()),
            with_two_names(&maps, second, "A"),
            with_two_names(&maps, second, "B"),
        ];
        let folder = Folder::new();
        ways.iter().enumerate().for_each(|(k, text)| folder.write(&format!("{k}.toml"), text));
        let reports = folder.json("check --quick --budget 100000 0.toml 1.toml 2.toml 3.toml 4.toml 5.toml 6.toml");
        for (k, (report, text)) in reports.iter().zip(&ways).enumerate() {
            // Longer words can keep a line that no two maps keep, so the square may know more.
            let knows_more = k == 4 && reports[0]["osc"] == "unknown" && report["osc"] == "violated";
            prop_assert!(report["osc"] == reports[0]["osc"] || knows_more, "{}\n{report}\n{}", text, reports[0]);
            prop_assert!(report["osc"].is_string());
        }
    }
}
