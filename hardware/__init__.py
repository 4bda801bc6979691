"""Where readings come from: trainers, sensors, games and the screen."""

from assets.released import finder

finder.install()
