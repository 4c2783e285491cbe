import hashlib
import os
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace

import pytest

from kbgraph import progress
from kbgraph.errors import KbgraphError
from kbgraph.local import jars

CONTENTS = {"org.example:big:1.0": b"b" * 100_000, "org.example:native:2.0:linux": b"n" * 500}
JARS = [jars.Jar(name, len(data), hashlib.sha256(data).hexdigest()) for name, data in CONTENTS.items()]


@pytest.fixture
def mirror(tmp_path):
    mirror = SimpleNamespace(folder=tmp_path / "repository", requests=[], cut_off=False)
    for jar in JARS:
        (mirror.folder / jar.repository_path).parent.mkdir(parents=True)
        (mirror.folder / jar.repository_path).write_bytes(CONTENTS[jar.coordinates])

    class Handler(SimpleHTTPRequestHandler):
        def copyfile(self, source, output):
            mirror.requests.append(self.path.rpartition("/")[2])
            output.write(source.read(1000 if mirror.cut_off else -1))

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Handler, directory=mirror.folder)) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        mirror.url = f"http://user:secret@127.0.0.1:{server.server_port}/"
        mirror.provide = partial(jars.ensure_jars, JARS, tmp_path / "jars", title="jars", mirror=mirror.url)
        yield mirror
        server.shutdown()


def test_racing_callers_download_each_jar_once(mirror):
    with ThreadPoolExecutor(3) as pool:
        for paths in pool.map(lambda _: mirror.provide(), range(3)):
            assert [path.read_bytes() for path in paths] == list(CONTENTS.values())
    assert sorted(mirror.requests) == ["big-1.0.jar", "native-2.0-linux.jar"]


def test_progress_adds_up(mirror):
    totals, amounts = [], []
    with progress.listen(lambda title, total: totals.append(total) or nullcontext(amounts.append)):
        mirror.provide()
    assert totals == [sum(amounts)] == [100_500]


def test_a_broken_download_goes_on_where_it_stopped(mirror, tmp_path):
    mirror.cut_off = True
    with pytest.raises(KbgraphError, match=r"Cannot download org\.example:big:1\.0") as error:
        mirror.provide()
    assert "secret" not in str(error.value)
    kept = {path.name for path in (tmp_path / "jars").glob("*.jar")}
    assert "big-1.0.jar" not in kept
    # What a killed process leaves behind.
    leftover = tmp_path / "jars" / "partial" / JARS[0].repository_path
    leftover.parent.mkdir(parents=True)
    leftover.write_bytes(b"b" * 10)
    mirror.cut_off, mirror.requests = False, []
    assert [path.read_bytes() for path in mirror.provide()] == list(CONTENTS.values())
    assert set(mirror.requests) == {jar.filename for jar in JARS} - kept


def test_a_jar_with_other_content_is_never_used(mirror, tmp_path):
    (mirror.folder / JARS[1].repository_path).write_bytes(b"x" * 500)
    with pytest.raises(KbgraphError, match=r"native.*checksum"):
        mirror.provide()
    assert not list((tmp_path / "jars").rglob("native*.jar"))
    (mirror.folder / JARS[1].repository_path).unlink()
    with pytest.raises(KbgraphError, match=r"native.*does not offer it"):
        mirror.provide()


def test_later_starts_hash_only_what_changed(mirror, monkeypatch):
    _, damaged = mirror.provide()
    with monkeypatch.context() as patch:
        patch.delattr(jars.Jar, "matches")
        mirror.provide()
    damaged.write_bytes(b"x" * 500)
    os.utime(damaged, (1, 1))
    mirror.requests.clear()
    mirror.provide()
    assert mirror.requests == [damaged.name] and damaged.read_bytes() == b"n" * 500


def test_a_folder_serves_as_mirror(mirror):
    paths = mirror.provide(mirror=str(mirror.folder))
    assert [path.read_bytes() for path in paths] == list(CONTENTS.values()) and not mirror.requests


def test_the_listed_jars_do_not_share_a_file():
    listed = jars.read_manifest("neo4j-jars.txt")
    assert len({jar.filename for jar in listed}) == len(listed) > 200
