//! The wall, with its nodes as processes on loopback.

use std::{
    net::TcpListener,
    process::Command,
    time::{Duration, Instant},
};

use anyhow::{Result, anyhow, ensure};
use serde_json::{Value, json};
use zenoh::{Wait, qos::CongestionControl};

use crate::{
    drawing::SCENE,
    lab::{Lab, Target, row},
    running::{Started, treewall},
};

/// The argument with which this program is one end of the bare round trip.
pub const ECHO: &str = "zenoh-echo";
/// Both kinds of round trip are made at this rate, at which 64 processes keep up on two cores.
const RATE: u64 = 25;
const ROUNDS: usize = 150;

fn free_address() -> Result<String> {
    Ok(TcpListener::bind("127.0.0.1:0")?.local_addr()?.to_string())
}

/// Plain TCP. Each side publishes what the other subscribes to.
fn bare(
    coordinator: bool,
    address: &str,
    hear: impl Fn() + Send + Sync + 'static,
) -> zenoh::Result<(zenoh::Session, impl Fn(usize))> {
    let (own, other) = if coordinator {
        ("state", "ready")
    } else {
        ("ready", "state")
    };
    let endpoints =
        |used: bool| json!({"endpoints": Vec::from_iter(used.then(|| format!("tcp/{address}")))});
    let config = json!({
        "mode": if coordinator { "peer" } else { "client" },
        "scouting": {"multicast": {"enabled": false}, "gossip": {"enabled": false}},
        "listen": endpoints(coordinator),
        "connect": endpoints(!coordinator),
    });
    let session = zenoh::open(zenoh::Config::from_json5(&config.to_string())?).wait()?;
    let publisher = session
        .declare_publisher(own)
        .congestion_control(CongestionControl::Drop)
        .express(true)
        .wait()?;
    session
        .declare_subscriber(other)
        .callback(move |_| hear())
        .background()
        .wait()?;
    Ok((session, move |bytes| {
        drop(publisher.put(vec![0u8; bytes]).wait())
    }))
}

pub fn echo(address: &str) -> Result<()> {
    let (sender, states) = crossbeam_channel::unbounded();
    let (_session, send) =
        bare(false, address, move || _ = sender.send(())).map_err(|error| anyhow!(error))?;
    println!("connected");
    while states.recv_timeout(Duration::from_secs(60)).is_ok() {
        send(16);
    }
    Ok(())
}

fn bare_round_trip(nodes: usize) -> Result<f64> {
    let (address, (sender, readies)) = (free_address()?, crossbeam_channel::unbounded());
    let (_session, send) =
        bare(true, &address, move || _ = sender.send(())).map_err(|error| anyhow!(error))?;
    let start = |_| Started::new(Command::new(std::env::current_exe()?).args([ECHO, &address]));
    let _echoes = (0..nodes).map(start).collect::<Result<Vec<_>>>()?;
    std::thread::sleep(Duration::from_millis(500));
    let round = |_| {
        std::thread::sleep(Duration::from_millis(1000 / RATE));
        let start = Instant::now();
        send(1000);
        (0..nodes).try_for_each(|_| readies.recv_timeout(Duration::from_secs(5)))?;
        Ok(start.elapsed().as_secs_f64() * 1e3)
    };
    let mut times = (0..ROUNDS).map(round).collect::<Result<Vec<f64>>>()?;
    times.sort_by(f64::total_cmp);
    Ok(times[ROUNDS / 2])
}

/// Starts a wall of tiles side by side, does `work` once it is up, and gives the wall's figures.
fn run(
    lab: &Lab,
    nodes: usize,
    side: usize,
    files: &str,
    work: impl Fn() -> Result<()>,
) -> Result<Value> {
    let (listen, grid) = (
        free_address()?,
        format!("columns = {nodes}\nrows = 1\ntile = [{side}, {side}]\nnodes = {nodes}"),
    );
    lab.write(
        "wall.toml",
        format!("version = 1\nrate = {RATE}\n[coordinator]\nlisten = '{listen}'\nlinger = 10\n[grid]\n{grid}"),
    )?;
    let mut wall = Started::new(&mut treewall(
        lab,
        &format!("wall wall.toml {files} --headless --painter cpu --remote 127.0.0.1:0"),
    ))?;
    let status = || {
        anyhow::Ok(serde_json::from_slice::<Value>(
            &treewall(lab, "ctl status").output()?.stdout,
        )?)
    };
    let is_up = |status: &Value| (0..nodes).all(|node| status["nodes"][node]["state"] == "up");
    let measure = || {
        let up = |_| {
            (
                std::thread::sleep(Duration::from_millis(200)),
                status().is_ok_and(|status| is_up(&status)),
            )
                .1
        };
        ensure!((0..300).any(up), "the wall did not come up");
        work()?;
        let status = status()?;
        // Only with tiles that take no time to draw is every node sure to keep up.
        ensure!(is_up(&status) || side > 8, "a node left the barrier");
        Ok(status["wall"].clone())
    };
    let figures = measure();
    treewall(lab, "ctl quit").output()?;
    wall.0.wait()?;
    figures
}

