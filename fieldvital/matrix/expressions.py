"""Arithmetic on named parameters, such as "P1 * (1 - B1)".

Python's parser reads the text, but it is never run as Python. Only numbers, names and the operators and functions
listed here are taken from the parsed tree, and anything else is refused.
"""

import ast
import math
import operator
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass

from fieldvital.problems import InputError, refusal

# These limits keep an expression from exhausting the parser's stack or the machine's time.
MOST_CHARACTERS = 500
MOST_TERMS = 150
HIGHEST_POWER = 10_000


def _power(base: float, exponent: float) -> float:
    if abs(exponent) > HIGHEST_POWER:
        raise OverflowError
    return math.pow(base, exponent)


_OPERATORS: dict[type, Callable[..., float]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: _power,
    ast.UAdd: operator.pos,
    ast.USub: operator.neg,
}
_FUNCTIONS: dict[str, Callable[..., float]] = {
    "exp": math.exp,
    "log": math.log,
    "sqrt": math.sqrt,
}
_ALLOWED = "Use numbers, parameter names, + - * / ^, brackets, exp(), log() and sqrt()."


@dataclass(frozen=True)
class _Constant:
    """A number in an expression."""

    number: float

    def value(self, values: Mapping[str, float]) -> float:
        return self.number


@dataclass(frozen=True)
class _Variable:
    """The name of a parameter or a formula in an expression."""

    name: str

    def value(self, values: Mapping[str, float]) -> float:
        return float(values[self.name])


@dataclass(frozen=True)
class _Operation:
    """An operator or a function, with the terms to which it is applied."""

    function: Callable[..., float]
    operands: list["_ExpressionTerm"]

    def value(self, values: Mapping[str, float]) -> float:
        arguments = [operand.value(values) for operand in self.operands]
        return _finite(self.function(*arguments))


_ExpressionTerm = _Constant | _Variable | _Operation


@dataclass(frozen=True, eq=False)
class Expression:
    """An expression that has been read, and can be worked out for any values of its parameters.

    Attributes
    ----------
    text
        The expression as it was written, on one line.
    place
        The arc or formula to which it belongs, as the start of a sentence in a message.
    names
        The parameters and formulas that it uses.
    """

    text: str
    place: str
    names: frozenset[str]
    _term: _ExpressionTerm

    def value(self, values: Mapping[str, float]) -> float:
        """Return the result, given `values` for all its names, or raise `InputError` if that is undefined."""
        try:
            return self._term.value(values)
        except ZeroDivisionError:
            fault = "divides by 0"
        except OverflowError:
            fault = f"gives too large a number, or has a power beyond {HIGHEST_POWER:,}"
        except ValueError:
            fault = "takes a logarithm, root or power that is undefined"
        remedy = "Correct it."
        if self.names:
            given = ", ".join(f"{name} = {values[name]:.6g}" for name in sorted(self.names))
            remedy = f"Check it, and its values: {given}."
        message = f'{self.place}: "{self.text}" {fault}. {remedy}'
        raise refusal("undefined_expression", message)


def parse(written: str | float, place: str) -> Expression:
    """Read an expression, or raise `InputError` if it is not plain arithmetic.

    Parameters
    ----------
    written
        A number, or the text of an expression. Both ^ and ** stand for a power.
    place
        The arc or formula to which it belongs, as the start of a sentence in a message.

    Examples
    --------
    >>> success = parse("daily ^ days", 'The formula "success"')
    >>> success.value({"daily": 0.5, "days": 3})
    0.125
    """
    text = " ".join(str(written).split())
    source = text.replace("^", "**")
    names: set[str] = set()
    try:
        tree = _syntax_tree(source, place)
        term = _term_of(tree, source, names)
    except InputError:  # It is also a ValueError, and has a better message than the one below.
        raise
    except (SyntaxError, ValueError, OverflowError, RecursionError, MemoryError):
        message = f'{place}: "{text}" cannot be read as arithmetic. {_ALLOWED}'
        raise refusal("bad_expression", message) from None
    return Expression(text, place, frozenset(names), term)


def _syntax_tree(source: str, place: str) -> ast.expr:
    if len(source) > MOST_CHARACTERS:
        raise _too_long(place)
    if "#" in source:  # The parser would drop the rest as a comment.
        raise SyntaxError
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        tree = ast.parse(source, mode="eval").body
    terms = [node for node in ast.walk(tree) if isinstance(node, ast.expr)]
    if len(terms) > MOST_TERMS:
        raise _too_long(place)
    return tree


def _too_long(place: str) -> InputError:
    limits = f"{MOST_CHARACTERS} characters or {MOST_TERMS} terms and operators"
    message = f"{place} is longer than {limits}. Move parts of it into `formulas`."
    return refusal("bad_expression", message)


def _term_of(node: ast.expr, source: str, names: set[str]) -> _ExpressionTerm:
    """Return the term for one node of the tree, and add the names that it uses to `names`."""
    match node:
        case ast.Constant(value=int() | float() as number) if not isinstance(number, bool):
            return _Constant(_finite(float(number)))
        case ast.Name():
            # The name is taken as written, because the parser's `id` merges look-alike letters, such as µ and μ.
            name = ast.get_source_segment(source, node) or node.id
            names.add(name)
            return _Variable(name)
        case ast.BinOp(left, symbol, right) if type(symbol) in _OPERATORS:
            function = _OPERATORS[type(symbol)]
            operands = [left, right]
        case ast.UnaryOp(sign, operand) if type(sign) in _OPERATORS:
            function = _OPERATORS[type(sign)]
            operands = [operand]
        case ast.Call(ast.Name(function_name), [operand], []) if function_name in _FUNCTIONS:
            function = _FUNCTIONS[function_name]
            operands = [operand]
        case _:
            raise SyntaxError
    terms = [_term_of(operand, source, names) for operand in operands]
    return _Operation(function, terms)


def _finite(number: float) -> float:
    if not math.isfinite(number):
        raise OverflowError
    return number
