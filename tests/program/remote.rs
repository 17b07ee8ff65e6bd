//! `ctl`, the remote's routes, and their guards.

use std::{fs, io::Read, net::TcpStream, process::Stdio, time::Duration};

use tungstenite::Message;

use crate::{
    sandbox::{Sandbox, TIMEOUT, assert_command_fails, wait_for},
    served::{PageSocket, Served, next_update},
};

/// The message with which a page gives its size, and so asks for its first update.
const SIZE_MESSAGE: &str = r#"{"size": {"width": 400, "height": 300, "scale": 1}}"#;
/// The message with which a page says that it has shown an update, and is ready for another.
const SHOWN_MESSAGE: &str = r#""shown""#;
/// It has the form of a token.
const WRONG_TOKEN: &str = "00000000000000000000000000000000";
/// The most pages that the server takes at once.
const MAX_PAGES: usize = 32;
/// More connections than the server takes at once.
const TOO_MANY_CONNECTIONS: usize = 70;

fn serve(sandbox: &Sandbox, options: &str) -> Served {
    sandbox.write("a.nwk", "((Homo_sapiens:1,Pan:1)Hominini:1,Gorilla:2);");
    let line = format!("a.nwk --headless --remote 127.0.0.1:0 --size 500x400 {options}");
    Served::start(&mut sandbox.command(&line))
}

#[test]
fn ctl_finds_the_instance_and_gives_the_picture_that_render_gives() {
    let sandbox = Sandbox::new();
    sandbox.assert_fails("ctl reset", 1, "no treewall of yours");
    let mut served = serve(&sandbox, "");
    sandbox.run("ctl mark 'Homo sapiens' --color '#ff00ff'");

    // The script runs as far as the misspelt name in its sixth line.
    sandbox.write(
        "script",
        "# a comment\r\n\r\nstretch Pan 0.5\r\nnames Hominini\r\ncapture live.png\r\nfocus Pna\r\nreset\r\n",
    );
    let script = fs::File::open(sandbox.path("script")).unwrap();
    let output = sandbox.command("ctl").stdin(script).output().unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert_eq!(output.stdout, b"Homo_sapiens\nPan\n");
    let stderr = String::from_utf8_lossy(&output.stderr);
    assert!(stderr.contains("standard input:6: no node is called \"Pna\"; did you mean"));

    sandbox.run(
        "render a.nwk --size 500x400 --do 'mark Homo_sapiens --color #ff00ff' --do 'stretch Pan 0.5' -o expected.png",
    );
    assert!(sandbox.pixels("live.png") == sandbox.pixels("expected.png"));

    let status = sandbox.run_json("ctl status");
    assert_eq!(status["nodes"][0]["pid"], served.process.0.id());
    sandbox.assert_fails("ctl strech Pan 1", 2, "stretch");

    // With two instances, `ctl` does not guess, and gives their addresses.
    let second = serve(&sandbox, "");
    sandbox.assert_fails("ctl reset", 1, &second.address);
    drop(second);

    sandbox.run("ctl quit");
    assert!(served.process.exits_successfully());
    assert!(sandbox.paths_in("state/treewall/remotes").is_empty());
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
        assert_route_is_guarded(&served, route);
    }
    let with_wrong_token = served.socket_with(WRONG_TOKEN, &served.origin());
    assert_eq!(with_wrong_token.err(), Some(401));
    let from_other_origin = served.socket_with(&served.token, "http://other.invalid");
    assert_eq!(from_other_origin.err(), Some(403));

    // Anyone may have the page, so it must hold no secret. It must not load anything from elsewhere
    // either.
    let page = served.request("GET /", "", "");
    assert_eq!(page.status, 200);
    assert!(!page.body.contains(&served.token));
    assert!(!page.body.contains("//"));

    let file = served.request("GET /../a.nwk", &served.authorization(), "");
    assert_eq!(file.status, 404);

    let mut ctl = sandbox.command("ctl reset");
    assert_command_fails(ctl.env("TREEWALL_TOKEN", WRONG_TOKEN), 1, "token is wrong");
    let mut server = sandbox.command("a.nwk --headless --remote 127.0.0.1:0");
    assert_command_fails(server.env("TREEWALL_TOKEN", "short"), 1, "16 to 256");
}

