"""Stock PPO on the price form, then a comparison: python examples/train_ppo.py [STEPS [SEEDS]]

Prices of 0 are the paper's policy, so this starts near milp-1-1. train_city_prices.py beats it.
"""

import sys

import gymnasium as gym
from stable_baselines3 import PPO
from stable_baselines3.common.vec_env import VecNormalize

import lapgym

steps = int(sys.argv[1]) if len(sys.argv) > 1 else 200_000
seeds = sys.argv[2] if len(sys.argv) > 2 else "test:100"

envs = gym.make_vec("lapgym/LAP-v0", 64, scenario="market", autoreset_mode="SameStep")
envs = VecNormalize(lapgym.SB3VecEnv(lapgym.VectorPrices(envs)), norm_obs=False, gamma=0.9)
settings = {"n_steps": 32, "batch_size": 512, "n_epochs": 2, "gamma": 0.9, "seed": 0}
model = PPO("MultiInputPolicy", envs, policy_kwargs={"log_std_init": -2}, **settings).learn(steps)

ppo = lapgym.from_policy(model, "lapgym/Market-v0")
print(
    lapgym.compare({"milp-1-1": "milp-1-1", "greedy": "greedy", "ppo": ppo}, "market", seeds=seeds)
)
