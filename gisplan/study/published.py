"""The results printed by Tian, Wen, Wei and Wu, Sensors 22(8):2909, 2022 (CC BY 4.0)."""

# Table 4: five instances at each scale, in the order of the table's rows.
COSTS = {
    "small": {
        "truck-only": (179.89, 197.62, 178.63, 187.35, 202.69),
        "nncs": (79.94, 87.26, 78.36, 80.32, 87.68),
        "ts": (44.94, 56.45, 43.87, 55.68, 60.87),
        "sa": (44.73, 48.52, 42.36, 45.89, 52.93),
        "paper": (44.73, 49.68, 42.39, 46.30, 53.68),
    },
    "medium": {
        "truck-only": (560.96, 598.67, 585.62, 541.35, 574.98),
        "nncs": (170.08, 176.56, 179.65, 180.63, 184.65),
        "ts": (124.87, 136.90, 138.62, 139.75, 157.62),
        "sa": (105.38, 106.96, 121.94, 120.98, 140.96),
        "paper": (100.74, 100.98, 121.75, 115.64, 142.85),
    },
    "large": {
        "truck-only": (872.89, 909.65, 863.98, 790.65, 921.78),
        "nncs": (241.67, 305.08, 298.63, 278.17, 298.66),
        "ts": (174.75, 217.62, 201.68, 198.65, 254.97),
        "sa": (167.04, 190.97, 179.00, 162.66, 189.99),
        "paper": (160.95, 189.64, 170.78, 162.39, 190.69),
    },
}
SECONDS = {
    "small": {
        "ts": (51.32, 51.23, 52.00, 48.64, 50.98),
        "sa": (63.18, 70.98, 63.65, 60.54, 66.58),
        "paper": (51.64, 49.88, 52.68, 50.01, 49.68),
    },
    "medium": {
        "ts": (213.81, 240.39, 252.95, 257.65, 275.65),
        "sa": (386.63, 356.29, 297.63, 340.95, 360.89),
        "paper": (275.67, 282.69, 263.95, 289.64, 298.79),
    },
    "large": {
        "ts": (428.69, 452.97, 421.63, 399.67, 401.03),
        "sa": (576.52, 562.98, 591.39, 567.99, 577.08),
        "paper": (489.64, 492.63, 465.19, 458.66, 508.96),
    },
}

# Table 5: the cost by the drones' share of the start solution; None is "no feasible solution".
START_SHARES = {0.25: 17.98, 0.35: 17.84, 0.45: 17.72, 0.55: 17.72, 0.65: None}

# Figures 12 and 13: the values tried, and the costs at the first and the last as the text gives
# them. For range_km it repeats the drone costs of Figure 12, so here they are total less truck.
SWEEPS = {
    "drones": (3, 4, 5, 6, 7, 8, 9),
    "range_km": (10, 12, 14, 16, 18, 20, 22),
}
ENDS = {
    "drones": {"cost": (20.52, 17.74), "truck_cost": (15.78, 8.73), "drone_cost": (4.74, 9.01)},
    "range_km": {"cost": (21.14, 17.34), "truck_cost": (13.92, 8.73), "drone_cost": (7.22, 8.61)},
}
