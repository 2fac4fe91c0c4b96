"""Start the editor as a user does, and work its page with a mouse."""

import http.client
import json
import shutil
import subprocess
import sys
from urllib.parse import urlsplit

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
OFFLINE = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]


class Server:
    def __init__(self, folder, *arguments):
        command = [sys.executable, "-m", "cadlink", "edit", *arguments, "--no-browser", "--port", "0"]
        self.folder = folder
        self.process = subprocess.Popen(
            command, cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
        )
        self.address = self.process.stdout.readline().strip()
        self.parts = urlsplit(self.address)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.stop()

    def stop(self):
        self.process.terminate()
        self.process.wait()
        self.process.stdout.close()

    def send(self, method, path, body=None, **headers):
        """The status and the body."""
        connection = http.client.HTTPConnection("127.0.0.1", self.parts.port, timeout=60)
        try:
            connection.request(method, path, body, {name.replace("_", "-"): each for name, each in headers.items()})
            response = connection.getresponse()
            return response.status, response.read()
        finally:
            connection.close()

    def ask(self, question, **asked):
        status, body = self.send("POST", f"{self.parts.path}ask/{question}", json.dumps(asked))
        return status, json.loads(body)


class User:
    def __init__(self, browser, address, **options):
        self.context = browser.new_context(viewport={"width": 1366, "height": 700}, **options)
        self.page, self.faults = self.context.new_page(), []
        self.page.set_default_timeout(30_000)
        self.page.on("pageerror", lambda error: self.faults.append(str(error)))
        self.page.on("request", self._note_outside_request)
        self.address = address
        self.page.goto(address)

    def _note_outside_request(self, request):
        if not request.url.startswith((self.address, "blob:")):
            self.faults.append(request.url)

    def wait(self):
        """Until all that has been done is on the screen."""
        self.page.evaluate("async () => { await (await import('./work.js')).inTurn(() => {}) }")

    def press(self, name):
        self.page.get_by_role("button", name=name, exact=True).locator("visible=true").last.click()

    def pixel(self, where):
        """Of a point by its name, of the other intersection of one as B', or of a place."""
        self.wait()
        if isinstance(where, str):
            kind = "flip" if where.endswith("'") else "point"
            selector = f'[data-{kind}="{where.removesuffix(chr(39))}"]'
            box = self.page.evaluate(
                "(each) => document.querySelector(each).getBoundingClientRect().toJSON()", selector
            )
            return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
        x, y = self.page.evaluate("async (place) => (await import('./camera.js')).toScreen(place)", list(where))
        box = self.page.locator("#canvas").bounding_box()
        return box["x"] + x, box["y"] + y

    def click(self, *places):
        for each in places:
            self.page.mouse.click(*self.pixel(each))
        self.wait()

    def click_between(self, first, second):
        (a, b), (c, d) = self.pixel(first), self.pixel(second)
        self.page.mouse.click((a + c) / 2, (b + d) / 2)
        self.wait()

    def drag(self, start, *ends):
        self.page.mouse.move(*self.pixel(start))
        self.page.mouse.down()
        for each in ends:
            self.page.mouse.move(*self.pixel(each), steps=4)
        self.page.mouse.up()
        self.wait()

    def type(self, text):
        self.page.keyboard.type(text)
        self.page.keyboard.press("Enter")
        self.wait()

    def fill(self, label, text):
        self.page.get_by_label(label, exact=True).click()
        self.page.keyboard.press("Control+a")
        self.type(text)

    def value(self, label):
        return float(self.page.get_by_label(label, exact=True).input_value())

    @property
    def text(self):
        return self.page.locator("#text").input_value()

    def download(self, name, folder):
        with self.page.expect_download() as event:
            self.press(name)
        event.value.save_as(path := folder / event.value.suggested_filename)
        return path

    def drop(self, path):
        script = """([name, bytes]) => {
            const dataTransfer = new DataTransfer();
            dataTransfer.items.add(new File([new Uint8Array(bytes)], name));
            document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
        }"""
        self.page.evaluate(script, [path.name, list(path.read_bytes())])
