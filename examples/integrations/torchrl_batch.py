"""The native vector environment as one batched TorchRL environment."""

import gymnasium as gym
import torch
from tensordict.nn import TensorDictModule
from torchrl.envs import GymWrapper

envs = gym.make_vec("lapgym:lapgym/Paper10Prices-v0", 8, autoreset_mode="SameStep", flat_info=True)
env = GymWrapper(envs)
env.set_seed(0)

prices = torch.zeros(envs.action_space.shape)  # the paper's policy
policy = TensorDictModule(lambda observation: prices, ["observation"], ["action"])
steps = env.rollout(40, policy, break_when_any_done=False)
for episode in steps["next", "reward"].split(20, dim=1):
    print(f"mean cost: {-episode.sum(1).mean():.0f}")
