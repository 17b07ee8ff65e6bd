//! The subcommands that need no display: what they write, their exit status, and what they leave
//! behind when they fail.

use std::{fs, io::Write, ops::Range, process::Stdio};

use serde_json::json;

use crate::sandbox::{ChildGuard, Sandbox, assert_command_fails, wait_for};

/// It has a rooting comment, a quoted name, an attribute, an exponent and a support value.
const TREE: &str = "[&R](('a b':1.5,c[&x=1]:2e-7)90:0.25,d:3);\n";

/// The bytes of a `.twt` file's header. Its checksum is last, and covers all before it.
const HEADER_BYTES: usize = 64;
const HEADER_CHECKSUM: Range<usize> = 56..HEADER_BYTES;
const HEADER_VERSION_BYTE: usize = 8;

#[test]
fn a_tree_comes_back_whole_through_every_container() {
    let sandbox = Sandbox::new();
    sandbox.write("a.nwk", TREE);
    sandbox.run("export a.nwk -o a.gz");
    sandbox.run("export a.gz -o a.zst");
    sandbox.run("import a.zst -o a.twt");
    sandbox.run("info a.twt --verify");
    assert_eq!(sandbox.run("export a.twt a.gz -o -"), TREE.repeat(2));

    let tree = json!({"nodes": 5, "leaves": 3, "depth": 2, "total_length": 4.7500002});
    let assumed = "the numbers at inner nodes are supports, and stay with their splits; \
                   `attach support node` overrules that";
    let expected = json!({"format": "twt", "warnings": [], "assumed": [assumed], "trees": [tree]});
    assert_eq!(sandbox.run_json("info a.twt"), expected);
}

#[test]
fn a_changed_file_is_not_taken_from_the_cache() {
    let sandbox = Sandbox::new();
    for leaves in [20_000, 20_001] {
        sandbox.run(&format!("generate --leaves {leaves} -o a.nwk"));
        assert_eq!(sandbox.run_json("info a.nwk")["trees"][0]["leaves"], leaves);
    }
    assert_eq!(sandbox.paths_in("cache/treewall").len(), 2);
}

#[test]
fn a_bad_twt_says_what_is_wrong_with_it() {
    let sandbox = Sandbox::new();
    sandbox.run("generate --shape skewed --leaves 3000 -o a.twt");
    let sound = sandbox.read("a.twt");

    sandbox.write("b.twt", &sound[..sound.len() / 2]);
    sandbox.assert_fails("info b.twt", 1, "b.twt: the file is cut off");

    sandbox.write("b.twt", with_version(&sound, 200));
    sandbox.assert_fails("info b.twt", 1, "from a newer treewall");

    let commands = [
        "reset",
        "'search a'",
        "'focus #900'",
        "'reroot #900'",
        "ladderize",
        "'color length'",
        "'export c.nwk'",
    ];
    let mut rng = fastrand::Rng::with_seed(1);
    for round in 0..60 {
        let damaged_bytes = if round % 2 == 0 { 3 } else { 300 };
        sandbox.write("b.twt", with_damage(&sound, damaged_bytes, &mut rng));
        sandbox.assert_fails("info b.twt --verify", 1, "damaged");
        assert_render_does_not_crash(&sandbox, "b.twt", commands[round % commands.len()]);
    }
}

/// A copy of a `.twt` file whose header is sound, and claims another version.
fn with_version(file: &[u8], version: u8) -> Vec<u8> {
    let mut copy = file.to_vec();
    copy[HEADER_VERSION_BYTE] = version;
    let checksum = xxhash_rust::xxh3::xxh3_64(&copy[..HEADER_CHECKSUM.start]);
    copy[HEADER_CHECKSUM].copy_from_slice(&checksum.to_le_bytes());
    copy
}

/// A copy of a `.twt` file with so many random bytes changed. Both its ends are spared, so that it
/// still opens.
fn with_damage(file: &[u8], damaged_bytes: usize, rng: &mut fastrand::Rng) -> Vec<u8> {
    let mut copy = file.to_vec();
    for _ in 0..damaged_bytes {
        let flipped_bits = rng.u8(1..);
        let offset = rng.usize(HEADER_BYTES..file.len() - 1000);
        copy[offset] ^= flipped_bits;
    }
    copy
}

