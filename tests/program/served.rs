//! A running instance with its remote on loopback, and plain ways to talk to it.

use std::{
    io::{BufRead, BufReader, Read, Write},
    net::TcpStream,
    process::{Command, Stdio},
    time::Duration,
};

use tungstenite::{WebSocket, client::IntoClientRequest};

use crate::sandbox::Running;

pub struct Served {
    pub process: Running,
    pub link: String,
    pub address: String,
    pub token: String,
}

impl Served {
    pub fn start(command: &mut Command) -> Served {
        let (mut process, mut link) = (
            Running(
                command
                    .stdout(Stdio::piped())
                    .stderr(Stdio::null())
                    .spawn()
                    .unwrap(),
            ),
            String::new(),
        );
        BufReader::new(process.0.stdout.as_mut().unwrap())
            .read_line(&mut link)
            .unwrap();
        let (address, token) = link
            .trim()
            .split_once("://")
            .unwrap()
            .1
            .split_once("/#")
            .unwrap();
        assert!(address.starts_with("127.0.0.1:"));
        Served {
            process,
            address: address.into(),
            token: token.into(),
            link: link.trim().into(),
        }
    }

    pub fn connect(&self) -> TcpStream {
        let stream = TcpStream::connect(&self.address).unwrap();
        stream
            .set_read_timeout(Some(Duration::from_secs(60)))
            .unwrap();
        stream
    }

    /// The status and the body. `headers` end in line breaks.
    pub fn request(&self, line: &str, headers: &str, body: &str) -> (u16, String) {
        let (mut stream, mut answer) = (self.connect(), Vec::new());
        let length = if headers.contains("Content-Length") {
            String::new()
        } else {
            format!("Content-Length: {}\r\n", body.len())
        };
        let _ = stream.write_all(
            format!(
                "{line} HTTP/1.1\r\nHost: {}\r\nConnection: close\r\n{length}{headers}\r\n{body}",
                self.address
            )
            .as_bytes(),
        );
        let _ = stream.read_to_end(&mut answer);
        let answer = String::from_utf8_lossy(&answer);
        (
            answer[9..12].parse().unwrap(),
            answer.split_once("\r\n\r\n").unwrap().1.into(),
        )
    }

    pub fn bearer(&self) -> String {
        format!("Authorization: Bearer {}\r\n", self.token)
    }

    pub fn status(&self) -> serde_json::Value {
        serde_json::from_str(&self.request("GET /status", &self.bearer(), "").1).unwrap()
    }

    pub fn socket(&self) -> Result<WebSocket<TcpStream>, u16> {
        self.socket_with(&self.token, &format!("http://{}", self.address))
    }

    pub fn socket_with(&self, token: &str, origin: &str) -> Result<WebSocket<TcpStream>, u16> {
        let mut request = format!("ws://{}/socket", self.address)
            .into_client_request()
            .unwrap();
        request.headers_mut().insert(
            "Sec-WebSocket-Protocol",
            format!("treewall,token.{token}").parse().unwrap(),
        );
        request
            .headers_mut()
            .insert("Origin", origin.parse().unwrap());
        match tungstenite::client(request, self.connect()) {
            Ok((socket, _)) => Ok(socket),
            Err(tungstenite::HandshakeError::Failure(tungstenite::Error::Http(response))) => {
                Err(response.status().as_u16())
            }
            Err(error) => panic!("{error}"),
        }
    }
}
