"""`fieldvital update`, `history` and `reproduce`."""

import json
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from fieldvital.cli.shared import FAILED, PATH, reported, run_options, show

if TYPE_CHECKING:
    from fieldvital.archive.updating import Update

_archive_option = click.option("--archive", required=True, type=PATH, metavar="DIR", help="The archive's folder.")
_MOST_LINES = 10


@click.command()
@click.argument("source", metavar="INPUT", type=PATH)
@_archive_option
@click.option("--backfill", is_flag=True, help="First record a run for each 31 December that the archive lacks.")
@click.option("--accept", is_flag=True, help="Record an export that was held back as incomplete.")
@run_options
def update(source: Path, archive: Path, no_report: bool, as_json: bool, **options: Any) -> None:
    """Estimate again if anything changed, and record the run. INPUT is a study file or a table of individuals."""
    inputs = [source]
    with reported(None, inputs):
        from fieldvital.archive.folder import Archive
        from fieldvital.archive.updating import Onlooker, Request, carry_out

        request, store = Request(report=not no_report, **options), Archive(archive)
        done = carry_out(request, source, store, Onlooker(inputs, lambda line: _say(line, error=True), _progress))
        if done.result is None:
            _show_unchanged(done, as_json)
            return
        if not as_json:
            _say(f"Recorded: run {done.run}")
        folder = done.folder if request.as_of else store.latest
        show(done.result, folder if no_report else folder / "report.html", as_json)


@click.command()
@_archive_option
@click.option("--json", "as_json", is_flag=True, help="Print a JSON list, oldest first.")
def history(archive: Path, as_json: bool) -> None:
    """List the completed runs of an archive."""
    with reported():
        from fieldvital.archive.updating import history

        entries = history(archive)
        if as_json:
            click.echo(json.dumps(entries, indent=2))
            return
        for entry in entries:
            _show_entry(entry)
        if not entries:
            _say("No run has been recorded yet.")


@click.command()
@_archive_option
@click.option("--run", required=True, type=int, metavar="N", help="The run's number in `history`.")
@click.option("--out", required=True, type=PATH, metavar="DIR", help="Folder for the results.")
def reproduce(archive: Path, run: int, out: Path) -> None:
    """Make a stored run again from the archive alone, and say whether the numbers match."""
    with reported():
        from fieldvital.archive.reproduction import reproduce
        from fieldvital.version import __version__

        again = reproduce(archive, run, out)
        _say(f"Written: {out}")
        if again.matches:
            _say(f"The numbers match those of run {run}.")
            return
        _say(f"The numbers differ from those of run {run}, in {len(again.differences):,} of the entries:")
        for line in again.differences[:_MOST_LINES]:
            _say(f"  {line}")
        _say(f"It was made by version {again.stored_version}; this is {__version__}. Its run.json lists the libraries.")
        sys.exit(FAILED)


def _show_unchanged(done: "Update", as_json: bool) -> None:
    _say(f"Nothing has changed since run {done.run}, so no run was added. Results: {done.folder}", error=as_json)
    # The update that fired them may have been killed before it could say so.
    for alert in done.results["alerts"]:
        _say(f"Run {done.run} found: {alert}", error=as_json)
    if as_json:
        click.echo(json.dumps(done.results, indent=2))


def _show_entry(entry: dict[str, Any]) -> None:
    as_of = f", as of {entry['as_of']}" if entry["as_of"] else ""
    _say(f"Run {entry['run']}: recorded {entry['recorded']}{as_of}, {entry['records']['used']:,} records used")
    for name, model in entry["models"].items():
        low, high = ("no limit" if end is None else f"{end:.4f}" for end in model["lambda_interval"] or [None, None])
        interval = f" (95% interval {low} to {high})" if model["lambda_interval"] else ""
        _say(f"  {name}: " + ("no λ" if model["lambda"] is None else f"λ = {model['lambda']:.4f} a step{interval}"))
    for alert in entry["alerts"]:
        _say(f"  alert: {alert}")


def _say(text: str, error: bool = False) -> None:
    """Print one safe line. `report.terminal` does the same, but loads pandas."""
    text = "".join(character if character.isprintable() else "?" for character in text)
    if not ((sys.stderr if error else sys.stdout).encoding or "").lower().startswith("utf"):
        text = text.replace("λ", "lambda").encode("ascii", "replace").decode()
    click.echo(text, err=error)


def _progress(batches: Sequence[int], label: str) -> Iterable[int]:
    from fieldvital.report.terminal import progress

    return progress(batches, label)
