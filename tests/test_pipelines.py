"""The scheduler recipes' own commands, run without a scheduler."""

import os
import re
import runpy
import shlex
import shutil
import subprocess
import sys
import textwrap
from xml.etree import ElementTree

import pytest

from tests.project import ROOT

PIPELINES = ROOT / "pipelines"
HEADLINES = {3: "ALERT", 2: "NOT RECORDED", 1: "FAILED with status 1", 137: "FAILED with status 137"}
STATUSES = [0, *HEADLINES]
posix = pytest.mark.skipif(os.name == "nt", reason="needs a POSIX shell")


def program(folder, name, body):
    path = folder / name
    path.write_text(f"#!/bin/sh\n{body}\n")
    path.chmod(0o755)


@pytest.fixture
def home(tmp_path):
    """A folder with a space in its name, where mail and issues land in the file `told`."""
    folder = tmp_path / "field study"
    folder.mkdir()
    for name in ("mail", "gh"):
        program(folder, name, '{ echo "$@"; cat; } >>"$HOME/told"')
    return folder


def ends_with(home, status):
    """Stand in for fieldvital, to reach every status quickly. It adds a line to the archive when it records."""
    record = 'mkdir -p "$4"; echo run >>"$4/runs"' if status in (0, 3) else ""
    program(home, "fieldvital", f'{record}\necho "the reason" >&2; exit {status}')


def shell(command, home, cwd=None, **variables):
    environment = {"PATH": f"{home}:{os.environ['PATH']}", "HOME": str(home), **variables}
    return subprocess.run(command, cwd=cwd or home, env=environment, capture_output=True, encoding="utf-8")


def told(home):
    return (home / "told").read_text() if (home / "told").exists() else ""


def localised(text, home):
    """Replace the placeholder paths, as the manual asks."""
    return (
        text.replace("/opt/fieldvital/.venv/bin", str(home))
        .replace("/opt/fieldvital", str(ROOT))
        .replace("/srv/study", str(home))
    )


def cron_job(home):
    lines = [line for line in (PIPELINES / "cron/crontab").read_text().splitlines() if line and line[0] != "#"]
    variables = dict(localised(line, home).split("=") for line in lines[:-1])
    return shell([localised(word, home) for word in lines[-1].split()[5:]], home, **variables)


@posix
@pytest.mark.parametrize("status", STATUSES)
def test_cron_logs_everything_and_prints_only_what_needs_a_look(home, status):
    ends_with(home, status)
    job = cron_job(home)
    assert (job.returncode, job.stderr) == (status, "")
    assert "the reason" in (home / "update.log").read_text()
    if status:
        assert job.stdout.startswith(HEADLINES[status]) and "the reason" in job.stdout
    else:
        assert job.stdout == ""


@posix
def test_cron_tells_of_a_missing_program_even_without_a_log(home):
    (home / "update.log").mkdir()
    assert cron_job(home).stdout.startswith("FAILED with status 127")


def service(key):
    return re.findall(rf"^{key}=(.*)", (PIPELINES / "systemd/fieldvital-update.service").read_text(), re.M)


def service_command(key, home, **variables):
    variables |= dict(localised(line, home).split("=") for line in service("Environment"))
    words = [localised(word, home) for word in shlex.split(service(key)[0].replace("$$", "$"))]
    return shell(words, home, RUNTIME_DIRECTORY=str(home), **variables)


@posix
@pytest.mark.parametrize("status", STATUSES)
def test_systemd_mails_only_what_needs_a_look(home, status):
    ends_with(home, status)
    assert service_command("ExecStart", home).returncode == status
    assert (str(status) in ["0", *service("SuccessExitStatus")]) == (status in (0, 3))
    notice = service_command("ExecStopPost", home, EXIT_STATUS=str(status))
    assert (notice.returncode, notice.stdout) == (0, "the reason\n")
    if status:
        assert HEADLINES[status] in told(home) and "the reason" in told(home)
    else:
        assert told(home) == ""


@posix
def test_systemd_tells_of_a_service_that_never_started(home):
    service_command("ExecStopPost", home, SERVICE_RESULT="resources")
    assert "FAILED with status unknown (resources)" in told(home)


@posix
def test_systemd_fails_if_an_alert_cannot_be_mailed(home):
    program(home, "mail", "exit 1")
    assert service_command("ExecStopPost", home, EXIT_STATUS="3").returncode == 1


