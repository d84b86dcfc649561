"""An attention network over `view.pairs()`, trained on duals, in plain torch.

    python examples/attention_network.py us-300    # trains, saves attention.pt, and compares
    lapgym compare --scenario us-300 --agent examples.attention_network:Policy --agent duals

An *end* is where and when today's choice leaves a truck. The network prices every end with the cost
still to come from there, and `solve_window` finds the cheapest plan under those prices. The truck's
dual price on the next day says what its end really cost, and is the network's target.
"""

import argparse
import random
from pathlib import Path

import numpy as np
import torch
from torch import nn

import lapgym

WIDTH, HEADS, DOLLARS = 64, 4, 1000.0
KNOTS = np.arange(-24.0, 144.0, 8.0)  # hours from midnight, between which prices are interpolated
FEATURES, SPANS = len(KNOTS) + 1, len(KNOTS) // 2


def ends_of(view):
    """The city and the time features of each truck's end with no load, and then of each load's.

    All the pairs of one load share their end, so the network prices it once. A load with no pair
    is out of reach, and its entry is never used.
    """
    pairs, fleet, padding = view.pairs(), len(view.trucks.city), (0, len(view.loads.day))
    city, free = np.pad(view.trucks.city, padding), np.pad(view.trucks.free, padding)
    city[fleet + pairs.load], free[fleet + pairs.load] = pairs.city, pairs.free
    hours = np.maximum(free - view.closing_hour, KNOTS[0])[:, None]
    features = np.hstack([np.maximum(0, 1 - abs(hours - KNOTS) / 8), hours / 24])
    return torch.tensor(city).long(), torch.tensor(features).float()


def ends_taken(plan, fleet):
    """The index of the end at which the plan leaves each truck."""
    ends, hauled = np.arange(fleet), np.flatnonzero(plan.choices)
    np.maximum.at(ends, plan.choices[hauled] - 1, fleet + hauled)  # its last load, if it has two
    return ends


class Network(nn.Module):
    """Each end attends to the other trucks, which will compete with it for tomorrow's loads."""

    def __init__(self, travel_hours, days, fleet):
        super().__init__()
        cities = len(travel_hours)
        self.register_buffer("travel", torch.tensor(travel_hours).float())
        self.register_buffer("sizes", torch.tensor([days, fleet]))
        self.register_buffer("usual_crowd", torch.zeros(cities, HEADS, SPANS))
        self.query = nn.Parameter(0.1 * torch.randn(HEADS, cities, 8))
        self.key = nn.Parameter(0.1 * torch.randn(HEADS, cities, 8))
        self.log_reach = nn.Parameter(torch.linspace(1.2, 3.5, HEADS)[:, None, None])
        self.city, self.day, self.weekday = (
            nn.Embedding.from_pretrained(0.1 * torch.randn(count, WIDTH), freeze=False)
            for count in (cities, days, 7)
        )
        self.first = nn.Linear(HEADS * SPANS + FEATURES, WIDTH)
        self.rest = nn.Sequential(
            nn.SiLU(), nn.Linear(WIDTH, WIDTH), nn.SiLU(), nn.Linear(WIDTH, FEATURES)
        )

    def forward(self, day, city, features, share, priced=slice(None)):
        """Prices in shape (batch, priced ends), when each end holds that `share` of a truck."""
        # The trucks in one city have the same key, so their values are summed before attention.
        values = share[..., None] * features[..., :SPANS].cumsum(-1)  # trucks free by each knot
        by_city = torch.zeros(len(day), len(self.travel), SPANS)
        by_city.scatter_add_(1, city[..., None].expand_as(values), values)
        attention = torch.softmax(self.query @ self.key.mT - self.travel / self.log_reach.exp(), -1)
        crowd = torch.einsum("hcd,bdk->bchk", attention, by_city)
        if torch.is_grad_enabled():
            self.usual_crowd.lerp_(torch.log(crowd.detach() + 0.5).mean(dim=0), 0.02)

        city, features, values = city[:, priced], features[:, priced], values[:, priced]
        itself = attention.diagonal(0, 1, 2).T[city, :, None] * values[:, :, None]  # is no rival
        rivals = crowd[torch.arange(len(day))[:, None], city] - itself
        unusual = (torch.log(rivals + 0.5) - self.usual_crowd[city]).flatten(2)
        hidden = self.first(torch.cat([unusual, features], dim=-1))
        hidden += self.city(city) + (self.day(day) + self.weekday(day % 7))[:, None]
        return (self.rest(hidden) * features).sum(dim=-1)

    def check(self, view):
        same_map = torch.equal(self.travel, torch.tensor(view.travel_hours).float())
        if not same_map or self.sizes.tolist() != [view.horizon_days, len(view.trucks.city)]:
            raise ValueError(
                "The network was made for another map, horizon or fleet size. Train and play it on "
                "one scenario whose map is fixed, such as us-300."
            )


