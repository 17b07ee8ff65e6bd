//! Tables joined to trees: their keys and headers, their columns' types, and the legends.

use crate::{testing::TestSession, view::Reply};

fn joined(tree: &str, table: &str) -> (TestSession, Reply) {
    let mut session = TestSession::new(&[tree]);
    session.write("m.txt", table);
    let reply = session.run("metadata @/m.txt");
    (session, reply)
}

/// A star whose leaves `t0` and up have these values, which bars separate, in the column `x`.
fn with_values(values: &str) -> TestSession {
    let mut leaves = Vec::new();
    let mut table = "id\tx\n".to_owned();
    for (index, value) in values.split('|').enumerate() {
        leaves.push(format!("t{index}"));
        table += &format!("t{index}\t{value}\n");
    }
    joined(&format!("({});", leaves.join(",")), &table).0
}

fn series(count: usize, value: impl Fn(usize) -> String) -> String {
    (0..count).map(value).collect::<Vec<_>>().join("|")
}

/// The leaves' values, with bars between them.
fn values(session: &TestSession, column: &str) -> String {
    let panel = &session.snapshot().panels[0];
    let fields = panel.fields();
    let field = fields.named(column).unwrap();
    let leaves = panel.tree.leaf_nodes().iter();
    let values = leaves.map(|&leaf| fields.value(field, leaf).unwrap_or_default());
    values.collect::<Vec<_>>().join("|")
}

fn labels(session: &TestSession) -> Vec<&str> {
    let classes = &session.snapshot().legend_of("x").unwrap().classes;
    classes.iter().map(|class| &*class.label).collect()
}

fn legend(values: &str) -> String {
    let mut session = with_values(values);
    session.run("color x");
    labels(&session).join("|")
}

fn hits(session: &mut TestSession, bound: &str) -> u64 {
    session.run(&format!("search {bound} --column x"));
    session.snapshot().count("search")
}

#[test]
fn rows_are_counted_and_fields_are_found() {
    let table = "host,id\nbat,a 1\nNA,b\ncow,b\npig,z\n";
    let (mut session, reply) = joined("(a_1[&rate=2],b,c);", table);
    let summary = "1.nwk: 2 of 4 rows matched on \"id\", covering 2 of 3 leaves; \
                   1 row repeats a name and is ignored";
    assert_eq!(reply.notes, [summary]);
    assert_eq!(values(&session, "Host"), "bat||");
    assert_eq!(values(&session, "rate"), "2||");
    let error = session.try_run("color hots").unwrap_err().to_string();
    assert!(error.ends_with("did you mean \"host\"?"));
}

#[test]
fn the_key_is_unique_and_named_like_one() {
    for table in [
        "closest_ref,genome,x\n2,1,p\n1,2,q\n",
        "cluster,code,x\n1,2,q\n1,1,p\n2,9,z\n",
        ",sample,x\n1,2,q\n2,1,p\n",
        "Unnamed: 0,code,x\n0,9,z\n1,2.0,q\n2,1.0,p\n",
        "x id\n1 q 2\n2 p 1\n",
    ] {
        let (session, reply) = joined("(1,2);", table);
        assert_eq!(values(&session, "x"), "p|q", "{table}");
        assert!(reply.warnings[0].contains("--key"), "{table}");
    }
    let (session, reply) = joined("(a,b);", "name,in tree,x\na,a,p\nB,b,q\n");
    assert_eq!(values(&session, "x"), "p|q");
    assert!(reply.warnings.is_empty());
}

#[test]
fn a_few_leaves_are_found_in_a_long_table() {
    let rows: String = (0..50_000).map(|row| format!("v{row},g{row}\n")).collect();
    let (session, _) = joined("(g1,g5);", &format!("x,code\n{rows}"));
    assert_eq!(values(&session, "x"), "v1|v5");
}

#[test]
fn choices_are_saved_and_undone() {
    let (mut session, _) = joined("(a,b);", "id,mate,x\na,b,1\nb,a,2\n");
    assert!(session.run("metadata --key Mate").warnings.is_empty());
    session.run_all(&["color X --as categories", "save @/v.twv"]);
    let saved = session.snapshot().view.clone();
    session.run_all(&["undo", "undo"]);
    assert_eq!(values(&session, "x"), "1|2");
    session.run("open @/v.twv");
    assert_eq!(values(&session, "x"), "2|1");
    assert_eq!(session.snapshot().view.column_types, saved.column_types);
    assert!(session.try_run("metadata --key nothing").is_err());
}

#[test]
fn a_first_row_that_names_a_leaf_is_data() {
    let (mut session, reply) = joined("(a,b,c);", "a;1,5;\nb;2,5;X\nc;3;Y\n");
    assert!(reply.notes[0].contains("--header yes"));
    assert_eq!(values(&session, "column 2"), "1.5|2.5|3");
    session.run("metadata --header yes");
    assert_eq!(values(&session, "a"), "|b|c");

    let (session, _) = joined("(name,b);", "name,x\nname,p\nb,q\n");
    assert_eq!(values(&session, "x"), "p|q");
    let (_, reply) = joined("(S2,S3);", "S1,cow\nS2,bat\nS3,pig\n");
    assert!(reply.warnings[0].contains("--header no"));
}

#[test]
fn a_late_tree_that_no_row_matches_is_told() {
    let trees = "(a,b);".repeat(11) + "(y,z);";
    let (mut session, _) = joined(&trees, "id,x\na,1\nb,2\n");
    for line in ["trees 1-12", "metadata @/m.txt"] {
        let reply = session.run(line);
        assert!(reply.notes[0].starts_with("11 trees are joined on \"id\""));
        assert!(reply.warnings[0].contains("tree 12: no row matches"));
    }
}

