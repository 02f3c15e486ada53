//! Where a film goes, and in what form.

use super::gif;
use super::plan::Film;
use super::video::Codec;
use crate::base::error::{Result, bail};
use crate::base::output;
use crate::base::text::is_among;
use std::path::{Path, PathBuf};

/// The usual endings of videos, animations and pictures that we cannot write. Whoever types one means a file, and
/// would be surprised by a folder. Any other ending, as in `zoom.v2`, may well be part of a folder's name.
const FOREIGN_ENDINGS: &str = "\
    3g2 3gp asf av1 avi divx dv f4v flv h264 h265 hevc ivf m2ts m2v m4v mj2 mjpeg mjpg mkv mov mp2 mpe mpeg mpeg4 \
    mpg mts mxf ogg ogm ogv qt rm rmvb ts vob wmv y4m yuv \
    ani avifs flc fli gifv mng swf \
    avif bmp dds dpx eps exr hdr heic heif ico j2k jfif jp2 jpe jpeg jpg jxl pam pbm pcx pdf pgm pnm ppm ps psd qoi \
    svg svgz tga tif tiff webp";

/// The forms of a film that is one file.
#[derive(Clone, Copy, PartialEq)]
pub enum Format {
    Gif,
    Apng,
    Video(Codec),
}

impl Format {
    /// Refuses a film that this format cannot hold.
    pub fn admit(self, film: &Film) -> Result<()> {
        if self != Format::Apng && film.style.background.colour().is_none() {
            bail!(
                "a GIF or video cannot have a transparent background; record to an .apng or a folder of PNG files"
            );
        }
        if self == Format::Gif && film.fps.per_second() > gif::MOST_FPS as f64 {
            bail!(
                "a GIF plays at most {} frames a second; lower --fps",
                gif::MOST_FPS
            );
        }
        Ok(())
    }
}

pub struct Destination {
    pub path: PathBuf,
    /// Without a format, the film is a folder of frames.
    pub format: Option<Format>,
}

impl Destination {
    /// The ending of the path tells the form.
    pub fn new(path: &Path) -> Result<Self> {
        let format = match &*output::ending(path) {
            "gif" => Some(Format::Gif),
            "mp4" => Some(Format::Video(Codec::Mp4)),
            "webm" => Some(Format::Video(Codec::Webm)),
            "apng" | "png" if !path.is_dir() => Some(Format::Apng),
            ending if is_among(ending, FOREIGN_ENDINGS) && !path.is_dir() => {
                bail!(
                    "a film cannot be a .{ending} file; name a folder, or a .gif, .apng, .mp4 or .webm file"
                )
            }
            _ => None,
        };
        Ok(Self {
            path: path.into(),
            format,
        })
    }

    /// The folder for the frames. A film that is one file has it only until it is finished.
    pub fn folder(&self) -> PathBuf {
        match self.format {
            Some(_) => self.path.with_added_extension("frames"),
            None => self.path.clone(),
        }
    }

    /// Where the recipe of a finished film lies, if that is one file.
    pub fn recipe_beside(&self) -> PathBuf {
        self.path.with_added_extension("toml")
    }
}
