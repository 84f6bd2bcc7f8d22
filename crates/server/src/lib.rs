//! The server behind `substep web`. It has three addresses, all beneath a random token:
//!
//! | request | answer |
//! | --- | --- |
//! | `GET /TOKEN/` | the viewer |
//! | `GET /TOKEN/revision` | a number that changes when the program's files do |
//! | `POST /TOKEN/runs/N` | the reply to a request of the viewer's protocol |

#![allow(clippy::disallowed_methods, clippy::disallowed_types)]

mod folder;
mod guard;
mod http;
mod runs;

use std::io;
use std::net::{Ipv4Addr, TcpListener, TcpStream};
use std::sync::Arc;
use std::thread;

pub use folder::Folder;

use guard::Guard;
use http::{Request, Response};
use runs::Runs;

const MOST_CONNECTIONS: usize = 64;

pub struct Server {
    listener: TcpListener,
    guard: Guard,
    page: String,
    folder: Folder,
    runs: Runs,
}

impl Server {
    /// Listens on loopback. Port 0 stands for any that is free.
    pub fn bind(port: u16, page: String, folder: Folder) -> io::Result<Server> {
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, port))?;
        let guard = Guard::new(listener.local_addr()?.port())?;
        Ok(Server { listener, guard, page, folder, runs: Runs::default() })
    }

    pub fn address(&self) -> String {
        self.guard.address()
    }

    pub fn serve(self) -> ! {
        let server = Arc::new(self);
        loop {
            // A connection that cannot be taken on is dropped, and the viewer says so.
            let Ok((stream, _)) = server.listener.accept() else { continue };
            if Arc::strong_count(&server) <= MOST_CONNECTIONS {
                let server = server.clone();
                let _ = thread::Builder::new().spawn(move || server.attend(&stream));
            }
        }
    }

    fn attend(&self, stream: &TcpStream) -> io::Result<()> {
        let request = http::read_head(stream);
        let has_body = !request.as_ref().is_ok_and(|request| request.method == "HEAD");
        let response = request.and_then(|request| self.respond(request, stream));
        response.unwrap_or_else(|refusal| refusal).send(stream, has_body)
    }

    fn respond(&self, request: Request, stream: &TcpStream) -> Result<Response, Response> {
        let path = self.guard.admit(&request)?;
        let run = path.strip_prefix("runs/").and_then(|number| number.parse().ok());
        match (request.method.as_str(), path, run) {
            ("GET" | "HEAD", "", _) => Ok(Response::of("text/html", self.page.clone())),
            ("GET" | "HEAD", "revision", _) => {
                Ok(Response::of("text/plain", self.folder.revision().to_string()))
            }
            ("POST", _, Some(run)) => {
                match self.runs.ask(run, &self.folder, http::read_body(stream, request)?) {
                    Some(reply) => Ok(Response::of("application/json", reply)),
                    None => {
                        Err(Response::refusal(503, "Substep is busy with one very long operation."))
                    }
                }
            }
            _ => Err(Response::refusal(404, "There is nothing at this address.")),
        }
    }
}
