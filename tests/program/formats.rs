use serde_json::Value;

use crate::sandbox::Sandbox;

/// Each is a fault that users reported in another tree program.
#[test]
fn the_small_inputs_read_as_listed() {
    let (sandbox, cases) = (Sandbox::new(), include_str!("../samples/small-inputs.json"));
    for case in serde_json::from_str::<Vec<Value>>(cases).unwrap() {
        let [file, text] = ["file", "text"].map(|key| case[key].as_str().unwrap());
        match case["encoding"].as_str() {
            Some("utf-16") => sandbox.write(
                file,
                format!("\u{feff}{text}")
                    .encode_utf16()
                    .flat_map(u16::to_le_bytes)
                    .collect::<Vec<u8>>(),
            ),
            Some(_) => sandbox.write(file, text.chars().map(|c| c as u8).collect::<Vec<u8>>()),
            None => sandbox.write(file, text),
        }
        if !case["refused"].is_null() {
            sandbox.refuses(&format!("import {file} -o refused.twt"), 1, file);
            assert!(!sandbox.path("refused.twt").exists());
            continue;
        }
        let commands: String = case["do"]
            .as_array()
            .into_iter()
            .flatten()
            .map(|line| format!(" --do {line}"))
            .collect();
        let table = sandbox
            .run(&format!("export {file}{commands} --format tsv -o -"))
            .replace("&#39;", "'");
        let rows: Vec<Vec<&str>> = table
            .lines()
            .skip(1)
            .map(|line| line.split('\t').collect())
            .collect();
        let leaves = || {
            rows.iter()
                .filter(|row| rows.iter().all(|other| other[2] != row[1]))
        };
        let names: Value = leaves().map(|row| row[3]).collect();
        assert!(
            case["leaves"].is_null() || case["leaves"] == names,
            "{file}: {names}"
        );
        for (expected, row) in case["lengths"]
            .as_array()
            .into_iter()
            .flatten()
            .zip(leaves())
        {
            assert_eq!(row[4].parse().ok(), expected.as_f64(), "{file}");
        }
        for (clade, label) in case["labels"].as_object().into_iter().flatten() {
            let parent = |row: &Vec<&str>| rows.iter().find(|other| other[1] == row[2]);
            let above = |name| {
                std::iter::successors(leaves().find(|row| row[3] == name), |row| parent(row))
                    .collect::<Vec<_>>()
            };
            let paths: Vec<_> = clade.split(' ').map(above).collect();
            let top = paths[0]
                .iter()
                .find(|row| paths.iter().all(|path| path.contains(row)))
                .unwrap();
            assert_eq!(
                format!("{}:{}", top[5].trim_start_matches('\''), top[3]).trim_end_matches(':'),
                label,
                "{file}"
            );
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
    sandbox.write("names.txt", b"poa \xe4\rPoa z\r");
    let search =
        "--do 'search --file names.txt' --do 'color rank' --do 'sort name' --do 'save v.twv'";
    let output = sandbox
        .command(&format!(
            "export t.csv --columns id=Nr,parent=Oben {search} -o t.nex.gz"
        ))
        .output()
        .unwrap();
    assert!(
        String::from_utf8_lossy(&output.stderr).contains("1 name was not found: Poa z"),
        "{output:?}"
    );
    let written = sandbox.run("export v.twv -o -");
    assert!(
        written.contains("'Poa ä'[&taxon_id=3,rank=species]")
            && written == sandbox.run("export t.nex.gz -o -")
    );
    sandbox.refuses("export v.twv -o t.csv", 1, "it is open");
}

#[test]
fn changes_are_listed_and_a_consensus_is_written() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "a.csv",
        "id,parent,rank,name\n1,,family,F\n2,1,genus,A\n3,1,genus,B\n4,2,species,x\n",
    );
    sandbox.write(
        "b.csv",
        "id,parent,rank,name\n1,,family,F\n2,1,genus,A\n3,1,genus,B\n4,3,species,=y\n",
    );
    let table = sandbox.run("compare a.csv b.csv --match id --changes -");
    assert_eq!(
        table.lines().nth(1),
        Some("1\t2\tmoved,renamed\t4\tx\tspecies\tA\t4\t'=y\tspecies\tB")
    );
    assert_eq!(
        sandbox.json("compare a.csv b.csv")["pairs"][0]["changes"]["added"],
        1
    );
    sandbox.write("set.nwk", "((a,c),b);((a,b),c);((b,a),c);((a,b),c);");
    assert_eq!(sandbox.run("consensus set.nwk -o -"), "((a,b)0.75,c);\n");
    assert_eq!(
        sandbox.run("consensus set.nwk --threshold 1 -o -"),
        "(a,c,b);\n"
    );
    assert_eq!(
        sandbox.run("consensus set.nwk --threshold 1 --burnin 25% -o -"),
        "((a,b)1,c);\n"
    );
    sandbox.refuses("consensus set.nwk --threshold 0.2 -o -", 2, "from 0.5 to 1");
    assert!(
        sandbox.run("completions bash").contains("consensus")
            && sandbox.run("manual").contains("TREEWALL RENDER")
    );
}
