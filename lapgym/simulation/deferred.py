"""An observation that is built only if an agent reads it.

It has an entry for each due load and truck, which for a national fleet costs far more than a step.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from lapgym.compiled.waiting import working_clock
from lapgym.simulation.loading import pack_view, state_at
from lapgym.simulation.observation import Layout
from lapgym.simulation.stepping import NO_ACTIONS, step_state
from lapgym.simulation.view import View


class DeferredObservation(dict[str, Any]):
    """A dict whose values appear at the first read of any. It holds no more than its view does.

    Attributes:
        seconds: How long that took, or None if it has not happened.
    """

    def __init__(self, view: View, layout: Layout) -> None:
        super().__init__(dict.fromkeys(layout.fields))
        self._view, self._shown, self._layout = view, pack_view(view), layout
        if view.rule_costs.size:  # the agent may edit its own
            self._view = replace(view, rule_costs=view.rule_costs.copy())
        self.seconds: float | None = None

    def build(self) -> None:
        if self.seconds is None:
            began = working_clock()
            state = state_at(self._view, self._shown)
            dict.update(self, step_state(state, NO_ACTIONS, self._layout, strict=False)[1])
            self.seconds = working_clock() - began

    def __iter__(self) -> Any:
        # Without a method of its own here, `dict(observation)` would copy the values unread.
        return super().__iter__()

    def __reduce__(self) -> tuple[Any, ...]:
        return dict, (self.copy(),)


def _after_building(name: str) -> Callable[..., Any]:
    def method(self: DeferredObservation, *arguments: Any, **options: Any) -> Any:
        self.build()
        return getattr(dict, name)(self, *arguments, **options)

    return method


for _name in (
    *("__getitem__", "get", "values", "items", "copy", "__repr__"),
    *("__eq__", "__ne__", "__or__", "__ror__", "__ior__"),
    *("__setitem__", "__delitem__", "pop", "popitem", "setdefault", "update", "clear"),
):
    setattr(DeferredObservation, _name, _after_building(_name))
