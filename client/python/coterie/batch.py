"""Live changes, gathered into calls."""

import uuid
from collections.abc import Callable, Mapping
from typing import Any

from google.protobuf import json_format

from . import v1
from ._json import respell
from .errors import InvalidArgument

Change = v1.Change | Mapping[str, Any]

MAX_CHANGES = 10_000  # The API's, for one call.
# A larger call counts against the server's --request-memory for longer, and gains no speed.
_MAX_BYTES = 1 << 20


def name_events(request: v1.ApplyChangesRequest) -> None:
    """Gives an id to each event that has none, so that it counts once however often it is sent."""
    for change in request.changes:
        if change.HasField("event") and not change.event.id:
            change.event.id = "auto:" + uuid.uuid4().hex  # A build knows that no file has it.


class Batch:
    """Sends changes in order, in calls of up to `size`. From `Client.batch`; not thread-safe.

    As a context manager, it sends the rest at the end of the block, unless that raises.
    """

    def __init__(self, send: Callable[[v1.ApplyChangesRequest], int], size: int) -> None:
        if not 1 <= size <= MAX_CHANGES:
            raise InvalidArgument(f"the size of a batch is {size}; give 1 to {MAX_CHANGES:,}")
        self.applied = 0
        """How many changes are durable."""
        self.sequence = 0
        """That of the last of them."""
        self._send = send
        self._size = size
        self._waiting = v1.ApplyChangesRequest()
        self._bytes = 0

    def add(self, change: Change) -> None:
        """Takes a message, or a mapping like a line of `coterie apply`.

        If the batch is full, it flushes first. So when it raises, `change` has not been added.
        """
        message = change if isinstance(change, v1.Change) else _parse(change)
        size = message.ByteSize()
        if len(self._waiting.changes) == self._size or self._bytes + size > _MAX_BYTES:
            self.flush()
        self._waiting.changes.append(message)
        self._bytes += size

    def flush(self) -> int:
        """Makes all that was added durable, and returns `sequence`.

        After a failure the changes still wait, and it is safe to flush again. Only InvalidArgument,
        which would come again, drops them.
        """
        if self._waiting.changes:
            try:
                self.sequence = self._send(self._waiting)
            except InvalidArgument:
                self._clear()
                raise
            self.applied += len(self._waiting.changes)
            self._clear()
        return self.sequence

    def _clear(self) -> None:
        self._waiting, self._bytes = v1.ApplyChangesRequest(), 0

    def __enter__(self) -> "Batch":
        return self

    def __exit__(self, failure: type[BaseException] | None, *_: object) -> None:
        if failure is None:
            self.flush()


def _parse(change: Mapping[str, Any]) -> v1.Change:
    message = v1.Change()
    try:
        json_format.ParseDict(respell(change, message.DESCRIPTOR), message)
    except json_format.ParseError as error:
        raise InvalidArgument(f"not a change: {error}") from None
    return message
