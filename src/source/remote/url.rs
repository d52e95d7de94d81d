//! Parses a server's URL, and redacts it for display.
//!
//! ```text
//! redis://[[USER]:PASSWORD@]HOST[:PORT][/DB][?QUERY]       rediss:// is the same over TLS
//! unix://[[USER]:PASSWORD@]PATH[?QUERY]
//! ```
//!
//! A general URL parser ends the login at a `/` or `#`, which passwords often contain, and would print the rest of the
//! password as a path.

use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};

use percent_encoding::percent_decode_str;

use crate::platform;

const DEFAULT_PORT: u16 = 6379;
const MASK: &str = "***";

/// A URL as it was given, which may be malformed. It has no `Debug`, so that it cannot be printed by mistake.
#[derive(Clone)]
pub(crate) struct ServerUrl {
    given: OsString,
    redacted: PathBuf,
}

pub(super) struct ParsedUrl {
    pub(super) address: Address,
    pub(super) is_tls: bool,
    pub(super) login: Login,
    pub(super) db: Option<u32>,
    redacted: String,
}

#[derive(Debug, PartialEq, Eq)]
pub(super) enum Address {
    Tcp { host: String, port: u16 },
    Unix(PathBuf),
}

/// A user and a password, either of which may be empty. It has no `Debug`, so that it cannot be printed by mistake.
#[derive(Default)]
pub(super) struct Login {
    pub(super) user: Vec<u8>,
    pub(super) password: Vec<u8>,
    /// Whether the URL's login had no colon. Some clients read that as a user, and others as a password.
    has_no_colon: bool,
}

impl Login {
    /// Uses `password`, which comes from the environment, if the URL has none.
    pub(super) fn or_password(self, password: Option<Vec<u8>>) -> Login {
        match password {
            _ if !self.password.is_empty() => self,
            Some(password) => Login { password, ..self },
            None if self.has_no_colon => Login { password: self.user, ..Login::default() },
            None => self,
        }
    }
}

impl ServerUrl {
    /// Returns `arg` as a URL if it looks like one. Any scheme is accepted, so that a URL with a mistyped scheme is not
    /// printed as a file name, password included.
    pub(crate) fn of(arg: &OsStr) -> Option<ServerUrl> {
        let text = arg.to_string_lossy();
        let is_missing_slash = |(scheme, rest): &(&str, &str)| {
            ["redis", "valkey", "unix"]
                .iter()
                .any(|known| scheme.to_ascii_lowercase().trim_end_matches('s') == known.trim_end_matches('s'))
                && rest.contains('@')
        };
        let (scheme, _) = split_scheme(&text).or_else(|| text.split_once(":/").filter(is_missing_slash))?;
        let redacted = ParsedUrl::parse(arg).map_or_else(|_| format!("{scheme}://{MASK}"), |url| url.redacted);
        Some(ServerUrl { given: arg.to_owned(), redacted: redacted.into() })
    }

    /// Returns the URL with its user and password masked. For a malformed URL, in which they could be anywhere, only
    /// the scheme is kept.
    pub(crate) fn redacted(&self) -> &Path {
        &self.redacted
    }

    /// Returns the URL with any secrets that it holds.
    pub(crate) fn given(&self) -> &OsStr {
        &self.given
    }

    pub(super) fn parse(&self) -> Result<ParsedUrl, &'static str> {
        ParsedUrl::parse(&self.given)
    }
}

fn split_scheme(text: &str) -> Option<(&str, &str)> {
    let is_scheme_char = |c: char| c.is_ascii_alphanumeric() || "+-".contains(c);
    text.trim_start().split_once("://").filter(|(scheme, _)| !scheme.is_empty() && scheme.chars().all(is_scheme_char))
}

impl ParsedUrl {
    /// Parses a URL. Errors never quote any of it.
    fn parse(text: &OsStr) -> Result<ParsedUrl, &'static str> {
        let text = text.to_str().ok_or("bytes that are not UTF-8 must be percent-encoded in a URL")?;
        let (scheme, rest) = split_scheme(text).ok_or("a URL needs two slashes after its scheme")?;
        let (is_unix, is_tls) = match &*scheme.to_ascii_lowercase() {
            "redis" | "valkey" => (false, false),
            "rediss" | "valkeys" => (false, true),
            "unix" | "redis+unix" | "valkey+unix" => (true, false),
            _ => return Err("a server's URL must start with redis://, rediss://, valkey://, valkeys:// or unix://"),
        };
        let (rest, query) = rest.split_once('?').unwrap_or((rest, ""));
        if query.contains('@') {
            return Err("in a password, write `?` as %3F and `@` as %40");
        }
        // A socket's path may contain an `@`, as the names of systemd instances do.
        let at = if is_unix {
            rest.rfind("@/").or_else(|| rest.rfind('@').filter(|_| !rest.starts_with('/')))
        } else {
            rest.rfind('@')
        };
        let (login, endpoint) = at.map_or(("", rest), |at| (&rest[..at], &rest[at + 1..]));
        let (address, db) = if is_unix { (parse_socket_path(endpoint)?, None) } else { parse_host_and_db(endpoint)? };
        let mask = |secret: &str, redacted: String| if secret.is_empty() { String::new() } else { redacted };
        let redacted =
            format!("{scheme}://{}{endpoint}{}", mask(login, format!("{MASK}@")), mask(query, format!("?{MASK}")));
        let (user, password) = login.split_once(':').unwrap_or((login, ""));
        let login = Login { user: decoded(user), password: decoded(password), has_no_colon: !login.contains(':') };
        let mut url = ParsedUrl { address, is_tls, login, db, redacted };
        for pair in query.split('&').filter(|pair| !pair.is_empty()) {
            match pair.split_once('=') {
                Some(("user" | "username", user)) => {
                    url.login.user = decoded(user);
                    url.login.has_no_colon = false;
                }
                Some(("pass" | "password", password)) => url.login.password = decoded(password),
                Some(("db", number)) => url.db = Some(number.parse().map_err(|_| "`db` takes a number")?),
                // Accept a redacted URL, so that redacting it again changes nothing.
                None if pair.starts_with(MASK) => {}
                _ => return Err("only `username` and `password` may follow the `?` in a URL"),
            }
        }
        Ok(url)
    }
}

