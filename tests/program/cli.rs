use std::{io::Write, process::Stdio};

use crate::sandbox::{Running, Sandbox, refused, wait_for};

const TREE: &str = "[&R](('a b':1.5,c[&x=1]:2e-7)90:0.25,d:3);\n";

#[test]
fn a_tree_comes_back_whole_through_every_container() {
    let sandbox = Sandbox::new();
    sandbox.write("a.nwk", TREE);
    for line in [
        "export a.nwk -o a.gz",
        "export a.gz -o a.zst",
        "import a.zst -o a.twt",
        "info a.twt --verify",
    ] {
        sandbox.run(line);
    }
    assert_eq!(sandbox.run("export a.twt a.gz -o -"), TREE.repeat(2));
    let tree = serde_json::json!({"nodes": 5, "leaves": 3, "depth": 2, "total_length": 4.7500002});
    let expected = serde_json::json!({"format": "twt", "warnings": [], "trees": [tree]});
    assert_eq!(sandbox.json("info a.twt"), expected);
}

#[test]
fn a_changed_file_is_not_taken_from_the_cache() {
    let sandbox = Sandbox::new();
    for leaves in [20_000, 20_001] {
        sandbox.run(&format!("generate --leaves {leaves} -o a.nwk"));
        assert_eq!(sandbox.json("info a.nwk")["trees"][0]["leaves"], leaves);
    }
    assert_eq!(
        std::fs::read_dir(sandbox.path("cache/treewall"))
            .unwrap()
            .count(),
        2
    );
}

#[test]
fn a_bad_twt_says_what_is_wrong_with_it() {
    let sandbox = Sandbox::new();
    sandbox.run("generate --shape skewed --leaves 3000 -o a.twt");
    let (good, mut rng) = (sandbox.read("a.twt"), fastrand::Rng::with_seed(1));
    sandbox.write("b.twt", &good[..good.len() / 2]);
    sandbox.refuses("info b.twt", 1, "b.twt: the file is cut off");
    let mut newer = good.clone();
    newer[8] = 200;
    let checksum = xxhash_rust::xxh3::xxh3_64(&newer[..56]);
    newer[56..64].copy_from_slice(&checksum.to_le_bytes());
    sandbox.write("b.twt", newer);
    sandbox.refuses("info b.twt", 1, "from a newer treewall");
    for round in 0..60 {
        let mut damaged = good.clone();
        (0..[3, 300][round % 2])
            .for_each(|_| damaged[rng.usize(64..good.len() - 1000)] ^= rng.u8(1..));
        sandbox.write("b.twt", damaged);
        sandbox.refuses("info b.twt --verify", 1, "damaged");
        let step = [
            "reset",
            "'search a'",
            "'focus #900'",
            "'reroot #900'",
            "ladderize",
            "'color length'",
            "'export c.nwk'",
        ][round % 7];
        let output = sandbox
            .command(&format!(
                "render b.twt --size 400x300 --painter cpu --do {step} -o b.png"
            ))
            .output()
            .unwrap();
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(
            matches!(output.status.code(), Some(0 | 1)) && !message.contains("panicked"),
            "{step}: {message}"
        );
    }
}

#[test]
fn mistakes_have_their_status_and_leave_the_output_alone() {
    let sandbox = Sandbox::new();
    sandbox.write("a.nwk", TREE);
    sandbox.write("bad.nwk", "(a,\n(b\x1b[31m,c);");
    sandbox.write("out.png", "old");
    sandbox.refuses("render bad.nwk -o out.png", 1, "bad.nwk:2:");
    sandbox.refuses(
        "render a.nwk --do 'focus e' -o out.png",
        1,
        "no node is called \"e\"",
    );
    sandbox.refuses("render a.nwk --do 'strech a 1' -o out.png", 2, "stretch");
    sandbox.refuses(
        "render a.nwk --size 10x10 --tile 5,5,6,6 -o out.png",
        2,
        "outside the picture",
    );
    sandbox.refuses("render a.nwk -o out.jpg", 2, ".png, .svg or .pdf");
    sandbox.refuses("a.nwk", 1, "--headless");
    sandbox.refuses("export a.nwk -o /dev/full", 1, "No space left");
    assert!(
        !sandbox
            .command("info bad.nwk")
            .output()
            .unwrap()
            .stderr
            .contains(&0x1b)
    );
    assert_eq!(
        (sandbox.read("out.png"), sandbox.files()),
        (
            "old".into(),
            ["a.nwk", "bad.nwk", "out.png"].map(String::from).into()
        )
    );
    let mut no_driver = sandbox.command("render a.nwk --painter vulkan -o out.png");
    refused(
        no_driver
            .env("VK_ICD_FILENAMES", "none")
            .env("VK_DRIVER_FILES", "none")
            .env_remove("TREEWALL_VALIDATE"),
        1,
        "mesa-vulkan-drivers",
    );
}

