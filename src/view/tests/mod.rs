mod comparing;
mod layouts;

use super::{Effect, SEARCH, recovery::Recovery};
use crate::{
    testing::{Opened, newick},
    view::PanelNode,
};

const APES: &str =
    "(((Homo_sapiens:1,Pan:1)90:1,Gorilla:2)Homininae:1,(Pongo:2,Hylobates:4)70:1,Macaca:5);";

/// The names of a group's leaves in the first panel.
fn marked(opened: &Opened, group: &str) -> Vec<String> {
    let shown = &opened.snapshot().panels[0];
    let leaves = shown
        .tree
        .leaf_nodes()
        .iter()
        .filter(|&&leaf| shown.group(group).unwrap().set.holds(leaf));
    let mut names: Vec<String> = leaves.map(|&leaf| shown.tree.name(leaf).into()).collect();
    names.sort();
    names
}

fn selected(opened: &Opened) -> String {
    let PanelNode {
        panel,
        geometry: spot,
    } = opened.snapshot().selection().unwrap();
    super::details::title(&opened.snapshot().panels[panel].tree, spot.node)
}

#[test]
fn every_change_can_be_undone_and_redone() {
    let mut opened = Opened::new(&[APES]);
    opened.write("t.csv", "name,area\nPan,Africa\nPongo,Asia\n");
    let script = [
        "mark Homininae",
        "search o",
        "grow",
        "stretch Pan 0.5",
        "focus Pongo",
        "next",
        "go parent",
        "reroot Pan",
        "ladderize",
        "set lengths off",
        "metadata @/t.csv",
        "color area",
        "strip area",
        "group search rename o",
        "zoom 3",
        "reset",
        "unmark --all",
    ];
    let mut views = vec![opened.snapshot().view.clone()];
    for line in script {
        opened.run(line);
        assert_ne!(views.last(), Some(&opened.snapshot().view), "{line}");
        views.push(opened.snapshot().view.clone());
    }
    for (command, expected) in views
        .iter()
        .rev()
        .skip(1)
        .map(|view| ("undo", view))
        .chain(views[1..].iter().map(|view| ("redo", view)))
    {
        opened.run(command);
        assert_eq!(&opened.snapshot().view, expected);
    }
}

#[test]
fn a_failed_command_says_why_and_changes_nothing() {
    let mut opened = Opened::new(&[APES]);
    opened.run("search pan");
    let before = opened.snapshot().view.clone();
    for (line, cause) in [
        ("focus Gorila", "did you mean \"Gorilla\"?"),
        ("search ( --regex", "unclosed group"),
        ("color area", "no column or attribute is called \"area\""),
        ("metadata @/none.csv", "none.csv"),
        ("open @/none.nwk", "none.nwk"),
        ("trees 2", "there is no tree 2"),
        ("select #99", "has no node 99"),
    ] {
        let error = format!("{:#}", opened.try_run(line).unwrap_err());
        assert!(error.contains(cause), "{line}: {error}");
        assert_eq!(opened.snapshot().view, before);
    }
}

#[test]
fn a_mark_keeps_its_leaves_under_any_root_and_order() {
    let mut opened = Opened::new(&[APES]);
    opened.run("mark Homininae");
    for line in [
        "reroot Macaca",
        "reroot Pan",
        "sort",
        "reroot --midpoint",
        "reroot --original",
    ] {
        opened.run(line);
        assert_eq!(
            marked(&opened, "Homininae"),
            ["Gorilla", "Homo_sapiens", "Pan"],
            "{line}"
        );
    }
    opened.run("sort file");
    assert_eq!(newick(&opened.snapshot().panels[0].tree), APES);
}

#[test]
fn hits_are_stepped_through_alphabetically_and_keys_walk_the_tree() {
    let mut opened = Opened::new(&[APES]);
    opened.run("search p");
    let steps = [
        ("next", "Homo sapiens"),
        ("next", "Pan"),
        ("next", "Pongo"),
        ("next", "Homo sapiens"),
        ("previous", "Pongo"),
        ("go up", "Gorilla"),
        ("go parent", "Homininae"),
        ("go down", "Pongo to Hylobates"),
        ("go child", "Pongo"),
    ];
    for (line, expected) in steps {
        opened.run(line);
        assert_eq!(selected(&opened), expected, "{line}");
    }
    assert_eq!(
        opened.run("names Pan+Gorilla").effect,
        Some(Effect::Text("Homo_sapiens\nPan\nGorilla\n".into()))
    );
}

#[test]
fn a_table_is_searched_by_column_and_by_number() {
    let mut opened = Opened::new(&[APES]);
    opened.write(
        "t.tsv",
        "mass\tname\n45\tPan\n160\tGorilla\n62\tHomo sapiens\n1\tMus\n",
    );
    assert!(opened.run("metadata @/t.tsv").notes[0].contains("3 of 4 rows matched"));
    assert!(opened.run("search 160").warnings[0].contains("\"mass\" has it"));
    opened.run("search >50 --column mass");
    assert_eq!(marked(&opened, SEARCH), ["Gorilla", "Homo_sapiens"]);
}

