//! The page's files and its two calls, on the loopback address.
//!
//! Another site must not reach the board through the user's browser: the Host header defeats a
//! name rebound to this address, and the Origin header a request from a foreign page.

use super::session::{Order, Session};
use super::view::{self, Seen};
use crate::diagnostic::Diagnostic;
use anyhow::{Context, Result};
use include_dir::{Dir, include_dir};
use std::io::Read;
use std::net::Ipv4Addr;
use std::time::Duration;
use tiny_http::{Header, Method, Request, Response};

static PAGE: Dir = include_dir!("$CARGO_MANIFEST_DIR/cargo-omicrob/src/sim/live/page");

const LONGEST_BODY: usize = 1 << 16;
const HEADERS: [(&str, &str); 3] = [
    (
        "Content-Security-Policy",
        "default-src 'self'; frame-ancestors 'none'; form-action 'none'; base-uri 'none'",
    ),
    ("X-Content-Type-Options", "nosniff"),
    ("Cache-Control", "no-store"),
];

/// The type and the body; or a status and its reason.
type Answer = Result<(&'static str, Vec<u8>), (u16, &'static str)>;

pub struct Server {
    http: tiny_http::Server,
    port: u16,
}

impl Server {
    pub fn bind(port: u16) -> Result<Self> {
        let http = tiny_http::Server::http((Ipv4Addr::LOCALHOST, port)).map_err(|fault| {
            Diagnostic::error(format!("cannot listen on port {port}: {fault}"))
                .help("leave `--port` out, to take any free one")
        })?;
        let port = http
            .server_addr()
            .to_ip()
            .context("the server has no address")?
            .port();
        Ok(Self { http, port })
    }

    pub fn address(&self) -> String {
        format!("http://{}:{}/", Ipv4Addr::LOCALHOST, self.port)
    }

    /// Answers one request, if one comes within `patience`.
    pub fn serve(&self, session: &mut Session, patience: Duration) -> Result<()> {
        let Some(mut request) = self.http.recv_timeout(patience)? else {
            return Ok(());
        };
        let (status, kind, body) = match answer(&mut request, session) {
            Ok((kind, body)) => (200, kind, body),
            Err((status, reason)) => (status, "text/plain", reason.into()),
        };
        let mut response = Response::from_data(body)
            .with_status_code(status)
            .with_chunked_threshold(usize::MAX);
        for (name, value) in HEADERS.into_iter().chain([("Content-Type", kind)]) {
            response.add_header(Header::from_bytes(name, value).expect("the header is ASCII"));
        }
        // A browser that reads slowly, or has left, must not hold the board up.
        std::thread::spawn(move || request.respond(response));
        Ok(())
    }
}

fn header<'a>(request: &'a Request, name: &'static str) -> Option<&'a str> {
    let found = request
        .headers()
        .iter()
        .find(|header| header.field.equiv(name));
    found.map(|header| header.value.as_str())
}

fn answer(request: &mut Request, session: &mut Session) -> Answer {
    // Any port will do, since a tunnel may have another.
    let is_loopback =
        |host: &&str| matches!(host.split(':').next(), Some("127.0.0.1" | "localhost"));
    let host = header(request, "Host")
        .filter(is_loopback)
        .ok_or((403, "this server answers to 127.0.0.1 only"))?;
    let is_own = match header(request, "Origin") {
        Some(origin) => origin.strip_prefix("http://") == Some(host),
        None => *request.method() == Method::Get,
    };
    if !is_own {
        return Err((403, "this server answers its own page only"));
    }
    let path = request
        .url()
        .split('?')
        .next()
        .unwrap_or_default()
        .to_owned();
    match (request.method(), path.as_str()) {
        (Method::Get, "/") => file("index.html"),
        (Method::Get, path) => file(path.trim_start_matches('/')),
        (Method::Post, "/state") => {
            let seen: Seen = body(request)?;
            Ok((
                "application/json",
                view::of(session, &seen).to_string().into(),
            ))
        }
        (Method::Post, "/order") => {
            session.obey(body::<Order>(request)?);
            Ok(("text/plain", Vec::new()))
        }
        _ => Err((404, "not found")),
    }
}

fn file(name: &str) -> Answer {
    let file = PAGE.get_file(name).ok_or((404, "not found"))?;
    let kind = match name.rsplit('.').next() {
        Some("html") => "text/html; charset=utf-8",
        Some("css") => "text/css; charset=utf-8",
        Some("svg") => "image/svg+xml",
        _ => "text/javascript; charset=utf-8",
    };
    Ok((kind, file.contents().to_vec()))
}

fn body<T: serde::de::DeserializeOwned>(request: &mut Request) -> Result<T, (u16, &'static str)> {
    let length = request
        .body_length()
        .filter(|&length| length <= LONGEST_BODY)
        .ok_or((413, "the request is too long"))?;
    serde_json::from_reader(request.as_reader().take(length as u64))
        .map_err(|_| (400, "the request is not understood"))
}
