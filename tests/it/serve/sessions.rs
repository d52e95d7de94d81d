//! Transactions, blocking commands, expiry, and clients that misbehave.

use super::{Served, assert_fails, send, wait_for_info};
use crate::support::resp::{Reply, args, commands};

#[test]
fn a_transaction_fails_if_a_watched_key_changed_or_a_command_was_refused() {
    let server = Served::empty(&[]);
    let mut client = server.client();
    let mut other = server.client();
    for (change, result) in [("FLUSHALL", Reply::Array(vec![Reply::Int(1)])), ("SET k 5", Reply::NullArray)] {
        send(&mut client, "WATCH k");
        send(&mut other, change);
        assert_eq!(client.pipeline([&["MULTI"][..], &["INCR", "k"], &["EXEC"]])[2], result);
    }
    let replies = client.pipeline([&["MULTI"][..], &["INCR", "k"], &["INCR"], &["EXEC"]]);
    assert_fails(replies[3].clone(), "EXECABORT");
    assert_eq!(send(&mut client, "GET k"), Reply::bulk("5"));
}

#[test]
fn blocked_clients_are_served_in_order_and_a_disconnected_one_takes_nothing() {
    let server = Served::empty(&[]);
    let mut pusher = server.client();
    let mut waiting = Vec::new();
    for count in 1..=3 {
        let mut client = server.client();
        client.send(&commands(&["BLPOP q 0", "PING"])).unwrap();
        wait_for_info(&mut pusher, &format!("blocked_clients:{count}"));
        waiting.push(client);
    }
    waiting.remove(0);
    wait_for_info(&mut pusher, "blocked_clients:2");
    let replies =
        pusher.pipeline([&["SET", "q", "x"][..], &["DEL", "q"], &["RPUSH", "q", "a", "b", "c"], &["LLEN", "q"]]);
    assert_eq!(replies[2..], [Reply::Int(3), Reply::Int(1)]);
    for (client, item) in waiting.iter_mut().zip(["a", "b"]) {
        assert_eq!(client.read().unwrap().items()[1], Reply::bulk(item));
        assert_eq!(client.read().unwrap(), Reply::Status("PONG".into()));
    }
    assert_eq!(send(&mut pusher, "BZPOPMIN z 0.01"), Reply::NullArray);
}

#[test]
fn keys_and_fields_expire_without_being_accessed() {
    let server = Served::empty(&[]);
    let mut client = server.client();
    for line in ["SET kept 1", "SET k 1 PX 20", "SELECT 7", "HSET h f 1", "HPEXPIRE h 20 FIELDS 1 f"] {
        client.call(line.split(' '));
    }
    wait_for_info(&mut client, "db0:keys=1,expires=0,avg_ttl=0\r\n");
    assert!((0..3000).any(|_| {
        std::thread::sleep(std::time::Duration::from_millis(10));
        send(&mut client, "DBSIZE") == Reply::Int(0)
    }));
}

#[test]
fn a_slow_silent_or_malformed_client_harms_no_other() {
    let server = Served::empty(&[]);
    let [mut good, mut slow, mut silent, mut malformed, mut browser] = [(); 5].map(|()| server.client());
    good.call(args!["SET", "big", vec![b'x'; 1 << 20]]);
    slow.send(&commands(&[["GET big"; 64].as_slice(), &["SET done 1"]].concat())).unwrap();
    silent.send(b"*2\r\n$3\r\nGET\r\n$500000000\r\nab").unwrap();
    assert_fails(malformed.exchange(b"*1\r\n*1\r\n").unwrap(), "ERR Protocol error: expected '$', got '*'");
    assert!(malformed.read().is_err());
    assert!(browser.exchange(b"POST / HTTP/1.1\r\nDEL big\r\n").is_err());
    assert_eq!(send(&mut good, "EXISTS big done"), Reply::Int(1));
    assert!((0..64).all(|_| slow.read().unwrap().bytes().len() == 1 << 20));
    assert_eq!(slow.read().unwrap(), Reply::ok());
}

#[test]
fn the_redis_crate_works_in_both_protocols() {
    let server = Served::empty(&["--port", "0"]);
    for protocol in ["resp2", "resp3"] {
        let url = format!("{}/3?protocol={protocol}", server.url);
        let mut connection = redis::Client::open(url).unwrap().get_connection().unwrap();
        let mut pipe = redis::pipe();
        pipe.atomic().zadd(protocol, "m", 1.5).zscore(protocol, "m");
        assert_eq!(pipe.query::<(i64, f64)>(&mut connection).unwrap(), (1, 1.5));
    }
}