#[test]
fn a_saved_view_moves_with_its_data_and_notices_a_change() {
    let mut opened = Opened::new(&[APES]);
    for line in [
        "mark Homininae",
        "reroot Macaca",
        "stretch Pan 0.5",
        "search o",
        "set theme dark",
        "save @/v.twv",
    ] {
        opened.run(line);
    }
    let mut moved = Opened::new(&[APES]);
    std::fs::copy(
        opened.folder.path().join("v.twv"),
        moved.folder.path().join("v.twv"),
    )
    .unwrap();
    assert!(moved.run("open @/v.twv").warnings.is_empty());
    let (was, is) = (&opened.snapshot().view, &moved.snapshot().view);
    assert_eq!(
        (&is.panels, &is.groups, is.display),
        (&was.panels, &was.groups, was.display)
    );
    moved.write("1.nwk", "(Macaca,(Pongo,(Pan,Homo_sapiens)Homininae));");
    assert!(moved.run("open @/v.twv").warnings[0].contains("has changed"));
    assert_eq!(marked(&moved, "Homininae"), ["Homo_sapiens", "Pan"]);
    std::fs::remove_file(moved.folder.path().join("1.nwk")).unwrap();
    assert!(format!("{:#}", moved.try_run("open @/v.twv").unwrap_err()).contains("1.nwk"));
    moved.write("v.twv", "treewall-view = 99\n");
    assert!(
        moved
            .try_run("open @/v.twv")
            .unwrap_err()
            .to_string()
            .contains("version 99")
    );
}

#[test]
fn only_a_window_that_died_is_recovered() {
    let mut opened = Opened::new(&[APES]);
    let folder = opened.folder.path().join("state");
    let begin =
        |opened: &Opened| Recovery::begin_in(&folder, &opened.snapshot().view, true).unwrap();
    let first = begin(&opened);
    opened.run("mark Pan");
    first.keep(&opened.snapshot().view);
    opened.run("undo");
    assert!(
        !begin(&opened).restore(&mut opened.session).unwrap(),
        "a running window keeps its file to itself"
    );
    drop(first);
    let second = begin(&opened);
    assert!(second.restore(&mut opened.session).unwrap());
    assert_eq!(marked(&opened, "Pan"), ["Pan"]);
    second.end();
    opened.run("undo");
    assert!(!begin(&opened).restore(&mut opened.session).unwrap());
}

#[test]
fn a_second_focus_changes_nothing() {
    let mut opened = Opened::generated(crate::formats::generate::Shape::Yule, 2000);
    opened.run("focus #500");
    let first = opened.snapshot().view.clone();
    opened.run("focus #500");
    assert!(opened.snapshot().view == first && !first.panels[0].x.is_even());
}

#[test]
fn an_export_does_not_cut_down_an_open_file() {
    let mut opened = Opened::new(&[APES]);
    assert!(
        opened.try_run("export @/1.nwk --clade Homininae").is_err()
            && opened.try_run("export @/a.twt").is_err()
    );
    opened.run("export @/1.nwk");
    assert_eq!(
        std::fs::read_to_string(opened.folder.path().join("1.nwk"))
            .unwrap()
            .trim(),
        APES
    );
}

#[test]
fn a_view_outlasts_a_renamed_column_and_a_failed_recovery() {
    let mut opened = Opened::new(&[APES]);
    let (table, state) = (
        opened.write("t.csv", "name,area\nPan,Africa\n"),
        opened.folder.path().join("state"),
    );
    for line in ["mark Pan", "metadata @/t.csv", "color area", "save @/v.twv"] {
        opened.run(line);
    }
    Recovery::begin_in(&state, &opened.snapshot().view, true)
        .unwrap()
        .keep(&opened.snapshot().view);
    opened.write("t.csv", "name,region\nPan,Africa\n");
    assert!(opened.run("open @/v.twv").warnings[0].contains("\"area\""));
    std::fs::remove_file(&table).unwrap();
    let recovery = Recovery::begin_in(&state, &opened.snapshot().view, true).unwrap();
    let message = recovery
        .restore(&mut opened.session)
        .unwrap_err()
        .to_string();
    recovery.end();
    opened.write("t.csv", "name,area\nPan,Africa\n");
    opened.run(&format!("open {}", message.rsplit(' ').next().unwrap()));
    assert_eq!(
        (
            marked(&opened, "Pan"),
            opened.snapshot().view.color_by.as_deref()
        ),
        (vec!["Pan".into()], Some("area"))
    );
}

#[test]
fn a_second_window_that_died_is_recovered_by_the_next() {
    let mut opened = Opened::new(&[APES]);
    let folder = opened.folder.path().join("state");
    let begin =
        |opened: &Opened| Recovery::begin_in(&folder, &opened.snapshot().view, true).unwrap();
    let (first, second) = (begin(&opened), begin(&opened));
    opened.run("mark Pan");
    second.keep(&opened.snapshot().view);
    opened.run("undo");
    first.end();
    drop(second);
    assert!(begin(&opened).restore(&mut opened.session).unwrap());
}

#[test]
fn an_empty_search_empties_its_own_group() {
    let mut opened = Opened::new(&[APES]);
    ["search pan", "search pongo --group g", "search --group g"]
        .iter()
        .for_each(|line| drop(opened.run(line)));
    assert_eq!(
        Vec::from_iter(
            opened
                .snapshot()
                .view
                .groups
                .iter()
                .map(|group| &*group.name)
        ),
        [SEARCH]
    );
    assert!(opened.try_run("mark Pan --group ''").is_err());
}

#[test]
fn rerooting_moves_support_and_leaves_other_attributes_on_their_node() {
    let mut opened = Opened::new(&["(((A,B)x[&S=ab,B=90],C)y[&S=abc,B=70],D,E)z;"]);
    opened.run("reroot A");
    assert_eq!(
        newick(&opened.snapshot().panels[0].tree),
        "(A,(B,(C,(D,E)z[&B=70])y[&S=abc][&B=90])x[&S=ab]);"
    );
}
