//! Whole attractors against a plain chaos game, which shares no code with the product.

use crate::support::{Folder, Mask, quoted, shared, table};
use nalgebra::{Matrix3, Vector3};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{Rng, SeedableRng};
use rayon::prelude::*;

const SIDE: usize = 96;
const POINTS: usize = 400_000;

/// A plane map has zeros in its third row and column.
type Map = (Matrix3<f64>, Vector3<f64>);

/// The entries of a Fractint file that follow its grammar, each with its number and its name.
fn entries(text: &str) -> Vec<(usize, String, Vec<Map>)> {
    let lines = text.split('\x1a').next().unwrap().lines();
    let bare: String = lines
        .flat_map(|line| [line.split(';').next().unwrap(), "\n"])
        .collect();
    let entry = |(block, number): (&str, usize)| {
        let (head, body) = block.split_once('{')?;
        let name = head.trim().lines().last()?.trim().to_owned();
        let d = if name.to_lowercase().contains("(3d)") {
            3
        } else {
            2
        };
        let numbers: Vec<f64> = body
            .split_whitespace()
            .map(|word| word.parse().ok())
            .collect::<Option<_>>()?;
        let map = |row: &[f64]| {
            let linear = Matrix3::from_fn(|i, j| if i.max(j) < d { row[d * i + j] } else { 0.0 });
            (
                linear,
                Vector3::from_fn(|i, _| if i < d { row[d * d + i] } else { 0.0 }),
            )
        };
        let rows = numbers.chunks_exact(d * d + d + 1);
        (rows.len() > 1 && rows.remainder().is_empty())
            .then(|| (number, name, rows.map(map).collect()))
    };
    bare.split('}').zip(1..).filter_map(entry).collect()
}

/// Whether all words have shrunk within 60 letters, as far as some thousands of them tell.
fn contracts(maps: &[Map]) -> bool {
    let mut words = vec![Matrix3::<f64>::identity()];
    for _ in 0..60 {
        words = words
            .iter()
            .flat_map(|word| maps.iter().map(move |map| word * map.0))
            .collect();
        words.retain(|word| word.singular_values().max() > 0.9);
        if !(1..3000).contains(&words.len()) {
            break;
        }
    }
    words.is_empty()
}

fn play(maps: &[Map], space: bool) -> Vec<Vector3<f64>> {
    let volume = |m: &Matrix3<f64>| {
        if space {
            m.determinant()
        } else {
            m.m11 * m.m22 - m.m12 * m.m21
        }
    };
    let weights: Vec<f64> = maps
        .iter()
        .map(|map| volume(&map.0).abs().max(0.02))
        .collect();
    let (mut random, mut point, total) = (
        Xoshiro256PlusPlus::seed_from_u64(1),
        Vector3::zeros(),
        weights.iter().sum::<f64>(),
    );
    let step = |_| {
        let mut rest = total * (random.next_u64() >> 11) as f64 / 2f64.powi(53);
        let is_chosen = |weight: &f64| {
            rest -= weight;
            rest < 0.0
        };
        let (linear, shift) = &maps[weights.iter().position(is_chosen).unwrap_or(0)];
        point = linear * point + shift;
        point
    };
    (0..POINTS).map(step).collect::<Vec<_>>().split_off(2000)
}

/// Draws a window round the game's points, in space from above, and holds the two against each other.
fn compare(system: &str, maps: &[Map], space: bool) -> Result<(), String> {
    let points = play(maps, space);
    let (low, high) = points
        .iter()
        .fold((points[0], points[0]), |(low, high), p| {
            (low.inf(p), high.sup(p))
        });
    let (centre, span) = ((low + high) / 2.0, (1.3 * (high - low).max()).max(1e-3));
    let mut visits = vec![0_usize; SIDE * SIDE];
    for point in points
        .iter()
        .map(|point| (point - centre) / span * SIDE as f64)
    {
        visits[(SIDE as f64 / 2.0 - point.y) as usize * SIDE
            + (SIDE as f64 / 2.0 + point.x) as usize] += 1;
    }
    let at = centre
        .iter()
        .take(2 + usize::from(space))
        .map(f64::to_string)
        .collect::<Vec<_>>()
        .join(",");
    let (folder, view) = (Folder::new(), if space { "--view z" } else { "" });
    let output = folder.run(&format!(
        "render {system} --at {at} --span {span} --size {SIDE} --background transparent {view} --out a.png"
    ));
    if output.status != 0 {
        return Err(output.err);
    }
    let image = folder.image("a.png");
    let drawn = Mask::new(SIDE, image.pixels().map(|pixel| pixel[3] > 8));
    let mean = points.len() / visits.iter().filter(|&&count| count > 0).count();
    let [plain, visited] =
        [mean / 8, 0].map(|least| Mask::new(SIDE, visits.iter().map(|&count| count > least)));
    // A surface shows the least part of a set as plainly as the largest, and a game seldom gets there.
    let (shown, true_part) = (plain.share_near(&drawn, 2), drawn.share_near(&visited, 3));
    if shown < 0.95 || true_part < if space { 0.7 } else { 0.85 } {
        return Err(format!(
            "{system}: {shown:.3} of the game is drawn, and {true_part:.3} of the drawing is in the game"
        ));
    }
    Ok(())
}

