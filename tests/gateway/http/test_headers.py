"""The limit on a request's header holds however the header arrives."""

import json
import socket
from http.client import HTTPResponse

import pytest

from zaraba import Sandbox
from zaraba.gateway.http.server import MAX_HEADER_BYTES

PLAIN = "GET /health HTTP/1.1\r\nHost: here\r\n"
UPGRADE = (
    "GET /stream HTTP/1.1\r\nHost: here\r\nConnection: Upgrade\r\nUpgrade: websocket\r\n"
    "Sec-WebSocket-Version: 13\r\nSec-WebSocket-Key: dGhlIHNhbXBsZSBub25jZQ==\r\n"
)


@pytest.fixture(scope="module")
def address():
    with Sandbox() as exchange:
        yield "127.0.0.1", int(exchange.url.rpartition(":")[2])


def answer(client, start, size):
    start += f"Pad: {'x' * 4_000}\r\n" * 3 + "Last: "
    client.sendall(f"{start.ljust(size - 4, 'x')}\r\n\r\n".encode())
    response = HTTPResponse(client)
    response.begin()
    return response.status, response.read()


@pytest.mark.parametrize("start", [PLAIN, UPGRADE], ids=["plain", "upgrade"])
@pytest.mark.parametrize("size", [MAX_HEADER_BYTES + 1, 2_000_000])
def test_a_header_over_the_limit_is_refused(address, start, size):
    with socket.create_connection(address, 20) as client:
        assert answer(client, PLAIN, MAX_HEADER_BYTES)[0] == 200
        status, body = answer(client, start, size)
    assert (status, "16,384 bytes" in json.loads(body)["message"]) == (431, True)


def test_an_upgrade_at_the_limit_is_taken(address):
    with socket.create_connection(address, 20) as client:
        assert answer(client, UPGRADE, MAX_HEADER_BYTES)[0] == 101
