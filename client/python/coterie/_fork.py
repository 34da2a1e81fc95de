"""What gRPC needs to work in a child after a fork. Import this before `grpc`."""

import os
import threading

# gRPC reads these as it is first imported.
os.environ.setdefault("GRPC_ENABLE_FORK_SUPPORT", "1")
os.environ.setdefault("GRPC_POLL_STRATEGY", "poll")


class _CallsUnderWay:
    """A fork waits for the calls that have entered this, or gRPC would hang in the child."""

    def __init__(self) -> None:
        self._reset()
        os.register_at_fork(
            before=self._drain,
            after_in_parent=lambda: self._entrance.release(),
            after_in_child=self._reset,
        )

    def _reset(self) -> None:
        self._entrance = threading.Lock()
        self._ended = threading.Condition()
        self._count = 0

    def _drain(self) -> None:
        self._entrance.acquire()
        with self._ended:
            self._ended.wait_for(lambda: self._count == 0)

    def __enter__(self) -> None:
        with self._entrance, self._ended:
            self._count += 1

    def __exit__(self, *_: object) -> None:
        with self._ended:
            self._count -= 1
            self._ended.notify()


calls_under_way = _CallsUnderWay()
