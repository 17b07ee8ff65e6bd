//! A running instance with its remote on loopback, and plain ways to talk to it.
//!
//! Requests are written by hand, so that a test can send what a well-behaved client would not.

use std::{
    io::{Read, Write},
    net::TcpStream,
    process::{Command, Stdio},
};

use tungstenite::{HandshakeError, WebSocket, client::IntoClientRequest};

use crate::sandbox::{ChildGuard, TIMEOUT};

/// The connection that a page has to the program.
pub type PageSocket = WebSocket<TcpStream>;

/// An instance of the program that serves a remote.
pub struct Served {
    pub process: ChildGuard,
    /// What it printed for a browser to open: `SCHEME://ADDRESS/#TOKEN`.
    pub link: String,
    /// The host and the port.
    pub address: String,
    pub token: String,
}

/// The answer to an HTTP request.
pub struct Response {
    pub status: u16,
    pub body: String,
}

impl Served {
    /// Runs a command that has `--remote`, and waits for it to print its link.
    pub fn start(command: &mut Command) -> Served {
        command.stdout(Stdio::piped()).stderr(Stdio::null());
        let mut process = ChildGuard(command.spawn().unwrap());
        let link = process.first_line();
        let (_scheme, rest) = link.split_once("://").unwrap();
        let (address, token) = rest.split_once("/#").unwrap();
        assert!(address.starts_with("127.0.0.1:"));
        Served {
            process,
            address: address.into(),
            token: token.into(),
            link,
        }
    }

    pub fn connect(&self) -> TcpStream {
        let stream = TcpStream::connect(&self.address).unwrap();
        stream.set_read_timeout(Some(TIMEOUT)).unwrap();
        stream
    }

    /// `route` is a method and a path. Each of the `headers` ends in a line break, and the body's
    /// true length is added to them unless they state one.
    pub fn request(&self, route: &str, headers: &str, body: &str) -> Response {
        let host = &self.address;
        let mut request = format!("{route} HTTP/1.1\r\nHost: {host}\r\nConnection: close\r\n");
        if !headers.contains("Content-Length") {
            request += &format!("Content-Length: {}\r\n", body.len());
        }
        request += &format!("{headers}\r\n{body}");

        // A server that refuses may close the connection early. What it has answered by then is
        // what counts.
        let mut stream = self.connect();
        let mut answer = Vec::new();
        let _ = stream.write_all(request.as_bytes());
        let _ = stream.read_to_end(&mut answer);

        let answer = String::from_utf8_lossy(&answer);
        let (head, body) = answer.split_once("\r\n\r\n").unwrap();
        let status = head.split(' ').nth(1).unwrap();
        Response {
            status: status.parse().unwrap(),
            body: body.into(),
        }
    }

    /// The header that carries the right token, with its line break.
    pub fn authorization(&self) -> String {
        format!("Authorization: Bearer {}\r\n", self.token)
    }

    /// The origin of its own page.
    pub fn origin(&self) -> String {
        format!("http://{}", self.address)
    }

    /// What `GET /status` answers.
    pub fn status(&self) -> serde_json::Value {
        let response = self.request("GET /status", &self.authorization(), "");
        serde_json::from_str(&response.body).unwrap()
    }

    /// Connects as its own page does. The error is the HTTP status of a refusal.
    pub fn socket(&self) -> Result<PageSocket, u16> {
        self.socket_with(&self.token, &self.origin())
    }

    /// As [`Served::socket`], with any token and origin.
    pub fn socket_with(&self, token: &str, origin: &str) -> Result<PageSocket, u16> {
        let url = format!("ws://{}/socket", self.address);
        let mut request = url.into_client_request().unwrap();
        // A browser can set no other header on a WebSocket, so the token travels as a protocol.
        let protocols = format!("treewall,token.{token}");
        let headers = request.headers_mut();
        headers.insert("Sec-WebSocket-Protocol", protocols.parse().unwrap());
        headers.insert("Origin", origin.parse().unwrap());
        match tungstenite::client(request, self.connect()) {
            Ok((socket, _)) => Ok(socket),
            Err(HandshakeError::Failure(tungstenite::Error::Http(response))) => {
                Err(response.status().as_u16())
            }
            Err(error) => panic!("{error}"),
        }
    }
}

/// Waits for the next update, which is a binary message, and returns it with its picture garbled
/// into text.
pub fn next_update(socket: &mut PageSocket) -> String {
    loop {
        let message = socket.read().unwrap();
        if message.is_binary() {
            return String::from_utf8_lossy(&message.into_data()).into_owned();
        }
    }
}
