"""The catalogue and the source name the same codes, and each entry can be printed in the manual as it stands.

A code that reaches a `Problem` through a variable escapes the scan here. tests/conftest.py catches it when it is made.
"""

import ast
import re
from collections import Counter, defaultdict
from typing import get_args

import pytest

from fieldvital.problems import Problem, Severity
from fieldvital.problems.catalogue import CATALOGUE, SUBJECTS, Topic
from tests.project import ROOT

PACKAGE = ROOT / "fieldvital"
CODE = re.compile(r"[a-z]+([_-][a-z0-9]+)*")


@pytest.fixture(scope="module")
def nodes():
    """Every node of the package's syntax trees, but for those of the catalogue itself."""
    found = []
    for path in PACKAGE.rglob("*.py"):
        if not path.is_relative_to(PACKAGE / "problems" / "catalogue"):
            tree = ast.parse(path.read_text(encoding="utf-8"))
            found.extend(ast.walk(tree))
    return found


@pytest.fixture(scope="module")
def literals(nodes):
    return {node.value for node in nodes if isinstance(node, ast.Constant) and isinstance(node.value, str)}


@pytest.fixture(scope="module")
def code_arguments(nodes):
    """Every expression that is passed as `code`, to any function or dataclass of the package that takes one."""
    positions = defaultdict(set)
    for node in nodes:
        parameters = parameters_of(node)
        if "code" in parameters:
            positions[node.name].add(parameters.index("code"))

    arguments = []
    for call in nodes:
        if not isinstance(call, ast.Call):
            continue
        name = ast.unparse(call.func).rpartition(".")[2]
        arguments += [call.args[position] for position in positions[name] if position < len(call.args)]
        arguments += [keyword.value for keyword in call.keywords if keyword.arg == "code"]
    return arguments


def parameters_of(node):
    if isinstance(node, ast.FunctionDef):
        return [parameter.arg for parameter in node.args.args if parameter.arg not in ("self", "cls")]
    if isinstance(node, ast.ClassDef):
        return [ast.unparse(line.target) for line in node.body if isinstance(line, ast.AnnAssign)]
    return []


def test_every_code_in_the_source_is_in_the_catalogue(code_arguments):
    words = {str(argument.value) for argument in code_arguments if isinstance(argument, ast.Constant)}
    # Two functions of one name may take `code` in different places, so messages and severities turn up here too.
    codes = set(filter(CODE.fullmatch, words)) - set(get_args(Severity))
    assert len(codes) > len(CATALOGUE) * 0.8, "The scan no longer finds where most codes are given."
    assert codes - set(CATALOGUE) == set()


def test_every_code_in_the_catalogue_can_be_found_by_searching_the_source(literals):
    assert set(CATALOGUE) - literals == set()


def test_no_code_is_built_from_pieces(code_arguments):
    templates = [ast.unparse(argument) for argument in code_arguments if isinstance(argument, ast.JoinedStr)]
    assert [template for template in templates if " " not in template] == []


def test_a_code_is_under_one_subject_only():
    subjects_by_code = Counter()
    for entries in SUBJECTS.values():
        subjects_by_code.update(entries.keys())
    assert subjects_by_code == Counter(CATALOGUE.keys())


def test_meanings_and_remedies_are_whole_sentences():
    for code, entry in CATALOGUE.items():
        for text in (entry.meaning, entry.remedy):
            assert re.fullmatch(r"[A-Zλ`]\S*( \S+)+\.", text), code
            assert text.count("`") % 2 == 0, code


def test_entries_name_only_real_keys_columns_and_options():
    surface = (ROOT / "tests" / "public_surface.txt").read_text(encoding="utf-8")
    manual = [path.read_text(encoding="utf-8") for path in (ROOT / "docs").glob("*.md")]
    # A word of the manual counts only where it is set as code.
    set_as_code = re.findall(r"`([^`\n]+)`", " ".join(manual))
    known = set(re.findall(r"[\w-]+", " ".join([surface, *set_as_code])))

    for code, entry in CATALOGUE.items():
        named = re.findall(r"`\[?([a-z_-]{3,})[`\] ]", f"{entry.meaning} {entry.remedy}")
        assert set(named) - known == set(), code


def test_a_problem_takes_its_topic_from_the_catalogue():
    assert Problem("error", "missing_column", "There is no such column.").topic is Topic.MAPPING
    assert Problem("error", "bad_date", "There is no such day.").topic is Topic.GENERAL


def test_a_code_from_outside_the_catalogue_is_presented_in_the_usual_way():
    problem = Problem("warning", "camera_trap_stolen", "The camera was stolen.", "traps.csv", 4)
    assert problem.topic is Topic.GENERAL
    assert str(problem) == "traps.csv, line 4: The camera was stolen."