fn decoded(text: &str) -> Vec<u8> {
    percent_decode_str(text).collect()
}

fn parse_socket_path(endpoint: &str) -> Result<Address, &'static str> {
    if endpoint.is_empty() || !endpoint.starts_with('/') && endpoint.contains(':') {
        return Err("expected a socket's path, as in unix:///run/redis.sock");
    }
    Ok(Address::Unix(platform::os_string(decoded(endpoint)).into()))
}

fn parse_host_and_db(endpoint: &str) -> Result<(Address, Option<u32>), &'static str> {
    const EXPECTED: &str = "expected [[USER]:PASSWORD@]HOST[:PORT] after the scheme, with an IPv6 address in brackets";
    let (endpoint, db) = endpoint.trim_end().split_once('/').unwrap_or((endpoint.trim_end(), ""));
    let (host, port) = match endpoint.strip_prefix('[') {
        Some(rest) => rest.split_once(']').ok_or(EXPECTED)?,
        None => endpoint.split_at(endpoint.find(':').unwrap_or(endpoint.len())),
    };
    if host.is_empty() || !host.chars().all(|c| c.is_alphanumeric() || ".-_:%".contains(c)) {
        return Err(EXPECTED);
    }
    let port = match port {
        "" => DEFAULT_PORT,
        _ => port.strip_prefix(':').and_then(|digits| digits.parse().ok()).ok_or(EXPECTED)?,
    };
    let db = (!db.is_empty()).then(|| db.parse().map_err(|_| EXPECTED)).transpose()?;
    Ok((Address::Tcp { host: host.to_owned(), port }, db))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(text: &str) -> ParsedUrl {
        ParsedUrl::parse(text.as_ref()).unwrap()
    }

    #[test]
    fn addresses_have_a_default_port() {
        let tcp = |host: &str, port| Address::Tcp { host: host.to_owned(), port };
        for (text, address, is_tls) in [
            ("redis://cache", tcp("cache", 6379), false),
            ("VALKEYS://u:p@cache:1/", tcp("cache", 1), true),
            ("rediss://[::1]", tcp("::1", 6379), true),
            (" redis://cache:2 \r", tcp("cache", 2), false),
            ("valkey://[::1]:7", tcp("::1", 7), false),
            ("unix:///run/redis@1/a%20b", Address::Unix("/run/redis@1/a b".into()), false),
            ("unix://:p@/run/redis@1/s", Address::Unix("/run/redis@1/s".into()), false),
        ] {
            assert_eq!((parse(text).address, parse(text).is_tls), (address, is_tls), "{text}");
        }
    }

    #[test]
    fn a_password_in_the_url_overrides_the_environment() {
        for (text, environment, user, password) in [
            ("redis://u:p%40%3f@h", Some("e"), "u", "p@?"),
            ("redis://:a/b#c@d:e@h", None, "", "a/b#c@d:e"),
            ("redis://word@h", None, "", "word"),
            ("redis://word@h", Some("e"), "word", "e"),
            ("redis://h", Some("e"), "", "e"),
            ("unix:///s?username=u&password=p", None, "u", "p"),
        ] {
            let login = parse(text).login.or_password(environment.map(Vec::from));
            assert_eq!((login.user, login.password), (user.into(), password.into()), "{text}");
        }
    }

    #[test]
    fn the_login_is_always_redacted() {
        for (text, redacted) in [
            ("redis://u:a/b@c@h:1/2", "redis://***@h:1/2"),
            ("unix:///s?password=p", "unix:///s?***"),
            ("redis://h?password=a@b", "redis://***"),
            ("redis://:a?b@h", "redis://***"),
            ("redis://user:password", "redis://***"),
            ("unix://user:password", "unix://***"),
            (" redis://:p@h", "redis://***@h"),
            ("reddis://:p@h", "reddis://***"),
            ("unix:/:p@/sock", "unix://***"),
            ("redis://h:1", "redis://h:1"),
            ("./redis://a@b", "./redis://a@b"),
        ] {
            let redact = |text: &str| ServerUrl::of(text.as_ref()).map_or(text.into(), |url| url.redacted);
            assert_eq!(redact(text).to_str(), Some(redacted));
            assert_eq!(redact(redacted).to_str(), Some(redacted));
        }
    }
}
