import os
import stat
from pathlib import Path

import pytest

from gisplan.errors import ExternalError, InputError
from gisplan.storage.files import replacing


def contents(folder):
    return {path.name: path.is_dir() or path.read_text() for path in folder.iterdir()}


def put_file(path):
    with replacing(path) as draft:
        draft.write_text("new")


def put_folder(path, *names, stale=None):
    with replacing(path, stale=stale) as draft:
        draft.mkdir()
        for name in names:
            (draft / name).write_text("new")


def test_the_old_file_stays_until_the_block_ends(tmp_path):
    path = tmp_path / "a.txt"
    path.write_text("old")
    with replacing(path) as draft:
        draft.write_text("new")
        assert path.read_text() == "old"
    assert contents(tmp_path) == {"a.txt": "new"}


@pytest.mark.parametrize(
    ("raised", "seen"),
    [(OSError(28, "No space"), ExternalError), (KeyboardInterrupt(), KeyboardInterrupt)],
)
def test_a_failure_leaves_the_old_file_and_no_litter(tmp_path, raised, seen):
    def fail():
        with replacing(tmp_path / "a.txt") as draft:
            draft.write_text("half")
            raise raised

    (tmp_path / "a.txt").write_text("old")
    with pytest.raises(seen):
        fail()
    assert contents(tmp_path) == {"a.txt": "old"}


def test_missing_folders_are_made(tmp_path):
    put_file(tmp_path / "a" / "b" / "c.txt")
    assert contents(tmp_path / "a" / "b") == {"c.txt": "new"}


@pytest.mark.posix("sets a file mode")
def test_a_private_file_stays_private(tmp_path):
    (tmp_path / "a").touch(mode=0o600)
    put_file(tmp_path / "a")
    assert stat.S_IMODE((tmp_path / "a").stat().st_mode) == 0o600


@pytest.mark.posix("makes a symbolic link")
def test_a_link_is_written_through(tmp_path):
    (tmp_path / "real").write_text("old")
    (tmp_path / "link").symlink_to("real")
    put_file(tmp_path / "link")
    assert (tmp_path / "link").is_symlink()
    assert (tmp_path / "real").read_text() == "new"


@pytest.mark.posix("makes a named pipe")
def test_a_pipe_is_written_to_and_not_replaced(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    end = os.open(tmp_path / "pipe", os.O_RDONLY | os.O_NONBLOCK)
    put_file(tmp_path / "pipe")
    assert os.read(end, 9) == b"new"
    os.close(end)


def test_a_folder_keeps_other_files_and_loses_stale_ones(tmp_path):
    for name in ("s1", "s2", "s2 by hand", "notes"):
        (tmp_path / name).write_text("old")
    (tmp_path / "s3").mkdir()
    put_folder(tmp_path, "s1", stale=r"s\d")
    assert contents(tmp_path) == {"s1": "new", "s2 by hand": "old", "notes": "old", "s3": True}


def test_the_working_folder_can_be_the_output(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    put_folder(".", "s1")
    assert contents(Path()) == {"s1": "new"}


@pytest.mark.parametrize("failing", range(4))
def test_a_failure_among_the_moves_restores_the_folder(tmp_path, monkeypatch, failing):
    (tmp_path / "s1").write_text("old")
    (tmp_path / "s3").write_text("old")
    calls, move = iter(range(99)), os.replace

    def flaky(source, destination):
        if next(calls) == failing:
            raise PermissionError(13, "In use")
        move(source, destination)

    monkeypatch.setattr(os, "replace", flaky)
    with pytest.raises(ExternalError, match="In use"):
        put_folder(tmp_path, "s1", "s2", stale=r"s\d")
    assert contents(tmp_path) == {"s1": "old", "s3": "old"}


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda at: put_file(at / "folder"), "is a folder"),
        (lambda at: put_folder(at / "file", "a"), "is a file"),
        (lambda at: put_file(at / "file" / "a"), "is a file"),
        (lambda at: put_folder(at, "folder"), "in the way"),
    ],
)
def test_files_and_folders_never_replace_each_other(tmp_path, attempt, message):
    (tmp_path / "file").write_text("old")
    (tmp_path / "folder").mkdir()
    with pytest.raises(InputError, match=message):
        attempt(tmp_path)
    assert contents(tmp_path) == {"file": "old", "folder": True}


def test_the_draft_folder_is_as_open_as_any_new_folder(tmp_path):
    """On Windows, a file keeps the rights of the folder that it was made in."""
    (tmp_path / "usual").mkdir()
    with replacing(tmp_path / "a.txt") as draft:
        draft.touch()
        assert draft.parents[1].stat().st_mode == (tmp_path / "usual").stat().st_mode
