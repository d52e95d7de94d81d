"""Real servers as the source of truth: start one, drive it, and read its keyspace back.

`snapshot` returns records in the shape that `rdbkit export` prints, built only from the
server's replies, so it shares no code with the parser that it checks. Standard library only.
"""

from __future__ import annotations

import base64
import contextlib
import math
import os
import shutil
import socket
import subprocess
import tempfile
import time
from collections.abc import Iterable
from pathlib import Path
from typing import Any

SERVERS = Path(os.environ.get("SERVERS", Path.home() / ".cache/rdbkit-servers"))
NAMES = ["redis-5.0", "redis-6.2", "redis-7.0", "redis-7.4", "redis-8.2", "redis-8.6", "redis-8.10", "valkey-9.1"]
Record = dict[str, Any]


class ReplyError(Exception):
    """An error reply."""


def encode(*args: Any) -> bytes:
    """Encodes one command in RESP."""
    parts = [a if isinstance(a, bytes) else str(a).encode() for a in args]
    return b"*%d\r\n" % len(parts) + b"".join(b"$%d\r\n%b\r\n" % (len(p), p) for p in parts)


class Client:
    """A RESP2 client on a Unix socket."""

    def __init__(self, path: Path) -> None:
        self.socket = socket.socket(socket.AF_UNIX)
        self.socket.connect(str(path))
        self.replies = self.socket.makefile("rb")

    def __call__(self, *args: Any) -> Any:
        reply = self.attempt(*args)
        if isinstance(reply, ReplyError):
            raise reply
        return reply

    def attempt(self, *args: Any) -> Any:
        """Runs a command, and returns an error reply instead of raising it."""
        self.socket.sendall(encode(*args))
        return self.read()

    def read(self) -> Any:
        line = self.replies.readline()
        if not line:
            raise ConnectionError("the server closed the connection")
        kind = line[:1]
        rest = line[1:-2]
        if kind == b"+":
            return rest
        if kind == b"-":
            return ReplyError(rest.decode(errors="replace"))
        number = int(rest)
        if kind == b":":
            return number
        if number < 0:
            return None
        if kind == b"$":
            return self.replies.read(number + 2)[:-2]
        return [self.read() for _ in range(number)]


class Server:
    """A server from get-servers in a scratch directory, with no TCP port. Use it in a `with`."""

    def __init__(self, name: str, *flags: Any, load: Path | None = None) -> None:
        """`load` is an RDB file, a single-file AOF (*.aof) or an AOF directory; it is copied."""
        if not (SERVERS / name / "server").exists():
            raise SystemExit(f"{name} is not installed in {SERVERS}: run tools/get-servers")
        self.name = name
        self.version = tuple(int(n) for n in name.split("-")[1].split("."))
        self.dir = Path(tempfile.mkdtemp(prefix="rdbkit-"))
        options = ["--dir", self.dir, "--port", 0, "--unixsocket", self.dir / "sock", "--save", ""]
        if self.version >= (7, 0):
            options += ["--enable-debug-command", "yes"]
        if load and load.is_dir():
            shutil.copytree(load, self.dir / "appendonlydir", copy_function=shutil.copyfile)
        elif load:
            shutil.copyfile(load, self.dir / ("appendonly.aof" if load.suffix == ".aof" else "dump.rdb"))
        if load and (load.is_dir() or load.suffix == ".aof"):
            options += ["--appendonly", "yes"]
        self.log = self.dir / "log"
        with self.log.open("w") as log:
            command = [str(part) for part in (SERVERS / name / "server", *options, *flags)]
            self.process = subprocess.Popen(command, stdout=log, stderr=log)
        self.call = self._wait_until_loaded()

    def _wait_until_loaded(self) -> Client:
        deadline = time.monotonic() + 300
        while self.process.poll() is None and time.monotonic() < deadline:
            try:
                client = Client(self.dir / "sock")
                while isinstance(client.attempt("DBSIZE"), ReplyError):
                    time.sleep(0.005)
                return client
            except OSError:
                time.sleep(0.005)
        tail = self.log.read_text(errors="replace")[-600:]
        self.__exit__()
        raise RuntimeError(f"{self.name} did not start: {tail}")

    def __enter__(self) -> Server:
        return self

    def __exit__(self, *_: object) -> None:
        self.process.kill()
        self.process.wait()
        shutil.rmtree(self.dir, ignore_errors=True)


