"""Whatever a release offers to programs stays. public_surface.txt may gain lines, and must never lose one.

`python -m tests.test_promises` adds the new ones.
"""

import inspect
import tempfile
import typing
from pathlib import Path

import click
from pydantic import BaseModel

import fieldvital as fv
from fieldvital.cli import main
from fieldvital.pipeline.schemas import table_schemas
from fieldvital.pipeline.study import Study
from tests.project import ROOT

PROMISED = Path(__file__).with_name("public_surface.txt")
CONFIG = ROOT / "config"


def python_names():
    for name in fv.__all__:
        yield f"python {name}"
        thing = getattr(fv, name)
        if callable(thing):
            for position, argument in enumerate(inspect.signature(thing).parameters.values()):
                place = "" if argument.kind is argument.KEYWORD_ONLY else f" at {position}"
                yield f"python {name} {argument.name}{place}"


def commands():
    for name, command in main.commands.items():
        yield f"command {name}"
        yield from (f"command {name} {flag}" for p in command.params if isinstance(p, click.Option) for flag in p.opts)


def study_keys(annotation=Study, path="key "):
    if isinstance(annotation, type) and not typing.get_args(annotation) and issubclass(annotation, BaseModel):
        for name, field in annotation.model_fields.items():
            yield path + (field.alias or name)
            yield from study_keys(field.annotation, f"{path}{field.alias or name}.")
    for inner in typing.get_args(annotation):
        yield from study_keys(inner, path)


def outputs():
    for example in ("simulated_primates", "simulated_plants", "simulated_songbirds"):
        result = fv.run(CONFIG / f"{example}.toml", replicates=0)
        content = result.to_dict()
        yield from (f"json {key}" for key in content)
        yield from (
            f"json models.{key}" for model in content["models"].values() for key in model if "_reason" not in key
        )
        yield from (f"json estimates.{name}.{key}" for name, keys in content["estimates"].items() for key in keys)
        with tempfile.TemporaryDirectory() as folder:
            result.write(folder, report=False)
            for path in Path(folder).rglob("*.csv"):
                header = path.read_text(encoding="utf-8").partition("\n")[0].split(",")
                # A matrix's other columns are the model's own stages.
                yield from (f"column {path.name} {name}" for name in (header[:1] if "\\" in header[0] else header))


def schemas():
    return [f"schema {name}" for name in table_schemas()]


def surface():
    return {*python_names(), *schemas(), *commands(), *study_keys(), *outputs()}


def test_nothing_promised_is_gone_and_nothing_new_is_unlisted():
    promised, offered = set(PROMISED.read_text(encoding="utf-8").splitlines()), surface()
    assert promised - offered == set()
    assert offered - promised == set(), "If these are meant to be kept for good, run this file to add them."


if __name__ == "__main__":
    earlier = PROMISED.read_text(encoding="utf-8").splitlines() if PROMISED.exists() else []
    PROMISED.write_text("\n".join(sorted({*earlier, *surface()})) + "\n", encoding="utf-8")
