"""Checking and pricing an assignment, under a researcher's rule if there is one."""

from typing import TYPE_CHECKING

from lapgym import checks
from lapgym.errors import InputError
from lapgym.problem.instance import Instance
from lapgym.problem.plan import Assignment, Plan, with_rule_charges
from lapgym.problem.pricing import price

if TYPE_CHECKING:
    from lapgym.simulation.user_rule.checked import RuleLike


def price_plan(
    instance: Instance,
    assignment: Assignment,
    *,
    decision_window: int | None = None,
    knowledge_window: int | None = None,
    rule: "RuleLike | None" = None,
) -> Plan:
    """Check an assignment against the rules and price it, by part and by load.

    With a `decision_window`, it is priced as an environment plays it: no truck sets out for a load
    before that load is committed, or knows of a change before its hour. Without one the plan is
    static: everything is committed at the start, on the loads as they turn out.

    A `rule` is shown each day's view again, so it needs both windows that the plan was made in.

    Args:
        assignment: Each load's id, mapped to its truck's id, or to None to subcontract it.

    Returns:
        A `Plan`.

    Raises:
        InputError: If the assignment breaks a rule of the problem.
    """
    plan = price.price_plan(instance, assignment, decision_window=decision_window)
    if rule is None:
        return plan
    if knowledge_window is None or decision_window is None:
        raise InputError(
            "A rule is asked about each day's view, which depends on the windows. Give the "
            "knowledge_window and the decision_window that the plan was made in."
        )
    # Only a rule needs the simulator, whose compiler takes a while to import.
    from lapgym.simulation.user_rule.checked import as_rule
    from lapgym.simulation.user_rule.replay import replayed_charges

    windows = checks.windows(knowledge_window, decision_window)
    return with_rule_charges(plan, replayed_charges(instance, assignment, windows, as_rule(rule)))