/// Rendering may succeed or give an error, since it need not come upon the damage.
fn assert_render_does_not_crash(sandbox: &Sandbox, file: &str, command: &str) {
    let line = format!("render {file} --size 400x300 --painter cpu --do {command} -o b.png");
    let output = sandbox.command(&line).output().unwrap();
    let stderr = String::from_utf8_lossy(&output.stderr);
    assert!(
        matches!(output.status.code(), Some(0 | 1)) && !stderr.contains("panicked"),
        "{command}: {stderr}"
    );
}

#[test]
fn mistakes_have_their_status_and_leave_the_output_alone() {
    let sandbox = Sandbox::new();
    sandbox.write("a.nwk", TREE);
    sandbox.write("bad.nwk", "(a,\n(b\x1b[31m,c);");
    sandbox.write("out.png", "old");

    sandbox.assert_fails("render bad.nwk -o out.png", 1, "bad.nwk:2:");
    sandbox.assert_fails(
        "render a.nwk --do 'focus e' -o out.png",
        1,
        "no node is called \"e\"",
    );
    sandbox.assert_fails("render a.nwk --do 'strech a 1' -o out.png", 2, "stretch");
    sandbox.assert_fails(
        "render a.nwk --size 10x10 --tile 5,5,6,6 -o out.png",
        2,
        "outside the picture",
    );
    sandbox.assert_fails("render a.nwk -o out.jpg", 2, ".png, .svg or .pdf");
    sandbox.assert_fails("a.nwk", 1, "--headless");
    sandbox.assert_fails("export a.nwk -o /dev/full", 1, "No space left");

    // An error that quotes a file must not pass its escape sequences on to the terminal.
    let output = sandbox.command("info bad.nwk").output().unwrap();
    assert!(!output.stderr.contains(&b'\x1b'));

    assert_eq!(sandbox.read("out.png"), b"old");
    assert_eq!(sandbox.file_names(), ["a.nwk", "bad.nwk", "out.png"]);

    let mut without_driver = sandbox.command("render a.nwk --painter vulkan -o out.png");
    without_driver
        .env("VK_ICD_FILENAMES", "none")
        .env("VK_DRIVER_FILES", "none")
        .env_remove("TREEWALL_VALIDATE");
    assert_command_fails(&mut without_driver, 1, "mesa-vulkan-drivers");
}

#[test]
fn an_interrupted_import_leaves_no_file() {
    let sandbox = Sandbox::new();
    let mut command = sandbox.command("import - -o a.twt");
    let mut import = ChildGuard(command.stdin(Stdio::piped()).spawn().unwrap());
    // The pipe stays open, so the import waits for the rest of the tree.
    let unfinished_tree = format!("({}", "a,".repeat(1000));
    let stdin = import.0.stdin.as_mut().unwrap();
    stdin.write_all(unfinished_tree.as_bytes()).unwrap();
    wait_for("the partial file", || !sandbox.file_names().is_empty());

    import.signal("INT");
    import.wait_for_exit();
    assert!(sandbox.file_names().is_empty());
}

#[test]
fn bench_and_devices_report_in_json() {
    let sandbox = Sandbox::new();
    sandbox.run("generate --leaves 1000 -o a.twt");
    let report = sandbox.run_json("bench a.twt --size 320x200 --frames 5");
    let result = &report["results"][0];
    for milliseconds in [
        &report["fill_ms"],
        &result["scene_ms"]["p50"],
        &result["frame_ms"]["p99"],
        &result["other_painter"]["frame_ms"]["p50"],
        &result["baseline"]["walk_ms"],
    ] {
        assert!(milliseconds.as_f64().unwrap() > 0.0);
    }
    assert_eq!(result["nodes"], 1999);
    assert_eq!(result["deadlines"][0]["cache"], "warm");

    let devices = sandbox.run_json("devices");
    assert!(devices["gpus"][0]["uuid"].is_string());
    let problem = devices["problems"][0].as_str().unwrap();
    assert!(problem.contains("no display"));
}

