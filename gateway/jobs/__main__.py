"""The child. It ends when its input does, or at its next message once nobody reads them."""

import io
import json
import logging
import os
import signal
import sys
import time
from importlib import import_module
from typing import Any, BinaryIO

from gateway.jobs import messages

_CHUNK_BYTES = 65536
_PROGRESS_EVERY_S = 0.2


class _Parent(logging.Handler):
    def __init__(self, pipe: BinaryIO) -> None:
        super().__init__(logging.WARNING)
        self._pipe = pipe
        self._progress_due_s = 0.0
        self._began_s: dict[str, float] = {}  # by what is being done

    def send(self, kind: str, data: bytes) -> None:
        self._pipe.write(messages.framed(kind, data))
        self._pipe.flush()

    def tell(self, kind: str, value: object) -> None:
        self.send(kind, json.dumps(value).encode())

    def emit(self, record: logging.LogRecord) -> None:
        self.tell("warning", record.getMessage())

    def progress(self, doing: str, done: int, total: int | None) -> None:
        now_s = time.monotonic()
        spent_s = now_s - self._began_s.setdefault(doing, now_s)
        if now_s >= self._progress_due_s:
            self._progress_due_s = now_s + _PROGRESS_EVERY_S
            left_s = round(spent_s * (total - done) / done) if total and done and spent_s else None
            self.tell("progress", {"doing": doing, "done": done, "total": total, "left_s": left_s})


class _Output(io.RawIOBase):
    def __init__(self, parent: _Parent) -> None:
        self._parent = parent

    def writable(self) -> bool:
        return True

    def write(self, data: Any) -> int:
        self._parent.send("output", chunk := bytes(data[:_CHUNK_BYTES]))
        return len(chunk)


def main() -> None:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # more would only spin, and cost memory
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    parent = _Parent(sys.stdout.buffer)
    logging.getLogger().addHandler(parent)
    sys.stdout = io.TextIOWrapper(io.BufferedWriter(_Output(parent), _CHUNK_BYTES), "utf-8")
    for line in sys.stdin.buffer:
        function, arguments = json.loads(line)
        module, _, name = function.partition(":")
        try:
            result = getattr(import_module(module), name)(arguments, parent.progress)
        except messages.ERRORS as error:
            parent.tell("error", messages.error_as_json(error))
        else:
            sys.stdout.flush()
            parent.tell("result", result)


if __name__ == "__main__":
    main()
