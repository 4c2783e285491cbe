import io
import logging
import shutil
import zipfile
from dataclasses import replace

import pytest

from kbgraph.errors import KbgraphError
from kbgraph.local import plugin_build


def test_the_jar_is_repeatable_and_has_only_the_cypher_that_it_runs(stack, cli, tmp_path):
    result = cli("plugin", "build", "--output", tmp_path / "own.jar")
    assert result.stdout.strip() == str(tmp_path / "own.jar")
    assert "plugins folder" in result.stderr
    assert (tmp_path / "own.jar").read_bytes() == plugin_build.build(stack.settings)
    names = zipfile.ZipFile(tmp_path / "own.jar").namelist()
    assert {"kbgraph/kinds.json", "kbgraph/cypher/amendments/create.cypher"} <= set(names)
    assert not [
        name for name in names if "/import/" in name or not name.startswith(("kbgraph/", "META-INF/"))
    ]


@pytest.mark.parametrize(("output", "cause"), [("gone/own.jar", "no folder"), ("notes.txt", "end in .jar")])
def test_a_bad_output_is_refused(cli, tmp_path, output, cause):
    result = cli("plugin", "build", "--output", tmp_path / output, check=False)
    assert (result.returncode, cause in result.stderr, list(tmp_path.iterdir())) == (2, True, [])


def test_classes_are_compiled_once_and_again_if_the_cache_is_damaged(stack, tmp_path, monkeypatch):
    jar = plugin_build.build(stack.settings)
    shutil.copytree(stack.settings.cache / "plugin", tmp_path / "plugin")
    (tmp_path / "jars").symlink_to(stack.settings.cache / "jars")
    settings, compiled = replace(stack.settings, cache=tmp_path), []
    monkeypatch.setattr(plugin_build, "_compile", lambda *_: compiled.append(1) or {"kbgraph/New.class": b""})
    assert (plugin_build.build(settings), compiled) == (jar, [])
    for file in (tmp_path / "plugin").glob("*.zip"):
        file.write_bytes(file.read_bytes()[:1000])
    assert "kbgraph/New.class" in zipfile.ZipFile(io.BytesIO(plugin_build.build(settings))).namelist()


def test_a_plugin_that_cannot_be_built_is_left_out(stack, tmp_path, caplog):
    settings = replace(stack.settings, cache=tmp_path / "cache", maven_mirror=str(tmp_path / "empty"))
    with pytest.raises(KbgraphError, match="Cannot download"):
        plugin_build.build(settings)
    earlier = tmp_path / plugin_build.FILENAME
    earlier.touch()
    with caplog.at_level(logging.WARNING):
        assert plugin_build.install(settings, tmp_path) == []
    assert "starts without the plugin" in caplog.text
    assert not earlier.exists()
