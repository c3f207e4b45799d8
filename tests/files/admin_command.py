"""Run `zaraba admin` against a sandbox, as its operator would."""

import pytest

from zaraba.cli.main import main


@pytest.fixture
def admin(exchange, tmp_path, capsys, monkeypatch):
    """It returns the status, the output and the errors. `file` becomes the last argument."""
    monkeypatch.setenv("ZARABA_PASSWORD", exchange.passwords["EXCHANGE.OPERATOR"])

    def run(*words, file=None):
        if file is not None:
            (tmp_path / "file").write_text(file, encoding="utf-8")
            words = (*words, str(tmp_path / "file"))
        return main(["admin", "--url", exchange.url, *words]), *capsys.readouterr()

    return run
