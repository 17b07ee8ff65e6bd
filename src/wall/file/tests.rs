use super::*;
use crate::window::monitors::Monitor;

fn parse(text: &str) -> Result<Wall> {
    Wall::parse(&Settings {
        name: "w.toml".into(),
        text: text.into(),
    })
}

#[test]
fn the_shipped_files_describe_what_their_names_say() {
    let expected = [
        ("4k", "3840x2160", 1, 1),
        ("8k-halves", "7680x4320", 1, 2),
        ("multi-host", "23440x6560", 3, 18),
        ("rehearsal", "1296x816", 4, 4),
        ("t221-four-stripes", "3840x2400", 1, 4),
        ("t221-four-tiles", "3840x2400", 1, 4),
        ("t221-two-stripes", "3840x2400", 1, 2),
    ];
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("config");
    let files = folder
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().path());
    assert_eq!(
        files
            .filter(|path| path.extension().unwrap() == "toml")
            .count(),
        expected.len()
    );
    for (name, size, nodes, tiles) in expected {
        let wall = Wall::read(&folder.join(format!("{name}.toml"))).unwrap();
        assert_eq!(
            (
                &*wall.size.to_string(),
                wall.nodes.len(),
                wall.rects().len()
            ),
            (size, nodes, tiles),
            "{name}"
        );
        assert_eq!(
            wall.canvas().bezels.hide(wall.size.rect()),
            nodes > 1,
            "{name}"
        );
    }
}

#[test]
fn a_grid_is_dealt_to_its_hosts() {
    let grid = "columns = 2\nrows = 2\ntile = [1000, 500]\ntile-mm = [500, 250]\nbezel-mm = [10, 5.2]\norder = 'columns'";
    let wall = parse(&format!(
        "version = 1\n[grid]\n{grid}\nhosts = ['me@a', 'b']\ngpus = [0, 'RTX']"
    ))
    .unwrap();
    let Node { name, tiles, .. } = &wall.nodes[1];
    assert_eq!(
        (&*wall.nodes[0].name, &**name, &*wall.listen),
        ("a", "b", "0.0.0.0:7447")
    );
    assert_eq!(
        (tiles[1].rect, tiles[1].gpu.as_deref()),
        (Rect::at(1020, 510, 1000, 500), Some("RTX"))
    );
    assert_eq!((tiles[1].rank, tiles[1].offset), ([1, 2], [0, 510]));
}

#[test]
fn a_mistake_is_reported_with_its_line() {
    let (node, grid) = (
        "[[node]]\nname = 'a'\n",
        "[grid]\ncolumns = 2\nrows = 2\ntile = [9, 9]\n",
    );
    let tile = format!("{node}[[node.tile]]\nrect = [0, 0, 9, 9]\n");
    for (text, expected) in [
        (String::new(), "1: there is no [[node]]"),
        (node.into(), "2: node a has no [[node.tile]]"),
        (format!("{tile}{tile}"), "7: two nodes are named"),
        (format!("{tile}rotate = 45"), "6: `rotate` is"),
        (format!("{tile}moniter = 1"), "6: unknown field `moniter`"),
        (format!("{tile}gpu = -1"), "6: expected a number from 0"),
        (
            format!("{tile}[[node.tile]]\nrect = [5, 5, 9, 9]"),
            "6: tile a/2 overlaps tile a/1",
        ),
        (tile.replace("9, 9", "0, 9"), "5: `rect` is"),
        (tile.replace("9, 9", "9"), "5: invalid length 3"),
        (tile.replace("0, 0", "2147483647, 0"), "5: `rect` is"),
        (
            tile.replace("'a'", "'a'\nhost = '-oProxyCommand=x'"),
            "4: a host is",
        ),
        (
            format!("[coordinator]\nlisten = '127.0.0.1:1'\n{grid}hosts = ['far']"),
            "3: node far is on another host",
        ),
        (
            format!("[coordinator]\nlisten = '7447'\n{tile}"),
            "3: expected HOST:PORT",
        ),
        (format!("scale = nan\n{tile}"), "2: `scale` must be"),
        (
            format!("{grid}nodes = 3"),
            "6: 4 tiles cannot be dealt evenly to 3",
        ),
        (format!("{grid}bezel-mm = [1, 1]"), "6: `bezel-mm` needs"),
        (format!("{grid}gpus = [0]"), "6: each node has 4 tiles"),
        (
            format!("{grid}{node}[[node.tile]]\ncell = [3, 1]"),
            "9: `cell` is a column from 1 to 2",
        ),
    ] {
        let error = parse(&format!("version = 1\n{text}"))
            .err()
            .unwrap()
            .to_string();
        assert!(error.starts_with(&format!("w.toml:{expected}")), "{error}");
    }
    assert!(
        parse("version = 2\nnew = 1")
            .err()
            .unwrap()
            .to_string()
            .contains("newer treewall")
    );
    assert!(
        parse("(a,b);")
            .err()
            .unwrap()
            .to_string()
            .contains("comes first")
    );
}

#[test]
fn a_starting_file_reads_back() {
    let monitor = |name: &str, x| Monitor {
        name: name.into(),
        rect: [x, 10, 800, 600],
        scale: 1.0,
        hertz: Some(59.9),
    };
    let wall = parse(&starter::text(&[monitor("D\"P", -800), monitor("", 0)]).unwrap()).unwrap();
    let monitors: Vec<_> = wall.nodes[0]
        .tiles
        .iter()
        .map(|tile| tile.monitor.as_deref().unwrap())
        .collect();
    assert_eq!(
        (wall.size, monitors),
        (Size::new(1600, 600), vec!["D\"P", "1"])
    );
}
