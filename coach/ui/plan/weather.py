"""The forecast on the Plan page: a button that asks for one, and a line that says what it holds."""

from collections.abc import Callable
from datetime import datetime, time, timedelta, timezone

from PySide6.QtCore import QDate, Qt, QTime, Signal
from PySide6.QtWidgets import QComboBox, QDateEdit, QDialog, QFormLayout, QLabel, QTimeEdit, QWidget

from coach.ui import theme
from coach.ui.tasks import Task
from coach.ui.widgets import STRETCH, Banner, button, column, label, row
from coach.units import Units
from coach.weather.words import SHELTERS, forecast_words, zone_warning
from policies.course import Course
from policies.forecast import CREDIT, CREDIT_URL, Forecast
from policies.settings import Settings

_GROUND = {
    "water": "Beside open water",
    "open": "Open grassland",
    "farmland": "Farmland",
    "hedges": "Hedges and trees",
    "town": "Town or woods",
}
_DAYS_BACK, _DAYS_AHEAD = 92, 15


def _credit() -> QLabel:
    link = label(f'<a href="{CREDIT_URL}" style="color: {theme.MUTED}">{CREDIT}</a>', "caption")
    link.setTextFormat(Qt.TextFormat.RichText)
    link.setOpenExternalLinks(True)
    return link


class ForecastBox(QWidget):
    """It holds no state: `show_for` draws it, and `chosen` gives new fields for the settings."""

    chosen = Signal(dict)

    def __init__(self) -> None:
        super().__init__()
        self._ask: Callable[[], object] = lambda: None
        self.fetch = button(
            "", lambda: self._ask(), tip="Wind and air for each place, when you will be there"
        )
        self.remove = button("Remove", lambda: self.chosen.emit({"forecast": None}), "quiet")
        self.remove.setAccessibleName("Remove the forecast")
        self.words, self._credit = label(role="caption", wrap=True), _credit()
        self.setLayout(column(self.words, self._credit, row(self.fetch, self.remove, STRETCH), gap=6))

    def show_for(self, course: Course | None, settings: Settings, units: Units) -> None:
        forecast = settings.forecast
        self.setVisible(course is not None and course.latitude_deg is not None and settings.physics == "road")
        self.fetch.setText("Update…" if forecast else "Race-day forecast…")
        for part in (self.words, self._credit, self.remove):
            part.setVisible(forecast is not None)
        if forecast:
            start = datetime.fromtimestamp(forecast.start_s)
            self.words.setText(
                f"Forecast for {start:%a %d %b, %H:%M}. {forecast_words(forecast, settings, units)}."
            )
        if course:
            self._ask = lambda: ForecastDialog(self, course, settings, self.chosen.emit).open()


class ForecastDialog(QDialog):
    def __init__(
        self, parent: QWidget, course: Course, settings: Settings, done: Callable[[dict[str, object]], object]
    ) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle("Race-day forecast")
        self.setMinimumWidth(480)
        self._course, self._settings, self._done = course, settings, done
        usual = datetime.combine(datetime.now().date() + timedelta(days=1), time(9))
        start = datetime.fromtimestamp(settings.forecast.start_s) if settings.forecast else usual
        self.day = QDateEdit(QDate(start.year, start.month, start.day))
        self.day.setDateRange(
            QDate.currentDate().addDays(-_DAYS_BACK), QDate.currentDate().addDays(_DAYS_AHEAD)
        )
        self.day.setDisplayFormat("ddd d MMM yyyy")
        self.day.setCalendarPopup(True)
        self.clock = QTimeEdit(QTime(start.hour, start.minute))
        self.clock.setDisplayFormat("HH:mm")
        self.clock.setButtonSymbols(QTimeEdit.ButtonSymbols.NoButtons)
        self.zone, self.ground = QComboBox(), QComboBox()
        self.zone.addItem("This computer's", None)
        for minutes in range(-11 * 60, 14 * 60 + 1, 30):
            self.zone.addItem(timezone(timedelta(minutes=minutes)).tzname(None), minutes)
        for key, words in _GROUND.items():
            self.ground.addItem(f"{words}: {SHELTERS[key]:.0%} of the wind", SHELTERS[key])
        if self.ground.findData(settings.shelter) < 0:
            self.ground.addItem(f"{settings.shelter:.0%} of the wind", settings.shelter)
        self.ground.setCurrentIndex(self.ground.findData(settings.shelter))

        form = QFormLayout()
        fields = {"Day": self.day, "Your start": self.clock, "Time zone": self.zone, "Ground": self.ground}
        for name, field in fields.items():
            field.setAccessibleName(name)
            form.addRow(name, field)
        self.banner, self.get = Banner(closable=False), button("Get the forecast", self._fetch, "primary")
        self.get.setDefault(True)
        self.fetching = Task(self)
        self.fetching.failed.connect(self._fail)
        self.fetching.busy_changed.connect(self.get.setDisabled)
        self.rejected.connect(self.fetching.cancel)
        sent = (
            "The route and the date are sent to Open-Meteo. The plan keeps the forecast, so it works offline."
        )
        buttons = row(_credit(), STRETCH, button("Cancel", self.reject), self.get)
        self.setLayout(
            column(form, label(sent, "muted", wrap=True), self.banner, buttons, margin=theme.MARGIN)
        )
        if zone_warning(course, self._start()):
            self.banner.tell(
                "This course seems to lie in another time zone. Choose the zone of the race.", "warning"
            )

    def _start(self) -> datetime:
        day, clock, minutes = self.day.date(), self.clock.time(), self.zone.currentData()
        start = datetime(day.year(), day.month(), day.day(), clock.hour(), clock.minute())
        return (
            start.astimezone()
            if minutes is None
            else start.replace(tzinfo=timezone(timedelta(minutes=minutes)))
        )

    def _fetch(self) -> None:
        course, settings, start = self._course, self._settings, self._start()

        def fetch() -> Forecast:
            from coach.weather.service import fetch_forecast

            return fetch_forecast(course, settings, start)

        self.banner.tell("Asking for the forecast…")
        self.fetching.run(fetch, self._take)

    def _take(self, forecast: Forecast) -> None:
        self._done({"forecast": forecast, "shelter": self.ground.currentData()})
        self.accept()

    def _fail(self, message: str) -> None:
        self.banner.tell(f"{message} The plan keeps the weather that it has.", "warning")
