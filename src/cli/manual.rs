//! `treewall completions` and `treewall manual`

use anyhow::Result;
use clap::Command;

use super::Console;

#[derive(clap::Args)]
pub struct Completions {
    shell: clap_complete::Shell,
}

impl Completions {
    pub fn run(self, mut program: Command, console: &Console) -> Result<()> {
        let mut text = Vec::new();
        clap_complete::generate(self.shell, &mut program, "treewall", &mut text);
        console.print(&String::from_utf8(text)?)
    }
}

/// One page, with a section for each subcommand.
pub fn print(mut program: Command, console: &Console) -> Result<()> {
    let mut text = Vec::new();
    program.build();
    clap_mangen::Man::new(program.clone()).render(&mut text)?;
    for job in program
        .get_subcommands()
        .filter(|job| job.get_name() != "help")
    {
        let (page, mut own) = (clap_mangen::Man::new(job.clone()), Vec::new());
        page.render_synopsis_section(&mut own)?;
        page.render_description_section(&mut own)?;
        page.render_options_section(&mut own)?;
        let own = String::from_utf8(own)?.replace(".SH ", ".SS ");
        text.extend(format!(".SH \"TREEWALL {}\"\n{own}", job.get_name().to_uppercase()).bytes());
    }
    console.print(&String::from_utf8(text)?)
}
