"""What a session says beside a solution: who is to blame, and what is still open."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

from ._core import RuleId, Variable


class Rule:
    """What `Session.add` has added: one constraint or many, which go together."""

    __slots__ = ("_ids", "constraint", "label", "weight")

    def __init__(self, constraint: Any, label: str | None, weight: Any, ids: list[RuleId]) -> None:
        self.constraint, self.label, self.weight, self._ids = constraint, label, weight, ids

    def __reduce__(self) -> tuple[Any, ...]:
        return Rule, (repr(self.constraint), self.label, self.weight, [])

    def __repr__(self) -> str:
        return f"<Rule: {self.label or self.constraint}>"


class Core(list[Any]):
    """Assumptions and rules that leave no solution together, the assumptions first.

    An assumption is there as it was given, and one of a dict as its key and its value. `in` finds
    such a one by its key too. It is empty if what stays for good has no solution. If it is
    `minimal`, each is needed.
    """

    def __init__(self, assumptions: list[Any], rules: list[Rule], minimal: bool) -> None:
        super().__init__([*assumptions, *rules])
        self.assumptions, self.rules, self.minimal = assumptions, rules, minimal

    def __contains__(self, wanted: object) -> bool:
        # To a variable, `==` makes a constraint.
        def key(one: Any) -> Any:
            if isinstance(one, tuple):
                return tuple(map(key, one))
            if isinstance(one, Variable | str | int | float):
                return one.name if isinstance(one, Variable) else one
            return (id(one),)

        pairs = [one[0] for one in self if isinstance(one, tuple)]
        return key(wanted) in map(key, [*self, *pairs])


class Choices(dict[str, Any]):
    """A dict by name, in which a variable can stand for its name.

    It is not `complete` after a limit or Ctrl-C. It then has only what is proved, and `undecided`
    has the values that were neither found nor ruled out.
    """

    def __init__(
        self,
        entries: Iterable[Any] = (),
        complete: bool = True,
        undecided: Iterable[Any] = (),
        interrupted: bool = False,
    ) -> None:
        super().__init__(entries)
        self.complete, self.undecided, self.interrupted = complete, dict(undecided), interrupted

    @staticmethod
    def of(found: Mapping[str, Any] | None, key: str, interrupted: bool = False) -> Choices | None:
        """From what the library has said."""
        if found is None:
            return None
        return Choices(found[key], found["complete"], found["undecided"], interrupted)

    def __getitem__(self, key: Variable | str) -> Any:
        return super().__getitem__(_name(key))

    def __contains__(self, key: object) -> bool:
        return super().__contains__(_name(key))

    def get(self, key: Variable | str, default: Any = None) -> Any:
        """As a dict's."""
        return super().get(_name(key), default)


def _name(key: Any) -> Any:
    return key.name if isinstance(key, Variable) else key
