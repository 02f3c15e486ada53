//! Frames to H.264 video, through ffmpeg.

use crate::base::error::{Error, Result, bail, error};
use crate::base::watch::Watch;
use std::io::{Read, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

pub fn find_ffmpeg() -> Result<()> {
    if let Err(e) = Command::new("ffmpeg").arg("-version").stdin(Stdio::null()).output() {
        bail!(
            "MP4 needs the program ffmpeg, which cannot be started ({}); install it (`apt install ffmpeg`, `brew install ffmpeg` \
             or `winget install ffmpeg`), or record to a .gif or a folder",
            e.kind()
        );
    }
    Ok(())
}

/// Frames go in through a pipe, and the output is named as `file:`, so that ffmpeg takes no part of
/// a user's path for an option, a protocol or a pattern.
pub fn write(frames: impl Iterator<Item = PathBuf>, path: &Path, fps: u64, watch: &Watch) -> Result<()> {
    let mut output = std::ffi::OsString::from("file:");
    output.push(path);
    let mut ffmpeg = Command::new("ffmpeg")
        .args([
            "-hide_banner",
            "-loglevel",
            "error",
            "-y",
            "-f",
            "image2pipe",
            "-c:v",
            "png",
            "-framerate",
            &fps.to_string(),
            "-i",
            "-",
        ])
        // H.264 needs even sides.
        .args(["-vf", "pad=ceil(iw/2)*2:ceil(ih/2)*2,scale=out_color_matrix=bt709", "-colorspace", "bt709"])
        .args(["-c:v", "libx264", "-crf", "17", "-pix_fmt", "yuv420p", "-movflags", "+faststart", "-f", "mp4"])
        .arg(output)
        .stdin(Stdio::piped())
        .stdout(Stdio::null())
        .stderr(Stdio::piped())
        .spawn()
        .map_err(|e| error!("cannot start ffmpeg: {e}"))?;
    let (mut input, mut messages) =
        (ffmpeg.stdin.take().expect("it is piped"), ffmpeg.stderr.take().expect("it is piped"));
    // Were its messages not drained, a full pipe would stop ffmpeg and so us.
    let listener = std::thread::spawn(move || {
        let mut words = Vec::new();
        messages.read_to_end(&mut words).map_or_else(|e| e.to_string(), |_| String::from_utf8_lossy(&words).into())
    });
    let fed = frames.enumerate().try_for_each(|(number, frame)| {
        watch.tick("frames encoded", number)?;
        let bytes = std::fs::read(&frame).map_err(|e| Error::io(&frame, "read", e))?;
        input.write_all(&bytes).map_err(|e| error!("ffmpeg stopped reading: {e}"))
    });
    drop(input);
    let status = ffmpeg.wait().map_err(|e| error!("lost ffmpeg: {e}"))?;
    if !status.success() && !watch.stopped() {
        let words = listener.join().unwrap_or_default();
        let lines: Vec<&str> = words.trim().lines().collect();
        bail!("ffmpeg failed ({status}), saying: {}", lines[lines.len().saturating_sub(10)..].join(" | "));
    }
    fed.and_then(|()| watch.tick("frames encoded", 0))
}
