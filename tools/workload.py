"""Write commands to drive a real server with: a fixed tour of every encoding, and a seeded random mix.

A server refuses the commands that it is too old for, which is fine: its files hold what it accepted.
Every deadline is after the year 2090, so that the expected keyspace doesn't change with the date.
"""

from __future__ import annotations

import random
from collections.abc import Callable, Iterator
from typing import Any

from oracle import Server

Command = tuple[Any, ...]
FAR_MS = 4_102_444_800_000
FAR_SECONDS_AHEAD = 2_100_000_000
INTEGERS = [0, 1, 12, 13, -1, 127, 128, -128, -129, 4095, 4096, -4096, -4097, 32767, 32768, -32769,
            2**23 - 1, 2**23, -(2**23) - 1, 2**31 - 1, 2**31, -(2**31) - 1, 2**63 - 1, -(2**63)]
NEARLY_INTEGERS = ["007", "+1", "-0", " 1", "1.0", "1e3", str(2**63), ""]
AWKWARD_TEXT = ["naïve 日本語 🙂", 'q"uo\\te', "a,b;c\td", "line\r\nbreak", "=1+1", "<script>x</script>",
                "\x1b[31m", "*1\r\n$4\r\nEXEC\r\n", b"\x00\xff\xfe\x80", "base64:AA=="]
SCORES = [0, 1, -1, 0.1, 3.14, 1e-7, 1e21, 5e-320, 2**53 + 2, 1.7976931348623157e308, "inf", "-inf"]
LIBRARY = "#!lua name=demo\nredis.register_function('one', function() return 1 end)"
SCRIPTS = [
    "for i = 1, tonumber(ARGV[1]) do redis.call('RPUSH', KEYS[1], i / 2, math.random(1000)) end",
    "redis.call('SET', 'json', cjson.encode({cjson.decode('{\"a\":[1,2]}').a, redis.call('HGET', 'user:3', 'age')}))",
    "redis.call('SET', 'packed', cmsgpack.pack({1, 'x', 2.5}) .. struct.pack('>I2', bit.bxor(ARGV[1], 255)))",
    "local t = {'b', 'c', 'a'}; table.sort(t); redis.call('RPUSH', KEYS[1], string.upper(table.concat(t)))",
    "if redis.pcall('INCR', 'user:1').err then redis.call('SET', 'digest', redis.sha1hex('x')) end",
]


def flat(rows: Any) -> list[Any]:
    return [cell for row in rows for cell in row]


