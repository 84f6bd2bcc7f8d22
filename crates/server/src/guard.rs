//! Who may ask. The token keeps out other users of this computer. The `Host` header keeps out a
//! site whose name has been pointed at loopback, and `Origin` keeps out every other page.
//!
//! The port in `Host` may be any, since `ssh -L` forwards one of the user's choice. A site cannot
//! make a browser call it by a name of loopback's, whatever the port.

use std::io;

use super::http::{Request, Response};

const HOSTS: [&str; 3] = ["127.0.0.1", "localhost", "[::1]"];

pub struct Guard {
    port: u16,
    token: String,
}

impl Guard {
    pub fn new(port: u16) -> io::Result<Guard> {
        let mut bytes = [0; 16];
        getrandom::fill(&mut bytes).map_err(|error| io::Error::other(error.to_string()))?;
        Ok(Guard { port, token: format!("{:032x}", u128::from_le_bytes(bytes)) })
    }

    pub fn address(&self) -> String {
        format!("http://{}:{}/{}/", HOSTS[0], self.port, self.token)
    }

    /// Gives the part of the path that follows the token.
    pub fn admit<'a>(&self, request: &'a Request) -> Result<&'a str, Response> {
        let host = request.header("Host").unwrap_or_default();
        let (name, port) = host.rsplit_once(':').unwrap_or_default();
        if !HOSTS.contains(&name) || port.parse::<u16>().is_err() {
            return Err(Response::refusal(403, "The request names another host."));
        }
        let is_own = |origin: String| origin == format!("http://{host}");
        if !request.header("Origin").map_or(request.only_reads(), is_own) {
            return Err(Response::refusal(403, "The request comes from another origin."));
        }
        match request.path.strip_prefix('/').and_then(|path| path.split_once('/')) {
            Some((token, rest)) if self.is_token(token) => Ok(rest),
            _ => Err(Response::refusal(403, "Use the whole address that `substep web` printed.")),
        }
    }

    /// Takes as long for a near miss as for a wide one.
    fn is_token(&self, given: &str) -> bool {
        let differences = given.bytes().zip(self.token.bytes()).fold(0, |all, (a, b)| all | a ^ b);
        given.len() == self.token.len() && std::hint::black_box(differences) == 0
    }
}
