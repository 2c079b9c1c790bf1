"""What the studio refuses."""

import re

import pytest
from studio_kit import Refused, png

from psolisa.studio import limits

ROUTES = [("", None), ("main.js", None), ("gallery", None), ("pictures", b"x"), ("runs", b"{}")]


@pytest.mark.parametrize(("path", "body"), ROUTES)
def test_only_its_own_page_is_answered(studio, path, body):
    assert studio.status(f"/{path}", body) == 403
    assert studio.status(f"{studio.root[:-2]}/{path}", body) == 403
    for host in ("example.test", f"example.test:{studio.port}", "127.0.0.1:1"):
        assert studio.status(path, body, Host=host) == 403
    for origin in ("http://example.test", "null", "http://127.0.0.1:1"):
        assert studio.status(path, body, Origin=origin) == 403


@pytest.mark.parametrize("name", ["127.0.0.1", "localhost"])
def test_its_own_page_is_answered(studio, name):
    host = f"{name}:{studio.port}"
    assert studio.status("pictures", png(), Host=host, Origin=f"http://{host}") == 200


def test_the_page_needs_nothing_from_elsewhere(studio):
    with studio.open("") as page:
        assert "default-src 'self'" in page.getheader("content-security-policy")
        links = re.findall(r'(?:href|src)="(.*?)"', page.read().decode())
    assert {studio.status(link) for link in links} == {200}


@pytest.mark.parametrize("path", ["routes.py", "../routes.py", "..%2froutes.py", "%2e%2e"])
def test_no_file_outside_the_page_is_served(studio, path):
    assert studio.status(path) == 404


@pytest.mark.parametrize("name", ["mask", "resume", "callback", "image"])
def test_no_setting_takes_a_path(studio, photo, name):
    with pytest.raises(Refused, match="a setting must be one of"):
        studio.draw(studio.upload(), {name: str(photo)})


@pytest.mark.parametrize(
    ("path", "limit"), [("pictures", limits.MAX_UPLOAD_BYTES), ("runs", limits.MAX_REQUEST_BYTES)]
)
def test_too_large_a_body_is_refused_before_it_is_sent(studio, path, limit):
    assert studio.status(path, b"", **{"Content-Length": str(limit + 1)}) == 413


def test_a_body_of_unknown_length_is_refused_while_it_streams(studio, monkeypatch):
    monkeypatch.setattr(limits, "MAX_UPLOAD_BYTES", 1000)
    with studio.connect() as connection:
        connection.putrequest("POST", f"{studio.root}pictures")
        connection.putheader("Transfer-Encoding", "chunked")
        connection.endheaders()
        connection.send(2 * (b"258\r\n" + bytes(600) + b"\r\n"))  # and it never ends
        assert connection.getresponse().status == 413


@pytest.mark.parametrize(
    ("settings", "more", "message"),
    [
        ({"triangles": "lots"}, {}, "triangles must be a whole number from 1 to"),
        ({"triangles": 5}, {}, "must be text"),
        ({"opaque": "false"}, {}, "must be true"),
        ({"opaque": True, "alpha_limit": "10%"}, {}, "opaque shapes cannot"),
        ({"focus": "900,900,5,5"}, {}, "outside the picture"),
        ([], {}, "an object of settings"),
        ({}, {"strokes": [{"points": [[0]]}]}, "stroke is damaged"),
        ({}, {"strokes": [None]}, "stroke is damaged"),
        ({}, {"resume": "gone"}, "no longer has this result"),
    ],
)
def test_a_bad_order_is_told_why(studio, settings, more, message):
    with pytest.raises(Refused, match=message):
        studio.draw(studio.upload(), settings, **more)


@pytest.mark.parametrize("body", [b"", b"[]", b"\xff", b"[" * 100_000], ids=range(4))
def test_an_order_that_is_no_object_is_told_so(studio, body):
    with pytest.raises(Refused, match="JSON object"):
        studio.read("runs", body)


@pytest.mark.parametrize("data", [b"", b"some words", png()[:200]], ids=range(3))
def test_a_bad_picture_is_named_and_not_kept(studio, data):
    with pytest.raises(Refused, match=r"cannot read bad\.png: "):
        studio.upload(data, "bad.png")
    assert studio.json("gallery")["pictures"] == []
