from dataclasses import replace

from coach.formats.courses import load_course
from coach.ui.plan.weather import ForecastBox, ForecastDialog
from coach.units import METRIC
from policies.settings import Settings


def test_the_button_fetches_a_forecast_or_says_why_not(qtbot, weather_service):
    box, course = ForecastBox(), load_course("valley-18k")
    qtbot.addWidget(box)
    box.chosen.connect(lambda fields: box.show_for(course, replace(Settings(), **fields), METRIC))
    box.show_for(course, Settings(), METRIC)
    box.fetch.click()
    dialog = box.findChild(ForecastDialog)
    assert not weather_service.requests

    weather_service.reply = 429, b""
    dialog.get.click()
    qtbot.waitUntil(lambda: "limit of requests" in dialog.banner.text())

    weather_service.reply = None
    weather_service.weather = lambda *_: {"wind_speed_10m": 10, "wind_direction_10m": 225}
    dialog.ground.setCurrentIndex(0)
    dialog.get.click()
    qtbot.waitUntil(lambda: "Wind 29 km/h from the south-west" in box.words.text())
    box.remove.click()
    assert not box.words.isVisible()

    box.show_for(load_course("flat-4k"), Settings(), METRIC)
    assert not box.isVisible()
