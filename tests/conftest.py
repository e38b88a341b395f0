import functools
import http.server
import socket
import threading

import pytest


@pytest.fixture
def offline(tmp_path, monkeypatch):
    """No BWLIB_DATA, an empty cache, and a mirror on a loopback port of ours that refuses connections."""
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        monkeypatch.delenv("BWLIB_DATA", raising=False)
        monkeypatch.setenv("BWLIB_CACHE", str(tmp_path / "cache"))
        monkeypatch.setenv("BWLIB_MIRROR", f"http://127.0.0.1:{closed.getsockname()[1]}")
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        yield closed


@pytest.fixture
def mirror(offline, tmp_path, monkeypatch):
    """A folder that a loopback server offers in place of the download host."""
    folder = tmp_path / "mirror"
    folder.mkdir()
    handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory=folder)
    with http.server.HTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        monkeypatch.setenv("BWLIB_MIRROR", f"http://127.0.0.1:{server.server_port}")
        yield folder
        server.shutdown()
