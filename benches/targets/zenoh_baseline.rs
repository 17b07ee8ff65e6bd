//! A bare round trip over Zenoh, which a wall's barrier is compared with.
//!
//! A coordinator publishes a state and waits for an answer from every node, over plain TCP and with
//! no drawing. The nodes are copies of this program.

use std::{
    net::TcpListener,
    process::Command,
    time::{Duration, Instant},
};

use anyhow::{Result, anyhow};
use crossbeam_channel::Receiver;
use serde_json::json;
use zenoh::{Wait, pubsub::Publisher, qos::CongestionControl};

use crate::{process::Background, results::median_of_runs};

/// The argument with which this program runs as a node.
pub const ECHO_ROLE: &str = "zenoh-echo";
/// The rate of both the bare round trips and the wall's. At it, 64 processes keep up on two cores.
pub const ROUNDS_PER_SECOND: u64 = 25;
/// How many round trips of each kind are made.
pub const ROUNDS: usize = 150;

const STATE_BYTES: usize = 1000;
const READY_BYTES: usize = 16;
/// The time for the nodes' subscriptions to reach the coordinator.
const SETTLE_TIME: Duration = Duration::from_millis(500);
const ANSWER_TIMEOUT: Duration = Duration::from_secs(5);
/// A node that hears nothing for this long ends by itself.
const IDLE_TIMEOUT: Duration = Duration::from_secs(60);

#[derive(Clone, Copy)]
enum Role {
    Coordinator,
    Node,
}

impl Role {
    fn publishes(self) -> &'static str {
        match self {
            Role::Coordinator => "state",
            Role::Node => "ready",
        }
    }

    fn subscribes_to(self) -> &'static str {
        match self {
            Role::Coordinator => Role::Node.publishes(),
            Role::Node => Role::Coordinator.publishes(),
        }
    }

    fn config(self, address: &str) -> zenoh::Result<zenoh::Config> {
        let mut config = json!({
            "scouting": {"multicast": {"enabled": false}, "gossip": {"enabled": false}},
            "listen": {"endpoints": []},
            "connect": {"endpoints": []},
        });
        let endpoints = json!([format!("tcp/{address}")]);
        match self {
            Role::Coordinator => {
                config["mode"] = json!("peer");
                config["listen"]["endpoints"] = endpoints;
            }
            Role::Node => {
                config["mode"] = json!("client");
                config["connect"]["endpoints"] = endpoints;
            }
        }
        zenoh::Config::from_json5(&config.to_string())
    }
}

/// One end of the round trip.
struct Connection {
    publisher: Publisher<'static>,
    _session: zenoh::Session,
    /// It gets one item for each message from the other side.
    arrivals: Receiver<()>,
}

impl Connection {
    fn open(role: Role, address: &str) -> zenoh::Result<Connection> {
        let session = zenoh::open(role.config(address)?).wait()?;
        let publisher = session
            .declare_publisher(role.publishes())
            .congestion_control(CongestionControl::Drop)
            .express(true)
            .wait()?;
        let (sender, arrivals) = crossbeam_channel::unbounded();
        session
            .declare_subscriber(role.subscribes_to())
            .callback(move |_sample| {
                let _ = sender.send(());
            })
            .background()
            .wait()?;
        Ok(Connection {
            publisher,
            _session: session,
            arrivals,
        })
    }

    /// A message that is lost shows as a timeout.
    fn publish(&self, byte_count: usize) {
        let _ = self.publisher.put(vec![0u8; byte_count]).wait();
    }
}

/// An address on loopback whose port was free a moment ago.
pub fn free_address() -> Result<String> {
    Ok(TcpListener::bind("127.0.0.1:0")?.local_addr()?.to_string())
}

/// Runs this process as a node, which answers every state.
pub fn run_echo(address: &str) -> Result<()> {
    let connection = Connection::open(Role::Node, address).map_err(|error| anyhow!(error))?;
    // Whoever started this process waits for its first line.
    println!("connected");
    while connection.arrivals.recv_timeout(IDLE_TIMEOUT).is_ok() {
        connection.publish(READY_BYTES);
    }
    Ok(())
}

/// The median time from publishing a state until all nodes have answered.
pub fn round_trip_ms(node_count: usize) -> Result<f64> {
    let address = free_address()?;
    let connection =
        Connection::open(Role::Coordinator, &address).map_err(|error| anyhow!(error))?;
    let mut nodes = Vec::new();
    for _ in 0..node_count {
        let mut command = Command::new(std::env::current_exe()?);
        nodes.push(Background::start(command.args([ECHO_ROLE, &address]))?);
    }
    std::thread::sleep(SETTLE_TIME);
    median_of_runs(ROUNDS, || time_one_round(&connection, node_count))
}

fn time_one_round(connection: &Connection, node_count: usize) -> Result<f64> {
    std::thread::sleep(Duration::from_millis(1000 / ROUNDS_PER_SECOND));
    let started = Instant::now();
    connection.publish(STATE_BYTES);
    for _ in 0..node_count {
        connection.arrivals.recv_timeout(ANSWER_TIMEOUT)?;
    }
    Ok(started.elapsed().as_secs_f64() * 1e3)
}
