"""Play one episode with the paper's policy, through the plain Gymnasium loop."""

import gymnasium as gym

import lapgym

env = gym.make("lapgym/Us300-v0")  # 300 trucks, three weeks of interstate freight
observation, info = env.reset(seed=7)
cost, done = 0.0, False
while not done:
    view = env.unwrapped.view()  # what is revealed today; your policy goes on the next line
    action = view.action(lapgym.solve_window(view).choices)
    observation, reward, done, _, info = env.step(action)
    cost -= reward
print(f"The paper's policy costs ${cost:,.0f}.")
best = lapgym.solve(env.unwrapped.instance).cost.total
print(f"Hindsight costs ${best:,.0f}, so the gap to narrow is {cost / best - 1:.0%}.")
