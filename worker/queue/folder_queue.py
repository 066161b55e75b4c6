"""The embedded queue: kombu's folder transport, made safe for several processes.

kombu's own channel lets a consumer take a file that is still being written, and takes it by a move
into the temporary folder, which is not atomic across file systems. Here a message appears by a
rename, and belongs to the consumer that manages to delete it.
"""

import json
import time
import uuid
from pathlib import Path
from queue import Empty
from typing import Any

from kombu.transport import filesystem, virtual


class Channel(virtual.Channel):  # type: ignore[misc]
    """A folder a queue, and a file a message."""

    def _put(self, queue: str, message: object, **_: object) -> None:
        folder = self._folder(queue)
        folder.mkdir(parents=True, exist_ok=True)
        draft = folder / f"{time.time_ns():020}-{uuid.uuid4().hex}.part"
        draft.write_text(json.dumps(message))
        draft.rename(draft.with_suffix(".json"))

    def _get(self, queue: str, timeout: float | None = None) -> Any:
        for path in sorted(self._messages(queue)):
            try:
                text = path.read_bytes()
                path.unlink()
                return json.loads(text)
            except (FileNotFoundError, ValueError):
                # Another consumer was faster, or a power cut emptied the file.
                continue
        raise Empty

    def _size(self, queue: str) -> int:
        return len(self._messages(queue))

    def _purge(self, queue: str) -> int:
        messages = self._messages(queue)
        for path in messages:
            path.unlink(missing_ok=True)
        return len(messages)

    def _folder(self, queue: str) -> Path:
        return Path(self.connection.client.transport_options["folder"], queue)

    def _messages(self, queue: str) -> list[Path]:
        return list(self._folder(queue).glob("*.json"))


class Transport(filesystem.Transport):  # type: ignore[misc]
    Channel = Channel
