"""What the solvers report besides a plan."""

from lapgym.errors import InputError


class NotOptimalWarning(RuntimeWarning):
    """A solver stopped at a plan that it had not proven optimal."""

    def __str__(self) -> str:
        cost, bound = self.args
        return (
            f"The solver stopped at a plan that costs {cost:,.2f} and is not proven optimal: the "
            f"optimum may be as low as {bound:,.2f}. To narrow that, raise effort= or time_limit=, "
            "or loosen the limits of your own PuLP solver."
        )


class UnreachableLoadError(InputError):
    """No chain of legs brings a fixed load's truck to it."""

    @property
    def load(self) -> int:
        return self.args[0]

    def __str__(self) -> str:
        return f"The truck that load {self.load} is fixed to cannot serve it. Free that load."
