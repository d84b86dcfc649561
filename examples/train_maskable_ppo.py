"""Stock MaskablePPO, one load a step: python examples/train_maskable_ppo.py [STEPS [SEEDS]]

It learns from nothing, with no solver, and is then compared with the baselines.
"""

import sys

import gymnasium as gym
from sb3_contrib import MaskablePPO
from stable_baselines3.common.vec_env import VecNormalize

import lapgym

steps = int(sys.argv[1]) if len(sys.argv) > 1 else 300_000
seeds = sys.argv[2] if len(sys.argv) > 2 else "test:100"

problem = {"scenario": "paper-10", "knowledge_window": 1}
native = gym.make_vec("lapgym/LAP-v0", 64, per_load=True, autoreset_mode="SameStep", **problem)
envs = VecNormalize(lapgym.SB3VecEnv(native), norm_obs=False, gamma=0.9)
settings = {"n_steps": 32, "batch_size": 512, "n_epochs": 4, "gamma": 0.9, "seed": 0}
model = MaskablePPO("MultiInputPolicy", envs, learning_rate=1e-3, **settings).learn(steps)

agents = {
    "greedy": "greedy",
    "milp-1-1": "milp-1-1",
    "maskable_ppo": lapgym.from_policy(model, native),
}
print(lapgym.compare(agents, "paper-10", seeds=seeds, knowledge_window=1))