#[test]
fn lineages_give_a_column_for_each_rank() {
    for [first, second] in [
        [
            "k__Bacteria; p__Pa; c__; g__Ga; s__alba",
            "k__Bacteria; p__Pb; c__",
        ],
        [
            "D_0__Bacteria;D_1__Pa;D_5__Ga;D_6__Ga alba",
            "D_0__Bacteria;D_1__Pb",
        ],
        [
            "Bacteria(100);Pa(99);C;O;F;Ga;alba;",
            "Bacteria(100);Pb(80);",
        ],
    ] {
        let table = format!("Feature ID\tTaxon\na\t{first}\nb\t{second}\nc\tUnassigned\n");
        let (session, _) = joined("(a,b,c);", &table);
        assert_eq!(values(&session, "phylum"), "Pa|Pb|");
        assert_eq!(values(&session, "species"), "Ga alba||");
    }
}

#[test]
fn legends_state_their_values() {
    for (values, expected) in [
        ("2|10|2", "2|10"),
        ("b|a|b", "b|a"),
        ("1999.25|1999.5|12345678", "1999.25|1999.5|12345678"),
        ("1.0000001|1.0000002", "1.0000001|1.0000002"),
        ("1,200|85|#DIV/0!|None", "85|1200"),
        ("1.200,5|85,25", "85.25|1200.5"),
        ("5%|12.5%", "5%|12.5%"),
        ("+|-|-|NA", "-|+"),
        ("cow|-|None|NA", "None|cow"),
        ("ZA|NA|NA", "NA|ZA"),
        (
            "12/31/2019|1/2/2020|2020-XX-XX",
            "2019-12-31|2020|2020-01-02",
        ),
    ] {
        assert_eq!(legend(values), expected);
    }
    assert!(legend(&series(16, |n| (n + 1).to_string())).starts_with("1 to 2|3 to 4|"));
    assert!(legend(&series(20, |n| format!("c{n}"))).ends_with("|5 others"));
    assert!(legend(&(series(20, |n| n.to_string()) + "|<0.1")).ends_with("19|<0.1"));
    let mostly_fifty = series(100, |n| if n % 9 == 0 { n } else { 50 }.to_string());
    assert!(legend(&mostly_fifty).contains("|50|"));
}

#[test]
fn the_rest_of_the_table_can_settle_a_column() {
    for (table, expected) in [
        ("id;x;y\na;1.200;1.300,5\nb;15;2\n", ["15", "1200"]),
        ("id\tx\ty\na\t1.200\t1,2\nb\t15\t2\n", ["1.2", "15"]),
        (
            "id,x\na,1/2/2020\nb,1/3/2020\nz,1/13/2020\n",
            ["2020-01-02", "2020-01-03"],
        ),
        ("id\tx\n#q2:types\tcategorical\na\t2\nb\t10\n", ["10", "2"]),
    ] {
        let (mut session, _) = joined("(a,b);", table);
        session.run("color x");
        assert_eq!(labels(&session), expected, "{table}");
    }
}

#[test]
fn a_partial_date_is_in_no_class_that_it_may_lie_outside() {
    let days = series(16, |n| format!("2020-03-{:02}", n + 1));
    assert!(legend(&(days + "|2020|2020-03")).ends_with("2020-03-16|2 partial dates"));
    let mixed = series(12, |n| {
        format!(
            "{}{}",
            2010 + n % 2,
            ["", "-05", "-06", "-07", "-08"][n % 5]
        )
    });
    assert_eq!(legend(&mixed), "2010|2011");
}

#[test]
fn a_search_reads_values_as_the_legend_does() {
    let mut session = with_values("1,200|85|12,000.5|#N/A");
    assert_eq!(hits(&mut session, ">1,000"), 2);

    let mut session = with_values("2019-12-31|2020|2020-03-15 10:00|2020-04|2021-01-01");
    assert_eq!(hits(&mut session, ">2020"), 1);
    assert_eq!(hits(&mut session, ">=2020"), 4);
    assert_eq!(hits(&mut session, ">2020-03-15"), 2);
    assert_eq!(hits(&mut session, "<=2020-03"), 2);

    let mut session = with_values("01/02/2020|01/03/2020");
    assert!(session.run("color x").warnings[0].contains("mdy-dates"));
    assert_eq!(hits(&mut session, "<2020-02"), 0);
    assert!(session.run("color x --as mdy-dates").warnings.is_empty());
    assert_eq!(labels(&session), ["2020-01-02", "2020-01-03"]);
    assert_eq!(session.snapshot().count("search"), 2);
}

#[test]
fn a_guess_of_codes_is_said_and_can_be_overruled() {
    let mut session = with_values("3.1|3.10");
    assert!(session.run("strip x").notes[0].contains("\"3.10\" looks like a code"));
    assert!(session.run("strip x --as numbers").notes.is_empty());
    assert_eq!(labels(&session), ["3.1"]);
    session.run("strip x --as auto");
    assert_eq!(labels(&session), ["3.1", "3.10"]);
}

#[test]
fn columns_that_differ_in_case_have_their_own_strips() {
    let (mut session, _) = joined("(a,b);", "id,mass,Mass\na,1,3\nb,2,4\n");
    session.run_all(&["color mass", "strip mass", "strip Mass", "strip ID"]);
    assert_eq!(session.snapshot().panels[0].legends().count(), 3);
    session.run_all(&["strip --remove Mass", "strip --remove id"]);
    assert_eq!(session.snapshot().view.strips, ["mass"]);
}
