//! Awkward inputs, taxonomies and sets of trees, read and written by the built program.

use std::collections::BTreeMap;

use serde::Deserialize;

use crate::sandbox::Sandbox;

/// A case of `small-inputs.json`: a file, and what must come of reading it.
#[derive(Deserialize)]
struct SmallInput {
    file: String,
    text: String,
    /// `None` stands for UTF-8.
    encoding: Option<Encoding>,
    /// Why the file must be refused, if it must.
    refused: Option<String>,
    /// These are run before the tree is looked at.
    #[serde(default, rename = "do")]
    commands: Vec<String>,
    /// The names of the leaves, in order.
    leaves: Option<Vec<String>>,
    /// The lengths of the leaves' edges, in order.
    #[serde(default)]
    lengths: Vec<Option<f64>>,
    /// For some leaves, with spaces between them, the label of their last common ancestor.
    #[serde(default)]
    labels: BTreeMap<String, String>,
}

#[derive(Deserialize)]
enum Encoding {
    #[serde(rename = "utf-16")]
    Utf16,
    #[serde(rename = "cp1252")]
    Windows1252,
}

impl SmallInput {
    fn encoded_text(&self) -> Vec<u8> {
        match self.encoding {
            None => self.text.clone().into_bytes(),
            Some(Encoding::Utf16) => {
                let with_byte_order_mark = format!("\u{feff}{}", self.text);
                let units = with_byte_order_mark.encode_utf16();
                units.flat_map(u16::to_le_bytes).collect()
            }
            // The cases use only letters whose code is the same there as in Unicode.
            Some(Encoding::Windows1252) => self.text.chars().map(|letter| letter as u8).collect(),
        }
    }

    /// Has the program read the file and run the commands, and returns the tree as a table.
    fn export_table(&self, sandbox: &Sandbox) -> String {
        let mut line = format!("export {}", self.file);
        for command in &self.commands {
            line += &format!(" --do {}", shell_words::quote(command));
        }
        line += " --format tsv -o -";
        sandbox.run(&line).replace("&#39;", "'")
    }

    fn assert_matches(&self, table: &NodeTable) {
        let file = &self.file;
        if let Some(expected) = &self.leaves {
            let names: Vec<&str> = table.leaves().map(|leaf| leaf.name).collect();
            assert_eq!(&names, expected, "{file}");
        }
        for (leaf, &expected) in table.leaves().zip(&self.lengths) {
            assert_eq!(leaf.length.parse().ok(), expected, "{file}");
        }
        for (leaf_names, expected) in &self.labels {
            let ancestor = table.common_ancestor(leaf_names.split(' '));
            assert_eq!(&ancestor.label(), expected, "{file}");
        }
    }
}

/// A row of the table that `export --format tsv` writes.
#[derive(PartialEq)]
struct NodeRow<'a> {
    node: &'a str,
    parent: &'a str,
    name: &'a str,
    length: &'a str,
    support: &'a str,
}

impl<'a> NodeRow<'a> {
    fn parse(line: &'a str) -> NodeRow<'a> {
        let cells: Vec<&str> = line.split('\t').collect();
        let [_tree, node, parent, name, length, support, ..] = cells[..] else {
            panic!("too few cells in {line:?}");
        };
        NodeRow {
            node,
            parent,
            name,
            length,
            support,
        }
    }

    /// The support, and the name after a colon if there is one.
    fn label(&self) -> String {
        let support = self.support.trim_start_matches('\'');
        let label = format!("{support}:{}", self.name);
        label.trim_end_matches(':').to_owned()
    }
}

struct NodeTable<'a> {
    rows: Vec<NodeRow<'a>>,
}

impl<'a> NodeTable<'a> {
    fn parse(text: &'a str) -> NodeTable<'a> {
        let after_header = text.lines().skip(1);
        NodeTable {
            rows: after_header.map(NodeRow::parse).collect(),
        }
    }

    fn leaves(&self) -> impl Iterator<Item = &NodeRow<'a>> {
        let is_leaf = |row: &&NodeRow| self.rows.iter().all(|other| other.parent != row.node);
        self.rows.iter().filter(is_leaf)
    }

    fn path_to_root(&self, leaf_name: &str) -> Vec<&NodeRow<'a>> {
        let leaf = self.leaves().find(|leaf| leaf.name == leaf_name);
        let path = std::iter::successors(leaf, |child| {
            self.rows.iter().find(|row| row.node == child.parent)
        });
        path.collect()
    }

    fn common_ancestor<'n>(&self, leaf_names: impl Iterator<Item = &'n str>) -> &NodeRow<'a> {
        let paths: Vec<_> = leaf_names.map(|name| self.path_to_root(name)).collect();
        paths[0]
            .iter()
            .find(|ancestor| paths.iter().all(|path| path.contains(ancestor)))
            .unwrap()
    }
}

