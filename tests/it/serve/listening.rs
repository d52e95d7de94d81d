//! Subscribers, monitors and replicas.

use super::{Served, assert_fails, say, wait_for_info};
use crate::support::client::Client;
use crate::support::resp::{Reply, commands};

/// The words of an array or a push.
pub(super) fn words(reply: &Reply) -> String {
    let (Reply::Array(items) | Reply::Push(items)) = reply else { panic!("{reply:?}") };
    let word =
        |item: &Reply| if let Reply::Int(n) = item { n.to_string() } else { item.bytes().escape_ascii().to_string() };
    items.iter().map(word).collect::<Vec<_>>().join(" ")
}

fn next(client: &mut Client) -> String {
    words(&client.read().unwrap())
}

#[test]
fn a_subscriber_hears_channels_and_patterns_and_little_else_in_resp2() {
    let server = Served::empty(&[]);
    let (client, listener) = (&mut server.client(), &mut server.client());
    assert_eq!(words(&say(listener, "SUBSCRIBE news")), "subscribe news 1");
    assert_eq!(words(&say(listener, "PSUBSCRIBE n*")), "psubscribe n* 2");
    assert_eq!(say(client, "PUBLISH news a"), Reply::Int(2));
    client.call(["EVAL", "redis.call('PUBLISH', 'now', 'b')", "0"]);
    assert_eq!([(); 3].map(|()| next(listener)), ["message news a", "pmessage n* news a", "pmessage n* now b"]);
    assert_fails(say(listener, "GET a"), "ERR Can't execute 'get'");
    assert_eq!(words(&say(listener, "PING")), "pong ");
    say(listener, "RESET");
    assert_eq!(say(client, "PUBLISH news a"), Reply::Int(0));
}

#[test]
fn a_client_hears_of_its_own_write_after_the_reply_in_resp3() {
    let server = Served::empty(&[]);
    let client = &mut server.client();
    say(client, "HELLO 3");
    say(client, "CONFIG SET notify-keyspace-events Ex$");
    assert_fails(say(client, "CONFIG SET notify-keyspace-events Em"), "ERR CONFIG SET failed");
    assert!(matches!(say(client, "PSUBSCRIBE *"), Reply::Push(_)));
    assert_eq!(say(client, "SET k v PX 5"), Reply::ok());
    assert!(
        matches!(client.read().unwrap(), push @ Reply::Push(_) if words(&push) == "pmessage * __keyevent@0__:set k")
    );
    assert_eq!(next(client), "pmessage * __keyevent@0__:expired k");
}

#[test]
fn a_subscriber_that_wakes_a_waiting_client_hears_what_that_takes() {
    let server = Served::empty(&[]);
    let (client, waiter) = (&mut server.client(), &mut server.client());
    waiter.send(b"BLPOP l 0\r\n").unwrap();
    wait_for_info(client, "blocked_clients:1");
    for line in ["HELLO 3", "CONFIG SET notify-keyspace-events Kl", "SUBSCRIBE __keyspace@0__:l", "RPUSH l a"] {
        say(client, line);
    }
    assert_eq!([next(client), next(client)], ["message __keyspace@0__:l rpush", "message __keyspace@0__:l lpop"]);
    assert_eq!(next(waiter), "l a");
    assert_eq!(say(waiter, "PING").text(), "PONG");
}

#[test]
fn a_subscriber_that_does_not_read_is_closed() {
    let server = Served::empty(&[]);
    let (client, listener, message) = (&mut server.client(), &mut server.client(), "x".repeat(1 << 20));
    say(listener, "SUBSCRIBE c");
    (0..40).for_each(|_| drop(client.call(["PUBLISH", "c", &message])));
    wait_for_info(client, "pubsub_channels:0");
}

#[test]
fn a_monitor_sees_transactions_and_scripts_and_no_password() {
    let server = Served::empty(&[]);
    let (client, monitor) = (&mut server.client(), &mut server.client());
    say(monitor, "MONITOR");
    for line in ["AUTH default secret", "CONFIG GET port", "MULTI", "GET a", "EXEC", "EVAL \"redis.call('ping')\" 0"] {
        say(client, line);
    }
    let own = format!("[0 unix:{}]", server.socket().display());
    for end in [
        format!(r#"{own} "AUTH" "(redacted)" "(redacted)""#),
        format!(r#"{own} "MULTI""#),
        format!(r#"{own} "GET" "a""#),
        format!(r#"{own} "EXEC""#),
        format!(r#"{own} "EVAL" "redis.call('ping')" "0""#),
        r#"[0 lua] "ping""#.to_owned(),
    ] {
        assert_eq!(monitor.read().unwrap().text().split_once(' ').unwrap().1, end);
    }
}

#[test]
fn a_replica_continues_only_within_the_backlog() {
    let server = Served::empty(&[]);
    let client = &mut server.client();
    let first = say(&mut server.client(), "PSYNC ? -1");
    let ["FULLRESYNC", id, offset] = first.text().split(' ').collect::<Vec<_>>()[..] else { panic!("{first:?}") };
    wait_for_info(client, "connected_slaves:0");
    let start = say(client, "ROLE").items()[1].int().max(offset.parse().unwrap());
    say(client, "SET a 1");

    let (replica, psync) = (&mut server.client(), format!("PSYNC {id} {}", start + 1));
    assert_eq!(say(replica, &psync).text(), format!("CONTINUE {id}"));
    assert_eq!([next(replica), next(replica)], ["SELECT 0", "SET a 1"]);
    assert_eq!(say(client, "WAIT 1 20"), Reply::Int(0));
    client.send(b"WAIT 1 0\r\n").unwrap();
    let end = start + commands(&["SELECT 0", "SET a 1"]).len() as i64;
    replica.send(format!("REPLCONF ACK {end}\r\n").as_bytes()).unwrap();
    assert_eq!(client.read().unwrap(), Reply::Int(1));

    say(client, "CONFIG SET repl-backlog-size 16kb");
    client.call(["SET", "b", &"x".repeat(20_000)]);
    assert!(say(&mut server.client(), &psync).text().starts_with("FULLRESYNC"));
    wait_for_info(client, "sync_full:2\r\nsync_partial_ok:1\r\nsync_partial_err:1");
}
