//! Subscribers, monitors and replicas.

use super::{Served, assert_fails, send, wait_for_info};
use crate::support::client::Client;
use crate::support::resp::{Reply, commands};

/// Joins the items of an array or a push with spaces.
pub(super) fn to_line(reply: &Reply) -> String {
    let (Reply::Array(items) | Reply::Push(items)) = reply else { panic!("{reply:?}") };
    let text =
        |item: &Reply| if let Reply::Int(n) = item { n.to_string() } else { item.bytes().escape_ascii().to_string() };
    items.iter().map(text).collect::<Vec<_>>().join(" ")
}

fn next(client: &mut Client) -> String {
    to_line(&client.read().unwrap())
}

#[test]
fn a_resp2_subscriber_receives_messages_and_can_run_few_commands() {
    let server = Served::empty(&[]);
    let client = &mut server.client();
    let subscriber = &mut server.client();
    assert_eq!(to_line(&send(subscriber, "SUBSCRIBE news")), "subscribe news 1");
    assert_eq!(to_line(&send(subscriber, "PSUBSCRIBE n*")), "psubscribe n* 2");
    assert_eq!(send(client, "PUBLISH news a"), Reply::Int(2));
    client.call(["EVAL", "redis.call('PUBLISH', 'now', 'b')", "0"]);
    assert_eq!([(); 3].map(|()| next(subscriber)), ["message news a", "pmessage n* news a", "pmessage n* now b"]);
    assert_fails(send(subscriber, "GET a"), "ERR Can't execute 'get'");
    assert_eq!(to_line(&send(subscriber, "PING")), "pong ");
    send(subscriber, "RESET");
    assert_eq!(send(client, "PUBLISH news a"), Reply::Int(0));
}

#[test]
fn a_resp3_client_is_notified_of_its_own_write_after_the_reply() {
    let server = Served::empty(&[]);
    let client = &mut server.client();
    send(client, "HELLO 3");
    send(client, "CONFIG SET notify-keyspace-events Ex$");
    assert_fails(send(client, "CONFIG SET notify-keyspace-events Em"), "ERR CONFIG SET failed");
    assert!(matches!(send(client, "PSUBSCRIBE *"), Reply::Push(_)));
    assert_eq!(send(client, "SET k v PX 5"), Reply::ok());
    assert!(
        matches!(client.read().unwrap(), push @ Reply::Push(_) if to_line(&push) == "pmessage * __keyevent@0__:set k")
    );
    assert_eq!(next(client), "pmessage * __keyevent@0__:expired k");
}

#[test]
fn a_subscriber_that_unblocks_a_client_is_notified_of_its_pop() {
    let server = Served::empty(&[]);
    let client = &mut server.client();
    let waiter = &mut server.client();
    waiter.send(b"BLPOP l 0\r\n").unwrap();
    wait_for_info(client, "blocked_clients:1");
    for line in ["HELLO 3", "CONFIG SET notify-keyspace-events Kl", "SUBSCRIBE __keyspace@0__:l", "RPUSH l a"] {
        send(client, line);
    }
    assert_eq!([next(client), next(client)], ["message __keyspace@0__:l rpush", "message __keyspace@0__:l lpop"]);
    assert_eq!(next(waiter), "l a");
    assert_eq!(send(waiter, "PING").text(), "PONG");
}

#[test]
fn a_subscriber_that_does_not_read_is_closed() {
    let server = Served::empty(&[]);
    let client = &mut server.client();
    let subscriber = &mut server.client();
    let message = "x".repeat(1 << 20);
    send(subscriber, "SUBSCRIBE c");
    (0..40).for_each(|_| drop(client.call(["PUBLISH", "c", &message])));
    wait_for_info(client, "pubsub_channels:0");
}

#[test]
fn a_monitor_sees_transactions_and_scripts_and_no_password() {
    let server = Served::empty(&[]);
    let client = &mut server.client();
    let monitor = &mut server.client();
    send(monitor, "MONITOR");
    for line in ["AUTH default secret", "CONFIG GET port", "MULTI", "GET a", "EXEC", "EVAL \"redis.call('ping')\" 0"] {
        send(client, line);
    }
    let origin = format!("[0 unix:{}]", server.socket().display());
    for end in [
        format!(r#"{origin} "AUTH" "(redacted)" "(redacted)""#),
        format!(r#"{origin} "MULTI""#),
        format!(r#"{origin} "GET" "a""#),
        format!(r#"{origin} "EXEC""#),
        format!(r#"{origin} "EVAL" "redis.call('ping')" "0""#),
        r#"[0 lua] "ping""#.to_owned(),
    ] {
        assert_eq!(monitor.read().unwrap().text().split_once(' ').unwrap().1, end);
    }
}

#[test]
fn a_replica_continues_only_within_the_backlog() {
    let server = Served::empty(&[]);
    let client = &mut server.client();
    let first = send(&mut server.client(), "PSYNC ? -1");
    let ["FULLRESYNC", id, offset] = first.text().split(' ').collect::<Vec<_>>()[..] else { panic!("{first:?}") };
    wait_for_info(client, "connected_slaves:0");
    let start = send(client, "ROLE").items()[1].int().max(offset.parse().unwrap());
    send(client, "SET a 1");

    let replica = &mut server.client();
    let psync = format!("PSYNC {id} {}", start + 1);
    assert_eq!(send(replica, &psync).text(), format!("CONTINUE {id}"));
    assert_eq!([next(replica), next(replica)], ["SELECT 0", "SET a 1"]);
    assert_eq!(send(client, "WAIT 1 20"), Reply::Int(0));
    client.send(b"WAIT 1 0\r\n").unwrap();
    let end = start + commands(&["SELECT 0", "SET a 1"]).len() as i64;
    replica.send(format!("REPLCONF ACK {end}\r\n").as_bytes()).unwrap();
    assert_eq!(client.read().unwrap(), Reply::Int(1));

    send(client, "CONFIG SET repl-backlog-size 16kb");
    client.call(["SET", "b", &"x".repeat(20_000)]);
    assert!(send(&mut server.client(), &psync).text().starts_with("FULLRESYNC"));
    wait_for_info(client, "sync_full:2\r\nsync_partial_ok:1\r\nsync_partial_err:1");
}
