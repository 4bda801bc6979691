import json
import random
import shutil
import sys
from contextlib import closing
from pathlib import Path

import cv2
import numpy as np
import pytest
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QLCDNumber

from hardware.errors import DeviceError
from hardware.screen.box import Box, Picture
from hardware.screen.engines import open_engine
from hardware.screen.layout import KINDS
from hardware.screen.ocr import Question, read_numbers
from hardware.screen.screenshot import load_screenshot
from hardware.screen.spotting import SUFFIXES
from tests.emulators.numbers import (
    HEAVY_HELD_OUT_FONTS,
    HEAVY_HELD_OUT_SIZES_PX,
    HELD_OUT_FONTS,
    SCHEMES,
    TUNING_FONTS,
    WAYS,
    draw,
    draw_crowded,
    installed,
    samples,
    touching_samples,
)


def read(engine, picture, box, decimals=0):
    return read_numbers(engine, picture, [Question(box, decimals, SUFFIXES)])[0]


def test_real_screenshots_are_read_exactly_and_never_wrongly(shared, engine_name):
    folder = shared / "files" / "screens"
    exact = []
    with closing(open_engine(engine_name)) as engine:
        for image in json.loads((folder / "truth.json").read_text())["images"]:
            fields = [field for field in image["fields"] if any(kind in field["name"] for kind in KINDS)]
            questions = [Question(Box(*f["box"]), len(f["text"].partition(".")[2])) for f in fields]
            texts = read_numbers(engine, load_screenshot(folder / image["file"]), questions)
            for field, text in zip(fields, texts, strict=True):
                truth = field["text"].strip("-") or None
                assert text in (truth, None), (image["file"], field)
                if "Seven-segment" not in image["note"]:
                    exact.append(text == truth)
    assert len(exact) > 30
    assert np.mean(exact) >= 0.97


def test_a_sample_of_rendered_numbers(engine):
    fonts = [None, *installed(TUNING_FONTS + HELD_OUT_FONTS)]
    pairs = [(s.text, read(engine, s.picture, s.box, s.decimals)) for s in samples(200, fonts, seed=4)]
    missed = [(truth, text) for truth, text in pairs if text != truth]
    # The fonts differ from machine to machine; the benchmark gives the rate itself.
    assert len(missed) <= 4
    assert len([text for _, text in missed if text]) <= 1


def test_heavy_digits_that_touch(engine):
    if not (fonts := installed(HEAVY_HELD_OUT_FONTS)):
        pytest.skip("none of the heavy fonts is installed")
    drawn = touching_samples(100, fonts, HEAVY_HELD_OUT_SIZES_PX, seed=4)
    pairs = [(s.text, read(engine, s.picture, s.box, s.decimals)) for s in drawn]
    missed = [(truth, text) for truth, text in pairs if text != truth]
    assert len(missed) <= 5 and not any(text for _, text in missed), missed


@pytest.mark.parametrize("shown", ["19.3", "85%", "11:07", "-12", "OFF", "N/A", "3B8"])
def test_what_is_not_a_whole_number_is_refused_where_it_touches_too(engine, shown):
    if not installed(["LiberationSans-Bold.ttf"]):
        pytest.skip("the heavy font is not installed")
    for size_px in (14, 18, 24):
        for way in WAYS:
            drawn = draw_crowded(shown, "LiberationSans-Bold.ttf", size_px, way, random.Random(size_px))
            assert read(engine, *drawn[:2]) is None


@pytest.mark.parametrize("scheme", SCHEMES[:2])
def test_every_digit_alone_and_on_both_sides_of_a_point(engine, scheme):
    for digit in range(10):
        for text, decimals in ((f"{digit}", 0), (f"{digit}.{(digit * 3 + 4) % 10}", 1)):
            assert read(engine, *draw(text, scheme=scheme), decimals) == text


@pytest.mark.parametrize(
    ("shown", "decimals", "number"),
    [
        ("255W", 0, "255"),
        ("0 W", 0, "0"),
        ("22.0 mph", 1, "22.0"),
        ("31.5 km/h", 1, "31.5"),
        ("6.4km", 1, "6.4"),
        ("8.29 MI", 2, "8.29"),
        ("12,5", 1, "12.5"),
        ("1,250", 0, "1250"),
        ("0", 1, "0"),
        ("3.29", None, "3.29"),
        ("26", None, "26"),
        ("1.250", 3, "1.250"),
    ],
)
def test_ways_of_writing_a_number(engine, shown, decimals, number):
    assert read(engine, *draw(shown), decimals) == number


