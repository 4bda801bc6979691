"""How many rendered numbers are read exactly, beside a plain Otsu threshold, and what reaches a ride."""

import argparse
import random
from collections import Counter, defaultdict
from itertools import chain

import cv2
import numpy as np

from coach.cli.output import print_table
from hardware.screen.box import Box
from hardware.screen.engines import open_engine
from hardware.screen.layout import MILE_M
from hardware.screen.ocr import Question, read_numbers
from hardware.screen.plausibility import Plausibility
from hardware.screen.spelling import LOOK_ALIKES
from tests.emulators.dashboard import layout
from tests.emulators.numbers import (
    FAULTS,
    HEAVY_HELD_OUT_FONTS,
    HEAVY_HELD_OUT_SIZES_PX,
    HELD_OUT_FONTS,
    SCHEMES,
    SIZES_PX,
    TUNING_FONTS,
    draw,
    installed,
    samples,
    touching_samples,
)

# Errors beyond these would change what the rider is told.
MATTERS = {"power_w": 20, "speed_m_s": 1, "distance_m": 20}
FRAMES_A_RIDE = 60


def plain_otsu(engine, sample):
    """The usual recipe: enlarge, threshold, make dark on light, trim, scale and pad."""
    grey = cv2.cvtColor(sample.picture.cut(sample.box).pixels, cv2.COLOR_BGR2GRAY)
    grey = cv2.resize(grey, None, fx=72 / len(grey), fy=72 / len(grey), interpolation=cv2.INTER_CUBIC)
    mask = cv2.threshold(grey, 0, 255, cv2.THRESH_OTSU)[1]
    ink = 255 - mask if mask.mean() > 127 else mask
    ink = ink[Box(*cv2.boundingRect(ink)).slices]
    ink = cv2.resize(ink, None, fx=32 / len(ink), fy=32 / len(ink), interpolation=cv2.INTER_AREA)
    text = engine.read([255 - np.pad(ink, 8)])[0].text.translate(LOOK_ALIKES)
    return text if text.replace(".", "", 1).isdigit() else None


def single_numbers(engine, count, touching, seed):
    tuning, held_out = installed(TUNING_FONTS), [None, *installed(HELD_OUT_FONTS)]
    tallies, heavy = defaultdict(Counter), installed(HEAVY_HELD_OUT_FONTS)
    drawn = chain(
        samples(count, tuning + held_out, seed),
        touching_samples(touching, heavy, HEAVY_HELD_OUT_SIZES_PX, seed),
    )
    for sample in drawn:
        [text] = read_numbers(engine, sample.picture, [Question(sample.box, sample.decimals)])
        otsu = plain_otsu(engine, sample)
        fonts = f"{len(tuning)} tuning fonts" if sample.font in tuning else f"{len(held_out)} held-out fonts"
        size = "12 to 16 px" if sample.size_px <= 16 else "20 to 64 px"
        groups = [(0, "all"), (1, fonts), (2, size), (3, sample.fault)]
        for group in groups if sample.fault in FAULTS else [(4, f"touching, in {len(heavy)} held-out fonts")]:
            tallies[group].update(
                count=1,
                exact=int(text == sample.text),
                wrong=int(text not in (sample.text, None)),
                otsu_exact=int(otsu == sample.text),
                otsu_wrong=int(otsu not in (sample.text, None)),
            )
    rows = [("Numbers", "count", "exact", "wrong", "Otsu exact", "Otsu wrong")]
    for (_, name), tally in sorted(tallies.items()):
        exact, otsu = (f"{tally[key] / tally['count']:.2%}" for key in ("exact", "otsu_exact"))
        rows.append((name, str(tally["count"]), exact, str(tally["wrong"]), otsu, str(tally["otsu_wrong"])))
    print_table(rows)


def sequences(engine, rides, seed):
    """Half-minute rides with a sprint, each in one font, size and fault."""
    rng, fields = random.Random(seed), layout()
    fonts = [None, *installed(TUNING_FONTS + HELD_OUT_FONTS)]
    arrived, mattered = Counter(), Counter()
    for _ in range(rides):
        looks = [rng.choice(choices) for choices in (fonts, SIZES_PX, SCHEMES, FAULTS)]
        checks, powers_w = Plausibility(fields), []
        start_m, ridden_m, speed_m_s = rng.uniform(0, 30_000), 0.0, rng.uniform(4, 14)
        for frame in range(FRAMES_A_RIDE):
            powers_w.append(round(rng.gauss(850 if 30 <= frame < 38 else 250, 15)))
            shown = {
                "power": f"{powers_w[-1]}",
                "speed": f"{speed_m_s * 3600 / MILE_M:.1f}",
                "distance": f"{np.floor((start_m + ridden_m) / MILE_M * 100) / 100:.2f}",
            }
            texts = {}
            for name, text in shown.items():
                picture, box = draw(text, *looks, seed=rng.getrandbits(32))
                [texts[name]] = read_numbers(engine, picture, [Question(box, fields[name].decimals)])
            reading = checks.reading(frame / 2, texts)
            # A jump may arrive a frame late.
            truths = {"power_w": powers_w[-2:], "speed_m_s": [speed_m_s], "distance_m": [ridden_m]}
            for key, values in truths.items():
                if (value := getattr(reading, key)) is not None:
                    arrived[key] += 1
                    mattered[key] += min(abs(value - truth) for truth in values) > MATTERS[key]
            speed_m_s = max(speed_m_s + rng.gauss(0, 0.15), 1)
            ridden_m += speed_m_s / 2
    rows = [("In rides", "frames", "arrived", "limit", "beyond it")]
    rows += [
        (key, str(rides * FRAMES_A_RIDE), str(arrived[key]), str(limit), str(mattered[key]))
        for key, limit in MATTERS.items()
    ]
    print_table(rows)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=5000)
    parser.add_argument("--touching", type=int, default=1000)
    parser.add_argument("--rides", type=int, default=20)
    parser.add_argument("--seed", type=int, default=100)
    options = parser.parse_args()
    engine = open_engine()
    single_numbers(engine, options.count, options.touching, options.seed)
    print()
    sequences(engine, options.rides, options.seed)


if __name__ == "__main__":
    main()
