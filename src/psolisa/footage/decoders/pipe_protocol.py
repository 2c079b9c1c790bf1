"""What passes between the two processes: a line of JSON, and then the bytes that it counts."""

import json
from typing import IO, Any

SAMPLE_RATE = 48_000


def send(pipe: IO[bytes], head: dict[str, Any], body: bytes = b"") -> None:
    pipe.write(json.dumps({**head, "bytes": len(body)}, default=str).encode() + b"\n")
    pipe.write(body)
    pipe.flush()


def receive(pipe: IO[bytes]) -> tuple[dict[str, Any], bytes] | None:
    """None if the other process has ended, even in mid-message."""
    if not (line := pipe.readline()).endswith(b"\n"):
        return None
    head = json.loads(line)
    body = pipe.read(length := head.pop("bytes"))
    return (head, body) if len(body) == length else None
