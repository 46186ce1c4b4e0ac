//! `robnet serve`, called as its page calls it. `tests/browser` drives the page itself.

mod figures;
mod guards;
mod keeping;

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Stdio};

use serde_json::{Value, json};

use crate::Desk;

const LINKS: &str = "id,from,to,capacity,metric,risks\nsa,s,a,10G,1,duct\nat,a,t,10G,1,\nsb,s,b,10G,2,duct\n\
                     bt,b,t,2x10G,2,\nst,s,t,10G,9,\nst2,s,t,10G,9,\n";
const NETWORK: &str = "links.csv --demands demands.csv";

fn desk() -> Desk {
    let desk = Desk::new();
    desk.write("links.csv", LINKS);
    desk.write("demands.csv", "id,from,to,value\nh,s,t,12G\nk,b,a,1G\n");
    desk
}

struct Server {
    child: Child,
    host: String,
    secret: String,
}

impl Server {
    fn start(desk: &Desk, flags: &str) -> Self {
        let mut command = desk.command(&format!("serve --no-open --port 0 {flags}"));
        command.env("XDG_STATE_HOME", desk.0.path().join("state")).env("TMPDIR", desk.0.path());
        let mut child = command.stdout(Stdio::piped()).spawn().unwrap();
        let address = BufReader::new(child.stdout.take().unwrap()).lines().next().unwrap().unwrap();
        let ["http:", "", host, secret, ""] = address.split('/').collect::<Vec<_>>()[..] else { panic!("{address}") };
        Self { child, host: host.into(), secret: secret.into() }
    }

    /// The status and the body of the reply to a request with this first line and these headers.
    fn request(&self, line: &str, headers: &str, body: &[u8]) -> (u16, Vec<u8>) {
        let (mut stream, mut reply) = (TcpStream::connect(&self.host).unwrap(), Vec::new());
        let head = format!("{line} HTTP/1.0\r\n{headers}\r\nContent-Length: {}\r\n\r\n", body.len());
        // A server that refuses a body may close before it has all of it.
        _ = stream.write_all(&[head.as_bytes(), body].concat());
        _ = stream.read_to_end(&mut reply);
        let start = reply.windows(4).position(|bytes| bytes == b"\r\n\r\n").unwrap() + 4;
        (String::from_utf8_lossy(&reply[9..12]).parse().unwrap(), reply.split_off(start))
    }

    /// The status, the answer, and the file that follows it.
    fn send(&self, call: &Value, content: &str) -> (u16, Value, Vec<u8>) {
        let (line, host) = (format!("POST /{}/call", self.secret), format!("Host: {}", self.host));
        let (status, body) = self.request(&line, &host, format!("{call}\n{content}").as_bytes());
        let mut parts = body.splitn(2, |&byte| byte == b'\n');
        (status, serde_json::from_slice(parts.next().unwrap()).unwrap(), parts.next().unwrap_or_default().into())
    }

    fn state(&self) -> Value {
        self.send(&json!({"call": "state"}), "").1
    }

    /// Sends `call` for the revision at hand.
    fn send_now(&self, mut call: Value) -> (u16, Value, Vec<u8>) {
        call["revision"] = self.state()["revision"].take();
        self.send(&call, "")
    }

    #[track_caller]
    fn ask(&self, call: Value) -> Value {
        let (status, answer, _) = self.send_now(call);
        assert_eq!(status, 200, "{answer}");
        answer
    }

    /// The network after `edit`.
    #[track_caller]
    fn edit(&self, edit: Value) -> Value {
        self.ask(json!({"call": "edit", "edit": edit}))["network"].take()
    }

    #[track_caller]
    fn add(&self, row: Value) -> Value {
        self.edit(json!({"kind": "add", "rows": [row]}))
    }

    fn worst(&self) -> Value {
        self.ask(json!({"call": "worst", "of_start": false}))
    }

    /// Saves a download of this `kind` on `desk`.
    #[track_caller]
    fn download(&self, desk: &Desk, kind: &str) {
        let (status, answer, content) = self.send_now(json!({"call": "download", "wanted": {"kind": kind}}));
        assert_eq!(status, 200, "{answer}");
        std::fs::write(desk.0.path().join(answer["name"].as_str().unwrap()), content).unwrap();
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}
