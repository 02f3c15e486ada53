//! `scenery list`.

use super::console::Console;
use super::look::Colours;
use super::options::{self, Force, Order};
use crate::base::error::Result;
use crate::charts::sheet;
use crate::classic::overview::overview;
use crate::formats::{gallery, png};
use crate::picture::image::Image;
use crate::picture::size::Size;
use crate::render::style::Style;
use crate::system::System;
use rayon::prelude::*;
use serde_json::json;
use std::path::PathBuf;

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
    #[command(flatten)]
    order: Order,
    #[command(flatten)]
    force: Force,
    #[command(flatten)]
    colours: Colours,
}

impl List {
    pub fn run(&self, console: &mut Console) -> Result<()> {
        self.sheet
            .as_ref()
            .map(|path| options::ending(path, &["png"]))
            .transpose()?;
        let entries = self.file.as_ref().map_or_else(
            || Ok(gallery::entries()),
            |file| self.order.open(file).map(|catalogue| catalogue.entries),
        )?;
        let read: Vec<_> = entries
            .par_iter()
            .map(|entry| {
                entry
                    .definition()
                    .map(|d| (d.digits.len(), d.name, d.description, d.credit))
            })
            .collect();
        let mut rows = vec![["name", "maps", ""].map(String::from).to_vec()];
        for (entry, read) in entries.iter().zip(&read) {
            let (object, cells) = match read {
                Ok((maps, title, description, credit)) => {
                    let about: Vec<&str> = [title, description]
                        .into_iter()
                        .filter(|text| !text.is_empty() && **text != entry.name)
                        .map(String::as_str)
                        .collect();
                    (
                        json!({ "name": entry.name, "maps": maps, "title": title, "description": description, "credit": credit }),
                        [maps.to_string(), about.join(": ")],
                    )
                }
                Err(error) => (
                    json!({ "name": entry.name, "error": error.to_string() }),
                    ["-".into(), format!("error: {error}")],
                ),
            };
            if console.json {
                console.object(&object)?;
            }
            rows.push([entry.name.clone()].into_iter().chain(cells).collect());
        }
        if !console.json {
            console.table(&rows)?;
        }
        if let Some(path) = &self.sheet {
            // Smaller cells keep a long file within the limit on pictures.
            let size = if entries.len() > 1000 {
                Size::new(100, 85)?
            } else {
                Size::new(200, 170)?
            };
            let style = self.colours.over(Style::default());
            let cell = |k: usize| {
                let drawn = entries[k]
                    .definition()
                    .and_then(System::new)
                    .and_then(|system| overview(&system, &style, size));
                let blank = |error| {
                    console.warn(error);
                    Image::filled(size, style.background.colour())
                };
                Ok((drawn.unwrap_or_else(blank), entries[k].name.clone()))
            };
            png::save(
                &sheet::sheet(entries.len(), size, &style, cell)?,
                path,
                self.force.existing(),
            )?;
        }
        // Bad entries among good ones are part of the listing; a file with nothing else is bad input.
        if read.iter().any(Result::is_ok) {
            Ok(())
        } else {
            read[0].clone().map(drop)
        }
    }
}
