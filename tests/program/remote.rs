//! `ctl`, the routes and their guards.

use std::{io::Read, process::Stdio};

use tungstenite::Message;

use crate::{
    sandbox::{Sandbox, refused, wait_for},
    served::Served,
};

const SIZE: &str = r#"{"size": {"width": 400, "height": 300, "scale": 1}}"#;

fn serve(sandbox: &Sandbox, options: &str) -> Served {
    sandbox.write("a.nwk", "((Homo_sapiens:1,Pan:1)Hominini:1,Gorilla:2);");
    Served::start(&mut sandbox.command(&format!(
        "a.nwk --headless --remote 127.0.0.1:0 --size 500x400 {options}"
    )))
}

#[test]
fn ctl_finds_the_instance_and_gives_the_picture_that_render_gives() {
    let sandbox = Sandbox::new();
    sandbox.refuses("ctl reset", 1, "no treewall of yours");
    let mut served = serve(&sandbox, "");
    sandbox.run("ctl mark 'Homo sapiens' --color '#ff00ff'");
    sandbox.write(
        "script",
        "# a comment\r\n\r\nstretch Pan 0.5\r\nnames Hominini\r\ncapture live.png\r\nfocus Pna\r\nreset\r\n",
    );
    let output = sandbox
        .command("ctl")
        .stdin(std::fs::File::open(sandbox.path("script")).unwrap())
        .output()
        .unwrap();
    assert_eq!(
        (output.status.code(), &*output.stdout),
        (Some(1), &b"Homo_sapiens\nPan\n"[..])
    );
    assert!(
        String::from_utf8_lossy(&output.stderr)
            .contains("standard input:6: no node is called \"Pna\"; did you mean")
    );
    sandbox.run(
        "render a.nwk --size 500x400 --do 'mark Homo_sapiens --color #ff00ff' --do 'stretch Pan 0.5' -o expected.png",
    );
    assert!(sandbox.pixels("live.png") == sandbox.pixels("expected.png"));
    assert_eq!(
        sandbox.json("ctl status")["nodes"][0]["pid"],
        served.process.0.id()
    );
    sandbox.refuses("ctl strech Pan 1", 2, "stretch");
    let second = serve(&sandbox, "");
    sandbox.refuses("ctl reset", 1, &second.address);
    drop(second);
    sandbox.run("ctl quit");
    assert!(served.process.ends_well());
    assert_eq!(
        std::fs::read_dir(sandbox.path("state/treewall/remotes"))
            .unwrap()
            .count(),
        0
    );
}

#[test]
fn everything_but_the_page_needs_the_token_and_the_right_origin() {
    let sandbox = Sandbox::new();
    let served = serve(&sandbox, "");
    for route in [
        "POST /command",
        "GET /status",
        "GET /picture",
        "POST /quit",
        "GET /socket",
    ] {
        for headers in [
            "",
            "Authorization: Bearer \r\n",
            &served.bearer().replace("\r\n", "0\r\n"),
        ] {
            assert_eq!(served.request(route, headers, "").0, 401, "{route}");
        }
        for origin in ["http://other.invalid", "null", "http://127.0.0.1:1"] {
            assert_eq!(
                served
                    .request(
                        route,
                        &format!("Origin: {origin}\r\n{}", served.bearer()),
                        ""
                    )
                    .0,
                403,
                "{route}"
            );
        }
    }
    assert_eq!(
        served
            .socket_with(&"0".repeat(32), &format!("http://{}", served.address))
            .err(),
        Some(401)
    );
    assert_eq!(
        served
            .socket_with(&served.token, "http://other.invalid")
            .err(),
        Some(403)
    );
    let (status, page) = served.request("GET /", "", "");
    assert!(status == 200 && !page.contains(&served.token) && !page.contains("//"));
    assert_eq!(served.request("GET /../a.nwk", &served.bearer(), "").0, 404);
    refused(
        sandbox
            .command("ctl reset")
            .env("TREEWALL_TOKEN", "0".repeat(32)),
        1,
        "token is wrong",
    );
    refused(
        sandbox
            .command("a.nwk --headless --remote 127.0.0.1:0")
            .env("TREEWALL_TOKEN", "short"),
        1,
        "16 to 256",
    );
}

#[test]
fn a_remote_uses_no_file_outside_its_folder() {
    let sandbox = Sandbox::new();
    let served = serve(&sandbox, "");
    for command in [
        "open a.nwk",
        "save v.twv",
        "export b.nwk",
        "picture b.png",
        "metadata a.nwk",
        "match --map a.nwk",
    ] {
        sandbox.refuses(&format!("ctl {command}"), 1, "--remote-folder");
    }
    let mut socket = served.socket().unwrap();
    for message in [
        r#"{"line": "export b.nwk"}"#,
        r#"{"command": {"words": ["save", "v.twv"]}}"#,
        SIZE,
    ] {
        socket.send(message.into()).unwrap();
    }
    let update = std::iter::repeat_with(|| socket.read().unwrap())
        .find(Message::is_binary)
        .unwrap()
        .into_data();
    assert_eq!(
        String::from_utf8_lossy(&update)
            .matches("--remote-folder")
            .count(),
        2
    );
    assert_eq!(sandbox.files(), ["a.nwk", "state"]);
    drop(served);
    std::fs::create_dir(sandbox.path("shared")).unwrap();
    let _served = serve(&sandbox, "--remote-folder shared");
    sandbox.run("ctl export b.nwk --clade Hominini");
    sandbox.run("ctl open b.nwk");
    sandbox.refuses("ctl open ../a.nwk", 1, "only files in its folder");
    assert!(sandbox.read("shared/b.nwk").starts_with(b"(Homo_sapiens"));
}

