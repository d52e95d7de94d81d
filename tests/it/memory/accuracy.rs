//! Compares the estimates with real servers, each with the allocator that it was built with.

use super::{FAR_MS, rows};
use crate::support::cli::rdbkit;
use crate::support::client::Client;
use crate::support::server::{Server, version};

/// Values of each type on both sides of every threshold.
const FILL: &str = r"
local far, fields_expire = tonumber(ARGV[1]), ARGV[2] == 'true'
local function text(i, length) return string.sub(string.rep(redis.sha1hex(i), 8), 1, length) end
for length = 0, 299 do
  redis.call('SET', 'string:' .. length, text(length, length))
  redis.call('SET', 'session:' .. text(length, 24), text(length, length), 'PXAT', far)
  redis.call('SET', 'counter:' .. length, length * 100)
end
for _, count in ipairs({1, 3, 10, 40, 100, 200, 400, 600, 3000}) do
  for _, length in ipairs({8, 20, 50, 100}) do
    local name = count .. ':' .. length
    for i = 1, count do
      local value = text(i, length)
      redis.call('RPUSH', 'list:' .. name, value)
      redis.call('SADD', 'set:' .. name, value)
      redis.call('SADD', 'numbers:' .. name, i * length ^ 3)
      redis.call('ZADD', 'zset:' .. name, i / 3, value)
      redis.call('HSET', 'hash:' .. name, 'field:' .. i, value)
      redis.call('XADD', 'stream:' .. name, (1.7e12 + 37 * i) .. '-0', 'field', value)
    end
    if length == 20 and fields_expire then
      for i = 1, count, 2 do redis.call('HPEXPIREAT', 'hash:' .. name, far + 1000 * i, 'FIELDS', 1, 'field:' .. i) end
    end
    if length == 20 then redis.call('XGROUP', 'CREATE', 'stream:' .. name, 'group', 0) end
  end
end";

fn used_memory(client: &mut Client) -> f64 {
    let info = client.call(["INFO", "memory"]);
    info.text().lines().find_map(|line| line.strip_prefix("used_memory:")).unwrap().parse().unwrap()
}

fn assert_close(name: &str, allocator: &str) {
    let writer = Server::named(name).start().unwrap();
    let mut client = writer.client();
    client.call(["EVAL", FILL, "0", &FAR_MS.to_string(), &(version(name) >= (7, 4)).to_string()]);
    for stream in ["stream:10:20", "stream:600:20"] {
        client.call(["XREADGROUP", "GROUP", "group", "worker", "STREAMS", stream, ">"]);
    }
    let dump = writer.save();
    let server = Server::named(name).load(&dump).start().unwrap();
    let mut client = server.client();
    let ours = |format| rdbkit(&["memory", "--allocator", allocator, "--format", format]).arg(&dump).exits(0);

    let rows = rows(&ours("csv"));
    let mut inaccurate = Vec::new();
    for row in &rows {
        assert_eq!(client.call(["OBJECT", "ENCODING", &row[2]]).text(), row[4], "{name}: {row:?}");
        let theirs = client.call(["MEMORY", "USAGE", &row[2], "SAMPLES", "0"]).int();
        if !(0.9..=1.1).contains(&(row[3].parse::<f64>().unwrap() / theirs as f64)) {
            inaccurate.push(format!("{}: {}, not {theirs}", row[2], row[3]));
        }
    }
    // A command's first call allocates its statistics.
    used_memory(&mut client);
    let full = used_memory(&mut client);
    client.call(["FLUSHALL"]);
    let total = ours("json").json()["total_bytes"].as_f64().unwrap() / (full - used_memory(&mut client));
    println!(
        "{name}: {} of {} keys off by over 10%; total at {:.1}%; {inaccurate:?}",
        inaccurate.len(),
        rows.len(),
        100.0 * total
    );
    assert!(inaccurate.len() * 20 <= rows.len() && (0.95..=1.05).contains(&total), "{name}");
}

#[test]
#[ignore = "needs real servers"]
fn estimates_are_close_on_servers_with_jemalloc() {
    assert_close("redis-7.0", "system-jemalloc");
    assert_close("redis-7.4", "jemalloc");
    assert_close("redis-8.2", "jemalloc");
}

#[test]
#[ignore = "needs real servers"]
fn estimates_are_close_on_servers_with_the_c_library() {
    for name in ["redis-6.2", "redis-8.6", "redis-8.10", "valkey-9.1"] {
        assert_close(name, "libc");
    }
}