fn assert_route_is_guarded(served: &Served, route: &str) {
    let no_token = "";
    let empty_token = "Authorization: Bearer \r\n";
    let longer_token = format!("Authorization: Bearer {}0\r\n", served.token);
    for headers in [no_token, empty_token, &longer_token] {
        assert_eq!(served.request(route, headers, "").status, 401, "{route}");
    }
    for origin in ["http://other.invalid", "null", "http://127.0.0.1:1"] {
        let headers = format!("Origin: {origin}\r\n{}", served.authorization());
        assert_eq!(served.request(route, &headers, "").status, 403, "{route}");
    }
}

#[test]
fn a_remote_uses_no_file_outside_its_folder() {
    let sandbox = Sandbox::new();
    let without_folder = serve(&sandbox, "");
    for command in [
        "open a.nwk",
        "save v.twv",
        "export b.nwk",
        "picture b.png",
        "metadata a.nwk",
        "match --map a.nwk",
    ] {
        sandbox.assert_fails(&format!("ctl {command}"), 1, "--remote-folder");
    }

    // A page has two ways to send a command, and each must be refused.
    let mut socket = without_folder.socket().unwrap();
    for message in [
        r#"{"line": "export b.nwk"}"#,
        r#"{"command": {"words": ["save", "v.twv"]}}"#,
        SIZE_MESSAGE,
    ] {
        socket.send(message.into()).unwrap();
    }
    let update = next_update(&mut socket);
    assert_eq!(update.matches("--remote-folder").count(), 2);
    assert_eq!(sandbox.file_names(), ["a.nwk", "state"]);
    drop(without_folder);

    fs::create_dir(sandbox.path("shared")).unwrap();
    let _with_folder = serve(&sandbox, "--remote-folder shared");
    sandbox.run("ctl export b.nwk --clade Hominini");
    sandbox.run("ctl open b.nwk");
    sandbox.assert_fails("ctl open ../a.nwk", 1, "only files in its folder");
    assert!(sandbox.read("shared/b.nwk").starts_with(b"(Homo_sapiens"));
}

#[test]
fn each_limit_gives_a_refusal_and_the_server_goes_on() {
    let sandbox = Sandbox::new();
    let served = serve(&sandbox, "");
    let authorization = served.authorization();

    let long_body = format!("Content-Length: 2000000\r\n{authorization}");
    assert_eq!(served.request("POST /command", &long_body, "").status, 413);
    let huge_picture = served.request("GET /picture?size=20000x20000", &authorization, "");
    assert_eq!(huge_picture.status, 400);

    assert!(closes_socket_after(&served, &"x".repeat(1_100_000), 1));
    assert!(closes_socket_after(&served, "{", 1));
    assert!(closes_socket_after(&served, SHOWN_MESSAGE, 50_000));
    wait_for("the pages to go", || served.status()["pages"] == 0);

    let pages: Vec<PageSocket> = (0..MAX_PAGES).map(|_| served.socket().unwrap()).collect();
    assert_eq!(served.socket().err(), Some(503));
    drop(pages);

    let mut connections: Vec<TcpStream> = (0..TOO_MANY_CONNECTIONS)
        .map(|_| served.connect())
        .collect();
    let mut answer = String::new();
    let last_connection = connections.last_mut().unwrap();
    last_connection.read_to_string(&mut answer).unwrap();
    assert!(answer.starts_with("HTTP/1.1 503"));
    assert!(answer.ends_with("connections\"}"));
    drop(connections);

    wait_for("room again", || {
        let mut ctl = sandbox.command("ctl reset");
        ctl.stderr(Stdio::null()).status().unwrap().success()
    });
}

/// Whether the server closes a new socket on which it is sent a message so many times.
fn closes_socket_after(served: &Served, message: &str, times: usize) -> bool {
    let mut socket = served.socket().unwrap();
    // Sending fails if the server closes the socket before all is sent.
    let _ = send_repeatedly(&mut socket, message, times);
    // A few other messages may come first.
    for _ in 0..10 {
        match socket.read() {
            Ok(Message::Close(_)) | Err(_) => return true,
            Ok(_) => {}
        }
    }
    false
}

