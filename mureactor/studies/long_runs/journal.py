"""Finished chunks on disk, one to a line, so that an interrupted run can resume."""

import hashlib
import json
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from mureactor.errors import InputError
from mureactor.studies.long_runs.job import Chunk, Job, PointOutcome

_LINE = re.compile(rb'\{"check": "(\w+)", "chunk": (.*)\}\n?')


class Journal:
    """A line's checksum covers the job's fingerprint too, so a torn, edited or foreign line is never read."""

    def __init__(self, folder: Path, job: Job) -> None:
        self._fingerprint, self._study = job.fingerprint(), job.study
        self.path = folder / f"{job.study}-{self._fingerprint[:12]}.partial.jsonl"
        self._is_torn = False

    def others(self) -> list[Path]:
        """The unfinished runs of other cases, seeds or ranges in the same folder."""
        return sorted(set(self.path.parent.glob(f"{self._study}-*.partial.jsonl")) - {self.path})

    def read(self) -> Iterator[Chunk]:
        if not self.path.is_file():
            return
        with self.path.open("rb") as file:
            for line in file:
                self._is_torn = not line.endswith(b"\n")
                found = _LINE.fullmatch(line)
                if found and found[1] == self._checksum(found[2]):
                    saved = json.loads(found[2])
                    yield Chunk(saved["start"], [PointOutcome(**row) for row in saved["rows"]], saved["columns"])

    def add(self, chunk: Chunk) -> None:
        rows = [outcome._asdict() for outcome in chunk.outcomes]
        body = json.dumps({"start": chunk.start, "rows": rows, "columns": chunk.columns}).encode()
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            with self.path.open("ab") as file:
                file.write(b"\n" * self._is_torn + b'{"check": "%s", "chunk": %s}\n' % (self._checksum(body), body))
        except OSError as error:
            raise InputError(f"--out: could not save into {self.path.parent}: {error.strerror or error}.") from None
        self._is_torn = False

    def remove(self) -> None:
        with suppress(OSError):
            self.path.unlink()

    def _checksum(self, body: bytes) -> bytes:
        return hashlib.sha256(self._fingerprint.encode() + body).hexdigest()[:16].encode()
