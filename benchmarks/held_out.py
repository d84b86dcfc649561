"""Maps and fleet sizes that are no part of the training or tuning of the general `learned`.

The places are real, to half a degree. The freight between them is invented.
"""

from typing import Any

import numpy as np

import lapgym
from lapgym.problem.geography import road_hours

# Name, latitude, longitude, outbound weight, inbound weight.
_INDIA = """
Delhi 28.5 77 9 10, Mumbai 19 73 10 8, Chennai 13 80.5 7 5, Kolkata 22.5 88.5 4 7,
Bengaluru 13 77.5 5 7, Hyderabad 17.5 78.5 4 5, Ahmedabad 23 72.5 8 4, Pune 18.5 74 6 4,
Jaipur 27 76 2 3, Lucknow 27 81 1 4, Nagpur 21 79 2 2, Indore 22.5 76 2 2, Patna 25.5 85 0.5 3,
Ludhiana 31 76 4 2, Kochi 10 76.5 1 3, Guwahati 26 91.5 0.5 2, Raipur 21 81.5 3 1,
Coimbatore 11 77 3 2, Visakhapatnam 17.5 83 2 1, Jamshedpur 23 86 3 1
"""
_EUROPE = """
Paris 49 2.5 7 10, Lyon 46 5 4 4, Marseille 43.5 5.5 2 3, Bordeaux 45 -0.5 1 2, Nantes 47 -1.5 2 2,
Madrid 40.5 -3.5 3 5, Barcelona 41.5 2 5 4, Valencia 39.5 -0.5 4 2, Lisbon 38.5 -9 1 2,
Milan 45.5 9 8 7, Bologna 44.5 11.5 4 3, Rome 42 12.5 1 4, Naples 41 14.5 1 2, Munich 48 11.5 5 5,
Stuttgart 49 9 5 4, Frankfurt 50 8.5 5 5, Cologne 51 7 10 8, Hamburg 53.5 10 6 4,
Berlin 52.5 13.5 2 5, Rotterdam 52 4.5 9 5, Antwerp 51 4.5 7 4, Copenhagen 55.5 12.5 1 3,
Warsaw 52 21 4 4, Katowice 50.5 19 5 3, Prague 50 14.5 4 3, Vienna 48 16.5 3 4,
Budapest 47.5 19 3 3, Bucharest 44.5 26 1 2, Zurich 47.5 8.5 1 3, Zagreb 46 16 1 1
"""
_BRAZIL = """
Sao_Paulo -23.5 -46.5 20 16, Rio_de_Janeiro -23 -43 5 9, Belo_Horizonte -20 -44 7 6,
Curitiba -25.5 -49.5 6 5, Porto_Alegre -30 -51 5 4, Brasilia -16 -48 1 4, Goiania -16.5 -49.5 3 3,
Salvador -13 -38.5 2 4, Recife -8 -35 1.5 3, Fortaleza -3.5 -38.5 1 3, Belem -1.5 -48.5 0.5 2,
Cuiaba -15.5 -56 4 1.5, Campo_Grande -20.5 -54.5 2 1, Vitoria -20.5 -40.5 2 2,
Uberlandia -19 -48.5 3 2, Joinville -26.5 -49 4 2
"""


def _scenario(name: str, places: str, kmh: float, **settings: Any) -> lapgym.MarketScenario:
    rows = [place.split() for place in places.split(",")]
    cities = [lapgym.City(row[0], lat=float(row[1]), lon=float(row[2])) for row in rows]
    outbound, inbound = np.array([row[3:] for row in rows], dtype=float).T
    hours = road_hours(cities, speed_kmh=kmh).round(2)
    lanes = np.outer(outbound, inbound) / (1 + (hours / 15) ** 2) * (hours > 0)
    return lapgym.MarketScenario(
        name=name, cities=cities, travel_hours=hours, lane_weights=lanes, **settings
    )


HELD_OUT = {
    scenario.name: scenario
    for scenario in (
        _scenario("india-25", _INDIA, 25, trucks=25, loads_per_day=11, handling_hours=6),
        _scenario(
            "europe-120",
            _EUROPE,
            35,
            trucks=120,
            loads_per_day=75,
            handling_hours=3,
            horizon_days=30,
            weekday_weights=(1, 1, 1, 1, 1, 0.3, 0.1),
            costs=lapgym.Costs(empty=60, dwell=30, subcontract=220),
        ),
        _scenario(
            "brazil-700",
            _BRAZIL,
            30,
            trucks=700,
            loads_per_day=400,
            handling_hours=5,
            horizon_days=14,
            price_spread=0.3,
        ),
    )
}
