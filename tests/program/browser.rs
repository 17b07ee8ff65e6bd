//! Headless Chromium, worked through its DevTools protocol. It can resolve no name, so it reaches
//! only loopback.

use std::{
    fs,
    net::TcpStream,
    process::Stdio,
    thread::sleep,
    time::{Duration, Instant},
};

use serde_json::{Value, json};
use tungstenite::WebSocket;

use crate::sandbox::{ChildGuard, POLL_INTERVAL, Sandbox, TIMEOUT, wait_for};

const CHROMIUM_FLAGS: [&str; 11] = [
    "--headless",
    "--no-sandbox",
    "--disable-gpu",
    "--disable-dev-shm-usage",
    "--no-first-run",
    "--no-proxy-server",
    "--disable-background-networking",
    "--disable-component-update",
    "--remote-debugging-port=0",
    "--user-data-dir=profile",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
];
/// How long Chromium has to close before it is killed.
const CLOSING_TIME: Duration = Duration::from_secs(5);

/// The x and y of a point of the page, in CSS pixels.
pub type Point = [f64; 2];

/// The screen that the browser emulates.
pub struct Device {
    /// In CSS pixels.
    pub width: u32,
    pub height: u32,
    /// The screen's pixels for each CSS pixel.
    pub pixel_ratio: u32,
    pub has_touch: bool,
}

/// A browser with one page open.
///
/// A `script` or an `element` is a JavaScript expression, in which an element's id stands for the
/// element.
pub struct Browser {
    devtools: WebSocket<TcpStream>,
    /// Directs a call to the page. Until there is one, calls go to the browser itself.
    session_id: Option<Value>,
    last_call_id: u64,
    process: ChildGuard,
    /// Comes after the process, so that it is removed only when that has ended.
    _profile: Sandbox,
}

impl Browser {
    pub fn open(link: &str, device: &Device) -> Browser {
        let profile = Sandbox::new();
        let process = start_chromium(&profile);
        let mut browser = Browser {
            devtools: connect_to_devtools(&profile),
            session_id: None,
            last_call_id: 0,
            process,
            _profile: profile,
        };
        browser.attach_to_new_page();
        browser.emulate(device);
        // This makes the page report its errors.
        browser.call("Runtime.enable", json!({}));
        browser.call("Page.navigate", json!({"url": link}));
        browser
    }

    fn attach_to_new_page(&mut self) {
        let target = self.call("Target.createTarget", json!({"url": "about:blank"}));
        let params = json!({"targetId": target["targetId"], "flatten": true});
        let mut session = self.call("Target.attachToTarget", params);
        self.session_id = Some(session["sessionId"].take());
    }

    fn emulate(&mut self, device: &Device) {
        let metrics = json!({
            "width": device.width,
            "height": device.height,
            "deviceScaleFactor": device.pixel_ratio,
            "mobile": device.has_touch,
        });
        self.call("Emulation.setDeviceMetricsOverride", metrics);
        let touch = json!({"enabled": device.has_touch});
        self.call("Emulation.setTouchEmulationEnabled", touch);
    }

    /// Calls a method of the protocol, and returns its result. Fails on any error that the page
    /// throws or logs meanwhile.
    fn call(&mut self, method: &str, params: Value) -> Value {
        self.last_call_id += 1;
        let mut call = json!({"id": self.last_call_id, "method": method, "params": params});
        if let Some(session_id) = &self.session_id {
            call["sessionId"] = session_id.clone();
        }
        self.devtools.send(call.to_string().into()).unwrap();
        loop {
            let bytes = self.devtools.read().unwrap().into_data();
            let mut message: Value = serde_json::from_slice(&bytes).unwrap();
            assert!(!reports_error(&message), "{method}: {message}");
            if message["id"] == self.last_call_id {
                return message["result"].take();
            }
        }
    }

    pub fn evaluate(&mut self, script: &str) -> Value {
        let params = json!({"expression": script, "returnByValue": true});
        let mut evaluated = self.call("Runtime.evaluate", params);
        evaluated["result"]["value"].take()
    }

