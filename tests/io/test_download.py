import threading
from functools import partial
from hashlib import sha256
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest

from qapviz import InputError, load
from qapviz.io import download
from qapviz.io.known import checksums

STAND_IN = b"1\n6\n7\n"


@pytest.fixture
def served(tmp_path, monkeypatch):
    """A folder on a loopback server, whose nug12.dat is a stand-in with a checksum to match."""
    folder = tmp_path / "served"
    folder.mkdir()
    (folder / "nug12.dat").write_bytes(STAND_IN)
    monkeypatch.setattr(
        download, "checksums", lambda: checksums() | {"nug12": sha256(STAND_IN).hexdigest()}
    )
    handler = partial(SimpleHTTPRequestHandler, directory=folder)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        monkeypatch.delenv("QAPVIZ_QAPLIB", raising=False)
        monkeypatch.setenv("QAPVIZ_QAPLIB_URL", f"http://127.0.0.1:{server.server_port}")
        monkeypatch.setenv("QAPVIZ_CACHE", str(tmp_path / "cache"))
        yield folder
        server.shutdown()


def test_an_instance_is_downloaded_once_and_again_if_its_copy_is_damaged(served, tmp_path):
    assert load("nug12").cost([0]) == 42
    (tmp_path / "cache" / "qaplib" / "nug12.dat").write_text("1 2 3")
    assert load("NUG12").cost([0]) == 42
    (served / "nug12.dat").unlink()
    assert load("nug12").cost([0]) == 42


def test_the_users_folder_comes_first(served, write, monkeypatch):
    monkeypatch.setenv("QAPVIZ_QAPLIB", str(write("1 2 3", "nug12.dat").parent))
    assert load("nug12").cost([0]) == 6


def test_a_wrong_checksum_is_refused_and_nothing_is_kept(served, tmp_path):
    (served / "nug14.dat").write_bytes(STAND_IN)
    with pytest.raises(InputError, match="wrong SHA-256"):
        load("nug14")
    assert list((tmp_path / "cache" / "qaplib").iterdir()) == []


def test_offline_it_says_where_to_put_the_file(monkeypatch):
    monkeypatch.delenv("QAPVIZ_QAPLIB", raising=False)
    with pytest.raises(InputError, match=r"could not be downloaded.*Put nug30\.dat in .*qaplib"):
        load("nug30")
    with pytest.raises(InputError, match="Did you mean 'nug30'"):
        load("nug3o")


def test_the_checksums_are_those_of_qaplib(qaplib):
    assert checksums() == {p.stem: sha256(p.read_bytes()).hexdigest() for p in qaplib.glob("*.dat")}
