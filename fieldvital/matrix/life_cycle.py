"""A life cycle written as stages and arcs with named parameters, and its matrix."""

import math
from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fieldvital.matrix.arcs import PARTS
from fieldvital.matrix.expressions import Expression, parse
from fieldvital.matrix.model import Census, MatrixModel, name_stages
from fieldvital.matrix.parameters import Parameters
from fieldvital.problems import InputError, Problem, SettingError, refusal, suggestion

MOST_STAGES = 200
_ROUNDING = 1e-12


@dataclass(frozen=True)
class Arc:
    """How many are in the stage `to`, `steps` censuses later, for each one now in `origin`.

    `value` is a number or an expression. Offspring of a stage of fixed duration come `when`: "every step" or only on
    the "last step", as the animal matures. That has no default, since either guess would mistime first breeding.
    """

    origin: str
    to: str
    rate: Literal["survival", "fertility", "fission"]
    value: str | float
    _: KW_ONLY
    steps: int = 1
    when: Literal["every step", "last step"] | None = None

    def __str__(self) -> str:
        return f'The {self.rate} arc from "{self.origin}" to "{self.to}"'


class _Entry(NamedTuple):
    """A cell of the matrices that takes the value of the arc at this position, or 1 if there is none."""

    part: int
    to: int
    origin: int
    arc: int | None


