"""Problems in the study file, and in dividing a study into groups."""

from fieldvital.problems.catalogue.entry import CatalogueEntry, Topic

ENTRIES = {
    "study_syntax": CatalogueEntry(
        "The study file is not valid TOML, the format in which study files are written.",
        "Correct the line that is named. Put text in quotation marks, and write paths with forward slashes.",
    ),
    "unknown_key": CatalogueEntry(
        "The study file has a key or a section that fieldvital does not know, or has it under the wrong section.",
        "Correct its spelling, move it to the section that the message names, or remove it.",
    ),
    "undecided": CatalogueEntry(
        'The study file still has a line that starts with "DECIDE". `fieldvital init` writes one for each question '
        "that the table leaves open. In Python the same line is reported as an unknown key.",
        "Answer the question by setting the key that it concerns, and then delete the line.",
    ),
    "missing_key": CatalogueEntry(
        "A section of the study file lacks a key that it must have.",
        "Add the key that is named.",
    ),
    "bad_setting": CatalogueEntry(
        "A key of the study file, an option of a command or an argument of a function has a value that cannot be "
        "used, or contradicts another setting or the table.",
        "Change the setting as the message says.",
    ),
    "window_unused": CatalogueEntry(
        "The `start` and `end` in `[study]` were not applied, because the records are a stage census, or nests with "
        "day numbers in place of dates.",
        "Remove `start` and `end`, and choose the rows with `where`. For nests you may instead give full dates.",
    ),
    "window_ignored": CatalogueEntry(
        "The `start` and `end` in `[study]` do not apply to capture histories, so every occasion was used.",
        "To leave occasions out, remove them from the table and set `intervals` to match.",
    ),
    "outside_window": CatalogueEntry(
        "The row lies outside the period that is studied, so it was not used.",
        "No action is needed, unless the row's dates or the `start` and `end` in `[study]` are wrong.",
    ),
    "filtered": CatalogueEntry(
        "Some rows do not have the values that `where` asks for, and were left out.",
        "No action is needed if you meant to leave them out.",
        Topic.SELECTION,
    ),
    "where_unmatched": CatalogueEntry(
        "No row has one of the values that `where` or `born_here` asks for.",
        "Check the spelling of the value against the table.",
        Topic.SELECTION,
    ),
    "default_groups": CatalogueEntry(
        "The table is an export of several studies from the Primate Life History Database, so each study was given "
        "its own model.",
        "No action is needed. To analyse one study alone, choose it with `where`.",
    ),
    "no_group": CatalogueEntry(
        "The row's group is empty or, in a further table, is not among the groups of the main table. Under `by` such "
        "a row is left out. In a table of nests or tracked animals it is invalid.",
        "Fill in or correct the row's group.",
    ),
    "shared_table": CatalogueEntry(
        "A further table lacks the column that `by` names, so every group uses the whole of that table.",
        "Add the column to the table if its rows differ between groups.",
    ),
    "too_many_groups": CatalogueEntry(
        "The column of groups or of nest stages has too many values. The limit is 200 for `by`, and 50 for captures, "
        "nests and telemetry.",
        "Check that the right column is named. Then pool some groups, or choose some with `where`.",
    ),
    "group_without_model": CatalogueEntry(
        "One group's records could not be used, for the reason that the message gives. The other groups were analysed.",
        "Correct that group's records, pool it with another group, or leave it out with `where`.",
        Topic.NO_GROUP_MODEL,
    ),
}
