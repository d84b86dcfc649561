"""Comparing agents given in any form."""

import warnings
from collections.abc import Iterable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

from lapgym import checks
from lapgym.api.forecasts import Forecasts, expected_scenarios
from lapgym.api.identity import identify, is_built_in, of_revision
from lapgym.api.tie_order import with_tie_order
from lapgym.atomic import StrPath
from lapgym.errors import InputError, suggest
from lapgym.evaluation.agent import Clairvoyant, Planner, as_player, caveats_of, name_of
from lapgym.evaluation.cases import Problems, Seeds, find_cases, seeds_or_default
from lapgym.evaluation.episode import WindowDays
from lapgym.evaluation.tasks import Case, Entrant, Task
from lapgym.problem.instance import Instance
from lapgym.reports.comparison import Comparison, write_summaries
from lapgym.reports.summary import STATIC
from lapgym.runs.bounds import run_bounds
from lapgym.runs.copies import Copies
from lapgym.runs.digests.canonical import Fingerprints, revision_of
from lapgym.runs.runner import Workers, run_tasks
from lapgym.runs.settings import Identity
from lapgym.scenarios.scenario import Scenario
from lapgym.simulation.sources import choose_windows
from lapgym.simulation.user_rule.checked import CheckedRule, RuleLike, optional_rule
from lapgym.solvers.window import METHODS
from lapgym_agents.bound.measure import WINDOWS, PenalisedBound, why_no_bound
from lapgym_agents.exact import SolverOptions
from lapgym_agents.registry import make_agent


def compare(
    agents: Iterable[Any] | Mapping[str, Any],
    problems: Problems = "paper-10",
    *,
    seeds: Seeds = None,
    baseline: str | None = None,
    forecast: Forecasts = None,
    rule: RuleLike | None = None,
    bound: bool = False,
    knowledge_window: int | None = None,
    decision_window: int | None = None,
    method: str = "auto",
    time_limit: float | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    out: StrPath | None = None,
    progress: bool = True,
) -> Comparison:
    """Play every agent, and `static`, on the same instances. Each episode gets a fresh agent.

    An episode whose agent raises is listed in the comparison's `failures`, and the rest go on.

    Args:
        agents: Names, `module:attribute`, objects, classes or plain functions. A dict names them.
        problems: A scenario, its name or file; a function from a seed to an instance; or else
            instances or their files. A dict names them.
        seeds: For the first two, as numbers or as "0:200", "test:200" or "test".
            Default: "test:100".
        baseline: The name of the agent that differences are taken from. Default: the first.
        forecast: A scenario or its file, such as one from `fit_scenario`, for `duals`, `sampling`
            and `learned` to expect. A dict gives one for each named instance.
        rule: A function from a view to the dollars added for each revealed load and truck, or its
            name as "module:attribute". `static` and `oracle` ignore it.
        bound: Also give each agent's `room`: the most that any policy could still save. It needs
            a scenario with no changes, in the windows [1,1].
        knowledge_window: K, for agents with no windows of their own.
        decision_window: T, likewise.
        method: For the built-in agents that call a solver, as in `solve`.
        time_limit: Likewise, for each solve.
        jobs: How many processes to play in, or -1 for one on each core.
        scheduler: Instead, the address of a Dask scheduler.
        out: A folder for each episode as it ends. The same call again resumes from it.
        progress: Show progress, and each agent's first failure, on stderr.
    """
    workers = Workers(jobs, scheduler)
    title, cases = find_cases(problems, seeds_or_default(problems, seeds))
    scenario = cases[0].problem if isinstance(cases[0].problem, Scenario) else None
    windows = choose_windows(scenario, knowledge_window, decision_window)
    if checks.flag(bound, "bound") and (reason := why_no_bound(cases[0].problem, windows)):
        raise InputError(reason)
    if method not in METHODS:
        raise InputError(f"There is no method {method!r}. {suggest(method, METHODS)}")
    if time_limit is not None:
        time_limit = checks.number(time_limit, "time_limit")
    options = SolverOptions(method, time_limit)
    identities: dict[str, Identity] = {}
    expected = expected_scenarios(cases, forecast, windows)
    first = expected[cases[0].name]
    entrant_for = partial(
        _entrant, cases, options, optional_rule(rule), windows, knowledge_window is None
    )
    enter = partial(entrant_for, first, None if out is None else identities)

    entrants: dict[str, Entrant] = {}
    named: dict[str, str] = {}
    for name, agent in _labelled(agents):
        entrant = enter(agent, name)
        if isinstance(agent, str):
            named[entrant.name] = agent
        if entrants.setdefault(entrant.name, entrant) is not entrant:
            raise InputError(
                f"Two agents are named {entrant.name!r}. Give each once, or name them in a dict."
            )
    if baseline is None:
        baseline = next((name for name in entrants if name != STATIC), STATIC)
    if checks.text(baseline, "baseline") not in entrants and baseline != STATIC:
        try:
            entrants[baseline], named[baseline] = enter(baseline, None), baseline
        except InputError as error:
            raise InputError(f"The baseline is not among {', '.join(entrants)}. {error}") from None
    entrants.setdefault(STATIC, enter(STATIC, None))

    expecting = {first: entrants}
    for other in expected.values():  # an agent given by name is made again for another forecast
        if other not in expecting:
            again = partial(entrant_for, other, None)
            expecting[other] = entrants | {name: again(each, name) for name, each in named.items()}
    tasks = [Task(each, case) for case in cases for each in expecting[expected[case.name]].values()]
    settings = {"windows": windows, "method": method, "time_limit": time_limit, "forecast": None}
    if forecast is not None and out is not None:
        settings["forecast"] = Fingerprints()([expected[name] for name in sorted(expected)])
    results, failures = run_tasks(tasks, settings, workers, out, progress, identities)
    bounds = []
    if bound:
        covered = [x for x in results if x.windows == WINDOWS and not entrants[x.agent].clairvoyant]
        bounds = run_bounds(PenalisedBound, cases, covered, workers, out, progress)
    comparison = Comparison(
        title,
        tuple(entrants),
        baseline,
        tuple(results),
        tuple(failures),
        on_default_windows=tuple(name for name, x in entrants.items() if x.on_default_windows),
        clairvoyant=tuple(name for name, x in entrants.items() if x.clairvoyant),
        caveats=tuple(f"{name}: {line}" for name, x in entrants.items() for line in x.caveats),
        bounds=tuple(bounds),
    )
    if out is not None:
        write_summaries(comparison, Path(out))
    if failures and not progress:
        warnings.warn(f"{len(failures)} episodes failed. {failures[0]}", stacklevel=2)
    return comparison


