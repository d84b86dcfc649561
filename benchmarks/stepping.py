"""Steps a second, single and batched, beside Gymnasium's CartPole."""

from collections.abc import Callable

import gymnasium as gym

from benchmarks.measure import medians
from lapgym.reports.tables import markdown_table

BATCH = 1024
_ACTIONS = 200


def single(env: gym.Env, steps: int) -> Callable[[], None]:
    """Work that takes that many steps, with resets, on actions drawn beforehand."""
    env.action_space.seed(0)
    actions = [env.action_space.sample() for _ in range(min(steps, _ACTIONS))]
    env.reset(seed=0)

    def work() -> None:
        for step in range(steps):
            _, _, terminated, truncated, _ = env.step(actions[step % len(actions)])
            if terminated or truncated:
                env.reset()

    return work


def _batched(envs: gym.vector.VectorEnv, steps: int) -> Callable[[], None]:
    envs.action_space.seed(0)
    actions = [envs.action_space.sample() for _ in range(_ACTIONS)]
    envs.reset(seed=0)

    def work() -> None:
        for step in range(steps):
            envs.step(actions[step % _ACTIONS])

    return work


def run() -> list[str]:
    scenarios = ["paper-10", "paper-50", "market", "us-40", "us-40-changes", "us-40-home"]
    ids = [("CartPole-v1", {}), *(("lapgym/LAP-v0", {"scenario": name}) for name in scenarios)]
    steps, batch_steps = 10_500, 63
    alone = medians([single(gym.make(name, **options), steps) for name, options in ids], 9)
    together = medians(
        [_batched(gym.make_vec(name, BATCH, **options), batch_steps) for name, options in ids], 9
    )
    rows = [
        [
            label,
            f"{steps / one:,.0f}",
            f"{alone[0] / one:.2f}",
            f"{BATCH * batch_steps / many:,.0f}",
            f"{together[0] / many:.3f}",
        ]
        for label, one, many in zip(["CartPole-v1", *scenarios], alone, together, strict=True)
    ]
    header = [
        "environment",
        "single, steps/s",
        "over CartPole",
        f"{BATCH:,} batched, steps/s",
        "over CartPole",
    ]
    return [
        "Through `gym.make` and `gym.make_vec` with their defaults, on random actions drawn "
        "beforehand. Resets, and so the drawing of instances, are in the time. Medians of 9 turns.",
        "",
        markdown_table(header, rows),
    ]
