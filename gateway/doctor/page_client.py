"""Asks the page of the gateway that runs on this machine."""

import json
from collections.abc import Iterator
from contextlib import closing, contextmanager
from http import HTTPStatus
from http.client import HTTPConnection, HTTPException, HTTPResponse

from drivers.errors import InputError
from gateway.page.token import ensure_token
from gateway.settings.tables import Config

OWN_ADDRESS = {"0.0.0.0": "127.0.0.1", "::": "::1"}


class NoAnswerError(OSError):
    """No gateway is there, or it does not take this configuration's token."""


@contextmanager
def asking(
    config: Config, path: str, body: object = None, timeout_s: float = 60.0
) -> Iterator[HTTPResponse]:
    """Posts `body`, or with none only reads. A refusal is an `InputError`."""
    page = config.page
    token = ensure_token(page, config.data_dir)
    headers = {"Content-Type": "application/json"}
    headers |= {"Authorization": f"Bearer {token}"} if token else {}
    method, data = ("GET", None) if body is None else ("POST", json.dumps(body))
    host = OWN_ADDRESS.get(page.host, page.host)
    try:
        with closing(HTTPConnection(host, page.port, timeout=timeout_s)) as connection:
            connection.request(method, f"/api/{path}", data, headers)
            with connection.getresponse() as response:
                if response.status == HTTPStatus.BAD_REQUEST:
                    raise InputError(response.read().decode())
                if response.status != HTTPStatus.OK:
                    raise HTTPException(response.status)
                yield response
    except (OSError, HTTPException, json.JSONDecodeError):
        raise NoAnswerError(
            f"no gateway's page answers on port {page.port}; run `sudo systemctl restart "
            "vo2-gateway` and try again with sudo, or start `vo2-gateway demo` in another terminal"
        ) from None
