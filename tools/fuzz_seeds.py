"""Cuts testdata into the small inputs that fuzzing starts from. RDBKIT may name a built binary."""

import gzip
import hashlib
import io
import json
import os
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
RDBKIT = [os.environ["RDBKIT"]] if "RDBKIT" in os.environ else ["cargo", "run", "--quiet", "--"]
MAX_LENGTH = 2048
# Between them they have every encoding that a dump from us can have.
SERVERS = ["rdb-3", "rdb-6", "redis-5.0", "redis-7.4", "valkey-9.1", "rdb-16"]


def rdbkit(*args: str | Path) -> bytes:
    return subprocess.run([*RDBKIT, *args], check=True, capture_output=True, cwd=ROOT).stdout


def keep(seed: bytes, *targets: str) -> None:
    for target in targets if len(seed) <= MAX_LENGTH else ():
        directory = ROOT / "fuzz/corpus" / target
        directory.mkdir(parents=True, exist_ok=True)
        (directory / hashlib.sha1(seed).hexdigest()).write_bytes(seed)


def commands(aof: bytes) -> Iterator[tuple[bytes, list[bytes]]]:
    """Yields each command as it is stored, with any annotation before it, and its arguments."""
    stream = io.BytesIO(aof)
    start = 0
    while line := stream.readline():
        if line.startswith(b"*"):
            args = [stream.read(int(stream.readline()[1:]) + 2)[:-2] for _ in range(int(line[1:]))]
            yield aof[start : stream.tell()], args
            start = stream.tell()


def cut_dump(dump: Path, *flags: str) -> None:
    with tempfile.TemporaryDirectory() as directory:
        rdbkit("split", dump, "--shards=48", "--no-compression", "--allow-loss", "-o", directory, *flags)
        for shard in Path(directory).glob("*.rdb"):
            keep(shard.read_bytes(), "dump", "salvage")
    for _, args in commands(rdbkit("export", dump, "--format=resp", "--restore", "--allow-loss", *flags)):
        if args[0].upper() == b"RESTORE":
            keep(args[3][:-8], "payload")


def cut_aof(aof: bytes) -> None:
    stored = list(commands(aof))
    for index in {args[0].lower(): index for index, (_, args) in enumerate(stored)}.values():
        keep(b"".join(command for command, _ in stored[max(index - 3, 0) : index + 2]), "log", "salvage")
        keep(stored[index][0], "text")


def main() -> None:
    testdata = ROOT / "testdata"
    for dump in testdata.glob("*/*.rdb"):
        keep(dump.read_bytes(), "dump", "salvage")
        keep(gzip.compress(dump.read_bytes(), mtime=0), "dump")
        keep(dump.read_bytes() + b"*2\r\n$3\r\ndel\r\n$1\r\nk\r\n", "log", "salvage")
        cut_dump(dump)
        for line in rdbkit("export", dump).splitlines(keepends=True):
            keep(line, "json")
            keep(json.dumps([json.loads(line)], indent=1).encode("utf-16"), "json")
    for server in SERVERS:
        cut_dump(testdata / "redis-8.10/tour.rdb", f"--target={server}")
    for aof in testdata.glob("**/*.aof"):
        if aof.is_file() and aof.read_bytes().startswith((b"*", b"#")):
            cut_aof(aof.read_bytes())
    for manifest in testdata.glob("**/*.manifest"):
        keep(manifest.read_bytes(), "text")


if __name__ == "__main__":
    main()
