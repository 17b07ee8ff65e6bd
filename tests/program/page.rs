//! The page, in a real browser.

use serde_json::Value;

use crate::{
    browser::Browser,
    sandbox::{Sandbox, wait_for},
    served::Served,
};

const MARKUP: &str = "<img src=x onerror=document.title=1>";
const DRAWN: &str = "picture.width == Math.round(picture.clientWidth * devicePixelRatio) && window.trees?.textContent.includes('a.nwk')";

fn serve(sandbox: &Sandbox, address: &str) -> Served {
    sandbox.write(
        "a.nwk",
        format!("(Homo:1,Pan:1,'{MARKUP}':1,Pongo:1,Gorilla:1);"),
    );
    Served::start(
        sandbox
            .command(&format!("a.nwk --headless --remote {address}"))
            .env("TREEWALL_TOKEN", "the-same-each-time"),
    )
}

#[track_caller]
fn view_until(served: &Served, what: &str, holds: impl Fn(&Value) -> bool) {
    wait_for(what, || holds(&served.status()["view"]));
}

fn knots(view: &Value) -> usize {
    view["panel"][0]["y"].as_array().unwrap().len()
}

#[test]
fn a_laptop_searches_marks_drags_and_reconnects() {
    let sandbox = Sandbox::new();
    let served = serve(&sandbox, "127.0.0.1:0");
    let mut page = Browser::open(&served.link, [1200, 800, 1], false);
    page.until(DRAWN);
    page.keys("/ p o");
    page.until("hits.textContent == 'Pongo'");
    page.click("hits.firstChild");
    page.until("selection.textContent.includes('Pongo')");
    page.keys("m");
    view_until(&served, "the mark", |view| {
        view["group"][1]["clade"][0]["name"] == "Pongo"
    });
    page.until("marks.querySelectorAll('.group').length == 2");
    for hidden in [true, false] {
        page.until(&format!(
            "marks.lastChild.querySelector('input').checked == {hidden}"
        ));
        page.value("marks.lastChild.querySelector('input').click()");
        view_until(&served, "the group's box", |view| {
            view["group"][1]["hidden"] == hidden
        });
    }

    let (from, to) = (
        page.point("picture", [0.3, 0.2]),
        page.point("picture", [0.3, 0.5]),
    );
    [
        ("mousePressed", from),
        ("mouseMoved", to),
        ("mouseReleased", to),
    ]
    .into_iter()
    .for_each(|(kind, at)| page.mouse(kind, at));
    view_until(&served, "the drag", |view| knots(view) > 2);
    page.click("undo");
    view_until(&served, "the undo", |view| {
        knots(view) == 2 && view["group"][1]["name"] == "Pongo"
    });
    page.mouse("mouseWheel", from);
    view_until(&served, "the wheel", |view| knots(view) > 2);
    page.click("reset");
    view_until(&served, "the reset", |view| knots(view) == 2);

    sandbox.run(&format!("ctl mark '{MARKUP}'"));
    sandbox.run(&format!("ctl select '{MARKUP}'"));
    sandbox.run("ctl search img");
    let middle = page.point("picture", [0.3, 0.5]);
    page.mouse("mouseMoved", middle);
    page.until(&format!(
        "!tooltip.hidden && [tooltip, marks, selection, hits].every(part => part.textContent.includes('{MARKUP}'))"
    ));
    assert_eq!(
        page.value("[document.images.length, document.title, search.value]"),
        serde_json::json!([0, "a.nwk - treewall", "img"])
    );
    page.keys("/ Escape : f o c u s Enter");
    page.until("notices.textContent.includes('<NAME>')");

    let address = served.address.clone();
    drop(served);
    page.until("connection.textContent.includes('Cut off')");
    let served = serve(&sandbox, &address);
    page.until("connection.textContent == ''");
    page.keys("Escape Escape");
    view_until(&served, "the selection to go", |view| {
        view["selection"].is_null()
    });
    page.keys("ArrowRight ArrowRight ArrowDown");
    view_until(&served, "the keys", |view| {
        view["selection"]["name"] == "Pan"
    });
}

#[test]
fn a_tablet_taps_pinches_and_holds_and_a_wrong_token_is_explained() {
    let sandbox = Sandbox::new();
    let served = serve(&sandbox, "127.0.0.1:0");
    let mut page = Browser::open(&served.link, [820, 1100, 2], true);
    page.until(DRAWN);
    let [x, y] = page.point("picture", [0.3, 0.5]);
    page.touch("touchStart", &[[x, y]]);
    page.touch("touchEnd", &[]);
    view_until(&served, "the tap", |view| {
        view["selection"]["name"] == MARKUP
    });
    page.touch("touchStart", &[[x, y]]);
    page.until("!menu.hidden && menu.textContent.includes('Reroot')");
    page.touch("touchEnd", &[]);
    page.touch("touchStart", &[[x - 60.0, y - 150.0], [x - 60.0, y - 50.0]]);
    page.touch("touchMove", &[[x - 60.0, y - 170.0], [x - 60.0, y - 30.0]]);
    page.touch("touchEnd", &[]);
    view_until(&served, "the pinch", |view| knots(view) > 2);
    page.value("location.hash = 'wrong'; location.reload()");
    page.until("connection.textContent.includes('token is wrong')");
}
