//! The HTTP routes. Their paths, statuses and JSON are released, and `docs/remote.md` lists them.
//!
//! Only the page's own files are served without the token. They are built into the program.

use std::{
    sync::{Arc, atomic::Ordering},
    time::{Duration, Instant},
};

use anyhow::anyhow;
use axum::{
    Router,
    body::{Body, Bytes, HttpBody},
    extract::{Query, Request, State},
    http::{HeaderValue, StatusCode, header},
    middleware::{self, Next},
    response::{IntoResponse, Response},
    routing::{get, post},
};
use serde::Deserialize;
use serde_json::{Value, json};
use tokio::{
    sync::oneshot,
    task::spawn_blocking,
    time::{sleep, timeout},
};

use super::{Server, guard, limits, socket};
use crate::{
    base::{Progress, Size, locked},
    paint::{self, Painter},
    scene::Canvas,
    view::{Command, Snapshot},
    viewer::{Answer, Level, NodeStatus, Notice, SharedDisplay},
};

/// The page may load nothing from elsewhere, and no other page may frame it.
const CONTENT_SECURITY_POLICY: &str = "default-src 'self'; img-src 'self' data:; \
    base-uri 'none'; form-action 'none'; frame-ancestors 'none'";
/// The time for the answer to `/quit` to go out before the program ends.
const QUIT_DELAY: Duration = Duration::from_millis(100);

/// One of the page's own files.
struct PageFile {
    route: &'static str,
    content_type: &'static str,
    text: &'static str,
}

const fn script(route: &'static str, text: &'static str) -> PageFile {
    PageFile {
        route,
        content_type: "text/javascript; charset=utf-8",
        text,
    }
}

const PAGE_FILES: &[PageFile] = &[
    PageFile {
        route: "/",
        content_type: "text/html; charset=utf-8",
        text: include_str!("page/index.html"),
    },
    PageFile {
        route: "/page.css",
        content_type: "text/css; charset=utf-8",
        text: include_str!("page/page.css"),
    },
    script("/main.js", include_str!("page/main.js")),
    script("/cards.js", include_str!("page/cards.js")),
    script("/connection.js", include_str!("page/connection.js")),
    script("/controls.js", include_str!("page/controls.js")),
    script("/dom.js", include_str!("page/dom.js")),
    script("/gestures.js", include_str!("page/gestures.js")),
    script("/keys.js", include_str!("page/keys.js")),
    script("/panels.js", include_str!("page/panels.js")),
    script("/search.js", include_str!("page/search.js")),
];

/// A request that is not carried out. It is answered with `{"error": reason}`.
pub struct Refusal {
    status: StatusCode,
    reason: String,
}

impl Refusal {
    pub fn new(status: StatusCode, reason: impl Into<String>) -> Refusal {
        let reason = reason.into();
        Refusal { status, reason }
    }
}

impl IntoResponse for Refusal {
    fn into_response(self) -> Response {
        let body = json_response(json!({"error": self.reason}));
        (self.status, body).into_response()
    }
}

impl From<anyhow::Error> for Refusal {
    fn from(error: anyhow::Error) -> Refusal {
        Refusal::new(StatusCode::BAD_REQUEST, format!("{error:#}"))
    }
}

fn json_response(value: Value) -> Response {
    let headers = [(header::CONTENT_TYPE, "application/json")];
    (headers, format!("{value}\n")).into_response()
}

pub fn router(server: Arc<Server>) -> Router {
    // A route layer guards only the routes that were added before it.
    let mut router = Router::new()
        .route("/command", post(post_command))
        .route("/status", get(get_status))
        .route("/picture", get(get_picture))
        .route("/quit", post(post_quit))
        .route("/socket", get(socket::open))
        .route_layer(middleware::from_fn_with_state(server.clone(), admit));
    for file in PAGE_FILES {
        let serve_file = async move || ([(header::CONTENT_TYPE, file.content_type)], file.text);
        router = router.route(file.route, get(serve_file));
    }
    router
        .layer(middleware::map_response(add_security_headers))
        .with_state(server)
}

