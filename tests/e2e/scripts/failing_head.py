"""failing_head.py PORT STORE_PORT: relays each GET to a store on loopback, and fails each HEAD."""

import http.client
import http.server
import sys


class Relay(http.server.BaseHTTPRequestHandler):
    def do_HEAD(self) -> None:
        self.send_error(403)

    def do_GET(self) -> None:
        store = http.client.HTTPConnection("127.0.0.1", int(sys.argv[2]))
        store.request("GET", self.path, headers=dict(self.headers))
        answer = store.getresponse()
        self.send_response(answer.status)
        self.end_headers()
        self.wfile.write(answer.read())


http.server.ThreadingHTTPServer(("127.0.0.1", int(sys.argv[1])), Relay).serve_forever()
