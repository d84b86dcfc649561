"""Masked PPO in one file, in CleanRL's manner: python examples/integrations/cleanrl_ppo.py

It learns one load a step on a native batch, and is then scored by lapgym on unseen seeds.
"""

import gymnasium as gym
import numpy as np
import torch
from torch import nn
from torch.distributions import Categorical

import lapgym

ENV_ID, ENVS, STEPS, UPDATES, EPOCHS, MINIBATCHES = "lapgym/Paper10PerLoad-v0", 64, 32, 25, 3, 4
GAMMA, LAMBDA, CLIP, ENTROPY, DOLLARS = 0.9, 0.9, 0.2, 0.01, 3000.0

torch.manual_seed(0)
envs = gym.make_vec(ENV_ID, ENVS, autoreset_mode="SameStep", strict=True)
size, choices = envs.single_observation_space.shape[0], int(envs.single_action_space.n)


def network(outputs):
    return nn.Sequential(
        nn.Linear(size, 64), nn.Tanh(), nn.Linear(64, 64), nn.Tanh(), nn.Linear(64, outputs)
    )


actor, critic = network(choices), network(1)
parameters = [*actor.parameters(), *critic.parameters()]
optimizer = torch.optim.Adam(parameters, lr=2e-3)


def policy(observations):
    closed = observations[..., :choices] == 0  # a flat observation starts with its mask
    return Categorical(logits=actor(observations).masked_fill(closed, -1e9))


def best_choice(observation):
    return int(policy(torch.from_numpy(observation)).logits.argmax())


def score():
    agent = lapgym.from_policy(best_choice, ENV_ID)
    costs = [lapgym.play(agent, "paper-10", seed=2_000_000_000 + n).cost.total for n in range(20)]
    print(f"mean cost: {np.mean(costs):.0f}")


score()
observation = torch.from_numpy(envs.reset(seed=0)[0])
for _ in range(UPDATES):
    observations, actions = torch.zeros(STEPS, ENVS, size), torch.zeros(STEPS, ENVS, dtype=int)
    log_chances, rewards, ends, advantages = torch.zeros(4, STEPS, ENVS)
    with torch.no_grad():
        for step in range(STEPS):
            chances = policy(observation)
            observations[step], actions[step] = observation, chances.sample()
            log_chances[step] = chances.log_prob(actions[step])
            following, reward, terminated, _, _ = envs.step(actions[step].numpy())
            observation = torch.from_numpy(following)
            rewards[step], ends[step] = torch.tensor(reward / DOLLARS), torch.tensor(terminated)
        values = critic(torch.cat([observations, observation[None]])).squeeze(-1)
        advantage = 0
        for step in reversed(range(STEPS)):
            goes_on = GAMMA * (1 - ends[step])
            surprise = rewards[step] + goes_on * values[step + 1] - values[step]
            advantages[step] = advantage = surprise + goes_on * LAMBDA * advantage

    batch = observations, actions, log_chances, advantages, advantages + values[:-1]
    batch = [each.flatten(0, 1) for each in batch]
    for _ in range(EPOCHS):
        for rows in torch.randperm(STEPS * ENVS).chunk(MINIBATCHES):
            seen, taken, before, gain, returns = (each[rows] for each in batch)
            chances, gain = policy(seen), (gain - gain.mean()) / (gain.std() + 1e-8)
            ratio = (chances.log_prob(taken) - before).exp()
            loss = -torch.min(ratio * gain, ratio.clamp(1 - CLIP, 1 + CLIP) * gain).mean()
            loss += 0.5 * (critic(seen).squeeze(-1) - returns).square().mean()
            optimizer.zero_grad()
            (loss - ENTROPY * chances.entropy().mean()).backward()
            nn.utils.clip_grad_norm_(parameters, 0.5)
            optimizer.step()
score()
