"""The installed package, against real servers. scripts/python.sh runs this."""

import contextlib
import itertools
import json
import multiprocessing
import re
import shutil
import socket
import sys
import tempfile
import threading
import unittest
from collections.abc import Callable
from pathlib import Path

from google.protobuf.json_format import Parse

import coterie
from coterie import v1
from coterie.v1 import coterie_pb2
from programs import SOURCE, Server, build, run

RELEASED = SOURCE / "tests/released/format-3"
MAKE_CERTIFICATE = """openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -batch
    -subj /CN=coterie -addext subjectAltName=DNS:coterie -out tls.pem -keyout tls.key"""


def writable_index() -> str:
    return shutil.copytree(RELEASED, tempfile.mkdtemp(dir="."), dirs_exist_ok=True)


def method_name(rpc: str) -> str:
    return re.sub("(?<=.)([A-Z])", r"_\1", rpc).lower()


def new_users(count: int) -> list[dict[str, object]]:
    return [{"user": {"id": f"new{number}"}} for number in range(count)]


class LossyProxy:
    """Relays to a server, and loses the answer to the first request that has `mark`."""

    def __init__(self, server: Server, mark: bytes, await_stored: Callable[[], object]) -> None:
        self.listener = socket.create_server(("127.0.0.1", 0))
        self.address = f"127.0.0.1:{self.listener.getsockname()[1]}"
        self.port = int(server.grpc.split(":")[1])
        self.mark, self.await_stored, self.cuts = mark, await_stored, 0
        threading.Thread(target=self.accept, daemon=True).start()

    def accept(self) -> None:
        while True:
            ends = [self.listener.accept()[0], socket.create_connection(("127.0.0.1", self.port))]
            gate = threading.Lock()
            for source, sink in [ends, ends[::-1]]:
                threading.Thread(target=self.relay, args=(source, sink, gate), daemon=True).start()

    def relay(self, source: socket.socket, sink: socket.socket, gate: threading.Lock) -> None:
        with source, contextlib.suppress(OSError):
            while data := source.recv(1 << 16):
                with gate:  # Which holds the answer back.
                    sink.sendall(data)
                    if self.mark in data and self.cuts == 0:
                        self.cuts += 1
                        self.await_stored()
                        source.shutdown(socket.SHUT_RDWR)


