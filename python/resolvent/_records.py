"""Plain answers. A term is a tuple of literals such as `("a", "~b")`."""

from dataclasses import dataclass
from typing import TypeAlias

from ._numbers import Number
from ._results import Solution

Term: TypeAlias = tuple[str, ...]


@dataclass(frozen=True)
class Row:
    """A constraint of a problem. `index` counts from 0, and `line` is in its file."""

    index: int
    label: str | None
    line: int | None


@dataclass(frozen=True)
class Check:
    """What a problem says of one point."""

    feasible: bool
    values: tuple[Number, ...]
    penalty: Number
    violated: list[Row]


@dataclass(frozen=True)
class Conflict:
    """Constraints that no point meets together. If `minimal`, each is shown to be needed."""

    constraints: list[Row]
    top_cost: bool
    minimal: bool


@dataclass(frozen=True)
class Relaxation:
    """Constraints to drop, and a point that meets the rest. If `minimum`, no fewer will do."""

    dropped: list[Row]
    minimum: bool
    solution: Solution


@dataclass(frozen=True)
class Marginal:
    """A variable over all points: its mean, its value if that is fixed, and an integer's shares."""

    mean: Number
    fixed: Number | str | None
    shares: dict[Number | str, Number]


@dataclass(frozen=True)
class CanonicalTerm:
    """A positive multiple of a literal or a product, or of a product's complement."""

    coefficient: int
    factors: Term
    complemented: bool


@dataclass(frozen=True)
class CanonicalForm:
    """A constraint with positive whole coefficients, largest first."""

    terms: list[CanonicalTerm]
    relation: str
    right: int


@dataclass(frozen=True)
class Elimination:
    """The resolvent, what it is after each variable has gone, and whether it ends in 0."""

    resolvent: list[Term]
    steps: list[tuple[str, list[Term]]]
    consistent: bool


@dataclass(frozen=True)
class Analysis:
    """The function that is 1 at the feasible points. A list that would be long is None.

    It has a `threshold`, as weights and a bound, or else a `witness`: true points and false points,
    each with how often it counts, that add up to the same. `roof` has the roof dual of a quadratic
    objective, and the values that it fixes.
    """

    count: int
    chow: dict[str, int]
    banzhaf: dict[str, int]
    monotonicity: dict[str, str]
    truth_table: list[bool] | None
    polynomial: dict[Term, int] | None
    prime_implicants: list[Term] | None
    dual: list[Term] | None
    threshold: tuple[dict[str, int], int] | None
    witness: dict[bool, list[tuple[int, dict[str, int]]]] | None
    roof: tuple[Number, dict[str, int]] | None


@dataclass(frozen=True)
class Grade:
    """A mark. A wrong answer may come with a point, or a term of its own, that shows the fault."""

    right: bool
    message: str
    point: dict[str, Number] | None
    term: str | None


@dataclass(frozen=True)
class Exercise:
    """A fresh exercise. `parse` reads its `text`."""

    task: str
    text: str
    answer: str
    steps: int