#[test]
fn compare_gives_a_summary_json_a_table_and_a_matrix() {
    let sandbox = Sandbox::new();
    sandbox.write("a.nwk", "((a,b),('=c',d),e);");
    sandbox.write("b.nwk", "((a,'=c'),(b,d));\n(p,q,r);");
    let summary = sandbox.run("compare a.nwk b.nwk --trees 1,2");
    assert!(summary.contains("rooted    4 of 4 clades"));

    let report = sandbox.run_json("compare a.nwk b.nwk --table t.tsv --matrix m.tsv --unrooted");
    let overlapping_pair = &report["pairs"][0];
    assert_eq!(overlapping_pair["only_a"], 1);
    assert_eq!(overlapping_pair["rf_unrooted"], 2);
    let disjoint_pair = &report["pairs"][1];
    assert_eq!(disjoint_pair["shared_leaves"], 0);
    assert!(disjoint_pair["rf_rooted"].is_null());

    // A name that a spreadsheet would take for a formula gets a quote in front.
    let table = String::from_utf8(sandbox.read("t.tsv")).unwrap();
    assert_eq!(table.lines().count(), 16, "{table}");
    assert!(table.contains("1\t5\t'=c\t1\t1\t3\t'=c\t1\n"), "{table}");
    assert!(table.contains("e\t1\t0\t\t\t0\n"), "{table}");

    let matrix = String::from_utf8(sandbox.read("m.tsv")).unwrap();
    assert_eq!(matrix.lines().nth(1), Some("a.nwk\t0\t2\tNA"));

    sandbox.assert_fails(
        "compare a.nwk b.nwk --table ./b.nwk",
        2,
        "both an input and an output",
    );
    sandbox.assert_fails("compare a.nwk", 1, "only one tree");
}

#[test]
fn compare_takes_lengths_into_account() {
    let sandbox = Sandbox::new();
    sandbox.write("a.nwk", "((a:1,b:1):3,(c:1,d:9):1);");
    sandbox.write("b.nwk", "((a:1,c:1):3,(b:1,d:9):1);");
    sandbox.write("bare.nwk", "((a,b),(c,d));");
    let summary = sandbox.run("compare a.nwk b.nwk");
    assert!(summary.contains("Branch-score distance\n  rooted    4.472\n  unrooted  5.657\n"));

    let line = "compare a.nwk b.nwk bare.nwk --distance weighted-rf --matrix m.tsv";
    let report = sandbox.run_json(line);
    assert_eq!(report["pairs"][0]["weighted_rf_unrooted"], 8.0);
    assert!(report["pairs"][1]["branch_score_rooted"].is_null());
    assert!(report["warnings"].to_string().contains("tree 3 has no"));
    let matrix = String::from_utf8(sandbox.read("m.tsv")).unwrap();
    assert_eq!(matrix.lines().nth(1), Some("a.nwk\t0\t8\tNA"));

    // The clade of c and d is most like the leaf on the long branch.
    let table = sandbox.run("compare a.nwk b.nwk --by-length --table -");
    assert!(table.contains("1\t4\t\t2\t2\t6\td\t0.826"), "{table}");
}

#[test]
fn compare_names_the_rogues_of_a_set() {
    let sandbox = Sandbox::new();
    let left = "(((a,rogue),(b,c)),((d,e),f)),(((g,h),(i,j)),(k,l))";
    let right = "((a,(b,c)),((d,e),f)),((((g,rogue),h),(i,j)),(k,l))";
    sandbox.write("set.nwk", format!("({left});\n({right});\n").repeat(15));
    let summary = sandbox.run("compare set.nwk");
    assert!(summary.contains("distances run from 0"), "{summary}");
    assert!(summary.ends_with(" rogue\n"), "{summary}");

    let summary = sandbox.run("compare set.nwk --rogues r.tsv");
    assert!(!summary.contains("distances"), "{summary}");
    let table = String::from_utf8(sandbox.read("r.tsv")).unwrap();
    assert!(
        table.starts_with("node\tname\tscore\n5\trogue\t"),
        "{table}"
    );
    assert_eq!(table.lines().count(), 14);

    sandbox.write("other.nwk", "(p,q,r);");
    sandbox.run("compare set.nwk other.nwk");
    sandbox.assert_fails("compare set.nwk other.nwk --rogues -", 1, "in common");
}

#[test]
fn best_matches_are_cached_and_a_damaged_entry_is_ignored() {
    let sandbox = Sandbox::new();
    sandbox.run("generate --leaves 100000 -o a.twt");
    sandbox.run("generate --leaves 100000 --moved 50 -o b.twt");
    let compare = "compare a.twt b.twt --table -";
    let table = sandbox.run(compare);
    let cached = sandbox.paths_in("cache/treewall");
    assert_eq!(cached.len(), 2);

    let length = cached[0].metadata().unwrap().len() as usize;
    fs::write(&cached[0], vec![1; length]).unwrap();
    assert!(sandbox.run(compare) == table);

    assert!(sandbox.run(&format!("{compare} --by-length")) != table);
    assert_eq!(sandbox.paths_in("cache/treewall").len(), 4);
}