async fn add_security_headers(mut response: Response) -> Response {
    for (name, value) in [
        (header::CONTENT_SECURITY_POLICY, CONTENT_SECURITY_POLICY),
        (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
        (header::REFERRER_POLICY, "no-referrer"),
        (header::CACHE_CONTROL, "no-store"),
    ] {
        let value = HeaderValue::from_static(value);
        response.headers_mut().insert(name, value);
    }
    response
}

/// The rate is checked last, so that those without the token cannot use it up.
async fn admit(
    State(server): State<Arc<Server>>,
    request: Request,
    next: Next,
) -> Result<Response, Refusal> {
    if !guard::is_same_origin(request.headers()) {
        let reason = "requests from other sites are refused";
        return Err(Refusal::new(StatusCode::FORBIDDEN, reason));
    }
    if !server.token.admits(request.headers()) {
        let reason = "the token is wrong or missing";
        return Err(Refusal::new(StatusCode::UNAUTHORIZED, reason));
    }
    if !locked(&server.request_limiter).try_acquire(Instant::now()) {
        let reason = format!("more than {} requests a second", limits::REQUESTS_A_SECOND);
        return Err(Refusal::new(StatusCode::TOO_MANY_REQUESTS, reason));
    }
    Ok(next.run(request).await)
}

/// Runs a command, and waits for its answer. With none, it only waits for those before it.
async fn call_model(server: &Server, command: Option<Command>) -> Result<Answer, Refusal> {
    let (sender, receiver) = oneshot::channel();
    let canvas = server.host.display.canvas();
    server.host.model.call(command, canvas, move |answer| {
        // The client may have gone meanwhile.
        let _ = sender.send(answer);
    });
    // A model whose queue is full drops the callback, and the sender with it.
    receiver.await.map_err(|_| {
        let reason = "too many commands are waiting";
        Refusal::new(StatusCode::SERVICE_UNAVAILABLE, reason)
    })
}

async fn post_command(State(server): State<Arc<Server>>, body: Body) -> Result<Response, Refusal> {
    let bytes = read_command(body).await?;
    let line = str::from_utf8(&bytes).map_err(|_| anyhow!("the command is not UTF-8"))?;
    let command = server.folder.confine(line.parse()?)?;
    let answer = call_model(&server, Some(command)).await?;
    if let Some(&error) = texts_at(Level::Error, &answer.notices).first() {
        return Err(Refusal::new(StatusCode::BAD_REQUEST, error));
    }
    Ok(json_response(json!({
        "notes": texts_at(Level::Note, &answer.notices),
        "warnings": texts_at(Level::Warning, &answer.notices),
        "text": answer.copied_text,
    })))
}

/// A body that announces too great a length is refused before any of it is read.
async fn read_command(body: Body) -> Result<Bytes, Refusal> {
    let too_long = || {
        let reason = format!("a command may have {} bytes", limits::MESSAGE_BYTES);
        Refusal::new(StatusCode::PAYLOAD_TOO_LARGE, reason)
    };
    if body.size_hint().lower() > limits::MESSAGE_BYTES as u64 {
        return Err(too_long());
    }
    let reading = axum::body::to_bytes(body, limits::MESSAGE_BYTES);
    let Ok(read_result) = timeout(limits::REQUEST_TIME, reading).await else {
        let reason = "the command came too slowly";
        return Err(Refusal::new(StatusCode::REQUEST_TIMEOUT, reason));
    };
    read_result.map_err(|_| too_long())
}

fn texts_at(level: Level, notices: &[Notice]) -> Vec<&str> {
    notices
        .iter()
        .filter(|notice| notice.level == level)
        .map(|notice| notice.text.as_str())
        .collect()
}

/// Answers at once, even while a long command runs.
async fn get_status(State(server): State<Arc<Server>>) -> Response {
    let snapshot = server.host.model.latest_snapshot();
    let display = &server.host.display;
    let nodes = match &display.wall {
        Some(wall) => wall.nodes(),
        None => vec![display_status(display, &snapshot)],
    };
    json_response(json!({
        "nodes": nodes,
        "wall": display.wall.as_ref().map(|wall| wall.statistics()),
        "pages": limits::PAGES - server.page_permits.available_permits(),
        "view": snapshot.view,
    }))
}

/// Where there is no wall, this process is listed as the only node.
fn display_status(display: &SharedDisplay, snapshot: &Snapshot) -> NodeStatus {
    let is_opening_files = snapshot.panels.is_empty();
    NodeStatus {
        name: "display".into(),
        state: if is_opening_files { "starting" } else { "up" },
        pid: Some(std::process::id()),
        frame_ms: display.frame_times(),
        ..NodeStatus::default()
    }
}

#[derive(Deserialize)]
struct PictureQuery {
    /// `WxH`. With none, the display's size.
    size: Option<String>,
}

/// The finished picture, once the commands before this request have run.
async fn get_picture(
    State(server): State<Arc<Server>>,
    Query(query): Query<PictureQuery>,
) -> Result<Response, Refusal> {
    let size = query.size.as_deref().map(parse_picture_size).transpose()?;
    let Ok(permit) = server.picture_permits.clone().try_acquire_owned() else {
        let reason = "too many pictures are being drawn";
        return Err(Refusal::new(StatusCode::TOO_MANY_REQUESTS, reason));
    };
    let snapshot = call_model(&server, None).await?.snapshot;
    let display_canvas = server.host.display.canvas();
    let canvas = match size {
        Some(size) => Canvas {
            bare: display_canvas.bare,
            ..Canvas::new(size)
        },
        None => display_canvas,
    };
    let drawing = spawn_blocking(move || {
        // The drawing goes on if the client leaves, and so must hold the permit itself.
        let _permit = permit;
        match &server.host.display.wall {
            Some(wall) if size.is_none() => wall.capture(),
            _ => draw_png(&server, &snapshot, canvas),
        }
    });
    let png = drawing.await.map_err(anyhow::Error::from)??;
    Ok(([(header::CONTENT_TYPE, "image/png")], png).into_response())
}

fn parse_picture_size(text: &str) -> anyhow::Result<Size> {
    let size = text.parse::<Size>().map_err(anyhow::Error::msg)?;
    limits::check_size(size, limits::PICTURE_PIXELS)?;
    Ok(size)
}

fn draw_png(server: &Server, snapshot: &Arc<Snapshot>, canvas: Canvas) -> anyhow::Result<Vec<u8>> {
    let mut scene = locked(&server.scene);
    let list = scene.build_exact(snapshot, canvas)?;
    let mut painter = Painter::new(server.painter)?;
    let mut png = Vec::new();
    let progress = Progress::default();
    paint::png::write(list, canvas.clip, &mut painter, &mut png, &progress)?;
    Ok(png)
}

async fn post_quit(State(server): State<Arc<Server>>) -> Response {
    tokio::spawn(async move {
        sleep(QUIT_DELAY).await;
        server.host.display.quit.store(true, Ordering::Release);
        (server.host.wake_display)();
    });
    json_response(json!({}))
}
