"""The loaders, against a made-up R file on a loopback server. Nothing leaves this machine."""

import hashlib
import sys
import threading
from dataclasses import replace
from http.server import BaseHTTPRequestHandler, HTTPServer

import pandas as pd
import pytest
import rdata
from scipy import stats

from mediation_core.datasets import external

POINTS = pd.DataFrame({"x": [1.0, 2.0, 4.0], "y": [0.5, 0.25, 3.0]})


@pytest.fixture
def server(tmp_path, monkeypatch):
    """Serves POINTS in place of the real file, with an empty cache and no data folder."""
    rdata.write_rda(tmp_path / "served.rda", {"PNAS2015": POINTS})

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            self.server.requests += 1
            self.send_response(self.server.status)
            self.end_headers()
            self.wfile.write(self.server.body)

        def do_CONNECT(self):
            self.send_error(407)

        def log_message(self, *args):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as httpd:
        httpd.body, httpd.status, httpd.requests = (tmp_path / "served.rda").read_bytes(), 200, 0
        url = f"http://127.0.0.1:{httpd.server_port}/PNAS2015.rda"
        checksum = hashlib.sha256(httpd.body).hexdigest()
        monkeypatch.setattr(external, "PNAS", replace(external.PNAS, url=url, sha256=checksum))
        monkeypatch.setattr(external, "_cache", lambda: tmp_path / "cache")
        monkeypatch.delenv(external.FOLDER_VARIABLE, raising=False)
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        threading.Thread(target=httpd.serve_forever, args=(0.01,), daemon=True).start()
        yield httpd
        httpd.shutdown()


def test_nothing_is_downloaded_unasked(server):
    with pytest.raises(FileNotFoundError, match=r"download=True.*MEDIATION_CORE_DATA"):
        external.pnas2015()
    assert server.requests == 0


def test_a_download_is_cached(server):
    for download in [True, False, True]:
        pd.testing.assert_frame_equal(external.pnas2015(download=download), POINTS)
    assert server.requests == 1


def test_a_download_with_the_wrong_checksum_is_discarded(server, tmp_path):
    server.body = b"<html>Please sign in</html>"
    with pytest.raises(ValueError, match="checksum"):
        external.pnas2015(download=True)
    assert list((tmp_path / "cache").iterdir()) == []


def test_a_failed_download_says_what_to_do(server):
    server.status = 404
    with pytest.raises(OSError, match=r"404.*MEDIATION_CORE_DATA"):
        external.pnas2015(download=True)


@pytest.mark.parametrize(
    "proxy",
    [
        "http://ada:secret@127.0.0.1:{port}",  # refuses
        "http://ada:secret@127.0.0.1:port",  # mistyped
        "ada:secret@127.0.0.1:port",
        "gopher://127.0.0.1:{port}",
        "http://",
    ],
)
def test_a_proxy_error_is_not_called_a_bad_checksum(server, monkeypatch, proxy):
    secure = replace(external.PNAS, url=external.PNAS.url.replace("http", "https"))
    monkeypatch.setattr(external, "PNAS", secure)
    for name in ("no_proxy", "NO_PROXY"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("https_proxy", proxy.format(port=server.server_port))
    with pytest.raises(OSError, match=r"the proxy.*https_proxy.*MEDIATION_CORE_DATA") as caught:
        external.pnas2015(download=True)
    assert "checksum" not in str(caught.value) and "secret" not in str(caught.value)


def test_the_named_folder_saves_the_download(server, tmp_path, monkeypatch):
    (tmp_path / "PNAS2015.rda").write_bytes(server.body)
    monkeypatch.setenv(external.FOLDER_VARIABLE, str(tmp_path))
    pd.testing.assert_frame_equal(external.pnas2015(download=True), POINTS)
    assert server.requests == 0


@pytest.mark.parametrize("folder", ["mine", "cache"])
def test_a_damaged_copy_is_refused_and_a_download_mends_it(server, tmp_path, monkeypatch, folder):
    (tmp_path / folder).mkdir()
    (tmp_path / folder / "PNAS2015.rda").write_bytes(server.body[:-1])
    monkeypatch.setenv(external.FOLDER_VARIABLE, str(tmp_path / "mine"))
    with pytest.raises(ValueError, match="damaged"):
        external.pnas2015()
    external.pnas2015(download=True)
    pd.testing.assert_frame_equal(external.pnas2015(), POINTS)


def test_a_missing_library_says_how_to_get_it(server, monkeypatch):
    monkeypatch.setitem(sys.modules, "rdata", None)
    with pytest.raises(ImportError, match="pip install rdata"):
        external.pnas2015(download=True)


def at_hand(loader):
    try:
        return loader()
    except FileNotFoundError:
        pytest.skip("the data are not at hand; run `make data`")


def test_the_four_projects_have_their_published_sizes():
    pairs = at_hand(external.replication_projects)
    assert list(pairs) == ["study", "project", "r_o", "n_o", "r_r", "n_r"]
    assert pairs.groupby("project", sort=False).size().tolist() == [73, 18, 21, 31]


def test_the_pnas_points_give_the_p_value_of_reverser():
    points = at_hand(external.pnas2015)
    assert points.index.tolist() == list(range(29))
    assert stats.linregress(points.x, points.y).pvalue == pytest.approx(0.02700, abs=5e-6)
