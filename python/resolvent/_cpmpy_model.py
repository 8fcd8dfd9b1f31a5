"""CPMpy's expression trees as Resolvent's.

CPMpy's partial functions have *relational semantics*: where a divisor is 0 or an index is out of
range, the nearest condition around the function is false. So each number is translated to a value
that exists everywhere, and to *guards*, the conditions under which that value counts.
"""

from __future__ import annotations

import copy
import operator
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import cpmpy as cp
import numpy as np
from cpmpy.exceptions import NotSupportedError
from cpmpy.expressions import core
from cpmpy.expressions import globalconstraints as constraints
from cpmpy.expressions import globalfunctions as functions
from cpmpy.expressions.utils import get_bounds, is_bool, is_boolexpr, is_int, is_num
from cpmpy.expressions.variables import NegBoolView, _NumVarImpl
from cpmpy.transformations.normalize import toplevel_list

from . import _functions as rv
from ._constraints import constant, expression, product
from ._core import Expression, Variable
from ._problem import Problem

# Resolvent makes a case of each value of a divisor. Past this many, a product is smaller.
_MAX_DIVISORS = 32
# It makes a case of each value of an index too. With more out of range, the index is clamped.
_MAX_STRAY_INDICES = 64

_RELATIONS = {
    "==": operator.eq,
    "!=": operator.ne,
    "<=": operator.le,
    "<": operator.lt,
    ">=": operator.ge,
    ">": operator.gt,
}
# Globals are told by their exact class, since a subclass may keep its parent's name and mean something else.
_TOTAL_FUNCTIONS: dict[type, Callable[..., Any]] = {
    functions.Minimum: rv.min,
    functions.Maximum: rv.max,
    functions.Abs: abs,
}


class _Term(NamedTuple):
    """A number, whose value is arbitrary where one of its guards is false."""

    value: Expression
    guards: list[Any]


def _whole(number: Any) -> int:
    if not (is_int(number) or float(number).is_integer()):
        raise NotSupportedError(
            f"CPMpy computes with integers, and found {number}; an objective may be a `FloatSum`"
        )
    return int(number)


def _bounds(number: Any) -> tuple[int, int]:
    """They hold wherever the number has a value."""
    try:
        low, high = get_bounds(number)
    except ZeroDivisionError:
        # A divisor is always 0, so it has a value nowhere.
        return 0, 0
    return int(low), int(high)


def _is_leaf(number: Any) -> bool:
    return isinstance(number, _NumVarImpl) or is_num(number)


def _negated(bit: Expression) -> Expression:
    """`~` refuses a constant, and an integer whose values are 0 and 1."""
    return ~bit if bit._is_condition() else expression(bit._problem, bit == 0)


def _connected(name: str, bits: list[Expression]) -> Any:
    match name:
        case "and":
            return rv.all(bits)
        case "or":
            return rv.any(bits)
        case "not":
            return _negated(bits[0])
        case "->":
            return _negated(bits[0]) | bits[1]
    raise NotSupportedError(f"Resolvent does not support the operator `{name}`")


def _runs(values: Iterable[Any]) -> list[list[int]]:
    """The first and the last of each run of consecutive values."""
    runs: list[list[int]] = []
    for value in sorted(set(map(_whole, values))):
        if runs and runs[-1][1] == value - 1:
            runs[-1][1] = value
        else:
            runs.append([value, value])
    return runs


def _is_among(value: Expression, allowed: Iterable[Any]) -> Any:
    return rv.any(
        value == low if low == high else (value >= low) & (value <= high)
        for low, high in _runs(allowed)
    )


def _are_inverse(forward: list[Expression], backward: list[Expression]) -> Any:
    places = range(len(forward))
    return rv.all(
        (_is_among(one, places) for one in forward + backward),
        ((forward[i] == j) == (backward[j] == i) for i in places for j in places),
    )


def _circuit(successors: list[Expression]) -> Any:
    """Each node must be left by an arc, which keeps its successor in range."""
    nodes = range(len(successors))
    return rv.circuit({(i, j): successors[i] == j for i in nodes for j in nodes if i != j})


