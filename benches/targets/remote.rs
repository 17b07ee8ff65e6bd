//! The remote, on loopback. A plain WebSocket client stands in for the browser.

use std::{
    fs::File,
    io::Write,
    net::TcpStream,
    process::Stdio,
    sync::atomic::{AtomicBool, Ordering},
    time::{Duration, Instant},
};

use anyhow::{Context, Result, ensure};
use serde_json::{Value, json};
use tungstenite::{WebSocket, client::IntoClientRequest};

use crate::{
    inputs::NCBI_2024_NEWICK,
    lab::Lab,
    process::{Background, TOKEN, XServer, ctl, ctl_status, treewall_command},
    results::{Target, median, print_row},
};

const READ_TIMEOUT: Duration = Duration::from_secs(20);
const GESTURE_ROUND_TRIPS: usize = 200;
const CROWD_PAGES: u32 = 20;
/// These make more frames than the display's status remembers, so none is left from before.
const ZOOM_COMMANDS: usize = 500;
/// This gives about sixty commands a second.
const ZOOM_INTERVAL: Duration = Duration::from_millis(16);

/// One browser's connection to the remote.
struct Page {
    socket: WebSocket<TcpStream>,
}

impl Page {
    /// Connects to the link that the server has printed, and asks for pictures of this size.
    fn open(server: &Background, width: u32, height: u32) -> Result<Page> {
        let link = &server.first_line;
        let address = link.split('/').nth(2).context("treewall printed no link")?;
        let mut request = format!("ws://{address}/socket").into_client_request()?;
        request.headers_mut().insert(
            "Sec-WebSocket-Protocol",
            format!("treewall,token.{TOKEN}").parse()?,
        );
        let stream = TcpStream::connect(address)?;
        stream.set_nodelay(true)?;
        stream.set_read_timeout(Some(READ_TIMEOUT))?;
        let (socket, _response) = tungstenite::client(request, stream)?;

        let mut page = Page { socket };
        page.send(json!({"size": {"width": width, "height": height, "scale": 1}}))?;
        Ok(page)
    }

    fn send(&mut self, message: Value) -> Result<()> {
        Ok(self.socket.send(message.to_string().into())?)
    }

    /// Receives one message, and acknowledges it as the page would. Says whether it had a picture.
    fn receive(&mut self) -> Result<bool> {
        let update = self.socket.read()?.into_data();
        let acknowledgement = if update.is_empty() { "" } else { "\"shown\"" };
        self.socket.send(acknowledgement.into())?;
        // An update is the length of its header, the header, and then any picture.
        let Some((header_length, rest)) = update.split_first_chunk() else {
            return Ok(false);
        };
        Ok(rest.len() > u32::from_le_bytes(*header_length) as usize)
    }

    fn wait_for_picture(&mut self) -> Result<()> {
        while !self.receive()? {}
        Ok(())
    }

    /// Turns the wheel in for five steps and out for five, near the overview, which costs most.
    fn turn_wheel(&mut self, step: usize) -> Result<()> {
        let notches = if step % 10 < 5 { 0.53 } else { -0.47 };
        self.send(json!({"input": {"wheel": [0.0, notches]}}))
    }
}

/// From a page's input until its picture is back, against drawing and encoding that picture alone.
pub fn gesture_round_trip(lab: &Lab) -> Result<()> {
    lab.import_data(NCBI_2024_NEWICK, "a.twt")?;
    let arguments = "a.twt --remote 127.0.0.1:0 --headless";
    let server = Background::start(&mut treewall_command(lab, arguments))?;
    let page_frame_ms = lab
        .bench("a.twt --size 1920x1080 --painter cpu")?
        .number("/results/0/page_frame_ms/p50");

    let mut page = Page::open(&server, 1920, 1080)?;
    page.wait_for_picture()?;
    let mut round_trips = Vec::new();
    for step in 0..GESTURE_ROUND_TRIPS {
        let started = Instant::now();
        page.turn_wheel(step)?;
        page.wait_for_picture()?;
        round_trips.push(started.elapsed().as_secs_f64() * 1e3);
    }
    let round_trip_ms = median(round_trips);

    print_row(
        "NCBI at 1920x1080: a gesture's picture is back",
        round_trip_ms / page_frame_ms,
        "frames drawn and encoded",
        Target::AtMost(2.0),
    );
    print_row(
        "The same",
        1e3 / round_trip_ms,
        "a second",
        Target::AtLeast(30.0),
    );
    Ok(())
}

