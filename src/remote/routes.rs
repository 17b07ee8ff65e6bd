//! The routes. Only the page's own files are served without the token.

use std::{
    sync::{Arc, atomic::Ordering},
    time::{Duration, Instant},
};

use axum::{
    Router,
    body::Body,
    extract::{Query, Request, State},
    http::{HeaderValue, StatusCode, header},
    middleware::{self, Next},
    response::{IntoResponse, Response},
    routing::{get, post},
};
use serde::Deserialize;
use serde_json::{Value, json};

use super::{Server, guard, limits, socket};
use crate::{
    base::{Progress, Size, locked},
    paint::{self, Painter},
    scene::Canvas,
    view::Command,
    viewer::{Answer, Level, NodeStatus},
};

const SCRIPT: &str = "text/javascript; charset=utf-8";
const FILES: [(&str, &str, &str); 8] = [
    (
        "/",
        "text/html; charset=utf-8",
        include_str!("page/index.html"),
    ),
    (
        "/page.css",
        "text/css; charset=utf-8",
        include_str!("page/page.css"),
    ),
    ("/main.js", SCRIPT, include_str!("page/main.js")),
    ("/connection.js", SCRIPT, include_str!("page/connection.js")),
    ("/controls.js", SCRIPT, include_str!("page/controls.js")),
    ("/dom.js", SCRIPT, include_str!("page/dom.js")),
    ("/gestures.js", SCRIPT, include_str!("page/gestures.js")),
    ("/panels.js", SCRIPT, include_str!("page/panels.js")),
];
const POLICY: &str = "default-src 'self'; img-src 'self' data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'";

pub struct Refusal(pub StatusCode, pub String);

impl IntoResponse for Refusal {
    fn into_response(self) -> Response {
        (self.0, answer(json!({"error": self.1}))).into_response()
    }
}

impl From<anyhow::Error> for Refusal {
    fn from(error: anyhow::Error) -> Refusal {
        Refusal(StatusCode::BAD_REQUEST, format!("{error:#}"))
    }
}

fn answer(value: Value) -> Response {
    (
        [(header::CONTENT_TYPE, "application/json")],
        format!("{value}\n"),
    )
        .into_response()
}

pub fn router(server: Arc<Server>) -> Router {
    let guarded = Router::new()
        .route("/command", post(command))
        .route("/status", get(status))
        .route("/picture", get(picture))
        .route("/quit", post(quit))
        .route("/socket", get(socket::open))
        .route_layer(middleware::from_fn_with_state(server.clone(), admit));
    let add = |router: Router<_>, (path, kind, text): (&str, &'static str, &'static str)| {
        router.route(
            path,
            get(async move || ([(header::CONTENT_TYPE, kind)], text)),
        )
    };
    FILES
        .into_iter()
        .fold(guarded, add)
        .layer(middleware::map_response(harden))
        .with_state(server)
}

