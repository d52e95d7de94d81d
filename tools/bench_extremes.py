"""Files that are each extreme in one dimension. The scale does not affect them.

huge-string.rdb   one string of 800 MB
databases.rdb     a million databases, each with one key that expires
hot-list.aof      3 M commands on one list, which grows to 1 M items
hot-stream.aof    3 M commands on one stream, which a group reads and acknowledges
hot-zset.aof      3 M commands on one sorted set, which grows to about 1 M members
"""

import random
from collections.abc import Callable, Iterator
from pathlib import Path

from oracle import encode

MILLION = 1_000_000
Command = tuple[object, ...]
Chunks = Iterator[bytes]


def length(number: int) -> bytes:
    return b"\x80" + number.to_bytes(4, "big")


def dump(records: Chunks) -> Chunks:
    yield b"REDIS0011"
    yield from records
    yield b"\xff" + bytes(8)  # No checksum.


def huge_string() -> Chunks:
    yield b"\x00\x04huge" + length(800 * MILLION)
    rng = random.Random(1)
    for _ in range(800):
        yield rng.randbytes(MILLION // 2).hex().encode()


def databases() -> Chunks:
    for db in range(MILLION):
        yield b"\xfe" + length(db) + b"\xfc" + (4_102_444_800_000).to_bytes(8, "little") + b"\x00\x03key\x05value"


def aof(step: Callable[[int, random.Random], list[Command]]) -> Chunks:
    rng = random.Random(1)
    for number in range(1, MILLION + 1):
        yield b"".join(encode(*command) for command in step(number, rng))


def on_a_list(number: int, _: random.Random) -> list[Command]:
    return [("RPUSH", "hot", f"job:{number}"), ("LPUSH", "hot", f"urgent:{number}"), ("RPOP", "hot")]


def on_a_stream(number: int, _: random.Random) -> list[Command]:
    entry = f"{number}-0"
    commands: list[Command] = [("XADD", "hot", entry, "n", number)]
    if number == 1:
        commands.append(("XGROUP", "CREATE", "hot", "group", 0))
    claim = ("TIME", number, "RETRYCOUNT", 1, "FORCE", "JUSTID", "LASTID", entry)
    commands.append(("XCLAIM", "hot", "group", "worker", 0, entry, *claim))
    return [*commands, ("XACK", "hot", "group", f"{max(number - 1000, 0)}-0")]


def on_a_sorted_set(number: int, rng: random.Random) -> list[Command]:
    some, other = (f"member:{rng.randrange(2 * number)}" for _ in range(2))
    return [("ZADD", "hot", rng.random(), f"member:{number}"), ("ZINCRBY", "hot", 1, some), ("ZREM", "hot", other)]


FILES: dict[str, Callable[[], Chunks]] = {
    "huge-string.rdb": lambda: dump(huge_string()),
    "databases.rdb": lambda: dump(databases()),
    "hot-list.aof": lambda: aof(on_a_list),
    "hot-stream.aof": lambda: aof(on_a_stream),
    "hot-zset.aof": lambda: aof(on_a_sorted_set),
}


def ensure(out: Path) -> Iterator[Path]:
    """Yields each file in `out`, creating it if it does not exist."""
    out.mkdir(parents=True, exist_ok=True)
    for name, chunks in FILES.items():
        if not (out / name).exists():
            with (out / "partial").open("wb") as file:
                file.writelines(chunks())
            (out / "partial").rename(out / name)
        yield out / name
