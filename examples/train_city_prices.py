"""Stock PPO against milp-1-1 on us-40: python examples/train_city_prices.py [STEPS [SEEDS [N]]]

N is the training seed. Which loads turn up moves the cost far more than prices do. So every
environment plays the same instance, with its own noise on the prices, and PPO compares them.
"""

import sys

import gymnasium as gym
from stable_baselines3 import PPO
from stable_baselines3.common.utils import set_random_seed
from stable_baselines3.common.vec_env import VecNormalize

import lapgym

steps = int(sys.argv[1]) if len(sys.argv) > 1 else 1_000_000
seeds = sys.argv[2] if len(sys.argv) > 2 else "test"
seed = int(sys.argv[3]) if len(sys.argv) > 3 else 0

name = "lapgym/Us40CityPrices-v0"
native = gym.make_vec(name, 32, autoreset_mode="SameStep")
native.reset(seed=[seed] * 32)  # so they share every later instance too
envs = VecNormalize(lapgym.SB3VecEnv(native), norm_obs=False, gamma=0)
set_random_seed(seed)  # PPO's own seed would give each environment other instances

# An update is one episode of 21 days, and use_sde holds the noise for all of it. So each day's
# reward is credited to the prices of the days before, even with a gamma of 0.
settings = {"n_steps": 21, "batch_size": 32 * 21, "n_epochs": 1, "gamma": 0}
noise = {"use_sde": True, "policy_kwargs": {"log_std_init": -2}}
model = PPO("MlpPolicy", envs, lambda left: 4e-4 * left, **settings, **noise).learn(steps)

agents = {"milp-1-1": "milp-1-1", "city_prices": lapgym.from_policy(model, name)}
print(lapgym.compare(agents, "us-40", seeds=seeds))
