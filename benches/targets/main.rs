//! Measures the built program against its targets, each as a ratio within this run. `docs/speed.md` has the method.
//!
//!     cargo bench --bench targets [-- PART...]

mod alignments;
mod comparing;
mod drawing;
mod files;
mod glass;
mod lab;
mod plot;
mod race;
mod remote;
mod running;
mod sets;
mod taxonomies;
mod wall;
mod wander;

use anyhow::Result;

use self::lab::Lab;

type Part = fn(&Lab) -> Result<()>;

const PARTS: &[(&str, Part)] = &[
    ("frames", drawing::frames),
    ("glass", glass::layouts),
    ("glass", glass::under_load),
    ("8k", glass::larger_screen),
    ("cold", glass::cold_start),
    ("marks", drawing::marks),
    ("huge", drawing::huge),
    ("import", files::import),
    ("table", files::table),
    ("linear", files::linear),
    ("search", files::search),
    ("poster", files::poster),
    ("compare", comparing::large),
    ("phangorn", comparing::phangorn),
    ("taxa", taxonomies::pair),
    ("revisions", taxonomies::revisions),
    ("untangle", sets::untangle),
    ("consensus", sets::consensus),
    ("stack", sets::stack),
    ("cells", alignments::cells),
    ("gesture", remote::gesture),
    ("crowd", remote::crowd),
    ("endurance", remote::endurance),
    ("wander", wander::wander),
    ("barrier", wall::barrier),
    ("state", wall::state),
    ("tile", wall::tile),
    ("race", race::peers),
    ("race", race::growth),
];

fn main() -> Result<()> {
    let wanted: Vec<String> = std::env::args()
        .skip(1)
        .filter(|word| !word.starts_with('-'))
        .collect();
    if let [role, address] = &wanted[..]
        && role == wall::ECHO
    {
        return wall::echo(address);
    }
    println!("| Measure | Result | Target | |\n|---|---|---|---|");
    for (name, part) in PARTS
        .iter()
        .filter(|part| wanted.is_empty() || wanted.iter().any(|name| name == part.0))
    {
        if let Err(error) = part(&Lab::new()?) {
            println!("| {name} | not measured: {error:#} | | |");
        }
    }
    Ok(())
}
