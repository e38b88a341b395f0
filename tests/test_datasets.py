"""The data sets against their known totals, and downloading against a loopback server."""

import hashlib

import numpy as np
import pytest

from bwlib import downloads
from bwlib.datasets import DataUnavailableError, load

CONTENT = b"1 2 3\n"
FILE = downloads.Download("some/a%20folder/file.dat", hashlib.sha256(CONTENT).hexdigest())


@pytest.mark.parametrize(
    ("name", "n", "mean"),
    [
        ("suicide", 86, 10520 / 86),
        ("old-faithful", 107, 370.21 / 107),
        ("old-faithful-printed", 107, 3.46075),
        ("drought-code", 517, 547.940),
    ],
)
def test_single_columns(name, n, mean):
    assert (load(name).shape, load(name).mean()) == ((n,), pytest.approx(mean, rel=1e-6))


def test_the_printed_geyser_data_are_the_others_rounded():
    assert np.abs(load("old-faithful") - load("old-faithful-printed")).max() < 0.0501


def test_chondrite_differs_from_the_print_in_two_values():
    chondrite = load("chondrite")
    assert len(chondrite) == 22
    assert list(chondrite.silica[chondrite.silica != chondrite.silica_printed]) == [20.77, 27.57]
    assert np.abs((chondrite.silica - 20) / 16 - chondrite.scaled).max() < 0.0101


def test_stone():
    assert list(load("stone").groupby("set")["count"].sum()) == [5, 15, 623, 20, 10, 35]


@pytest.mark.needs_data("pga")
def test_pga():
    years = load("pga").groupby("year").putts
    assert years.size().to_dict() == {1980: 175, 2001: 175}
    assert list(years.mean()) == pytest.approx([29.9198, 28.9849], abs=5e-5)


@pytest.mark.needs_data("lrl")
def test_lrl():
    lrl = load("lrl")
    assert (len(lrl), lrl["count"].sum(), lrl.count_in_file.sum()) == (172, 25752, 25267)
    assert list(lrl.mev.iloc[[0, -1]]) == [285, 1995]


@pytest.mark.needs_data("lipids")
def test_lipids():
    groups = load("lipids").groupby("heart_disease")
    assert list(groups.size()) == [51, 320]
    assert list(groups.mean().loc[True]) == pytest.approx([216.19, 179.35], abs=0.005)


def test_an_unknown_name_lists_the_known_ones():
    with pytest.raises(ValueError, match="chondrite, drought-code"):
        load("iris")


def offer(mirror, content):
    path = mirror / "some" / "a folder" / "file.dat"
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content)
    return path


def test_a_download_is_cached(mirror):
    served = offer(mirror, CONTENT)
    assert FILE.fetch().read_bytes() == CONTENT
    served.unlink()
    assert FILE.fetch().read_bytes() == CONTENT


def test_a_wrong_download_is_refused_and_not_kept(mirror, tmp_path):
    offer(mirror, b"please log in")
    with pytest.raises(DataUnavailableError, match="wrong hash"):
        FILE.fetch()
    assert not list((tmp_path / "cache").iterdir())


def test_no_network_names_the_remedy(offline):
    with pytest.raises(DataUnavailableError, match=r"file\.dat could not be downloaded.*BWLIB_DATA"):
        FILE.fetch()


def test_a_silent_server_is_given_up_on(offline, monkeypatch):
    offline.listen()
    monkeypatch.setattr(downloads, "_TIMEOUT_SECONDS", 0.1)
    with pytest.raises(DataUnavailableError, match="Timeout"):
        FILE.fetch()


def test_the_local_folder_comes_first_and_is_verified(offline, tmp_path, monkeypatch):
    monkeypatch.setenv("BWLIB_DATA", str(tmp_path))
    (tmp_path / "file.dat").write_bytes(CONTENT)
    assert FILE.fetch() == tmp_path / "file.dat"
    (tmp_path / "file.dat").write_bytes(b"edited")
    with pytest.raises(ValueError, match="not the expected file"):
        FILE.fetch()
