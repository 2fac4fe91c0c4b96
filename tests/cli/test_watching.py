"""--watch goes on until its sheet is written."""

from cadlink.cli import watching
from cadlink.errors import OutputError


def test_a_write_that_was_refused_is_tried_again(tmp_path, monkeypatch, capsys):
    attempts, pauses = [], []

    def write():
        attempts.append("write")
        if len(attempts) < 3:
            raise OutputError("sheet.dxf: cannot be written.")

    def pause(seconds):
        pauses.append(seconds)
        if len(pauses) > 20:
            raise KeyboardInterrupt

    monkeypatch.setattr(watching.time, "sleep", pause)
    (tmp_path / "a.toml").touch()
    watching.watch_files(tmp_path / "a.toml", [], write)
    assert len(attempts) == 3
    assert capsys.readouterr().err.count("It will be tried again.") == 1