def _parity(bits: list[Any]) -> Any:
    """A balanced tree, which stays shallow for any length."""
    if len(bits) < 2:
        return bits[0] if bits else False
    return _parity(bits[: len(bits) // 2]) ^ _parity(bits[len(bits) // 2 :])


class Variables:
    """A problem with a variable for each of CPMpy's, which tells them apart by name."""

    def __init__(self) -> None:
        self.problem = Problem()
        self._known: dict[str, tuple[Variable, tuple[int, int]]] = {}

    def __getitem__(self, variable: _NumVarImpl) -> Expression:
        if isinstance(variable, NegBoolView):
            return _negated(self[variable._bv])
        name, bounds = variable.name, (variable.lb, variable.ub)
        if name not in self._known:
            is_bit = variable.is_bool() and bounds == (0, 1)
            made = self.problem.variable(name) if is_bit else self.problem.integer(name, *bounds)
            self._known[name] = made, bounds
        made, first_bounds = self._known[name]
        if bounds != first_bounds:
            raise NotSupportedError(f"two variables with different bounds have the name `{name}`")
        return made


class Translation:
    """One batch of constraints, or one objective. Its `rows` must all be added for good."""

    def __init__(self, variables: Variables) -> None:
        self.rows: list[Any] = []
        self._variables, self._problem = variables, variables.problem
        # By `id`, since CPMpy hashes a tree by printing it. Each entry keeps its tree alive.
        self._seen: dict[int, tuple[Any, _Term]] = {}
        self._stand_ins: dict[str, Expression] = {}

    def require(self, given: Any) -> None:
        """Translates a constraint, or a nested list of them."""
        for one in toplevel_list(given):
            guards: list[Any] = []
            if type(one) is constraints.Circuit:
                self._post(_circuit(self._numbers(one.args, guards)))
            elif (formula := self._native(one, guards)) is not None:
                self._post(formula)
            else:
                self.require(self._decomposed(one, guards, is_required=True))
            for guard in guards:
                self._post(guard)

    def objective(self, goal: Any) -> _Term:
        """A solution must satisfy the guards, as it has no value otherwise."""
        if not isinstance(goal, functions.FloatSum):
            return self._term(goal)
        guards: list[Any] = []
        terms = map(operator.mul, goal.coeffs.tolist(), self._numbers(goal.vars, guards))
        return _Term(sum(terms, constant(self._problem, goal.const)), guards)

    def _post(self, formula: Any) -> None:
        is_number = isinstance(formula, Expression) and not formula._is_condition()
        self.rows.append(formula >= 1 if is_number else formula)

    def _term(self, node: Any) -> _Term:
        """A condition counts as 0 or 1, and has no guards left."""
        if isinstance(node, _NumVarImpl):
            stand_in = self._stand_ins.get(node.name)
            return _Term(self._variables[node] if stand_in is None else stand_in, [])
        if is_num(node):
            return _Term(constant(self._problem, _whole(node)), [])
        if not isinstance(node, core.Expression):
            raise NotSupportedError(f"expected a CPMpy expression, found {type(node).__name__}")
        if id(node) not in self._seen:
            guards: list[Any] = []
            if node.is_bool():
                term = _Term(self._condition(node), [])
            else:
                value = expression(self._problem, self._function(node, guards))
                term = _Term(value, list({id(one): one for one in guards}.values()))
            self._seen[id(node)] = node, term
        return self._seen[id(node)][1]

    def _numbers(self, nodes: Iterable[Any], guards: list[Any]) -> list[Expression]:
        """Their values. Their guards are appended to `guards`, here and in the methods below."""
        terms = [self._term(one) for one in nodes]
        guards.extend(guard for term in terms for guard in term.guards)
        return [term.value for term in terms]

    def _condition(self, node: Any) -> Expression:
        guards: list[Any] = []
        if (formula := self._native(node, guards)) is None:
            parts = self._decomposed(node, guards, is_required=False)
            formula = rv.all(self._numbers(toplevel_list(parts), guards))
        return expression(self._problem, rv.all(guards, formula) if guards else formula)

    def _native(self, node: Any, guards: list[Any]) -> Any:
        """A condition, or None if it is a global constraint for CPMpy to decompose."""
        if isinstance(node, _NumVarImpl) or is_bool(node):
            return self._term(node).value
        if isinstance(node, core.Comparison):
            return _RELATIONS[node.name](*self._numbers(node.args, guards))
        if isinstance(node, core.Operator):
            return _connected(node.name, self._numbers(node.args, guards))
        if type(node) is constraints.AllDifferent:
            return rv.all_different(self._numbers(node.args, guards))
        if type(node) is constraints.Xor:
            return _parity(self._numbers(node.args, guards))
        if type(node) is constraints.IfThenElse:
            test, then, otherwise = self._numbers(node.args, guards)
            return (_negated(test) | then) & (test | otherwise)
        if type(node) is constraints.InDomain:
            return _is_among(self._numbers(node.args[:1], guards)[0], node.args[1])
        if type(node) is constraints.Inverse:
            return _are_inverse(*(self._numbers(one, guards) for one in node.args))
        if isinstance(node, constraints.GlobalConstraint):
            return None
        raise NotSupportedError(f"Resolvent does not support {type(node).__name__} `{node.name}`")

    def _function(self, node: Any, guards: list[Any]) -> Any:
        kind, args = type(node), node.args
        if isinstance(node, core.Operator):
            signs = {"sum": [1] * len(args), "sub": [1, -1], "-": [-1]}
            weights, terms = args if node.name == "wsum" else (signs[node.name], args)
            pairs = zip(weights, self._numbers(terms, guards), strict=True)
            return sum(_whole(weight) * term for weight, term in pairs)
        if kind in _TOTAL_FUNCTIONS:
            return _TOTAL_FUNCTIONS[kind](*self._numbers(args, guards))
        if kind is functions.Multiplication:
            left, right = self._numbers(args, guards)
            return left * right if any(map(_is_leaf, args)) else product([left, right])
        if kind is functions.Power:
            return self._numbers(args[:1], guards)[0] ** _whole(args[1])
        if kind in (functions.Division, functions.Modulo):
            return self._divided(args[0], args[1], kind is functions.Modulo, guards)
        if kind in (functions.Element, functions.NDElement):
            return self._element(args[0], args[1:], guards)
        if kind is functions.Among:
            # CPMpy's decomposition counts twice a value that is listed twice.
            return sum(_is_among(one, args[1]) for one in self._numbers(args[0], guards))
        if not (isinstance(node, functions.GlobalFunction) and node.is_total()):
            raise NotSupportedError(f"Resolvent does not support the function `{node.name}`")
        return self._numbers([self._decomposed(node, guards, is_required=False)], guards)[0]

    def _divided(self, top: Any, bottom: Any, is_remainder: bool, guards: list[Any]) -> Any:
        """CPMpy rounds towards zero, and Resolvent down. So the sizes are divided, and then signed."""
        own: list[Any] = []
        dividend, divisor = self._numbers((top, bottom), own)
        (top_low, top_high), (low, high) = _bounds(top), _bounds(bottom)
        if low == high == 0:
            guards.append(False)
            return 0
        if low <= 0 <= high or not _is_leaf(bottom):
            own.append(divisor != 0)
        guards += own
        size = dividend if top_low >= 0 else abs(dividend)
        step = divisor if low >= 0 else abs(divisor)
        if high - low < _MAX_DIVISORS:
            value = size % step if is_remainder else size // step
            value = rv.if_else(rv.all(own), value, 0)
        else:
            quotient = self._variables[cp.intvar(0, max(-top_low, top_high))]
            rest = self._variables[cp.intvar(0, max(-low, high) - 1)]
            for row in (size == quotient * step + rest, rest < step):
                self._post(rv.implies(rv.all(own), row))
            value = rest if is_remainder else quotient
        negatives = [dividend < 0] * (top_low < 0) + [divisor < 0] * (low < 0 and not is_remainder)
        return rv.if_else(_parity(negatives), -value, value)

    def _element(self, array: Any, indices: Any, guards: list[Any]) -> Any:
        shape = array.shape if isinstance(array, np.ndarray) else (len(array),)
        items: list[Any] = self._numbers(array.flat if len(shape) > 1 else array, guards)
        for length in reversed(shape[1:]):
            items = [items[start : start + length] for start in range(0, len(items), length)]
        places, in_range = [], []
        for index, place, length in zip(
            indices, self._numbers(indices, guards), shape, strict=True
        ):
            low, high = _bounds(index)
            if low < 0 or high >= length or not _is_leaf(index):
                in_range += [place >= 0, place < length]
            is_wide = high - low >= length + _MAX_STRAY_INDICES
            places.append(rv.max(0, rv.min(place, length - 1)) if is_wide else place)
        guards += in_range
        value = rv.element(items, *places)
        return rv.if_else(rv.all(in_range), value, 0) if in_range else value

    def _decomposed(self, node: Any, guards: list[Any], is_required: bool) -> Any:
        """What CPMpy puts in the place of a global. The definitions of its helpers become rows.

        A constraint that `is_required` is never negated, and may have a smaller decomposition.
        """
        plain = copy.copy(node)
        if node.has_subexpr():
            plain.update_args(self._standing_in(node.args, guards))
        try:
            result, defining = plain.decompose_positive() if is_required else plain.decompose()
        except NotImplementedError as error:
            raise NotSupportedError(
                f"Resolvent does not support `{node.name}`, and CPMpy cannot decompose it"
            ) from error
        self.require(defining)
        return result

    def _standing_in(self, given: Any, guards: list[Any]) -> Any:
        """Arguments with a variable for each numeric expression, as a decomposition needs total ones.

        Such a variable is only a name for the translated expression, and the solver never sees it.
        """
        if isinstance(given, list | tuple):
            return [self._standing_in(one, guards) for one in given]
        if isinstance(given, np.ndarray) and given.dtype == object:
            entries = (self._standing_in(one, guards) for one in given.flat)
            return np.fromiter(entries, object).reshape(given.shape).view(type(given))
        if not isinstance(given, core.Expression) or _is_leaf(given) or is_boolexpr(given):
            return given
        value, own = self._term(given)
        stand_in = cp.intvar(*_bounds(given))
        total = rv.if_else(rv.all(own), value, stand_in.lb)
        self._stand_ins[stand_in.name] = expression(self._problem, total)
        guards += own
        return stand_in
