//! Measures the built program against its targets, and prints a Markdown table.
//!
//!     cargo bench --bench targets [-- PART...]
//!
//! Most results are ratios of two times from this run, so that they depend little on the machine.
//! `docs/speed.md` has the method.

mod alignments;
mod comparing;
mod drawing;
mod files;
mod inputs;
mod lab;
mod moves;
mod peers;
mod plot;
mod process;
mod race;
mod random_commands;
mod remote;
mod results;
mod sets;
mod taxonomies;
mod wall;
mod window;
mod zenoh_baseline;

use anyhow::Result;

use self::lab::Lab;

/// Measures something in a fresh lab, and prints its rows of the table.
type Benchmark = fn(&Lab) -> Result<()>;

/// Each benchmark, with the part that selects it on the command line. A part may have several.
const PARTS: &[(&str, Benchmark)] = &[
    ("frames", drawing::frames),
    ("glass", window::layouts),
    ("glass", window::under_load),
    ("8k", window::larger_screen),
    ("cold", window::cold_start),
    ("marks", drawing::marks),
    ("huge", drawing::huge_tree),
    ("import", files::import_newick),
    ("table", files::import_table),
    ("linear", files::readers_scale_linearly),
    ("search", files::search),
    ("poster", files::poster),
    ("compare", comparing::large_trees),
    ("moves", moves::finding),
    ("moves", moves::ribbons),
    ("phangorn", comparing::against_phangorn),
    ("taxa", taxonomies::two_releases),
    ("revisions", taxonomies::seven_revisions),
    ("untangle", sets::untangle),
    ("consensus", sets::consensus),
    ("stack", sets::stack),
    ("cells", alignments::import_and_draw),
    ("gesture", remote::gesture_round_trip),
    ("crowd", remote::many_pages),
    ("endurance", remote::endurance),
    ("wander", random_commands::run_in_window),
    ("barrier", wall::barrier),
    ("state", wall::state_size),
    ("tile", wall::tile_cost),
    ("race", race::against_peers),
    ("race", race::frame_time_by_size),
];

fn main() -> Result<()> {
    // Cargo adds flags of its own, such as `--bench`.
    let arguments: Vec<String> = std::env::args()
        .skip(1)
        .filter(|argument| !argument.starts_with('-'))
        .collect();
    if let [role, address] = &arguments[..]
        && role == zenoh_baseline::ECHO_ROLE
    {
        return zenoh_baseline::run_echo(address);
    }

    results::print_header();
    for (part, benchmark) in PARTS {
        let is_selected = arguments.is_empty() || arguments.iter().any(|name| name == part);
        if !is_selected {
            continue;
        }
        // A missing data set or peer should not cost the other results.
        if let Err(error) = benchmark(&Lab::new()?) {
            results::print_failure(part, &error);
        }
    }
    Ok(())
}
