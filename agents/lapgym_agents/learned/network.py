"""The value network in torch, for fitting. `value.py` is the same function, for playing."""

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from lapgym.arrays import Floats
from lapgym_agents.learned.value import KNOT_HOURS, KNOTS, Weights

DOLLARS = 1000.0
"""What an output of 1 stands for."""

WIDTH, UNITS = 96, 32


def _squareplus(x: Tensor) -> Tensor:
    return 0.5 * (x + torch.sqrt(x * x + 1))


class ValueNetwork(nn.Module):
    """The token table comes from a small network, so that similar places and hours share data."""

    features: Tensor

    def __init__(self, travel_hours: Floats, days: int, kinds: int) -> None:
        super().__init__()
        self.register_buffer("features", _token_features(travel_hours))
        self.encoders = nn.ModuleList(
            nn.Sequential(nn.Linear(self.features.shape[-1], 128), nn.SiLU(), nn.Linear(128, WIDTH))
            for _ in range(kinds)
        )
        self.hidden = nn.Linear(WIDTH, UNITS, bias=False)
        # A day is its weekday, and its distance from the end, which matters only when that is near.
        day = torch.arange(days)
        self._weekday, self._days_left = day % 7, (days - 1 - day).clamp(max=5)
        size = WIDTH + 2 * UNITS
        self.any_day = nn.Parameter(torch.zeros(size))
        self.by_weekday = nn.Parameter(torch.zeros(7, size))
        self.by_days_left = nn.Parameter(torch.zeros(6, size))

    def _tokens(self) -> Tensor:
        return torch.stack([encoder(self.features) for encoder in self.encoders])

    def _by_day(self) -> tuple[Tensor, Tensor, Tensor]:
        terms = self.any_day + self.by_weekday[self._weekday] + self.by_days_left[self._days_left]
        day_bias, hidden_bias, output = terms.split([WIDTH, UNITS, UNITS], dim=1)
        return day_bias, hidden_bias, output * (self._days_left > 0)[:, None]

    def forward(
        self, day: Tensor, fleets: tuple[Tensor, Tensor], known: tuple[Tensor, Tensor]
    ) -> Tensor:
        """The value of each plan of each step, with arguments as in `Experience`."""
        table = self._tokens().reshape(-1, WIDTH)

        def pooled(rows: Tensor, shares: Tensor) -> Tensor:
            used = shares > 0
            counts = used.sum(-1).flatten()
            sums = functional.embedding_bag(
                rows[used].long(),
                table,
                counts.cumsum(0) - counts,
                mode="sum",
                per_sample_weights=shares[used],
            )
            return sums.reshape(len(day), -1, WIDTH)

        day_bias, hidden_bias, output = (terms[day, None] for terms in self._by_day())
        first = _squareplus(pooled(*fleets) + pooled(*known) + day_bias)
        return (_squareplus(self.hidden(first) + hidden_bias) * output).sum(-1)

    @torch.no_grad()
    def weights(self) -> Weights:
        day_bias, hidden_bias, output = self._by_day()
        parts = self._tokens(), day_bias, self.hidden.weight.T, hidden_bias, output * DOLLARS
        return Weights(*(np.array(part.detach().numpy(), order="C") for part in parts))


def _token_features(travel_hours: Floats) -> Tensor:
    """For each city and knot: the city, the hour, and how soon a truck could be in each city."""
    cities = len(travel_hours)
    travel = torch.tensor(travel_hours, dtype=torch.float32)[:, None, :].expand(-1, KNOTS, -1)
    hour = (torch.arange(KNOTS) * KNOT_HOURS)[None, :, None].expand(cities, -1, -1)
    in_time = [torch.sigmoid((noon - hour - travel) / 3) for noon in (36, 60)]
    features = torch.cat(
        [
            torch.eye(cities)[:, None, :].expand(-1, KNOTS, -1),
            torch.exp(-(((hour - torch.arange(0, 121, 8)) / 8) ** 2)),
            torch.exp(-travel / 8),
            *(chance * torch.exp(-travel / 16) for chance in in_time),
        ],
        dim=-1,
    )
    return features * (features > 1e-6)  # subnormal numbers slow every product that they are in
