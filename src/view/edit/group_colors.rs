//! The colour that a new group gets, and the warning when a legend takes a group's colour.
//!
//! With nothing else in colour, groups take a fixed sequence, on which scripts rely. Beside a legend
//! or a comparison they take the first colour that is clearly apart from all that is shown, or else
//! the one that is furthest.

use super::Reply;
use crate::{
    analysis::classes::Legend,
    base::{Color, text::shortened},
    view::{
        snapshot::{
            Snapshot,
            comparing::{MOVE_COLOR, SELECTION},
        },
        state::{Group, SEARCH},
    },
};

/// This and the next are Okabe and Ito's colours, which people with any common colour blindness can
/// tell apart.
pub const SEARCH_COLOR: Color = Color::hex(0x0072b2);
const GROUP_COLORS: [Color; 6] = [
    Color::hex(0xe69f00),
    Color::hex(0x009e73),
    Color::hex(0xcc79a7),
    Color::hex(0x56b4e9),
    Color::hex(0xd55e00),
    YELLOW,
];
/// It is the weakest on white.
const YELLOW: Color = Color::hex(0xf0e442);
/// A legend of categories has all of those. These are mostly more vivid than any that a legend has,
/// and show on both backgrounds.
const SPARE_COLORS: [Color; 8] = [
    Color::hex(0xff3df5),
    Color::hex(0x4fd400),
    Color::hex(0x3d1fff),
    Color::hex(0xff1f4f),
    Color::hex(0x00d9d0),
    Color::hex(0xa800f0),
    Color::hex(0x8c5a2b),
    Color::hex(0x117733),
];

/// Colours that are so far apart, by [`Color::distance`], are told apart even as thin lines.
const CLEAR_DISTANCE: f32 = 0.13;
/// Colours that are nearer than this are taken for each other.
const CLASHING_DISTANCE: f32 = 0.07;
const MOST_CLASHES_TOLD: usize = 3;

/// The colours that mean something in a picture, apart from those of the user's groups.
#[derive(Default)]
pub struct ReservedColors(Vec<Color>);

impl ReservedColors {
    /// Those of the legends and of the comparison.
    pub fn of(snapshot: &Snapshot) -> ReservedColors {
        let Some(panel) = snapshot.panels.first() else {
            return ReservedColors::default();
        };
        let of_comparison = panel
            .marks
            .iter()
            .filter(|marks| marks.automatic && marks.name != SELECTION);
        let mut colors: Vec<Color> = of_comparison.map(|marks| marks.color).collect();
        if !colors.is_empty() {
            colors.push(MOVE_COLOR);
        }
        let classes = panel.legends().flat_map(|legend| &legend.classes);
        colors.extend(classes.map(|class| class.color));
        ReservedColors(colors)
    }

    /// The colour for a group of this name that joins `groups`.
    pub fn color_for(&self, name: &str, groups: &[Group]) -> Color {
        let of_search = (name == SEARCH).then_some(SEARCH_COLOR);
        let uses = |color: &Color| groups.iter().filter(|group| group.color == *color).count();
        if self.0.is_empty() {
            let least_used = GROUP_COLORS.into_iter().min_by_key(uses);
            return of_search.or(least_used).unwrap_or(SEARCH_COLOR);
        }

        // Once the colours have run out, it is better to repeat a group's than to mimic a class.
        let rank = |color: &Color| {
            let of_groups = groups.iter().map(|group| &group.color);
            let to_reserved = distance_to_nearest(*color, &self.0);
            let to_any = to_reserved.min(distance_to_nearest(*color, of_groups));
            let shortfall = (CLEAR_DISTANCE - to_any).max(0.0);
            // The bits of floats that are not negative have their order.
            (
                to_reserved < CLASHING_DISTANCE,
                uses(color),
                shortfall.to_bits(),
            )
        };
        let usual = GROUP_COLORS.into_iter().filter(|&color| color != YELLOW);
        let candidates = of_search
            .into_iter()
            .chain(usual)
            .chain(SPARE_COLORS)
            .chain([YELLOW]);
        candidates.min_by_key(rank).unwrap_or(SEARCH_COLOR)
    }
}

fn distance_to_nearest<'a>(color: Color, others: impl IntoIterator<Item = &'a Color>) -> f32 {
    let distances = others.into_iter().map(|&other| color.distance(other));
    distances.fold(f32::INFINITY, f32::min)
}

