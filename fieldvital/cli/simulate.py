"""`fieldvital simulate`."""

from pathlib import Path
from typing import Any

import click

from fieldvital.cli.options import PATH
from fieldvital.cli.outcome import reported

SPECIES = ("primate", "whale", "rodent", "ungulate", "songbird")


@click.command(context_settings={"show_default": True})
@click.option("--out", default="fieldvital-simulation", type=PATH, metavar="DIR", help="Folder to write.")
@click.option("--life-history", default="primate", type=click.Choice(SPECIES))
@click.option("--animals", default=1000, help="Expected number of animals over the whole study.")
@click.option("--years", default=20, help="Length of the study.")
@click.option("--seed", default=1)
@click.option(
    "--dispersal",
    default="none",
    type=click.Choice(["none", "hidden", "open"]),
    help="hidden: deaths of the dispersing sex are seen as disappearances. open: they also leave, and others arrive.",
)
@click.option("--loss-rate", default=0.0, help="Yearly rate of loss to follow-up.")
@click.option("--known-fathers", default=1.0, help="Share of fathers recorded.")
def simulate(out: Path, life_history: str, **design: Any) -> None:
    """Write a simulated study and its true rates, to plan a study or to try the methods."""
    with reported():
        from fieldvital.cli.simulation_files import write_simulation
        from fieldvital.report.terminal import say
        from fieldvital.simulation.individuals import simulate
        from fieldvital.simulation.life_histories import LIFE_HISTORIES

        study = simulate(life_history, **design)
        write_simulation(study, LIFE_HISTORIES[life_history], {"life_history": life_history, **design}, out)
        say(f"{len(study.records):,} simulated animals; true λ = {study.truth.growth_rate:.4f}")
        say(f"fieldvital run {out / 'study.toml'} --out {out / 'results'}", label="Next")
