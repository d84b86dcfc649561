"""Stock PPO against milp-1-1 on us-40-home: python examples/train_homeward.py [STEPS [SEEDS [N]]]

N is the training seed. The action's last four entries draw drivers toward home as their dates near.
As in train_city_prices.py, all environments play the same instance, each with its own noise.
"""

import sys

import gymnasium as gym
from stable_baselines3 import PPO
from stable_baselines3.common.utils import set_random_seed
from stable_baselines3.common.vec_env import VecNormalize

import lapgym

steps = int(sys.argv[1]) if len(sys.argv) > 1 else 100_000
seeds = lapgym.TEST_SEEDS[: int(sys.argv[2]) if len(sys.argv) > 2 else 100]
seed = int(sys.argv[3]) if len(sys.argv) > 3 else 0

name = "lapgym/Us40HomeCityPrices-v0"
native = gym.make_vec(name, 32, autoreset_mode="SameStep")
native.reset(seed=[seed] * 32)  # so they share every later instance too
envs = VecNormalize(lapgym.SB3VecEnv(native), norm_obs=False, gamma=0.9)
set_random_seed(seed)  # PPO's own seed would give each environment other instances

settings = {"n_steps": 28, "batch_size": 32 * 28, "n_epochs": 2, "gamma": 0.9}
noise = {"policy_kwargs": {"log_std_init": -1}}
model = PPO("MlpPolicy", envs, lambda left: 1e-3 * left, **settings, **noise).learn(steps)

agents = {"milp-1-1": "milp-1-1", "ppo": lapgym.from_policy(model, name)}
print(lapgym.compare(agents, "us-40-home", seeds=seeds))