@pytest.mark.parametrize(
    ("shown", "decimals"),
    [
        (text, 0)
        for text in ("", "-", "--", "-12", "11:07", "N/A", "OFF", "OK", "Hello", "85%", "12   34", "19.3")
    ]
    + [("193", 1), ("1.93", 1), ("1.250", None)],
)
def test_what_is_not_the_number_is_refused(engine, shown, decimals):
    assert read(engine, *draw(shown), decimals) is None


def test_a_number_that_outgrows_its_box_is_read_whole(engine):
    picture, box = draw("482", size_px=40)
    columns = np.flatnonzero((picture.pixels > 128).any(axis=(0, 2)))
    third = int(columns[-1] - columns[0]) // 3
    for start in (int(columns[0]) - 3, int(columns[0]) + third):
        assert read(engine, picture, Box(start, box.y, 2 * third + 4, box.height)) == "482"


@pytest.mark.parametrize("share", [0.3, 0.5, 0.7])
def test_a_bar_behind_the_digits(engine, share):
    picture, box = draw("82", size_px=40)
    filled = picture.pixels[box.y : box.bottom, : box.x + round(share * box.width)]
    np.maximum(filled, np.array([40, 130, 30], np.uint8), out=filled)
    assert read(engine, picture, box) == "82"


def test_a_digit_in_pieces_is_not_dropped(engine):
    picture, box = draw("251", size_px=48)
    rows, columns = (np.flatnonzero((picture.pixels > 128).any(axis=axes)) for axes in ((1, 2), (0, 2)))
    middle = int(rows.mean())
    picture.pixels[middle - 1 : middle + 2, columns[-1] - 16 :] = SCHEMES[0][1][::-1]
    assert read(engine, picture, box) in ("251", None)


@pytest.mark.parametrize("style", ["Outline", "Filled", "Flat"])
def test_seven_segment_digits_are_read_rightly_or_refused(engine, qapp, style):
    display = QLCDNumber(4, segmentStyle=QLCDNumber.SegmentStyle[style], frameShape=QLCDNumber.Shape.NoFrame)
    for height in (32, 80):
        display.resize(round(2.4 * height), height)
        for text in ("0", "3", "21", "43", "251"):
            display.display(text)
            image = display.grab().toImage().convertToFormat(QImage.Format.Format_RGB32)
            picture = Picture(np.array(image.bits()).reshape(image.height(), -1, 4)[..., :3].copy())
            assert read(engine, picture, picture.box) in (text, None)


def test_noise_is_hardly_ever_a_digit_and_never_more(engine):
    rng, texts = np.random.default_rng(0), []
    for _ in range(200):
        noise = cv2.GaussianBlur(rng.random((64, 96, 3)), (0, 0), rng.choice([0.5, 2.0, 4.0]))
        picture = Picture(cv2.normalize(noise, None, 0, 255, cv2.NORM_MINMAX, cv2.CV_8U))
        texts.append(read(engine, picture, Box(*rng.integers((0, 0, 6, 6), (6, 4, 90, 60)).tolist())))
    numbers = [text for text in texts if text]
    assert len(numbers) <= 2 and all(len(number) == 1 for number in numbers)


def test_without_tesserocr_the_system_program_is_used_or_asked_for(monkeypatch):
    monkeypatch.setitem(sys.modules, "tesserocr", None)
    monkeypatch.setattr("pytesseract.pytesseract.tesseract_cmd", "tesseract")
    monkeypatch.setattr("shutil.which", lambda *_, **__: "tesseract")
    assert open_engine().name == "pytesseract"
    monkeypatch.setattr("shutil.which", lambda *_, **__: None)
    with pytest.raises(DeviceError, match="apt install tesseract-ocr"):
        open_engine()


def test_a_packaged_model_loads_from_an_accented_folder_or_the_cause_is_given(monkeypatch, tmp_path):
    tesserocr = pytest.importorskip("tesserocr")
    folder, real, paths = tmp_path / "José" / "share" / "tessdata", tesserocr.PyTessBaseAPI, []
    shutil.copytree(Path(sys.prefix, "share", "tessdata"), folder)
    monkeypatch.setattr(sys, "_MEIPASS", str(tmp_path / "José"), raising=False)
    monkeypatch.setattr(
        tesserocr, "PyTessBaseAPI", lambda **given: paths.append(given["path"]) or real(**given)
    )
    with closing(open_engine("tesserocr")) as engine:
        assert read(engine, *draw("250")) == "250"
    assert paths[0].isascii() and not Path(paths[0]).exists()
    (folder / "eng.traineddata").write_bytes(b"")
    monkeypatch.setattr("shutil.which", lambda *_, **__: None)
    with pytest.raises(DeviceError, match=r"did not load \(Failed to init.*apt install tesseract-ocr"):
        open_engine()
