//! Words, choosers, seeds, budgets and trust.

use crate::support::Folder;
use serde_json::Value;
use std::io::Read;
use std::process::Stdio;

fn column(steps: &[Value], key: &str) -> Vec<u64> {
    steps
        .iter()
        .map(|step| step[key].as_u64().unwrap())
        .collect()
}

fn joined(letters: &[u64]) -> String {
    letters
        .iter()
        .map(u64::to_string)
        .collect::<Vec<_>>()
        .join(",")
}

#[test]
fn figure_1_has_the_counts_of_the_paper() {
    assert_eq!(
        column(&Folder::new().json("trace B1 --word stored"), "neighbours"),
        [2, 8, 16, 25, 34, 45]
    );
}

/// A seed must give these words in every release.
#[test]
fn seeds_are_pinned() {
    let word = |chooser: &str| {
        joined(&column(
            &Folder::new().json(&format!(
                "trace figure1 --steps 16 --seed 1 --choose {chooser}"
            )),
            "piece",
        ))
    };
    assert_eq!(word("uniform"), "1,2,2,1,3,3,1,2,2,3,2,3,3,2,2,1");
    assert_eq!(word("greedy"), "1,2,1,1,3,3,1,3,2,2,2,3,3,3,3,1");
}

/// And these, where doubles and samples take part in the choice.
#[test]
fn seeds_are_pinned_for_scenic_choice_and_past_the_budget() {
    let folder = Folder::with("s.toml", crate::sampled_films::FAT);
    let ending = |run: &str| {
        let word = column(&folder.json(&format!("trace {run} --seed 1")), "piece");
        joined(&word[word.len() - 16..])
    };
    assert_eq!(
        ending("fern --steps 40 --choose scenic"),
        "2,2,3,3,2,2,2,2,2,2,2,2,2,3,2,3"
    );
    assert_eq!(
        ending("s.toml --steps 80 --budget 500"),
        "1,1,2,2,3,3,2,3,1,2,1,1,1,1,3,3"
    );
}

#[test]
fn a_run_is_repeated_and_extended_from_its_word_and_reported_seed() {
    let folder = Folder::new();
    let first = folder.ok("trace jungle --steps 40 --json");
    let seed: String = first.err.chars().filter(char::is_ascii_digit).collect();
    folder.write(
        "start.txt",
        joined(&column(&first.objects()[..15], "piece")).replace(',', "\r\n"),
    );
    let longer = folder.json(&format!(
        "trace jungle --word @start.txt --steps 60 --seed {seed} --threads 1"
    ));
    assert_eq!(longer[..40], first.objects());
}

#[test]
fn the_choosers_rank_as_they_should() {
    let mean = |chooser: &str| {
        column(
            &Folder::new().json(&format!(
                "trace figure1 --steps 300 --seed 1 --choose {chooser}"
            )),
            "neighbours",
        )
        .iter()
        .sum::<u64>()
            / 300
    };
    let [uniform, greedy, densest] = ["uniform", "greedy", "densest"].map(mean);
    assert!(
        uniform < greedy && 2 * greedy < densest,
        "{uniform} {greedy} {densest}"
    );
}

#[test]
fn pieces_that_only_touch_the_window_do_not_count() {
    // A = [0, 1], so a₀ = 1, and the window (−3, 3) meets five other unit intervals.
    let folder = Folder::with("line.toml", "g = 2\nh = [[[1, 0]], [[1, 1]]]");
    assert_eq!(
        folder.json("trace line.toml --word 1,2,1,2,1,2 --last")[0]["neighbours"],
        5
    );
    assert_eq!(
        folder.json("trace line.toml --word 1,2,1,2,1,2 --last --ratio 2")[0]["neighbours"],
        3
    );
}

#[test]
fn a_step_that_zooms_out_loses_no_neighbour() {
    // A = [0, 10] is ten times B = [0, 1], so the window (−30, 30) meets 59 other copies of B.
    let folder = Folder::with(
        "s.toml",
        "sets.A = { f = [[[10, 0]]], of = ['B'] }\nsets.B = { f = [[[0.05, 0]], [[0.05, 0.5]]], of = ['A', 'A'] }",
    );
    assert_eq!(
        folder.json("trace s.toml --word 1,2,1,1,1,1,1,1,1,1,1,1,1 --last")[0]["neighbours"],
        59
    );
}

#[test]
fn overlapping_systems_run_exactly_for_2000_steps_within_a_small_budget() {
    for name in ["D5", "E1"] {
        let last = Folder::new()
            .json(&format!(
                "trace {name} --steps 2000 --seed 1 --budget 1000 --last"
            ))
            .remove(0);
        assert_eq!(
            [
                &last["step"],
                &last["exact"],
                &last["trusted"],
                &last["overlap"]
            ],
            [&Value::from(2000), &true.into(), &true.into(), &true.into()]
        );
    }
}

#[test]
fn past_the_budget_a_run_goes_on_with_a_sample_and_keeps_its_word() {
    let folder = Folder::new();
    let whole = folder.json("trace levy --steps 100 --seed 1");
    let output = folder.ok("trace levy --steps 100 --seed 1 --budget 50 --json");
    let steps = output.objects();
    let first = steps
        .iter()
        .position(|step| step["sampled"] == true)
        .unwrap();
    assert!(
        first > 3
            && steps[..first] == whole[..first]
            && column(&steps, "piece") == column(&whole, "piece")
    );
    assert!(
        steps[first..]
            .iter()
            .all(|step| step["sampled"] == true && step["exact"] == false)
    );
    assert_eq!(output.err.matches("sample").count(), 1);
    assert!(output.err.contains(&format!("from step {} on", first + 1)));
    assert!(
        folder
            .ok("trace levy --steps 100 --seed 1 --budget 50 --last")
            .out
            .contains('~')
    );
}