class ClientTest(unittest.TestCase):
    def connect(self, server: str, **options: object) -> coterie.Client:
        return self.enterContext(coterie.Client(server, **{"timeout": 60, **options}))

    def test_it_is_the_installed_package(self) -> None:
        self.assertTrue(coterie.__file__.startswith(sys.prefix))

    def test_each_rpc_has_a_method_and_each_list_an_iterator(self) -> None:
        iterators = [each for name, each in vars(coterie.Client).items() if "iter_" in name]
        paged = {each.response.DESCRIPTOR: each._field for each in iterators}
        for rpc in coterie_pb2.DESCRIPTOR.services_by_name["Coterie"].methods:
            method = vars(coterie.Client)[method_name(rpc.name)]
            self.assertEqual(method.request.DESCRIPTOR.name, rpc.name + "Request")
            self.assertEqual(method.response.DESCRIPTOR, rpc.output_type)
            if "page_token" in rpc.input_type.fields_by_name:
                self.assertIn(paged[rpc.output_type], rpc.output_type.fields_by_name)

    def test_it_answers_as_the_cli_does(self) -> None:
        server = Server(str(RELEASED))
        client = self.connect(server.grpc)
        for row in Path(f"{RELEASED}-answers.tsv").read_text().splitlines():
            name, request = row.split("\t")[:2]
            response = getattr(client, method_name(name))(**json.loads(request))
            self.assertEqual(
                response, Parse(server.cli("call", name, text=request), type(response)())
            )
        with self.assertRaisesRegex(coterie.NotFound, "Metallica"):
            client.lookup(query="netallica")
        with self.assertRaisesRegex(coterie.InvalidArgument, "max_facets"):
            client.find_facets(need={"user_id": "u1"}, max_facets=1000)

    def test_pages_are_asked_for_as_they_are_needed(self) -> None:
        server = Server(str(RELEASED))
        client = self.connect(server.grpc, retries=0)
        whole = client.list_members(community_id="overlap-1", page_size=1000).members
        self.assertGreater(len(whole), 7)
        self.assertEqual(
            list(client.iter_members(community_id="overlap-1", page_size=7)), list(whole)
        )
        similar = client.iter_similar(id="a1", limit=3)
        self.assertEqual(
            list(itertools.islice(similar, 9)), list(client.find_similar(id="a1", limit=9).results)
        )
        server.stop()
        self.assertRaises(coterie.Unavailable, next, similar)

    def test_changes_go_in_batches(self) -> None:
        client = self.connect(Server(writable_index(), "--changes", "embedded").grpc)
        start = client.get_index_info().sequence
        self.assertEqual(client.apply(iter(new_users(25_000))), start + 25_000)
        large = [
            v1.Change(item={"id": f"i{number}", "text": "a " * 400_000}) for number in range(35)
        ]
        self.assertEqual(client.apply(large), start + 25_035)
        with client.batch(size=2) as batch:
            for change in new_users(3):
                batch.add(change)
            self.assertEqual(batch.applied, 2)
            self.assertRaisesRegex(coterie.InvalidArgument, "usr", batch.add, {"usr": {}})
            batch.add({"user": {"id": ""}})
            self.assertRaises(coterie.InvalidArgument, batch.flush)
            batch.add({"item": {"id": "z", "attributes": {"year": 1999}}})
        self.assertEqual((batch.applied, batch.sequence), (3, start + 25_038))
        self.assertEqual(
            client.lookup(query="z", attributes=["year"]).entities[0].attributes["year"], 1999
        )

    def test_a_replica_that_lacks_a_write_does_not_answer_its_writer(self) -> None:
        # With a log each, the one that does not get the write stays behind.
        replicas = [Server(writable_index(), "--changes", "embedded").grpc for _ in range(2)]
        client, other = (
            self.connect(",".join(replicas), read_own_writes=own) for own in [True, False]
        )
        written = client.apply(new_users(1))
        seen = {other.get_index_info().sequence for _ in range(1000)}
        self.assertEqual(seen, {written - 1, written})
        with self.assertRaises(coterie.DeadlineExceeded):
            for _ in range(1000):
                self.assertEqual(client.with_timeout(0.5).get_index_info().sequence, written)

    def test_it_outlasts_a_fork(self) -> None:
        server = Server(str(RELEASED))
        inherited = self.connect(server.grpc, timeout=10, retries=0)

        def ask() -> None:
            for client in [inherited, coterie.Client(server.grpc, retries=0)]:
                for _ in range(50):
                    self.assertEqual(client.lookup(query="miles").entities[0].name, "Miles Davis")

        ask()
        meanwhile = threading.Thread(target=ask)
        meanwhile.start()
        self.addCleanup(meanwhile.join)
        children = [multiprocessing.get_context("fork").Process(target=ask) for _ in range(3)]
        for child in children:
            child.start()
            self.addCleanup(child.kill)
        ask()
        for child in children:
            child.join(30)
            self.assertEqual(child.exitcode, 0)

    def test_it_takes_the_json_of_the_cli(self) -> None:
        rows = [
            {"user_id": 7, "item_id": "a9", "feedback": "dislike", "time": 1_700_000_000},
            {"userId": "7", "itemId": 8, "feedback": "Seen", "time": "1700000000123"},
            {"user_id": "7", "item_id": "a2", "time": "2023-11-14 22:13:20"},
            {"user_id": "7", "item_id": "a3", "time": "2023-11-14T22:13:20.5+02:00"},
            {"user_id": "7", "item_id": "a4", "feedback": "FEEDBACK_LIKE", "time": "2023/11/14"},
        ]
        changes = [{"interest": row} for row in rows]
        indexes = [build(interests="user\titem\na\ti\nb\tj\n") for _ in range(2)]
        first, second = (Server(index, "--changes", "embedded") for index in indexes)
        first.cli("apply", text="\n".join(map(json.dumps, changes)))
        client = self.connect(second.grpc)
        client.apply(changes)
        with self.assertRaisesRegex(coterie.InvalidArgument, "in quotes"):
            client.apply([{"item": {"id": "i", "attributes": {"seller": 1768907445451174113}}}])
        exports = []
        for index in indexes:
            run("coterie-index", "update", "--index", index)
            exports.append(run("coterie-index", "export", "--index", index, "--table", "interests"))
        self.assertIn("dislike", exports[0])
        self.assertEqual(exports[0], exports[1])

    def test_it_outlasts_a_restart(self) -> None:
        first = Server(str(RELEASED))
        client = self.connect(first.grpc, retries=100)
        client.get_index_info()
        first.stop()
        self.assertRaisesRegex(
            coterie.Unavailable, first.grpc, client.with_timeout(0.3).get_index_info
        )
        threading.Timer(0.2, Server, [str(RELEASED), "--listen", first.grpc]).start()
        self.assertGreater(client.get_index_info().manifest.users, 0)

    def test_an_event_whose_answer_is_lost_counts_once(self) -> None:
        index = build(
            "--event-types", "play=1", events="user\titem\ttype\na\ti\tplay\nb\tj\tplay\n"
        )
        server = Server(index, "--changes", "embedded")
        direct = self.connect(server.grpc)
        proxy = LossyProxy(server, b"newcomer", lambda: direct.get_index_info(min_sequence=1))
        self.connect(proxy.address).apply(
            [{"event": {"user_id": "newcomer", "item_id": "i", "type": "play"}}]
        )
        self.assertEqual((proxy.cuts, direct.get_index_info().sequence), (1, 2))
        run("coterie-index", "update", "--index", index)
        self.assertRegex(
            run("coterie-index", "export", "--index", index, "--table", "interests"),
            r"newcomer\ti\t1\b",
        )

    def test_tokens_and_mutual_tls(self) -> None:
        run(*MAKE_CERTIFICATE.split())
        Path("tokens").write_text("sesame")
        tls = ["--tls-cert", "tls.pem", "--tls-key", "tls.key", "--tls-client-ca", "tls.pem"]
        server = Server(str(RELEASED), *tls, "--token-file", "tokens")
        trust = {"ca_file": Path("tls.pem"), "tls_server_name": "coterie", "retries": 0}
        identity = {"cert_file": "tls.pem", "key_file": "tls.key"}
        client = self.connect(server.grpc, token="sesame", **trust, **identity)
        self.assertEqual(client.lookup(query="miles").entities[0].name, "Miles Davis")
        self.assertRaises(coterie.PermissionDenied, client.apply, new_users(1))
        self.assertRaises(
            coterie.Unauthenticated, self.connect(server.grpc, **trust, **identity).get_index_info
        )
        self.assertRaises(
            coterie.Unavailable, self.connect(server.grpc, token="sesame", **trust).get_index_info
        )
