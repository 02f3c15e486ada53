//! Files that other people wrote, against the answers that come with them.

use crate::checking::verify_witness;
use crate::support::{Folder, assert_close, output, quoted, shared, table};
use rayon::prelude::*;
use serde_json::Value;
use std::io::Write;
use std::process::{Command, Stdio};

fn meets_expectations(collection: &str, rows: usize) {
    let expected = table(&shared(&format!("corpus/{collection}/expected.tsv")));
    assert_eq!(expected.len(), rows);
    expected
        .par_iter()
        .filter(|row| row["file"] != "Cantorval.aifs")
        .for_each(|row| {
            let (folder, file) = (
                Folder::new(),
                quoted(&shared(&format!("corpus/{collection}/{}", row["file"]))),
            );
            let report = folder.check(&format!(
                "{file} --entry 1{}",
                if row["file"].starts_with("large") {
                    " --quick"
                } else {
                    ""
                }
            ));
            let found = |key: &str| match key {
                "most_touching" => report["densest"]["touching"].clone(),
                "shortest_word_length" if report["densest"]["optimal"] == true => {
                    report["densest"]["word"].as_array().unwrap().len().into()
                }
                _ => report[key].clone(),
            };
            for (key, cell) in row {
                match &**key {
                    // The peer counts neighbours of unequal pieces in another way, and gives a fern a dimension.
                    "file" | "peer_neighbours" => {}
                    "dimension" if row["file"].contains("fern") => assert!(found(key).is_null()),
                    "dimension" | "boundary_dimension" => {
                        assert_close(&found(key), cell.parse().unwrap(), 1e-8)
                    }
                    _ => assert_eq!(
                        found(key).to_string().trim_matches('"'),
                        cell,
                        "{key} of {file}"
                    ),
                }
            }
            assert!(
                report["exact"] == true || !row.contains_key("osc"),
                "{file}"
            );
            if report["osc"] == "violated" {
                verify_witness(&folder, &file, &report["witness"]);
            }
        });
}

#[test]
#[cfg_attr(not(shared), ignore = "set SCENERY_SHARED")]
fn the_papers_files_meet_their_expectations() {
    meets_expectations("bandt", 27);
    for file in ["F1_fatfireworks", "F2_slimIrrat", "F3_FatIrrat"] {
        let report = Folder::new().check(&format!(
            "{} --quick",
            quoted(&shared(&format!("corpus/bandt/{file}.mat")))
        ));
        assert!(report["exact"] == false && report["osc"] == "unknown");
    }
}

#[test]
#[cfg_attr(not(shared), ignore = "set SCENERY_SHARED")]
fn generated_systems_meet_their_expectations() {
    meets_expectations("generated", 29);
}

#[test]
#[cfg_attr(not(shared), ignore = "set SCENERY_SHARED")]
fn ifstile_files_meet_their_expectations_and_all_their_blocks_open() {
    meets_expectations("aifs", 45);
    for row in table(&shared("corpus/aifs/expected.tsv")) {
        let file = quoted(&shared(&format!("corpus/aifs/{}", row["file"])));
        // A block named like 1.210761_6 has that boundary dimension.
        let is_numbered = |entry: &Value| {
            entry["name"]
                .as_str()
                .unwrap()
                .split_once('_')
                .and_then(|(dimension, _)| dimension.parse::<f64>().ok())
        };
        let entries = Folder::new().json(&format!("list {file}"));
        assert!(entries.iter().all(|entry| entry["maps"].is_u64()), "{file}");
        if entries.iter().any(|entry| is_numbered(entry).is_some()) {
            for report in Folder::new().json(&format!("check {file} --budget 30000")) {
                is_numbered(&report).into_iter().for_each(|dimension| {
                    assert_close(&report["boundary_dimension"], dimension, 1e-6)
                });
            }
        }
    }
}

#[test]
#[cfg_attr(not(shared), ignore = "set SCENERY_SHARED")]
fn the_authors_run_of_1000_steps_is_reproduced() {
    let run = table(&shared("corpus/bandt/figure1-run.tsv"));
    let folder = Folder::with(
        "word",
        run.iter()
            .map(|row| &*row["piece"])
            .collect::<Vec<_>>()
            .join("\n"),
    );
    let steps = folder.json(&format!(
        "trace {} --word @word",
        quoted(&shared("corpus/bandt/B1_figure1.mat"))
    ));
    assert_eq!(steps.len(), 1000);
    steps.iter().zip(&run).for_each(|(step, row)| {
        assert_eq!(
            step["neighbours"].to_string(),
            row["neighbours"],
            "step {}",
            row["step"]
        )
    });
}

