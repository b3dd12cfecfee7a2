"""Ready life cycles for birds, and other animals that breed once a year.

The caller gives survival over whole years and fecundity at the breeding season, never matrix entries. So survival
cannot be left out of fertility, first breeding cannot come a year late, and no stage is left at a guessed rate.
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from fieldvital.matrix.life_cycle import MOST_STAGES, Arc, LifeCycle
from fieldvital.matrix.model import Census
from fieldvital.problems import Problem, SettingError, refusal, suggestion

_PROBABILITIES = (
    *("first_year_survival", "subadult_survival", "adult_survival", "breeding_at_1", "breeding_at_2"),
    *("sex_ratio", "daily_nest_survival", "nest_success"),
)
_AMOUNTS = ("fecundity", "first_fecundity", "clutch", "broods", "nest_days")
RATES = (*_PROBABILITIES, *_AMOUNTS)


class _Bird(NamedTuple):
    """A bird's age at the last breeding season, and whether she has bred."""

    age: int
    bred: bool


def bird_cycle(
    rates: Collection[str],
    *,
    first_breeding_age: int = 1,
    last_breeding_age: int | None = None,
    census: Census | float = "post",
    formulas: Mapping[str, str] | None = None,
) -> LifeCycle:
    """Return the female life cycle for the names in `rates`; docs/life-cycles.md lists them.

    `census` is "post", "pre", or the fraction k of a year since the breeding season. A bird of yearly survival p lives
    to the next season with chance p^(1 - k), and her m daughters to the census with chance p0^k, so her fertility is
    p^(1 - k) m p0^k. λ is the same for every k. No bird outlives her season at `last_breeding_age`.
    """
    given = {*rates, *(formulas or {})}
    year = _Year(given, first_breeding_age, last_breeding_age, _fraction(census))
    fecundity = {} if "fecundity" in given else {"fecundity": _fecundity(given)}
    birds = year.birds()
    cycle = LifeCycle(
        stages=[year.stage(bird) for bird in birds],
        arcs=[arc for bird in birds for arc in year.arcs(bird)],
        formulas={**(formulas or {}), **fecundity},
        probabilities=_PROBABILITIES,
        amounts=_AMOUNTS,
        census="post" if year.elapsed == 0 else "pre" if year.elapsed == 1 else None,
    )
    if problems := _name_problems(given, cycle.names):
        raise SettingError(problems)
    return cycle


@dataclass(frozen=True)
class _Year:
    """The way from one census through a breeding season to the next census."""

    given: Collection[str]
    first: int
    last: int | None
    elapsed: float

    def __post_init__(self) -> None:
        ages = (self.first, self.first if self.last is None else self.last)
        if not (all(isinstance(age, int) for age in ages) and 1 <= ages[0] <= ages[1] < MOST_STAGES):
            rule = f"whole years from 1 to {MOST_STAGES - 1}, and the last cannot come before the first"
            raise refusal("bad_setting", f"first_breeding_age and last_breeding_age are {rule}.", error=SettingError)

    def birds(self) -> list[_Bird]:
        found = [_Bird(0, False)]
        for bird in found:
            found += [older for older, _ in self._survivors(bird) if older not in found]
        return sorted(found, key=lambda bird: bird if self.last else (bird.bred, bird.age))

    def stage(self, bird: _Bird) -> str:
        if bird.bred and self.last is None:
            return "adult"
        name = {0: "first year", 1: "second year"}.get(bird.age, f"year {bird.age + 1}")
        return f"{name} nonbreeder" if self.last and bird.age >= self.first and not bird.bred else name

    def arcs(self, bird: _Bird) -> list[Arc]:
        arcs, origin = [], self.stage(bird)
        to_season = _raised(self._survival(bird), 1 - self.elapsed)
        for older, chance in self._survivors(bird):
            before, after = self._survival(bird), self._survival(older)
            lives = [before] if before == after else [to_season, _raised(after, self.elapsed)]
            arcs.append(Arc(origin, self.stage(older), "survival", _product(*lives, chance)))
        for older, chance in self._moves(bird):
            if older.bred:
                young = "first_fecundity" if "first_fecundity" in self.given and not bird.bred else "fecundity"
                fertility = _product(to_season, chance, young, _raised("first_year_survival", self.elapsed))
                arcs.append(Arc(origin, "first year", "fertility", fertility))
        return arcs

    def _moves(self, bird: _Bird) -> list[tuple[_Bird, str]]:
        """Return what a bird that lives to the next season becomes there, each with its chance ("" for 1)."""
        age = bird.age + 1
        if self.last and age > self.last:
            return []
        breeder, waiting = _Bird(age if self.last else self.first, True), _Bird(age, False)
        if age < self.first:
            return [(waiting, "")]
        chance = f"breeding_at_{age}"
        if bird.bred or chance not in self.given or chance not in RATES:
            return [(breeder, "")]
        return [(waiting, f"(1 - {chance})"), (breeder, chance)]

    def _survivors(self, bird: _Bird) -> list[tuple[_Bird, str]]:
        """Return the moves as the next census sees them."""
        moves = self._moves(bird)
        novices_differ = "first_fecundity" in self.given or "subadult_survival" in self.given
        # All breed from age 3, so a 2-year-old that has not yet bred has the same future as an adult.
        if bird.age == 1 and len(moves) == 2 and not (self.last or novices_differ):
            return [(_Bird(self.first, True), "")]
        # Birds that have had their last season are alive only at a census straight after it.
        return [(older, chance) for older, chance in moves if older.age != self.last or self.elapsed == 0]

    def _survival(self, bird: _Bird) -> str:
        if bird.age == 0:
            return "first_year_survival"
        young = not bird.bred and (bird.age < self.first or "subadult_survival" in self.given)
        return "subadult_survival" if young else "adult_survival"


def _fraction(census: Census | float) -> float:
    elapsed = {"post": 0.0, "pre": 1.0}.get(census) if isinstance(census, str) else census
    if elapsed is None or not 0 <= elapsed <= 1:
        message = f'census is "post", "pre" or the fraction of a year since breeding, from 0 to 1, not {census!r}.'
        raise refusal("bad_setting", message, error=SettingError)
    return elapsed


def _fecundity(given: Collection[str]) -> str:
    nests = "nest_success" if "nest_success" in given else "daily_nest_survival ^ nest_days"
    return f"clutch * broods * sex_ratio * {nests}"


def _raised(survival: str, years: float) -> str:
    return "" if years == 0 else survival if years == 1 else f"{survival} ^ {years:.15g}"


def _product(*factors: str) -> str:
    return " * ".join(filter(None, factors))


def _name_problems(given: set[str], used: frozenset[str]) -> list[Problem]:
    """An unused name is an error here: a misspelt optional rate would otherwise change the model unseen."""
    problems = []
    if missing := [name for name in RATES if name in used - given - {"fecundity"}]:
        other = " Or give `fecundity` in place of its parts." if {*missing} & {"clutch", "broods", "sex_ratio"} else ""
        message = f"This bird model also needs {', '.join(missing)}. Add that to the parameters.{other}"
        problems.append(Problem("error", "unknown_parameter", message))
    for name in sorted(given - used):
        remedy = suggestion(name, RATES) or f" It knows {', '.join(RATES)}."
        if name in RATES:
            remedy = " The breeding ages or the other parameters leave no place for it. Remove it, or change them."
        problems.append(Problem("error", "unused_parameter", f'This bird model does not use "{name}".{remedy}'))
    return problems
