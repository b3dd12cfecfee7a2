"""Small invented records that are sound, to which a case adds its fault."""

from tests.problems.provoking import lines, table

ANIMAL_HEADER = "id,sex,birth_date,entry_date,exit_date,fate,mother_id,father_id"
PAIR = lines("id,sex,birth_date,death_date", "a,F,2000-01-01,2005-01-01", "b,M,2001-01-01,2004-01-01")
LIFE_TABLE = lines("age,exposure_years,deaths,births", "0,100,30,0", "1,70,20,30", "2,50,25,40")
NEST_HEADER = "found,last_alive,last_checked,fate"
NESTS = lines(NEST_HEADER, "1,11,11,fledged", "1,5,9,failed")
HISTORIES = lines("history,count", "111,9", "110,7", "101,4", "100,20", "011,8", "010,15")


def herd_rows():
    """Return the rows of a herd that is watched from 2000 to 2010.

    The founders are the females F0 to F3 and the males M0 to M3, born in 1995. Each pair has a calf every May from
    2000 to 2009. Half the calves die, aged from 3 months to 3 years, and three pairs die in 2010.
    """
    rows = []
    for pair in range(4):
        ending = f"2010-0{pair + 1}-01,dead"
        if pair == 0:
            ending = "2010-12-31,alive"
        rows.append(f"F{pair},F,1995-05-15,2000-01-01,{ending},,")
        rows.append(f"M{pair},M,1995-05-15,2000-01-01,{ending},,")
        for year in range(2000, 2010):
            born = f"{year}-05-15"
            sex = "FM"[year % 2]
            ending = "2010-12-31,alive"
            if pair < 2:
                year_of_death = min(year + (year + pair) % 3, 2010)
                ending = f"{year_of_death}-{8 + pair:02d}-{year - 1990},dead"
            rows.append(f"c{pair}-{year},{sex},{born},{born},{ending},F{pair},M{pair}")
    return rows


def herd_text(*rows):
    """Return the herd's table, with these further rows first, from line 2."""
    return lines(ANIMAL_HEADER, *rows, *herd_rows())


def herd(*settings, rows=(), **options):
    """Run a study of the herd, with these further rows first, from line 2."""
    return table("individuals", herd_text(*rows), *settings, **options)
