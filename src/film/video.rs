//! Video through ffmpeg. Frames go in through a pipe as they are drawn, a part of the film at a time, and the parts are joined.
//!
//! Files are named to it as `file:`, so that it takes no part of a user's path for an option, a protocol or a pattern.

use super::rate::Rate;
use super::yuv;
use crate::base::error::{Error, Result, bail, error};
use crate::picture::image::Image;
use crate::picture::size::Size;
use std::ffi::OsString;
use std::io::{Read, Write};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::thread::JoinHandle;

/// The pictures are sRGB, which has the primaries of BT.709.
const COLOURS: &str =
    "-color_primaries bt709 -color_trc iec61966-2-1 -colorspace bt709 -color_range tv";
/// Newer versions of ffmpeg take these tags from the frames, whatever the options say. This filter puts them there.
const TAGGING: &str =
    "setparams=color_primaries=bt709:color_trc=iec61966-2-1:colorspace=bt709:range=tv";
/// An error quotes so many of ffmpeg's last lines.
const QUOTED_LINES: usize = 10;

#[derive(Clone, Copy, PartialEq)]
pub enum Codec {
    Mp4,
    Webm,
}

/// The command that runs ffmpeg with these arguments, which are parted by spaces.
fn command(arguments: &str) -> Command {
    let mut command = Command::new("ffmpeg");
    command.args(["-hide_banner", "-loglevel", "error", "-y"]);
    command.args(arguments.split(' '));
    command
}

fn file(path: &Path) -> OsString {
    let mut name = OsString::from("file:");
    name.push(path);
    name
}

impl Codec {
    pub fn container(self) -> &'static str {
        match self {
            Self::Mp4 => "mp4",
            Self::Webm => "webm",
        }
    }

    fn encoder(self) -> &'static str {
        match self {
            Self::Mp4 => "libx264",
            Self::Webm => "libvpx-vp9",
        }
    }

    /// Both encoders are set to be fast, so as to keep up with the drawing, and to lose little of the fine detail.
    fn options(self) -> &'static str {
        match self {
            Self::Mp4 => "-preset veryfast -crf 15 -x264-params chroma-qp-offset=-2",
            Self::Webm => "-deadline realtime -cpu-used 7 -row-mt 1 -crf 18 -b:v 0",
        }
    }

    /// Encodes one small frame, so that whatever is missing is told before any drawing.
    pub fn try_out(self) -> Result<()> {
        let size = Size {
            width: 16,
            height: 16,
        };
        let mut trial = Ffmpeg::start(
            self.encoding(size, Rate::new(1.0))
                .args(["-f", "null", "-"]),
        )?;
        let fed = trial.feed(&Image::filled(size, Some([0.0; 3])));
        trial.finish().and(fed).map_err(|e| {
            e.advise(format!(
                "it needs the encoder {}; or record to a .gif, an .apng or a folder",
                self.encoder()
            ))
        })
    }

    /// Starts to encode the frames that will be fed into a file.
    pub fn encode(self, size: Size, fps: Rate, path: &Path) -> Result<Ffmpeg> {
        let mut command = self.encoding(size, fps);
        Ffmpeg::start(command.args(["-f", self.container()]).arg(file(path)))
    }

    /// The command that encodes frames from its standard input. It still lacks its output.
    fn encoding(self, size: Size, fps: Rate) -> Command {
        let size = yuv::size(size);
        command(&format!(
            "-f rawvideo -pix_fmt yuv420p -s {size} -framerate {fps} -i - -vf {TAGGING} {COLOURS} -c:v {} {}",
            self.encoder(),
            self.options()
        ))
    }

    /// Joins the parts in a folder into one video at `path`. The file `list` in that folder names them.
    pub fn join(self, folder: &Path, list: &str, path: &Path) -> Result<()> {
        let mut command = command(&format!("-f concat -i {list} -c copy {COLOURS}"));
        if self == Self::Mp4 {
            // With its index in front, a video plays before it has all been downloaded.
            command.args(["-movflags", "+faststart"]);
        }
        let path = std::path::absolute(path).map_err(|e| Error::io(path, "write", e))?;
        command.args(["-f", self.container()]).arg(file(&path));
        // The names in the list are read against its folder, which must not be taken for an address.
        Ffmpeg::start(command.current_dir(folder))?.finish()
    }
}

/// A running ffmpeg, which is ended when this is dropped.
pub struct Ffmpeg {
    child: Child,
    /// The thread that collects its standard error.
    messages: Option<JoinHandle<String>>,
}

impl Ffmpeg {
    fn start(command: &mut Command) -> Result<Self> {
        command
            .stdin(Stdio::piped())
            .stdout(Stdio::null())
            .stderr(Stdio::piped());
        let mut child = command.spawn().map_err(|e| {
            error!(
                "video needs the program ffmpeg, which cannot be started ({}); install it (`apt install ffmpeg`, \
                 `brew install ffmpeg` or `winget install ffmpeg`), or record to a .gif or a folder",
                e.kind()
            )
        })?;
        // Were its messages not drained, a full pipe would stop ffmpeg and so us.
        let messages = child.stderr.take().map(|mut pipe| {
            std::thread::spawn(move || {
                let mut bytes = Vec::new();
                match pipe.read_to_end(&mut bytes) {
                    Ok(_) => String::from_utf8_lossy(&bytes).into(),
                    Err(e) => e.to_string(),
                }
            })
        });
        Ok(Self { child, messages })
    }

    pub fn feed(&mut self, frame: &Image) -> Result<()> {
        let Some(input) = &mut self.child.stdin else {
            bail!("ffmpeg has already ended");
        };
        if let Err(e) = input.write_all(&yuv::planes(frame)) {
            // If it has failed, its own words say more than a broken pipe does.
            self.finish()?;
            bail!("ffmpeg stopped reading: {e}");
        }
        Ok(())
    }

    /// Closes the input, and waits for the end. A failure is told only once.
    pub fn finish(&mut self) -> Result<()> {
        let status = self.child.wait().map_err(|e| error!("lost ffmpeg: {e}"))?;
        if !status.success()
            && let Some(messages) = self.messages.take()
        {
            let text = messages.join().expect("reading a pipe does not panic");
            let lines: Vec<&str> = text.trim().lines().collect();
            bail!(
                "ffmpeg failed ({status}), saying: {}",
                lines[lines.len().saturating_sub(QUOTED_LINES)..].join(" | ")
            );
        }
        Ok(())
    }
}

impl Drop for Ffmpeg {
    fn drop(&mut self) {
        // There is nobody left to tell of a failure.
        _ = self.child.kill().and_then(|()| self.child.wait());
    }
}
