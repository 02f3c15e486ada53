//! `scenery record`.

use super::console::Console;
use super::given::Given;
use crate::base::error::{Result, bail};
use crate::base::text::counted;
use crate::request::{FilmRequest, Filmed, LoadRequest, Recorded, Seed};
use serde_json::json;
use std::path::{Path, PathBuf};

/// Film a magnification, as PNG frames, an animation or a video
#[derive(clap::Args)]
#[command(after_help = "\
Without a word or --steps it films 10 steps, and with --choose densest 10 beyond the densest place.
The same command resumes an unfinished film. Options override a recipe's, and --no-reverse and the like turn off its switches.

Examples:
  scenery record fern --duration 20 --out fern.mp4
  scenery record fern --at 0.0414592092,4.460251736 --span 1e-4 --duration 15 --out leaf.mp4
  scenery record figure1 --steps 12 --seed 1 --out film.gif --size 480x270
  scenery record levy --choose densest --steps 40 --size 1920x1080 --out levy.mp4
  scenery record figure1 --skip 1000 --steps 1010 --out deep
  scenery record jungle --word 2,3 --loop --out loop.gif
  scenery record twindragon --duration 10 --reverse --ease --turn 90 --palette '#206,#0cf,#fff' --out out.mp4
  scenery record gasket --morph fern --duration 5 --loop --size 480x270 --out morph.gif
  scenery record deep/film.toml --frames 0..100 --out again")]
pub struct Record {
    /// A gallery name, a file, - for standard input, or the recipe of a film
    system: PathBuf,
    /// A folder for PNG frames and their recipe, or a .gif, .apng, .mp4 or .webm file [default for a film.toml: its folder]
    #[arg(long, short, value_name = "PATH")]
    out: Option<PathBuf>,
    #[command(flatten)]
    load: Given<LoadRequest>,
    #[command(flatten)]
    film: Given<FilmRequest>,
}

impl Record {
    pub fn run(self, console: &mut Console) -> Result<()> {
        let filmed = Filmed::load(&self.system, &self.load.0, &console.watch)?;
        let out = match (self.out, &filmed) {
            (Some(out), _) => out,
            (None, Filmed::Recipe(_)) if self.system.ends_with("film.toml") => {
                self.system.with_file_name(".")
            }
            (None, Filmed::Recipe(_)) => self.system.file_stem().unwrap_or_default().into(),
            (None, Filmed::System(_)) => {
                bail!(
                    "say where the film goes, with --out FOLDER, --out FILE.gif or --out FILE.mp4"
                )
            }
        };
        let mut request = self.film.0;
        request.route.seed.get_or_insert(Seed::Fresh);
        let watch = console.catch_interrupts();
        let recording = request.prepare(&filmed, &out, &watch)?;
        console.expect_frames(recording.frames_asked_for());
        let recorded = recording.run(None, &watch)?;
        let Recorded {
            frames,
            drawn,
            seed,
            ..
        } = recorded;
        console.done(
            summary(&recorded, &out),
            json!({ "out": out.to_string_lossy(), "frames": frames, "drawn": drawn, "seed": seed }),
        )
    }
}

fn summary(recorded: &Recorded, out: &Path) -> String {
    let Recorded { frames, drawn, .. } = *recorded;
    let out = out.display();
    if drawn == frames {
        format!("wrote {} to {out}", counted(drawn as usize, "frame"))
    } else if recorded.assembled {
        format!("made {out} from its {frames} frames; {drawn} were new")
    } else if recorded.complete && drawn == 0 {
        format!("{out} was made from this recipe already, and is left as it is")
    } else if recorded.complete {
        format!("{out} has all its {frames} frames; {drawn} were new")
    } else {
        format!("wrote {drawn} of the {frames} frames of {out}")
    }
}
