"""Inputs that give the problems of nests and of tracked animals."""

from tests.problems.provoking import Case, error, lines, note, table, warning
from tests.problems.records import NEST_HEADER

COLLAR_HEADER = "id,start,end,fate"


def nests(*rows):
    return table("nests", lines(*rows))


def collars(rows, *settings):
    return table("telemetry", lines(COLLAR_HEADER, *rows), *settings)


CASES = [
    Case(
        nests(
            f"{NEST_HEADER},stage",
            "1,5,9,1,egg",
            "6,5,9,failed,egg",
            "1,9,5,fledged,egg",
            "1,9,9,failed,egg",
            "1,5,9,failed,",
        ),
        error("unknown_fate", 'The fate "1"', 2),
        error("alive_before_found", "before it was found on 6", 3),
        error("alive_after_last_check", "after its last check on 5", 4),
        error("failed_while_alive", "alive at its last check on 9", 5),
        error("no_stage", "The stage is missing", 6),
    ),
    Case(
        nests(
            f"id,{NEST_HEADER},count,stage",
            "a,1,5,9,fledged,2,egg",
            "b,1,400,400,fledged,1,egg",
            "c,1,9,9,fledged,1,egg",
            "c,1,9,9,fledged,1,egg",
        ),
        warning("success_after_last_alive", "counts only until 5", 2),
        warning("long_nest", "over 365 days", 3),
        warning("duplicate_nest", "both are counted", 5),
        note("nest_counts", 'its "count"'),
        note("nest_stages", 'its "stage"'),
        note("no_period", "period_days"),
        warning("nest_survival", "nests.daily_survival"),
    ),
    Case(
        collars(
            [
                "a,2020-01-01,,alive",
                "b,2020-06-01,2020-01-01,dead",
                "c,2020-01-01,2020-09-01,alive",
                "c,2020-06-01,2020-12-01,alive",
                "d,2020-01-01,2020-03-01,dead",
                "d,2020-06-01,2020-12-01,alive",
                "e,2020-01-01,2020-03-01,lost",
            ]
        ),
        error("no_end", "The end is missing", 2),
        error("end_before_start", "2020-01-01 is before the start", 3),
        error("overlapping_spells", "would count twice", 5),
        error("after_death", "follows this animal's death", 7),
        error("unknown_fate", 'The fate "lost"', 8),
    ),
    Case(
        collars(
            ["a,2020-01-01,,alive", "b,2020-06-01,2020-06-01,dead", "c,1990-01-01,2020-09-01,alive"],
            "[study]",
            "start = 2020",
            "end = 2020",
        ),
        note("open_spells", "until the study's end, 2020-12-31"),
        warning("death_at_capture", "on the day that tracking began", 3),
        warning("long_spell", "over 25 years", 4),
    ),
    Case(collars(["a,2020-01-01,2020-09-01,alive"]), warning("telemetry_survival", "No animal died")),
]
