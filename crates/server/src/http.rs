//! As much of HTTP as the viewer needs: one request a connection, bounded in size and in time.

use std::io::{self, Read, Write};
use std::net::{Shutdown, TcpStream};
use std::time::{Duration, Instant};

/// Cookies of other local servers come along, as cookies take no notice of ports.
const MOST_HEAD_BYTES: usize = 32 << 10;
const MOST_HEADERS: usize = 64;
/// A body may hold the text of a program. It is read only once its request has been admitted.
const MOST_BODY_BYTES: usize = 2 << 20;
const TIMEOUT: Duration = Duration::from_secs(10);

/// The page brings the rest of its policy in a `meta` element, which cannot forbid framing.
const HEADERS: &str = "Cache-Control: no-store\r\n\
    Connection: close\r\n\
    Content-Security-Policy: frame-ancestors 'none'\r\n\
    Cross-Origin-Opener-Policy: same-origin\r\n\
    Cross-Origin-Resource-Policy: same-origin\r\n\
    Referrer-Policy: same-origin\r\n\
    X-Content-Type-Options: nosniff\r\n";

pub struct Request {
    pub method: String,
    /// Without its query string.
    pub path: String,
    headers: Vec<(String, String)>,
    body: Vec<u8>,
}

impl Request {
    pub fn only_reads(&self) -> bool {
        self.method == "GET" || self.method == "HEAD"
    }

    /// The values of a header that is given more than once are joined, and so match nothing.
    pub fn header(&self, name: &str) -> Option<String> {
        let named = self.headers.iter().filter(|(other, _)| other.eq_ignore_ascii_case(name));
        named.map(|(_, value)| value.clone()).reduce(|all, value| format!("{all}, {value}"))
    }
}

pub struct Response {
    status: u16,
    media_type: &'static str,
    body: String,
}

impl Response {
    pub fn of(media_type: &'static str, body: String) -> Response {
        Response { status: 200, media_type, body }
    }

    pub fn refusal(status: u16, reason: &str) -> Response {
        Response { status, media_type: "text/plain", body: reason.to_owned() }
    }

    pub fn send(self, mut stream: &TcpStream, has_body: bool) -> io::Result<()> {
        let Response { status, media_type, body } = self;
        let message = format!(
            "HTTP/1.1 {status} \r\nContent-Type: {media_type}; charset=utf-8\r\n\
             Content-Length: {}\r\n{HEADERS}\r\n{}",
            body.len(),
            if has_body { &body } else { "" }
        );
        stream.set_write_timeout(Some(TIMEOUT))?;
        stream.write_all(message.as_bytes())?;
        stream.shutdown(Shutdown::Write)?;
        // Closing with some of a refused request unread would lose the response.
        io::copy(&mut Hurried::new(stream).take(1 << 20), &mut io::sink()).map(drop)
    }
}

/// A stream with one deadline for all of its reads.
struct Hurried<'a> {
    stream: &'a TcpStream,
    deadline: Instant,
}

impl Hurried<'_> {
    fn new(stream: &TcpStream) -> Hurried<'_> {
        Hurried { stream, deadline: Instant::now() + TIMEOUT }
    }
}

impl Read for Hurried<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        // A timeout of zero is an error.
        let left = self.deadline.saturating_duration_since(Instant::now());
        self.stream.set_read_timeout(Some(left))?;
        self.stream.read(buffer)
    }
}

pub fn read_body(stream: &TcpStream, mut request: Request) -> Result<Vec<u8>, Response> {
    let mut stream = Hurried::new(stream);
    let length = request.header("Content-Length").map_or(Some(0), |digits| digits.parse().ok());
    let length = length.filter(|_| request.header("Transfer-Encoding").is_none());
    let length = length.ok_or_else(|| Response::refusal(411, "The request needs a length."))?;
    if length > MOST_BODY_BYTES {
        return Err(Response::refusal(413, "The request is too long."));
    }
    let received = request.body.len().min(length);
    request.body.resize(length, 0);
    stream.read_exact(&mut request.body[received..]).map_err(|_| unfinished())?;
    Ok(request.body)
}

/// The request's body is as much of it as came with the head.
pub fn read_head(stream: &TcpStream) -> Result<Request, Response> {
    let mut stream = Hurried::new(stream);
    let (mut bytes, mut filled) = (vec![0; MOST_HEAD_BYTES], 0);
    while filled < bytes.len() {
        filled +=
            stream.read(&mut bytes[filled..]).ok().filter(|&n| n > 0).ok_or_else(unfinished)?;
        let mut headers = [httparse::EMPTY_HEADER; MOST_HEADERS];
        let mut head = httparse::Request::new(&mut headers);
        let parsed = head.parse(&bytes[..filled]);
        let parsed = parsed.map_err(|_| Response::refusal(400, "The request is malformed."))?;
        if let httparse::Status::Complete(length) = parsed {
            let header = |header: &httparse::Header| {
                (header.name.to_owned(), String::from_utf8_lossy(header.value).into_owned())
            };
            return Ok(Request {
                method: head.method.unwrap_or_default().to_owned(),
                path: head.path.and_then(|it| it.split('?').next()).unwrap_or_default().to_owned(),
                headers: head.headers.iter().map(header).collect(),
                body: bytes[length..filled].to_vec(),
            });
        }
    }
    Err(Response::refusal(431, "The request's headers are too long."))
}

fn unfinished() -> Response {
    Response::refusal(408, "The request was not finished.")
}
