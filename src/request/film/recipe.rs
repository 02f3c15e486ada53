//! `film.toml`: a resolved request with its system, which is all that decides a film's frames.

use super::options::{FilmRequest, plain_style};
use super::target::MorphTarget;
use crate::base::error::Result;
use crate::base::watch::Watch;
use crate::film::frame_folder::RECIPE;
use crate::formats::decode;
use crate::formats::system_file::{self, Form};
use crate::formats::toml_tree::{self, Node};
use crate::picture::gradient::Gradient;
use crate::render::style::Style;
use crate::request::field::{Field, Request};
use crate::request::look::Look;
use crate::request::route::{Route, Seed, Window, Word};
use crate::request::value::Syntax;
use crate::steering::letters::Chooser;
use crate::system::System;
use crate::system::definition::Definition;
use crate::zoom::word;
use std::path::Path;

const FORMAT: u32 = 1;
/// These options say what is written, or stand for others, and so are no keys of a recipe. It holds the system that it
/// morphs into as a table, like its own.
const NOT_STORED: [&str; 5] = ["frames", "force", "style", "morph", "morph-entry"];
/// A recipe starts with these keys. The others follow in the order in which they are declared.
const FIRST_KEYS: [&str; 14] = [
    "word",
    "choose",
    "weight",
    "seed",
    "steps",
    "at",
    "span",
    "duration",
    "skip",
    "loop",
    "frames-per-step",
    "size",
    "fps",
    "budget",
];

/// A film as its recipe file stores it: every option, and the system itself. [`FilmRequest::replay`] makes its frames.
#[derive(Clone, Debug)]
pub struct Recipe {
    pub(super) options: FilmRequest,
    pub(super) system: Definition,
    /// Whether it was read from a file that is older than the key `direct`.
    pub(super) is_older: bool,
}

/// The fields of a request that a recipe has, in its order.
fn stored_fields(options: &mut FilmRequest) -> Vec<Field<'_>> {
    let mut fields = options.fields();
    fields.retain(|field| !NOT_STORED.contains(&&*field.key));
    fields.sort_by_key(|field| {
        FIRST_KEYS
            .iter()
            .position(|&key| key == field.key)
            .unwrap_or(FIRST_KEYS.len())
    });
    fields
}

