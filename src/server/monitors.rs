//! `MONITOR`: sends every command to the monitoring clients.

use super::client::Client;
use super::command::CommandRef;
use super::state::Server;
use crate::engine::Args;
use crate::engine::args::is;
use crate::resp::push_quoted;

/// The names, or name prefixes, of the administrative commands, which Redis hides from monitors.
const HIDDEN: &str = "config| debug| slowlog| latency| module| acl|list acl|users acl|getuser acl|log client|kill \
    client|list client|unblock client|no-evict monitor save bgsave shutdown sync psync replconf replicaof slaveof";

impl Server {
    /// Adds a client's command to the effects, with its passwords redacted.
    #[cold]
    pub(super) fn record_call(&mut self, client: &Client, command: CommandRef, args: Args<'_>) {
        let name = command.name();
        if HIDDEN.split(' ').any(|start| name.starts_with(start)) {
            return;
        }
        let mut argv = args.to_vec();
        for (index, arg) in argv.iter_mut().enumerate().skip(1) {
            let follows_auth = || args[index.saturating_sub(2)..index].iter().any(|arg| is(arg, "auth"));
            if name == "auth" || name == "hello" && follows_auth() {
                *arg = b"(redacted)";
            }
        }
        let peer = &client.connection.peer;
        let caller = match peer.strip_suffix(":0").filter(|_| client.connection.is_unix) {
            Some(path) => format!("unix:{path}"),
            None => peer.clone(),
        };
        self.engine.effects.called(self.engine.keys.selected(), &caller, &argv);
    }

    pub(super) fn feed_monitors(&mut self, db: u32, caller: &str, args: &[Vec<u8>]) {
        let mut line =
            format!("+{}.{:06} [{db} {caller}]", self.wall_clock_ms / 1000, self.wall_clock_ms % 1000 * 1000)
                .into_bytes();
        for arg in args {
            line.push(b' ');
            push_quoted(&mut line, arg);
        }
        line.extend_from_slice(b"\r\n");
        self.monitors.clone().into_iter().for_each(|id| self.push(id, &line));
    }
}
