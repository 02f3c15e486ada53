//! The engine against a plain, slow model in big rationals, which shares no code or crate with it.

use crate::support::{Folder, cases};
use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{One, ToPrimitive, Zero};
use proptest::prelude::*;
use serde_json::Value;
use std::collections::BTreeMap;

/// The rows of [s | t].
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Map(pub Vec<Vec<BigRational>>);

impl Map {
    fn of_integers(rows: &[[i64; 3]; 2]) -> Self {
        Self(
            rows.iter()
                .map(|row| row.iter().map(|&x| BigInt::from(x).into()).collect())
                .collect(),
        )
    }

    /// From rows of JSON integers and fractions, with or without a last column.
    pub fn of_json(rows: &Value, shift: Option<&Value>) -> Self {
        let number = |x: &Value| {
            x.to_string()
                .trim_matches('"')
                .parse::<BigRational>()
                .unwrap()
        };
        let rows = rows.as_array().unwrap();
        let row = |(k, row): (usize, &Value)| {
            let last = shift.map_or(BigRational::zero(), |shift| number(&shift[k]));
            row.as_array()
                .unwrap()
                .iter()
                .map(number)
                .chain([last])
                .take(rows.len() + 1)
                .collect()
        };
        Self(rows.iter().enumerate().map(row).collect())
    }

    pub fn after(&self, inner: &Self) -> Self {
        let n = self.0.len();
        let entry = |row: &Vec<BigRational>, column: usize| {
            let start = if column == n {
                row[n].clone()
            } else {
                BigRational::zero()
            };
            (0..n)
                .filter(|&k| !row[k].is_zero())
                .fold(start, |sum, k| sum + &row[k] * &inner.0[k][column])
        };
        Self(
            self.0
                .iter()
                .map(|row| (0..=n).map(|column| entry(row, column)).collect())
                .collect(),
        )
    }

    /// Of a similarity, whose inverse is a multiple of its transpose.
    pub fn inverse(&self) -> Self {
        let n = self.0.len();
        let square: BigRational = self.0[0][..n].iter().map(|x| x * x).sum();
        let row = |k: usize| {
            let linear: Vec<BigRational> = (0..n).map(|j| &self.0[j][k] / &square).collect();
            let shift = -(0..n)
                .map(|j| &linear[j] * &self.0[j][n])
                .sum::<BigRational>();
            linear.into_iter().chain([shift]).collect()
        };
        Self((0..n).map(row).collect())
    }
}

pub const SQUARE: [[i64; 4]; 8] = [
    [1, 0, 0, 1],
    [0, -1, 1, 0],
    [-1, 0, 0, -1],
    [0, 1, -1, 0],
    [1, 0, 0, -1],
    [0, 1, 1, 0],
    [-1, 0, 0, 1],
    [0, -1, -1, 0],
];
const STEPS: usize = 200;

/// Holds every step's flags equal to the model's, and returns whether overlaps and fractions were met.
fn compare([a, b]: [i64; 2], digits: &[(usize, i64, i64)], seed: u64) -> (bool, bool) {
    let rows: Vec<[[i64; 3]; 2]> = digits
        .iter()
        .map(|&(s, x, y)| {
            [
                [SQUARE[s][0], SQUARE[s][1], x],
                [SQUARE[s][2], SQUARE[s][3], y],
            ]
        })
        .collect();
    let folder = Folder::with(
        "s.toml",
        format!("g = [[{a}, {}], [{b}, {a}]]\nh = {rows:?}", -b),
    );
    let g = Map::of_integers(&[[a, -b, 0], [b, a, 0]]);
    let contractions: Vec<Map> = rows
        .iter()
        .map(|h| g.inverse().after(&Map::of_integers(h)))
        .collect();
    // A child has |t′| ≥ R|t| − 2·max|v|, so flags beyond this radius never come back.
    let longest = digits
        .iter()
        .map(|&(_, x, y)| (x as f64).hypot(y as f64))
        .fold(0.0, f64::max);
    let radius = (2.0 * longest / ((a as f64).hypot(b as f64) - 1.0)).ceil() as i64;

    let identity = Map::of_integers(&[[1, 0, 0], [0, 1, 0]]);
    let mut flags = BTreeMap::from([(identity.clone(), BigInt::one())]);
    let (mut overlaps, mut fractions) = (false, false);
    let steps = folder.json(&format!(
        "trace s.toml --steps {STEPS} --weight 1 --seed {seed} --flags {radius}"
    ));
    assert_eq!(steps.len(), STEPS);
    for step in steps {
        let entered = contractions[step["piece"].as_u64().unwrap() as usize - 1].inverse();
        for (flag, count) in std::mem::take(&mut flags) {
            let moved = entered.after(&flag);
            for child in contractions.iter().map(|f| moved.after(f)) {
                if child
                    .0
                    .iter()
                    .map(|row| &row[2] * &row[2])
                    .sum::<BigRational>()
                    <= BigInt::from(radius * radius).into()
                {
                    *flags.entry(child).or_default() += &count;
                }
            }
        }
        let expected: BTreeMap<Map, u64> = flags
            .iter()
            .filter(|(flag, _)| **flag != identity)
            .map(|(flag, count)| (flag.clone(), count.to_u64().unwrap_or(u64::MAX)))
            .collect();
        let listed = step["flags"].as_array().unwrap();
        let found: BTreeMap<Map, u64> = listed
            .iter()
            .map(|flag| {
                (
                    Map::of_json(&flag["s"], Some(&flag["t"])),
                    flag["count"].as_u64().unwrap(),
                )
            })
            .collect();
        assert_eq!(
            (listed.len(), &found),
            (expected.len(), &expected),
            "step {}",
            step["step"]
        );
        overlaps |= found.values().any(|&count| count > 1);
        fractions |= found
            .keys()
            .flat_map(|flag| flag.0.concat())
            .any(|x| !x.is_integer());
    }
    (overlaps, fractions)
}

proptest! {
    #![proptest_config(cases(24))]

    #[test]
    fn flags_equal_those_of_the_model(
        g in prop::sample::select(vec![[2, 0], [0, 2], [2, 1], [1, -2], [2, 2], [3, 1]]),
        digits in prop::collection::vec((0..8_usize, -1..=1_i64, -1..=1_i64), 2..=3),
        seed in 0..1000_u64,
    ) {
        compare(g, &digits, seed);
    }
}

#[test]
fn the_model_meets_overlaps_and_mirrors_under_a_turning_expansion() {
    assert!(compare([2, 0], &[(0, 0, 0), (0, 1, 0), (0, 2, 0)], 1).0);
    assert!(compare([2, 1], &[(4, 0, 0), (0, 1, 0), (5, 0, 1)], 1).1);
    compare([1, 1], &[(0, 0, 0), (4, 1, 0)], 1);
}

#[test]
fn shifts_beyond_machine_integers_stay_exact() {
    let large = "123456789012345678901234567";
    let folder = Folder::with(
        "s.toml",
        format!("g = 2\nh = [[[1, 0]], [[1, \"{large}\"]]]"),
    );
    let last = folder
        .json("trace s.toml --word 1,2 --choose repeat --steps 500 --last --flags 2e26")
        .remove(0);
    let shifts: Vec<&Value> = last["flags"]
        .as_array()
        .unwrap()
        .iter()
        .map(|flag| &flag["t"][0])
        .collect();
    assert_eq!(
        shifts,
        [
            &Value::from(format!("-{large}/1")),
            &Value::from(format!("{large}/1"))
        ]
    );
}