def tour(rng: random.Random) -> Iterator[Command]:
    """Yields each type in each of its encodings, with the values at which encodings change."""
    edge = [*INTEGERS, *NEARLY_INTEGERS, *AWKWARD_TEXT]
    for n, value in enumerate([*edge, "x" * 44, "x" * 45, "abc" * 7000, rng.randbytes(300)]):
        yield ("SET", f"string:{n}", value)
    for key in ("", 12345, "k" * 200, *AWKWARD_TEXT):
        yield ("SET", key, "awkward key")
    yield ("RPUSH", "list:small", *edge)
    yield ("RPUSH", "list:long", *(f"item-{n}" for n in range(1500)))
    yield ("RPUSH", "list:wide", *("w" * n for n in (63, 64, 125, 126, 250, 254, 4095, 4096, 16378, 16400)))
    for bits in (15, 31, 63):
        yield ("SADD", f"set:int{bits + 1}", 0, -5, 2**bits - 1, -(2**bits))
    yield ("SADD", "set:small", *edge)
    yield ("SADD", "set:large", *range(520), "text")
    yield ("HMSET", "hash:small", *flat((f"f{n}", value) for n, value in enumerate(edge)))
    yield ("HMSET", "hash:odd-fields", *flat((field, n) for n, field in enumerate(edge)))
    yield ("HMSET", "hash:large", *flat((f"f{n}", n * n) for n in range(520)))
    yield ("ZADD", "zset:small", *flat((score, f"m{n}") for n, score in enumerate(SCORES)))
    yield ("ZADD", "zset:large", *flat((SCORES[n % len(SCORES)], f"m{n}") for n in range(140)))
    yield ("PFADD", "hll:sparse", *range(50))
    yield ("SETBIT", "bitmap", 9000, 1)
    yield ("GEOADD", "geo", 13.361389, 38.115556, "Palermo", 15.087269, 37.502669, "Catania")
    for n in range(1, 131):
        fields = ("n", n, "text", edge[n % len(edge)]) if n % 7 else ("other", n, "other", "repeated")
        yield ("XADD", "stream:busy", f"{1_700_000_000_000 + n // 3}-{n}", *fields)
    yield ("XDEL", "stream:busy", "1700000000000-2", "1700000000040-120")
    yield ("XGROUP", "CREATE", "stream:busy", "workers", 0)
    yield ("XGROUP", "CREATE", "stream:busy", "idle", "$")
    yield ("XGROUP", "CREATECONSUMER", "stream:busy", "idle", "waiting")
    yield ("XREADGROUP", "GROUP", "workers", "a", "COUNT", 4, "STREAMS", "stream:busy", ">")
    yield ("XREADGROUP", "GROUP", "workers", "b", "COUNT", 3, "STREAMS", "stream:busy", ">")
    yield ("XACK", "stream:busy", "workers", "1700000000000-1")
    yield ("XNACK", "stream:busy", "workers", "FAIL", "IDS", 1, "1700000000001-3")
    yield ("XGROUP", "CREATE", "stream:empty", "readers", "$", "MKSTREAM")
    yield ("XADD", "stream:idempotent", "IDMP", "producer", "message-1", "*", "f", "v")
    for key, width in (("hash:ttl-small", 1), ("hash:ttl-large", 100)):
        yield ("HMSET", key, "a", "1" * width, "b", 2, "c", 3)
        yield ("HPEXPIREAT", key, FAR_MS + 7, "FIELDS", 1, "a")
        yield ("HPEXPIREAT", key, FAR_MS + 99_000, "FIELDS", 1, "c")
    yield ("ARMSET", "array:sparse", 0, "first", 7, 42, 9, "1.5", 5000, "a longer piece of text", 2**40, b"\xff")
    yield ("ARINSERT", "array:dense", *range(30))
    for n, key in enumerate(("string:0", "list:small", "hash:ttl-small", "zset:large", "stream:empty")):
        yield ("PEXPIREAT", key, FAR_MS + n)
    yield ("FUNCTION", "LOAD", LIBRARY)
    for db in (3, 15):
        yield ("SELECT", db)
        yield ("SET", "string:0", f"in db {db}")
    yield ("SELECT", 0)


def is_version_dependent(command: Command, server: Server) -> bool:
    """Returns whether later servers replay this differently. An old AOF doesn't say which server wrote it."""
    return server.version < (7, 0) and (command[0] in ("XCLAIM", "XAUTOCLAIM") or "i64" in command)


