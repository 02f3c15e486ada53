//! Stills and films of the systems in people's Fractint files.

use crate::analysis;
use crate::measure::{Bench, median, shared};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{Rng, SeedableRng};
use serde_json::Value;
use std::path::{Path, PathBuf};

const SAMPLE: usize = 200;
/// Each file has so many entries in the sample, if it has them. The rest are drawn from all that remain.
const FROM_EACH: usize = 2;

#[derive(Clone)]
pub struct Entry {
    pub name: String,
    /// The file and `--entry`.
    pub arguments: String,
}

/// The entries of a file that can be read.
pub fn entries(bench: &Bench, file: &Path) -> Vec<Entry> {
    let path = shlex::try_quote(file.to_str().unwrap())
        .unwrap()
        .into_owned();
    let listed = bench
        .attempt(&format!("list {path} --json"))
        .map_or(String::new(), |run| run.output);
    let entry = |(line, number): (&str, usize)| {
        let entry: Value = serde_json::from_str(line).unwrap();
        let name = format!(
            "{} {}",
            file.file_name()?.to_str()?,
            entry["name"].as_str()?
        );
        entry["maps"].is_u64().then(|| Entry {
            name,
            arguments: format!("{path} --entry '#{number}'"),
        })
    };
    listed.lines().zip(1..).filter_map(entry).collect()
}

/// Whether it has an attractor in the plane. Only then can a window be named by two coordinates.
pub fn contracts_in_plane(bench: &Bench, entry: &Entry) -> bool {
    bench
        .attempt(&format!(
            "render {} --at 0,0 --span 1e9 --size 8 --out a.png",
            entry.arguments
        ))
        .is_some()
}

pub fn of_fractint(bench: &Bench) -> Option<Vec<Entry>> {
    let all = entries(bench, &shared("corpus/fractint/fractint.ifs")?);
    Some(
        all.into_iter()
            .filter(|entry| contracts_in_plane(bench, entry))
            .collect(),
    )
}

/// The Fractint files of the corpus, in the order of their names.
pub fn files() -> Option<Vec<PathBuf>> {
    let mut files = analysis::files(&shared("corpus/fractint")?, "ifs");
    files.sort();
    Some(files)
}

/// Takes entries out at random, one after the other.
pub fn drawn(from: &mut Vec<Entry>, random: &mut impl Rng) -> impl Iterator<Item = Entry> {
    std::iter::from_fn(|| {
        (!from.is_empty())
            .then(|| from.swap_remove((random.next_u64() % from.len() as u64) as usize))
    })
}

fn sample(bench: &Bench) -> Option<Vec<Entry>> {
    let files = files()?;
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    let mut draw = |from: &mut Vec<Entry>, count: usize| {
        drawn(from, &mut random)
            .filter(|entry| contracts_in_plane(bench, entry))
            .take(count)
            .collect::<Vec<_>>()
    };
    let (mut sample, mut rest) = (Vec::new(), Vec::new());
    for file in files {
        let mut own = entries(bench, &file);
        sample.extend(draw(&mut own, FROM_EACH));
        rest.extend(own);
    }
    sample.extend(draw(&mut rest, SAMPLE - sample.len()));
    Some(sample)
}

pub fn stills(bench: &mut Bench) {
    let Some(sample) = sample(bench) else { return };
    let still = |entry: &Entry, steps: u64| {
        bench.once(&format!(
            "render {} --steps {steps} --seed 1 --size 320x180 --out a.png",
            entry.arguments
        ))
    };
    let mut runs: Vec<_> = sample
        .iter()
        .map(|entry| (entry, still(entry, 200)))
        .collect();
    // Step 2,000 takes too long for all of them.
    let deeper = runs
        .iter()
        .step_by(10)
        .map(|(entry, run)| (entry.name.clone(), still(entry, 2000).seconds / run.seconds));
    let deeper: Vec<(String, f64)> = deeper.collect();

    runs.sort_by(|a, b| b.1.seconds.total_cmp(&a.1.seconds));
    for (entry, run) in runs.iter().take_while(|(_, run)| run.seconds > 1.8) {
        println!(
            "    {}: {:.2} s, {:.0} MB",
            entry.name, run.seconds, run.megabytes
        );
    }
    let (middle, memory) = (
        median(runs.iter().map(|(_, run)| run.seconds).collect()),
        runs.iter().map(|(_, run)| run.megabytes),
    );
    println!(
        "  step 200 of {} entries: median {middle:.2} s, at most {:.0} MB",
        runs.len(),
        memory.fold(0.0, f64::max)
    );
    let quick = runs
        .iter()
        .filter(|(_, run)| run.seconds <= 2.0 && run.megabytes <= 500.0)
        .count();
    bench.at_least(
        "within 2 s and 500 MB",
        100.0 * quick as f64 / runs.len() as f64,
        "%",
        95.0,
    );
    let level = deeper.iter().filter(|(_, times)| *times <= 20.0).count();
    println!(
        "  step 2,000 costs at most 20 times step 200 for {level} of {}",
        deeper.len()
    );
    bench.worst("step 2,000 against step 200", deeper, "times", 20.0);
}

/// Sixty frames of greedy films far down. The time to the first frame is told apart.
pub fn films(bench: &mut Bench) {
    let Some(entries) = of_fractint(bench) else {
        return;
    };
    for way in ["--skip 200 --steps 202", "--skip 2000 --steps 2002"] {
        let times = |entry: &Entry| {
            let film = format!(
                "record {} {way} --seed 1 --size 1920x1080 --out film",
                entry.arguments
            );
            let [start, all] =
                [1, 60].map(|count| bench.once(&format!("{film} --frames 0..{count}")).seconds);
            (
                (entry.name.clone(), (all - start) / 59.0),
                (entry.name.clone(), start),
            )
        };
        let (frames, starts): (Vec<_>, Vec<_>) = entries.iter().map(times).unzip();
        bench.worst(&format!("{way}: the first frame"), starts, "s", 3.0);
        bench.worst("a further frame", frames, "s", 0.25);
    }
}
