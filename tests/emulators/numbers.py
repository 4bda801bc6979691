"""Numbers drawn as dashboards draw them, with the faults of a screen: blur, JPEG and video behind."""

import functools
import random
from dataclasses import dataclass

import cv2
import numpy as np
from PIL import Image, ImageDraw, ImageFont

from hardware.screen.box import Box, Picture

# The reader's thresholds were chosen on these.
TUNING_FONTS = (
    "DejaVuSans.ttf",
    "DejaVuSans-Bold.ttf",
    "DejaVuSansMono.ttf",
    "DejaVuSerif.ttf",
    "LiberationSans-Regular.ttf",
    "LiberationSans-Bold.ttf",
    "LiberationSansNarrow-Bold.ttf",
    "Inter-Regular.otf",
    "Inter-Black.otf",
    "URWGothic-Demi.otf",
)
# These only judge it. Keep them out of any tuning.
HELD_OUT_FONTS = (
    "Roboto-Regular.ttf",
    "Roboto-Bold.ttf",
    "RobotoCondensed-Regular.ttf",
    "OpenSans-Regular.ttf",
    "OpenSans-ExtraBold.ttf",
    "Carlito-Regular.ttf",
    "Lato-Bold.ttf",
    "LiberationMono-Bold.ttf",
    "LiberationSerif-Regular.ttf",
)
# For digits that touch. The first are trained and tuned on; the second only judge, at other sizes.
HEAVY_TUNING_FONTS = (
    "DejaVuSans-Bold.ttf",
    "DejaVuSansCondensed-Bold.ttf",
    "DejaVuSerif-Bold.ttf",
    "LiberationSans-Bold.ttf",
    "LiberationSansNarrow-Bold.ttf",
    "Inter-Black.otf",
    "URWGothic-Demi.otf",
    "URWBookman-Demi.otf",
    "Quicksand-Bold.ttf",
    "Cantarell-ExtraBold.otf",
)
HEAVY_HELD_OUT_FONTS = (
    "DejaVuSansMono-Bold.ttf",
    "LiberationSerif-Bold.ttf",
    "LiberationMono-Bold.ttf",
    "Roboto-Black.ttf",
    "RobotoCondensed-Bold.ttf",
    "OpenSans-ExtraBold.ttf",
    "Lato-Black.ttf",
    "Carlito-Bold.ttf",
    "Cabin-Bold.otf",
    "FreeSansBold.ttf",
)
HEAVY_TUNING_SIZES_PX, HEAVY_HELD_OUT_SIZES_PX = (12, 14, 16, 18, 22, 28), (13, 15, 17, 21, 25)
SIZES_PX = (12, 14, 16, 20, 24, 32, 48, 64)
FAULTS = ("clean", "blur", "jpeg", "busy")
# Digits come to touch by close spacing at their own size, by an outline, or by both spacing and scaling.
WAYS = ("tight", "bolder", "shrunk")
# Ink and paper, as red, green and blue.
SCHEMES = (
    ((255, 255, 255), (16, 16, 20)),
    ((0, 0, 0), (245, 245, 245)),
    ((255, 220, 40), (20, 40, 90)),
    ((30, 80, 140), (225, 235, 245)),
    ((80, 240, 100), (0, 0, 0)),
    ((255, 255, 255), (70, 120, 160)),
)


@functools.cache
def font(name, size_px):
    """None is the font that comes with Pillow."""
    return ImageFont.truetype(name, size_px) if name else ImageFont.load_default(size_px)


def installed(names):
    found = []
    for name in names:
        try:
            font(name, 12)
        except OSError:
            continue
        found.append(name)
    return found