/// Warns of the shown groups that look like a class of the legend, and offers each another colour.
pub fn report_clashes(snapshot: &Snapshot, legend: &Legend, reply: &mut Reply) {
    let reserved = ReservedColors::of(snapshot);
    // These take the colours that are offered, so that no two get the same offer.
    let mut recolored = snapshot.view.groups.clone();
    let groups = snapshot.view.groups.iter().enumerate();
    let clashes = groups.filter_map(|(index, group)| {
        let mut classes = legend.classes.iter();
        let class = classes.find(|class| class.color.distance(group.color) < CLASHING_DISTANCE)?;
        (!group.hidden).then_some((index, class))
    });
    for (index, class) in clashes.take(MOST_CLASHES_TOLD) {
        let name = &snapshot.view.groups[index].name;
        let color = reserved.color_for(name, &recolored);
        recolored[index].color = color;
        let name = shortened(name, 60);
        let end_of_options = if name.starts_with('-') { "-- " } else { "" };
        reply.warnings.push(format!(
            "the group \"{name}\" looks like \"{}\" in the legend; \
             `group {end_of_options}{} color {color}` sets it apart",
            shortened(&class.label, 60),
            shell_words::quote(&name),
        ));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::TestSession;

    /// A tree whose leaves `t0` to `t19` have so many different values of `host`.
    fn with_hosts(count: usize) -> TestSession {
        let leaves: Vec<String> = (0..20)
            .map(|leaf| format!("t{leaf}[&host=h{}x]", leaf % count))
            .collect();
        TestSession::new(&[&format!("({});", leaves.join(","))])
    }

    fn compared() -> TestSession {
        TestSession::new(&["((t0,t1),(t2,t3),t4);", "((t0,t2),(t1,t3),t5);"])
    }

    /// Searches, marks some leaves, and gives the groups' colours in that order.
    fn colors_of_new_groups(session: &mut TestSession, marks: usize) -> Vec<Color> {
        session.run("search t1");
        for leaf in 0..marks {
            session.run(&format!("mark t{leaf}"));
        }
        let groups = &session.snapshot().view.groups;
        let in_order = groups[..1].iter().chain(groups[1..].iter().rev());
        in_order.map(|group| group.color).collect()
    }

    #[track_caller]
    fn assert_apart(colors: &[Color], mut shown: Vec<Color>, least_distance: f32) {
        for &color in colors {
            let distance = distance_to_nearest(color, &shown);
            assert!(distance >= least_distance, "{color} is {distance} off");
            shown.push(color);
        }
    }

    #[test]
    fn with_nothing_else_in_colour_or_in_a_bare_picture_the_sequence_is_fixed() {
        let usual = [SEARCH_COLOR, GROUP_COLORS[0], GROUP_COLORS[1]];
        assert_eq!(colors_of_new_groups(&mut with_hosts(3), 2), usual);

        let mut colored = with_hosts(3);
        colored.run("color host");
        for mut session in [colored, compared()] {
            session.session.set_bare(true);
            assert_eq!(colors_of_new_groups(&mut session, 2), usual);
        }
    }

    #[test]
    fn new_groups_keep_apart_from_a_legend_and_from_each_other() {
        for (command, hosts) in [("color host", 3), ("strip host", 6), ("color host", 20)] {
            let mut session = with_hosts(hosts);
            session.run(command);
            let legend = session.snapshot().legend_of("host").unwrap();
            let shown = legend.classes.iter().map(|class| class.color).collect();
            let colors = colors_of_new_groups(&mut session, 3);
            assert_apart(&colors, shown, CLEAR_DISTANCE);
        }
    }

    #[test]
    fn new_groups_keep_apart_from_a_comparison() {
        let shown = [0xd7191c, 0xb8a2ee, 0x1f6fd6].map(Color::hex).to_vec();
        let colors = colors_of_new_groups(&mut compared(), 4);
        assert_apart(&colors, shown, CLEAR_DISTANCE);
    }

    #[test]
    fn when_colours_run_out_none_is_the_legends() {
        let mut session = with_hosts(20);
        session.run("color host");
        colors_of_new_groups(&mut session, 20);
        assert_eq!(session.run("strip host").warnings, [""; 0]);
    }

    #[test]
    fn a_legend_that_takes_a_groups_colour_warns_with_a_command_that_mends_it() {
        let mut session = with_hosts(3);
        session.run_all(&["mark t0 --group 'my own'", "mark t1 --color #ff00ff"]);
        let warnings = session.run("color host").warnings;
        assert_eq!(warnings.len(), 1, "{warnings:?}");
        let command = warnings[0].split('`').nth(1).unwrap();
        assert!(command.starts_with("group 'my own' color #"), "{command}");
        session.run(command);
        assert_eq!(session.run("color host").warnings, [""; 0]);
    }
}