#[test]
fn each_limit_gives_a_refusal_and_the_server_goes_on() {
    let sandbox = Sandbox::new();
    let served = serve(&sandbox, "");
    assert_eq!(
        served
            .request(
                "POST /command",
                &format!("Content-Length: 2000000\r\n{}", served.bearer()),
                ""
            )
            .0,
        413
    );
    assert_eq!(
        served
            .request("GET /picture?size=20000x20000", &served.bearer(), "")
            .0,
        400
    );
    let closed_after = |messages: Vec<String>| {
        let mut socket = served.socket().unwrap();
        let _ = messages
            .into_iter()
            .try_for_each(|message| socket.write(message.into()))
            .and_then(|()| socket.flush());
        (0..10)
            .map(|_| socket.read())
            .any(|message| message.is_err() || message.is_ok_and(|message| message.is_close()))
    };
    assert!(closed_after(vec!["x".repeat(1_100_000)]));
    assert!(closed_after(vec!["{".into()]));
    assert!(closed_after(vec!["\"shown\"".into(); 50_000]));
    wait_for("the pages to go", || served.status()["pages"] == 0);
    let pages: Vec<_> = (0..32).map(|_| served.socket().unwrap()).collect();
    assert_eq!(served.socket().err(), Some(503));
    drop(pages);
    let (mut held, mut answer): (Vec<_>, _) =
        ((0..70).map(|_| served.connect()).collect(), String::new());
    held[69].read_to_string(&mut answer).unwrap();
    assert!(answer.starts_with("HTTP/1.1 503") && answer.ends_with("connections\"}"));
    drop(held);
    wait_for("room again", || {
        sandbox
            .command("ctl reset")
            .stderr(Stdio::null())
            .status()
            .unwrap()
            .success()
    });
}

#[test]
fn a_stalled_page_is_sent_little_and_holds_up_no_other() {
    let sandbox = Sandbox::new();
    let served = serve(&sandbox, "");
    let [mut stalled, mut lively] = [(); 2].map(|()| served.socket().unwrap());
    stalled.send(SIZE.into()).unwrap();
    lively.send(SIZE.into()).unwrap();
    for round in 0..10 {
        served.request(
            "POST /command",
            &served.bearer(),
            &format!("mark Pan --group round-{round}"),
        );
        while !String::from_utf8_lossy(&lively.read().unwrap().into_data())
            .contains(&format!("round-{round}"))
        {
            lively.send("\"shown\"".into()).unwrap();
        }
        lively.send("\"shown\"".into()).unwrap();
    }
    stalled
        .get_ref()
        .set_read_timeout(Some(std::time::Duration::from_millis(300)))
        .unwrap();
    assert_eq!(
        std::iter::from_fn(|| stalled.read().ok())
            .filter(Message::is_binary)
            .count(),
        2
    );
    stalled
        .get_ref()
        .set_read_timeout(Some(std::time::Duration::from_secs(60)))
        .unwrap();
    stalled.send("\"shown\"".into()).unwrap();
    let update = std::iter::repeat_with(|| stalled.read().unwrap())
        .find(Message::is_binary)
        .unwrap()
        .into_data();
    assert!(
        String::from_utf8_lossy(&update).contains("round-9"),
        "it goes straight to the present"
    );
}

#[test]
fn tls_trusts_only_the_given_certificate() {
    let sandbox = Sandbox::new();
    for name in ["own", "other"] {
        let line = format!(
            "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=localhost \
            -keyout {name}.key -out {name}.pem"
        );
        assert!(
            sandbox
                .tool("openssl")
                .args(line.split(' '))
                .output()
                .unwrap()
                .status
                .success()
        );
    }
    let served = serve(&sandbox, "--tls-cert own.pem --tls-key own.key");
    assert!(served.link.starts_with("https://"));
    sandbox.run("ctl mark Pan");
    let elsewhere = Sandbox::new();
    let to = |trust: &str| {
        format!(
            "ctl --to {} --trust {} reset",
            served.link,
            sandbox.path(trust).display()
        )
    };
    elsewhere.run(&to("own.pem"));
    elsewhere.refuses(&to("other.pem"), 1, "another certificate");
    elsewhere.refuses(&format!("ctl --to {} reset", served.link), 1, "--trust");
    sandbox.refuses(
        "a.nwk --headless --remote 127.0.0.1:0 --tls-cert own.pem --tls-key other.key",
        1,
        "own.pem with other.key",
    );
}

#[test]
fn the_same_start_recovers_added_files_and_a_failed_script_leaves_nothing() {
    let sandbox = Sandbox::new();
    sandbox.write("b.nwk", "(Pan,Mus);");
    sandbox.refuses(
        "b.nwk --headless --remote 127.0.0.1:0 --do 'mark Pan' --do 'mark zz'",
        1,
        "zz",
    );
    assert_eq!(
        std::fs::read_dir(sandbox.path("state/treewall"))
            .unwrap()
            .count(),
        1,
        "only the folder of remotes"
    );
    let served = serve(&sandbox, "--remote-folder .");
    sandbox.run("ctl open b.nwk --add");
    let kept = || {
        std::fs::read_dir(sandbox.path("state/treewall"))
            .unwrap()
            .flatten()
            .filter_map(|entry| std::fs::read_to_string(entry.path()).ok())
    };
    wait_for("the view to be kept", || {
        kept().any(|text| text.contains("b.nwk"))
    });
    drop(served);
    let served = serve(&sandbox, "");
    wait_for("the recovery", || {
        served.status()["view"]["panel"][1]["tree"] == 2
    });
}
