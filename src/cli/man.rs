//! Man pages, from the same definitions as `--help`.

use std::path::Path;

use clap::Command;
use clap_mangen::Man;
use clap_mangen::roff::{Roff, bold, roman};

use super::signals::clean_up_on_signals;
use crate::diagnostics::{Error, Result};
use crate::files::{Inputs, OutputDirectory, parent_directory};

/// Writes a page for `root`, and for each command under it.
pub(super) fn write_pages(root: Command, path: &Path) -> Result<()> {
    let mut root = root.disable_help_subcommand(true);
    root.build();
    clean_up_on_signals();
    std::fs::create_dir_all(parent_directory(path)).map_err(Error::io("create", path))?;
    let mut directory = OutputDirectory::create(path, true, &Inputs::default())?;
    write_with_subcommands(&root, &mut directory)?;
    directory.finish()
}

fn write_with_subcommands(command: &Command, directory: &mut OutputDirectory) -> Result<()> {
    // Left in, the text after the options would be one section named EXTRA, with its examples reflowed.
    let page = Man::new(command.clone().after_help(None)).source(concat!("rdbkit ", env!("CARGO_PKG_VERSION")));
    let name = page.get_filename();
    let mut text = Vec::new();
    let rendered = page.render(&mut text).and_then(|()| closing_sections(command).to_writer(&mut text));
    rendered.map_err(Error::io("write", Path::new(&name)))?;
    directory.add_bytes(name.as_ref(), &text)?;
    command.get_subcommands().try_for_each(|subcommand| write_with_subcommands(subcommand, directory))
}

/// Returns a section for each paragraph after the options: a heading with a colon, then indented lines.
fn closing_sections(command: &Command) -> Roff {
    let mut roff = Roff::new();
    let text = command.get_after_help().map(ToString::to_string).unwrap_or_default();
    for (heading, body) in text.split("\n\n").filter_map(|paragraph| paragraph.split_once(":\n")) {
        roff.control("SH", [heading.to_uppercase().as_str()]).control("nf", []);
        for line in body.lines() {
            roff.text([roman(line.strip_prefix("  ").unwrap_or(line))]);
        }
        roff.control("fi", []);
    }
    if command.get_name() != "rdbkit" {
        roff.control("SH", ["SEE ALSO"]).text([bold("rdbkit"), roman("(1)")]);
    }
    roff
}
