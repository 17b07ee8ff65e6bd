//! Wall files that are read, and wall files that are refused.

use super::*;
use crate::window::monitors::Monitor;

/// Two lines.
const NODE: &str = "[[node]]\nname = 'a'\n";
/// Four lines.
const NODE_WITH_TILE: &str = "[[node]]\nname = 'a'\n[[node.tile]]\nrect = [0, 0, 9, 9]\n";
/// Four lines.
const GRID: &str = "[grid]\ncolumns = 2\nrows = 2\ntile = [9, 9]\n";

fn parse_text(text: &str) -> Result<WallConfig> {
    parse::parse_wall(&TomlFile {
        name: "w.toml".into(),
        text: text.into(),
    })
}

fn error_of(text: &str) -> String {
    parse_text(text).err().unwrap().to_string()
}

/// `body` follows the version, and so starts on line 2.
#[track_caller]
fn assert_mistake(body: &str, line: usize, cause: &str) {
    let error = error_of(&format!("version = 1\n{body}"));
    let expected_start = format!("w.toml:{line}: {cause}");
    assert!(error.starts_with(&expected_start), "{error}");
}

#[test]
fn the_shipped_files_describe_what_their_names_say() {
    // The file's name, the wall's size, and its numbers of nodes and of tiles.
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
    let shipped_files = folder
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .filter(|path| path.extension().unwrap() == "toml");
    assert_eq!(shipped_files.count(), expected.len());

    for (name, size, node_count, tile_count) in expected {
        let wall = WallConfig::read(&folder.join(format!("{name}.toml"))).unwrap();
        assert_eq!(wall.size.to_string(), size, "{name}");
        assert_eq!(wall.nodes.len(), node_count, "{name}");
        assert_eq!(wall.tile_rects().len(), tile_count, "{name}");
        let has_bezels = wall.canvas().bezels.overlaps(wall.size.rect());
        assert_eq!(has_bezels, node_count > 1, "{name}");
    }
}

#[test]
fn a_grid_is_dealt_to_its_hosts() {
    let text = "\
version = 1
[grid]
columns = 2
rows = 2
tile = [1000, 500]
tile-mm = [500, 250]
bezel-mm = [10, 5.2]
order = 'columns'
hosts = ['me@a', 'b']
gpus = [0, 'RTX']";
    let wall = parse_text(text).unwrap();
    assert_eq!(wall.nodes[0].name, "a");
    assert_eq!(wall.nodes[1].name, "b");
    assert_eq!(wall.listen_address, "0.0.0.0:7447");

    let last_tile = &wall.nodes[1].tiles[1];
    assert_eq!(last_tile.wall_rect, Rect::at(1020, 510, 1000, 500));
    assert_eq!(last_tile.gpu.as_deref(), Some("RTX"));
    assert_eq!(last_tile.display_rank.index, 1);
    assert_eq!(last_tile.display_rank.tile_count, 2);
    assert_eq!(last_tile.position_on_desktop, [0, 510]);
}

#[test]
fn a_mistake_in_a_node_is_reported_with_its_line() {
    assert_mistake("", 1, "there is no [[node]]");
    assert_mistake(NODE, 2, "node a has no [[node.tile]]");
    assert_mistake(&NODE_WITH_TILE.repeat(2), 7, "two nodes are named");
    let option_as_host = NODE_WITH_TILE.replace("'a'", "'a'\nhost = '-oProxyCommand=x'");
    assert_mistake(&option_as_host, 4, "a host is");
}

#[test]
fn a_mistake_in_a_tile_is_reported_with_its_line() {
    let with = |lines| format!("{NODE_WITH_TILE}{lines}");
    assert_mistake(&with("rotate = 45"), 6, "`rotate` is");
    assert_mistake(&with("moniter = 1"), 6, "unknown field `moniter`");
    assert_mistake(&with("gpu = -1"), 6, "expected a number from 0");
    let overlapping = with("[[node.tile]]\nrect = [5, 5, 9, 9]");
    assert_mistake(&overlapping, 6, "tile a/2 overlaps tile a/1");

    let replacing = |old, new| NODE_WITH_TILE.replace(old, new);
    assert_mistake(&replacing("9, 9", "0, 9"), 5, "`rect` is");
    assert_mistake(&replacing("9, 9", "9"), 5, "invalid length 3");
    assert_mistake(&replacing("0, 0", "2147483647, 0"), 5, "`rect` is");
}

#[test]
fn a_mistake_in_a_setting_is_reported_with_its_line() {
    let unreachable = format!("[coordinator]\nlisten = '127.0.0.1:1'\n{GRID}hosts = ['far']");
    assert_mistake(&unreachable, 3, "node far is on another host");
    let port_alone = format!("[coordinator]\nlisten = '7447'\n{NODE_WITH_TILE}");
    assert_mistake(&port_alone, 3, "expected HOST:PORT");
    let scale_of_nan = format!("scale = nan\n{NODE_WITH_TILE}");
    assert_mistake(&scale_of_nan, 2, "`scale` must be");
}

#[test]
fn a_mistake_in_a_grid_is_reported_with_its_line() {
    let with = |lines| format!("{GRID}{lines}");
    assert_mistake(&with("nodes = 3"), 6, "4 tiles cannot be dealt evenly to 3");
    assert_mistake(&with("bezel-mm = [1, 1]"), 6, "`bezel-mm` needs");
    assert_mistake(&with("gpus = [0]"), 6, "each node has 4 tiles");
    let cell_outside = format!("{GRID}{NODE}[[node.tile]]\ncell = [3, 1]");
    assert_mistake(&cell_outside, 9, "`cell` is a column from 1 to 2");
}

#[test]
fn a_newer_file_and_a_tree_are_told_from_a_wall_file() {
    assert!(error_of("version = 2\nnew = 1").contains("newer treewall"));
    assert!(error_of("(a,b);").contains("comes first"));
}

#[test]
fn a_starting_file_reads_back() {
    let monitor = |name: &str, x| Monitor {
        name: name.into(),
        rect: Rect::at(x, 10, 800, 600),
        scale: 1.0,
        hertz: Some(59.9),
    };
    let text = starter::wall_file_for(&[monitor("D\"P", -800), monitor("", 0)]).unwrap();
    let wall = parse_text(&text).unwrap();
    let monitors: Vec<_> = wall.nodes[0]
        .tiles
        .iter()
        .map(|tile| tile.monitor.as_deref().unwrap())
        .collect();
    assert_eq!(wall.size, Size::new(1600, 600));
    assert_eq!(monitors, ["D\"P", "1"]);
}
