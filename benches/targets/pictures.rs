//! Posters, the chaos game, and chaotic maps.

use crate::measure::{Bench, median, time};
use std::process::Command;

pub fn posters(bench: &mut Bench) {
    for name in ["carpet", "pinwheel", "fern", "tetrahedron"] {
        let run = bench.once(&format!("render {name} --size 18000x12000 --out a.png"));
        bench.at_most(
            &format!("memory for {name}, in {:.0} s", run.seconds),
            run.megabytes,
            "MB",
            2000.0,
        );
    }
}

pub fn game(bench: &mut Bench) {
    let threads = std::thread::available_parallelism().unwrap();
    let ours = |points: f64| {
        bench.run(&format!(
            "render gasket --method chaos --points {points} --seed 1 --size 1920x1080 --threads {threads} --out a.png"
        ))
    };
    // flam3 plots `quality` points for each pixel.
    let points = 200.0 * 1920.0 * 1080.0;
    let (few, many) = (ours(points / 100.0), ours(points));
    bench.at_most(
        "memory for 100 times the points",
        many.megabytes / few.megabytes,
        "times",
        1.1,
    );
    if Command::new("flam3-render").arg("--help").output().is_err() {
        return println!("  skipped: install flam3-render");
    }
    let maps = ["0 0", "0.5 0", "0.25 0.4330127"].map(|shift| {
        format!(r#"<xform weight="1" color="0" linear="1" coefs="0.5 0 0 0.5 {shift}"/>"#)
    });
    let flame = format!(
        r#"<flame size="1920 1080" center="0.5 0.433" scale="1165" oversample="1" filter="0" quality="200" estimator_radius="0" palette="0">{}</flame>"#,
        maps.concat()
    );
    std::fs::write(bench.folder().join("gasket.flam3"), flame).unwrap();
    let flam3 = || {
        time(
            Command::new("flam3-render")
                .current_dir(bench.folder())
                .env("in", "gasket.flam3")
                .env("nthreads", threads.to_string()),
        )
        .seconds
    };
    let theirs = median((0..3).map(|_| flam3()).collect());
    assert!(
        bench.folder().join("00000.png").exists(),
        "flam3-render drew nothing"
    );
    let rates = format!(
        "{:.0} million points a second against flam3-render's {:.0}",
        points / 1e6 / many.seconds,
        points / 1e6 / theirs
    );
    bench.at_least(&rates, theirs / many.seconds, "times", 5.0);
}

pub fn chaos(bench: &mut Bench) {
    let groups = "c1 c2 c3 c5 c12 d1 d2 d4 d10 p111 p112 pm11 p1m1 p1a1 pma2 pmm2 p1 p2 pm pg cm pmm pmg pgg cmm p4 p4m p4g p3 p3m1 p31m p6 p6m";
    let commands = groups
        .split(' ')
        .flat_map(|group| (1..=3).map(move |seed| format!("{group} --seed {seed}")));
    let runs: Vec<_> = commands
        .map(|command| {
            (
                bench.once(&format!("chaos {command} --size 1024x1024 --out a.png")),
                command,
            )
        })
        .collect();
    bench.worst(
        "search and picture",
        runs.iter()
            .map(|(run, command)| (command.clone(), run.seconds))
            .collect(),
        "s",
        3.0,
    );
    bench.worst(
        "memory",
        runs.iter()
            .map(|(run, command)| (command.clone(), run.megabytes))
            .collect(),
        "MB",
        200.0,
    );
}
