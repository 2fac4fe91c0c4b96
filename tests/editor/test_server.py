"""The guards of the editor's server, tried against one that these tests start."""

import base64
import json
import os
import re
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import ezdxf
import pytest

import cadlink
from tests.support.editor import Server

FOUR_BAR = cadlink.load("four-bar").to_toml()


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    outside = tmp_path_factory.mktemp("outside")
    (folder := outside / "work").mkdir()
    (outside / "secret.toml").write_text(FOUR_BAR, encoding="utf-8")
    drawing = ezdxf.new(units=4)
    drawing.modelspace().add_circle((0, 0), 20)
    drawing.saveas(outside / "part.dxf")
    with Server(folder) as started:
        yield started


def test_it_listens_on_this_computer_alone(server):
    assert re.fullmatch(r"http://127\.0\.0\.1:\d+/[0-9a-f]{32}/", server.address)
    if (table := Path("/proc/net/tcp")).exists():
        listening = re.findall(rf": (\w+):{server.parts.port:04X} 0+:0+ 0A", table.read_text())
        assert listening == ["0100007F"]


def test_it_needs_its_token_and_its_own_headers(server):
    path, own = server.parts.path, f"127.0.0.1:{server.parts.port}"
    assert (
        server.send("GET", path)[0] == server.send("POST", f"{path}ask/start", "{}", Origin=f"http://{own}")[0] == 200
    )
    for wrong in ("/", "/main.js", "/ask/start", f"/{'0' * 32}/", f"{path[:-2]}/", "/%C3%A9/"):
        assert server.send("GET", wrong)[0] == server.send("POST", wrong, "{}")[0] == 403
    for headers in ({"Host": "example.invalid"}, {"Origin": "http://example.invalid"}, {"Origin": "null"}):
        assert server.send("GET", path, **headers)[0] == 403
        assert server.send("POST", f"{path}ask/start", "{}", **headers)[0] == 403
    assert server.send("GET", f"{path}../server.py")[0] == server.send("GET", f"{path}%2e%2e/server.py")[0] == 404


@pytest.mark.parametrize(
    "name", ["../secret.toml", "..\\secret.toml", "link.toml", "run.py", ".hidden.toml", "a\0.toml"]
)
def test_it_keeps_to_its_folder(server, name):
    secret = server.folder.parent / "secret.toml"
    if name == "link.toml":
        (server.folder / name).symlink_to(secret)
    before = sorted(server.folder.parent.rglob("*"))
    for typed in (name, str(secret)):
        assert server.ask("open", file=typed)[0] == 422
        assert server.ask("save", name=typed, text="gone", stamp=None, overwrite=True)[0] == 422
    assert secret.read_text(encoding="utf-8") == FOUR_BAR
    assert sorted(server.folder.parent.rglob("*")) == before


def test_a_part_is_read_only_within_the_folder(server):
    (server.folder / "part.dxf").write_bytes((server.folder.parent / "part.dxf").read_bytes())
    asked = {"name": "a.toml", "values": {}, "flip": []}
    inside, outside = (f'{FOUR_BAR}\n[parts]\nground = {{ file = "{each}part.dxf" }}' for each in ("", "../"))
    assert server.ask("describe", text=inside, **asked)[1]["fault"] is None
    assert "outside the mechanism's folder" in server.ask("describe", text=outside, **asked)[1]["fault"]
    assert "outside the mechanism's folder" in server.ask("job", key=1, job="svg", text=outside, **asked)[1]["error"]


def test_saving_asks_before_it_overwrites_and_keeps_the_files_form(server):
    (path := server.folder / "old.toml").write_bytes(b"# one\r\n# two\r\n")
    os.chmod(path, 0o640)  # noqa: PTH101
    assert server.ask("save", name="old.toml", text="new", stamp=None)[0] == 409
    stamp = server.ask("open", file="old.toml")[1]["stamp"]
    assert server.ask("save", name="old.toml", text="# θ\n", stamp=stamp)[0] == 200
    assert server.ask("save", name="old.toml", text="stale", stamp=stamp)[0] == 409
    assert path.read_bytes() == "# θ\r\n".encode()
    assert os.name == "nt" or path.stat().st_mode & 0o777 == 0o640


def test_uploads_obey_the_size_limits(server):
    assert server.send("POST", f"{server.parts.path}ask/job", Content_Length="40000000")[0] == 413
    assert server.ask("save", name="big.toml", text="#" * 1_000_001, stamp=None)[0] == 422
    data = base64.b64encode(b"0" * 25_000_001).decode()
    assert "larger than 25 MB" in server.ask("job", key=2, job="import", file="big.dxf", data=data)[1]["error"]
    assert not list(server.folder.glob("big.*"))


@pytest.mark.parametrize("body", ["", "[]", "{}", '{"name": "a.toml", "text": 4}', json.dumps({"name": 1})])
def test_a_malformed_question_is_refused(server, body):
    for question in ("frame", "edit", "save", "nothing"):
        assert server.send("POST", f"{server.parts.path}ask/{question}", body)[0] == 400


def test_a_long_job_can_be_cancelled_and_holds_up_no_drag(server):
    asked = {"name": "a.toml", "text": FOUR_BAR, "values": {}, "flip": []}
    with ThreadPoolExecutor() as pool:
        job = pool.submit(
            server.ask, "job", key=3, job="gif", **asked | {"text": cadlink.load("walschaerts").to_toml()}
        )
        while not server.ask("status")[1]["jobs"]:
            time.sleep(0.01)
        assert server.ask("frame", zoom=1, drag="A", to=[0, 50], **asked)[1]["values"] == {"theta2": 90}
        assert not job.done()
        server.ask("cancel", key=3)
        assert job.result()[0] == 422
    assert server.ask("status")[1]["jobs"] == 0


def test_a_busy_port_and_a_missing_source_are_clear_errors(server, run):
    assert "cannot be used" in run(f"edit --no-browser --port {server.parts.port}").err
    assert 'Did you mean "four-bar"' in run("edit fourbar --no-browser").err
