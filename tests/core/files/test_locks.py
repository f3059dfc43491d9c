"""Files that another process has open, as Windows treats them."""

import atexit

import pytest
from lbo_match.files.atomic import atomic_path
from lbo_match.files.locks import scratch_folder


def replace_text(path, text):
    with atomic_path(path) as temporary:
        temporary.write_text(text)


def test_a_file_is_replaced_once_its_reader_has_closed_it(tmp_path, lock):
    path = tmp_path / "map.txt"
    path.write_text("old")
    denied = lock(path, attempts=3)
    replace_text(path, "new")
    assert (len(denied), path.read_text()) == (3, "new")


def test_a_file_that_stays_open_is_kept_and_nothing_is_left_beside_it(tmp_path, lock):
    path = tmp_path / "map.txt"
    path.write_text("old")
    lock(path)
    with pytest.raises(PermissionError):
        replace_text(path, "new")
    assert [each.read_text() for each in tmp_path.iterdir()] == ["old"]


def test_a_locked_temporary_file_does_not_hide_why_writing_failed(tmp_path, lock):
    with pytest.raises(ValueError, match="the cause"), atomic_path(tmp_path / "a") as temporary:
        temporary.touch()
        lock(temporary)
        raise ValueError("the cause")


def test_a_locked_scratch_folder_goes_at_exit(lock, monkeypatch):
    at_exit = []
    monkeypatch.setattr(
        atexit, "register", lambda *call, **options: at_exit.append((call, options))
    )
    with scratch_folder("lbo-match-test-") as folder:
        for name in "free", "locked":
            (folder / name).touch()
        lock(folder / "locked", attempts=1)
    assert [each.name for each in folder.iterdir()] == ["locked"]
    for (function, *arguments), options in at_exit:
        function(*arguments, **options)
    assert not folder.exists()
