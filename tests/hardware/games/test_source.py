import os

import pytest

from hardware.errors import DeviceError
from hardware.games import source, tpv
from hardware.games.sauce import Sauce
from hardware.games.tpv import TrainingPeaksVirtual
from tests.emulators.games import EmulatedSauce, EmulatedTpv
from tests.emulators.watching import reading_where, running, trouble


@pytest.fixture(autouse=True)
def impatient(monkeypatch):
    monkeypatch.setattr(source, "POLL_S", 0.02)
    monkeypatch.setattr(source, "PASSING_S", 0.1)


def refusal(game):
    with pytest.raises(DeviceError) as caught:
        game.look()
    return caught.value.reason


@pytest.mark.parametrize("versions", [("v1", "v2"), ("v1",)])
def test_sauce_is_lost_and_picked_up_again(versions):
    with EmulatedSauce(versions) as game, running(Sauce(game.address)) as sauce:
        first = reading_where(sauce)
        assert (first.power_w, first.speed_m_s) == (280, pytest.approx(11))
        assert reading_where(sauce) and f"/{versions[-1]}/self" in game.asked[-1]
        game.age_ms = 6000
        assert "Start riding" in trouble(sauce, "no_data")
        game.quit()
        assert "Start Sauce" in trouble(sauce, "no_server")
        game.age_ms, game.from_m = 0, 0
        game.launch()
        assert reading_where(sauce).distance_m >= first.distance_m and sauce.status().connected


def test_sauce_is_found_however_its_address_is_written_and_never_through_a_proxy(monkeypatch):
    with EmulatedSauce() as game, EmulatedSauce() as proxy:
        monkeypatch.setenv("http_proxy", f"http://{proxy.address}")
        monkeypatch.setenv("no_proxy", "")
        monkeypatch.setenv("DERNY_SAUCE", game.address)
        for address in (None, f"{game.port}", f"localhost:{game.port}", f" http://{game.address}/ "):
            assert f"{game.address}, with 280 W" in Sauce(address).look()
        for reply, reason in (((404, b"null"), "no_data"), ((200, b"<html>"), "garbled")):
            game.reply = reply
            assert refusal(Sauce(game.address)) == reason
    assert not proxy.asked


@pytest.mark.parametrize("address", ["127.0.0.1:port", "127.0.0.1:99999", "127.0.0.1:0", "a b", "a..b", "["])
def test_what_is_no_address(address):
    with pytest.raises(DeviceError, match="Write it like"):
        Sauce(address)


def test_the_broadcast_is_lost_and_picked_up_again(tmp_path, monkeypatch):
    monkeypatch.setattr(tpv, "STALE_S", 0.5)
    path = tmp_path / "focus.json"
    with running(TrainingPeaksVirtual(path)) as following:
        assert "Broadcast Settings" in trouble(following, "missing")
        with EmulatedTpv(path):
            assert reading_where(following).power_w == 280
            assert "Renée Dubois" in following.status().device
        trouble(following, "no_data")
        with EmulatedTpv(path):
            assert reading_where(following).speed_m_s == 11


def test_the_broadcast_is_found_at_its_usual_place_but_not_from_yesterday(tmp_path, monkeypatch):
    monkeypatch.delenv("DERNY_TPV")
    monkeypatch.setattr(tpv, "user_documents_path", lambda: tmp_path / "Documents")
    monkeypatch.setattr("pathlib.Path.home", lambda: tmp_path)
    path = tmp_path / "TPVirtual" / "Broadcast" / "focus.json"
    path.parent.mkdir(parents=True)
    path.write_bytes(EmulatedTpv(path).record())
    for named in (None, path.parent, tmp_path):
        assert str(path) in TrainingPeaksVirtual(named).look()
    os.utime(path, (0, 0))
    assert refusal(TrainingPeaksVirtual(None)) == "no_data"
    path.write_text("time,watts\n")
    assert refusal(TrainingPeaksVirtual(None)) == "garbled"
