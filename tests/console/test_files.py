"""What the gateway serves of the console, and under what policy."""

import hashlib
import json

import httpx

from zaraba.console import FOLDER


def test_the_libraries_are_as_their_packages_have_them():
    vendor = FOLDER / "vendor"
    manifest = json.loads((vendor / "manifest.json").read_text())
    found = {path.name: hashlib.sha256(path.read_bytes()).hexdigest() for path in vendor.iterdir()}
    del found["manifest.json"]
    assert found == {name: entry["sha256"] for name, entry in manifest.items()}


def test_only_the_consoles_own_files_are_served_each_under_a_strict_policy(exchange):
    with httpx.Client(base_url=exchange.url, trust_env=False, follow_redirects=True) as http:
        for path in ("/", "/console/app.js", "/console/vendor/preact.js"):
            answer = http.get(path).raise_for_status()
            policy = answer.headers["content-security-policy"]
            assert (policy.startswith("default-src 'none'"), "unsafe" in policy) == (True, False)
            assert "set-cookie" not in answer.headers
        for path in ("/console/__init__.py", "/console/%2e%2e/api.py", "/console/none.js"):
            assert http.get(path).status_code == 404
