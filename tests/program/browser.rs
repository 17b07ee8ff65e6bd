//! Headless Chromium, worked through its DevTools protocol. It can resolve no name, so it reaches only loopback.

use std::{net::TcpStream, process::Stdio};

use serde_json::{Value, json};
use tungstenite::WebSocket;

use crate::sandbox::{Running, Sandbox, wait_for};

pub struct Browser {
    socket: WebSocket<TcpStream>,
    session: Option<Value>,
    calls: u64,
    process: Running,
    _profile: Sandbox,
}

impl Browser {
    pub fn open(link: &str, [width, height, ratio]: [u32; 3], touch: bool) -> Browser {
        let profile = Sandbox::new();
        let flags = "--headless --no-sandbox --disable-gpu --disable-dev-shm-usage --no-first-run --no-proxy-server \
            --disable-background-networking --disable-component-update \
            --remote-debugging-port=0 --user-data-dir=profile";
        let mut command = profile.tool("chromium");
        command
            .args(flags.split(' '))
            .arg("--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1")
            .env("HOME", profile.path(""));
        let process = Running(
            command
                .stdout(Stdio::null())
                .stderr(Stdio::null())
                .spawn()
                .expect("chromium is installed"),
        );
        let announced = || {
            std::fs::read_to_string(profile.path("profile/DevToolsActivePort")).unwrap_or_default()
        };
        wait_for("the browser", || announced().lines().count() == 2);
        let address = format!("127.0.0.1:{}", announced().lines().next().unwrap());
        let stream = TcpStream::connect(&address).unwrap();
        stream
            .set_read_timeout(Some(std::time::Duration::from_secs(60)))
            .unwrap();
        let socket = tungstenite::client(
            format!("ws://{address}{}", announced().lines().nth(1).unwrap()),
            stream,
        )
        .unwrap()
        .0;
        let mut browser = Browser {
            socket,
            session: None,
            calls: 0,
            process,
            _profile: profile,
        };
        let target =
            browser.call("Target.createTarget", json!({"url": "about:blank"}))["targetId"].take();
        browser.session = Some(
            browser.call(
                "Target.attachToTarget",
                json!({"targetId": target, "flatten": true}),
            )["sessionId"]
                .take(),
        );
        browser.call(
            "Emulation.setDeviceMetricsOverride",
            json!({"width": width, "height": height, "deviceScaleFactor": ratio, "mobile": touch}),
        );
        browser.call(
            "Emulation.setTouchEmulationEnabled",
            json!({"enabled": touch}),
        );
        browser.call("Runtime.enable", json!({}));
        browser.call("Page.navigate", json!({"url": link}));
        browser
    }

    /// Fails on any error that the page throws or logs meanwhile.
    pub fn call(&mut self, method: &str, params: Value) -> Value {
        self.calls += 1;
        let mut call = json!({"id": self.calls, "method": method, "params": params});
        self.session
            .iter()
            .for_each(|session| call["sessionId"] = session.clone());
        self.socket.send(call.to_string().into()).unwrap();
        loop {
            let mut answer: Value =
                serde_json::from_slice(&self.socket.read().unwrap().into_data()).unwrap();
            let failed = answer["method"] == "Runtime.exceptionThrown"
                || answer["params"]["type"] == "error"
                || !answer["error"].is_null();
            assert!(!failed, "{method}: {answer}");
            if answer["id"] == self.calls {
                return answer["result"].take();
            }
        }
    }

    /// An element's id stands for the element.
    pub fn value(&mut self, script: &str) -> Value {
        self.call(
            "Runtime.evaluate",
            json!({"expression": script, "returnByValue": true}),
        )["result"]["value"]
            .take()
    }

    #[track_caller]
    pub fn until(&mut self, script: &str) {
        wait_for(script, || self.value(script) == true);
    }

    /// A point of an element, in shares of its box.
    pub fn point(&mut self, element: &str, [x, y]: [f64; 2]) -> [f64; 2] {
        let script = format!(
            "(box => [box.x + box.width * {x}, box.y + box.height * {y}])({element}.getBoundingClientRect())"
        );
        serde_json::from_value(self.value(&script)).unwrap()
    }

    pub fn mouse(&mut self, kind: &str, [x, y]: [f64; 2]) {
        self.call(
            "Input.dispatchMouseEvent",
            json!({"type": kind, "x": x, "y": y, "button": "left", "clickCount": 1, "deltaX": 0, "deltaY": -300}),
        );
    }

    pub fn click(&mut self, element: &str) {
        let at = self.point(element, [0.5; 2]);
        self.mouse("mousePressed", at);
        self.mouse("mouseReleased", at);
    }

    pub fn touch(&mut self, kind: &str, fingers: &[[f64; 2]]) {
        let points: Vec<Value> = fingers
            .iter()
            .enumerate()
            .map(|(id, [x, y])| json!({"x": x, "y": y, "id": id}))
            .collect();
        self.call(
            "Input.dispatchTouchEvent",
            json!({"type": kind, "touchPoints": points}),
        );
    }

    pub fn keys(&mut self, keys: &str) {
        for key in keys.split(' ') {
            self.call(
                "Input.dispatchKeyEvent",
                json!({"type": "keyDown", "key": key, "text": if key.len() == 1 { key } else { "" }}),
            );
            self.call(
                "Input.dispatchKeyEvent",
                json!({"type": "keyUp", "key": key}),
            );
        }
    }
}

impl Drop for Browser {
    /// Asks it to end, so that it takes its own children with it.
    fn drop(&mut self) {
        let _ = self.socket.send(
            json!({"id": 0, "method": "Browser.close"})
                .to_string()
                .into(),
        );
        let _ = (0..250).any(|_| {
            std::thread::sleep(std::time::Duration::from_millis(20));
            !matches!(self.process.0.try_wait(), Ok(None))
        });
    }
}
