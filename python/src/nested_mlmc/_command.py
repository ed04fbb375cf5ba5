"""Runs the command as a child process, and serves its requests meanwhile."""

import contextlib
import json
import os
import queue
import re
import subprocess
import sys
import threading
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import IO

from ._engine import Engine, WrongShape
from ._errors import InvalidInput, RunFailed
from ._flags import with_keywords

_BAD_INPUT, _INTERRUPTED = 2, 130
_REQUEST, _MESSAGE, _REPORT = b"\x1e", "mlmc: ", "The report is "
_RAISED = "the function raised an exception"
# The command's remedies for these defects speak of seeds, requests and blocks, which a function never sees.
_SEEDING = re.compile(r"(The rows of a request share|A row's blocks are copies|It ignores the seed).*")
_REPEATS = "Its paths repeat the same random numbers. It must draw new numbers from rng for every scenario and every path."

# A job gets 20 seconds for its last save.
_SECONDS_TO_STOP = 25


def call(words: Sequence[str], folder: Path, engines: Sequence[Engine] = (), *, quiet: bool = False) -> str:
    """Return what the command prints. `folder` holds the files that we have written for it."""
    carried = Path(__file__).parent / "bin" / ("mlmc.exe" if os.name == "nt" else "mlmc")
    program = os.path.abspath(os.environ.get("MLMC_COMMAND") or carried)

    # The command runs in that folder, so that reports name its files briefly. A worker's own command needs the user's folder.
    home = None if any(re.match("--worker=(?!-$)", word) for word in words) else folder
    words = [word.replace(f"{folder}{os.sep}", "") for word in words] if home else words
    environment = os.environ | {"MLMC_STOP_WITH_INPUT": "0" if engines else "1"}
    pipe = subprocess.PIPE
    try:
        child = subprocess.Popen([program, *words], stdin=pipe, stdout=pipe, stderr=pipe, cwd=home, env=environment)
    except OSError as cause:
        raise RunFailed(f"The command '{program}' can't be started. Install nested-mlmc from its wheel.") from cause
    conversation = _Conversation(child, engines, quiet)
    try:
        conversation.serve()
    finally:
        conversation.end()
    return conversation.outcome()


class _Conversation:
    def __init__(self, child: "subprocess.Popen[bytes]", engines: Sequence[Engine], quiet: bool) -> None:
        assert child.stdin
        assert child.stdout
        assert child.stderr
        self._child, self._input, self._engines, self._quiet = child, child.stdin, engines, quiet
        self._printed: list[bytes] = []
        self._messages: list[str] = []
        self._raised: Exception | None = None
        self._lines: queue.SimpleQueue[tuple[bool, bytes]] = queue.SimpleQueue()
        for stream in (child.stdout, child.stderr):
            threading.Thread(target=self._read, args=(stream, stream is child.stderr), daemon=True).start()

    def serve(self) -> None:
        """Answer the child's requests until it ends. The function runs on the caller's thread, for debuggers and Ctrl-C."""
        for engine in self._engines:
            self._send(engine.greeting())
        for is_log, line in self._lines_as_they_come():
            if is_log:
                self._log(_text(line).rstrip())
            elif line.startswith(_REQUEST):
                self._answer(line[1:])
            else:
                self._printed.append(line)
        self._child.wait()

    def end(self) -> None:
        """Ask the child to stop, if it still runs. It gets the time to save a job."""
        if os.name != "nt":
            self._child.terminate()
        with contextlib.suppress(OSError), self._input:
            self._input.write(b"stop\n")
        try:
            with contextlib.suppress(subprocess.TimeoutExpired):
                self._child.wait(_SECONDS_TO_STOP)
        finally:
            self._child.kill()
            self._child.wait()

    def outcome(self) -> str:
        code, message = self._child.returncode, "\n".join(self._messages)
        if code == 0:
            self._show(message)
            return _text(b"".join(self._printed))
        if code == _INTERRUPTED:
            raise KeyboardInterrupt
        if code == _BAD_INPUT:
            raise InvalidInput(with_keywords(message))
        if self._raised and _RAISED in message:
            raise self._raised
        if self._engines:
            message = _SEEDING.sub(_REPEATS, message)
        raise RunFailed(message or f"The command ended with code {code}.")

    def _read(self, stream: IO[bytes], is_log: bool) -> None:
        with stream:
            for line in stream:
                self._lines.put((is_log, line))
        self._lines.put((is_log, b""))

    def _lines_as_they_come(self) -> Iterator[tuple[bool, bytes]]:
        open_streams = 2
        while open_streams:
            try:
                # On Windows, Ctrl-C is seen only between waits.
                is_log, line = self._lines.get(timeout=0.1)
            except queue.Empty:
                continue
            if line:
                yield is_log, line
            else:
                open_streams -= 1

    def _answer(self, line: bytes) -> None:
        request = json.loads(line)
        try:
            reply = self._engines[request["worker"]].reply(request)
        except WrongShape as wrong:
            raise InvalidInput(*wrong.args) from None
        except Exception as error:
            # The search sends some extreme scenarios, and goes on if the model fails there. So the command decides.
            self._raised, reply = error, {"error": _RAISED}
        self._send(reply)

    def _send(self, message: dict[str, object]) -> None:
        # If the child has ended, its exit code says why.
        with contextlib.suppress(OSError):
            self._input.write(json.dumps(message).encode() + b"\n")
            self._input.flush()

    def _log(self, line: str) -> None:
        """A line with the command's prefix is held until the exit code shows whether it is an error or a notice."""
        if line.startswith(_MESSAGE):
            self._messages.append(line.removeprefix(_MESSAGE))
        elif not line.startswith(_REPORT):
            self._show(line)

    def _show(self, text: str) -> None:
        if text and not self._quiet:
            print(text, file=sys.stderr, flush=True)


def _text(printed: bytes) -> str:
    return printed.decode(errors="replace").replace("\r\n", "\n")
