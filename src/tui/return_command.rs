//! The command that returns to a place.

use super::explorer::{Explorer, keeping};
use crate::base::error::Result;
use crate::base::output::{self, Existing};
use crate::base::text::name_of;
use crate::render::style::Style;
use crate::steering::letters::WordRule;
use crate::zoom::{Zoom, word};

/// A longer word goes into a file, as a command line cannot hold every word.
const LETTERS: usize = 1000;

/// A system without a file, or a very long word, is first kept as a bookmark.
pub fn command(explorer: &Explorer) -> Result<String> {
    let (origin, preferences, named) = (&explorer.origin, &explorer.preferences, explorer.named());
    let letters = if named.is_some() { &[] } else { explorer.word() };
    let keep = || {
        keeping::bookmark(
            &format!("{} where it was left", explorer.system().name()),
            explorer.system(),
            letters,
            preferences.seed,
        )
    };
    let kept = (origin.name.is_none() || letters.len() > LETTERS).then(keep).transpose()?;
    let name = origin.name.clone().or(kept.clone()).unwrap_or_default().to_string_lossy().into_owned();
    let mut arguments =
        vec!["scenery".into(), "explore".into(), if name.starts_with('-') { format!("./{name}") } else { name }];

    let word = match kept.filter(|_| letters.len() > LETTERS).map(|bookmark| bookmark.with_extension("word")) {
        Some(file) => output::write(&file, word::text(letters).as_bytes(), Existing::Keep)
            .map(|()| format!("@{}", file.display()))?,
        None => word::text(letters),
    };
    let (style, plain, rule) = (&preferences.style, Style::default(), WordRule::default());
    let is_read_again = origin.name.is_some();
    let options = [
        ("--entry", origin.entry.clone().filter(|_| is_read_again)),
        ("--word", (!letters.is_empty()).then_some(word)),
        ("--at", named.map(|location| location.at.clone())),
        ("--span", named.map(|location| location.span.clone())),
        ("--seed", Some(preferences.seed.to_string())),
        ("--choose", (preferences.chooser != rule.chooser).then(|| name_of(&preferences.chooser))),
        // Else `densest` would go on by itself.
        ("--steps", (preferences.chooser != rule.chooser && named.is_none()).then(|| letters.len().to_string())),
        ("--weight", (preferences.weight != rule.weight).then(|| preferences.weight.to_string())),
        ("--budget", (preferences.budget != Zoom::DEFAULT_BUDGET).then(|| preferences.budget.to_string())),
        ("--style", (style.paper && named.is_none()).then(|| "paper".into())),
        ("--ratio", (style.ratio != plain.ratio).then(|| style.ratio.to_string())),
        ("--colour", (style.colouring != plain.colouring).then(|| name_of(&style.colouring))),
        ("--palette", (style.palette != plain.palette).then(|| name_of(&style.palette))),
        ("--background", (style.background != plain.background).then(|| name_of(&style.background))),
        ("--azimuth", (style.orbit.azimuth != plain.orbit.azimuth).then(|| style.orbit.azimuth.to_string())),
        ("--elevation", (style.orbit.elevation != plain.orbit.elevation).then(|| style.orbit.elevation.to_string())),
        ("--distance", style.orbit.distance.map(|distance| distance.to_string())),
    ];
    arguments.extend(options.into_iter().filter_map(|(flag, value)| Some([flag.into(), value?])).flatten());
    arguments.extend(
        [("--squares", style.squares && named.is_none()), ("--snap", origin.snap && is_read_again)]
            .into_iter()
            .filter(|(_, on)| *on)
            .map(|(flag, _)| flag.into()),
    );
    let quoted = |argument: &String| match shlex::try_quote(argument) {
        Ok(quoted) if !argument.chars().all(|c| c.is_ascii_digit() || ",.-".contains(c)) => quoted.into_owned(),
        _ => argument.clone(),
    };
    Ok(arguments.iter().map(quoted).collect::<Vec<_>>().join(" "))
}
