"""The search for a day's plan under a researcher's rule.

The search prices a leg by what comes before it. That is exact for a truck's first load of the day,
but for a later one the search does not know whose leg it is. So it runs twice: with the rule's
highest cost over the trucks for such legs, which gives only plans that are allowed, and with its
lowest. The plans of both are then scored with what the rule really charges.
"""

from collections.abc import Callable

import numpy as np

from lapgym.arrays import Floats, Ints


def best_under_rule(search: Callable[[Floats], tuple[Ints, Floats]], rule_costs: Floats) -> Ints:
    """`search` is `best_plans` but for its surcharges. `rule_costs` has a row for each due load."""
    due, plans, scores = len(rule_costs), [], []
    for guess in rule_costs.max(axis=1), rule_costs.min(axis=1):
        after_a_load = np.triu(np.tile(guess, (due, 1)), k=1)  # the diagonal is a subcontract
        for choices, score in zip(*search(np.vstack([rule_costs.T, after_a_load])), strict=True):
            hauled = np.flatnonzero(choices)
            later = np.delete(hauled, np.unique(choices[hauled], return_index=True)[1])
            plans.append(choices)
            scores.append(score + (rule_costs[later, choices[later] - 1] - guess[later]).sum())
    return plans[int(np.argmin(scores))]
