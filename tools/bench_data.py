"""The benchmark's files; a real Redis writes the dumps.

The same scale always gives the same keys and values. At scale 1:
    mixed.rdb     1.0 M keys: sessions, cached JSON, counters, hashes, lists, sets, sorted sets, streams
    strings.rdb   4.0 M short strings: the cost per key
    bigkeys.rdb   a hash, a list, a set and a sorted set of 1 M elements each: the cost per element
    writes.aof    4.0 M commands on 0.4 M keys
    appendonlydir mixed.rdb as the base file, then writes.aof
"""

import os
import random
import shutil
import sys
from pathlib import Path

from oracle import Server, encode

PRELUDE = """
local r, first, last = math.random, tonumber(ARGV[1]), tonumber(ARGV[2])
math.randomseed(first)
local words = {'alpha','order','paid','pending','Zürich','mobile','search','cart','north','premium','東京','trial'}
local function word() return words[r(#words)] end
local function hex(n) return string.sub(redis.sha1hex(r() .. ''), 1, n) end
local function some(n, make) local t = {} for i = 1, n do make(t, i) end return unpack(t) end
"""
MIXED = """
for i = first, last do
  local p = i % 100
  if p < 30 then redis.call('SET', 'session:' .. hex(24), hex(40) .. hex(40), 'PXAT', 4102444800000 + i)
  elseif p < 50 then
    local items = {some(r(3, 12), function(t, n) t[n] = string.format(
      '{"id":%d,"state":"%s","price":%.2f,"sku":"%s"}', r(1e6), word(), r() * 100, hex(8)) end)}
    redis.call('SET', 'cache:product:' .. i, '[' .. table.concat(items, ',') .. ']')
  elseif p < 60 then redis.call('SET', 'counter:' .. i, r(1e6))
  elseif p < 85 then redis.call('HSET', 'user:' .. i, 'name', word() .. ' ' .. word(), 'email',
    hex(10) .. '@example.com', 'age', r(90), 'plan', word(), 'created', 1.7e9 + r(1e7), 'token', hex(32))
  elseif p < 90 then redis.call('RPUSH', 'queue:' .. i, some(r(60), function(t, n) t[n] = 'job:' .. hex(8) end))
  elseif p < 93 then redis.call('SADD', 'followers:' .. i, some(r(80), function(t, n) t[n] = r(1e7) end))
  elseif p < 95 then redis.call('SADD', 'tags:' .. i, some(r(200), function(t, n) t[n] = word() .. r(999) end))
  elseif p < 99 then redis.call('ZADD', 'rank:' .. i,
    some(r(150), function(t, n) t[2 * n - 1] = r(1e5) / 4; t[2 * n] = 'player:' .. r(1e6) end))
  else for n = 1, r(60) do redis.call('XADD', 'events:' .. i, (1.7e12 + n) .. '-0', 'kind', word(), 'n', r(1e4)) end
  end
end
"""
STRINGS = "for i = first, last do redis.call('SET', 'key:' .. i, 'v' .. r(1e9)) end"
BIGKEYS = """
for i = first, last do
  redis.call('HSET', 'hash', 'field:' .. i, hex(16)); redis.call('RPUSH', 'list', word() .. ':' .. i)
  redis.call('SADD', 'set', hex(20)); redis.call('ZADD', 'zset', r() * 1e6, 'member:' .. i)
end
"""


def write_dump(target: Path, script: str, count: int) -> None:
    with Server("redis-8.2") as server:
        for first in range(0, count, 50_000):
            server.call("EVAL", PRELUDE + script, 0, first, min(first + 50_000, count) - 1)
        server.call("SAVE")
        shutil.move(server.dir / "dump.rdb", target)


def write_aof(target: Path, count: int) -> None:
    rng = random.Random(1)
    with target.open("wb") as out:
        out.write(encode("SELECT", 0))
        for n in range(count):
            key = rng.randrange(count // 60)
            token = f"{rng.getrandbits(128):x}"
            if n % 20_000 == 0:
                out.write(b"#TS:%d\r\n" % (1_700_000_000 + n // 20_000))
            choices: list[tuple[object, ...]] = [
                ("SET", f"w:s:{key}", token * 2), ("SET", f"w:s:{key}", token, "PXAT", 4_102_444_800_000 + n),
                ("INCR", f"w:n:{key}"), ("HSET", f"w:h:{key}", f"f{rng.randrange(12)}", token),
                ("HINCRBY", f"w:h:{key}", "visits", 1), ("RPUSH", f"w:l:{key}", token[:12]),
                ("LPOP", f"w:l:{key}"), ("SADD", f"w:e:{key}", rng.randrange(5000)),
                ("ZADD", f"w:z:{key}", rng.randrange(10**6) / 4, token[:8]), ("DEL", f"w:s:{key}"),
            ]
            out.write(encode(*rng.choice(choices)))


def ensure(out: Path, scale: float) -> None:
    """Creates the files in `out`, unless they exist. The manifest is written last, and marks the set as complete."""
    aof_dir = out / "appendonlydir"
    million = int(1_000_000 * scale)
    manifest = aof_dir / "appendonly.aof.manifest"
    if manifest.exists():
        return
    print(f"Making the benchmark's files in {out}", file=sys.stderr)
    shutil.rmtree(aof_dir, ignore_errors=True)
    aof_dir.mkdir(parents=True)
    write_dump(out / "mixed.rdb", MIXED, million)
    write_dump(out / "strings.rdb", STRINGS, 4 * million)
    write_dump(out / "bigkeys.rdb", BIGKEYS, million)
    write_aof(out / "writes.aof", 4 * million)
    os.link(out / "mixed.rdb", aof_dir / "appendonly.aof.1.base.rdb")
    os.link(out / "writes.aof", aof_dir / "appendonly.aof.1.incr.aof")
    manifest.write_text(
        "file appendonly.aof.1.base.rdb seq 1 type b\nfile appendonly.aof.1.incr.aof seq 1 type i\n")