class LifeCycle:
    """Stages, the arcs between them, and `formulas` that name expressions for use in arcs and later formulas.

    A stage with a duration of d steps becomes the classes "NAME 1" to "NAME d". Its survival arcs are per step:
    survivors move along the classes, and follow the arcs from the last. An arc of k steps passes through k - 1 waiting
    stages, so that it enters the characteristic equation as value / λ^k (McDonald and Caswell 1993).
    The parameters or formulas named in `probabilities` must lie between 0 and 1, and `amounts` cannot be negative.
    Raises `InputError`.
    """

    def __init__(
        self,
        *,
        stages: Sequence[str],
        arcs: Sequence[Arc],
        durations: Mapping[str, int] | None = None,
        formulas: Mapping[str, str] | None = None,
        probabilities: Collection[str] = (),
        amounts: Collection[str] = (),
        step_years: float = 1.0,
        census: Census | None = None,
    ) -> None:
        self.stages, self.arcs, self.durations = tuple(stages), tuple(arcs), dict(durations or {})
        self._probabilities, self._step_years, self._census = tuple(probabilities), step_years, census
        self._amounts = tuple(amounts)
        _raise_any([*self._stage_problems(), *(problem for arc in self.arcs for problem in self._arc_problems(arc))])
        self._formulas = {name: parse(text, f'The formula "{name}"') for name, text in (formulas or {}).items()}
        self._expressions = [parse(arc.value, str(arc)) for arc in self.arcs]
        self._classes: list[str] = []
        self._entries = self._expanded()

    @property
    def names(self) -> frozenset[str]:
        """The parameters and formulas on which the arcs depend."""
        used = {name for expression in self._expressions for name in expression.names}
        for name, formula in reversed(self._formulas.items()):
            used |= formula.names if name in used else set()
        return frozenset(used)

    def model(self, values: Mapping[str, float]) -> MatrixModel:
        """Return the matrix at these values of the parameters, or raise `InputError` naming the stage or arc."""
        rates = self.arc_values(values)
        parts = np.zeros((len(PARTS), len(self._classes), len(self._classes)))
        for part, to, origin, arc in self._entries:
            parts[part, to, origin] += 1 if arc is None else rates[arc]
        return MatrixModel(
            survival=parts[0],
            fertility=parts[1],
            fission=parts[2],
            stages=self._classes,
            step_years=self._step_years,
            census=self._census,
        )

    def parameters(self, values: Mapping[str, float], covariance: ArrayLike | None = None) -> Parameters:
        """Return the matrix as a function of these parameters, whose `covariance` is in the order of `values`."""
        size = len(values)
        spread = np.zeros((size, size)) if covariance is None else np.array(covariance, dtype=float)
        if spread.shape != (size, size):
            raise refusal("bad_covariance", f"Give the covariance a row and a column for each of {size} parameters.")
        return Parameters(dict(values), spread, self.model)

    def formula_values(self, values: Mapping[str, float]) -> dict[str, float]:
        """Return the value of each formula."""
        self.check_names(values)
        known = dict(values)
        _raise_any([*self._range_problems(known)])
        for name, formula in self._formulas.items():
            known[name] = formula.value(known)
        found = {name: known[name] for name in self._formulas}
        _raise_any([*self._range_problems(found)])
        return found

    def arc_values(self, values: Mapping[str, float]) -> list[float]:
        """Return the value of each arc."""
        known = {**values, **self.formula_values(values)}
        rates = [expression.value(known) for expression in self._expressions]
        rates = [0.0 if -_ROUNDING < rate <= 0 else rate for rate in rates]  # 1 - 0.9 - 0.1 is just below 0.
        _raise_any([*self._rate_problems(rates)])
        return rates

    def check_names(self, parameters: Collection[str]) -> None:
        """Raise `InputError` if an arc or formula needs a name that is not among these parameters."""
        known, problems = list(parameters), []
        for name, formula in self._formulas.items():
            problems += _unknown_names(formula, known, " A formula can use only those above it.")
            if name in parameters:
                problems.append(_error("duplicate_parameter", f'"{name}" is a parameter and a formula. Keep one.'))
            known.append(name)
        for expression in self._expressions:
            problems += _unknown_names(expression, known)
        if problems:
            raise SettingError(problems)

    def _stage_problems(self) -> Iterator[Problem]:
        if repeated := [name for name, count in Counter(self.stages).items() if count > 1]:
            yield _error("duplicate_stage", f"Named twice: {name_stages(repeated)}. Give each its own name.")
        for stage, steps in self.durations.items():
            yield from self._unknown_stage(stage, "`durations`")
            if not _is_count(steps):
                yield _error("bad_duration", f'Stage "{stage}" must last a whole number of steps, 1 or more.')
            elif steps > 1 and not any(arc.origin == stage and arc.rate == "survival" for arc in self.arcs):
                message = f'Stage "{stage}" lasts {steps} steps, but has no survival. Add a survival arc from it.'
                yield _error("bad_duration", message)
        for (arc, *_), count in Counter((str(arc), arc.steps, arc.when) for arc in self.arcs).items():
            if count > 1:
                yield _error("duplicate_arc", f"{arc} is given {count} times. Keep one, or write their sum.")

    def _arc_problems(self, arc: Arc) -> Iterator[Problem]:
        for stage in dict.fromkeys([arc.origin, arc.to]):
            yield from self._unknown_stage(stage, str(arc))
        fixed, survives = arc.origin in self.durations, arc.rate == "survival"
        lasting = fixed and self.durations[arc.origin] != 1
        faults = {
            f"must be one of {', '.join(PARTS)}.": arc.rate not in PARTS,
            "must take a whole number of steps, 1 or more.": not _is_count(arc.steps),
            "returns to a stage of fixed duration. Remove it: the arcs that leave the stage give its survival per "
            "step, and the duration says when they are taken.": fixed and survives and arc.to == arc.origin,
            "leaves a stage of fixed duration, whose survival is per step, so it cannot take several steps. "
            "Add a stage between the two.": lasting and survives and arc.steps != 1,
            'leaves a stage of several steps. Say `when` it breeds: "every step", or only on the "last step", '
            "as it matures.": lasting and not survives and arc.when not in ("every step", "last step"),
            "has `when`, which is only for the offspring of a stage of fixed duration. Remove it.": (
                arc.when and (survives or not fixed)
            ),
        }
        yield from (_error("bad_arc", f"{arc} {fault}") for fault, found in faults.items() if found)

    def _unknown_stage(self, stage: str, place: str) -> Iterator[Problem]:
        if stage not in self.stages:
            remedy = suggestion(stage, self.stages) or f" The life cycle has {name_stages(self.stages)}."
            yield _error("unknown_stage", f'{place} names an unknown stage "{stage}".{remedy}')

    def _range_problems(self, values: Mapping[str, float]) -> Iterator[Problem]:
        for name, value in values.items():
            if not math.isfinite(value):
                yield _error("no_data", f'The parameter "{name}" is {value}. Give it a number.')
            elif name in self._probabilities and not 0 <= value <= 1:
                code = "survival_above_one" if value > 1 and "survival" in name else "bad_probability"
                yield _error(code, f'"{name}" is {value:.13g}. Give a probability, from 0 to 1.')
            elif name in self._amounts and value < 0:
                yield _error("negative_rate", f'"{name}" is {value:.6g}. It must be 0 or more.')

    def _rate_problems(self, rates: list[float]) -> Iterator[Problem]:
        leaving: dict[str, list[tuple[Arc, float]]] = {}
        for arc, rate in zip(self.arcs, rates, strict=True):
            if rate < 0:
                yield _error("negative_rate", f'{arc}, "{arc.value}", is {rate:.6g}. Rates must be 0 or more.')
            if arc.rate == "survival":
                leaving.setdefault(arc.origin, []).append((arc, rate))
        for stage, arcs in leaving.items():
            if (total := sum(rate for _, rate in arcs)) > 1 + _ROUNDING:
                terms = "; ".join(f'to "{arc.to}", {arc.value} = {rate:.6g}' for arc, rate in arcs)
                remedy = "Correct the values, and write offspring as fertility or fission."
                message = f'Survival out of stage "{stage}" is {total:.13g}, above 1 ({terms}). {remedy}'
                yield _error("survival_above_one", message)

    def _expanded(self) -> list[_Entry]:
        size = sum(self.durations.get(stage, 1) for stage in self.stages) + sum(arc.steps - 1 for arc in self.arcs)
        if size > MOST_STAGES:
            message = f"With its durations and long arcs the life cycle has {size:,} stages, above {MOST_STAGES}."
            raise refusal("too_many_stages", f"{message} Use a longer step.")
        classes = {stage: self._add_classes(stage, self.durations.get(stage, 1)) for stage in self.stages}
        entries = []
        for position, arc in enumerate(self.arcs):
            part, own = PARTS.index(arc.rate), classes[arc.origin]
            way = f"{arc.origin} to {arc.to}" + (f" by {arc.rate}" if part else "")
            path = [self._add_class(f"{way}, step {step} of {arc.steps}") for step in range(1, arc.steps)]
            path.append(classes[arc.to][0])
            leaving = own if arc.when == "every step" else own[-1:]
            entries += [_Entry(part, path[0], origin, position) for origin in leaving]
            entries += [_Entry(0, to, origin, None) for origin, to in pairwise(path)]
            if arc.rate == "survival":
                entries += [_Entry(0, to, origin, position) for origin, to in pairwise(own)]
        return entries

    def _add_classes(self, stage: str, steps: int) -> list[int]:
        return [self._add_class(f"{stage} {step}" if steps > 1 else stage) for step in range(1, steps + 1)]

    def _add_class(self, name: str) -> int:
        self._classes.append(name)
        return len(self._classes) - 1


def _unknown_names(expression: Expression, known: list[str], advice: str = "") -> list[Problem]:
    return [
        _error(
            "unknown_parameter",
            f'{expression.place} uses an unknown parameter "{name}".'
            + (suggestion(name, known) or f" The parameters are: {', '.join(known) or 'none'}.{advice}"),
        )
        for name in sorted(expression.names.difference(known))
    ]


def _is_count(steps: object) -> bool:
    return isinstance(steps, int | np.integer) and int(steps) >= 1


def _error(code: str, message: str) -> Problem:
    return Problem("error", code, message)


def _raise_any(problems: list[Problem]) -> None:
    if problems:
        raise InputError(problems)
