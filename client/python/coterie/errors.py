"""How a call fails. There is a class for each status that a caller may want to tell apart."""


class Error(Exception):
    """A call has failed. The message names the cause and the cure."""

    code = "UNKNOWN"
    """The name of the gRPC status."""


class InvalidArgument(Error):
    """A field is wrong, and the message names it."""

    code = "INVALID_ARGUMENT"


class NotFound(Error):
    """Nothing that the request names is in the index."""

    code = "NOT_FOUND"


class FailedPrecondition(Error):
    """The index lacks a stage, or an id or a token is from another index version."""

    code = "FAILED_PRECONDITION"


class Unauthenticated(Error):
    """The token is missing or wrong."""

    code = "UNAUTHENTICATED"


class PermissionDenied(Error):
    """The caller may read, and not write."""

    code = "PERMISSION_DENIED"


class ResourceExhausted(Error):
    """The server is overloaded or has no room for changes, or the request is too large."""

    code = "RESOURCE_EXHAUSTED"


class Unavailable(Error):
    """No server has answered any of the tries."""

    code = "UNAVAILABLE"


class DeadlineExceeded(Error):
    """The timeout has passed. A write may still have been stored."""

    code = "DEADLINE_EXCEEDED"


_BY_CODE = {kind.code: kind for kind in Error.__subclasses__()}


def error_of(code: str, message: str) -> Error:
    error = _BY_CODE.get(code, Error)(message)
    error.code = code
    return error