@torch.no_grad()
def decide(network, view, rounds):
    """A plan with its duals, and the network's inputs for the ends at which it leaves the fleet.

    Fixed prices would herd the trucks to the best city. So each round prices the ends for the mean
    of the plans so far, and solves again.
    """
    network.check(view)
    day, fleet, (city, features) = torch.tensor([view.day]), len(view.trucks.city), ends_of(view)
    if view.day == view.horizon_days - 1:  # no cost is still to come
        rounds = 0
    prices, uses = None, torch.zeros(1, len(city))
    for number in range(1, rounds + 1):
        uses[0, ends_taken(lapgym.solve_window(view, end_prices=prices), fleet)] += 1
        prices = DOLLARS * network(day, city[None], features[None], uses / number)[0].numpy()
    plan = lapgym.solve_window(view, end_prices=prices, duals=True)
    taken = ends_taken(plan, fleet)
    return plan, (day, city[None, taken], features[None, taken], torch.ones(1, fleet))


def experience(network, env):
    """Play an episode. Yield each day's fleet, and what each truck's end cost on the next day."""
    yesterday, is_over = None, False
    while not is_over:
        view = env.view()
        plan, inputs = decide(network, view, rounds=4)
        if yesterday:  # its window has already counted each truck's dwell up to midnight
            counted = view.costs.dwell * np.maximum(0, 24 * view.day - view.trucks.free)
            yield *yesterday, torch.tensor(plan.truck_prices - counted).float()[None] / DOLLARS
        yesterday, is_over = inputs, env.step(view.action(plan.choices))[2]


def train(scenario, episodes, seed=0):
    """Fitted value iteration: play an episode, and then fit to the latest half of all play."""
    torch.manual_seed(seed)
    rng, memory = random.Random(seed), []
    env = lapgym.LAPEnv(scenario, knowledge_window=1, decision_window=1)
    env.reset(seed=0)
    view = env.view()
    network = Network(view.travel_hours, view.horizon_days, len(view.trucks.city))
    optimizer = torch.optim.Adam(network.parameters(), 0.012, betas=(0.9, 0.99), fused=True)
    schedule = torch.optim.lr_scheduler.LinearLR(optimizer, 1.0, 0.02, episodes)
    for episode in range(1, episodes + 1):
        env.reset(seed=rng.randrange(1000, lapgym.TEST_SEEDS.start))  # the first are for tuning
        memory.extend(experience(network, env))
        recent, losses = memory[len(memory) // 2 :], []
        for _ in range(16):
            *inputs, target = map(torch.cat, zip(*rng.choices(recent, k=48), strict=True))
            some = torch.randperm(target.shape[1])[:32]
            errors = network(*inputs, some) - target[:, some]
            loss = errors.var(dim=1).mean()  # an error that all ends share changes no plan
            optimizer.zero_grad()
            loss.backward()
            optimizer.step()
            losses.append(loss.item())
        schedule.step()
        if episode % 50 == 0:
            print(f"episode {episode}: error ${DOLLARS * np.mean(losses) ** 0.5:,.0f}", flush=True)
    return network


class Policy:
    """The agent that plays saved weights."""

    name, windows = "attention", (1, 1)

    def __init__(self, path="attention.pt"):
        weights = torch.load(path, weights_only=True)
        self.network = Network(weights["travel"].numpy(), *weights["sizes"].tolist())
        self.network.load_state_dict(weights)

    def act(self, observation, view):
        return view.action(decide(self.network, view, rounds=16)[0].choices)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("scenario", nargs="?", default="us-300", help="one with a fixed map")
    parser.add_argument("--episodes", type=int, default=400, help="how many to train on")
    parser.add_argument("--seed", type=int, default=0, help="of the training run")
    parser.add_argument("--out", default="attention.pt", help="where to save the weights")
    parser.add_argument("--seeds", default="0:30", help="the instances to compare on")
    args = parser.parse_args()
    Path(args.out).parent.mkdir(parents=True, exist_ok=True)
    torch.set_num_threads(1)
    torch.save(train(args.scenario, args.episodes, args.seed).state_dict(), args.out)
    agents = [Policy(args.out), "duals", "milp-1-1"]
    print(lapgym.compare(agents, args.scenario, seeds=args.seeds, baseline="duals"))
