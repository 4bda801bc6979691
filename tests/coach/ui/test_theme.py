from itertools import combinations

import numpy as np
import pytest
from PySide6.QtGui import QColor, QFontInfo, QFontMetricsF

from coach.ui import theme

# On linear RGB, from Machado, Oliveira and Fernandes (2009), at full severity.
EYES = {
    "typical": np.eye(3),
    "protanopia": [[0.152, 1.053, -0.205], [0.115, 0.786, 0.099], [-0.004, -0.048, 1.052]],
    "deuteranopia": [[0.367, 0.861, -0.228], [0.280, 0.673, 0.047], [-0.012, 0.043, 0.969]],
    "tritanopia": [[1.256, -0.077, -0.179], [-0.078, 0.931, 0.148], [0.005, 0.691, 0.304]],
}
XYZ = np.array([[0.4124, 0.3576, 0.1805], [0.2126, 0.7152, 0.0722], [0.0193, 0.1192, 0.9505]])


def linear(colour):
    rgb = np.array(QColor(colour).getRgbF()[:3])
    return np.where(rgb > 0.04045, ((rgb + 0.055) / 1.055) ** 2.4, rgb / 12.92)


def lab(rgb):
    x, y, z = np.cbrt(XYZ @ np.clip(rgb, 0, 1) / XYZ.sum(axis=1))
    return np.array([116 * y - 16, 500 * (x - y), 200 * (y - z)])


@pytest.mark.parametrize("eye", EYES)
def test_every_eye_tells_the_modes_apart(eye):
    seen = [lab(np.array(EYES[eye]) @ linear(colour)) for colour in set(theme.MODE_COLOURS.values())]
    assert min(np.linalg.norm(one - other) for one, other in combinations(seen, 2)) > 20


def test_text_has_the_contrast_that_wcag_asks():
    for colour in (theme.TEXT, theme.MUTED, theme.WARNING, theme.DANGER, *theme.MODE_COLOURS.values()):
        assert (XYZ[1] @ linear(colour) + 0.05) / (XYZ[1] @ linear(theme.SURFACE) + 0.05) >= 4.5


@pytest.mark.parametrize("bold", [False, True])
def test_the_bundled_typeface_has_figures_of_one_width(qapp, bold):
    theme.apply_theme(qapp)
    font = theme.font(100, bold)
    widths = [QFontMetricsF(font).horizontalAdvance(digit) for digit in "0123456789"]
    assert QFontInfo(font).family() == theme.FAMILY
    assert max(widths) - min(widths) < 0.5