/// How much a crowd of pages slows the window that serves them.
pub fn many_pages(lab: &Lab) -> Result<()> {
    let x_server = XServer::start("1920x1080")?;
    lab.import_data(NCBI_2024_NEWICK, "a.twt")?;
    let arguments = "a.twt --remote 127.0.0.1:0 --size 1920x1080";
    let server =
        Background::start(treewall_command(lab, arguments).env("DISPLAY", &x_server.display))?;

    let before_ms = zooming_frame_ms(lab)?;
    let crowded_ms = crowded_frame_ms(lab, &server)?;
    let after_ms = zooming_frame_ms(lab)?;
    print_row(
        "The display's frame with 20 pages, one stalled",
        crowded_ms / before_ms.midpoint(after_ms),
        "frames with none",
        Target::AtMost(1.5),
    );
    Ok(())
}

/// Zooms the display in and out with a script, and gives its median frame.
fn zooming_frame_ms(lab: &Lab) -> Result<f64> {
    let mut script = treewall_command(lab, "ctl").stdin(Stdio::piped()).spawn()?;
    let stdin = script.stdin.as_mut().context("no input")?;
    for step in 0..ZOOM_COMMANDS {
        let factor = if step % 40 < 20 { 1.1 } else { 0.92 };
        writeln!(stdin, "zoom {factor} --at 0.6")?;
        std::thread::sleep(ZOOM_INTERVAL);
    }
    ensure!(script.wait()?.success(), "the script failed");
    let status = ctl_status(lab)?;
    ctl(lab, "reset")?;
    status["nodes"][0]["frame_ms"]["p50"]
        .as_f64()
        .context("the window drew no frame")
}

/// As [`zooming_frame_ms`], while pages watch. The first of them never reads.
fn crowded_frame_ms(lab: &Lab, server: &Background) -> Result<f64> {
    let is_done = &AtomicBool::new(false);
    std::thread::scope(|scope| {
        // No two have the same size, so none shares a picture.
        let mut pages = (0..CROWD_PAGES)
            .map(|index| Page::open(server, 1920 - index, 1080))
            .collect::<Result<Vec<_>>>()?;
        for mut page in pages.drain(1..) {
            scope.spawn(
                move || {
                    while !is_done.load(Ordering::Relaxed) && page.receive().is_ok() {}
                },
            );
        }
        let frame_ms = zooming_frame_ms(lab);
        is_done.store(true, Ordering::Relaxed);
        frame_ms
    })
}

/// The server's memory should not grow with the commands, even while a page never reads.
pub fn endurance(lab: &Lab) -> Result<()> {
    lab.treewall("generate --leaves 20000 -o a.twt")?;
    let arguments = "a.twt --headless --remote 127.0.0.1:0";
    let server = Background::start(&mut treewall_command(lab, arguments))?;
    let _stalled_page = Page::open(&server, 800, 600)?;

    send_mixed_commands(lab, 5000)?;
    let warm_megabytes = server.resident_megabytes()?;
    send_mixed_commands(lab, 100_000)?;
    print_row(
        "Memory after 100,000 more commands",
        server.resident_megabytes()? / warm_megabytes,
        "times that after 5,000",
        Target::AtMost(1.1),
    );
    Ok(())
}

fn send_mixed_commands(lab: &Lab, count: usize) -> Result<()> {
    let script: String = (0..count).map(mixed_command).collect();
    lab.write("script", &script)?;
    let output = treewall_command(lab, "ctl")
        .stdin(File::open(lab.path("script"))?)
        .output()?;
    ensure!(output.status.success(), "the script failed");
    Ok(())
}

/// One line of a script that goes round five commands, with ever other arguments.
fn mixed_command(index: usize) -> String {
    match index % 5 {
        0 => format!("search {}\n", index % 997),
        1 => format!("focus #{}\n", index % 30_000),
        2 => format!("mark #{}\n", index % 30_000),
        3 => format!("zoom 1.5 --at 0.{}\n", index % 97),
        _ => "unmark --all\n".into(),
    }
}
