"""The connections to a server or its replicas. The settings are those of client/channel.cc."""

import json
import os
import random
import socket
import time
from pathlib import Path

from ._fork import calls_under_way
from .errors import InvalidArgument, Unavailable, error_of

import grpc  # After _fork, which sets it up.

_SERVICE = "coterie.v1.Coterie"
_SERVICE_CONFIG = {
    "loadBalancingConfig": [{"round_robin": {}}],
    "healthCheckConfig": {"serviceName": _SERVICE},
}
_FROM_SERVER = "coterie-from-server"  # The trailer of a failure that is the server's own.
_OPTIONS = {
    "grpc.service_config": json.dumps(_SERVICE_CONFIG),
    "grpc.service_config_disable_resolution": 1,
    "grpc.max_receive_message_length": 64 << 20,
    "grpc.dns_min_time_between_resolutions_ms": 1000,
    "grpc.enable_http_proxy": 0,
    "grpc.keepalive_time_ms": 10_000,
    "grpc.keepalive_timeout_ms": 5000,
    "grpc.initial_reconnect_backoff_ms": 100,
    "grpc.max_reconnect_backoff_ms": 2000,
}

# CANCELLED comes from a server that is stopping. To try an overloaded one again adds to its load.
_RETRIED = {"UNAVAILABLE", "CANCELLED"}
# In seconds. The pause doubles with each try.
_FIRST_PAUSE, _LONGEST_PAUSE = 0.05, 2.0


def _target_of_list(servers: list[str]) -> str:
    """gRPC takes only numeric addresses. A name that is gone is like a replica that is down."""
    addresses = []
    for server in servers:
        host, colon, port = server.rpartition(":")
        if not colon:
            raise InvalidArgument(f'the server "{server}" has no port; give HOST:PORT for each')
        try:
            found = socket.getaddrinfo(host.strip("[]"), None, type=socket.SOCK_STREAM)
        except socket.gaierror:
            continue
        for family, _, _, _, address in found:
            addresses.append(f"[{'::ffff:' * (family == socket.AF_INET)}{address[0]}]:{port}")
    if not addresses:
        raise Unavailable(f"no host in {', '.join(servers)} is known; check the names")
    return "ipv6:" + ",".join(addresses)


class Channel:
    def __init__(
        self, server: str, token: str, tls: bool, pem_files: list[str], tls_server_name: str
    ) -> None:
        """`pem_files` are the authorities, the key and the certificate. Each may be empty."""
        if not all("!" <= character <= "~" for character in token):
            raise InvalidArgument("the token has a space or a character outside ASCII")
        if bool(pem_files[1]) != bool(pem_files[2]):
            raise InvalidArgument("a certificate and its key go together; give both, or neither")
        self._server = server
        self._metadata = [("authorization", f"Bearer {token}")] if token else []
        uses_tls = tls or any(pem_files) or bool(tls_server_name)

        target, name = server, tls_server_name
        if "," in server and not server.startswith(("ipv4:", "ipv6:")):
            servers = [each.strip() for each in server.split(",")]
            target, name = _target_of_list(servers), name or servers[0]
        options: list[tuple[str, object]] = list(_OPTIONS.items())
        if name:
            options += [("grpc.default_authority", name), ("grpc.ssl_target_name_override", name)]
        self._credentials = None
        if uses_tls:
            pems = [Path(path).read_bytes() if path else None for path in pem_files]
            self._credentials = grpc.ssl_channel_credentials(*pems)
        self._target, self._options = target, options
        self._connect()

    def _connect(self) -> None:
        def channel(options: list[tuple[str, object]]) -> grpc.Channel:
            if self._credentials is None:
                return grpc.insecure_channel(self._target, options)
            return grpc.secure_channel(self._target, self._credentials, options)

        self._ready = channel(self._options)
        # For when no replica is ready, so that one can say why. It connects only then.
        self._unchecked = channel([*self._options, ("grpc.inhibit_health_checking", 1)])
        self._process = os.getpid()

    def _send(self, path: str, request: bytes, end: float) -> bytes:
        def send(channel: grpc.Channel) -> bytes:
            timeout = end - time.monotonic()
            return bytes(channel.unary_unary(path)(request, timeout, self._metadata))

        if self._process != os.getpid():  # The connections are the parent's.
            self._connect()
        try:
            return send(self._ready)
        except grpc.RpcError as failure:
            is_from_server = _FROM_SERVER in dict(failure.trailing_metadata() or ())
            if failure.code() != grpc.StatusCode.UNAVAILABLE or is_from_server:
                raise
        return send(self._unchecked)

    def call(self, method: str, request: bytes, timeout: float, retries: int) -> bytes:
        """All tries together take at most `timeout` seconds."""
        end = time.monotonic() + timeout
        pause = _FIRST_PAUSE
        while True:
            try:
                with calls_under_way:
                    return self._send(f"/{_SERVICE}/{method}", request, end)
            except grpc.RpcError as failure:
                code, message = failure.code().name, failure.details()
            if code == "UNAVAILABLE":
                message = f"{self._server}: {message}"
            if code not in _RETRIED or retries <= 0 or time.monotonic() + pause >= end:
                raise error_of(code, message)
            # At random, so that callers who failed together do not come back together.
            time.sleep(random.uniform(pause / 2, pause))
            retries, pause = retries - 1, min(2 * pause, _LONGEST_PAUSE)

    def close(self) -> None:
        self._ready.close()
        self._unchecked.close()
