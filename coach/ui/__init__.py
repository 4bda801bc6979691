"""The window. Nothing outside this package imports Qt."""

# Before Qt: PySide inspects each module that is imported after it, which breaks this one half-way.
import pydantic.types  # noqa: F401
