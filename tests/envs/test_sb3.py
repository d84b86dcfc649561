"""Stable-Baselines3: its checker, its `VecEnv`, and a few updates of training."""

import gymnasium as gym
import numpy as np
import pytest

import lapgym
from tests.envs.sample_sources import SOURCES
from tests.rollouts import assert_same

sb3 = pytest.importorskip("stable_baselines3")
sb3_contrib = pytest.importorskip("sb3_contrib")

from sb3_contrib.common.maskable.utils import get_action_masks  # noqa: E402
from sb3_contrib.common.wrappers import ActionMasker  # noqa: E402
from stable_baselines3.common.env_checker import check_env  # noqa: E402
from stable_baselines3.common.env_util import make_vec_env  # noqa: E402
from stable_baselines3.common.monitor import Monitor  # noqa: E402
from stable_baselines3.common.vec_env import DummyVecEnv  # noqa: E402

ID = "lapgym/LAP-v0"
FORMS = {"plain": lambda env: env, "per load": lapgym.PerLoad, "prices": lapgym.Prices}


def batched(form, rows, **options):
    envs = gym.make_vec(ID, rows, autoreset_mode="SameStep", per_load=form == "per load", **options)
    return lapgym.SB3VecEnv(lapgym.VectorPrices(envs) if form == "prices" else envs)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("source", ["paper-10", "market-notice", "generator"])
def test_the_checker_passes(source, form):
    check_env(FORMS[form](gym.make(ID, **SOURCES[source])))


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("source", ["paper-10", "generator"])
def test_the_adapter_equals_dummy_vec_env_with_monitor(source, form):
    ours = batched(form, 3, **SOURCES[source])
    theirs = DummyVecEnv([lambda: Monitor(FORMS[form](gym.make(ID, **SOURCES[source])))] * 3)
    assert (ours.observation_space, ours.action_space) == (
        theirs.observation_space,
        theirs.action_space,
    )
    assert ours.seed(4) == theirs.seed(4)
    ours.action_space.seed(0)
    episodes = 0
    for steps in (3, 55):
        assert_same(dict(ours.reset()), dict(theirs.reset()))
        for _ in range(steps):
            assert_same(get_action_masks(ours), get_action_masks(theirs))
            actions = np.array([ours.action_space.sample() for _ in range(3)])
            (seen, *mine), (expected, *others) = ours.step(actions), theirs.step(actions)
            for info, other in zip(mine[-1], others[-1], strict=True):
                if "episode" in other:
                    episodes += 1
                    expected_episode = other.pop("episode") | {"t": info["episode"]["t"]}
                    assert info.pop("episode") == pytest.approx(expected_episode)
            assert_same((dict(seen), mine), (dict(expected), others))
    assert episodes >= 3


def test_the_adapter_needs_same_step_resets():
    with pytest.raises(lapgym.InputError, match="SameStep"):
        lapgym.SB3VecEnv(gym.make_vec(ID, 2))


@pytest.mark.parametrize(
    ("algorithm", "make"),
    [
        (sb3.PPO, lambda: gym.make(ID)),
        (sb3_contrib.MaskablePPO, lambda: gym.make(ID)),
        (sb3.PPO, lambda: batched("prices", 2)),
        # Its masks are exact, so strict raises unless MaskablePPO finds and obeys them.
        (sb3_contrib.MaskablePPO, lambda: batched("per load", 2, strict=True)),
    ],
    ids=["PPO", "MaskablePPO", "PPO on batched prices", "MaskablePPO batched per load"],
)
def test_a_few_updates_of_training_move_the_weights(algorithm, make):
    model = algorithm("MultiInputPolicy", make(), n_steps=32, batch_size=32, n_epochs=1, seed=0)
    before = model.policy.parameters_to_vector()
    model.learn(64 * model.n_envs)
    after = model.policy.parameters_to_vector()
    assert np.isfinite(after).all()
    assert not np.array_equal(before, after)
    assert model.ep_info_buffer[-1]["r"] < 0


