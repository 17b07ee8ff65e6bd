//! The remote, on loopback.

use std::{
    io::Write,
    net::TcpStream,
    process::{Command, Stdio},
    sync::atomic::{AtomicBool, Ordering::Relaxed},
    time::{Duration, Instant},
};

use anyhow::{Context, Result, ensure};
use serde_json::{Value, json};
use tungstenite::{WebSocket, client::IntoClientRequest};

use crate::{
    lab::{Lab, Target, row},
    running::{Started, TOKEN, screen, treewall},
};

fn ncbi(lab: &Lab, options: &str) -> Result<Command> {
    lab.treewall(&format!(
        "import {} -o a.twt",
        lab.data("ncbi/ncbi-2024.nwk.zst")?
    ))?;
    Ok(treewall(
        lab,
        &format!("a.twt --remote 127.0.0.1:0 {options}"),
    ))
}

struct Page(WebSocket<TcpStream>);

impl Page {
    fn open(link: &str, width: u32, height: u32) -> Result<Page> {
        let address = link.split('/').nth(2).context("treewall printed no link")?;
        let (mut request, stream) = (
            format!("ws://{address}/socket").into_client_request()?,
            TcpStream::connect(address)?,
        );
        request.headers_mut().insert(
            "Sec-WebSocket-Protocol",
            format!("treewall,token.{TOKEN}").parse()?,
        );
        stream.set_nodelay(true)?;
        stream.set_read_timeout(Some(Duration::from_secs(20)))?;
        let mut page = Page(tungstenite::client(request, stream)?.0);
        page.say(json!({"size": {"width": width, "height": height, "scale": 1}}))?;
        Ok(page)
    }

    fn say(&mut self, message: Value) -> Result<()> {
        Ok(self.0.send(message.to_string().into())?)
    }

    /// Takes one message, and says whether it had a picture.
    fn take(&mut self) -> Result<bool> {
        let update = self.0.read()?.into_data();
        self.0
            .send(if update.is_empty() { "" } else { "\"shown\"" }.into())?;
        Ok(update
            .split_first_chunk()
            .is_some_and(|(length, rest)| rest.len() > u32::from_le_bytes(*length) as usize))
    }

    /// Turns the wheel in and out near the overview, which costs most.
    fn turn(&mut self, step: usize) -> Result<()> {
        self.say(json!({"input": {"wheel": [0.0, if step % 10 < 5 { 0.53 } else { -0.47 }]}}))
    }
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

pub fn gesture(lab: &Lab) -> Result<()> {
    let server = Started::new(&mut ncbi(lab, "--headless")?)?;
    let alone = lab.bench("a.twt --size 1920x1080 --painter cpu")?("/results/0/page_frame_ms/p50");
    let mut page = Page::open(&server.1, 1920, 1080)?;
    while !page.take()? {}
    let trip = |step| {
        let start = Instant::now();
        page.turn(step)?;
        while !page.take()? {}
        Ok(start.elapsed().as_secs_f64() * 1e3)
    };
    let trip = median((0..200).map(trip).collect::<Result<_>>()?);
    row(
        "NCBI at 1920x1080: a gesture's picture is back",
        trip / alone,
        "frames drawn and encoded",
        Target::AtMost(2.0),
    );
    row("The same", 1e3 / trip, "a second", Target::AtLeast(30.0));
    Ok(())
}

pub fn crowd(lab: &Lab) -> Result<()> {
    let (_screen, display) = screen("1920x1080")?;
    let server = Started::new(ncbi(lab, "--size 1920x1080")?.env("DISPLAY", display))?;
    // The display is steered by a script, sixty times a second, for more frames than its status remembers.
    let frame_ms = || {
        let mut script = treewall(lab, "ctl").stdin(Stdio::piped()).spawn()?;
        for step in 0..500 {
            writeln!(
                script.stdin.as_mut().context("no input")?,
                "zoom {} --at 0.6",
                if step % 40 < 20 { 1.1 } else { 0.92 }
            )?;
            std::thread::sleep(Duration::from_millis(16));
        }
        ensure!(script.wait()?.success(), "the script failed");
        let status: Value = serde_json::from_slice(&treewall(lab, "ctl status").output()?.stdout)?;
        treewall(lab, "ctl reset").output()?;
        status["nodes"][0]["frame_ms"]["p50"]
            .as_f64()
            .context("the window drew no frame")
    };
    let (before, done) = (frame_ms()?, AtomicBool::new(false));
    let crowded = std::thread::scope(|scope| {
        // No two have the same size, so none shares a picture.
        let mut pages = (0..20)
            .map(|page| Page::open(&server.1, 1920 - page, 1080))
            .collect::<Result<Vec<_>>>()?;
        for mut page in pages.drain(1..) {
            let done = &done;
            scope.spawn(move || while !done.load(Relaxed) && page.take().is_ok() {});
        }
        let crowded = frame_ms();
        done.store(true, Relaxed);
        crowded
    })?;
    row(
        "The display's frame with 20 pages, one stalled",
        crowded / before.midpoint(frame_ms()?),
        "frames with none",
        Target::AtMost(1.5),
    );
    Ok(())
}

pub fn endurance(lab: &Lab) -> Result<()> {
    lab.treewall("generate --leaves 20000 -o a.twt")?;
    let server = Started::new(&mut treewall(lab, "a.twt --headless --remote 127.0.0.1:0"))?;
    let _stalled = Page::open(&server.1, 800, 600)?;
    let megabytes_after = |commands: usize| {
        let line = |at: usize| match at % 5 {
            0 => format!("search {}\n", at % 997),
            1 => format!("focus #{}\n", at % 30_000),
            2 => format!("mark #{}\n", at % 30_000),
            3 => format!("zoom 1.5 --at 0.{}\n", at % 97),
            _ => "unmark --all\n".into(),
        };
        lab.write("script", (0..commands).map(line).collect())?;
        ensure!(
            treewall(lab, "ctl")
                .stdin(std::fs::File::open(lab.path("script"))?)
                .output()?
                .status
                .success(),
            "the script failed"
        );
        server.megabytes()
    };
    let warm = megabytes_after(5000)?;
    row(
        "Memory after 100,000 more commands",
        megabytes_after(100_000)? / warm,
        "times that after 5,000",
        Target::AtMost(1.1),
    );
    Ok(())
}
