"""What a release promises: its names, signatures, flags and JSON keys.

At a release, run `python -m tests.promises.surface > tests/stored/released-N.txt` in a checkout of it.
"""

import ast
import importlib
import inspect
import json
import os
import tempfile
from dataclasses import fields, is_dataclass
from enum import Enum
from pathlib import Path

import click
from click.testing import CliRunner

import coach
from coach.cli.main import derny
from tests.policies.fitting.simulated import SUBJECTS, Lab

ROOT = Path(coach.__file__).parent.parent
INSIDES = ("coach.ui", "coach.cli", "policies.kernels")
RUNS = (
    "solve flat-4k --rider subject-14 --to-km 1 -o plan.h5",
    "solve flat-4k climb-4k --rider subject-14 --to-km 0.3 -o team",
    "export plan.h5 plan.fit",
    "ride plan.h5 --source sim --speed max --no-window --ghost plan --record ride.jsonl",
    "export ride.jsonl ride.fit",
    "review ride.jsonl",
    "review ride.fit --rider subject-14",
    "inspect flat-4k",
    "inspect ride.fit",
    "simulate plan.h5",
    "sensitivity flat-4k --to-km 0.3 --rider subject-14 --other subject-6",
    "fit 3mt 3mt.csv --mass 74 --course flat-4k",
)


def parameters(thing):
    """By name and in order, with = after one that has a default."""
    try:
        found = inspect.signature(thing).parameters.values()
    except ValueError:
        return []
    star = {inspect.Parameter.VAR_POSITIONAL: "*", inspect.Parameter.VAR_KEYWORD: "**"}
    return [star.get(p.kind, "") + p.name + "=" * (p.default is not p.empty) for p in found]


def _defined(body):
    for node in body:
        if isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef):
            yield node.name
        elif isinstance(node, ast.Assign | ast.AnnAssign):
            targets = node.targets if isinstance(node, ast.Assign) else [node.target]
            yield from (name.id for one in targets for name in ast.walk(one) if isinstance(name, ast.Name))


def _set_on_self(node):
    for found in ast.walk(node):
        if (
            isinstance(found, ast.Attribute)
            and isinstance(found.ctx, ast.Store)
            and ast.unparse(found.value) == "self"
        ):
            yield found.attr


def has_member(kind, name):
    if hasattr(kind, name) or (is_dataclass(kind) and name in {field.name for field in fields(kind)}):
        return True
    ours = (base for base in kind.__mro__ if base.__module__.startswith(("coach", "policies", "hardware")))
    return any(name in base.__annotations__ or f"self.{name}" in inspect.getsource(base) for base in ours)


def _entry(name, thing):
    made_here = inspect.isfunction(thing) or inspect.ismethod(thing) or inspect.isclass(thing)
    if not made_here or (inspect.isclass(thing) and issubclass(thing, Enum)):
        return name
    return f"{name}({','.join(parameters(thing))})"


def names():
    """A line for each module and each class: `module:Class`, then what it has."""
    for path in sorted(
        p for top in ("assets", "coach", "hardware", "policies") for p in (ROOT / top).rglob("*.py")
    ):
        name = ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
        if name.startswith(INSIDES) or "._" in name:
            continue
        module, body = importlib.import_module(name), ast.parse(path.read_text(encoding="utf-8")).body
        public = [key for key in dict.fromkeys(_defined(body)) if key[0] != "_"]
        yield " ".join(["name", name, *(_entry(key, getattr(module, key)) for key in public)])
        for node in body:
            if isinstance(node, ast.ClassDef) and node.name in public:
                kind, keys = (
                    getattr(module, node.name),
                    dict.fromkeys([*_defined(node.body), *_set_on_self(node)]),
                )
                members = [_entry(key, getattr(kind, key, None)) for key in keys if key[0] != "_"]
                yield " ".join(["name", f"{name}:{node.name}", *members])


def flags(command=derny, words=("derny",)):
    """By command: its flags, and the choices that they and its arguments take."""
    found = {" ".join(words): set()}
    for parameter in command.params:
        name = parameter.opts[-1] if isinstance(parameter, click.Option) else "argument"
        found[" ".join(words)] |= {
            flag for flag in parameter.opts + parameter.secondary_opts if flag[0] == "-"
        }
        found[" ".join(words)] |= {f"{name}={choice}" for choice in getattr(parameter.type, "choices", ())}
    if isinstance(command, click.Group):
        context = click.Context(command)
        for name in command.list_commands(context):
            found |= flags(command.get_command(context, name), (*words, name))
    return found


def _keys(value, at=""):
    if isinstance(value, dict):
        return {path for key, part in value.items() for path in {at + key} | _keys(part, f"{at}{key}.")}
    return {path for part in value for path in _keys(part, at)} if isinstance(value, list) else set()


def json_keys():
    """By command line. It writes in the current folder."""
    Lab(SUBJECTS[14]).three_minute_test().save(Path("3mt.csv"))
    found = {}
    for run in RUNS:
        result = CliRunner().invoke(derny, [*run.split(), "--json"], catch_exceptions=False)
        assert result.exit_code == 0, result.stderr
        found[run] = _keys([json.loads(line) for line in result.stdout.splitlines()])
    return found


if __name__ == "__main__":
    print(*names(), sep="\n")
    for command, known in flags().items():
        print("flag", command, "|", *sorted(known))
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        os.environ["DERNY_DATA"] = folder
        for run, keys in json_keys().items():
            print("json", run, "|", *sorted(keys))
