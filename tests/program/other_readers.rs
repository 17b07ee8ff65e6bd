//! What is exported, read by DendroPy, Biopython and ape.
//!
//! Each of them prints a tree as three lines: its leaves, its total length, and the leaves below
//! the node that has the support 60.

use crate::sandbox::Sandbox;

/// Debian's own, which sees Debian's packages.
const PYTHON: &str = "/usr/bin/python3";

const DENDROPY: &str = "
import dendropy, sys
tree = dendropy.Tree.get(path=sys.argv[1], schema=sys.argv[2], preserve_underscores=True)
assert tree.is_rooted
print(*(leaf.taxon.label for leaf in tree.leaf_node_iter()), sep='|')
print(f'{tree.length():g}')
print(*(leaf.taxon.label for leaf in tree.find_node_with_label('60').leaf_iter()), sep='|')
";

const BIOPYTHON: &str = r#"
import sys
from Bio import Phylo
tree = Phylo.read(sys.argv[1], sys.argv[2])
names = lambda clade: (leaf.name.strip("'") for leaf in clade.get_terminals())
print(*names(tree), sep='|')
print(f'{tree.total_branch_length():g}')
supported = [clade for clade in tree.get_nonterminals() if clade.confidence == 60]
print(*names(supported[0]), sep='|')
"#;

const APE: &str = r#"
arguments <- commandArgs(TRUE)
tree <- if (arguments[2] == "nexus") ape::read.nexus(arguments[1]) else ape::read.tree(arguments[1])
stopifnot(ape::is.rooted(tree))
names <- function(clade) paste(gsub("'", "", clade$tip.label), collapse = "|")
supported <- ape::extract.clade(tree, ape::Ntip(tree) + which(tree$node.label == "60"))
writeLines(c(names(tree), format(sum(tree$edge.length)), names(supported)))
"#;

/// An unrooted tree with a name, attributes and supports, and with these names for two leaves.
fn sample([first, second]: [&str; 2]) -> String {
    format!(
        "#NEXUS\nbegin trees;\ntree best = [&U] (((a[&range={{1,2}}]:1,b_c:2e-1)95:1,c:1)60:2,\
         '{first}':1,'{second}':1);\nend;\n"
    )
}

/// Exports the sample rooted on `a`, and returns what the program has said.
fn export(sandbox: &Sandbox, names: [&str; 2], format: &str) -> String {
    sandbox.write("in.nex", sample(names));
    let line = format!("export in.nex --do 'reroot a' --format {format} -o out");
    let output = sandbox.command(&line).output().unwrap();
    assert!(output.status.success(), "{output:?}");
    String::from_utf8(output.stderr).unwrap()
}

#[track_caller]
fn assert_reads(sandbox: &Sandbox, script: &str, names: [&str; 2], format: &str) {
    let interpreter = if script == APE { "Rscript" } else { PYTHON };
    sandbox.write("script", script);
    let mut command = sandbox.tool(interpreter);
    let output = command.args(["script", "out", format]).output().unwrap();
    let pair = names.join("|");
    assert_eq!(
        String::from_utf8_lossy(&output.stdout),
        format!("a|b_c|c|{pair}\n7.2\n{pair}\n"),
        "{format}: {script}{}",
        String::from_utf8_lossy(&output.stderr)
    );
}

#[test]
fn other_programs_read_a_rerooted_tree_as_it_is_shown() {
    let sandbox = Sandbox::new();
    for (format, names, readers) in [
        (
            "newick",
            ["size=12", "x{1} y"],
            &[DENDROPY, BIOPYTHON, APE][..],
        ),
        ("nexus", ["A/Peru-1", "x{1}"], &[DENDROPY, BIOPYTHON, APE]),
        ("phyloxml", ["a=<b>", "(x), y;"], &[BIOPYTHON]),
    ] {
        assert!(!export(&sandbox, names, format).contains("misread"));
        for script in readers {
            assert_reads(&sandbox, script, names, format);
        }
    }
}

#[test]
fn what_only_dendropy_reads_is_warned_of() {
    let sandbox = Sandbox::new();
    for format in ["newick", "nexus"] {
        let said = export(&sandbox, ["it''s", "p=(q),r:s"], format);
        assert!(said.contains("Biopython or ape may misread"), "{said}");
        assert_reads(&sandbox, DENDROPY, ["it's", "p=(q),r:s"], format);
    }
}
