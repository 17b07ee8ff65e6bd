//! One page's WebSocket. It only carries messages: the hub does the work.
//!
//! An empty text is a heartbeat, which the page answers in kind. So each end notices when the other
//! has gone without a word.

use std::{
    convert::Infallible,
    sync::Arc,
    time::{Duration, Instant},
};

use axum::{
    extract::{
        State, WebSocketUpgrade,
        ws::{CloseFrame, Message, WebSocket, close_code},
    },
    http::StatusCode,
    response::Response,
};
use tokio::{
    sync::{OwnedSemaphorePermit, mpsc},
    time::{interval, timeout},
};

use super::{
    Server,
    hub::{Hub, MAX_CREDIT, Overloaded, PageId},
    limits::{self, RateLimiter},
    routes::Refusal,
};

/// A page that hears nothing for several of these knows that it is cut off.
const HEARTBEAT_INTERVAL: Duration = Duration::from_secs(2);
/// How long a page gets to take the message that closes its socket.
const CLOSE_TIMEOUT: Duration = Duration::from_secs(2);

/// Why a socket ends.
enum Disconnect {
    /// The page has gone or is silent, or the hub cannot serve it.
    Lost,
    TooManyMessages,
    BrokenMessage,
    UnknownMessage,
}

impl Disconnect {
    /// For the page to show.
    fn reason(&self) -> &'static str {
        match self {
            Disconnect::Lost => "",
            Disconnect::TooManyMessages => "too many messages",
            Disconnect::BrokenMessage => "a message was too long or broken",
            Disconnect::UnknownMessage => "a message was not understood",
        }
    }
}

impl From<Overloaded> for Disconnect {
    fn from(_: Overloaded) -> Disconnect {
        Disconnect::Lost
    }
}

/// `GET /socket`.
pub async fn open(
    State(server): State<Arc<Server>>,
    upgrade: WebSocketUpgrade,
) -> Result<Response, Refusal> {
    let Ok(permit) = server.page_permits.clone().try_acquire_owned() else {
        let reason = format!("{} pages are connected already", limits::PAGES);
        return Err(Refusal::new(StatusCode::SERVICE_UNAVAILABLE, reason));
    };
    let response = upgrade
        .protocols(["treewall"])
        .max_message_size(limits::MESSAGE_BYTES)
        .max_frame_size(limits::MESSAGE_BYTES)
        .on_upgrade(move |socket| serve_page(server, socket, permit));
    Ok(response)
}

async fn serve_page(server: Arc<Server>, mut socket: WebSocket, permit: OwnedSemaphorePermit) {
    let Err(disconnect) = relay(&server.hub, &mut socket).await;
    // The page's place is freed first, since the farewell may take long.
    drop(permit);
    server.hub.wake();
    let farewell = Message::Close(Some(CloseFrame {
        code: close_code::POLICY,
        reason: disconnect.reason().into(),
    }));
    let _ = timeout(CLOSE_TIMEOUT, socket.send(farewell)).await;
}

/// Carries messages both ways, until there is a reason to stop.
async fn relay(hub: &Hub, socket: &mut WebSocket) -> Result<Infallible, Disconnect> {
    let (outbox, mut updates) = mpsc::channel(MAX_CREDIT);
    let page_id = hub.join(outbox)?;
    let mut limiter = RateLimiter::new(limits::MESSAGES_A_SECOND);
    let mut last_heard = Instant::now();
    let mut heartbeat = interval(HEARTBEAT_INTERVAL);
    loop {
        tokio::select! {
            update = updates.recv() => {
                let update = update.ok_or(Disconnect::Lost)?;
                send(socket, Message::Binary(update.into()), last_heard).await?;
            }
            _ = heartbeat.tick() => send(socket, Message::Text("".into()), last_heard).await?,
            incoming = socket.recv() => {
                last_heard = Instant::now();
                let incoming = incoming.ok_or(Disconnect::Lost)?;
                if !limiter.try_acquire(last_heard) {
                    return Err(Disconnect::TooManyMessages);
                }
                let message = incoming.map_err(|_| Disconnect::BrokenMessage)?;
                forward_to_hub(hub, page_id, message)?;
            }
        }
    }
}

/// Gives up once the page has been silent for [`limits::SILENCE`], even in the middle of a message.
async fn send(
    socket: &mut WebSocket,
    message: Message,
    last_heard: Instant,
) -> Result<(), Disconnect> {
    let time_left = limits::SILENCE
        .checked_sub(last_heard.elapsed())
        .ok_or(Disconnect::Lost)?;
    match timeout(time_left, socket.send(message)).await {
        Ok(Ok(())) => Ok(()),
        Ok(Err(_)) | Err(_) => Err(Disconnect::Lost),
    }
}

fn forward_to_hub(hub: &Hub, page_id: PageId, message: Message) -> Result<(), Disconnect> {
    match message {
        Message::Text(text) if !text.is_empty() => {
            let message = serde_json::from_str(&text).map_err(|_| Disconnect::UnknownMessage)?;
            Ok(hub.forward(page_id, message)?)
        }
        Message::Close(_) => Err(Disconnect::Lost),
        // Anything else only shows that the page is still there.
        _ => Ok(()),
    }
}
