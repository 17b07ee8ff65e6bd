//! The remote's page, in a real browser.

use serde_json::{Value, json};

use crate::{
    browser::{Browser, Device},
    sandbox::{Sandbox, wait_for},
    served::Served,
};

const LAPTOP: Device = Device {
    width: 1200,
    height: 800,
    pixel_ratio: 1,
    has_touch: false,
};
const TABLET: Device = Device {
    width: 820,
    height: 1100,
    pixel_ratio: 2,
    has_touch: true,
};

/// The name of the middle leaf. If the page took it for HTML, it would gain an image and lose its
/// title.
const MARKUP_NAME: &str = "<img src=x onerror=document.title=1>";
/// A script that is true once the page has its picture, at the screen's resolution, and its list of
/// trees.
const IS_DRAWN: &str = "picture.width == Math.round(picture.clientWidth * devicePixelRatio) && window.trees?.textContent.includes('a.nwk')";
/// A point on the middle leaf's edge, in shares of the picture.
const ON_MIDDLE_LEAF: [f64; 2] = [0.3, 0.5];
/// An accordion that stretches nothing has only its two ends.
const KNOTS_WHEN_EVEN: usize = 2;

/// The token is fixed, so that a page can reconnect to a second instance at the same address.
fn serve(sandbox: &Sandbox, address: &str) -> Served {
    let tree = format!("(Homo:1,Pan:1,'{MARKUP_NAME}':1,Pongo:1,Gorilla:1);");
    sandbox.write("a.nwk", tree);
    let mut command = sandbox.command(&format!("a.nwk --headless --remote {address}"));
    Served::start(command.env("TREEWALL_TOKEN", "the-same-each-time"))
}

#[track_caller]
fn wait_for_view(served: &Served, what: &str, condition: impl Fn(&Value) -> bool) {
    wait_for(what, || condition(&served.status()["view"]));
}

fn knot_count(view: &Value) -> usize {
    view["panel"][0]["y"].as_array().unwrap().len()
}

fn is_stretched(view: &Value) -> bool {
    knot_count(view) > KNOTS_WHEN_EVEN
}

fn is_even(view: &Value) -> bool {
    knot_count(view) == KNOTS_WHEN_EVEN
}

#[test]
fn a_laptop_searches_marks_drags_and_reconnects() {
    let sandbox = Sandbox::new();
    let served = serve(&sandbox, "127.0.0.1:0");
    let mut page = Browser::open(&served.link, &LAPTOP);
    page.wait_until(IS_DRAWN);

    search_and_mark(&mut page, &served);
    hide_and_show_the_mark(&mut page, &served);
    stretch_and_take_it_back(&mut page, &served);
    show_a_name_that_looks_like_markup(&mut page, &sandbox);
    page.press_keys("/ Escape : f o c u s Enter");
    page.wait_until("notices.textContent.includes('<NAME>')");

    let address = served.address.clone();
    drop(served);
    page.wait_until("connection.textContent.includes('Cut off')");
    let restarted = serve(&sandbox, &address);
    page.wait_until("connection.textContent == ''");
    select_with_the_keys(&mut page, &restarted);
}

fn search_and_mark(page: &mut Browser, served: &Served) {
    page.press_keys("/ p o");
    page.wait_until("hits.textContent == 'Pongo'");
    page.click("hits.firstChild");
    page.wait_until("selection.textContent.includes('Pongo')");
    page.press_keys("m");
    wait_for_view(served, "the mark", |view| {
        view["group"][1]["clade"][0]["name"] == "Pongo"
    });
    page.wait_until("marks.querySelectorAll('.group').length == 2");
}

fn hide_and_show_the_mark(page: &mut Browser, served: &Served) {
    let checkbox = "marks.lastChild.querySelector('input')";
    // The box is checked while the group is shown, so a click on a checked one hides it.
    for was_checked in [true, false] {
        page.wait_until(&format!("{checkbox}.checked == {was_checked}"));
        page.evaluate(&format!("{checkbox}.click()"));
        wait_for_view(served, "the group's box", |view| {
            view["group"][1]["hidden"] == was_checked
        });
    }
}

fn stretch_and_take_it_back(page: &mut Browser, served: &Served) {
    let from = page.point_in("picture", [0.3, 0.2]);
    let to = page.point_in("picture", [0.3, 0.5]);
    page.mouse("mousePressed", from);
    page.mouse("mouseMoved", to);
    page.mouse("mouseReleased", to);
    wait_for_view(served, "the drag", is_stretched);
    page.click("undo");
    wait_for_view(served, "the undo", |view| {
        is_even(view) && view["group"][1]["name"] == "Pongo"
    });

    page.mouse("mouseWheel", from);
    wait_for_view(served, "the wheel", is_stretched);
    page.click("reset");
    wait_for_view(served, "the reset", is_even);
}

/// Brings the name into every part of the page that shows names, all of which must show it as text.
fn show_a_name_that_looks_like_markup(page: &mut Browser, sandbox: &Sandbox) {
    sandbox.run(&format!("ctl mark '{MARKUP_NAME}'"));
    sandbox.run(&format!("ctl select '{MARKUP_NAME}'"));
    sandbox.run("ctl search img");
    let on_leaf = page.point_in("picture", ON_MIDDLE_LEAF);
    page.mouse("mouseMoved", on_leaf);
    page.wait_until(&format!(
        "!tooltip.hidden && [tooltip, marks, selection, hits].every(part => part.textContent.includes('{MARKUP_NAME}'))"
    ));
    assert_eq!(
        page.evaluate("[document.images.length, document.title, search.value]"),
        json!([0, "a.nwk - treewall", "img"])
    );
}

fn select_with_the_keys(page: &mut Browser, served: &Served) {
    page.press_keys("Escape Escape");
    wait_for_view(served, "the selection to go", |view| {
        view["selection"].is_null()
    });
    page.press_keys("ArrowRight ArrowRight ArrowDown");
    wait_for_view(served, "the keys", |view| {
        view["selection"]["name"] == "Pan"
    });
}

#[test]
fn a_tablet_taps_pinches_and_holds_and_a_wrong_token_is_explained() {
    let sandbox = Sandbox::new();
    let served = serve(&sandbox, "127.0.0.1:0");
    let mut page = Browser::open(&served.link, &TABLET);
    page.wait_until(IS_DRAWN);
    let [x, y] = page.point_in("picture", ON_MIDDLE_LEAF);

    page.touch("touchStart", &[[x, y]]);
    page.touch("touchEnd", &[]);
    wait_for_view(&served, "the tap", |view| {
        view["selection"]["name"] == MARKUP_NAME
    });

    // A finger that stays down opens the menu.
    page.touch("touchStart", &[[x, y]]);
    page.wait_until("!menu.hidden && menu.textContent.includes('Reroot')");
    page.touch("touchEnd", &[]);

    page.touch("touchStart", &[[x - 60.0, y - 150.0], [x - 60.0, y - 50.0]]);
    page.touch("touchMove", &[[x - 60.0, y - 170.0], [x - 60.0, y - 30.0]]);
    page.touch("touchEnd", &[]);
    wait_for_view(&served, "the pinch", is_stretched);

    page.evaluate("location.hash = 'wrong'; location.reload()");
    page.wait_until("connection.textContent.includes('token is wrong')");
}