#[test]
fn a_sample_estimates_the_count() {
    let folder = Folder::with("s.toml", "f = ['(0.7 + 0.31i)*z', '(0.45 - 0.6i)*z + 1']");
    let counts = |budget: u64| {
        column(
            &folder.json(&format!(
                "trace s.toml --steps 36 --seed 2 --budget {budget}"
            )),
            "neighbours",
        )
    };
    let (exact, estimated) = (counts(200_000), counts(4000));
    assert!(exact[35] > 20_000 && exact != estimated, "{exact:?}");
    assert!(
        exact
            .iter()
            .zip(&estimated)
            .all(|(&a, &b)| a.abs_diff(b) <= a / 3),
        "{exact:?} {estimated:?}"
    );
}

/// `--flags` keeps a table of exact rationals, and without it decimal data are kept in doubles.
#[test]
fn flags_in_doubles_give_the_words_and_counts_of_exact_ones() {
    let systems = [
        // Singular, and with exact overlaps.
        (
            "f = [[[0, 0, 0], [0, 0.5, 0]], [[0.42, -0.42, 0], [0.42, 0.42, 0.2]], [[0.42, 0.42, 0], [-0.42, 0.42, 0.2]], [[0.1, 0, 0], [0, 0.1, 0.2]]]",
            "--steps 20",
        ),
        // Self-affine, with many control points on the edge of the window.
        (
            "g = [[3, 0], [0, 2]]\nh = [[[1, 0, 0], [0, 1, 0]], [[1, 0, 2], [0, 1, 0]], [[1, 0, 1], [0, 1, 1]]]",
            "--steps 40",
        ),
        // A neighbour touches for 130 octaves, which doubles alone could not follow.
        ("f = ['0.4*z', '0.6*z + 0.4']", "--word @touching"),
        (
            "f = [[[0.9, 0.3, 0], [-0.6, 0.5, 0]], [[0.2, 0.1, 1], [0, -0.3, 0.5]]]",
            "--steps 40",
        ),
    ];
    for (system, way) in systems {
        let folder = Folder::with("s.toml", system);
        folder.write("touching", format!("2{}", ",1".repeat(100)));
        let mut exact = folder.json(&format!("trace s.toml {way} --seed 3 --flags 0"));
        exact
            .iter_mut()
            .for_each(|step| drop(step.as_object_mut().unwrap().remove("flags")));
        assert_eq!(
            folder.json(&format!("trace s.toml {way} --seed 3")),
            exact,
            "{system}"
        );
        assert!(
            exact.last().unwrap()["trusted"] == true
                && column(&exact, "neighbours").last() > Some(&1)
        );
    }
}

#[test]
fn rounded_data_say_from_which_step_they_cannot_be_trusted() {
    // Where two pieces of the gasket touch, one neighbour stays for ever, and its error doubles each step.
    let folder = Folder::with("s.toml", "f = [\"z/2\", \"z/2 + exp(1)\", \"z/2 + i\"]");
    let output = folder.ok(&format!("trace s.toml --word 1{} --json", ",2".repeat(60)));
    let first = output
        .objects()
        .iter()
        .position(|step| step["trusted"] == false)
        .unwrap()
        + 1;
    assert!(
        (35..48).contains(&first) && output.err.contains(&format!("from step {first} on")),
        "{}",
        output.err
    );
    assert!(output.objects().iter().all(|step| step["exact"] == false));
    assert!(
        folder
            .ok(&format!(
                "render s.toml --word 1{} --size 40 --out a.png",
                ",2".repeat(60)
            ))
            .err
            .contains("cannot be trusted")
    );
}

#[test]
fn words_that_lead_nowhere_are_refused() {
    let folder = Folder::new();
    folder.fails("trace levy --word 1,3", &["step 2", "subpiece 3", "only 2"]);
    folder.fails("trace levy --word 0", &["from 1"]);
    folder.fails("trace fern --word 2,1", &["step 2", "singular"]);
    folder.fails("trace levy --choose repeat --steps 3", &["--word"]);
}

#[test]
fn a_plot_runs_three_choosers_and_csv_has_them_all() {
    let folder = Folder::new();
    let csv = folder
        .ok("trace fencing --steps 20 --seed 1 --csv --plot p.png --size 600x300")
        .out;
    assert_eq!(
        (csv.lines().next(), csv.lines().count()),
        (Some("step,piece,neighbours,exact,choose"), 61)
    );
    assert!(csv.ends_with(",true,densest\n") && folder.image("p.png").dimensions() == (600, 300));
}

#[test]
fn a_closed_pipe_is_no_error() {
    let folder = Folder::new();
    let mut child = folder
        .command("trace levy --steps 1e12 --seed 1")
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    child
        .stdout
        .take()
        .unwrap()
        .read_exact(&mut [0; 100])
        .unwrap();
    let output = child.wait_with_output().unwrap();
    assert!(output.status.success() && output.stderr.is_empty());
}
