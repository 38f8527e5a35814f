"""The flags that several commands share, and what their values stand for.

A command takes them as `**options` and hands that to `settings_changes`, `search_arguments` and
`site_arguments`. A flag that was not given is left out, so the library's default holds.
"""

from collections.abc import Callable, Mapping
from dataclasses import Field, fields
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

import click

from asaln.algorithms import ALGORITHMS
from asaln.effort import check_options
from asaln.settings import RULES, Settings, flag
from gisplan.config import NO_LIMIT, checked_changes, read_config
from gisplan.inputs import TRUCK_SPEEDS, Inputs

_Command = TypeVar("_Command", bound=Callable[..., Any])
PATH = click.Path(path_type=Path, readable=False)  # the readers have better messages than click


class Flag(click.Option):
    """An option that `--help` lists under a heading."""

    def __init__(self, *args: Any, heading: str, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.heading = heading


class _Section:
    """A decorator that adds its flags to a command."""

    def __init__(self, heading: str) -> None:
        self.heading = heading
        self.flags: dict[str, dict[str, Any]] = {}

    def add(self, name: str, metavar: str | None, meaning: str, **details: Any) -> None:
        self.flags[name] = {"metavar": metavar, "help": meaning, "default": None, **details}

    def __call__(self, command: _Command) -> _Command:
        for name, details in reversed(self.flags.items()):
            command = click.option(flag(name), cls=Flag, heading=self.heading, **details)(command)
        return command

    def given(self, options: Mapping[str, Any]) -> dict[str, Any]:
        return {name: options[name] for name in self.flags if options.get(name) is not None}


def _add_setting(setting: Field[Any]) -> None:
    metavar = {str: "|".join(RULES), int: "N", float: "X"}[setting.metadata["kind"]]
    metavar += "|none" if setting.name in NO_LIMIT else ""
    default = "no limit" if setting.default is None else str(setting.default).removesuffix(".0")
    settings_options.add(setting.name, metavar, f"{setting.metadata['help']}  [default: {default}]")


def _checked(_context: click.Context, option: click.Parameter, value: object) -> object:
    if value is not None:
        check_options(**{str(option.name): value})
    return value


settings_options = _Section("Settings")
settings_options.add("config", "FILE", "TOML file of settings; a flag beats it.", type=PATH)
for _setting in fields(Settings):
    _add_setting(_setting)

search_options = _Section("Search")
_add = search_options.add
_add("algorithm", "NAME", f"{', '.join(ALGORITHMS)}.  [default: asaln]",
     type=click.Choice(list(ALGORITHMS)))  # fmt: skip
_add_effort = partial(_add, type=int, callback=_checked)
_add_effort("seed", "N", "The same seed gives the same plan.  [default: 0]")
_add_effort("iterations", "N", "Search steps in all.  [default: to suit the size]")
_add_effort("time_limit", "SECONDS", "Search for this long.", type=float)
_add_effort("workers", "N", "Cores to use.  [default: all]")
_add("allow_unserved", None, "Serve as many targets as possible and mark the rest.", is_flag=True)

_targets = _Section("Targets")
_add = _targets.add
_add("layer", "NAME", "The layer or sheet, if the file has several.")
_add("where", "SQL", 'Plan only the rows that match, such as "ward = 2".')
_add("crs", "CRS", "The targets' CRS, such as EPSG:2248, gcj02, bd09, or latlon if swapped.")
_add("encoding", "NAME", "The file's text encoding, such as cp1252 or gbk.")
_add("name_field", "COLUMN", "The column that names the targets.")
_add("x_field", "COLUMN", "A table's column of longitudes or eastings.")
_add("y_field", "COLUMN", "A table's column of latitudes or northings.")
_add("vehicle_field", "COLUMN", "A column that says truck or drone where only one may visit.")

_ground = _Section("Roads and airspace")
_add = _ground.add
_add("base", "LON,LAT|FILE", "Where trucks start and end.  [default: the targets' centre]")
_add("roads", "FILE", "OSM extract, GraphML or centre lines.  [default: download]", type=PATH)
_add("overpass_url", "URL", "Download the roads from this Overpass server.")
_add("service_roads", None, "Drive on service roads too.", is_flag=True)
_add("oneway_field", "COLUMN", "The centre lines' column that marks one-way streets.")
_add("truck_speed", "|".join(TRUCK_SPEEDS), "Drive at --truck-kmh, or by speed limit and road "
     "class.  [default: fixed]", type=click.Choice(TRUCK_SPEEDS))  # fmt: skip
_add("truck_reach_m", "M", "A target further from a road is drone-only.  "
     f"[default: {Inputs.truck_reach_m:g}]", type=float)  # fmt: skip
_add("no_fly", "FILE", "A layer of polygons that drones must fly round.", type=PATH)
_add("no_fly_margin_m", "M", f"Keep this far from them.  [default: {Inputs.no_fly_margin_m:g}]",
     type=float)  # fmt: skip


def site_options(command: _Command) -> _Command:
    """Add the flags for the layer, the roads, the base and no-fly zones."""
    return _targets(_ground(command))


def settings_changes(options: Mapping[str, Any]) -> dict[str, Any]:
    """What `--config` and the flags change, checked, for `asaln.settings.updated`."""
    flags = settings_options.given(options)
    config = flags.pop("config", None)
    return (read_config(config) if config else {}) | checked_changes(flags)


def search_arguments(options: Mapping[str, Any]) -> dict[str, Any]:
    """Keyword arguments for `asaln.solve` and `gisplan.plan`."""
    return search_options.given(options)


def site_arguments(options: Mapping[str, Any]) -> dict[str, Any]:
    """Keyword arguments for `gisplan.site.prepare` and `gisplan.plan`."""
    return _targets.given(options) | _ground.given(options)
