"""Where the packaged Derny starts."""

import os

from coach.cli.main import main

# The package's own libraries are found by now. Tesseract or a file manager must not be given them.
os.environ.pop("LD_LIBRARY_PATH", None)
if "LD_LIBRARY_PATH_ORIG" in os.environ:
    os.environ["LD_LIBRARY_PATH"] = os.environ["LD_LIBRARY_PATH_ORIG"]

main()
