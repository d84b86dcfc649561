"""What days of notice are worth."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from lapgym.atomic import StrPath
from lapgym.reports.charts import COLOURS, error_bars, new_figure, save_figure, write_title
from lapgym.reports.comparison import Comparison, shown
from lapgym.reports.spreadsheet import write_csv
from lapgym.reports.statistics import Estimate, differences, ratio_interval
from lapgym.reports.summary import STATIC, estimate_columns
from lapgym.reports.tables import text_table

Values = Mapping[tuple[int, int], Estimate]


@dataclass(frozen=True, repr=False)
class NoticeValue:
    """Dollars a load that the paper's policy saves, by its windows (K, T).

    Attributes:
        saving: Against [1,1].
        last_day: Against [K-1,T]: the worth of the K-th day alone.
        ceiling: What `static` saves against [1,1], which no notice can exceed. Where loads
            change, that includes knowing the changes.
        capped: Whether some loads have a `notice_days` that is shorter than the longest K.
        midnight_share: The share of the pickups that are at midnight.
    """

    comparison: Comparison
    saving: Values
    last_day: Values
    ceiling: Estimate | None
    capped: bool
    midnight_share: float = 0.0

    def __repr__(self) -> str:
        known = "every load and every change" if self._changes else "every load"
        ceiling = f"Knowing {known} from the start (static) saves {shown(self.ceiling, 'z,.2f')}."
        notes = [
            *([ceiling] if STATIC in self.comparison.agents else []),
            "K is the days of notice, and T the days ahead that loads are committed.",
            "Brackets hold 95% intervals, paired by instance, where the data bound them.",
        ]
        if self.capped:
            notes.append(
                "Some loads have a shorter notice_days of their own. A longer K does not reveal "
                "them sooner, but a longer T does."
            )
        if self.midnight_share > 0.5:
            pickups = "every pickup is" if self.midnight_share == 1 else "most pickups are"
            notes.append(
                f"Warning: {pickups} at midnight, as in a log that has dates and no times. With "
                "one day of notice, such a load is known only as it is due, so these savings may "
                "be far too high. Import the log again with --pickup-hour 12, and compare."
            )
        return "\n\n".join(
            [
                f"{self.comparison.title}: dollars saved a load",
                text_table(["K,T", "against 1,1", "by the K-th day alone"], self._rows()),
                "\n".join([*notes, *self.comparison.warnings()]),
            ]
        )

    @property
    def _changes(self) -> bool:
        return any(each.changes for each in self.comparison.results)

    def _rows(self) -> list[list[str]]:
        return [
            [f"{k},{t}", f"{saving:z,.2f}", shown(self.last_day.get((k, t)), "z,.2f")]
            for (k, t), saving in self.saving.items()
            if k > 1
        ]

    def save_csv(self, path: StrPath) -> None:
        header = [*estimate_columns("saving", None), *estimate_columns("last_day", None)]
        rows = [
            [
                *windows,
                *estimate_columns("saving", saving).values(),
                *estimate_columns("last_day", self.last_day.get(windows)).values(),
            ]
            for windows, saving in self.saving.items()
        ]
        write_csv(path, ["knowledge_window", "decision_window", *header], rows)

    def save_chart(self, path: StrPath) -> None:
        """Draw it, as PNG, SVG or PDF. Needs the `plot` extra."""
        figure = new_figure(9.6, 4.2)
        write_title(figure.suptitle, f"The value of notice: {self.comparison.title}", 80)
        total, marginal = figure.subplots(1, 2)
        longest = max((k for k, _ in self.saving), default=1)
        _draw(total, self.saving, longest, "Saving against one day of notice")
        _draw(marginal, self.last_day, longest, "Worth of the K-th day alone")
        if self.ceiling is not None:
            known = "all loads and\nchanges known" if self._changes else "all loads known"
            total.axhline(self.ceiling.value, color="black", ls="--", lw=1, label=known)
        figure.legend(*total.get_legend_handles_labels(), loc="outside right center", frameon=False)
        save_figure(figure, path)


def value_notice(comparison: Comparison, capped: bool, midnight_share: float = 0.0) -> NoticeValue:
    """From a comparison of `static` with the paper's policy in several windows, [1,1] included."""
    agents = {each.windows: name for name, each in comparison.summaries.items() if each.windows}

    def saved(before: str | None, after: str) -> Estimate | None:
        """All dollars saved over all loads, on the instances that both finished."""
        earlier = {each.key[1:]: each for each in comparison.by_agent.get(before or "", [])}
        later = [each for each in comparison.by_agent.get(after, []) if each.key[1:] in earlier]
        if not later:
            return None
        costs = np.array([(earlier[x.key[1:]].cost.total, x.cost.total) for x in later])
        return ratio_interval(differences(*costs.T), [each.loads for each in later])

    first = agents.get((1, 1))
    saving = {windows: saved(first, agent) for windows, agent in agents.items()}
    last_day = {(k, t): saved(agents.get((k - 1, t)), agent) for (k, t), agent in agents.items()}
    return NoticeValue(
        comparison,
        {windows: value for windows, value in saving.items() if value},
        {windows: value for windows, value in last_day.items() if value},
        saved(first, STATIC),
        capped,
        midnight_share,
    )


def _draw(axes: Any, values: Values, longest: int, title: str) -> None:
    for t in sorted({t for _, t in values}):
        line = {k: value for (k, each), value in values.items() if each == t}
        axes.errorbar(
            [k + 0.2 * (t - 1) / longest for k in line],  # so that bars do not hide each other
            [each.value for each in line.values()],
            yerr=error_bars(line.values()),
            color=COLOURS[(t - 1) % len(COLOURS)],
            marker="os^D"[(t - 1) % 4],
            markersize=5,
            elinewidth=1,
            label=f"T = {t}",
        )
    axes.axhline(0, color="#999999", lw=0.8)
    axes.set(title=title, xlabel="K, days of notice", ylabel="dollars a load")
    axes.set(xticks=range(1, longest + 1), xlim=(0.7, longest + 0.5))
