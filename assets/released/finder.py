"""The import hook that applies the table of moved names. Each top package installs it."""

import functools
import importlib
import sys
from collections.abc import Callable, Sequence
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

from assets.released.names import MOVED


def install() -> None:
    if not any(isinstance(finder, _Finder) for finder in sys.meta_path):
        sys.meta_path.insert(0, _Finder())


class _Finder:
    def __init__(self) -> None:
        self._renamed: dict[str, dict[str, str]] = {}
        for old, new in MOVED.items():
            module, _, name = old.partition(":")
            if name:
                self._renamed.setdefault(module, {})[name] = new

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if name in MOVED:
            return ModuleSpec(name, _Alias())  # type: ignore[arg-type]
        if name in self._renamed:
            for finder in sys.meta_path:
                if finder is not self and (spec := finder.find_spec(name, path, target)):
                    spec.loader = _Renaming(spec.loader, self._renamed[name])  # type: ignore[assignment]
                    return spec
        return None


class _Alias:
    """The old name gives the very module, so that classes are the same and a patch reaches the code."""

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = importlib.import_module(MOVED[module.__name__])


class _Renaming:
    """Loads a module as usual, and then gives it its old names."""

    def __init__(self, loader: Any, renamed: dict[str, str]) -> None:
        self._loader, self._renamed = loader, renamed

    def __getattr__(self, name: str) -> Any:
        return getattr(self._loader, name)

    def exec_module(self, module: ModuleType) -> None:
        self._loader.exec_module(module)
        for old, new in self._renamed.items():
            path, _, argument = old.removesuffix(")").partition("(")
            class_name, _, name = path.rpartition(".")
            owner = getattr(module, class_name) if class_name else module
            if argument:
                setattr(owner, name, _taking(getattr(owner, name), argument, new))
            elif class_name:
                setattr(owner, name, _member(new))
        vars(module)["__getattr__"] = functools.partial(self._look_up, module)

    def _look_up(self, module: ModuleType, name: str) -> Any:
        """Late, because a name may have moved to a module that imports this one."""
        if name not in self._renamed:
            raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")
        elsewhere, _, new = self._renamed[name].rpartition(":")
        return getattr(importlib.import_module(elsewhere) if elsewhere else module, new)


def _member(new: str) -> property:
    return property(lambda self: getattr(self, new), lambda self, value: setattr(self, new, value))


def _taking(function: Callable[..., Any], old: str, new: str) -> Callable[..., Any]:
    """It takes both names, and shows the released one to a program that inspects it."""
    import inspect

    @functools.wraps(function)
    def either(*arguments: Any, **named: Any) -> Any:
        if old in named:
            named[new] = named.pop(old)
        return function(*arguments, **named)

    signature = inspect.signature(function)
    shown = [each.replace(name=old) if each.name == new else each for each in signature.parameters.values()]
    vars(either)["__signature__"] = signature.replace(parameters=shown)
    return either