/// Each is a fault that users reported in another tree program.
#[test]
fn the_small_inputs_read_as_listed() {
    let sandbox = Sandbox::new();
    let cases: Vec<SmallInput> =
        serde_json::from_str(include_str!("../samples/small-inputs.json")).unwrap();
    for case in cases {
        let file = &case.file;
        sandbox.write(file, case.encoded_text());
        if case.refused.is_some() {
            sandbox.assert_fails(&format!("import {file} -o refused.twt"), 1, file);
            assert!(!sandbox.path("refused.twt").exists());
        } else {
            let table = case.export_table(&sandbox);
            case.assert_matches(&NodeTable::parse(&table));
        }
    }
}

#[test]
fn a_taxonomy_keeps_its_columns_in_a_view_and_is_not_written_over() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "t.csv",
        "Nr;Oben;name;rank\n1;;Poa;genus\n2;1;Poa b;species\n3;1;Poa ä;species\n",
    );
    // The list of names is in another encoding than the table, and its lines end in carriage
    // returns.
    sandbox.write("names.txt", b"poa \xe4\rPoa z\r");
    let commands =
        "--do 'search --file names.txt' --do 'color rank' --do 'sort name' --do 'save v.twv'";
    let line = format!("export t.csv --columns id=Nr,parent=Oben {commands} -o t.nex.gz");
    let output = sandbox.command(&line).output().unwrap();
    let stderr = String::from_utf8_lossy(&output.stderr);
    assert!(stderr.contains("1 name was not found: Poa z"), "{output:?}");

    let from_view = sandbox.run("export v.twv -o -");
    assert!(from_view.contains("'Poa ä'[&taxon_id=3,rank=species]"));
    assert_eq!(from_view, sandbox.run("export t.nex.gz -o -"));
    sandbox.assert_fails("export v.twv -o t.csv", 1, "it is open");
}

#[test]
fn changes_between_taxonomies_are_listed() {
    let sandbox = Sandbox::new();
    let shared_rows = "id,parent,rank,name\n1,,family,F\n2,1,genus,A\n3,1,genus,B\n";
    sandbox.write("a.csv", format!("{shared_rows}4,2,species,x\n"));
    sandbox.write("b.csv", format!("{shared_rows}4,3,species,=y\n"));

    let matched_by_id = sandbox.run("compare a.csv b.csv --match id --changes -");
    assert_eq!(
        matched_by_id.lines().nth(1),
        Some("1\t2\tmoved,renamed\t4\tx\tspecies\tA\t4\t'=y\tspecies\tB")
    );
    let matched_by_name = sandbox.run_json("compare a.csv b.csv");
    assert_eq!(matched_by_name["pairs"][0]["changes"]["added"], 1);
}

#[test]
fn a_consensus_is_written() {
    let sandbox = Sandbox::new();
    sandbox.write("set.nwk", "((a,c),b);((a,b),c);((b,a),c);((a,b),c);");
    let consensus = |options| sandbox.run(&format!("consensus set.nwk {options} -o -"));
    assert_eq!(consensus(""), "((a,b)0.75,c);\n");
    assert_eq!(consensus("--threshold 1"), "(a,c,b);\n");
    assert_eq!(consensus("--threshold 1 --burnin 25%"), "((a,b)1,c);\n");
    sandbox.assert_fails("consensus set.nwk --threshold 0.2 -o -", 2, "from 0.5 to 1");
}

#[test]
fn completions_and_the_manual_name_the_subcommands() {
    let sandbox = Sandbox::new();
    assert!(sandbox.run("completions bash").contains("consensus"));
    assert!(sandbox.run("manual").contains("TREEWALL RENDER"));
}

#[test]
fn moves_are_counted_and_listed_and_told_from_changes_of_taxa() {
    let sandbox = Sandbox::new();
    let tree = |in_a: &str, in_b: &str| {
        format!("((((((a{in_a}),b),c),d)o__A,((((e{in_b}),f),g),h)o__B),i);")
    };
    sandbox.write("a.nwk", tree(",(x,y)=X", ""));
    sandbox.write("b.nwk", tree("", ",(x,y)=X"));
    assert_eq!(
        sandbox.run("compare a.nwk b.nwk --moves -"),
        "node\tbest\tname\tleaves\tfrom\tto\tdistance\n7\t15\t'=X\t2\to__A\to__B\t5\n"
    );
    let broken = sandbox.run("compare a.nwk b.nwk --broken -");
    assert!(
        broken.contains("\n1\t2\to__A\t6\t2\to__A\t0.666"),
        "{broken}"
    );
    assert!(
        sandbox
            .run("compare a.nwk b.nwk")
            .contains("2 leaves of =X, from o__A to o__B")
    );
    assert_eq!(
        sandbox.run_json("compare a.nwk b.nwk")["pairs"][0]["moves"],
        1
    );

    let output = sandbox
        .command("compare a.nwk b.nwk --changes -")
        .output()
        .unwrap();
    assert!(String::from_utf8_lossy(&output.stderr).contains("--moves finds"));
}
