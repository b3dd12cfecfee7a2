"""The options that several commands share."""

from collections.abc import Callable
from pathlib import Path

import click

PATH = click.Path(path_type=Path)

_RUN_OPTIONS = (
    click.option("--replicates", type=int, metavar="N", help="Bootstrap replicates; 0 for none.  [default: 2000]"),
    click.option("--seed", type=int, metavar="N", help="Seed of the random draws.  [default: 1]"),
    click.option("--as-of", type=click.DateTime(["%Y-%m-%d"]), metavar="DATE", help="Use only events up to then."),
    click.option("--no-report", is_flag=True, help="Write the tables, but no page or figures."),
    click.option("--workbook", is_flag=True, help="Also write every table to results.xlsx."),
    click.option("--r-matrices", is_flag=True, help="Also write matrices.R, for R's popbio and Rage."),
    click.option("--json", "as_json", is_flag=True, help="Print results.json, and nothing else."),
)


def run_options(command: Callable[..., None]) -> Callable[..., None]:
    """Give a `command` the options of `run`."""
    # The option that is added last is listed first.
    for option in reversed(_RUN_OPTIONS):
        command = option(command)
    return command
