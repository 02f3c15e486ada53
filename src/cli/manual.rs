//! `scenery completions` and `scenery man`.

use super::console::Console;
use crate::base::error::{Result, error};
use clap::Command;

/// Print the script that completes Scenery's commands in a shell
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  scenery completions bash > ~/.local/share/bash-completion/completions/scenery
  scenery completions fish > ~/.config/fish/completions/scenery.fish")]
pub struct Completions {
    /// The shell
    shell: clap_complete::Shell,
}

impl Completions {
    pub fn run(&self, mut top: Command, console: &mut Console) -> Result<()> {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut top, "scenery", &mut script);
        console.bytes(&script)
    }
}

/// Print the man page, which covers every command
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  scenery man | man -l -
  scenery man > ~/.local/share/man/man1/scenery.1")]
pub struct Man {}

impl Man {
    pub fn run(&self, top: Command, console: &mut Console) -> Result<()> {
        let page = page(top).map_err(|e| error!("cannot make the man page: {e}"))?;
        console.bytes(page.as_bytes())
    }
}

/// One page with a section for each command, where the generator would make a page of each.
fn page(top: Command) -> std::io::Result<String> {
    let mut top = top.disable_help_subcommand(true);
    top.build();
    let mut page = Vec::new();
    clap_mangen::Man::new(top.clone()).render_title(&mut page)?;
    clap_mangen::Man::new(top.clone()).render_name_section(&mut page)?;
    let mut page = String::from_utf8_lossy(&page).into_owned();
    let mut commands = vec![&top];
    for command in top.get_subcommands() {
        commands.push(command);
        commands.extend(command.get_subcommands());
    }
    for command in commands {
        let man = clap_mangen::Man::new(command.clone());
        let mut part = Vec::new();
        man.render_synopsis_section(&mut part)?;
        man.render_description_section(&mut part)?;
        man.render_options_section(&mut part)?;
        let examples = command
            .get_after_help()
            .map(ToString::to_string)
            .unwrap_or_default()
            .replace('-', "\\-");
        // The sections of a command's own page become subsections.
        let part = String::from_utf8_lossy(&part).replace("\n.SH ", "\n.SS ");
        page += &format!(
            ".SH \"{}\"\n{part}.PP\n.nf\n{examples}\n.fi\n",
            command.get_bin_name().unwrap_or("scenery").to_uppercase()
        );
    }
    Ok(page)
}
