"""Who may read the page's data, and who may change anything."""

import hmac
import math
import re
from collections import deque
from collections.abc import Container
from time import monotonic
from urllib.parse import urlsplit

from aiohttp import web
from aiohttp.typedefs import Handler

from gateway.page.routes.actions import body_of
from gateway.page.token import passphrase_of
from gateway.settings.page import is_loopback

COOKIE = "vo2_token"  # the whole name in earlier releases, and now how it begins
COOKIE_LIFE_S = 400 * 86400  # the most that browsers allow
UNLOCK_PATH = "/api/unlock"
PASSPHRASE_PATH = "/api/passphrase"
UPLOAD_HEADER = "Hike-Files"  # of a request that posts files
# For all phones together, since an address is easily changed. Trying every passphrase at this rate
# takes 26,000 years. A token is too long to guess, so a phone that has one is never held up.
WRONG_TRIES = 5
WRONG_TRIES_WITHIN_S = 60

_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'self'; media-src blob:; base-uri 'none'; form-action 'none'; "
        "frame-ancestors 'none'"
    ),
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}


class Guard:
    """The page's own files hold no data and are open to all; every other path is guarded."""

    def __init__(self, token: str | None, open_paths: Container[str]) -> None:
        self._token = token
        self._open_paths = open_paths
        self._wrong_at_s: deque[float] = deque(maxlen=WRONG_TRIES)

    def install(self, app: web.Application) -> None:
        @web.middleware
        async def middleware(request: web.Request, handler: Handler) -> web.StreamResponse:
            self._check(request)
            return await handler(request)

        app.middlewares.append(middleware)
        app.on_response_prepare.append(_add_headers)
        app.router.add_post(UNLOCK_PATH, self._unlock)
        app.router.add_post(PASSPHRASE_PATH, self._try_passphrase)

    def _check(self, request: web.Request) -> None:
        if self._token is None and not is_loopback(_host_name(request.host)):
            # Another site can point its own name at 127.0.0.1, and so pass for this one.
            raise web.HTTPForbidden(text="Without a token, the page answers only as localhost.")
        if request.path in self._open_paths:
            return
        if _from_another_site(request):
            raise web.HTTPForbidden(text="Requests from other sites are refused.")
        # No other site can send this type or this header without a preflight, and none is granted.
        is_own = request.content_type == "application/json" or UPLOAD_HEADER in request.headers
        if request.method == "POST" and not is_own:
            raise web.HTTPUnsupportedMediaType(text="Send application/json.")
        if request.path == PASSPHRASE_PATH:
            return
        if self._token and not hmac.compare_digest(
            _offered(request, _cookie_name(self._token)), self._token.encode()
        ):
            raise web.HTTPUnauthorized(
                text="The token is missing or wrong; `vo2-gateway doctor` shows it.",
                headers={"WWW-Authenticate": "Bearer"},
            )

    async def _try_passphrase(self, request: web.Request) -> web.Response:
        typed = str((await body_of(request)).get("passphrase"))
        # Nothing is awaited from here to the verdict, so tries made at once are all counted.
        if len(self._wrong_at_s) == WRONG_TRIES:
            wait_s = math.ceil(self._wrong_at_s[0] + WRONG_TRIES_WITHIN_S - monotonic())
            if wait_s > 0:
                raise web.HTTPTooManyRequests(
                    text=f"Too many wrong tries. Wait {wait_s} s, or scan the QR code.",
                    headers={"Retry-After": str(wait_s)},
                )
        if self._token and not hmac.compare_digest(
            _letters(typed), _letters(passphrase_of(self._token))
        ):
            self._wrong_at_s.append(monotonic())
            raise web.HTTPForbidden(text="That is not the passphrase.")
        return await self._unlock(request)

    async def _unlock(self, _: web.Request) -> web.Response:
        """Trades the header for a cookie, which the stream and the download links can carry."""
        response = web.Response(status=204)
        if self._token:
            response.set_cookie(
                _cookie_name(self._token),
                self._token,
                max_age=COOKIE_LIFE_S,
                httponly=True,
                samesite="Strict",
            )
        return response


def _from_another_site(request: web.Request) -> bool:
    """An image or a link sends no Origin, but browsers say where it came from."""
    origin = request.headers.get("Origin")
    if origin is not None and origin.partition("://")[2] != request.host:
        return True
    return request.headers.get("Sec-Fetch-Site") in ("cross-site", "same-site")


def _cookie_name(token: str) -> str:
    """A browser shares cookies among a host's ports, and among machines that had one address."""
    return f"{COOKIE}_{hmac.digest(token.encode(), b'cookie', 'sha256')[:4].hex()}"


def _offered(request: web.Request, cookie_name: str) -> bytes:
    cookie = request.cookies.get(cookie_name) or request.cookies.get(COOKIE, "")
    scheme, _, credential = request.headers.get("Authorization", "").partition(" ")
    token = credential if scheme.lower() == "bearer" else cookie
    return token.encode(errors="replace")


def _letters(passphrase: str) -> bytes:
    """A phone's keyboard adds capitals and spaces, and turns hyphens into dashes."""
    return re.sub("[^a-z]", "", passphrase.lower()).encode()


def _host_name(host: str) -> str:
    try:
        return urlsplit(f"//{host}").hostname or ""
    except ValueError:
        return ""


async def _add_headers(_: web.Request, response: web.StreamResponse) -> None:
    for name, value in _HEADERS.items():
        response.headers.setdefault(name, value)
