"""Train the examples' stock PPO three times on each of two tasks, and enter it in the benchmark.

Models are kept under results/ppo, so a second run trains only what is missing.
"""

import runpy
import sys
from pathlib import Path

import lapgym

EXAMPLES = {
    "us-40-home": ("examples/train_homeward.py", 100_000),
    "us-40": ("examples/train_city_prices.py", 1_000_000),
}
RUNS = 3
OUT = Path("results/ppo")
ABOUT = (
    "Stable-Baselines3's own PPO and MlpPolicy, which set a price on each city. Trained as in "
    "examples/train_city_prices.py for a million steps on us-40, and as in "
    "examples/train_homeward.py for 100,000 on us-40-home. python -m benchmarks.ppo_entry makes it."
)


def trained(task: str, seed: int) -> Path:
    if not (path := OUT / f"{task}-{seed}.zip").exists():
        example, steps = EXAMPLES[task]
        sys.argv = [example, str(steps), "2", str(seed)]  # the example's own test is kept short
        runpy.run_path(example)["model"].save(path)
    return path


if __name__ == "__main__":
    for task in EXAMPLES:
        runs = [trained(task, seed) for seed in range(RUNS)]
        print(lapgym.benchmark(runs, task, name="stock PPO", about=ABOUT, out=OUT / "entry"))
