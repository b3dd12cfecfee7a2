"""Inputs that give the problems of study files and groups."""

from tests.problems.provoking import Case, command, error, lines, note, study, table, warning
from tests.problems.records import HISTORIES, LIFE_TABLE, NEST_HEADER, NESTS, PAIR

UNFINISHED_DRAFT = lines("[individuals]", 'file = "animals.csv"', '"DECIDE the order of day and month" = true')
SITES = lines("site,age,exposure_years,deaths,births", "north,0,100,30,0", "north,1,70,30,50")
SITE_ANIMALS = lines("site,id,sex,birth_date,death_date", "north,a,M,2000-01-01,2005-01-01")
MANY_SITES = SITES + lines(*(f"site {number},0,10,3,0" for number in range(200)))
TWO_STUDIES = lines(
    "StudyID,AnimID,Sex,BirthDate,EntryDate,DepartDate,DepartType",
    "1,a,F,2000-01-01,2000-01-01,2005-01-01,D",
    "2,a,F,2000-01-01,2000-01-01,2006-01-01,D",
)

CASES = [
    Case(study(lines("[study]", "name = Southern troop")), error("study_syntax", "not valid TOML", 2)),
    Case(table("individuals", PAIR, 'colums = { id = "tag" }'), error("unknown_key", 'Did you mean "columns"?', 3)),
    Case(table("individuals", PAIR, 'columns = { sexx = "sex" }'), error("unknown_key", 'no key "sexx"')),
    Case(
        command("check study.toml", {"study.toml": UNFINISHED_DRAFT, "animals.csv": PAIR}),
        error("undecided", "Decide the order of day and month", 3),
    ),
    Case(table("life_table", LIFE_TABLE), error("missing_key", '"life_table.sex" is required')),
    Case(table("individuals", PAIR, 'on_invalid = "skip"'), error("bad_setting", "individuals.on_invalid", 3)),
    Case(table("individuals", PAIR, replicates=-1), error("bad_setting", "replicates must be a whole number")),
    Case(table("nests", NESTS, "[study]", "start = 2020"), warning("window_unused", "nests have day numbers")),
    Case(table("captures", HISTORIES, "[study]", "start = 2020"), warning("window_ignored", "every occasion")),
    Case(table("individuals", PAIR, "[study]", "start = 2004-06-01"), note("outside_window", "lies outside", 3)),
    Case(
        table("individuals", PAIR, 'where = { id = ["a", "z"] }'),
        note("filtered", "1 rows were left out"),
        warning("where_unmatched", 'id = "z", which no row has'),
    ),
    Case(table("individuals", TWO_STUDIES), note("default_groups", 'by = "StudyID"')),
    Case(
        table("life_table", SITES + lines(",0,10,3,0"), 'sex = "female"', 'by = "site"'),
        warning("no_group", "site is empty", 4),
    ),
    Case(table("nests", lines(f"{NEST_HEADER},group", "1,5,9,failed,")), error("no_group", "group is missing", 2)),
    Case(
        table(
            "individuals",
            SITE_ANIMALS,
            'by = "site"',
            "[mating_success]",
            'file = "success.csv"',
            beside={"success.csv": lines("age,success", "2,1")},
        ),
        note("shared_table", 'no column "site"'),
    ),
    Case(table("life_table", MANY_SITES, 'sex = "female"', 'by = "site"'), error("too_many_groups", "201 different")),
    Case(
        table("life_table", SITES + lines("south,0,-5,3,0"), 'sex = "female"', 'by = "site"', 'on_invalid = "exclude"'),
        warning("group_without_model", "south: There is no model"),
    ),
]
