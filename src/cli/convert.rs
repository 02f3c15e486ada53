//! `scenery convert`.

use super::console::Console;
use super::given::Given;
use super::options::Force;
use crate::base::error::{Result, bail};
use crate::base::output;
use crate::formats::convert::{self, ENDINGS};
use crate::formats::system_file::Form;
use crate::request::LoadRequest;
use crate::system::{System, shadow};
use serde_json::json;
use std::path::PathBuf;

/// Write a system in another format, or show its maps in another form
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  scenery convert levy                         Print its system file, to start your own from
  scenery convert levy --out levy.aifs
  scenery convert fractint.ifs --entry triangle --snap --out triangle.toml
  scenery convert jax --form spherical
  scenery convert menger --shadow z --out carpet.toml")]
pub struct Convert {
    /// A gallery name, a file, or - for standard input
    system: PathBuf,
    /// A .toml, .mat, .ifs, .aifs, .csv, .json or .flame file [default: TOML on standard output]
    #[arg(long, short, value_name = "FILE")]
    out: Option<PathBuf>,
    /// How the maps are written in TOML
    #[arg(long, value_name = "NAME", default_value = "rows", ignore_case = true)]
    form: Form,
    /// Write the plane system that is the shadow along this axis
    #[arg(long, value_name = "AXIS", value_parser = shadow::AXES)]
    shadow: Option<String>,
    #[command(flatten)]
    load: Given<LoadRequest>,
    #[command(flatten)]
    force: Force,
}

impl Convert {
    pub fn run(&self, console: &mut Console) -> Result<()> {
        let ending = match &self.out {
            Some(out) => output::ending_among(out, &ENDINGS)?,
            None => "toml".into(),
        };
        if self.form != Form::Rows && ending != "toml" {
            bail!("--form is for TOML; a .{ending} file has one form only");
        }
        let mut system = self.load.0.load(&self.system, &console.watch)?;
        if let Some(axis) = shadow::AXES
            .iter()
            .position(|&axis| Some(axis) == self.shadow.as_deref())
        {
            system = System::new(shadow::shadow(&system, axis).map_err(|e| system.blame(e))?)?;
        }
        let converted = convert::convert(&system, &ending, self.form)?;
        let warnings = &converted.warnings;
        for warning in warnings {
            console.warn(warning);
        }
        let name = system.name();
        match &self.out {
            Some(out) => {
                output::write(out, &converted.bytes, self.force.existing())?;
                let object =
                    json!({ "name": name, "out": out.to_string_lossy(), "warnings": warnings });
                console.done(format!("wrote {}", out.display()), object)
            }
            None if console.json => {
                let toml = String::from_utf8_lossy(&converted.bytes);
                console.object(&json!({ "name": name, "toml": toml, "warnings": warnings }))
            }
            None => console.bytes(&converted.bytes),
        }
    }
}
