//! Which reader a file goes to. The content decides where it is unmistakable, then the ending, then a trial.

use super::entry::Entry;
use super::table::{self, Columns};
use super::{aifs, decode, flame, fractint, mat, octave, script, system_file};
use crate::base::error::{Error, Result, bail, error};
use crate::base::limits;
use crate::system::definition::{Definition, Source};

/// So many entries are read to tell whether braces are Fractint's.
const TRIED: usize = 8;

pub fn entries(
    bytes: &[u8],
    file: &str,
    ending: &str,
    columns: Option<&Columns>,
) -> Result<Vec<Entry>> {
    let unpacked;
    let mut bytes = bytes;
    if bytes.starts_with(&[0x1f, 0x8b]) {
        unpacked = decode::at_most(
            flate2::read::MultiGzDecoder::new(bytes),
            limits::UNPACKED_BYTES,
            "the unpacked file",
        )?;
        bytes = &unpacked;
    }
    if mat::recognises(bytes) {
        return single(mat::read(bytes), file);
    }
    let decode::Text { text, note } =
        decode::text(bytes).map_err(|e| if ending == "mat" { not_mat() } else { e })?;
    let noted = |entry: Entry| match note.clone().filter(|_| !entry.name.is_ascii()) {
        Some(note) => Entry::new(&entry.name.clone(), move || {
            entry.definition().map(|d| Definition {
                notes: [&d.notes[..], std::slice::from_ref(&note)].concat(),
                ..d
            })
        }),
        None => entry,
    };
    Ok(of_text(&unfenced(text), file, ending, columns)?
        .into_iter()
        .map(noted)
        .collect())
}

fn single(definition: Result<Definition>, file: &str) -> Result<Vec<Entry>> {
    let mut definition = definition?;
    definition.source.file = Some(file.into());
    Ok(vec![Entry::new(&definition.name.clone(), move || {
        Ok(definition.clone())
    })])
}

fn not_mat() -> Error {
    error!("this is neither a MAT 5 file nor Octave's text; save `g` and `H` with `save -v7`")
}

/// A text that was copied with its Markdown fence, without that but with its lines in place.
fn unfenced(text: String) -> String {
    let is_fence = |line: &str| {
        ["```", "~~~"]
            .iter()
            .any(|fence| line.trim_start().starts_with(fence))
    };
    if !is_fence(&text) {
        return text;
    }
    text.lines()
        .flat_map(|line| [if is_fence(line) { "" } else { line }, "\n"])
        .collect()
}

fn of_text(text: &str, file: &str, ending: &str, columns: Option<&Columns>) -> Result<Vec<Entry>> {
    if text.lines().all(|line| {
        line.trim().is_empty()
            || line.trim_start().starts_with(['#', ';']) && line.matches(';').count() < 6
    }) {
        bail!("the file is empty, or has only comments");
    }
    let source = Source::new(file, text);
    let code = || {
        text.lines()
            .map(|line| line.split([';', '#']).next().unwrap_or_default().trim())
            .filter(|line| !line.is_empty())
    };
    let has_braces = code().any(|line| line.contains(['{', '}']));
    match ending {
        "toml" => single(system_file::read(text, file), file),
        "ifs" if has_braces => Ok(fractint::entries(&source)),
        "aifs" => aifs::entries(&source),
        _ if octave::recognises(text) => single(octave::read(text), file),
        "mat" => Err(not_mat()),
        _ if flame::recognises(text) || ["flame", "flam3"].contains(&ending) => {
            flame::entries(&source)
        }
        _ if table::is_json(text) || ending == "json" => table::of_json(&source, columns),
        _ if code().any(|line| line.starts_with('@') && !line.contains('{')) => {
            aifs::entries(&source)
        }
        _ if ending == "m" || script::recognises(text) => single(script::read(&source), file),
        _ if code().any(system_file::has_key)
            && (!has_braces
                || code()
                    .next()
                    .is_some_and(|line| line.contains('=') || line.starts_with('['))) =>
        {
            single(system_file::read(text, file), file)
        }
        _ => numbers(&source, ending == "ifs", has_braces, columns),
    }
}

/// Fractint's entries, or tables. Its oldest files are bare numbers, whose lines may break anywhere.
fn numbers(
    source: &Source,
    is_ifs: bool,
    has_braces: bool,
    columns: Option<&Columns>,
) -> Result<Vec<Entry>> {
    let opens = |entries: &[Entry]| {
        entries
            .iter()
            .take(TRIED)
            .any(|entry| entry.definition().is_ok())
    };
    let old = fractint::entries(source);
    let is_program = source
        .text()
        .split('{')
        .next()
        .is_some_and(|before| before.trim_end().ends_with('='));
    if (has_braces && !is_program || is_ifs && columns.is_none()) && opens(&old) {
        return Ok(old);
    }
    let tables = table::entries(source, columns);
    if tables.as_deref().is_ok_and(opens) {
        return tables;
    }
    let lengths: Vec<usize> = source
        .text()
        .lines()
        .map(|line| fractint::tokens(line).count())
        .filter(|&n| n > 0)
        .collect();
    let is_one_a_line = lengths
        .iter()
        .filter(|length| table::WIDTHS.contains(length))
        .count()
        * 2
        > lengths.len();
    let is_named = source
        .text()
        .lines()
        .any(|line| line.trim_end().ends_with('{') && !line.contains('='));
    match tables {
        _ if is_ifs
            || has_braces && is_named
            || !is_one_a_line && columns.is_none() && opens(&old) =>
        {
            Ok(old)
        }
        Ok(tables) if tables.is_empty() && source.text().contains('=') => {
            let file = source.file.as_deref().unwrap_or_default();
            single(system_file::read(source.text(), file), file)
        }
        Ok(tables) if tables.is_empty() => {
            bail!("there is no table of maps here, with 6 numbers each in the plane or 12 in space")
        }
        tables => tables,
    }
}
