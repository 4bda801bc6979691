"""Where the packaged Derny starts."""

import os
import sys

from coach.cli.main import main

# The package's own libraries are found by now. Tesseract or a file manager must not be given them.
os.environ.pop("LD_LIBRARY_PATH", None)
if "LD_LIBRARY_PATH_ORIG" in os.environ:
    os.environ["LD_LIBRARY_PATH"] = os.environ["LD_LIBRARY_PATH_ORIG"]
# Qt warns at length about a missing locale, and then takes this one.
if sys.platform == "linux":
    os.environ.setdefault("LANG", "C.UTF-8")

main()