#[test]
fn an_interrupted_import_leaves_no_file() {
    let sandbox = Sandbox::new();
    let mut import = Running(
        sandbox
            .command("import - -o a.twt")
            .stdin(Stdio::piped())
            .spawn()
            .unwrap(),
    );
    import
        .0
        .stdin
        .as_mut()
        .unwrap()
        .write_all(format!("({}", "a,".repeat(1000)).as_bytes())
        .unwrap();
    wait_for("the partial file", || !sandbox.files().is_empty());
    import.signal("INT");
    wait_for("the end", || import.0.try_wait().unwrap().is_some());
    assert!(sandbox.files().is_empty());
}

#[test]
fn bench_and_devices_report_in_json() {
    let sandbox = Sandbox::new();
    sandbox.run("generate --leaves 1000 -o a.twt");
    let report = sandbox.json("bench a.twt --size 320x200 --frames 5");
    let result = &report["results"][0];
    for figure in [
        &report["fill_ms"],
        &result["scene_ms"]["p50"],
        &result["frame_ms"]["p99"],
        &result["other_painter"]["frame_ms"]["p50"],
        &result["baseline"]["walk_ms"],
    ] {
        assert!(figure.as_f64().unwrap() > 0.0);
    }
    assert_eq!(
        (&result["nodes"], &result["deadlines"][0]["cache"]),
        (&1999.into(), &"warm".into())
    );
    let devices = sandbox.json("devices");
    assert!(
        devices["gpus"][0]["uuid"].is_string()
            && devices["problems"][0]
                .as_str()
                .unwrap()
                .contains("no display")
    );
}

#[test]
fn compare_gives_a_summary_json_a_table_and_a_matrix() {
    let sandbox = Sandbox::new();
    sandbox.write("a.nwk", "((a,b),('=c',d),e);");
    sandbox.write("b.nwk", "((a,'=c'),(b,d));\n(p,q,r);");
    assert!(
        sandbox
            .run("compare a.nwk b.nwk --trees 1,2")
            .contains("rooted    4 of 4 clades")
    );
    let pairs =
        &sandbox.json("compare a.nwk b.nwk --table t.tsv --matrix m.tsv --unrooted")["pairs"];
    assert_eq!(
        [
            &pairs[0]["only_a"],
            &pairs[0]["rf_unrooted"],
            &pairs[1]["shared_leaves"]
        ],
        [1, 2, 0]
    );
    assert!(pairs[1]["rf_rooted"].is_null());
    let [table, matrix] =
        ["t.tsv", "m.tsv"].map(|name| String::from_utf8(sandbox.read(name)).unwrap());
    assert!(
        table.lines().count() == 16
            && table.contains("1\t5\t'=c\t1\t1\t3\t'=c\t1\n")
            && table.contains("e\t1\t0\t\t\t0\n"),
        "{table}"
    );
    assert_eq!(matrix.lines().nth(1), Some("a.nwk\t0\t2\tNA"));
    sandbox.refuses(
        "compare a.nwk b.nwk --table ./b.nwk",
        2,
        "both an input and an output",
    );
    sandbox.refuses("compare a.nwk", 1, "only one tree");
}

#[test]
fn best_matches_are_cached_and_a_damaged_entry_is_ignored() {
    let sandbox = Sandbox::new();
    sandbox.run("generate --leaves 100000 -o a.twt");
    sandbox.run("generate --leaves 100000 --moved 50 -o b.twt");
    let table = sandbox.run("compare a.twt b.twt --table -");
    let kept: Vec<_> = std::fs::read_dir(sandbox.path("cache/treewall"))
        .unwrap()
        .flatten()
        .collect();
    std::fs::write(
        kept[0].path(),
        vec![1; kept[0].metadata().unwrap().len() as usize],
    )
    .unwrap();
    assert!(kept.len() == 2 && sandbox.run("compare a.twt b.twt --table -") == table);
}