def scenery(width, height, paper, rng):
    """Shapes and grain, as seen through a translucent panel of the paper's colour."""
    noise = np.random.default_rng(rng.getrandbits(32))
    scene = cv2.resize(
        noise.integers(0, 256, (4, 8, 3), np.uint8), (width, height), interpolation=cv2.INTER_CUBIC
    )
    for _ in range(8):
        ends = [(rng.randrange(width), rng.randrange(height)) for _ in range(2)]
        colour = [rng.randrange(256) for _ in range(3)]
        cv2.line(scene, *ends, colour, rng.randint(1, max(2, height // 8)), cv2.LINE_AA)
    mixed = 0.3 * scene + 0.7 * np.array(paper) + noise.normal(0, 4, scene.shape)
    return Image.fromarray(mixed.clip(0, 255).astype(np.uint8))


def draw(text, font_name=None, size_px=32, scheme=SCHEMES[0], fault="clean", seed=0):
    """A picture of the text, and a box round it with uneven room to spare."""
    rng = random.Random(seed)
    ink, paper = scheme
    face = font(font_name, size_px)
    left, top, right, bottom = face.getbbox(text or "0")
    _, digit_top, _, digit_bottom = face.getbbox("0")
    top, bottom = min(top, digit_top), max(bottom, digit_bottom)
    size = (right + 6 * size_px, 3 * size_px)
    image = scenery(*size, paper, rng) if fault == "busy" else Image.new("RGB", size, paper)
    ImageDraw.Draw(image).text((3 * size_px, size_px), text, ink, face)
    pixels = cv2.cvtColor(np.asarray(image), cv2.COLOR_RGB2BGR)
    if fault == "blur":
        pixels = cv2.GaussianBlur(pixels, (0, 0), size_px * rng.uniform(0.025, 0.05))
    if fault == "jpeg":
        packed = cv2.imencode(".jpg", pixels, [cv2.IMWRITE_JPEG_QUALITY, rng.randint(50, 85)])[1]
        pixels = cv2.imdecode(packed, cv2.IMREAD_COLOR)
    before, after = (round(size_px * rng.uniform(0.1, 0.9)) for _ in range(2))
    above, below = (round(size_px * rng.uniform(0.12, 0.35)) for _ in range(2))
    x, y = 3 * size_px + left - before, size_px + top - above
    return Picture(pixels), Box(x, y, right - left + before + after, bottom - top + above + below)


@dataclass(frozen=True)
class Sample:
    text: str
    decimals: int
    font: str | None
    size_px: int
    fault: str
    picture: Picture
    box: Box


def _any_number(rng):
    """A power, speed or distance, with every digit in every place, and its count of decimals."""
    decimals, top = rng.choice([(0, 9), (0, 99), (0, 600), (0, 1999), (1, 9), (1, 80), (2, 9), (2, 99)])
    return f"{rng.uniform(0, top):.{decimals}f}", decimals


def samples(count, fonts, seed):
    rng = random.Random(seed)
    for _ in range(count):
        text, decimals = _any_number(rng)
        name, size_px, fault = rng.choice(fonts), rng.choice(SIZES_PX), rng.choice(FAULTS)
        drawn = draw(text, name, size_px, rng.choice(SCHEMES), fault, rng.getrandbits(32))
        yield Sample(text, decimals, name, size_px, fault, *drawn)


def draw_crowded(text, name, size_px, way, rng):
    """A picture of the text, a box round it, and whether any of its characters have run together."""
    times = 1 if way == "tight" else 4
    face, size = font(name, size_px * times), size_px * times
    outline = round(size * rng.uniform(0.02, 0.045)) if way == "bolder" else 0
    closer = size * rng.uniform(*((0, 0.05) if outline else (0.04, 0.14)))
    image, x = Image.new("L", (size * (len(text) + 6), 3 * size)), 3 * size + rng.randrange(times)
    top = size + rng.randrange(times)
    for char in text:
        ImageDraw.Draw(image).text((round(x), top), char, 255, face, stroke_width=outline)
        x += face.getlength(char) - closer
    shown = image.resize((image.width // times, image.height // times), Image.Resampling.LANCZOS)
    cover = np.asarray(shown)[..., None] / 255
    solid = (cover > 0.5).astype(np.uint8)
    ink, paper = (np.array(colour[::-1]) for colour in rng.choice(SCHEMES))
    picture = Picture((paper + cover * (ink - paper)).round().astype(np.uint8))
    room = (round(size_px * rng.uniform(0.15, most)) for most in (0.8, 0.35))
    return picture, Box(*cv2.boundingRect(solid)).grown(*room), cv2.connectedComponents(solid)[0] <= len(text)


def touching_samples(count, fonts, sizes_px, seed):
    rng = random.Random(seed)
    while count:
        text, decimals = _any_number(rng)
        name, size_px, way = rng.choice(fonts), rng.choice(sizes_px), rng.choice(WAYS)
        picture, box, touch = draw_crowded(text, name, size_px, way, rng)
        if touch:
            yield Sample(text, decimals, name, size_px, way, picture, box)
            count -= 1
