//! `MONITOR`: showing every command to those who asked.

use super::Server;
use super::client::Client;
use super::table::Command;
use crate::engine::Args;
use crate::engine::args::is;
use crate::resp::push_quoted;

/// Redis shows no administrative command. Each is a name, or the start of one.
const HIDDEN: &str = "config| debug| slowlog| latency| module| acl|list acl|users acl|getuser acl|log client|kill \
    client|list client|unblock client|no-evict monitor save bgsave shutdown sync psync replconf replicaof slaveof";

impl Server {
    pub(super) fn set_monitoring(&mut self, client: &mut Client, is_monitor: bool) {
        if std::mem::replace(&mut client.is_monitor, is_monitor) != is_monitor {
            self.monitors.retain(|id| *id != client.id);
            self.monitors.extend(is_monitor.then_some(client.id));
            self.engine.effects.is_monitored = !self.monitors.is_empty();
        }
    }

    /// Puts a client's command on the stream of effects, without its passwords.
    #[cold]
    pub(super) fn record_call(&mut self, client: &Client, command: Command, args: Args<'_>) {
        let name = command.name();
        if HIDDEN.split(' ').any(|start| name.starts_with(start)) {
            return;
        }
        let mut words = args.to_vec();
        for (index, word) in words.iter_mut().enumerate().skip(1) {
            let follows_auth = || args[index.saturating_sub(2)..index].iter().any(|word| is(word, "auth"));
            if name == "auth" || name == "hello" && follows_auth() {
                *word = b"(redacted)";
            }
        }
        let peer = &client.connection.peer;
        let caller = match peer.strip_suffix(":0").filter(|_| client.connection.is_unix) {
            Some(path) => format!("unix:{path}"),
            None => peer.clone(),
        };
        self.engine.effects.called(self.engine.keys.selected(), &caller, &words);
    }

    pub(super) fn show_call(&mut self, db: u32, caller: &str, words: &[Vec<u8>]) {
        let mut line =
            format!("+{}.{:06} [{db} {caller}]", self.real_ms / 1000, self.real_ms % 1000 * 1000).into_bytes();
        for word in words {
            line.push(b' ');
            push_quoted(&mut line, word);
        }
        line.extend_from_slice(b"\r\n");
        self.monitors.clone().into_iter().for_each(|id| self.push(id, &line));
    }
}
