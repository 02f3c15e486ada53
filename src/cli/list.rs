//! `scenery list`.

use super::console::Console;
use super::given::Colours;
use super::options::Force;
use crate::base::error::Result;
use crate::base::output;
use crate::charts::sheet;
use crate::formats::entry::Entry;
use crate::formats::{gallery, png};
use crate::picture::image::Image;
use crate::picture::size::Size;
use crate::render::style::Style;
use crate::request::{LoadRequest, overview};
use rayon::prelude::*;
use serde_json::{Value, json};
use std::path::PathBuf;

/// The picture of one entry on a sheet. Past so many entries the smaller size keeps the sheet within the limit on pictures.
const CELL: Size = Size {
    width: 200,
    height: 170,
};
const MANY_ENTRIES: usize = 1000;
const SMALL_CELL: Size = Size {
    width: 100,
    height: 85,
};

/// List the gallery, or the entries of a file
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  scenery list
  scenery list --sheet gallery.png
  scenery list fractint.ifs --json")]
pub struct List {
    /// A file, or - for standard input [default: the gallery]
    file: Option<PathBuf>,
    /// Draw them all on a contact sheet
    #[arg(long, value_name = "FILE.png")]
    sheet: Option<PathBuf>,
    /// The columns of a table, such as a,b,e,c,d,f,p for x' = ax + by + e, y' = cx + dy + f; _ skips one
    #[arg(long, value_name = "NAMES")]
    columns: Option<String>,
    #[command(flatten)]
    force: Force,
    #[command(flatten)]
    colours: Colours,
}

/// What the list says of an entry that can be read.
struct Summary {
    maps: usize,
    title: String,
    description: String,
    credit: String,
}

impl List {
    pub fn run(&self, console: &mut Console) -> Result<()> {
        if let Some(path) = &self.sheet {
            output::ending_among(path, &["png"])?;
        }
        let load = LoadRequest {
            columns: self.columns.clone(),
            ..LoadRequest::default()
        };
        let entries = match &self.file {
            Some(file) => load.open(file)?.entries,
            None => gallery::entries(),
        };
        let mut summaries: Vec<_> = entries.par_iter().map(summary).collect();
        let listed = entries.iter().map(|entry| &*entry.name).zip(&summaries);
        if console.json {
            for (name, summary) in listed {
                console.object(&object(name, summary))?;
            }
        } else {
            let heading = ["name", "maps", ""].map(String::from).to_vec();
            let rows = listed.map(|(name, summary)| row(name, summary));
            console.table(&[heading].into_iter().chain(rows).collect::<Vec<_>>())?;
        }
        if let Some(path) = &self.sheet {
            png::save(
                &self.draw_sheet(&entries, &load, console)?,
                path,
                self.force.existing(),
            )?;
        }
        // Bad entries among good ones are part of the listing; a file with nothing else is bad input.
        if summaries.iter().any(Result::is_ok) {
            Ok(())
        } else {
            summaries.swap_remove(0).map(drop)
        }
    }

    /// An entry that cannot be drawn gets a warning and a blank cell.
    fn draw_sheet(
        &self,
        entries: &[Entry],
        load: &LoadRequest,
        console: &Console,
    ) -> Result<Image> {
        let size = if entries.len() > MANY_ENTRIES {
            SMALL_CELL
        } else {
            CELL
        };
        let look = &self.colours.0;
        let style = look.over(Style::default());
        sheet::sheet(entries.len(), size, &style, |k| {
            let drawn = load
                .system(&entries[k])
                .and_then(|system| overview(&system, look, size, &console.watch));
            let image = drawn.unwrap_or_else(|error| {
                console.warn(error);
                Image::filled(size, style.background.colour())
            });
            Ok((image, entries[k].name.clone()))
        })
    }
}

fn summary(entry: &Entry) -> Result<Summary> {
    let definition = entry.definition()?;
    Ok(Summary {
        maps: definition.digits.len(),
        title: definition.name,
        description: definition.description,
        credit: definition.credit,
    })
}

fn object(name: &str, summary: &Result<Summary>) -> Value {
    match summary {
        Ok(Summary {
            maps,
            title,
            description,
            credit,
        }) => {
            json!({ "name": name, "maps": maps, "title": title, "description": description, "credit": credit })
        }
        Err(error) => json!({ "name": name, "error": error.to_string() }),
    }
}

fn row(name: &str, summary: &Result<Summary>) -> Vec<String> {
    match summary {
        Ok(summary) => {
            let mut about = vec![&*summary.title, &*summary.description];
            about.retain(|text| !text.is_empty() && *text != name);
            vec![name.into(), summary.maps.to_string(), about.join(": ")]
        }
        Err(error) => vec![name.into(), "-".into(), format!("error: {error}")],
    }
}
