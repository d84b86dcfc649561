"""Real cities of the central and eastern United States, with synthetic freight between them.

The coordinates are the cities' own. The flows are invented, and describe no real carrier or market:
some cities ship more than they receive (headhaul markets) and some far less (backhaul markets).
"""

import numpy as np

from lapgym.arrays import Floats
from lapgym.problem.entities import City
from lapgym.problem.geography import road_hours

# Name, latitude, longitude, outbound weight, inbound weight.
_MARKETS = (
    ("Chicago, IL", 41.88, -87.63, 10, 5),
    ("Atlanta, GA", 33.75, -84.39, 8, 5),
    ("Dallas, TX", 32.78, -96.80, 7, 5),
    ("Memphis, TN", 35.15, -90.05, 7, 2),
    ("Indianapolis, IN", 39.77, -86.16, 6, 2),
    ("Columbus, OH", 39.96, -83.00, 5, 2),
    ("Houston, TX", 29.76, -95.37, 5, 4),
    ("Savannah, GA", 32.08, -81.09, 5, 1),
    ("St. Louis, MO", 38.63, -90.20, 4, 2),
    ("Kansas City, MO", 39.10, -94.58, 3, 3),
    ("Louisville, KY", 38.25, -85.76, 4, 2),
    ("Nashville, TN", 36.16, -86.78, 3, 3),
    ("Charlotte, NC", 35.23, -80.84, 3, 3),
    ("Detroit, MI", 42.33, -83.05, 2, 4),
    ("Minneapolis, MN", 44.98, -93.27, 1, 4),
    ("Oklahoma City, OK", 35.47, -97.52, 1, 3),
    ("New Orleans, LA", 29.95, -90.07, 1, 3),
    ("Jacksonville, FL", 30.33, -81.66, 1, 3),
    ("Orlando, FL", 28.54, -81.38, 0.5, 5),
    ("Miami, FL", 25.76, -80.19, 0.5, 7),
    ("Pittsburgh, PA", 40.44, -80.00, 1, 3),
    ("Baltimore, MD", 39.29, -76.61, 1, 4),
    ("Philadelphia, PA", 39.95, -75.17, 2, 5),
    ("New York, NY", 40.71, -74.01, 2, 9),
    ("Boston, MA", 42.36, -71.06, 0.5, 6),
    ("Milwaukee, WI", 43.04, -87.91, 4, 2),
    ("Cincinnati, OH", 39.10, -84.51, 4, 2),
    ("Cleveland, OH", 41.50, -81.69, 3, 3),
    ("Grand Rapids, MI", 42.96, -85.67, 3, 1),
    ("Des Moines, IA", 41.59, -93.62, 3, 1),
    ("Omaha, NE", 41.26, -95.93, 2, 2),
    ("Wichita, KS", 37.69, -97.34, 1, 2),
    ("Tulsa, OK", 36.15, -95.99, 2, 2),
    ("Little Rock, AR", 34.75, -92.29, 3, 1),
    ("Shreveport, LA", 32.53, -93.75, 2, 1),
    ("San Antonio, TX", 29.42, -98.49, 1, 4),
    ("Austin, TX", 30.27, -97.74, 1, 3),
    ("Laredo, TX", 27.51, -99.51, 5, 2),
    ("Jackson, MS", 32.30, -90.18, 1, 1),
    ("Birmingham, AL", 33.52, -86.80, 3, 2),
    ("Mobile, AL", 30.69, -88.04, 2, 1),
    ("Knoxville, TN", 35.96, -83.92, 2, 1),
    ("Tampa, FL", 27.95, -82.46, 0.5, 4),
    ("Charleston, SC", 32.78, -79.93, 3, 1),
    ("Raleigh, NC", 35.78, -78.64, 1, 3),
    ("Richmond, VA", 37.54, -77.44, 2, 2),
    ("Norfolk, VA", 36.85, -76.29, 3, 2),
    ("Harrisburg, PA", 40.27, -76.88, 4, 3),
    ("Buffalo, NY", 42.89, -78.88, 1, 2),
    ("Hartford, CT", 41.76, -72.67, 0.5, 3),
)
_HALF_DEMAND_HOURS = 12.0


def eastern_markets(count: int) -> tuple[list[City], Floats]:
    """The first `count` cities, and lanes weighted by outbound times inbound over distance."""
    markets = _MARKETS[:count]
    cities = [City(name, lat=lat, lon=lon) for name, lat, lon, _, _ in markets]
    outbound, inbound = np.array([weights for _, _, _, *weights in markets]).T
    fading = 1 + (road_hours(cities).round(2) / _HALF_DEMAND_HOURS) ** 2
    lanes = np.outer(outbound, inbound) / fading
    np.fill_diagonal(lanes, 0)
    return cities, lanes
