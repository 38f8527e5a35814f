"""A folder with a file for each truck and day, and one for the targets left unserved."""

from collections.abc import Mapping

from gisplan.mission.record import Record
from gisplan.storage.files import StrPath, replacing

UNSERVED = "unserved"


def route_label(mission: Record, day: int, truck: int) -> str:
    """A route in a file's name, as flight files have it."""
    return f"day-{day}_" * (mission.days > 1) + f"truck-{truck}"


def file_name(label: str, suffix: str) -> str:
    """The file of a route's label, or of `UNSERVED`."""
    return f"sheet_{label}.{suffix}"


def write_folder(folder: StrPath, suffix: str, files: Mapping[str, bytes]) -> None:
    """Write `files` by their labels, and clear the folder of an earlier export of this kind."""
    stale = rf"sheet_((day-\d+_)?truck-\d+|{UNSERVED})\.{suffix}"
    with replacing(folder, stale=stale) as draft:
        draft.mkdir()
        for label, content in files.items():
            (draft / file_name(label, suffix)).write_bytes(content)
