"""The client of Coterie. `Client` has an example, and `coterie.v1` the messages of the API."""

from . import v1
from .batch import Batch
from .client import Client
from .errors import (
    DeadlineExceeded,
    Error,
    FailedPrecondition,
    InvalidArgument,
    NotFound,
    PermissionDenied,
    ResourceExhausted,
    Unauthenticated,
    Unavailable,
)

__version__ = v1.__version__
__all__ = [
    "Batch",
    "Client",
    "DeadlineExceeded",
    "Error",
    "FailedPrecondition",
    "InvalidArgument",
    "NotFound",
    "PermissionDenied",
    "ResourceExhausted",
    "Unauthenticated",
    "Unavailable",
    "v1",
]
