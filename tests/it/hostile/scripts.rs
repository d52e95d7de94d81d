//! Scripts, patterns and requests that would never end.

use super::{assert_over_limit, assert_prints, run};
use crate::serve::Served;
use crate::support::rdb::Rdb;
use crate::support::resp::{Reply, encode};

fn eval(script: &str) -> Vec<u8> {
    encode(["EVAL", script, "0"])
}

#[test]
fn an_endless_script_is_stopped() {
    for script in [
        "while true do end",
        "while true do pcall(function() while true do end end) end",
        "while true do redis.call('incr', 'k') end",
        "return string.find(string.rep('a', 40), string.rep('a*', 30) .. 'b')",
        "local t = {} for i = 1, 1e5 do t[i] = i + 0.5 end while true do table.concat(t) end",
        "local t = {} for i = 1, 1e5 do t[i] = -i end while true do table.sort(t) end",
        "while true do string.rep('a', 1e7) end",
    ] {
        assert_over_limit("export input --max-script-time 0.3s", &eval(script), "--max-script-time");
    }
}

#[test]
fn a_script_that_would_take_minutes_to_compile_is_refused() {
    let script = format!("local a return a{}", " or a".repeat(500_000));
    assert_over_limit("export input --max-script-time 1h", &eval(&script), "limit on instructions");
}

#[test]
fn a_script_cannot_take_all_memory() {
    for script in [
        "return string.rep('a', 2e9)",
        "local s = 'a' while true do s = s .. s end",
        "local s, t = string.rep('a', 1e6), {} for i = 1, 1e4 do t[i] = s end return table.concat(t)",
        "local t = {string.rep('a', 1e6)} for i = 1, 40 do t = {t, t} end return t",
        "local t = {string.rep('a', 1e6)} for i = 1, 14 do t = {t, t} end return cmsgpack.pack(t)",
        "redis.pcall('setrange', 'k', 4e9, 'x')",
    ] {
        assert_over_limit("export input --max-memory 100MB", &eval(script), "memory");
    }
}

#[test]
fn nesting_in_a_script_is_bounded() {
    let nested = "local t = {} for i = 1, 1e5 do t = {t} end";
    for script in [
        &format!("{nested} return t"),
        &format!("{nested} cjson.encode_max_depth(1e9) return cjson.encode(t)"),
        "cjson.decode_max_depth(1e9) return cjson.decode(string.rep('[', 1e6))",
        r"return cmsgpack.unpack(string.rep('\145', 1e6))",
    ] {
        assert_over_limit("export input", &eval(script), "nesting");
    }
    for script in [
        &format!("return {}", "{".repeat(100_000)),
        "local function f() return 1 + f() end return f()",
        "local function f() return (string.gsub('a', 'a', f)) end return f()",
    ] {
        assert_prints(&run("export input", &eval(script), &[0]), "EVAL fails");
    }
}

#[test]
fn a_glob_does_not_backtrack() {
    let name = "a".repeat(2000);
    let glob = format!("{}b", "a*".repeat(200));
    let dump = Rdb::redis(11).string(&name, "v").finish();
    for (option, keys) in [(format!("--key {glob}"), 0), (format!("--exclude {glob}"), 1), ("--regex (a*)*b".into(), 0)]
    {
        assert_eq!(run(&format!("export input {option}"), &dump, &[0]).records().len(), keys);
    }
    let script = format!("return redis.call('set', 'found', #redis.call('keys', '{glob}'))");
    assert_prints(&run("export input --key found", &[dump, eval(&script)].concat(), &[0]), r#""value":"0""#);
}

#[test]
fn the_server_refuses_unbounded_requests_and_keeps_running() {
    let served = Served::empty(&["--max-script-time", "0.3s", "--max-memory", "100MB"]);
    let mut client = served.client();
    client.call(["SADD", "s", &"a".repeat(5000)]);
    assert_eq!(client.call(["KEYS", &"*?".repeat(200)]), Reply::Array(Vec::new()));
    for command in [
        &["EVAL", "while true do end", "0"][..],
        &["FUNCTION", "LOAD", "#!lua name=l\nwhile true do end"],
        &["SETRANGE", "k", "500000000", "x"],
        &["SETBIT", "k", "9000000000", "1"],
        &["SRANDMEMBER", "s", "-9000000000000"],
    ] {
        assert!(client.attempt(command).is_error(), "{command:?}");
    }
    for request in ["*1\r\n".repeat(1000), "*900000000000\r\n".into(), "*1\r\n$900000000000\r\n".into()] {
        let reply = served.client().exchange(request.as_bytes()).unwrap();
        assert!(matches!(&reply, Reply::Error(text) if text.contains("Protocol error")), "{reply:?}");
    }
    assert_eq!(client.call(["DBSIZE"]).int(), 1);
}
