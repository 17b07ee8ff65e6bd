//! The scenes that have reference pictures, and their made-up files. Nothing here is random, so
//! they never change.

use crate::sandbox::Sandbox;

/// A call of `treewall render`, without its size, theme and output.
pub struct Scene {
    pub name: &'static str,
    files: &'static str,
    commands: &'static [&'static str],
}

impl Scene {
    pub fn arguments(&self) -> String {
        let commands = self
            .commands
            .iter()
            .map(|command| format!(" --do '{command}'"));
        self.files.to_owned() + &commands.collect::<String>()
    }
}

const MARK: &str = "search Aster_minor --color #d55e00";

pub const SCENES: &[Scene] = &[
    Scene {
        name: "tree",
        files: "small.nwk --metadata traits.csv",
        commands: &[
            "color habitat",
            "strip habitat",
            "strip height",
            "set support on",
            "set spaces on",
            MARK,
        ],
    },
    Scene {
        name: "squeezed",
        files: "large.nwk",
        commands: &["mark Clade_7", "stretch Clade_7 0.3", "search 77$ --regex"],
    },
    Scene {
        name: "comparison",
        files: "small.nwk moved.nwk",
        commands: &[MARK],
    },
    Scene {
        name: "change",
        files: "small.nwk moved.nwk",
        commands: &["change 1"],
    },
    Scene {
        name: "tanglegram",
        files: "small.nwk moved.nwk",
        commands: &["layout tanglegram", MARK],
    },
    Scene {
        name: "icicle",
        files: "old.csv new.csv",
        commands: &["layout icicle", MARK],
    },
    Scene {
        name: "graph",
        files: "old.csv new.csv",
        commands: &["layout dag", "dag limit 24", MARK],
    },
    Scene {
        name: "stack",
        files: "set.nwk",
        commands: &["layout stack", MARK],
    },
    Scene {
        name: "barrel",
        files: "set.nwk",
        commands: &["layout barrel", MARK],
    },
    Scene {
        name: "alignment",
        files: "small.nwk small.fasta",
        commands: &["columns 20-40 --focus", "motif GATC", MARK],
    },
];

const GENERA: [&str; 6] = ["Aster", "Bellis", "Carex", "Daphne", "Erica", "Fagus"];
const EPITHETS: [&str; 4] = ["alba", "major", "minor", "rubra"];

fn species() -> Vec<String> {
    GENERA
        .iter()
        .flat_map(|genus| EPITHETS.map(|epithet| format!("{genus}_{epithet}")))
        .collect()
}

/// A number below `limit` that looks random.
fn scrambled(seed: usize, limit: usize) -> usize {
    ((seed as u64 + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 40) as usize % limit
}

/// Newick without its semicolon. Nodes are numbered as in a heap, and `label` names an inner one by
/// its number.
fn clade(leaves: &[String], number: usize, label: fn(usize) -> String) -> String {
    let length = (2 + scrambled(number, 9)) as f64 / 10.0;
    if let [leaf] = leaves {
        return format!("{leaf}:{length}");
    }
    let (left, right) =
        leaves.split_at(1 + (leaves.len() - 1) * (30 + scrambled(number, 40)) / 100);
    format!(
        "({},{}){}:{length}",
        clade(left, 2 * number, label),
        clade(right, 2 * number + 1, label),
        label(number)
    )
}

fn supported_tree(leaves: &[String]) -> String {
    clade(leaves, 1, |number| (60 + scrambled(number, 41)).to_string()) + ";\n"
}

fn with_one_moved(from: usize, to: usize) -> Vec<String> {
    let mut leaves = species();
    let leaf = leaves.remove(from);
    leaves.insert(to, leaf);
    leaves
}

/// The first `in_first_family` genera are in one family, and the rest in another.
fn classification(in_first_family: usize, left_out: &str) -> String {
    let mut table =
        "id,parent,rank,name\n1,,order,Plantales\n2,1,family,Asteraceae\n3,1,family,Fagaceae\n"
            .to_owned();
    for (at, genus) in GENERA.iter().enumerate() {
        table += &format!(
            "{},{},genus,{genus}\n",
            10 + at,
            if at < in_first_family { 2 } else { 3 }
        );
    }
    for (at, name) in species()
        .iter()
        .enumerate()
        .filter(|(_, name)| *name != left_out)
    {
        table += &format!("{},{},species,{name}\n", 100 + at, 10 + at / EPITHETS.len());
    }
    table
}

fn sequence(row: usize) -> String {
    let base = |column: usize| match scrambled((row * 200 + column).pow(2), 14) {
        0 => '-',
        change @ 1..=2 => ['A', 'C', 'G', 'T'][(column + change) % 4],
        _ => ['G', 'A', 'T', 'C'][if column % 23 < 4 {
            column % 23
        } else {
            scrambled(column * column, 4)
        }],
    };
    (0..160).map(base).collect()
}

pub fn write_files(sandbox: &Sandbox) {
    sandbox.write("small.nwk", supported_tree(&species()));
    sandbox.write("moved.nwk", supported_tree(&with_one_moved(2, 17)));
    let set: String = (0..5)
        .map(|tree| supported_tree(&with_one_moved(2, 2 + 3 * tree)))
        .collect();
    sandbox.write("set.nwk", set);
    let many: Vec<String> = (0..20_000).map(|leaf| format!("Strain_{leaf}")).collect();
    sandbox.write(
        "large.nwk",
        clade(&many, 1, |number| format!("Clade_{number}")) + ";",
    );
    sandbox.write("old.csv", classification(3, "Erica_alba"));
    sandbox.write("new.csv", classification(2, "Fagus_rubra"));

    let mut traits = "name,habitat,height\n".to_owned();
    let mut fasta = String::new();
    for (row, name) in species().iter().enumerate() {
        traits += &format!(
            "{name},{},{}\n",
            ["bog", "meadow", "wood"][row / 5 % 3],
            5 + scrambled(row, 90)
        );
        fasta += &format!(">{name}\n{}\n", sequence(row));
    }
    sandbox.write("traits.csv", traits);
    sandbox.write("small.fasta", fasta);
}