impl Recipe {
    /// Reads a recipe file, such as the `film.toml` of a folder of frames.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let text = decode::text(&decode::read(path)?).map_err(|e| e.in_file(path.display()))?;
        Self::read(&text.text, &path.display().to_string())
    }

    /// The system that is filmed.
    pub fn system(&self) -> Result<System> {
        System::new(self.system.clone())
    }

    /// The recipe in a file that has been read, or `None` if it is another kind of file.
    pub(crate) fn in_bytes(bytes: &[u8], path: &Path) -> Result<Option<Self>> {
        let has_system = |text: &str| {
            toml_tree::read(text, "", |top| {
                Ok(top.get("system").is_some_and(Node::is_table))
            })
        };
        match decode::text(bytes) {
            Ok(file) if matches!(has_system(&file.text), Ok(true)) => {
                Self::read(&file.text, &path.display().to_string()).map(Some)
            }
            _ => Ok(None),
        }
    }

    fn read(text: &str, file: &str) -> Result<Self> {
        toml_tree::read(text, file, |top| {
            top.check_format(FORMAT)?;
            let mut options = FilmRequest::default();
            let fields = stored_fields(&mut options);
            let keys = fields.iter().map(|field| &*field.key);
            top.allow(
                &["format"]
                    .into_iter()
                    .chain(keys)
                    .chain(["system", "morph", "name"])
                    .collect::<Vec<_>>(),
            )?;
            let system = system_file::from_node(top.need("system")?)?;
            for mut field in fields {
                if let Some(node) = top.get(&field.key) {
                    let typed = typed(node, &field)?;
                    field
                        .slot
                        .set(&typed)
                        .map_err(|e| node.blame(e.about(format!("`{}`", field.key))))?;
                }
            }
            if let Some(node) = top.get("morph") {
                options.morph = Some(MorphTarget::System(System::new(system_file::from_node(
                    node,
                )?)?));
            }
            if let Some(node) = top.get("at").or(top.get("span")) {
                top.need("at").and(top.need("span"))?;
                let location = options.window.parse().map_err(|e| node.blame(e))?;
                options.window = location.as_ref().map(Window::of).unwrap_or_default();
            }
            Ok(Self {
                is_older: options.direct.is_none(),
                options: with_defaults_of_format_1(options),
                system,
            })
        })
    }

    /// Every option that has a value is written out, also a default, so that a later change of a default changes no film.
    pub(super) fn text(&self) -> String {
        let mut text = format!(
            "# A film by Scenery. To make its frames: scenery record THIS-FILE --out FOLDER\nformat = {FORMAT}\n"
        );
        for field in stored_fields(&mut self.options.clone()) {
            let Some(value) = field.slot.text().or(field.slot.default_text()) else {
                continue;
            };
            let is_bare = match field.slot.syntax() {
                Syntax::Boolean => field.placeholder.is_none(),
                // TOML's integers end below the largest seeds.
                Syntax::Whole => value.parse::<i64>().is_ok(),
                Syntax::Real => true,
                Syntax::Name(_) | Syntax::Formatted | Syntax::Free => false,
            };
            let value = if is_bare {
                value
            } else {
                toml_tree::quoted(&field.spelled(value))
            };
            text += &format!("{} = {value}\n", field.key);
        }
        let table = |definition, name| {
            format!(
                "\n{}",
                system_file::write(definition, Form::Rows, Some(name))
            )
        };
        text += &table(&self.system, "system");
        if let Some(MorphTarget::System(target)) = &self.options.morph {
            text += &table(target.definition(), "morph");
        }
        text
    }

    /// Writes the recipe and reads it again, so that the first run and a replay start from the same input.
    pub(super) fn as_read(&self) -> Result<Self> {
        let mut read = Self::read(&self.text(), RECIPE)?;
        // Errors name the user's file, but no place in it, since the places are now those of the recipe's text.
        read.system.source = self.system.source.clone();
        for digit in &mut read.system.digits {
            digit.offset = None;
        }
        Ok(read)
    }

    pub(super) fn seed(&self) -> u64 {
        Seed::fixed(self.options.route.seed)
    }

    pub(super) fn with_seed(&self, seed: u64) -> Self {
        let mut recipe = self.clone();
        recipe.options.route.seed = Some(Seed::Fixed(seed));
        recipe
    }

    pub(super) fn has_same_frames(&self, other: &Self) -> bool {
        self.without_idle_options().text() == other.without_idle_options().text()
    }

    /// The recipe without the options that change no frame of it.
    fn without_idle_options(&self) -> Self {
        let mut recipe = self.clone();
        let options = &mut recipe.options;
        // The budget changes how pieces are found, and not what is seen.
        options.route.budget = None;
        match options.duration {
            Some(_) => options.frames_per_step = None,
            None => options.frame_rate = None,
        }
        if options.looped() && options.morph.is_none() || options.window.is_given() {
            options.route = Route {
                word: options.route.word.take(),
                ..Route::default()
            };
        }
        recipe
    }

    /// The recipe with the letters of `densest` in place of that chooser, as resolving a request gives them.
    pub(super) fn with_densest_spelled(mut self) -> Result<Self> {
        if self.options.route.choose() == Chooser::Densest && !self.options.window.is_given() {
            self.options.route = self
                .options
                .resolve_route(&self.system()?, &Watch::default())?;
        }
        Ok(self)
    }
}

/// A key's value as it would be typed.
fn typed(node: Node, field: &Field) -> Result<String> {
    Ok(match field.slot.syntax() {
        // A recipe needs no other file, so its word is letters and nothing else, and its palette no file.
        _ if field.key == "word" => word::text(&system_file::word(node)?),
        _ if field.key == "palette" => Gradient::parse(node.string()?)
            .map_err(|e| node.blame(e.about("`palette`")))?
            .to_string(),
        _ if field.key == "seed" => toml_tree::seed(node)?.to_string(),
        Syntax::Boolean if field.placeholder.is_none() => node.boolean()?.to_string(),
        Syntax::Whole => node.whole::<i128>()?.to_string(),
        Syntax::Real => format!("{:?}", node.float()?),
        Syntax::Boolean | Syntax::Name(_) | Syntax::Formatted | Syntax::Free => {
            node.string()?.to_owned()
        }
    })
}

/// A recipe that leaves out one of these means what it meant before films had outlines, flights, approaches,
/// key pictures and scenic choice.
fn with_defaults_of_format_1(mut options: FilmRequest) -> FilmRequest {
    options.look = Look::of(&options.look.over(Style {
        outlines: false,
        ..plain_style()
    }));
    options.approach.get_or_insert(false);
    options.direct.get_or_insert(true);
    let route = &mut options.route;
    route.choose = Some(route.choose());
    route.seed.get_or_insert(Seed::Fixed(0));
    if let Word::Letters(letters) = route.word.get_or_insert(Word::Letters(Vec::new()))
        && (options.duration.is_none() || !letters.is_empty())
    {
        route.steps.get_or_insert(letters.len() as u64);
    }
    options
}
