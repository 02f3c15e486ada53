//! Video through ffmpeg. Frames go in through a pipe as they are drawn, a part of the film at a time, and the parts are joined.
//!
//! Files are named to it as `file:`, so that it takes no part of a user's path for an option, a protocol or a pattern.

use crate::base::error::{Error, Result, bail, error};
use crate::picture::size::Size;
use std::ffi::OsString;
use std::io::{Read, Write};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::thread::JoinHandle;

/// The frames of a part. An interrupted film loses at most so many, and each part costs a key frame.
pub const PART: u64 = 120;
/// The pictures are sRGB, which has the primaries of BT.709.
const COLOURS: &str =
    "-color_primaries bt709 -color_trc iec61966-2-1 -colorspace bt709 -color_range tv";

#[derive(Clone, Copy, PartialEq)]
pub enum Codec {
    Mp4,
    Webm,
}

fn file(path: &Path) -> OsString {
    let mut name = OsString::from("file:");
    name.push(path);
    name
}

impl Codec {
    pub fn container(self) -> &'static str {
        if self == Self::Mp4 { "mp4" } else { "webm" }
    }

    fn options(self) -> &'static str {
        match self {
            Self::Mp4 => "libx264 -preset veryfast -crf 15 -x264-params chroma-qp-offset=-2",
            Self::Webm => "libvpx-vp9 -deadline realtime -cpu-used 7 -row-mt 1 -crf 18 -b:v 0",
        }
    }

    /// Encodes one small frame, so that whatever is missing is told before any drawing.
    pub fn try_out(self) -> Result<()> {
        let encoder = self.options().split(' ').next().unwrap_or_default();
        let mut trial = self.start(
            Size {
                width: 16,
                height: 16,
            },
            1,
            ["-f".into(), "null".into(), "-".into()],
        )?;
        let fed = trial.feed(&[0; 16 * 16 * 3]);
        trial.finish().and(fed).map_err(|e| {
            e.advise(format!(
                "it needs the encoder {encoder}; or record to a .gif, an .apng or a folder"
            ))
        })
    }

    pub fn encode(self, size: Size, fps: u64, path: &Path) -> Result<Ffmpeg> {
        self.start(
            size,
            fps,
            ["-f".into(), self.container().into(), file(path)],
        )
    }

    fn start(self, size: Size, fps: u64, output: [OsString; 3]) -> Result<Ffmpeg> {
        // Both codecs need even sides, so the last row or column may be repeated.
        let (right, bottom) = (size.width % 2, size.height % 2);
        let even = format!(
            "pad=iw+{right}:ih+{bottom},fillborders=right={right}:bottom={bottom}:mode=smear,"
        );
        let even = if right + bottom > 0 {
            format!("format=gbrp,{even}")
        } else {
            String::new()
        };
        let arguments = format!(
            "-f rawvideo -pix_fmt rgb24 -s {size} -framerate {fps} -i - -vf {even}scale=out_color_matrix=bt709:out_range=tv \
             -pix_fmt yuv420p {COLOURS} -c:v {}",
            self.options()
        );
        Ffmpeg::start(arguments.split(' ').map(OsString::from).chain(output))
    }

    /// `list` names the parts, which lie beside it.
    pub fn join(self, list: &Path, path: &Path) -> Result<()> {
        let words = |text: &str| text.split(' ').map(OsString::from).collect::<Vec<_>>();
        let quick_start = if self == Self::Mp4 {
            " -movflags +faststart"
        } else {
            ""
        };
        let copy = words(&format!(
            "-c copy {COLOURS}{quick_start} -f {}",
            self.container()
        ));
        // The names in the list are read against its folder, which must not be taken for an address.
        let (folder, name) = (
            list.parent().unwrap_or(Path::new(".")),
            list.file_name().unwrap_or_default(),
        );
        let path = std::path::absolute(path).map_err(|e| Error::io(path, "write", e))?;
        Ffmpeg::start_in(
            folder,
            [
                words("-f concat -i"),
                vec![name.into()],
                copy,
                vec![file(&path)],
            ]
            .concat(),
        )?
        .finish()
    }
}

pub struct Ffmpeg {
    child: Child,
    messages: Option<JoinHandle<String>>,
}

impl Ffmpeg {
    fn start(arguments: impl IntoIterator<Item = OsString>) -> Result<Self> {
        Self::start_in(Path::new("."), arguments)
    }

    fn start_in(folder: &Path, arguments: impl IntoIterator<Item = OsString>) -> Result<Self> {
        let mut command = Command::new("ffmpeg");
        command
            .args(["-hide_banner", "-loglevel", "error", "-y"])
            .args(arguments)
            .current_dir(folder);
        let mut child =
            command.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::piped()).spawn().map_err(|e| {
                error!(
                    "video needs the program ffmpeg, which cannot be started ({}); install it (`apt install ffmpeg`, \
                 `brew install ffmpeg` or `winget install ffmpeg`), or record to a .gif or a folder",
                    e.kind()
                )
            })?;
        // Were its messages not drained, a full pipe would stop ffmpeg and so us.
        let messages = child.stderr.take().map(|mut messages| {
            std::thread::spawn(move || {
                let mut words = Vec::new();
                messages.read_to_end(&mut words).map_or_else(
                    |e| e.to_string(),
                    |_| String::from_utf8_lossy(&words).into(),
                )
            })
        });
        Ok(Self { child, messages })
    }

    pub fn feed(&mut self, pixels: &[u8]) -> Result<()> {
        let written = self
            .child
            .stdin
            .as_mut()
            .map_or(Ok(()), |input| input.write_all(pixels));
        written.or_else(|e| {
            self.finish()
                .and(Err(error!("ffmpeg stopped reading: {e}")))
        })
    }

    pub fn finish(&mut self) -> Result<()> {
        let status = self.child.wait().map_err(|e| error!("lost ffmpeg: {e}"))?;
        if let Some(messages) = self.messages.take().filter(|_| !status.success()) {
            let words = messages.join().unwrap_or_default();
            let lines: Vec<&str> = words.trim().lines().collect();
            bail!(
                "ffmpeg failed ({status}), saying: {}",
                lines[lines.len().saturating_sub(10)..].join(" | ")
            );
        }
        Ok(())
    }
}

impl Drop for Ffmpeg {
    fn drop(&mut self) {
        drop(self.child.kill().and_then(|()| self.child.wait()));
    }
}
