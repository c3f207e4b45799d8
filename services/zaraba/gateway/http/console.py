"""Serve the console's files. They need no login, because all data comes through the routes."""

from __future__ import annotations

import re

from starlette.exceptions import HTTPException
from starlette.responses import Response
from starlette.staticfiles import StaticFiles
from starlette.types import Scope

from zaraba.console import FOLDER, hash_source, text_of


class Console(StaticFiles):
    def __init__(self) -> None:
        super().__init__(directory=FOLDER, html=True)
        (import_map,) = re.findall('type="importmap">(.*?)</script>', text_of("index.html"), re.S)
        policy = [
            "default-src 'none'",
            f"script-src 'self' {hash_source(import_map)}",
            "style-src 'self'",
            "connect-src 'self'",
            "img-src 'self'",
            "base-uri 'none'",
            "form-action 'none'",
            "frame-ancestors 'none'",
        ]
        self._headers = {
            "Content-Security-Policy": "; ".join(policy),
            "X-Content-Type-Options": "nosniff",
            "Referrer-Policy": "no-referrer",
            "Cache-Control": "no-cache",  # So that an upgrade never mixes two versions' modules.
        }

    async def get_response(self, path: str, scope: Scope) -> Response:
        if not re.fullmatch(r"\.|[a-z/-]+\.(html|js|css|svg)", path):
            raise HTTPException(404)
        response = await super().get_response(path, scope)
        response.headers.update(self._headers)
        return response
