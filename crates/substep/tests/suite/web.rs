//! `substep web`, as a client on loopback sees it.

use std::fs;
use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::path::PathBuf;
use std::process::{Child, Stdio};

use serde_json::{Value as Json, json};
use tempfile::TempDir;

use crate::support::{TIMEOUT, command, substep, substep_among};

/// Serves `course/main.scm`, in a folder that also holds `private.scm`.
struct Server {
    child: Child,
    folder: TempDir,
    host: String,
    token: String,
}

impl Server {
    fn start(program: &str) -> Server {
        let folder = tempfile::tempdir().unwrap();
        fs::create_dir(folder.path().join("course")).unwrap();
        fs::write(folder.path().join("course/main.scm"), program).unwrap();
        fs::write(folder.path().join("private.scm"), "(display 'private)").unwrap();
        let mut command = command(&["web", "course/main.scm"]);
        command.current_dir(&folder).env("SUBSTEP_TEST_VARIABLE", "set");
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
        let mut address = String::new();
        BufReader::new(child.stdout.take().unwrap()).read_line(&mut address).unwrap();
        let parts: Vec<&str> = address.split('/').collect();
        Server { child, folder, host: parts[2].to_owned(), token: parts[3].to_owned() }
    }

    fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    /// The status, and the whole response.
    fn exchange(&self, request: &str) -> (u16, String) {
        let mut stream = TcpStream::connect(&self.host).unwrap();
        stream.set_read_timeout(Some(*TIMEOUT)).unwrap();
        stream.write_all(request.as_bytes()).unwrap();
        let mut response = String::new();
        stream.read_to_string(&mut response).unwrap();
        (response[9..12].parse().unwrap(), response)
    }

    fn get(&self, path: &str) -> (u16, String) {
        self.exchange(&format!("GET {path} HTTP/1.1\r\nHost: {}\r\n\r\n", self.host))
    }

    fn post(&self, run: u32, headers: &str, body: &str) -> (u16, String) {
        let Server { host, token, .. } = self;
        self.exchange(&format!(
            "POST /{token}/runs/{run} HTTP/1.1\r\nHost: {host}\r\n{headers}\r\n{body}"
        ))
    }

    fn ask(&self, run: u32, request: Json) -> Json {
        let body = request.to_string();
        let headers = format!("Origin: http://{}\r\nContent-Length: {}\r\n", self.host, body.len());
        serde_json::from_str(body_of(&self.post(run, &headers, &body).1)).unwrap()
    }

    /// Runs the file as it now is, and gives the last view.
    fn end(&self) -> Json {
        let open = json!({"kind": "open", "options": {}, "text": "(display 'offered)"});
        assert_eq!(self.ask(1, open)["kind"], "opened");
        let mut reply =
            self.ask(1, json!({"kind": "go", "from": 1, "goal": {"to": "end"}, "width": 80}));
        while reply["kind"] == "working" {
            reply = self.ask(1, json!({"kind": "work"}));
        }
        reply["view"].take()
    }

    fn end_of(&self, program: &str) -> Json {
        fs::write(self.path("course/main.scm"), program).unwrap();
        self.end()
    }

    fn revision(&self) -> String {
        body_of(&self.get(&format!("/{}/revision", self.token)).1).to_owned()
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.child.kill().unwrap();
        self.child.wait().unwrap();
    }
}

fn body_of(response: &str) -> &str {
    response.split_once("\r\n\r\n").unwrap().1
}

#[test]
fn serves_the_viewer_on_loopback_and_runs_only_its_own_file() {
    let server = Server::start("(display (* 6 7))");
    assert!(server.host.starts_with("127.0.0.1:"));
    let (status, page) = server.get(&format!("/{}/", server.token));
    assert_eq!(status, 200);
    for words in ["default-src 'none'; script-src 'sha256-", "frame-ancestors 'none'", "nosniff"] {
        assert!(page.contains(words), "{words}");
    }
    assert_eq!(server.end()["output"], "42");
}

#[test]
fn needs_the_token_which_is_new_each_time() {
    let (server, other) = (Server::start("1"), Server::start("1"));
    assert_eq!(server.token.len(), 32);
    for token in [&other.token, &server.token[..31], &format!("{}0", server.token), ""] {
        assert_eq!(server.get(&format!("/{token}/")).0, 403);
    }
    let (status, response) = server.get("/");
    assert!(status == 403 && !response.contains(&server.token));
}

#[test]
fn checks_host_and_origin() {
    let server = Server::start("1");
    let (host, port) = (&server.host, server.host.split_once(':').unwrap().1);
    for (headers, status) in [
        (format!("Host: localhost:{port}\r\n"), 200),
        (format!("Host: {host}\r\nOrigin: http://{host}\r\n"), 200),
        // Through a forwarded port.
        ("Host: localhost:9000\r\nOrigin: http://localhost:9000\r\n".to_owned(), 200),
        ("Host: [::1]:9000\r\n".to_owned(), 200),
        (format!("Host: localhost:9000\r\nOrigin: http://{host}\r\n"), 403),
        ("Host: localhost:9000@other.test\r\n".to_owned(), 403),
        (format!("Host: other.test:{port}\r\n"), 403),
        (format!("Host: localhost.other.test:{port}\r\n"), 403),
        (format!("Host: {host}\r\nHost: other.test\r\n"), 403),
        (format!("Host: {host}\r\nOrigin: http://other.test\r\n"), 403),
        (format!("Host: {host}\r\nOrigin: null\r\n"), 403),
        ("Host: 127.0.0.1\r\n".to_owned(), 403),
        (String::new(), 403),
    ] {
        let request = format!("GET /{}/ HTTP/1.1\r\n{headers}\r\n", server.token);
        assert_eq!(server.exchange(&request).0, status, "{headers}");
    }
    assert_eq!(server.post(1, "Content-Length: 2\r\n", "{}").0, 403);
}

