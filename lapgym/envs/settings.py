"""The settings that the single and the batched environment both show."""

from lapgym.simulation.simulator import Simulator


class Settings:
    simulator: Simulator

    @property
    def knowledge_window(self) -> int:
        return self.simulator.windows[0]

    @property
    def decision_window(self) -> int:
        return self.simulator.windows[1]

    @property
    def due_slots(self) -> int:
        return self.simulator.layout.due_slots

    @property
    def load_slots(self) -> int:
        return self.simulator.layout.load_slots
