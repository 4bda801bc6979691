"""Trains the screen reader's network for characters that touch, on numbers that it draws.

    python -m tests.training.crowded

It takes about four minutes of one core, and needs the fonts that docs/screen.md lists.
"""

import functools
import random

import cv2
import numpy as np
from PIL import Image, ImageDraw

from hardware.screen import crowded
from hardware.screen.crowded import CHARACTERS, HEIGHT_PX, NOTHING, ROOM_PX, SIDE_PX, TAPS
from tests.emulators.numbers import HEAVY_TUNING_FONTS, TUNING_FONTS, font

# None is of a family that judges the reader, apart from DejaVu's and Liberation's other faces.
FONTS = (
    *TUNING_FONTS,
    *HEAVY_TUNING_FONTS * 2,
    *("C059-Bold.otf", "P052-Bold.otf", "NimbusRoman-Bold.otf", "NimbusMonoPS-Bold.otf", "Inter-Bold.otf"),
    *("LeagueSpartan-Bold.otf", "LeagueSpartan-Black.otf", "Cantarell-Bold.otf", "InterDisplay-Black.otf"),
    *("DejaVuSerifCondensed-Bold.ttf", "NimbusSansNarrow-Bold.otf", "DejaVuSans-BoldOblique.ttf"),
    *("LiberationSans-BoldItalic.ttf", "Inter-BlackItalic.otf", "DejaVuSansMono.ttf", None),
)
NUMBERS, ROUNDS, BATCH, WIDTH, RATE = 70_000, 3, 16, 48, 0.005
LARGE_PX = 56


