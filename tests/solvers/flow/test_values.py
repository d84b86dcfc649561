"""What a truck is worth equals what solving again with it, or without it, says."""

import numpy as np
from hypothesis import example, given, settings

from lapgym.problem.rules import rates_of
from lapgym.problem.window import whole_window
from lapgym.problem.window_costs import end_costs
from lapgym.solvers.flow.solve import solve_flow
from lapgym.solvers.flow.values import truck_slopes, truck_values
from tests.rollouts import dollars
from tests.strategies import decision_windows, instances, random_instance, seeds


@settings(max_examples=150)
@given(instances(loads=(0, 60), trucks=(0, 12), equipment=False), decision_windows, seeds)
@example(random_instance(0, loads=(0, 0), trucks=(0, 0)), None, 0)
def test_one_truck_more_or_fewer_costs_what_solving_again_does(instance, decision_window, seed):
    window, rates = whole_window(instance, decision_window), rates_of(instance.costs)
    (trucks, loads), rng = window.records(), np.random.default_rng(seed)
    ends = end_costs(rates, trucks, loads, window.closing_hour)
    ends += rng.choice([0, 500, 1e9]) * rng.integers(-1, 2, len(ends))  # 1e9 makes it reprice
    probes = np.concatenate([trucks[:3], np.zeros(4, trucks.dtype)])  # twins are the hardest
    probes["city"][-4:] = rng.integers(len(instance.cities), size=4)
    probes["free"][-4:] = 3 * rng.integers(8 * instance.horizon_days, size=4)
    probe_ends = rng.uniform(-500, 2000, len(probes))
    margin = 1e-6 + 1e-15 * abs(ends).sum()

    def problem(trucks, ends):
        return rates, window.travel_hours, trucks, loads, window.commit_days, ends

    least = solve_flow(*problem(trucks, ends))[1]
    cost, values, losses = truck_slopes(*problem(trucks, ends), probes, probe_ends)
    assert cost == dollars(least)
    for probe, end, value in zip(probes, probe_ends, values, strict=True):
        more = solve_flow(*problem(np.append(probe, trucks), np.append(end, ends)))[1]
        assert abs(more - least - value) < margin
    assert len(losses) == len(trucks)
    for truck, loss in enumerate(losses):
        fewer = solve_flow(*problem(np.delete(trucks, truck), np.delete(ends, truck)))[1]
        assert abs(fewer - least - loss) < margin
    alone = truck_values(*problem(trucks, ends), probes, probe_ends)
    assert (alone[0], alone[1].tolist()) == (cost, values.tolist())