fn send_repeatedly(
    socket: &mut PageSocket,
    message: &str,
    times: usize,
) -> tungstenite::Result<()> {
    for _ in 0..times {
        socket.write(message.into())?;
    }
    socket.flush()
}

#[test]
fn a_stalled_page_is_sent_little_and_holds_up_no_other() {
    let sandbox = Sandbox::new();
    let served = serve(&sandbox, "");
    let mut stalled = served.socket().unwrap();
    let mut lively = served.socket().unwrap();
    stalled.send(SIZE_MESSAGE.into()).unwrap();
    lively.send(SIZE_MESSAGE.into()).unwrap();

    for round in 0..10 {
        let group = format!("round-{round}");
        let command = format!("mark Pan --group {group}");
        served.request("POST /command", &served.authorization(), &command);
        acknowledge_until(&mut lively, &group);
    }
    assert_eq!(count_waiting_updates(&mut stalled), 2);

    stalled.send(SHOWN_MESSAGE.into()).unwrap();
    assert!(
        next_update(&mut stalled).contains("round-9"),
        "it goes straight to the present"
    );
}

/// Reads and acknowledges messages, up to and including the first that contains `text`.
fn acknowledge_until(socket: &mut PageSocket, text: &str) {
    loop {
        let message = socket.read().unwrap().into_data();
        socket.send(SHOWN_MESSAGE.into()).unwrap();
        if String::from_utf8_lossy(&message).contains(text) {
            return;
        }
    }
}

/// Reads until the server falls silent, and acknowledges nothing.
fn count_waiting_updates(socket: &mut PageSocket) -> usize {
    let silence = Duration::from_millis(300);
    socket.get_ref().set_read_timeout(Some(silence)).unwrap();
    let messages = std::iter::from_fn(|| socket.read().ok());
    let updates = messages.filter(Message::is_binary).count();
    socket.get_ref().set_read_timeout(Some(TIMEOUT)).unwrap();
    updates
}

#[test]
fn tls_trusts_only_the_given_certificate() {
    let sandbox = Sandbox::new();
    make_certificate(&sandbox, "own");
    make_certificate(&sandbox, "other");
    let served = serve(&sandbox, "--tls-cert own.pem --tls-key own.key");
    let link = &served.link;
    assert!(link.starts_with("https://"));
    sandbox.run("ctl mark Pan");

    // Another sandbox has no record of the instance, and must be told what to trust.
    let elsewhere = Sandbox::new();
    let ctl_trusting = |certificate: &str| {
        let path = sandbox.path(certificate);
        format!("ctl --to {link} --trust {} reset", path.display())
    };
    elsewhere.run(&ctl_trusting("own.pem"));
    elsewhere.assert_fails(&ctl_trusting("other.pem"), 1, "another certificate");
    elsewhere.assert_fails(&format!("ctl --to {link} reset"), 1, "--trust");

    sandbox.assert_fails(
        "a.nwk --headless --remote 127.0.0.1:0 --tls-cert own.pem --tls-key other.key",
        1,
        "own.pem with other.key",
    );
}

/// Writes a self-signed certificate to `NAME.pem`, and its key to `NAME.key`.
fn make_certificate(sandbox: &Sandbox, name: &str) {
    let line = format!(
        "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=localhost \
        -keyout {name}.key -out {name}.pem"
    );
    let output = sandbox.tool("openssl").args(line.split(' ')).output();
    assert!(output.unwrap().status.success());
}

#[test]
fn the_same_start_recovers_added_files_and_a_failed_script_leaves_nothing() {
    let sandbox = Sandbox::new();
    sandbox.write("b.nwk", "(Pan,Mus);");
    sandbox.assert_fails(
        "b.nwk --headless --remote 127.0.0.1:0 --do 'mark Pan' --do 'mark zz'",
        1,
        "zz",
    );
    let state_files = sandbox.paths_in("state/treewall");
    assert_eq!(state_files.len(), 1, "only the folder of remotes");

    let killed = serve(&sandbox, "--remote-folder .");
    sandbox.run("ctl open b.nwk --add");
    wait_for("the view to be kept", || {
        sandbox.has_recovery_file_with("b.nwk")
    });
    drop(killed);

    let restarted = serve(&sandbox, "");
    wait_for("the recovery", || {
        restarted.status()["view"]["panel"][1]["tree"] == 2
    });
}
