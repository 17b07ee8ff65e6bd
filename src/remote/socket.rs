//! One page's socket. It only carries messages: the hub does the work.

use std::{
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
use tokio::{sync::mpsc, time::timeout};

use super::{
    Server,
    hub::{CREDIT, Event},
    limits::{self, Bucket},
    routes::Refusal,
};

/// A page that hears nothing for several of these knows that it is cut off.
const HEARTBEAT: Duration = Duration::from_secs(2);

pub async fn open(
    State(server): State<Arc<Server>>,
    upgrade: WebSocketUpgrade,
) -> Result<Response, Refusal> {
    let seat = server.pages.clone().try_acquire_owned();
    let seat = seat.map_err(|_| {
        Refusal(
            StatusCode::SERVICE_UNAVAILABLE,
            format!("{} pages are connected already", limits::PAGES),
        )
    })?;
    let upgrade = upgrade
        .protocols(["treewall"])
        .max_message_size(limits::MESSAGE_BYTES)
        .max_frame_size(limits::MESSAGE_BYTES);
    Ok(upgrade.on_upgrade(async move |mut socket| {
        let reason = carry(&server, &mut socket).await.unwrap_or("");
        drop(seat);
        server.hub.wake();
        let _ = timeout(
            HEARTBEAT,
            socket.send(Message::Close(Some(CloseFrame {
                code: close_code::POLICY,
                reason: reason.into(),
            }))),
        )
        .await;
    }))
}

/// Ends with the reason to give the page, if it can still be told.
async fn carry(server: &Server, socket: &mut WebSocket) -> Option<&'static str> {
    let (sender, mut outbox) = mpsc::channel(CREDIT);
    let page = server.hub.join(sender)?;
    let (mut bucket, mut heard, mut heartbeat) = (
        Bucket::new(limits::MESSAGES_A_SECOND),
        Instant::now(),
        tokio::time::interval(HEARTBEAT),
    );
    loop {
        let outgoing = tokio::select! {
            update = outbox.recv() => Message::Binary(update?.into()),
            _ = heartbeat.tick() => Message::Text("".into()),
            incoming = socket.recv() => {
                heard = Instant::now();
                let text = match incoming? {
                    _ if !bucket.take(heard) => return Some("too many messages"),
                    Ok(Message::Text(text)) if !text.is_empty() => text,
                    Ok(Message::Close(_)) => return None,
                    Ok(_) => continue,
                    Err(_) => return Some("a message was too long or broken"),
                };
                match serde_json::from_str(&text) {
                    Ok(message) => server.hub.send(Event::Said(page, message))?,
                    Err(_) => return Some("a message was not understood"),
                }
                continue;
            }
        };
        timeout(
            limits::SILENCE.checked_sub(heard.elapsed())?,
            socket.send(outgoing),
        )
        .await
        .ok()?
        .ok()?;
    }
}
