//! The command that returns to a place.

use super::explorer::{Explorer, keeping};
use crate::base::error::Result;
use crate::base::output::{self, Existing};
use crate::render::style::Style;
use crate::request::field::Request;
use crate::request::{Look, Preset, Seed, StartRequest, Word};
use crate::zoom::word;

/// A longer word goes into a file, as a command line cannot hold every word.
const LETTERS: usize = 1000;

/// The command that opens the explorer as it is now. A system without a file, or a very long word, is first kept as a bookmark.
pub fn command(explorer: &Explorer) -> Result<String> {
    let letters = if explorer.named().is_some() {
        &[]
    } else {
        explorer.word()
    };
    let mut request = request(explorer);
    let file = match &explorer.origin.name {
        Some(name) if letters.len() <= LETTERS => name.clone(),
        name => {
            let system = explorer.system();
            let title = format!("{} where it was left", system.name());
            let bookmark = keeping::bookmark(&title, system, letters, explorer.preferences.seed)?;
            if letters.len() > LETTERS {
                let file = bookmark.with_extension("word");
                output::write(&file, word::text(letters).as_bytes(), Existing::Keep)?;
                request.route.word = Some(Word::File(file));
            }
            name.clone().unwrap_or(bookmark)
        }
    };
    let file = file.to_string_lossy();
    // A leading dash would be read as an option.
    let file = if file.starts_with('-') {
        format!("./{file}")
    } else {
        file.into()
    };
    let mut command = vec!["scenery".into(), "explore".into(), file];
    if explorer.origin.name.is_some() {
        command.extend(explorer.origin.load.arguments(&Default::default()));
    }
    let usual = StartRequest {
        look: Look::of(&Style::default()),
        ..StartRequest::default()
    };
    command.extend(request.arguments(&usual));
    Ok(command
        .iter()
        .map(|argument| quoted(argument))
        .collect::<Vec<_>>()
        .join(" "))
}

/// The place, with the chooser that goes on from it.
fn request(explorer: &Explorer) -> StartRequest {
    let preferences = &explorer.preferences;
    let mut request = explorer.place_request();
    let route = &mut request.route;
    if route.word.is_some() && preferences.chooser != route.choose() {
        // Without a number of steps, `densest` would go on by itself.
        route.steps = Some(explorer.word().len() as u64);
    }
    route.word.take_if(|_| explorer.word().is_empty());
    route.choose = Some(preferences.chooser);
    route.weight = Some(preferences.weight);
    route.seed = Some(Seed::Fixed(preferences.seed));
    // The command has the paper's colours only as part of its style, which a window cannot have.
    if request.look.paper.take() == Some(true) && !request.window.is_given() {
        request.look.style = Some(Preset::Paper);
    }
    request
}

/// An argument as a shell reads it. Words and numbers need no quotes.
fn quoted(argument: &str) -> String {
    let is_plain = argument
        .chars()
        .all(|c| c.is_ascii_digit() || ",.-".contains(c));
    match shlex::try_quote(argument) {
        Ok(quoted) if !is_plain => quoted.into_owned(),
        _ => argument.to_owned(),
    }
}
