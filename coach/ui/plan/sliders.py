"""The sliders that the plan follows: the rider's values, and the wind."""

from dataclasses import replace

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtWidgets import QComboBox, QSlider, QWidget

from coach.fitting.values import VALUES
from coach.planning.what_if import DRAG, WIND, Dial, dials, wind_words
from coach.ui.fields import NumberField
from coach.ui.plan.weather import ForecastBox
from coach.ui.planner import Planner
from coach.ui.widgets import STRETCH, button, column, label, restyle, row, set_tip
from policies.errors import InputError
from policies.rider import Origin
from policies.settings import Settings

_AIR = Dial("Temperature", "°C", 1, 0, 1, 25, (-30, 55))


class DialRow(QWidget):
    """A slider, and its value to read or type. `moved` gives SI."""

    moved = Signal(float)

    def __init__(self, dial: Dial) -> None:
        super().__init__()
        self._dial, self._own = dial, 0.0
        self.name, self.note = label(dial.label, "muted"), label(role="caption")
        self.slider = QSlider(Qt.Orientation.Horizontal)
        self.slider.setPageStep(5)
        self.slider.setAccessibleName(dial.label)
        self.number = NumberField(dial.label, dial.unit, dial.limits, dial.decimals, dial.size)
        self.number.make_small(92)
        self.setLayout(
            column(
                row(self.name, STRETCH, self.note, self.number, gap=6),
                self.number.problem,
                self.slider,
                gap=0,
            )
        )
        self.slider.valueChanged.connect(self._slide)
        self.number.entered.connect(self._typed)

    def show_value(self, dial: Dial, own: float, value: float, assumed: bool = False) -> None:
        other, self._dial, self._own = own != self._own, dial, own
        with QSignalBlocker(self.slider):
            self.slider.setRange(-dial.notches, dial.notches)
            if not self.slider.isSliderDown():
                self.slider.setValue(dial.notch_of(own, value))
        self.number.set_scale(dial.unit, dial.size)
        self.number.show_value(value, overwrite=other)
        change = f"{(value - own) / dial.size:+.{dial.decimals}f}".replace("-", "−")
        self.note.setText(change if own and value != own else "Assumed" * assumed)
        restyle(self.note, "role", "assumed" if value == own else "caption")

    def _slide(self, notch: int) -> None:
        self.number.show_text("", overwrite=True)
        self.moved.emit(self._dial.at_notch(self._own, notch))

    def _typed(self, value: float) -> None:
        self.moved.emit(self._own if self._dial.show(value) == self._dial.show(self._own) else value)


class Sliders(QWidget):
    """Other values for the rider, for this course only unless they are kept."""

    def __init__(self, planner: Planner) -> None:
        super().__init__()
        self._planner = planner
        self.rows = {key: DialRow(dial) for key, dial in dials(planner.units).items() if key != WIND}
        self.reset = button("Reset", self._reset, "link", "Back to the rider's own values")
        self.keep = button("Keep for the rider", self._keep, "link", "Make these the rider's own values")
        meanings = label("CP is close to FTP. W′ is your reserve for efforts above it.", "caption", wrap=True)
        self.setLayout(
            column(*self.rows.values(), meanings, row(self.reset, STRETCH, self.keep), STRETCH, gap=4)
        )
        for key, dial_row in self.rows.items():
            set_tip(dial_row, VALUES[key].meaning)
            dial_row.moved.connect(lambda value, key=key: planner.try_value(key, value))

    def refresh(self) -> None:
        bench, every = self._planner.bench, dials(self._planner.units)
        for key, dial_row in self.rows.items():
            assumed = bench.rider is not None and bench.rider.origin(key).kind == "assumed"
            dial_row.show_value(every[key], bench.own_value(key), bench.value(key), assumed)
        self.rows[DRAG].setEnabled(bench.settings.physics != "computrainer")
        self.reset.setEnabled(bool(bench.tried))
        self.keep.setEnabled(bool(bench.tried and bench.rider_path))

    def _reset(self) -> None:
        for dial_row in self.rows.values():
            dial_row.number.show_text("", overwrite=True)
        self._planner.reset_sliders()

    def _keep(self) -> None:
        planner = self._planner
        if (problem := planner.bench.problem) is None or (rider := planner.state.rider) is None:
            return
        kept = replace(
            problem.rider, origins=rider.origins | dict.fromkeys(planner.bench.tried, Origin("entered"))
        )
        try:
            planner.state.save_rider(kept)
        except InputError as error:
            planner.failed(str(error))
        else:
            planner.shell.tell(f"Kept for {rider.name}.", "good", ("Undo", planner.state.undo))


class Weather(QWidget):
    def __init__(self, planner: Planner) -> None:
        super().__init__()
        self._planner = planner
        self.wind = DialRow(dials(planner.units)[WIND])
        self.direction = QComboBox()
        self.direction.setAccessibleName("Direction of the wind")
        self.air = DialRow(_AIR)
        self.forecast = ForecastBox()
        self.indoors = label(
            "There is no wind indoors. Settings has the choice of the road.", "caption", True
        )
        self.setLayout(
            column(self.wind, self.direction, self.air, self.forecast, self.indoors, STRETCH, gap=10)
        )
        self._directions: list[dict[str, object]] = []
        self.wind.moved.connect(lambda value: planner.try_value(WIND, value))
        self.air.moved.connect(lambda value: planner.change_settings({"temperature_c": value}, sliding=True))
        self.direction.activated.connect(lambda index: planner.change_settings(self._directions[index]))
        self.forecast.chosen.connect(planner.change_settings)

    def refresh(self) -> None:
        bench, units = self._planner.bench, self._planner.units
        settings, outdoors = bench.settings, bench.settings.physics == "road"
        self.wind.show_value(dials(units)[WIND], 0, settings.wind_m_s)
        self.air.show_value(_AIR, Settings.temperature_c, settings.temperature_c)
        self.air.note.clear()
        located = bench.course is not None and bench.course.latitude_deg is not None
        from_deg = settings.wind_from_deg if located else None
        points = sorted({*range(0, 360, 45), from_deg or 0}) if located else []
        choices = {wind_words(one).capitalize(): (one, False) for one in (*points, None)}
        if not located:
            choices[wind_words(None, out_and_back=True).capitalize()] = None, True
        if list(choices) != [self.direction.itemText(index) for index in range(self.direction.count())]:
            self.direction.clear()
            self.direction.addItems(list(choices))
        self._directions = [{"wind_from_deg": one, "out_and_back": back} for one, back in choices.values()]
        self.direction.setCurrentText(
            wind_words(from_deg, settings.out_and_back and not located).capitalize()
        )
        self.wind.name.setText("Headwind" if from_deg is None else "Wind")
        self.forecast.show_for(bench.course, settings, units)
        for part in (self.wind, self.direction):
            part.setVisible(outdoors and not settings.forecast)
        self.air.setVisible(not settings.forecast)
        self.indoors.setVisible(not outdoors)
