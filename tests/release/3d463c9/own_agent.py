import lapgym

TERMS = lapgym.Costs(empty=60)


class Cautious:
    def __init__(self):
        self.scenario, self.terms = lapgym.SCENARIOS["market"], TERMS

    def act(self, observation, view):
        return view.action(lapgym.solve_window(view).choices)


def give_away(observation, view):
    return view.draft().action