fn command(lab: &Lab, line: &str, wait: u64) -> Result<()> {
    ensure!(
        treewall(lab, &format!("ctl {line}"))
            .output()?
            .status
            .success(),
        "{line} failed"
    );
    std::thread::sleep(Duration::from_millis(wait));
    Ok(())
}

pub fn barrier(lab: &Lab) -> Result<()> {
    lab.write("a.nwk", "(a,b);".into())?;
    for nodes in [1, 4, 16, 64] {
        // The pattern makes a frame of every interval, and tiles this small take next to no time to draw.
        let figures = run(lab, nodes, 8, "a.nwk", || {
            command(lab, "set pattern on", 1000 * ROUNDS as u64 / RATE)
        })?;
        let (ours, bare) = (
            figures["barrier_ms"]["p50"].as_f64().unwrap_or(f64::NAN),
            bare_round_trip(nodes)?,
        );
        row(&format!("Barrier of {nodes}"), ours, "ms", Target::None);
        row(
            &format!("Barrier of {nodes}"),
            ours / bare,
            "bare round trips",
            Target::AtMost(3.0),
        );
    }
    Ok(())
}

pub fn state(lab: &Lab) -> Result<()> {
    for (leaves, files) in [
        (1000, "a.twt"),
        (5_000_000, "a.twt"),
        (1_000_000, "a.twt b.twt"),
    ] {
        lab.treewall(&format!("generate --leaves {leaves} -o a.twt"))?;
        lab.treewall(&format!("generate --leaves {leaves} --moved 200 -o b.twt"))?;
        let lines = [
            "focus '#700'",
            "search a",
            "grow",
            "stretch '#1500' 0.5",
            "select '#900'",
            "zoom 30",
            "reset",
        ];
        let work = || lines.iter().try_for_each(|line| command(lab, line, 500));
        let bytes = run(lab, 1, 400, files, work)?["state_bytes"].clone();
        let name = format!(
            "State, {} of {leaves} leaves",
            if files.contains(' ') {
                "two trees"
            } else {
                "a tree"
            }
        );
        row(
            &format!("{name}: median"),
            bytes["p50"].as_f64().unwrap_or(f64::NAN),
            "bytes",
            Target::None,
        );
        row(
            &format!("{name}: 99th"),
            bytes["p99"].as_f64().unwrap_or(f64::NAN),
            "bytes",
            Target::AtMost(4000.0),
        );
    }
    Ok(())
}

pub fn tile(lab: &Lab) -> Result<()> {
    lab.treewall("generate --leaves 5000000 -o yule.twt")?;
    let real = lab
        .data("ncbi/ncbi-2024.nwk.zst")
        .and_then(|name| lab.treewall(&format!("import {name} -o NCBI.twt")));
    for name in ["yule"].into_iter().chain(real.is_ok().then_some("NCBI")) {
        let scene = |options: &str| {
            anyhow::Ok(lab.bench(&format!(
                "{name}.twt {options} --painter cpu --quick --frames 60"
            ))?(SCENE))
        };
        let mut ratios = Vec::new();
        for row in 0..3 {
            let mut lone = [(); 3].map(|()| scene("--size 7680x4320").unwrap_or(f64::NAN));
            lone.sort_by(f64::total_cmp);
            for column in 0..6 {
                ratios.push(
                    scene(&format!(
                        "--size 46080x12960 --tile {},{},7680,4320",
                        column * 7680,
                        row * 4320
                    ))? / lone[1],
                );
            }
        }
        ratios.sort_by(f64::total_cmp);
        row(
            &format!("{name}: scene of the median tile of 18"),
            ratios[9],
            "lone 8K scenes",
            Target::None,
        );
        row(
            &format!("{name}: scene of the costliest tile"),
            ratios[17],
            "lone 8K scenes",
            Target::AtMost(1.5),
        );
    }
    real.map(drop)
}