@functools.cache
def glyph(name, size_px, char):
    """Its ink, from a quarter of the size left of the pen; the middle of that ink; and its advance."""
    face, image = font(name, size_px), Image.new("L", (3 * size_px // 2, 3 * size_px // 2))
    ImageDraw.Draw(image).text((size_px // 4, 9 * size_px // 8), char, 255, face, anchor="ls")
    left, _, right, _ = image.getbbox()
    return np.asarray(image), (left + right) / 2, face.getlength(char)


def drawn(rng):
    """A number's ink as a screen shows it, and the middle of each character."""
    text = [rng.choice("0123456789") for _ in range(rng.choice((1, 2, 2, 3, 3, 3, 4, 4)))]
    if len(text) > 1 and rng.random() < 0.5:
        text.insert(rng.randrange(1, len(text)), ".")
    # Drawn at its own size, a font is fitted to the pixels.
    name, size = rng.choice(FONTS), rng.randint(11, 24) if rng.random() < 0.35 else LARGE_PX
    bolder = rng.choice((0, 0, 0, 1, 2, 3) if size == LARGE_PX else (0, 0, 0, 0, size > 14))
    closer = rng.uniform(-0.08, 0.16 - bolder / size) * size
    ink, x, middles = np.zeros((3 * size // 2, size * (len(text) + 2)), np.uint8), 0.0, []
    for char in text:
        image, middle, advance = glyph(name, size, char)
        place = ink[:, round(x) : round(x) + image.shape[1]]
        np.maximum(place, image, out=place)
        middles.append(round(x) + middle)
        x += max(advance - closer, 0.1 * size)
    ink = ink[:, : round(x) + size]
    if bolder:
        ink = cv2.dilate(ink, cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (2 * bolder + 1,) * 2))
    across = down = 1.0
    if size == LARGE_PX:
        down = rng.triangular(10, 32, 12) / size
        across = down * rng.uniform(0.8, 1.15)
        ink = cv2.resize(ink, None, fx=across, fy=down, interpolation=cv2.INTER_AREA)
    cover = ink.astype(np.float32)
    if rng.random() < 0.3:
        cover = cv2.GaussianBlur(cover, (0, 0), rng.uniform(0.02, 0.06) * size * down)
    return (cover / cover.max()) ** rng.uniform(0.7, 1.4), text, np.array(middles) * across


def example(rng, noise):
    """The columns that the network is shown, and what each is the middle of."""
    cover, text, middles = drawn(rng)
    cover = (cover * rng.uniform(1, 1.25) + noise.normal(0, rng.choice((0, 0, 0.05)), cover.shape)).clip(0, 1)
    x, y, width, height = cv2.boundingRect((cover > 0.5).astype(np.uint8))
    top, foot = y + rng.uniform(-0.5, 0.5), y + height + rng.uniform(-0.5, 0.5)
    scale, left = HEIGHT_PX / (foot - top), x + rng.uniform(-0.4, 0.4)
    # OpenCV counts from the middle of a pixel.
    move = [[scale, 0, (0.5 - left) * scale - 0.5], [0, scale, (0.5 - top) * scale - 0.5 + ROOM_PX]]
    shape = (max(round(width * scale), 1), HEIGHT_PX + 2 * ROOM_PX)
    strip = cv2.warpAffine(cover.astype(np.float32), np.array(move), shape, flags=cv2.INTER_CUBIC).clip(0, 1)
    columns = np.pad(strip.T, ((SIDE_PX, SIDE_PX), (0, 0)))
    labels, places = np.full(len(columns), NOTHING), np.arange(len(columns)) + 0.5 - SIDE_PX
    for char, middle in zip(text, (middles - left) * scale, strict=True):
        labels[abs(places - middle) < (1.0 if char == "." else 1.5)] = CHARACTERS.index(char)
    return (255 * columns).astype(np.uint8), labels


def gradients(layers, columns, labels):
    """Of the cross-entropy, by back-propagation."""
    inputs, outputs = [], [columns]
    for taps, layer in zip(TAPS, layers, strict=True):
        inputs.append(crowded.beside(np.maximum(outputs[-1], 0), taps))
        outputs.append(inputs[-1] @ layer[:-1] + layer[-1])
    error, found = crowded.softmax(outputs[-1]), []
    error[np.arange(len(labels)), labels] -= 1
    for depth in reversed(range(len(layers))):
        found.insert(0, np.vstack([inputs[depth].T @ error, error.sum(axis=0)]) / len(labels))
        if depth:
            taps, weights = TAPS[depth], layers[depth][:-1]
            mirrored = np.vstack([part.T for part in np.split(weights, len(taps))[::-1]])
            error = crowded.beside(error, taps) @ mirrored * (outputs[depth] > 0)
    return found


def main():
    cv2.setNumThreads(1)
    rng, noise = random.Random(0), np.random.default_rng(0)
    examples = [example(rng, noise) for _ in range(NUMBERS)]
    sizes = [HEIGHT_PX + 2 * ROOM_PX, *[WIDTH] * (len(TAPS) - 1), NOTHING + 1]
    shapes = [(len(taps) * sizes[at] + 1, sizes[at + 1]) for at, taps in enumerate(TAPS)]
    layers = [noise.normal(0, (2 / shape[0]) ** 0.5, shape).astype(np.float32) for shape in shapes]
    means, squares = ([np.zeros_like(layer) for layer in layers] for _ in range(2))
    steps = ROUNDS * NUMBERS // BATCH
    for step in range(steps):
        columns, labels = map(np.concatenate, zip(*rng.sample(examples, BATCH), strict=True))
        rate = RATE * min(step / 200, 1 - step / steps)
        found = gradients(layers, columns / np.float32(255), labels)
        # Adam, with weight decay.
        for layer, mean, square, gradient in zip(layers, means, squares, found, strict=True):
            mean += 0.1 * (gradient - mean) + 1e-20
            square += 0.01 * (gradient**2 - square) + 1e-20
            layer -= rate * (mean / (np.sqrt(square) + 1e-8) + 0.05 * layer)
    np.savez_compressed(crowded.WEIGHTS, *(layer.astype(np.float16) for layer in layers))


if __name__ == "__main__":
    main()
