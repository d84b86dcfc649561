"""The native vector environment gives exactly what `SyncVectorEnv` gives."""

import gymnasium as gym
import numpy as np
import pytest
from gymnasium.error import ResetNeeded
from gymnasium.vector import AutoresetMode, SyncVectorEnv

import lapgym
from lapgym import InputError
from tests.case_files import case
from tests.envs.sample_sources import SOURCES
from tests.rollouts import SCENARIOS_WITH_IDS, any_action, assert_same

ID = "lapgym/LAP-v0"
EVERY_SOURCE = SOURCES | {name: {"scenario": name} for name in SCENARIOS_WITH_IDS}


def twins(options, mode, rows=3, per_load=False):
    def single():
        env = lapgym.LAPEnv(**options)
        return lapgym.PerLoad(env) if per_load else env

    native = gym.make_vec(ID, rows, autoreset_mode=mode, per_load=per_load, **options)
    return native, SyncVectorEnv([single] * rows, autoreset_mode=mode)


def reset_both(native, sync, seed=None, mask=None):
    results = [
        envs.reset(seed=seed, options=None if mask is None else {"reset_mask": np.array(mask)})
        for envs in (native, sync)
    ]
    assert_same(*results)


def step_both(native, sync, steps):
    """Returns how many episodes ended."""
    rng, ended = np.random.default_rng(steps), 0
    for _ in range(steps):
        actions = any_action(native.action_space, rng)
        result = native.step(actions)
        assert_same(result, sync.step(actions))
        assert result[0] in native.observation_space
        assert_same(native.action_masks(), np.stack(sync.call("action_masks")))
        ended += result[2].sum()
        if native.metadata["autoreset_mode"] == AutoresetMode.DISABLED and result[2].any():
            reset_both(native, sync, mask=result[2])
    return ended


@pytest.mark.parametrize("mode", AutoresetMode)
@pytest.mark.parametrize(
    ("source", "per_load"),
    [(name, False) for name in EVERY_SOURCE] + [(name, True) for name in SOURCES],
)
def test_it_equals_sync_across_resets_of_every_kind(source, per_load, mode):
    native, sync = twins(EVERY_SOURCE[source], mode, per_load=per_load)
    assert isinstance(native, lapgym.LAPVectorEnv)
    assert native.metadata["autoreset_mode"] == mode
    for space in ("observation_space", "action_space"):
        assert getattr(native, space) == getattr(sync, space)
        assert getattr(native, f"single_{space}") == getattr(sync, f"single_{space}")
    reset_both(native, sync, seed=5)
    days = lapgym.SCENARIOS[source].horizon_days if source in lapgym.SCENARIOS else 21
    a_long_episode = {"paper-10": 50, "market-notice": 180}.get(source, days) if per_load else days
    assert step_both(native, sync, a_long_episode + 2) >= 3
    for steps, (seed, mask) in enumerate(
        [
            (None, [False, True, False]),
            (40, [True, False, True]),
            ([None, 7, 7], None),
            (None, None),
        ],
        start=1,
    ):
        reset_both(native, sync, seed, mask)
        step_both(native, sync, steps)


@pytest.mark.parametrize("per_load", [False, True])
def test_a_batch_of_one_equals_sync(per_load):
    native, sync = twins(SOURCES["generator"], AutoresetMode.NEXT_STEP, 1, per_load)
    reset_both(native, sync, seed=0)
    assert step_both(native, sync, 40) > 3


def test_a_partial_reset_of_an_ended_row_takes_the_place_of_its_autoreset():
    native, sync = twins({"instance": case("look-ahead")}, AutoresetMode.NEXT_STEP)
    reset_both(native, sync, seed=0)
    assert step_both(native, sync, 2) == 3
    reset_both(native, sync, mask=[False, True, False])
    step_both(native, sync, 5)


@pytest.mark.parametrize("source", ["generator", "instances", "paper-10"])
def test_each_rows_view_equals_the_single_environments(source):
    native, sync = twins(SOURCES[source], AutoresetMode.SAME_STEP)
    reset_both(native, sync, seed=0)
    for _ in range(25):
        step_both(native, sync, 1)
        assert_same(tuple(native.view(row) for row in range(3)), sync.call("view"))


@pytest.mark.parametrize("mode", AutoresetMode)
@pytest.mark.parametrize("bad", [[0, 2], [1, 1]], ids=["outside", "rejected"])
def test_an_error_in_one_row_leaves_every_row_as_it_was(mode, bad):
    native, sync = twins({"instance": case("look-ahead"), "strict": True}, mode)
    reset_both(native, sync, seed=0)
    zeros = np.zeros((3, 2), dtype=int)
    assert_same(native.step(zeros), sync.step(zeros))
    reset_both(native, sync, mask=[False, False, True])
    with pytest.raises(InputError, match="Environment 2"):
        native.step([[0, 0], [0, 0], bad])
    assert_same(native.step(zeros), sync.step(zeros))


def test_with_autoreset_disabled_an_ended_row_must_be_reset():
    envs = gym.make_vec(ID, 2, instance=case("paper-objective"), autoreset_mode="Disabled")
    zeros = np.zeros(envs.action_space.shape, dtype=int)
    with pytest.raises(ResetNeeded):
        envs.step(zeros)
    envs.reset()
    while not envs.step(zeros)[2].all():
        pass
    with pytest.raises(ResetNeeded):
        envs.step(zeros)


def test_unseeded_rows_play_different_instances():
    loads = gym.make_vec(ID, 64).reset()[0]["loads"]
    assert len(np.unique(loads, axis=0)) > 60


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda envs: envs.reset(seed=[1, 2]), "2 seeds"),
        (lambda envs: envs.reset(seed=[1, 2, -3]), "seed is -3"),
        (
            lambda envs: envs.reset(seed=[-1, 2, 3], options={"reset_mask": np.arange(3) > 0}),
            "seed is -1",
        ),
        (lambda envs: envs.reset(options={"reset_mask": np.array([1, 0, 1])}), "booleans"),
        (lambda envs: envs.reset(options={"mask": 1}), "scenario, reset_mask"),
        (lambda envs: envs.step(envs.single_action_space.sample()), "outside the action space"),
        (lambda envs: envs.view(3), "row is 3"),
        (lambda envs: gym.make_vec(ID, 0), "num_envs"),
        (lambda envs: gym.make_vec(ID, 2, per_load="no"), "per_load"),
        (lambda envs: gym.make_vec(ID, 2, autoreset_mode="next"), "NextStep"),
    ],
)
def test_a_bad_call_is_named_and_changes_nothing(call, message):
    native, sync = twins({}, AutoresetMode.NEXT_STEP)
    reset_both(native, sync, seed=0)
    with pytest.raises(InputError, match=message):
        call(native)
    step_both(native, sync, 2)