@pytest.fixture
def origin(home):
    if not shutil.which("git"):
        pytest.skip("needs git")
    script = """git init -q origin && cd origin && touch study.toml && git add . &&
        git -c user.name=test -c user.email=test@example.org commit -qm Start"""
    shell(["sh", "-c", script], home).check_returncode()
    return home / "origin"


def workflow(home, origin):
    """Run the workflow's shell steps in a fresh shallow clone, as a runner does, and return whether all passed."""
    text = (PIPELINES / "github/fieldvital-update.yml").read_text()
    runner = home / "runner"
    shutil.rmtree(runner, ignore_errors=True)
    shell(["git", "clone", "--depth", "1", origin.as_uri(), runner / "clone"], home).check_returncode()
    variables = dict(re.findall(r"^  ([A-Z]+): (.*)", text, re.M))
    variables |= {"RUNNER_TEMP": str(runner), "GITHUB_OUTPUT": str(runner / "outputs")}
    for step in text.split("      - name: ")[2:]:
        wanted = re.search(r"if: steps.update.outputs.status == '(\d)'", step)
        if wanted and f"status={wanted[1]}" not in (runner / "outputs").read_text().split():
            continue
        script = textwrap.dedent(step.split("run: |\n")[1])
        if shell(["sh", "-ec", script], home, runner / "clone", **variables).returncode:
            return False
    return True


@posix
@pytest.mark.parametrize("status", STATUSES)
def test_workflow_keeps_the_archive_between_runs(home, origin, status):
    ends_with(home, 0)
    assert workflow(home, origin)
    ends_with(home, status)
    recorded = status in (0, 3)
    assert workflow(home, origin) == recorded
    runs = shell(["git", "show", "fieldvital-archive:archive/runs"], home, origin).stdout
    assert runs.split() == ["run"] * (2 if recorded else 1)
    assert ("ALERT" in told(home) and "the reason" in told(home)) == (status == 3)


def test_windows_task_starts_the_script_beside_it():
    task = ElementTree.parse(PIPELINES / "windows/fieldvital-update.xml")
    command = task.findtext("{*}Actions/{*}Exec/{*}Command")
    script = ROOT.joinpath(*command.removeprefix("C:\\fieldvital\\").split("\\"))
    # cmd.exe reads a script in the console's code page.
    assert script.read_bytes().isascii()
    assert task.find("{*}Actions").get("Context") == task.find("{*}Principals/{*}Principal").get("id")


@pytest.fixture
def study(home):
    """A made-up cohort that halves by age 1 and then leaves few young, with a rule that must fire."""
    (home / "counts.csv").write_text("age,entered,deaths,births\n0,100,50,10\n1,50,25,20\n2,25,25,0\n")
    path = home / "study.toml"
    path.write_text('[life_table]\nfile = "counts.csv"\nsex = "female"\n[alerts]\nlambda_below = 1\n')
    return path


def test_python_example_through_an_alert_no_change_a_bad_export_and_a_failure(home, study, capsys, monkeypatch):
    main = runpy.run_path(str(PIPELINES / "update_from_python.py"))["main"]
    paths = str(study), str(home / "archive")
    assert main(*paths) == 3
    assert capsys.readouterr().err.startswith("ALERT")

    assert main(*paths) == 0
    printed = capsys.readouterr()
    assert printed.err == "" and "Run 1, female" in printed.out and "Run 2" not in printed.out

    (home / "counts.csv").write_text("")
    assert main(*paths) == 2
    assert capsys.readouterr().err.startswith("NOT RECORDED")

    def full_disk(*arguments):
        raise OSError("No space left on device")

    monkeypatch.setattr("fieldvital.update", full_disk)
    assert main(*paths) == 1
    assert capsys.readouterr().err == "FAILED\nOSError: No space left on device\n"


@posix
def test_a_real_archive_survives_the_workflow_branch(home, origin, study):
    python = f'PYTHONPATH="{ROOT}" "{sys.executable}"'
    program(home, "fieldvital", f'{python} -c "from fieldvital.cli import main; main()" "$@" --no-report')
    script = """cp ../study.toml ../counts.csv . && git add . &&
        git -c user.name=test -c user.email=test@example.org commit -qm Export"""
    shell(["sh", "-c", script], home, origin).check_returncode()
    assert workflow(home, origin) and workflow(home, origin)
    assert "Nothing has changed since run 1" in (home / "runner/output").read_text()
    assert told(home).count("ALERT") == 1