#[test]
#[cfg_attr(not(shared), ignore = "set SCENERY_SHARED")]
fn fractint_entries_are_listed_and_those_without_an_attractor_say_so() {
    for row in table(&shared("corpus/fractint/SOURCES.tsv")) {
        let (folder, file) = (
            Folder::new(),
            quoted(&shared(&format!("corpus/fractint/{}", row["file"]))),
        );
        let entries = folder.run(&format!("list {file} --json")).objects();
        let beyond_the_grammar = [("ocaml-classics.ifs", 2), ("old-headerless-fern.ifs", 1)]
            .iter()
            .find(|(name, _)| *name == row["file"])
            .map_or(0, |(_, count)| *count);
        assert_eq!(
            entries
                .iter()
                .filter(|entry| entry["maps"].is_u64())
                .count(),
            row["well_formed_entries"].parse::<usize>().unwrap() + beyond_the_grammar
        );
        // Which entries must be drawn, and how, is for the chaos game in `game.rs` to say.
        (1..entries.len() + 1)
            .into_par_iter()
            .step_by(if entries.len() > 100 { 20 } else { 1 })
            .for_each(|number| {
                let output = folder.run(&format!(
                    "render {file} --entry '#{number}' --size 16 --seed 1 --out {number}.png"
                ));
                let is_explained = entries[number - 1]["error"].is_string()
                    || ["no attractor", "orbit"]
                        .iter()
                        .any(|cause| output.err.contains(cause));
                assert!(
                    output.status == 0
                        || output.status == 2 && is_explained && output.err.contains(&row["file"]),
                    "{}",
                    output.err
                );
            });
    }
}

#[test]
#[cfg_attr(not(shared), ignore = "set SCENERY_SHARED")]
fn the_cube_group_is_the_published_one() {
    let published: Value =
        serde_json::from_slice(&std::fs::read(shared("specs/cube-group.json")).unwrap()).unwrap();
    let folder = Folder::new();
    let ours = folder.json("cube symmetries");
    for element in published["elements"].as_array().unwrap() {
        let own = ours
            .iter()
            .find(|own| own["name"] == element["name"])
            .unwrap();
        assert_eq!(own["matrix"], element["matrix"]);
        assert_eq!(own["pair"], element["pq"].to_string().replace('"', ""));
    }
    let sorted = |mut names: Vec<String>| {
        names.sort();
        names
    };
    for (name, centralizer) in published["centralizers"].as_object().unwrap() {
        let found = folder
            .json(&format!("cube centralizer {name}"))
            .iter()
            .map(|element| element["name"].to_string())
            .collect();
        assert_eq!(
            sorted(found),
            sorted(
                centralizer
                    .as_array()
                    .unwrap()
                    .iter()
                    .map(Value::to_string)
                    .collect()
            )
        );
    }
}

#[test]
#[cfg_attr(not(shared), ignore = "set SCENERY_SHARED")]
fn every_pattern_has_its_specified_test_orbit() {
    let specified: Value =
        serde_json::from_slice(&std::fs::read(shared("specs/symmetric-chaos.json")).unwrap())
            .unwrap();
    for (name, group) in specified["groups"].as_object().unwrap() {
        let mask = group["mask"]
            .as_str()
            .unwrap_or("111111111111")
            .replace([' ', '/'], "");
        let is_free = |&(n, digit): &(usize, char)| {
            digit == '1' && (group["quarter_turn_fill"] != true || n % 10 < 5)
        };
        let parameters: Vec<f64> = mask
            .chars()
            .enumerate()
            .filter(is_free)
            .map(|(n, _)| (n as f64 + 1.0).sin())
            .collect();
        let iterates = Folder::with(
            "m.toml",
            format!("group = \"{name}\"\nparameters = {parameters:?}"),
        )
        .run("chaos m.toml --iterates 1..3 --json")
        .objects();
        for (k, expected) in group["test_iterates_1_to_3"]
            .as_array()
            .unwrap()
            .iter()
            .enumerate()
        {
            assert_close(&iterates[k]["x"], expected[0].as_f64().unwrap(), 1e-9);
            assert_close(&iterates[k]["y"], expected[1].as_f64().unwrap(), 1e-9);
        }
    }
}

#[test]
#[cfg_attr(
    not(all(shared, peer)),
    ignore = "set SCENERY_SHARED and IFSLIB, with Node.js installed"
)]
fn ifstiles_core_opens_what_we_write_and_agrees() {
    let folder = Folder::new();
    for name in [
        "levy",
        "gasket",
        "hexa",
        "pisot1",
        "robinson",
        "pinwheel",
        "snowflake",
        "rauzy",
        "menger",
        "cantor",
        "pentaflake",
    ] {
        folder.ok(&format!("convert {name} --out {name}.aifs"));
        let job = serde_json::json!({ "aifs": folder.text(&format!("{name}.aifs")) });
        let mut input = tempfile::tempfile().unwrap();
        writeln!(input, "{job}")
            .and_then(|()| std::io::Seek::rewind(&mut input))
            .unwrap();
        let peer = output(
            Command::new("node")
                .arg(shared("tools/peer.mjs"))
                .stdin(Stdio::from(input)),
        )
        .objects()
        .remove(0);
        let ours = folder.check(&format!("{name} --quick"));
        assert!(
            peer["exact"] == true && (peer["overlapDepth"] == 0) == (ours["osc"] == "holds"),
            "{name}: {peer}"
        );
        assert_close(
            &ours["dimension"],
            peer["dimension"].as_f64().unwrap(),
            1e-8,
        );
    }
}
