"""The application: file formats, the live ride, review, the command line and the window."""

from assets.released import finder

finder.install()
