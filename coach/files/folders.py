"""Where the user's files are kept."""

import os
from pathlib import Path
from typing import Literal

import platformdirs

# "plans", not "policies": a folder of that name could be imported by accident.
Subfolder = Literal["riders", "courses", "plans", "rides", "layouts", "logs"]


def data_folder() -> Path:
    """The system's usual place, unless DERNY_DATA names another. It may not exist yet."""
    return Path(os.environ.get("DERNY_DATA") or platformdirs.user_data_dir("Derny", appauthor=False))


def data_subfolder(name: Subfolder) -> Path:
    return data_folder() / name
