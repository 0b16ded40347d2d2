"""A web and S3 server on loopback that misbehaves on request, and logs what it sends.

It has a process of its own, because GDAL may hold Python's lock while it waits for an answer.
"""

import json
import re
import subprocess
import sys
import threading
import time
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import parse_qs, unquote, urlsplit

DATE = "Tue, 01 Jan 2030 00:00:00 GMT"


@dataclass
class Server:
    folder: Path
    url: str

    def behave(self, fault=None, name="", after=0, times=10**9, password=None):
        """Starts a new log. Of the requests whose path holds `name`, `times` meet the `fault`, `after` some do not."""
        (self.folder / ".log").write_text("")
        (self.folder / ".rule").write_text(json.dumps([fault, name, after, times, password]))

    def requests(self, name=""):
        entries = map(json.loads, (self.folder / ".log").read_text().splitlines())
        return [entry for entry in entries if name in entry["path"]]

    def sent(self, name=""):
        return sum(entry["bytes"] for entry in self.requests(name))

    def faults(self):
        return sum(entry["fault"] is not None for entry in self.requests())


@contextmanager
def serving(folder, script=__file__):
    with subprocess.Popen([sys.executable, script, folder], stdout=subprocess.PIPE, text=True) as process:
        try:
            server = Server(folder, f"http://127.0.0.1:{int(process.stdout.readline())}")
            server.behave()
            yield server
        finally:
            process.kill()


def _listing(bucket, prefix):
    names = (path.relative_to(bucket).as_posix() for path in sorted(bucket.rglob("*")) if path.is_file())
    entries = "".join(
        f"<Contents><Key>{name}</Key><Size>{(bucket / name).stat().st_size}</Size></Contents>"
        for name in names
        if name.startswith(prefix)
    )
    return f"<ListBucketResult><IsTruncated>false</IsTruncated>{entries}</ListBucketResult>".encode()


class Handler(BaseHTTPRequestHandler):
    protocol_version, disable_nagle_algorithm, lock = "HTTP/1.1", True, threading.Lock()

    def answer(self, ignores_ranges):
        parts = urlsplit(self.path)
        path, query = self.server.folder / unquote(parts.path).lstrip("/"), parse_qs(parts.query)
        if "list-type" in query:
            return 200, {}, _listing(path, query.get("prefix", [""])[0])
        if not path.is_file():
            return 404, {}, b""
        content, headers = path.read_bytes(), {"ETag": f'"{path.stat().st_mtime_ns}"', "Last-Modified": DATE}
        if ignores_ranges or not (asked := re.fullmatch(r"bytes=(\d+)-(\d*)", self.headers.get("Range", ""))):
            return 200, headers, content
        first, last = int(asked[1]), min(int(asked[2] or len(content)), len(content) - 1)
        return 206, headers | {"Content-Range": f"bytes {first}-{last}/{len(content)}"}, content[first : last + 1]

    def do_GET(self):
        state = Server(self.server.folder, "")
        with self.lock:
            fault, name, after, times, password = json.loads((state.folder / ".rule").read_text())
            if not (fault and name in self.path and after <= len(state.requests(name)) < after + times):
                fault = None
            status, headers, content = self.answer(fault == "no ranges")
            if password and password not in (self.headers.get("Authorization"), urlsplit(self.path).query):
                status, headers, content = 401, {"WWW-Authenticate": 'Basic realm="maps"'}, b""
            if fault == "error as 200":
                status, headers, content = 200, {}, b"<ExceptionReport>The service is busy.</ExceptionReport>"
            if fault == "no head" and self.command == "HEAD":
                status, headers, content = 403, {}, b""
            if self.path.startswith("/moved/"):
                status, headers, content = 302, {"Location": self.path.removeprefix("/moved")}, b""
            if fault == "elsewhere" and "/eu-north-1/" not in self.headers.get("Authorization", ""):
                status, headers, content = 301, {"x-amz-bucket-region": "eu-north-1"}, b""
            if isinstance(fault, int):
                status, headers, content = fault, {"Retry-After": "0"}, b""
            body = b"" if self.command == "HEAD" else content[: len(content) // 2] if fault == "drop" else content
            with (state.folder / ".log").open("a") as log:
                print(
                    json.dumps(
                        {"path": self.path, "bytes": len(body), "fault": fault, "agent": self.headers["User-Agent"]}
                    ),
                    file=log,
                )
        self.close_connection = fault == "drop"
        with suppress(ConnectionError):
            self.send_response(status)
            for header in (headers | {"Content-Length": len(content)}).items():
                self.send_header(*header)
            self.end_headers()
            for byte in body if fault == "trickle" else ():
                self.wfile.write(bytes([byte]))
                time.sleep(1)
            self.wfile.write(body)

    do_HEAD = do_GET

    def log_message(self, *_):
        pass


def serve(handler):
    listener = ThreadingHTTPServer(("127.0.0.1", 0), handler)
    listener.folder, listener.handle_error = Path(sys.argv[1]), lambda *_: None
    print(listener.server_port, flush=True)
    listener.serve_forever()


if __name__ == "__main__":
    serve(Handler)
