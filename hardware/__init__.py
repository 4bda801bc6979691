"""Where readings come from: CompuTrainer, Bluetooth and the screen."""

from assets.released import finder

finder.install()
