//! Films against the peer, at depth, in space, and as videos.

use crate::measure::{Bench, geometric_mean, jobs, median, peer, release};
use serde_json::{Value, json};

const FULL_HD: &str = "--size 1920x1080 --frames-per-step 60 --out film";

pub fn films(bench: &mut Bench) {
    let Some(jobs) = jobs("film-scenes.jsonl") else {
        return;
    };
    let (mut ratios, mut memory) = (Vec::new(), 0.0_f64);
    for (job, system) in jobs {
        let times: Vec<f64> = peer(&job)["ms"]
            .as_array()
            .unwrap()
            .iter()
            .map(|ms| ms.as_f64().unwrap())
            .collect();
        let (theirs, skip) = (
            times.iter().sum::<f64>() / times.len() as f64,
            job["skip"].as_u64().unwrap(),
        );
        let run = bench.run(&format!(
            "record {system} --word {} --skip {skip} --steps {} {FULL_HD}",
            job["word"],
            skip + 1
        ));
        let agreement = agreement(bench, &job, &system);
        bench.at_least(
            &format!(
                "{}: the pixels that are lit in both first frames",
                job["file"]
            ),
            agreement,
            "%",
            95.0,
        );
        let ours = 1e3 * run.seconds / 60.0;
        bench.at_least(
            &format!(
                "{}: {ours:.1} ms a frame against {theirs:.0} ms",
                job["file"]
            ),
            theirs / ours,
            "times",
            8.0,
        );
        ratios.push(theirs / ours);
        memory = memory.max(run.megabytes);
    }
    bench.at_least(
        "against IFStile's core (WebAssembly, one thread), geometric mean",
        geometric_mean(&ratios),
        "times",
        50.0,
    );
    bench.at_most("memory", memory, "MB", 400.0);
}

/// Of the pixels that either program lights in a film's first frame, the lesser share that the other lights too, to within two pixels.
fn agreement(bench: &Bench, job: &Value, system: &str) -> f64 {
    let (raw, frames) = (
        bench.folder().join("peer.rgba"),
        tempfile::tempdir_in(bench.folder()).unwrap(),
    );
    let mut first = job.clone();
    (first["cameras"], first["raw"]) = (json!([job["cameras"][0]]), json!(raw));
    peer(&first);
    let (word, skip, out) = (
        &job["word"],
        job["skip"].as_u64().unwrap(),
        frames.path().join("film"),
    );
    let look = format!(
        "--size 1920x1080 --frames-per-step 1 --background transparent --out {:?}",
        out.display().to_string()
    );
    bench.once(&format!(
        "record {system} --word {word} --skip {skip} --steps {} {look}",
        skip + 1
    ));
    let ours = image::open(out.join("frame-000000.png"))
        .unwrap()
        .into_rgba8();
    let theirs = image::RgbaImage::from_raw(1920, 1080, std::fs::read(raw).unwrap()).unwrap();
    // The core's rows start at the bottom.
    let theirs = image::imageops::flip_vertical(&theirs);
    let share = |own: &image::RgbaImage, other: &image::RgbaImage| {
        let is_near = |&(x, y, _): &(u32, u32, _)| {
            let around = (0..25).filter_map(|k| {
                other.get_pixel_checked((x + k % 5).wrapping_sub(2), (y + k / 5).wrapping_sub(2))
            });
            around.into_iter().any(|pixel| pixel[3] > 0)
        };
        let lit = || own.enumerate_pixels().filter(|(.., pixel)| pixel[3] > 64);
        100.0 * lit().filter(is_near).count() as f64 / lit().count().max(1) as f64
    };
    share(&ours, &theirs).min(share(&theirs, &ours))
}

/// A repeated word shows the same scenery at both depths. The time to get there is taken off.
pub fn depth(bench: &mut Bench) {
    let per_frame = |skip: u64| {
        let film = format!(
            "record figure1 --word 1,3,3,2 --choose repeat --skip {skip} --steps {} {FULL_HD}",
            skip + 4
        );
        1e3 * (bench.run(&film).seconds - bench.run(&format!("{film} --frames 0..1")).seconds)
            / 239.0
    };
    let [shallow, deep] = [20, 100_000].map(per_frame);
    bench.at_most(
        &format!("a frame at step 100,000 ({deep:.1} ms) against step 20 ({shallow:.1} ms)"),
        deep / shallow,
        "times",
        1.15,
    );
    for (name, frames) in [
        ("levy --choose densest --skip 15 --steps 25", 600),
        ("menger --seed 1 --skip 5 --steps 6 --frames 0..8", 8),
    ] {
        let run = bench.once(&format!("record {name} {FULL_HD}"));
        bench.at_most(
            &format!(
                "memory for {frames} frames of {name}, at {:.0} ms each",
                1e3 * run.seconds / f64::from(frames)
            ),
            run.megabytes,
            "MB",
            400.0,
        );
    }
}

pub fn space(bench: &mut Bench) {
    let Some(release) = release() else { return };
    let step = |name: &str| {
        format!(
            "record {name} --seed 1 --skip 5 --steps 6 --size 1920x1080 --frames-per-step 30 --out f"
        )
    };
    let plane = bench.run_by(&release, &step("carpet")).seconds;
    for name in ["menger", "tetrahedron"] {
        let seconds = bench.run(&step(name)).seconds;
        let what = format!(
            "a frame of {name}, {:.0} ms, against the release's of carpet, {:.1} ms",
            seconds / 0.03,
            plane / 0.03
        );
        bench.at_most(&what, seconds / plane, "times", 6.0);
    }
}

/// The encoder is timed alone on the same frames, which it reads unpacked from a file, with the options of `film/video.rs`.
pub fn video(bench: &mut Bench) {
    for name in ["gasket", "carpet", "weave", "levy", "twindragon"] {
        let folder = tempfile::tempdir_in(bench.folder()).unwrap();
        let at = folder.path().display();
        let film = format!("record {name} --seed 1 --skip 5 --steps 10 --size 1920x1080");
        let raw = "-f rawvideo -pix_fmt rgb24";
        bench.once(&format!("{film} --out {at}/f"));
        bench.once_by(
            "ffmpeg".as_ref(),
            &format!("-i {at}/f/frame-%06d.png {raw} {at}/raw"),
        );
        let encoding = format!(
            "{raw} -s 1920x1080 -framerate 30 -i {at}/raw -vf scale=out_color_matrix=bt709:out_range=tv \
             -pix_fmt yuv420p -c:v libx264 -preset veryfast -crf 15 -x264-params chroma-qp-offset=-2 a.mp4"
        );
        // The two take turns, as the machine's speed drifts.
        let ratios = (0..3).map(|_| {
            bench.once(&format!("{film} --out a.mp4")).seconds
                / bench.once_by("ffmpeg".as_ref(), &encoding).seconds
        });
        let ratio = median(ratios.collect());
        bench.at_most(
            &format!("an MP4 of {name} against the encoder alone"),
            ratio,
            "times",
            1.3,
        );
    }
}
