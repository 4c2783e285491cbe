import pytest

from kbgraph.errors import InputError
from kbgraph.local.neo4j import memory_for
from kbgraph.local.urls import without_password
from kbgraph.settings import Settings, cache_dir


def test_variables_are_read_and_secrets_stay_out_of_the_repr(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    variables = {
        "KBGRAPH_HOME": "here",
        "KBGRAPH_CACHE": "cache",
        "NEO4J_URI": " ",
        "NEO4J_PASSWORD": " secret ",
        "CELERY_BROKER_URL": "redis://:secret@localhost",
        "KBGRAPH_NEO4J_HEAP": "1.5G",
        "KBGRAPH_NEO4J_PAGE_CACHE": "256mb",
    }
    for name, value in variables.items():
        monkeypatch.setenv(name, value)
    settings = Settings.from_environment()
    assert (settings.home, settings.cache, cache_dir()) == (tmp_path / "here", *[tmp_path / "cache"] * 2)
    assert (settings.neo4j_uri, settings.neo4j_user, settings.neo4j_password) == (None, "neo4j", " secret ")
    assert (settings.neo4j_heap_mb, settings.neo4j_page_cache_mb) == (1536, 256)
    assert "secret" not in repr(settings)
    assert Settings.from_environment(tmp_path / "other").home == tmp_path / "other"


@pytest.mark.parametrize(
    ("url", "used"),
    [
        ("redis://host:1/0", "redis://:a%2F%40%20@host:1/0"),
        ("rediss://me@host?db=1", "rediss://me:a%2F%40%20@host?db=1"),
        ("redis+socket:///run/redis", "redis+socket://:a%2F%40%20@/run/redis"),
        ("redis://:own@host", "redis://:own@host"),
        ("", None),
    ],
)
def test_the_brokers_password_may_be_given_apart_from_its_url(monkeypatch, url, used):
    monkeypatch.setenv("CELERY_BROKER_URL", url)
    monkeypatch.setenv("KBGRAPH_BROKER_PASSWORD", "a/@ ")
    assert Settings.from_environment().broker_url == used


@pytest.mark.parametrize("size", ["8", "lots", "0g", "-1g"])
def test_a_bad_size_names_its_variable(monkeypatch, size):
    monkeypatch.setenv("KBGRAPH_NEO4J_HEAP", size)
    with pytest.raises(InputError, match="KBGRAPH_NEO4J_HEAP"):
        Settings.from_environment()


def test_memory_follows_the_machine():
    assert [memory_for(gb * 1024) for gb in (1, 24, 512)] == [(512, 170), (8192, 4096), (31744, 32768)]


@pytest.mark.parametrize(
    ("url", "shown"),
    [
        ("redis://:p@ss/word@host:1/0", "redis://:***@host:1/0"),
        ("rediss://me:pw@host?ssl_password=pw&db=1", "rediss://me:***@host?ssl_password=***&db=1"),
        ("bolt://host:7687", "bolt://host:7687"),
    ],
)
def test_addresses_are_shown_without_passwords(url, shown):
    assert without_password(url) == shown
