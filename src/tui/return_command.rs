//! The command that returns to a place.

use super::explorer::{Explorer, keeping};
use crate::base::choice::Choice;
use crate::base::error::Result;
use crate::base::output::{self, Existing};
use crate::render::look::{Kind, SETTINGS, Scope};
use crate::render::style::Style;
use crate::steering::letters::WordRule;
use crate::zoom::{Zoom, word};

/// A longer word goes into a file, as a command line cannot hold every word.
const LETTERS: usize = 1000;

/// A system without a file, or a very long word, is first kept as a bookmark.
pub fn command(explorer: &Explorer) -> Result<String> {
    let (origin, preferences, named) = (&explorer.origin, &explorer.preferences, explorer.named());
    let letters = if named.is_some() {
        &[]
    } else {
        explorer.word()
    };
    let keep = || {
        keeping::bookmark(
            &format!("{} where it was left", explorer.system().name()),
            explorer.system(),
            letters,
            preferences.seed,
        )
    };
    let kept = (origin.name.is_none() || letters.len() > LETTERS)
        .then(keep)
        .transpose()?;
    let name = origin
        .name
        .clone()
        .or(kept.clone())
        .unwrap_or_default()
        .to_string_lossy()
        .into_owned();
    let mut arguments = vec![
        "scenery".into(),
        "explore".into(),
        if name.starts_with('-') {
            format!("./{name}")
        } else {
            name
        },
    ];

    let word = match kept
        .filter(|_| letters.len() > LETTERS)
        .map(|bookmark| bookmark.with_extension("word"))
    {
        Some(file) => output::write(&file, word::text(letters).as_bytes(), Existing::Keep)
            .map(|()| format!("@{}", file.display()))?,
        None => word::text(letters),
    };
    let (style, plain, rule) = (&preferences.style, Style::default(), WordRule::default());
    let is_read_again = origin.name.is_some();
    let options = [
        ("--entry", origin.entry.clone().filter(|_| is_read_again)),
        (
            "--columns",
            origin
                .columns
                .as_ref()
                .filter(|_| is_read_again)
                .map(ToString::to_string),
        ),
        ("--word", (!letters.is_empty()).then_some(word)),
        ("--at", named.map(|location| location.at.clone())),
        ("--span", named.map(|location| location.span.clone())),
        ("--seed", Some(preferences.seed.to_string())),
        (
            "--choose",
            (preferences.chooser != rule.chooser).then(|| preferences.chooser.name().into()),
        ),
        // Else `densest` would go on by itself.
        (
            "--steps",
            (preferences.chooser != rule.chooser && named.is_none())
                .then(|| letters.len().to_string()),
        ),
        (
            "--weight",
            (preferences.weight != rule.weight).then(|| preferences.weight.to_string()),
        ),
        (
            "--budget",
            (preferences.budget != Zoom::DEFAULT_BUDGET).then(|| preferences.budget.to_string()),
        ),
        (
            "--style",
            (style.paper && named.is_none()).then(|| "paper".into()),
        ),
    ];
    arguments.extend(
        options
            .into_iter()
            .filter_map(|(flag, value)| Some([flag.into(), value?]))
            .flatten(),
    );
    let style = Style {
        squares: style.squares && named.is_none(),
        ..*style
    };
    for setting in SETTINGS
        .iter()
        .filter(|setting| setting.scope != Scope::Preset)
    {
        let Some(value) = setting
            .text(&style)
            .filter(|value| Some(value) != setting.text(&plain).as_ref())
        else {
            continue;
        };
        arguments.push(format!("--{}", setting.key));
        arguments.extend(
            (!matches!(setting.kind, Kind::Switch(_))).then(|| value.trim_end_matches(".0").into()),
        );
    }
    arguments.extend((origin.snap && is_read_again).then(|| "--snap".into()));
    let quoted = |argument: &String| match shlex::try_quote(argument) {
        Ok(quoted)
            if !argument
                .chars()
                .all(|c| c.is_ascii_digit() || ",.-".contains(c)) =>
        {
            quoted.into_owned()
        }
        _ => argument.clone(),
    };
    Ok(arguments.iter().map(quoted).collect::<Vec<_>>().join(" "))
}
