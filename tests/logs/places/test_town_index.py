"""The cached index of towns saves time, and no fault in it changes a result."""

import pytest

from lapgym.logs.places import town_index
from lapgym.logs.places.town_index import Town, load_index

TULSA = Town("Tulsa", "US", "OK", 413_066, (36.15398, -95.99277))


@pytest.fixture
def builds(monkeypatch, tmp_path):
    """An index of one town in a cache of its own, and a list that grows with each build."""
    builds = []

    def one_town():
        builds.append(TULSA)
        yield TULSA, {("tulsa", "own")}

    monkeypatch.setattr(town_index, "_geonames", one_town)
    monkeypatch.setattr(town_index, "_post_offices", tuple)
    monkeypatch.setattr("platformdirs.user_cache_path", lambda *_, **__: tmp_path / "cache")
    return builds


def test_the_index_is_built_once(builds):
    assert [load_index().called("tulsa", "own") for _ in range(3)] == [[TULSA]] * 3
    assert len(builds) == 1


@pytest.mark.parametrize(
    "damage",
    [
        lambda whole: b"",
        lambda whole: whole[: len(whole) // 2],
        lambda whole: whole.replace(b"Tulsa", b"Tulip"),
    ],
)
def test_a_damaged_file_is_replaced(builds, damage):
    load_index()
    path = town_index.index_path()
    path.write_bytes(damage(path.read_bytes()))
    assert [load_index().called("tulsa", "own") for _ in range(2)] == [[TULSA]] * 2
    assert len(builds) == 2


def test_a_cache_that_cannot_be_written_is_done_without(builds, tmp_path):
    (tmp_path / "cache").write_text("a file in the folder's place")
    assert load_index().called("tulsa", "own") == [TULSA]


def test_new_data_retire_the_file(builds, monkeypatch):
    load_index()
    monkeypatch.setattr(town_index, "version", lambda _: "999")
    load_index()
    assert len(builds) == 2