def test_the_adapter_renders_and_reads_attributes_as_dummy_vec_env_does():
    ours = batched("plain", 2, render_mode="rgb_array")
    theirs = DummyVecEnv([lambda: gym.make(ID, render_mode="rgb_array")] * 2)
    for envs in ours, theirs:
        envs.seed(3)
        envs.reset()
    assert_same(ours.render(), theirs.render())
    for name in "knowledge_window", "decision_window", "due_slots", "instance", "instance_seed":
        assert ours.get_attr(name) == theirs.get_attr(name)
    assert ours.get_attr("action_space") == theirs.get_attr("action_space")
    assert ours.has_attr("load_slots") and not ours.has_attr("wings")


def test_rows_that_ask_for_different_scenarios_are_refused():
    envs = batched("plain", 2)
    envs.set_options([{"scenario": "paper-10"}, {"scenario": "paper-10-late"}])
    with pytest.raises(lapgym.InputError, match="one scenario"):
        envs.reset()
    envs.set_options({"scenario": lapgym.SCENARIOS["paper-10-late"]})
    envs.reset()
    assert envs.get_attr("instance")[0].costs.max_lateness == 5


def test_a_partial_reset_keeps_the_other_rows_statistics():
    envs, actions = batched("plain", 2), np.zeros((2, lapgym.LAPEnv().due_slots), dtype=int)
    envs.reset()
    steps = [envs.step(actions) for _ in range(5)]
    envs.set_options({"reset_mask": np.array([True, False])})
    envs.reset()
    steps += [envs.step(actions) for _ in range(20)]
    for row, first, last in (1, 0, 19), (0, 5, 24):
        episode = steps[last][3][row]["episode"]
        total = sum(step[1][row] for step in steps[first : last + 1])
        assert (episode["l"], episode["r"]) == (20, pytest.approx(total))


@pytest.mark.parametrize("wrapper", [lapgym.PerLoad, lapgym.Prices, lapgym.CityPrices])
def test_make_vec_env_takes_our_wrappers(wrapper):
    envs = make_vec_env(ID, 2, seed=0, wrapper_class=wrapper)
    algorithm = sb3_contrib.MaskablePPO if wrapper is lapgym.PerLoad else sb3.PPO
    model = algorithm("MultiInputPolicy", envs, n_steps=50, batch_size=100, n_epochs=1).learn(100)
    assert model.ep_info_buffer[0]["l"] == (50 if wrapper is lapgym.PerLoad else 20)


class HalfRests(gym.vector.VectorWrapper):
    resting = 1

    def action_masks(self):
        return np.tile(np.arange(4) > self.resting, (self.num_envs, 1))


def same_step(mode, **options):
    if mode == "sync":
        options |= {"vectorization_mode": mode, "vector_kwargs": {"autoreset_mode": "SameStep"}}
    else:
        options |= {"autoreset_mode": "SameStep"}
    return gym.make_vec("lapgym/Paper10PerLoad-v0", 2, **options)


@pytest.mark.parametrize("mode", ["native", "sync"])
def test_the_masks_and_attributes_are_those_of_the_outermost_wrapper_that_has_them(mode):
    envs = lapgym.SB3VecEnv(gym.wrappers.vector.RecordEpisodeStatistics(HalfRests(same_step(mode))))
    envs.reset()
    assert get_action_masks(envs).sum() == 2 * 2
    envs.set_attr("resting", 2)
    assert get_action_masks(envs).sum() == 2 * 1
    assert envs.get_attr("knowledge_window") == [3, 3] and not envs.has_attr("wings")


def test_a_sync_vector_env_gives_the_masks_of_its_own_environments_wrappers():
    only_first = np.arange(4) == 0
    envs = lapgym.SB3VecEnv(
        same_step("sync", wrappers=[lambda x: ActionMasker(x, lambda _: only_first)])
    )
    model = sb3_contrib.MaskablePPO("MlpPolicy", envs, n_steps=60, batch_size=120, n_epochs=1)
    assert not model.learn(120).rollout_buffer.actions.any()
    assert [each["l"] for each in model.ep_info_buffer] == [50, 50]
