"""SeaweedFS, a real S3 server, on loopback; and a relay that counts and spoils its requests."""

import http.client
import json
import os
import shutil
import socket
import struct
import subprocess
import threading
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from uuid import uuid4

import httpx
import psutil
import pytest
from obstore.exceptions import BaseError
from obstore.store import S3Store

from tests.support.commands import ROOT, free_port, kill, wait_for

BUCKET = "fracstat"
# With it, closing a socket resets the connection.
NO_LINGERING = struct.pack("ii", 1, 0)
PARTS = "master", "volume", "filer", "s3"
PORTS = [f"{part}.port{kind}" for part in PARTS for kind in ("", ".grpc")]


def client(endpoint, prefix=None):
    return S3Store(
        BUCKET,
        prefix=prefix,
        endpoint=endpoint,
        region=os.environ["AWS_REGION"],
        access_key_id=os.environ["AWS_ACCESS_KEY_ID"],
        secret_access_key=os.environ["AWS_SECRET_ACCESS_KEY"],
        client_options={"allow_http": True},
        retry_config={"max_retries": 0},
    )


@contextmanager
def seaweedfs(program, folder):
    """Yields the server's address, once its bucket takes objects."""
    free = set()
    while len(free) < len(PORTS):
        free.add(free_port())
    ports = dict(zip(PORTS, free, strict=True))
    keys = {
        "accessKey": os.environ["AWS_ACCESS_KEY_ID"],
        "secretKey": os.environ["AWS_SECRET_ACCESS_KEY"],
    }
    user = {"name": "test", "credentials": [keys], "actions": ["Admin"]}
    (folder / "users.json").write_text(json.dumps({"identities": [user]}))
    options = ports | {
        "dir": folder,
        "ip": "127.0.0.1",
        "ip.bind": "127.0.0.1",
        "filer.localSocket": "filer.sock",
        "master.telemetry": "false",
        "master.peers": "none",
        "master.volumeSizeLimitMB": 64,
        "volume.minFreeSpace": "100MiB",
        "s3": "true",
        "s3.config": "users.json",
        "s3.localSocket": "s3.sock",
        "s3.port.iceberg": 0,
    }
    command = [program, "server", *(f"-{key}={value}" for key, value in options.items())]
    with (folder / "log").open("w") as log:
        process = psutil.Popen(command, cwd=folder, stdout=log, stderr=subprocess.STDOUT)
    endpoint = f"http://127.0.0.1:{ports['s3.port']}"

    def is_ready():
        assert process.poll() is None, (folder / "log").read_text()
        with suppress(httpx.TransportError, BaseError, OSError):
            # To SeaweedFS a bucket is a folder under /buckets.
            httpx.post(f"http://127.0.0.1:{ports['filer.port']}/buckets/{BUCKET}/")
            return client(endpoint).put("ready", b"yes")

    try:
        wait_for(is_ready, "the S3 server")
        yield endpoint
    finally:
        kill(process)


class Bucket:
    """A fresh prefix, reached through the relay.

    `before` and `after` are called with each request's method and key, around its passage to the
    server. A status that either returns is sent in place of the server's reply. They may also
    return a status and a body, or "reset", "cut off" or "stall". `edit` may change a reply's body,
    and `refuses` gives a status from a request's headers.
    """

    def __init__(self, endpoint):
        self.prefix = f"desk/{uuid4().hex}"
        self.url = f"s3://{BUCKET}/{self.prefix}"
        self.objects = client(endpoint, self.prefix)
        self.requests = []
        self.before = self.after = lambda method, key: None
        self.edit, self.refuses = lambda body: body, lambda headers: None
        self.closing = threading.Event()

    def download(self, folder):
        shutil.rmtree(folder, ignore_errors=True)
        for entry in self.objects.list().collect():
            path = folder / entry["path"]
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(self.objects.get(entry["path"]).bytes())
        return folder

    def upload(self, folder):
        for path in folder.rglob("*.parquet"):
            self.objects.put(path.relative_to(folder).as_posix(), path.read_bytes())


def relay_for(bucket, endpoint):
    class Relay(BaseHTTPRequestHandler):
        def forward(self):
            body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
            key = self.path.removeprefix(f"/{BUCKET}/{bucket.prefix}/")
            bucket.requests.append((self.command, key))
            if not (status := bucket.before(self.command, key) or bucket.refuses(self.headers)):
                server = http.client.HTTPConnection(endpoint.removeprefix("http://"))
                server.request(self.command, self.path, body, dict(self.headers))
                reply = server.getresponse()
                content, headers = reply.read(), reply.getheaders()
                server.close()
                status = bucket.after(self.command, key)
                content = bucket.edit(content)
            if status in ("reset", "stall"):
                bucket.closing.wait(60 * (status == "stall"))
                self.connection.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, NO_LINGERING)
                self.connection.close()
                return
            if status == "cut off":
                status, content = None, content[: len(content) // 2]
            elif status:
                status, content = status if isinstance(status, tuple) else (status, b"")
                headers = [("Content-Length", str(len(content))), ("ETag", '"1"')]
            with suppress(ConnectionError):
                self.send_response_only(status or reply.status)
                for name, value in headers:
                    if name.lower() != "transfer-encoding":
                        self.send_header(name, value)
                self.end_headers()
                self.wfile.write(content)

        do_GET = do_HEAD = do_PUT = do_POST = do_DELETE = forward

    return ThreadingHTTPServer(("127.0.0.1", 0), Relay)


@pytest.fixture(scope="session")
def s3_endpoint(tmp_path_factory):
    program = shutil.which("weed", path=ROOT / ".venv-s3" / "bin") or shutil.which("weed")
    if not program:
        pytest.skip("SeaweedFS is not installed; `make test` installs it")
    with seaweedfs(program, tmp_path_factory.mktemp("seaweedfs")) as endpoint:
        yield endpoint


@pytest.fixture
def bucket(s3_endpoint, monkeypatch):
    bucket = Bucket(s3_endpoint)
    with relay_for(bucket, s3_endpoint) as relay:
        threading.Thread(target=relay.serve_forever, args=(0.05,), daemon=True).start()
        monkeypatch.setenv("AWS_ENDPOINT_URL", f"http://127.0.0.1:{relay.server_port}")
        yield bucket
        bucket.closing.set()
        relay.shutdown()