#[test]
fn stretching_singular_repeated_and_overlapping_maps_are_drawn_whole() {
    let text = "
        stretching { .5 -.5 .5 .5 5 2.5 1   0 -.5 1.1 -.3 -2.5 4.5 1 }
        barely { .96 -.27 .2 .78 -1 1 1   -.4 .3 -.6 .2 .5 0 1 }
        singular { 0 0 0 .6 0 0 1   .5 -.4 .4 .5 0 1 1   .4 .3 -.3 .4 0 .7 1   0 0 0 0 2 2 1 }
        repeated { .5 0 0 .4 0 0 1   .5 0 0 .4 0 0 1   .5 0 0 .4 0 0 1   .3 .1 0 .5 1 1 1   .4 0 .2 .3 1 0 1 }
        overlapping { .8 .3 -.3 .8 0 0 1   .8 -.3 .3 .8 1 0 1   -.8 .1 .1 .7 0 1 1   .2 0 0 .2 9 9 1 }
        stretching (3D) { .5 -.5 0 .5 .5 0 0 0 .6 5 2.5 0 1   0 -.5 0 1.1 -.3 0 0 .2 .5 -2.5 4.5 3 1 }
        singular (3D) { 0 0 0 0 .5 0 0 0 0 0 0 0 1   .5 -.4 0 .4 .5 .2 0 -.2 .6 0 1 0 1   .4 .3 0 -.3 .4 0 0 0 0 0 .7 1 1 }
        overlapping (3D) { .8 .3 0 -.3 .8 0 0 0 .85 0 0 0 1   .8 .3 0 -.3 .8 0 0 0 .85 0 0 0 1
            .8 0 .3 0 .85 0 -.3 0 .8 1 0 0 1   .85 0 0 0 .8 .3 0 -.3 .8 0 1 1 1   .2 0 0 0 .2 0 0 0 .2 9 9 0 1 }";
    let (folder, entries) = (Folder::with("s.ifs", text), entries(text));
    assert_eq!(entries.len(), 8);
    for (number, name, maps) in entries {
        compare(
            &format!("{} --entry '#{number}'", quoted(&folder.path("s.ifs"))),
            &maps,
            name.contains("3D"),
        )
        .unwrap();
    }
}

/// Every entry of the small files, and of the large ones every tenth, or all with `SCENERY_EVERY_ENTRY`.
#[test]
#[cfg_attr(not(shared), ignore = "set SCENERY_SHARED")]
fn the_contracting_entries_of_the_corpus_are_drawn_whole() {
    let mut jobs = Vec::new();
    for row in table(&shared("corpus/fractint/SOURCES.tsv")) {
        let path = shared(&format!("corpus/fractint/{}", row["file"]));
        let all = entries(&String::from_utf8_lossy(&std::fs::read(&path).unwrap()));
        let stride = if all.len() > 100 && std::env::var_os("SCENERY_EVERY_ENTRY").is_none() {
            10
        } else {
            1
        };
        jobs.extend(
            all.into_iter()
                .step_by(stride)
                .map(|entry| (quoted(&path), entry)),
        );
    }
    jobs.retain(|(_, (.., maps))| contracts(maps));
    let compared = |(file, (number, name, maps)): &(String, (usize, String, Vec<Map>))| {
        compare(
            &format!("{file} --entry '#{number}'"),
            maps,
            name.to_lowercase().contains("(3d)"),
        )
        .err()
    };
    let wrong: Vec<String> = jobs.par_iter().filter_map(compared).collect();
    assert!(
        jobs.len() > 250 && wrong.is_empty(),
        "of {}: {wrong:#?}",
        jobs.len()
    );
}
