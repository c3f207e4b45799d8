"""Certificates that are renewed under a running exchange."""

import ssl
from contextlib import closing

import pytest
import trustme
from cryptography.hazmat.primitives import serialization

from tests.cluster.secret_volume import project
from tests.fix.client import show
from zaraba import Client
from zaraba.runtime.ports import tls_context


def issued():
    """A new authority's files for a server, and a client's context that trusts it alone."""
    authority, trust = trustme.CA(), ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    authority.configure_trust(trust)
    leaf = authority.issue_cert("127.0.0.1")
    files = {"tls.crt": leaf.cert_chain_pems[0].bytes(), "tls.key": leaf.private_key_pem.bytes()}
    return files, trust


def is_trusted(server, trust):
    there, back = ssl.MemoryBIO(), ssl.MemoryBIO()
    client = trust.wrap_bio(back, there, server_hostname="127.0.0.1")
    for end in (client, server.wrap_bio(there, back, server_side=True)):
        with pytest.raises(ssl.SSLWantReadError):
            end.do_handshake()
    try:
        client.do_handshake()
    except ssl.SSLCertVerificationError:
        return False
    return True


def locked(key):
    loaded = serialization.load_pem_private_key(key, None)
    encryption = serialization.BestAvailableEncryption(b"passphrase")
    return loaded.private_bytes(
        serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8, encryption
    )


def test_fix_and_http_take_up_a_swapped_secret_and_keep_their_sessions(process, tmp_path, connect):
    def session(trader, trust):
        fix = connect(process, trader, log_on=False)
        fix.socket = trust.wrap_socket(fix.socket, server_hostname="127.0.0.1")
        fix.log_on()
        return fix

    (old, trusts_old), (new, trusts_new) = issued(), issued()
    project(folder := tmp_path / "tls", old)
    process.start("--tls-cert", str(folder / "tls.crt"), "--tls-key", str(folder / "tls.key"))
    earlier = session("ALPHA.1", trusts_old)
    project(folder, new)
    for fix in (earlier, session("BETA.1", trusts_new)):
        assert show(fix.order("a", "EY-2703 buy 1 99"), 150) == "150=0"
    with closing(Client(process.url, "BETA.1", process.passwords["BETA.1"], tls=trusts_new)) as own:
        assert own.get_order("a").qty == 1
    with pytest.raises(ssl.SSLCertVerificationError):
        session("BETA.1", trusts_old)


@pytest.mark.parametrize(
    "spoil",
    [
        lambda new, old: new | {"tls.key": old["tls.key"]},
        lambda new, old: new | {"tls.key": locked(new["tls.key"])},
        lambda new, old: new | {"tls.crt": new["tls.crt"][:200]},
        lambda new, old: {"tls.crt": new["tls.crt"]},
    ],
    ids=["another's key", "a locked key", "half a certificate", "no key"],
)
def test_a_bad_renewal_is_named_once_and_the_old_certificate_stays(tmp_path, caplog, spoil):
    def write(files):
        (tmp_path / "tls.key").unlink(missing_ok=True)
        for name, data in files.items():
            (tmp_path / name).write_bytes(data)

    (old, trusts_old), (new, trusts_new) = issued(), issued()
    write(old)
    server = tls_context(tmp_path / "tls.crt", tmp_path / "tls.key")
    write(spoil(new, old))
    assert (is_trusted(server, trusts_old), is_trusted(server, trusts_new)) == (True, False)
    (warning,) = caplog.messages
    assert "tls.crt and its key cannot be used for TLS" in warning
    write(new)
    assert (is_trusted(server, trusts_old), is_trusted(server, trusts_new)) == (False, True)
