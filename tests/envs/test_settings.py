"""A setting cannot be changed on a live environment, however it is reached."""

import gymnasium as gym
import pytest

import lapgym
from lapgym import InputError

ID = "lapgym/Paper10CityPrices-v0"
SETTINGS = {
    "costs": lapgym.Costs(subcontract=60),
    "scenario": "market",
    "scale": 5.0,
    "knowledge_window": 1,
    "windows": (1, 1),
    "trucks": 3,
    "loads_per_day": 4,
    "strict": True,
}


@pytest.mark.parametrize(("name", "value"), SETTINGS.items())
def test_a_setting_is_refused_at_once(name, value):
    env, sync = gym.make(ID), gym.make_vec(ID, 2, vectorization_mode="sync")
    for change in (
        lambda: env.set_wrapper_attr(name, value),
        lambda: setattr(env.unwrapped, name, value),
        lambda: setattr(gym.make_vec(ID, 2), name, value),
        lambda: setattr(lapgym.Prices(gym.make("lapgym/LAP-v0")), name, value),
        lambda: sync.set_attr(name, [value] * 2),
    ):
        with pytest.raises(InputError, match=f"Give {name}= to gym.make"):
            change()


def test_a_setting_on_a_librarys_wrapper_is_refused_at_the_next_reset():
    for env in gym.make(ID), gym.wrappers.vector.RecordEpisodeStatistics(gym.make_vec(ID, 2)):
        env.costs = SETTINGS["costs"]
        with pytest.raises(InputError, match="Setting costs"):
            env.reset()
        env.reset()


def test_an_autoreset_counts_as_that_reset():
    env = gym.wrappers.RecordEpisodeStatistics(gym.wrappers.Autoreset(gym.make(ID)))
    env.reset(seed=0)
    env.costs = SETTINGS["costs"]
    with pytest.raises(InputError, match="Setting costs"):
        for _ in range(env.unwrapped.instance.horizon_days + 1):
            env.step(env.action_space.sample())


def test_a_setting_through_stable_baselines_is_refused():
    make_vec_env = pytest.importorskip("stable_baselines3.common.env_util").make_vec_env
    for envs in make_vec_env(ID), lapgym.SB3VecEnv(gym.make_vec(ID, autoreset_mode="SameStep")):
        with pytest.raises(InputError, match="Setting scale"):
            envs.set_attr("scale", 5.0)
            envs.reset()


def test_a_users_own_class_may_use_the_same_names():
    class Scaled(gym.Wrapper):
        scale = 1

    class Mine(lapgym.LAPEnv):
        pass

    env = gym.wrappers.RecordEpisodeStatistics(Scaled(gym.make(ID)))
    env.set_wrapper_attr("scale", 2)
    env.set_wrapper_attr("label", "mine")
    env.reset()
    assert (env.env.scale, env.label) == (2, "mine")
    with pytest.warns(UserWarning, match="Ignore this if Mine reads it"):
        Mine().scale = 2
