"""What went into the digests that release efa098f stored. Its values never change.

If a class or function here is renamed, rename its key.
"""

CODE = {
    "Agent": "4de5c6239883405fc3f9a0c8",
    "City": "515bb749e7c8faef2ac54786",
    "Clairvoyant": "5c3ce97a671382d7d6426899",
    "CostParts": "62bdf68037e20e12f66e9aa6",
    "Costs": "768b523853975eec0fb33845",
    "Episodes": "c92edea6ba0bdb08983d875e",
    "Greedy": "9db828d10cbaf2903883c6c8",
    "GridScenario": "80e823c64f5f7b651da959f0",
    "InputError": "2b9d50fb7221c9287dd7f491",
    "Instance": "909e6a42ed933c0f2d76e7f0",
    "LAPEnv": "a76c3c4cdc03c5a99381755f",
    "LAPVectorEnv": "feeb225f0f21f4465ec5086c",
    "LapgymError": "29a23dc559a0d8f1042814d1",
    "Learned": "89a7e868c8dd7139ada0f7de",
    "Leg": "73739f0f42f29cee8d74d5b7",
    "Load": "24748141501d042723bdf2f5",
    "MarketScenario": "17e7880d2e9081c9c5048d1b",
    "Oracle": "6ae2474a2807b0a7ba214110",
    "PerLoad": "dec9a24cb62e22935cba52d8",
    "Plan": "ee64762defd5b6a78251fc4d",
    "Planner": "9f01e9217d252621df355fe2",
    "Policy": "58f0f1c69865ccb97a9cd06c",
    "Prices": "5cca3523b4e78a04544d3deb",
    "Random": "c709a43d0524963fa8b6047a",
    "RollingMilp": "48465dd6170e9caef8312307",
    "Sampling": "4d1d73c825c40bbc39c3eae1",
    "Scenario": "7ec4a25d2f6d103a2c4bdf1d",
    "Solution": "e750d88ae43f589aa07eedf6",
    "SolverError": "da4a9834b8fba38fc3d29fe3",
    "SolverOptions": "e43413130f8b2e01c735219e",
    "Static": "27df17576d105383f7fc6168",
    "Truck": "bf3fa63a9b44c5397139a867",
    "VectorPrices": "c449942be46a7d7108db6309",
    "View": "bba3070abc65454c2236a690",
    "_Function": "a819535ed64a47d489f29e92",
    "action_from_prices": "78443256b11030d70a1be680",
    "compare": "9b76bcbe85740a8def49351a",
    "decide_per_load": "5ca22101db1cd98e0f224ee5",
    "export_minari": "7eebf576668148997dec6282",
    "generate": "0f97b772c57ec55da376db08",
    "load_instance": "807290cfa1afdf10c81493e2",
    "play": "f5fb9ff9ca3ea8316adb71aa",
    "price_plan": "f0a52e1bf7ac53e4c106b311",
    "read_log": "64ebca0ae751e32ec6dc1b04",
    "solve": "e300559d447efb484069b3a5",
    "solve_window": "f7728a8430054633a55d2981",
    "split_episodes": "e4feaa4294a3ad9e1cd9a000",
}
"""The digest of each class and function that an agent could hold, by its name today."""

FIELDS = {
    "City": "name x y lat lon",
    "CostParts": "empty dwell lateness subcontract",
    "Costs": "empty dwell lateness subcontract max_lateness max_dwell final_dwell",
    "Episodes": "train test loads_left_out empty_windows",
    "GridScenario": "name trucks horizon_days costs windows cities loads",
    "Instance": "horizon_days cities travel_hours trucks loads costs start",
    "Leg": "load loaded_hours cost truck from_city free leave deadhead_hours "
    "dwell_hours late_hours",
    "Load": "id origin destination pickup duration equipment notice_days",
    "MarketScenario": "name trucks horizon_days costs windows cities lane_weights loads_per_day "
    "travel_hours weekday_weights hour_weights notice_weights",
    "Plan": "legs closing_dwell cost",
    "Policy": "scenario knowledge_window trucks costs travel_hours weights",
    "Scenario": "name trucks horizon_days costs windows",
    "Solution": "plan optimal bound method",
    "SolverOptions": "method time_limit solver",
    "Truck": "id city available_at equipment",
    "View": "travel_hours costs trucks loads decision_window closing_hour "
    "knowledge_window day horizon_days due due_slots positions",
}
"""The fields of each dataclass, in order."""

LEARNED = ("1829d369da711e0cf5935ddf", "11bf54f2e5aac2ac86160d59")
"""The digests of the agent `learned`, on market and on market-notice."""

LEARNED_FILES = ("a8634c386e8dd963c7faa699", "0dcedd0694f58308b9c25779")
"""The digests of the files of its weights."""