    /// Waits until the script gives `true`.
    #[track_caller]
    pub fn wait_until(&mut self, script: &str) {
        wait_for(script, || self.evaluate(script) == true);
    }

    /// The point at these shares of an element's width and height.
    pub fn point_in(&mut self, element: &str, [x, y]: [f64; 2]) -> Point {
        let script = format!(
            "(box => [box.x + box.width * {x}, box.y + box.height * {y}])({element}.getBoundingClientRect())"
        );
        serde_json::from_value(self.evaluate(&script)).unwrap()
    }

    /// Sends a mouse event of one of the protocol's kinds. The button is the left one, and the
    /// wheel turns upward.
    pub fn mouse(&mut self, kind: &str, [x, y]: Point) {
        let event = json!({
            "type": kind,
            "x": x,
            "y": y,
            "button": "left",
            "clickCount": 1,
            "deltaX": 0,
            "deltaY": -300,
        });
        self.call("Input.dispatchMouseEvent", event);
    }

    pub fn click(&mut self, element: &str) {
        let middle = self.point_in(element, [0.5, 0.5]);
        self.mouse("mousePressed", middle);
        self.mouse("mouseReleased", middle);
    }

    /// Sends a touch event of one of the protocol's kinds, with the fingers that are down after it.
    pub fn touch(&mut self, kind: &str, fingers: &[Point]) {
        let points: Vec<Value> = fingers
            .iter()
            .enumerate()
            .map(|(id, [x, y])| json!({"x": x, "y": y, "id": id}))
            .collect();
        let event = json!({"type": kind, "touchPoints": points});
        self.call("Input.dispatchTouchEvent", event);
    }

    /// Presses and releases each key of a list with spaces between. A key is a character, or a name
    /// such as `Escape`.
    pub fn press_keys(&mut self, keys: &str) {
        for key in keys.split(' ') {
            let typed_text = if key.len() == 1 { key } else { "" };
            let down = json!({"type": "keyDown", "key": key, "text": typed_text});
            let up = json!({"type": "keyUp", "key": key});
            self.call("Input.dispatchKeyEvent", down);
            self.call("Input.dispatchKeyEvent", up);
        }
    }
}

impl Drop for Browser {
    /// Asks it to end, so that it takes its own children with it.
    fn drop(&mut self) {
        let close = json!({"id": 0, "method": "Browser.close"});
        let _ = self.devtools.send(close.to_string().into());
        let start = Instant::now();
        while start.elapsed() < CLOSING_TIME && matches!(self.process.0.try_wait(), Ok(None)) {
            sleep(POLL_INTERVAL);
        }
    }
}

fn start_chromium(profile: &Sandbox) -> ChildGuard {
    let mut command = profile.tool("chromium");
    command
        .args(CHROMIUM_FLAGS)
        .env("HOME", profile.path(""))
        .stdout(Stdio::null())
        .stderr(Stdio::null());
    ChildGuard(command.spawn().expect("chromium is installed"))
}

/// Chromium picks a free port, and writes that and its socket's path on two lines of a file.
fn connect_to_devtools(profile: &Sandbox) -> WebSocket<TcpStream> {
    let file = profile.path("profile/DevToolsActivePort");
    let mut announcement = String::new();
    wait_for("the browser", || {
        announcement = fs::read_to_string(&file).unwrap_or_default();
        announcement.lines().count() == 2
    });
    let mut lines = announcement.lines();
    let address = format!("127.0.0.1:{}", lines.next().unwrap());
    let url = format!("ws://{address}{}", lines.next().unwrap());

    let stream = TcpStream::connect(&address).unwrap();
    stream.set_read_timeout(Some(TIMEOUT)).unwrap();
    let (socket, _response) = tungstenite::client(url, stream).unwrap();
    socket
}

fn reports_error(message: &Value) -> bool {
    let page_threw = message["method"] == "Runtime.exceptionThrown";
    let page_logged_error = message["params"]["type"] == "error";
    let call_failed = !message["error"].is_null();
    page_threw || page_logged_error || call_failed
}
