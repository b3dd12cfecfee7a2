"""The manual's examples run, its links resolve, and it names every key of the study file."""

import re
import shlex
import shutil
import tomllib
import typing
from pathlib import Path

import pytest
from click.testing import CliRunner
from pydantic import BaseModel

import fieldvital as fv
from fieldvital.cli import main
from fieldvital.pipeline.kinds import KINDS
from fieldvital.pipeline.study import Study
from tests.project import ROOT

DOCS = ROOT / "docs"
PAGES = {path.name: path.read_text(encoding="utf-8") for path in sorted(DOCS.glob("*.md"))}
FENCED = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)


def blocks(page, *languages):
    return [code for language, code in FENCED.findall(PAGES[page]) if language in languages]


def links(text):
    """Return the file and the anchor of each relative link."""
    targets = re.findall(r"\]\(([^)\s]+)\)", FENCED.sub("", text))
    return [target.partition("#")[::2] for target in targets if not re.match(r"\w+:", target)]


def anchors(text):
    headings = re.findall(r"^#+ (.*)", FENCED.sub("", text), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.fixture
def clone(tmp_path, monkeypatch):
    """A scratch folder with the examples, as the reader has them."""
    for name in ("config", "sample_data"):
        shutil.copytree(ROOT / name, tmp_path / name)
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.mark.parametrize("page", [*(f"docs/{name}" for name in PAGES), "README.md", "sample_data/README.md"])
def test_links_resolve(page):
    path = ROOT / page
    for file, anchor in links(path.read_text(encoding="utf-8")):
        target = path.parent / file if file else path
        assert target.exists(), file
        assert not anchor or anchor in anchors(target.read_text(encoding="utf-8")), f"{file}#{anchor}"


@pytest.mark.parametrize("page", PAGES)
def test_named_files_exist(page):
    named = re.findall(r"(?<![\w/])(?:config|sample_data|pipelines|benchmarks|tests)/[\w/-]+\.[a-z]+", PAGES[page])
    assert [name for name in named if not (ROOT / name).exists()] == []


@pytest.mark.parametrize("page", PAGES)
def test_named_modules_exist(page):
    named = re.findall(r"`(\w+/[\w/]+\.py)`", PAGES[page])
    assert [name for name in named if not ((ROOT / name).exists() or (ROOT / "fieldvital" / name).exists())] == []


def keys_in(annotation):
    if typing.get_origin(annotation) is None and isinstance(annotation, type) and issubclass(annotation, BaseModel):
        for name, field in annotation.model_fields.items():
            yield field.alias or name
            yield from keys_in(field.annotation)
    for inner in typing.get_args(annotation):
        yield from keys_in(inner)


@pytest.mark.parametrize("section", Study.model_fields)
def test_every_key_is_in_the_reference_or_one_link_away(section):
    """Only the section's own text counts, so that a common word such as `sex` is not found by luck."""
    parts = dict(part.split("\n", 1) for part in PAGES["study-file.md"].split("\n## "))
    (row,) = (line for line in parts["Sections"].splitlines() if line.startswith(f"| `[{section}]`"))
    own = row + "\n" + parts.get(f"`[{section}]`", "")
    texts = [own, parts["Keys of every table"], *(PAGES[file] for file, _ in links(own) if file)]
    code = [code for text in texts for language, code in FENCED.findall(text) if language == "toml"]
    code += [span for text in texts for span in re.findall(r"`([^`]+)`", FENCED.sub("", text))]
    keys = set(keys_in(Study.model_fields[section].annotation))
    assert keys
    assert keys - set(re.findall(r"\w+", " ".join(code))) == set()


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "python")])
def test_python_examples_run(page, clone):
    names = {}
    for code in blocks(page, "python"):
        exec(compile(code, page, "exec"), names)


def study_examples():
    """Yield each TOML block, with the table that follows it if there is one."""
    for page, text in PAGES.items():
        found = FENCED.findall(text)
        for number, ((language, code), after) in enumerate(zip(found, [*found[1:], ("", "")], strict=False), 1):
            if language == "toml":
                yield pytest.param(code, after[1] if after[0] == "csv" else None, id=f"{page}-{number}")


def as_whole_study(code):
    """Add a block that has no input to the example that it names, in place of any sections that they share."""
    sections = tomllib.loads(code)
    if sections.keys() & {kind.name for kind in KINDS}:
        return code
    named = re.search(r"# Added to (config/\S+)", code)
    example = Path(named[1] if named else "config/simulated_primates.toml").read_text(encoding="utf-8")
    kept = [part for part in re.split(r"(?m)^(?=\[)", example) if not tomllib.loads(part).keys() & sections.keys()]
    return "".join(kept).replace("../sample_data", "sample_data") + "\n" + code


@pytest.mark.parametrize(("code", "table"), list(study_examples()))
def test_study_examples_validate_and_run_if_they_have_data(code, table, clone):
    text = as_whole_study(code)
    study = Study.model_validate(tomllib.loads(text))
    files = [file for section in study.tables().values() for file in section.file]
    if table:
        Path(files[0]).write_text(table, encoding="utf-8")
    if table or all(file.startswith("sample_data/") for file in files):
        Path("study.toml").write_text(text, encoding="utf-8")
        result = fv.run("study.toml", replicates=0)
        assert result.models or result.estimates
        assert all(model.growth_rate > 0 for model in result.models.values())


def command(line, status=0):
    program, *arguments = shlex.split(line.removeprefix("$ "), comments=True)
    done = CliRunner().invoke(main, arguments)
    assert (program, done.exit_code) == ("fieldvital", status), done.output
    return done.output


def test_the_tutorial_from_start_to_end(clone):
    (transcript,), (question,), (answer,), (script,) = (
        blocks("tutorial.md", language) for language in ("console", "text", "toml", "sh")
    )
    first, *printed = transcript.splitlines()
    assert command(first).splitlines()[: len(printed)] == printed

    study = clone / "simulated_primates.toml"
    draft = study.read_text(encoding="utf-8")
    assert all(line.removesuffix(" ...") in draft for line in question.splitlines())
    assert "Decide whether" in command(script.splitlines()[0], status=2)

    study.write_text(draft.replace(question.splitlines()[0], "") + answer, encoding="utf-8")
    output = "".join(command(line) for line in script.splitlines())
    assert "No errors." in output and "λ = " in output
    assert (clone / "results" / "report.html").exists()


@pytest.mark.parametrize("name", main.commands)
def test_every_command_and_flag_is_documented(name):
    manual = "".join(PAGES.values())
    flags = [flag for option in main.commands[name].params for flag in option.opts if flag.startswith("--")]
    assert [word for word in (f"fieldvital {name}", *flags) if word not in manual] == []