async fn harden(mut response: Response) -> Response {
    let headers = [
        (header::CONTENT_SECURITY_POLICY, POLICY),
        (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
        (header::REFERRER_POLICY, "no-referrer"),
        (header::CACHE_CONTROL, "no-store"),
    ];
    response
        .headers_mut()
        .extend(headers.map(|(name, value)| (name, HeaderValue::from_static(value))));
    response
}

async fn admit(
    State(server): State<Arc<Server>>,
    request: Request,
    next: Next,
) -> Result<Response, Refusal> {
    if !guard::is_own_origin(request.headers()) {
        return Err(Refusal(
            StatusCode::FORBIDDEN,
            "requests from other sites are refused".into(),
        ));
    } else if !server.token.admits(request.headers()) {
        return Err(Refusal(
            StatusCode::UNAUTHORIZED,
            "the token is wrong or missing".into(),
        ));
    } else if !locked(&server.requests).take(Instant::now()) {
        return Err(Refusal(
            StatusCode::TOO_MANY_REQUESTS,
            format!("more than {} requests a second", limits::REQUESTS_A_SECOND),
        ));
    }
    Ok(next.run(request).await)
}

/// With no command, waits for those before it.
async fn call(server: &Server, command: Option<Command>) -> Result<Answer, Refusal> {
    let (sender, receiver) = tokio::sync::oneshot::channel();
    server
        .model
        .call(command, server.display.canvas(), move |answer| {
            drop(sender.send(answer))
        });
    receiver.await.map_err(|_| {
        Refusal(
            StatusCode::SERVICE_UNAVAILABLE,
            "too many commands are waiting".into(),
        )
    })
}

async fn command(State(server): State<Arc<Server>>, body: Body) -> Result<Response, Refusal> {
    let too_long = || {
        Refusal(
            StatusCode::PAYLOAD_TOO_LARGE,
            format!("a command may have {} bytes", limits::MESSAGE_BYTES),
        )
    };
    if hyper::body::Body::size_hint(&body).lower() > limits::MESSAGE_BYTES as u64 {
        return Err(too_long());
    }
    let bytes = tokio::time::timeout(
        limits::REQUEST_TIME,
        axum::body::to_bytes(body, limits::MESSAGE_BYTES),
    )
    .await;
    let bytes = bytes
        .map_err(|_| {
            Refusal(
                StatusCode::REQUEST_TIMEOUT,
                "the command came too slowly".into(),
            )
        })?
        .map_err(|_| too_long())?;
    let line = str::from_utf8(&bytes).map_err(|_| anyhow::anyhow!("the command is not UTF-8"))?;
    let Answer {
        notices, copied, ..
    } = call(&server, Some(server.folder.vet(line.parse()?)?)).await?;
    let texts = |level| {
        notices
            .iter()
            .filter(|notice| notice.level == level)
            .map(|notice| &*notice.text)
            .collect::<Vec<_>>()
    };
    match texts(Level::Error).first() {
        Some(&error) => Err(Refusal(StatusCode::BAD_REQUEST, error.into())),
        None => Ok(answer(
            json!({"notes": texts(Level::Note), "warnings": texts(Level::Warning), "text": copied}),
        )),
    }
}

async fn status(State(server): State<Arc<Server>>) -> Response {
    let (now, wall) = (server.model.latest(), server.display.wall.as_ref());
    let own = || NodeStatus {
        name: "display".into(),
        state: if now.panels.is_empty() {
            "starting"
        } else {
            "up"
        },
        pid: Some(std::process::id()),
        frame_ms: server.display.frame_times(),
        ..NodeStatus::default()
    };
    answer(json!({
        "nodes": wall.map_or_else(|| vec![own()], |wall| wall.nodes()),
        "wall": wall.map(|wall| wall.figures()),
        "pages": limits::PAGES - server.pages.available_permits(),
        "view": now.view,
    }))
}

#[derive(Deserialize)]
struct Wanted {
    size: Option<String>,
}

async fn picture(
    State(server): State<Arc<Server>>,
    Query(wanted): Query<Wanted>,
) -> Result<Response, Refusal> {
    let size = wanted
        .size
        .map(|text| text.parse::<Size>().map_err(anyhow::Error::msg))
        .transpose()?;
    size.iter()
        .try_for_each(|&size| limits::check_size(size, limits::PICTURE_PIXELS))?;
    let turn = server.pictures.clone().try_acquire_owned();
    let turn = turn.map_err(|_| {
        Refusal(
            StatusCode::TOO_MANY_REQUESTS,
            "too many pictures are being drawn".into(),
        )
    })?;
    let (now, shown) = (call(&server, None).await?.snapshot, server.display.canvas());
    let canvas = size.map_or(shown, |size| Canvas {
        bare: shown.bare,
        ..Canvas::new(size)
    });
    let draw = move || {
        let _turn = turn;
        if let Some(wall) = server.display.wall.as_ref().filter(|_| size.is_none()) {
            return wall.capture();
        }
        let (mut stage, mut bytes) = (locked(&server.stage), Vec::new());
        paint::png::write(
            stage.finish(&now, canvas)?,
            canvas.clip,
            &mut Painter::new(server.painter)?,
            &mut bytes,
            &Progress::default(),
        )?;
        anyhow::Ok(bytes)
    };
    let bytes = tokio::task::spawn_blocking(draw)
        .await
        .map_err(anyhow::Error::from)??;
    Ok(([(header::CONTENT_TYPE, "image/png")], bytes).into_response())
}

async fn quit(State(server): State<Arc<Server>>) -> Response {
    tokio::spawn(async move {
        // The answer goes out first.
        tokio::time::sleep(Duration::from_millis(100)).await;
        server.display.quit.store(true, Ordering::Release);
        (server.wake_display)();
    });
    answer(json!({}))
}