#[test]
fn answers_head_as_get_and_ignores_a_query() {
    let server = Server::start("1");
    let (host, path) = (&server.host, format!("/{}/?from=mail", server.token));
    let head = server.exchange(&format!("HEAD {path} HTTP/1.1\r\nHost: {host}\r\n\r\n"));
    let (status, page) = server.get(&path);
    assert_eq!((status, head.0, body_of(&head.1)), (200, 200, ""));
    assert!(page.starts_with(&head.1) && page.len() > head.1.len());
}

#[test]
fn a_draft_is_confined_as_the_file_is_and_never_written() {
    let server = Server::start("1");
    let draft = r#"(display 'draft) (load "../private.scm")"#;
    server.ask(1, json!({"kind": "open", "options": {}, "draft": draft}));
    let end = server.ask(1, json!({"kind": "go", "from": 1, "goal": {"to": "end"}, "width": 80}));
    let end = std::iter::successors(Some(end), |_| Some(server.ask(1, json!({"kind": "work"}))))
        .find(|reply| reply["kind"] != "working");
    let view = &end.unwrap()["view"];
    assert_eq!((&view["rule"], &view["output"]), (&json!("error"), &json!("draft")));
    assert_eq!(fs::read_to_string(server.path("course/main.scm")).unwrap(), "1");
}

#[test]
fn serves_no_file() {
    let server = Server::start("1");
    for path in ["main.scm", "course/main.scm", "private.scm", "../private.scm", "runs/1"] {
        assert_eq!(server.get(&format!("/{}/{path}", server.token)).0, 404, "{path}");
    }
}

#[test]
fn bounds_requests_and_goes_on_serving() {
    let server = Server::start("(display 1)");
    let _silent = TcpStream::connect(&server.host).unwrap();
    for (header, status) in [
        ("Content-Length: 99999999999".to_owned(), 413),
        ("Content-Length: -1".to_owned(), 411),
        ("Transfer-Encoding: chunked".to_owned(), 411),
        (format!("Cookie: {}", "x".repeat(40_000)), 431),
        ("no colon".to_owned(), 400),
    ] {
        let headers = format!("Origin: http://{}\r\n{header}\r\n", server.host);
        assert_eq!(server.post(1, &headers, "").0, status);
    }
    assert_eq!(server.end()["output"], "1");
}

#[test]
fn keeps_only_the_latest_runs_open() {
    let server = Server::start("1");
    for run in 1..=5 {
        assert_eq!(server.ask(run, json!({"kind": "open", "options": {}}))["kind"], "opened");
    }
    assert_eq!(server.ask(2, json!({"kind": "scout"}))["kind"], "scouted");
    assert_eq!(server.ask(1, json!({"kind": "scout"}))["kind"], "closed");
}

#[test]
fn notices_changes_to_the_file_and_to_what_it_loads() {
    let server = Server::start("(load \"part.scm\")");
    fs::write(server.path("course/part.scm"), "(display 1)").unwrap();
    assert_eq!(server.end()["output"], "1");
    let first = server.revision();
    assert_eq!(server.revision(), first);
    fs::write(server.path("course/part.scm"), "(display 22)").unwrap();
    let second = server.revision();
    assert_ne!(second, first);
    assert_eq!(server.end()["output"], "22");
    fs::remove_file(server.path("course/main.scm")).unwrap();
    assert_ne!(server.revision(), second);
    assert_eq!(server.ask(1, json!({"kind": "open", "options": {}}))["kind"], "refused");
}

#[test]
fn confines_the_program() {
    let server = Server::start("1");
    #[cfg(unix)]
    std::os::unix::fs::symlink("../private.scm", server.path("course/link.scm")).unwrap();
    for program in [
        r#"(load "../private.scm")"#,
        r#"(load "link.scm")"#,
        r#"(display (read (open-input-file "private.scm")))"#,
        r#"(open-output-file "course/made.txt")"#,
        r#"(delete-file "course/main.scm")"#,
        "(make-vector 100000000 0)",
    ] {
        let end = server.end_of(program);
        assert_eq!((&end["rule"], &end["output"]), (&json!("error"), &json!("")), "{program}");
    }
    assert!(server.path("course/main.scm").exists() && !server.path("course/made.txt").exists());
    let variable = server.end_of(r#"(display (get-environment-variable "SUBSTEP_TEST_VARIABLE"))"#);
    assert_eq!(variable["output"], "#f");
    let flood = server.end_of(r#"(display (make-string 100000 #\x)) (display "end")"#);
    let output = flood["output"].as_str().unwrap();
    assert!(output.len() < 5000 && output.ends_with("xend"));
}

#[test]
fn refuses_what_it_cannot_serve() {
    substep(&["web", "missing.scm"]).assert_fails(2, "cannot read missing.scm");
    let server = Server::start("1");
    let port = server.host.split_once(':').unwrap().1;
    substep_among(&[("a.scm", b"1")], &["web", "a.scm", "--port", port], "")
        .assert_fails(2, "cannot listen");
}
