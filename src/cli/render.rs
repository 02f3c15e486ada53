//! `scenery render`.

use super::console::Console;
use super::given::Given;
use crate::base::error::Result;
use crate::request::{LoadRequest, Seed, StillRequest};
use serde_json::json;
use std::path::PathBuf;

/// Draw one picture: the whole attractor, or the photo at a word
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  scenery render levy --out levy.png
  scenery render figure1 --steps 1000 --seed 1 --size 1920x1080 --out deep.png
  scenery render fern --at 0.1682505866,1.2864102602 --span 0.11 --out leaf.png
  scenery render heighway --method chaos --points 1e8 --stops 1:blue,5:cyan,150:white --out game.png
  scenery render gasket --figure marked --rounds 1 --out maps.svg
  scenery render menger --points 160000 --out sponge.ply")]
pub struct Render {
    /// A gallery name, a file, or - for standard input
    system: PathBuf,
    /// A .png; an .svg of seed figures; or points as .ply or as a POV-Ray .inc
    #[arg(long, short, value_name = "FILE")]
    out: PathBuf,
    #[command(flatten)]
    load: Given<LoadRequest>,
    #[command(flatten)]
    still: Given<StillRequest>,
}

impl Render {
    pub fn run(self, console: &mut Console) -> Result<()> {
        let system = self.load.0.load(&self.system, &console.watch)?;
        let mut request = self.still.0;
        request.route.seed.get_or_insert(Seed::Fresh);
        request.save(&system, &self.out, &console.watch)?;
        console.done(
            format!("wrote {}", self.out.display()),
            json!({ "name": system.name(), "out": self.out.to_string_lossy() }),
        )
    }
}
