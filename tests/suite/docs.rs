//! The manual's own files and commands work, and its links lead somewhere.
//!
//! A `toml` block whose first line is a comment with a file name is saved under that name; any
//! other is a system, and is checked. Each `scenery` line of an `sh` block is run.

use crate::support::{Folder, ROOT};
use rayon::prelude::*;
use std::path::{Path, PathBuf};

fn pages() -> Vec<PathBuf> {
    let docs = std::fs::read_dir(Path::new(ROOT).join("docs"))
        .unwrap()
        .map(|file| file.unwrap().path());
    docs.filter(|path| path.extension().is_some_and(|ending| ending == "md"))
        .chain([Path::new(ROOT).join("README.md")])
        .collect()
}

fn follow(page: &Path) -> usize {
    let (text, folder) = (std::fs::read_to_string(page).unwrap(), Folder::new());
    let mut done = 0;
    for (language, block) in text
        .split("```")
        .skip(1)
        .step_by(2)
        .filter_map(|block| block.split_once('\n'))
    {
        match (
            language,
            block
                .lines()
                .next()
                .and_then(|line| line.strip_prefix("# ")),
        ) {
            ("toml" | "text", Some(name)) if name.ends_with(".toml") || name.ends_with(".txt") => {
                folder.write(name, block)
            }
            ("ifs", _) => folder.write(
                block.lines().next().unwrap().trim_start_matches("; "),
                block,
            ),
            ("toml", _) => {
                folder.write("block.toml", block);
                assert!(folder.check("block.toml --quick --budget 2000")["osc"].is_string());
                done += 1;
            }
            ("sh", _) => {
                for line in block
                    .lines()
                    .filter_map(|line| line.strip_prefix("scenery"))
                {
                    let line = line
                        .split(" > ")
                        .next()
                        .unwrap()
                        .replace("recordings/", &format!("{ROOT}/recordings/"));
                    let output = folder.run(&line);
                    let is_explorer = output.err.contains("needs a terminal");
                    let lacks_ffmpeg =
                        !cfg!(tools) && output.err.contains("needs the program ffmpeg");
                    let is_verdict = line.starts_with(" check") && output.status != 2;
                    assert!(
                        output.status == 0 || is_explorer || lacks_ffmpeg || is_verdict,
                        "{page:?}: scenery{line}: {}",
                        output.err
                    );
                    done += 1;
                }
            }
            _ => {}
        }
    }
    done
}

#[test]
fn the_commands_and_files_of_the_docs_work() {
    assert!(pages().par_iter().map(|page| follow(page)).sum::<usize>() > 40);
}

#[test]
fn links_lead_somewhere_and_the_gallery_page_names_every_system() {
    for page in pages() {
        let text = std::fs::read_to_string(&page).unwrap();
        for link in text
            .split("](")
            .skip(1)
            .filter_map(|rest| rest.split([')', '#']).next())
            .filter(|link| !link.starts_with("http"))
        {
            assert!(
                page.with_file_name(link).exists() || link.is_empty(),
                "{page:?}: {link}"
            );
        }
    }
    let gallery = std::fs::read_to_string(Path::new(ROOT).join("docs/gallery.md")).unwrap();
    Folder::new().json("list").iter().for_each(|entry| {
        assert!(
            gallery.contains(&format!("`{}`", entry["name"].as_str().unwrap())),
            "{entry}"
        )
    });
}

#[test]
fn the_man_page_and_the_completions_know_every_command() {
    let folder = Folder::new();
    let (man, bash) = (folder.ok("man").out, folder.ok("completions bash").out);
    for command in [
        "explore", "record", "render", "trace", "check", "list", "convert", "search", "census",
        "cube", "chaos",
    ] {
        assert!(
            man.contains(&format!("SCENERY {}", command.to_uppercase())) && bash.contains(command),
            "{command}"
        );
    }
}