def _labelled(agents: Any) -> list[tuple[str | None, Any]]:
    if isinstance(agents, Mapping):
        pairs: list[tuple[str | None, Any]] = [
            (checks.text(name, "An agent's name"), agent) for name, agent in agents.items()
        ]
    elif isinstance(agents, str) or not isinstance(agents, Iterable):
        pairs = [(None, agents)]
    else:
        pairs = [(None, agent) for agent in agents]
    if not pairs:
        raise InputError("There is no agent to compare. Give at least one.")
    return [(name, str(agent) if isinstance(agent, Path) else agent) for name, agent in pairs]


def _entrant(
    cases: list[Case],
    options: SolverOptions,
    rule: CheckedRule | None,
    windows: WindowDays,
    by_default: bool,
    scenario: Scenario | None,
    identities: dict[str, Identity] | None,
    agent: Any,
    name: str | None,
) -> Entrant:
    """The agent as a run takes it. A saved run's `identities` gain an entry for it."""
    named = isinstance(agent, str)
    make = partial(make_agent, agent, scenario, options) if named else partial(as_player, agent)
    problems = [case.problem for case in cases]
    instances = [each for each in problems if isinstance(each, Instance)]
    player = make_agent(agent, scenario, options, instances)
    name = name or (agent if named else name_of(player))
    if name == STATIC and not (named and agent == STATIC):
        raise InputError("Gaps are measured against the name 'static'. Give your agent another.")
    if hasattr(player, "check_windows"):
        player.check_windows(getattr(player, "windows", None) or windows)
    if getattr(player, "windows", None) or isinstance(player, Clairvoyant | Planner):
        by_default = getattr(player, "on_default_windows", False)
    entrant = partial(
        Entrant,
        name,
        windows=windows,
        on_default_windows=by_default,
        clairvoyant=isinstance(player, Clairvoyant),
        caveats=tuple(caveats_of(player, problems, rule)),
        rule=rule,
    )
    if identities is not None:
        identities[name] = with_tie_order(identify(agent, player, scenario), player, cases, windows)
    if named and is_built_in(agent, player):
        return entrant(partial(of_revision, revision_of(type(player)), make))
    try:  # copy a policy from disk too, since training may overwrite it during the run
        copies = Copies(player)
        copies()
    except Exception as error:
        if make() is player:
            warnings.warn(
                f"Cannot copy the agent {name} ({error}), so one object plays many episodes. "
                "Clear its memory in reset(seed), or give its class.",
                stacklevel=3,
            )
        return entrant(make)
    return entrant(copies)
