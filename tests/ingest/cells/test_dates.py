import datetime as dt
from contextlib import suppress

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fieldvital.ingest.cells.dates import parse_dates
from fieldvital.ingest.files.reader import read_table
from fieldvital.problems import InputError


def parse(*cells, **options):
    dates, notes = parse_dates(read_table(pd.DataFrame({"id": "A", "born": cells})), ["born"], **options)
    return dates["born"], notes


def iso(days):
    return [None if np.isnan(day) else str(dt.date(1970, 1, 1) + dt.timedelta(day)) for day in days]


def days(*cells, **options):
    return iso(parse(*cells, **options)[0].earliest)


@pytest.mark.parametrize(
    "cell",
    [
        *["2015-05-22", "2015/5/22", "2015.05.22", "20150522", "20150522.0", "2015–05–22"],
        *["22/05/2015", "5/22/2015", "22.5.2015", "22. 5. 2015", "22/05/15"],
        *[
            "22-May-2015",
            "22MAY2015",
            "May 22, 2015",
            "Friday, 22nd of May 2015",
            "22. Mai 2015",
            "2015-May-22",
        ],
        *["22-May-15", "2015-05-22T23:59:59.5-08:00", "2015-05-22 00:00:00 UTC", "5/22/2015 1:05 PM"],
        *["42146", "42146.75", "42146,75", "22MAY2015:10:30:00"],
    ],
)
def test_forms_of_one_day(cell):
    dates, _ = parse(cell)
    assert iso(dates.earliest) == iso(dates.latest) == ["2015-05-22"]


def test_month_names_of_several_styles_in_one_file():
    assert days("22-May-2015", "01-Jun-2015", "28Jan1959") == ["2015-05-22", "2015-06-01", "1959-01-28"]


def test_years_and_months_are_ranges():
    dates, notes = parse("1987", "1987.0", "1987-05", "Feb 1988", "12/1987")
    assert iso(dates.earliest) == ["1987-01-01", "1987-01-01", "1987-05-01", "1988-02-01", "1987-12-01"]
    assert iso(dates.latest) == ["1987-12-31", "1987-12-31", "1987-05-31", "1988-02-29", "1987-12-31"]
    assert notes == []


@pytest.mark.parametrize(
    "cell",
    [
        *["2015-02-31", "31/02/2015", "29 Feb 1900", "2015-13-01", "2015-00-00", "9999-12-31", "0215-06-01"],
        *["1899-12-30", "30/12/1899", "1900-01-00", "0", "9999", "99999", "87", "1987.5", "1987-88"],
        *["May-15", "spring 2015", "?", "unknown", "<2015", "2015-05-22?", "-2015", "10:30", "1 jui 2015"],
    ],
)
def test_what_cannot_be_read_is_never_missing(cell):
    dates, _ = parse(cell, "", "NA")
    assert dates.unreadable.tolist() == [True, False, False]
    assert np.isnan(dates.earliest).all() and np.isnan(dates.latest).all()


def test_placeholders_mean_none():
    cells = ["9999-12-31", "9999-12-31 00:00:00", "1900-01-01", "Living"]
    dates, _ = parse(*cells, placeholders=["9999-12-31", "1900-01-01", "living"])
    assert np.isnan(dates.earliest).all() and not dates.unreadable.any()


def test_order_is_asked_for_unless_a_date_settles_it():
    with pytest.raises(InputError, match=r"line 3: born 01/02/2020 .*date_order") as error:
        parse("05/05/2020", "01/02/2020", "03/04/2020", "31/12/9999", "31/02/2020")
    assert error.value.problems[0].code == "ambiguous_dates"
    assert days("01/02/2020", "25/04/2020") == ["2020-02-01", "2020-04-25"]
    assert days("01/02/2020", "04/25/2020") == ["2020-01-02", "2020-04-25"]
    assert days("01/02/2020", "25/04/2020", date_order="mdy") == ["2020-01-02", None]
    assert days("05/05/2020") == ["2020-05-05"]


def test_one_column_settles_the_order_of_another():
    table = read_table(pd.DataFrame({"born": ["01/02/2020"], "died": ["25/04/2020"]}))
    dates, notes = parse_dates(table, ["born", "died"])
    assert iso(dates["born"].earliest) == ["2020-02-01"]
    assert "died 25/04/2020" in notes[0].message


def test_both_orders_in_a_file_are_refused():
    with pytest.raises(InputError, match=r"line 4: born 04/25/2020 .* line 2 .*date_order"):
        parse("25/04/2020", "26/04/2020", "04/25/2020")


def test_short_dates_with_dashes_may_be_year_first():
    with pytest.raises(InputError, match="day first or year first"):
        parse("25-04-20")
    assert days("25-04-20", date_order="ymd") == ["2025-04-20"]
    assert days("98-04-20", "01-02-03") == ["1998-04-20", "2001-02-03"]


def test_two_digit_years():
    assert days("25/04/85", "01/02/19") == ["1985-04-25", "2019-02-01"]
    assert days("25/04/20", "25/04/21", latest_year=2020) == ["2020-04-25", "1921-04-25"]
    assert days("29/02/00", latest_year=1999) == [None]
    assert [note.code for note in parse("22-May-15")[1]] == ["two_digit_years"]


@pytest.mark.parametrize("cells", [["25/04/45"], ["25/04/51", "25/04/30"], ["25/04/11", "1915-01-01"]])
def test_a_century_in_doubt_is_asked_for(cells):
    with pytest.raises(InputError, match="latest_year"):
        parse(*cells)


def test_serials_and_years_are_told_apart():
    assert days("36526", "42146", "1987") == ["2000-01-01", "2015-05-22", "1987-01-01"]
    assert days("1987", "19888") == ["1987-01-01", None]
    assert days("1987", "1988", "21989")[2] is None


def test_no_rows_and_no_dates():
    table = read_table(pd.DataFrame({"id": ["A"], "born": [""]}))
    assert iso(parse_dates(table, ["born"])[0]["born"].earliest) == [None]
    assert len(parse_dates(table.take([]), ["born"])[0]["born"].earliest) == 0


@given(
    st.lists(st.dates(dt.date(1931, 1, 1), dt.date(2030, 12, 31))),
    st.sampled_from(["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%y", "%d%b%Y", "%B %d, %Y", "%Y%m%d", "%d.%m.%y %H:%M"]),
)
def test_what_strftime_writes_is_read_back(dates, form):
    dates = [*dates, dt.date(1999, 12, 25)]
    assert days(*[date.strftime(form) for date in dates], latest_year=2030) == list(map(str, dates))


@settings(max_examples=200)
@given(st.lists(st.text(max_size=8) | st.from_regex(r"\d{1,5}([-/.](\d{1,4}|May)){0,2}", fullmatch=True), min_size=1))
def test_any_text_gives_plausible_dates_or_an_input_error(cells):
    with suppress(InputError):
        dates, _ = parse(*cells)
        assert all("1600" <= day < "2501" for day in iso(dates.earliest) if day)
        assert not (dates.latest < dates.earliest).any()
