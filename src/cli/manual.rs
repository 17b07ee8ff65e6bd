//! `treewall completions` and `treewall manual`, which are both generated from the clap
//! definitions.

use anyhow::Result;
use clap::Command;
use clap_mangen::Man;

use super::Console;

// The arguments of `treewall completions`.
#[derive(clap::Args)]
pub struct Completions {
    shell: clap_complete::Shell,
}

impl Completions {
    pub fn run(self, mut program: Command, console: &Console) -> Result<()> {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut program, "treewall", &mut script);
        console.print(&String::from_utf8(script)?)
    }
}

/// Prints one page in roff, with a section for each subcommand.
pub fn print_man_page(mut program: Command, console: &Console) -> Result<()> {
    program.build();
    let mut roff = Vec::new();
    Man::new(program.clone()).render(&mut roff)?;
    let mut page = String::from_utf8(roff)?;
    for subcommand in program.get_subcommands() {
        if subcommand.get_name() != "help" {
            page += &subcommand_section(subcommand)?;
        }
    }
    console.print(&page)
}

/// The sections of the subcommand's own page, demoted to subsections under one heading.
fn subcommand_section(subcommand: &Command) -> Result<String> {
    let page = Man::new(subcommand.clone());
    let mut roff = Vec::new();
    page.render_synopsis_section(&mut roff)?;
    page.render_description_section(&mut roff)?;
    page.render_options_section(&mut roff)?;
    let subsections = String::from_utf8(roff)?.replace(".SH ", ".SS ");
    let name = subcommand.get_name().to_uppercase();
    Ok(format!(".SH \"TREEWALL {name}\"\n{subsections}"))
}
