"""The operators by name. `kernel.step` says what each one runs."""

from enum import IntEnum


class Destroy(IntEnum):
    RANDOM = 0
    COSTLIEST = 1
    STRINGS = 2
    SORTIE = 3
    REVERSE = 4
    GRAFT = 5
    EXCHANGE = 6
    LIFT = 7
    ROLES = 8
    REDOCK = 9
    DONOR = 10
    SPLIT = 11


class Repair(IntEnum):
    GREEDY = 0
    REGRET = 1
    SHUFFLED = 2
    TRUCK_FIRST = 3
    SORTIE_FIRST = 4
