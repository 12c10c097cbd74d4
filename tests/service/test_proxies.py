"""Failures that come from something between the Python client and a sidecar keep their meaning."""

import json
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

import qollapse


@pytest.mark.parametrize(
    ("status", "body", "missing", "kind"),
    [
        (200, None, 9, "unavailable"),
        (500, {"code": "internal"}, 0, "internal"),
        (504, {"code": "deadline_exceeded"}, 0, "not-found"),
        (413, None, 0, "too-large"),
        (429, {"code": "resource_exhausted", "message": "is larger than allowed"}, 0, "too-large"),
        (429, None, 0, "overloaded"),
        (502, None, 0, "unavailable"),
    ],
)
def test_an_answer_without_a_failure_gets_its_kind(status, body, missing, kind):
    class Proxy(BaseHTTPRequestHandler):
        def do_POST(self):
            data = json.dumps(body).encode()
            self.send_response(status, "No")
            self.send_header("Content-Type", "application/json" if body else "text/html")
            self.send_header("Content-Length", str(len(data) + missing))
            self.end_headers()
            self.wfile.write(data)

    with HTTPServer(("127.0.0.1", 0), Proxy) as server:
        threading.Thread(target=server.handle_request, daemon=True).start()
        session = qollapse.connect(f"http://127.0.0.1:{server.server_port}", retry_seconds=0)
        with pytest.raises(qollapse.QollapseError) as raised:
            session.describe()
    assert raised.value.kind == kind