def mix(rng: random.Random, server: Server, count: int) -> Iterator[Command]:
    """Yields about `count` random writes on few keys, so that they collide, change types and empty keys."""
    pick = rng.choice
    between = rng.randint

    def key(kind: str) -> str:
        return f"{kind if rng.random() < 0.97 else pick('slhzex')}:{between(0, 5)}"

    def any_key() -> str:
        return key(pick("slhzexnp"))

    def value() -> Any:
        return pick([between(0, 40), between(0, 40), f"v{between(0, 40)}", f"v{between(0, 40)}",
                     pick(INTEGERS), pick(AWKWARD_TEXT), "long" * between(15, 30)])

    def values() -> list[Any]:
        return [value() for _ in range(between(1, 6))]

    def maybe(*choices: str) -> list[str]:
        return pick(("", *choices)).split()

    def index() -> int:
        return between(-8, 8)

    def side() -> str:
        return pick(["LEFT", "RIGHT"])

    def field() -> str:
        return f"f{between(0, 9)}"

    def deadline() -> int:
        return FAR_MS + between(0, 10**9)

    def entry() -> str:
        return f"{between(1, max(1, clock[0]))}-0"

    def next_entry() -> str:
        clock[0] += 1
        return f"{clock[0]}-0"

    def consumer() -> str:
        return f"c{between(0, 2)}"

    def two_keys_of_a_kind() -> tuple[str, str]:
        kind = pick("slhzex")
        return key(kind), key(kind)

    clock = [0]
    group = "g"
    makers: list[Callable[[], Command]] = [
        lambda: ("SET", key("s"), value(), *maybe("NX", "XX", "KEEPTTL", "GET", f"PXAT {deadline()}")),
        lambda: ("SETEX", key("s"), FAR_SECONDS_AHEAD, value()),
        lambda: (pick(["SETNX", "GETSET", "APPEND"]), key("s"), value()),
        lambda: (pick(["MSET", "MSETNX"]), key("s"), value(), key("s"), value()),
        lambda: ("MSETEX", 2, key("s"), value(), key("s"), value(), *maybe("KEEPTTL", f"PXAT {deadline()}")),
        lambda: ("SETRANGE", key("s"), between(0, 30), value()),
        lambda: ("GETEX", key("s"), *maybe("PERSIST", f"PXAT {deadline()}")),
        lambda: pick([("GETDEL", key("s")), ("DELEX", key("s"), "IFNE", 3), ("DELIFEQ", key("n"), 1)]),
        lambda: (pick(["INCR", "DECR"]), key("n")),
        lambda: (pick(["INCRBY", "DECRBY"]), key("n"), between(-999, 999)),
        lambda: ("INCRBYFLOAT", key("f"), pick([0.1, -2.5, 1e3])),
        lambda: ("INCREX", key("n"), "BYINT", between(1, 9)),
        lambda: ("SETBIT", key("b"), between(0, 200), between(0, 1)),
        lambda: ("BITOP", pick(["AND", "OR", "XOR", "DIFF", "ONE"]), key("b"), key("b"), key("s")),
        lambda: ("BITFIELD", key("b"), "OVERFLOW", pick(["WRAP", "SAT", "FAIL"]), pick(["SET", "INCRBY"]),
                 pick(["u5", "i13", "i64"]), between(0, 90), between(-9000, 9000)),
        lambda: ("PFADD", key("p"), *(rng.random() for _ in range(pick([1, 5, 400])))),
        lambda: pick([("PFMERGE", key("p"), key("p"), key("p")), ("PFCOUNT", key("p"))]),
        lambda: (pick(["LPUSH", "RPUSH", "RPUSH", "LPUSHX", "RPUSHX"]), key("l"), *values()),
        lambda: (pick(["LPUSH", "RPUSH"]), key("l"), *values()),
        lambda: (pick(["LPOP", "RPOP"]), key("l"), *maybe("2")),
        lambda: ("LSET", key("l"), index(), value()),
        lambda: ("LINSERT", key("l"), pick(["BEFORE", "AFTER"]), value(), value()),
        lambda: pick([("LREM", key("l"), between(-2, 2), value()), ("LTRIM", key("l"), between(0, 2), -2)]),
        lambda: pick([("RPOPLPUSH", key("l"), key("l")), ("LMOVE", key("l"), key("l"), side(), side()),
                      ("LMOVEM", key("l"), key("l"), side(), side(), "COUNT", 3, pick(["OBO", "BULK"]))]),
        lambda: ("LMPOP", 2, key("l"), key("l"), side(), "COUNT", 2),
        lambda: ("SORT", key("l"), *maybe("DESC", "LIMIT 1 4", "BY nosort GET n:* GET #"), "ALPHA", "STORE", key("l")),
        lambda: ("HMSET", key("h"), *flat((field(), v) for v in values())),
        lambda: (pick(["HSET", "HSETNX"]), key("h"), field(), value()),
        lambda: ("HDEL", key("h"), field(), field()),
        lambda: pick([("HINCRBY", key("h"), field(), index()), ("HINCRBYFLOAT", key("h"), field(), 0.25)]),
        lambda: ("HPEXPIREAT", key("h"), deadline(), *maybe("NX", "XX", "GT", "LT"), "FIELDS", 2, field(), field()),
        lambda: (pick(["HPERSIST", "HGETDEL"]), key("h"), "FIELDS", 1, field()),
        lambda: ("HSETEX", key("h"), *maybe("FNX", "FXX"), *maybe("KEEPTTL", f"PXAT {deadline()}"),
                 "FIELDS", 1, field(), value()),
        lambda: ("HGETEX", key("h"), *maybe("PERSIST", f"PXAT {deadline()}"), "FIELDS", 1, field()),
        lambda: ("SADD", key("e"), *pick([values(), [between(0, 40) for _ in range(5)]])),
        lambda: pick([("SREM", key("e"), *values()), ("SPOP", key("e"), *maybe("2"))]),
        lambda: ("SMOVE", key("e"), key("e"), value()),
        lambda: (pick(["SUNIONSTORE", "SUNIONSTORE", "SINTERSTORE", "SDIFFSTORE"]), key("e"), key("e"), key("e")),
        lambda: ("ZADD", key("z"), *maybe("NX", "XX", "GT", "LT CH"), *flat((pick(SCORES), v) for v in values())),
        lambda: ("ZADD", key("z"), *flat((index(), v) for v in values())),
        lambda: pick([("ZINCRBY", key("z"), 0.1, value()), ("ZREM", key("z"), *values())]),
        lambda: pick([(pick(["ZPOPMIN", "ZPOPMAX"]), key("z"), 2), ("ZMPOP", 1, key("z"), "MIN")]),
        lambda: pick([("ZREMRANGEBYRANK", key("z"), 1, 2), ("ZREMRANGEBYSCORE", key("z"), "(0", 2)]),
        lambda: (pick(["ZUNIONSTORE", "ZINTERSTORE"]), key("z"), 2, key("z"), key(pick("ze")),
                 *maybe("WEIGHTS 2 0.5"), *maybe("AGGREGATE MIN", "AGGREGATE MAX")),
        lambda: pick([("ZDIFFSTORE", key("z"), 2, key("z"), key("z")), ("ZRANGESTORE", key("z"), key("z"), 0, 6)]),
        lambda: ("GEOADD", key("g"), rng.uniform(10, 12), rng.uniform(40, 42), value()),
        lambda: ("GEOSEARCHSTORE", key("g"), key("g"), "FROMLONLAT", 11, 41, "BYRADIUS", 90, "km"),
        lambda: ("XADD", key("x"), *maybe("MAXLEN 30", "MAXLEN ~ 20"), next_entry(), field(), value()),
        lambda: ("XADD", key("x"), next_entry(), "n", clock[0], "text", value()),
        lambda: ("XGROUP", "CREATE", key("x"), group, pick(["0", "$"]), "MKSTREAM"),
        lambda: ("XREADGROUP", "GROUP", group, consumer(), "COUNT", 2, *maybe("NOACK"), "STREAMS", key("x"), ">"),
        lambda: pick([("XACK", key("x"), group, entry(), entry()), ("XDEL", key("x"), entry(), entry())]),
        lambda: pick([("XTRIM", key("x"), "MINID", entry()), ("XGROUP", "DELCONSUMER", key("x"), group, consumer())]),
        lambda: pick([("XCLAIM", key("x"), group, consumer(), 0, entry(), entry()),
                      ("XAUTOCLAIM", key("x"), group, consumer(), 0, 0, "COUNT", 2)]),
        lambda: pick([("XDELEX", key("x"), pick(["DELREF", "ACKED"]), "IDS", 2, entry(), entry()),
                      ("XACKDEL", key("x"), group, "IDS", 2, entry(), entry()),
                      ("XNACK", key("x"), group, "FAIL", "IDS", 2, entry(), entry())]),
        lambda: pick([("ARSET", key("a"), between(0, 50), *values()), ("ARINSERT", key("a"), *values()),
                      ("ARDEL", key("a"), between(0, 50)), ("ARRING", key("a"), 20, value())]),
        lambda: ("PEXPIREAT", any_key(), deadline(), *maybe("NX", "XX", "GT", "LT")),
        lambda: pick([("EXPIRE", any_key(), FAR_SECONDS_AHEAD), ("PERSIST", any_key()), ("PEXPIREAT", any_key(), 1)]),
        lambda: (pick(["DEL", "UNLINK"]), any_key()),
        lambda: (pick(["RENAME", "RENAMENX"]), *two_keys_of_a_kind()),
        lambda: ("COPY", *two_keys_of_a_kind(), *maybe("REPLACE", "DB 1")),
        lambda: pick([("MOVE", any_key(), 1), ("SELECT", pick([0, 0, 0, 1]))]),
    ]
    for step in range(count):
        if step % 97 == 50:
            yield ("MULTI",)
            yield from (pick(makers[:4])() for _ in range(3))
            yield ("EXEC",)
        elif step % 131 == 70:
            payload = server.call("DUMP", any_key())
            if payload:
                yield ("RESTORE", f"restored:{between(0, 3)}", 0, payload, "REPLACE")
        elif step == count // 2:
            yield from [("SELECT", 2), ("SET", "gone", 1), ("FLUSHDB",), ("SET", "swapped", 1), ("SWAPDB", 2, 4)]
            yield ("SELECT", 0)
        elif not is_version_dependent(command := pick(makers)(), server):
            yield command
    yield ("SELECT", 0)
