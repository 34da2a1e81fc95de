"""Makes an RPC a method that takes its request's fields, in a way that type checkers follow."""

from collections.abc import Callable, Iterator
from typing import Any, Generic, ParamSpec, Protocol, TypeVar

from google.protobuf.message import Message

Fields = ParamSpec("Fields")
Response = TypeVar("Response", bound=Message)
Entry = TypeVar("Entry")


class Caller(Protocol):
    def _call(self, request: Any, response_type: type[Response]) -> Response:
        ...


class Method(Generic[Fields, Response]):
    """Returns the response."""

    def __init__(self, request: Callable[Fields, Message], response: type[Response]) -> None:
        self.request = request
        self.response = response

    def __get__(self, caller: Caller, owner: object = None) -> Callable[Fields, Response]:
        def call(*args: Fields.args, **fields: Fields.kwargs) -> Response:
            return caller._call(self.request(*args, **fields), self.response)

        return call


class Pages(Generic[Fields, Entry]):
    """Yields the entries of one page after another, and asks for each only once it is needed."""

    def __init__(self, method: Method[Fields, Any], field: str, _entry: type[Entry]) -> None:
        self.request, self.response = method.request, method.response
        self._field = field

    def __get__(self, caller: Caller, owner: object = None) -> Callable[Fields, Iterator[Entry]]:
        def iterate(*args: Fields.args, **fields: Fields.kwargs) -> Iterator[Entry]:
            request: Any = self.request(*args, **fields)
            while True:
                page = caller._call(request, self.response)
                yield from getattr(page, self._field)
                if not page.next_page_token:
                    return
                request.page_token = page.next_page_token

        return iterate
