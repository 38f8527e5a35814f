"""Find the installed gisplan, run it, and pass on what it says."""

from __future__ import annotations

import os
import re
import shutil
import signal
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path

from processing.core.ProcessingConfig import ProcessingConfig
from qgis.core import QgsProcessingException, QgsProcessingFeedback

from .description import PROGRAM

SETTING, SETTING_LABEL = "GISPLAN_PROGRAM", "The gisplan program"
_WHERE = f"Settings > Options > Processing > Providers > gisplan > {SETTING_LABEL}"
# These lead to QGIS's own Python and libraries, which would break gisplan's.
_QGIS_ONLY = ("PYTHON", "GDAL_", "PROJ_", "GEOTIFF_")
_FAILURES = {
    1: "gisplan could not finish",
    2: "gisplan cannot use this input",
    3: "gisplan found no plan that serves every target",
}
_STAGE = re.compile(r"(?!Warning: )(.+?)\.\.\.(?: (\d+)%.*)?")
_ROW = re.compile(r"^(\w+)  +")  # of the summary, whose columns the log would close up
_POLL_S = 0.1


def find() -> str:
    """The program that the setting names; else the one that wrote the plugin, or one on PATH."""
    chosen = ProcessingConfig.getSetting(SETTING)
    for candidate in [chosen] if chosen else [PROGRAM, "gisplan"]:
        if candidate and (found := shutil.which(str(candidate))):
            return found
    cause = f"There is no program at {chosen}" if chosen else "The gisplan program was not found"
    raise QgsProcessingException(
        f"{cause}. Install gisplan outside QGIS, as its README says, and choose the file "
        f"gisplan (gisplan.exe on Windows) under {_WHERE}."
    )


def run(words: list[str], feedback: QgsProcessingFeedback, reword: Callable[[str], str]) -> None:
    """Run a command to its end, or until it is cancelled. Its messages pass through `reword`."""
    # Files, unlike pipes, can be read without blocking on every system.
    with tempfile.TemporaryDirectory(prefix="gisplan-") as folder:
        results, news = Path(folder, "stdout"), Path(folder, "stderr")
        process = _start(words, results, news)
        unexplained: list[str] = []
        try:
            for line in map(reword, _follow(process, news, feedback)):
                if unexplained or line.startswith(("Error: ", "Traceback ")):
                    unexplained.append(line)
                else:
                    _show(line, feedback)
        finally:
            _end(process)
        if feedback.isCanceled():
            # An error, so that a model does not go on with outputs that are not there.
            raise QgsProcessingException("Cancelled.")
        if code := process.returncode:
            lead = _FAILURES.get(code, f"gisplan stopped with exit code {code}")
            cause = "\n".join(unexplained).removeprefix("Error: ")
            raise QgsProcessingException(f"{lead}: {cause or f'see the log, and check {_WHERE}.'}")
        for line in results.read_text(encoding="utf-8", errors="replace").splitlines():
            feedback.pushInfo(reword(_ROW.sub(r"\1: ", line)))
    feedback.setProgress(100)


def _start(words: list[str], results: Path, news: Path) -> subprocess.Popen[bytes]:
    kept = {key: value for key, value in os.environ.items() if not key.startswith(_QGIS_ONLY)}
    try:
        with results.open("wb") as stdout, news.open("wb") as stderr:
            return subprocess.Popen(
                words,
                stdin=subprocess.DEVNULL,
                stdout=stdout,
                stderr=stderr,
                env=kept | {"PYTHONIOENCODING": "utf-8"},
                start_new_session=True,
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
    except (OSError, ValueError) as error:
        raise QgsProcessingException(f"Cannot run {words[0]}: {error}. Check {_WHERE}.") from None


def _follow(
    process: subprocess.Popen[bytes], news: Path, feedback: QgsProcessingFeedback
) -> Iterator[str]:
    """Each whole line as it is written."""
    rest = b""
    with news.open("rb") as file:
        while process.returncode is None and not feedback.isCanceled():
            with suppress(subprocess.TimeoutExpired):
                process.wait(_POLL_S)
            ending = b"" if process.returncode is None else b"\n"
            *lines, rest = (rest + file.read() + ending).split(b"\n")
            yield from (line.decode(errors="replace").rstrip() for line in lines if line.strip())


def _show(line: str, feedback: QgsProcessingFeedback) -> None:
    if stage := _STAGE.fullmatch(line):
        feedback.setProgressText(line)
        feedback.setProgress(int(stage[2] or 0))
    elif line.startswith("Warning: "):
        feedback.pushWarning(line)
    else:
        feedback.pushInfo(line)


def _end(process: subprocess.Popen[bytes]) -> None:
    """Not by Ctrl-C, at which gisplan would save a half-found plan over the earlier one."""
    if process.poll() is None:
        if sys.platform == "win32":
            process.kill()
        else:
            os.killpg(process.pid, signal.SIGKILL)  # the program may be a script that starts it
        process.wait()