def text(data: bytes) -> str:
    """Converts bytes as export does: unchanged if they are unambiguous UTF-8, otherwise base64 after `base64:`."""
    if not data.startswith(b"base64:"):
        with contextlib.suppress(UnicodeDecodeError):
            return data.decode()
    return "base64:" + base64.b64encode(data).decode()


def pairs(flat: list[Any]) -> list[tuple[Any, Any]]:
    return list(zip(flat[::2], flat[1::2], strict=True))


def by_field(items: Iterable[tuple[bytes, Any]]) -> Record:
    return {text(field): value for field, value in sorted(items, key=lambda item: item[0])}


def score(data: bytes) -> Any:
    number = float(data)
    return number if math.isfinite(number) else ("inf" if number > 0 else "-inf")


def stream(call: Client, key: bytes) -> Record:
    info = dict(pairs(call("XINFO", "STREAM", key)))
    value: Record = {
        "entries": [
            {"id": id_.decode(), "fields": [[text(f), text(v)] for f, v in pairs(fields)]}
            for id_, fields in call("XRANGE", key, "-", "+")
        ],
        "last_id": info[b"last-generated-id"].decode(),
    }
    if b"entries-added" in info:
        value["entries_added"] = info[b"entries-added"]
        value["max_deleted_id"] = info[b"max-deleted-entry-id"].decode()
    value["groups"] = []
    for group in (dict(pairs(flat)) for flat in call("XINFO", "GROUPS", key)):
        name = group[b"name"]
        consumers = [dict(pairs(flat)) for flat in call("XINFO", "CONSUMERS", key, name)]
        value["groups"].append({
            "name": text(name),
            "last_delivered_id": group[b"last-delivered-id"].decode(),
            "pending": [
                {"id": id_.decode(), "consumer": text(owner) if owner else None, "deliveries": count}
                for id_, owner, _, count in call("XPENDING", key, name, "-", "+", 10**9)
            ],
            "consumers": [{"name": text(consumer[b"name"])} for consumer in consumers],
        })
    return value


def expires_at(call: Client, key: bytes) -> int | None:
    exact: int | ReplyError = call.attempt("PEXPIRETIME", key)
    if not isinstance(exact, ReplyError):
        return exact if exact >= 0 else None
    # Before Redis 7 there is only PTTL. It is exact if TIME gives the same millisecond before and after it.
    clock = ("TIME",)
    while True:
        call.socket.sendall(encode(*clock) + encode("PTTL", key) + encode(*clock))
        before = call.read()
        left = call.read()
        after = call.read()
        now, again = (int(s) * 1000 + int(us) // 1000 for s, us in (before, after))
        if left < 0 or now == again:
            return None if left < 0 else now + int(left)


def record(call: Client, db: int, key: bytes) -> Record:
    kind = call("TYPE", key).decode()
    result: Record = {"db": db, "key": text(key), "type": kind}
    if (deadline := expires_at(call, key)) is not None:
        result["expires_at_ms"] = deadline
    if kind == "string":
        result["value"] = text(call("GET", key))
    elif kind == "list":
        result["value"] = [text(item) for item in call("LRANGE", key, 0, -1)]
    elif kind == "set":
        result["value"] = [text(member) for member in sorted(call("SMEMBERS", key))]
    elif kind == "zset":
        members = pairs(call("ZRANGE", key, 0, -1, "WITHSCORES"))
        result["value"] = [{"member": text(m), "score": score(s)} for m, s in members]
    elif kind == "hash":
        fields = pairs(call("HGETALL", key))
        result["value"] = by_field((field, text(value)) for field, value in fields)
        names = [field for field, _ in fields]
        times = call.attempt("HPEXPIRETIME", key, "FIELDS", len(names), *names)
        if isinstance(times, list) and any(t >= 0 for t in times):
            result["field_expires_at_ms"] = by_field((f, t) for f, t in zip(names, times, strict=True) if t >= 0)
    elif kind == "stream":
        result["value"] = stream(call, key)
    elif kind == "array":
        result["value"] = [{"index": i, "value": text(v)} for i, v in call("ARSCAN", key, 0, 2**64 - 2)]
    else:
        result.update(type="module", module=kind)
    return result


def snapshot(call: Client) -> list[Record]:
    """Returns every key of every database, sorted by database and key."""
    records = []
    for line in call("INFO", "keyspace").decode().splitlines():
        if line.startswith("db"):
            db = int(line[2 : line.index(":")])
            call.attempt("SELECT", db)
            records += [record(call, db, key) for key in sorted(call("KEYS", "*"))]
    call.attempt("SELECT", 0)
    return records
