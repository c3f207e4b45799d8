"""Give `zaraba serve` and `zaraba migrate` their connection settings, logs and exit codes."""

from __future__ import annotations

import logging
import os
import ssl
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec

from zaraba.bus.kafka_access import KafkaAccess
from zaraba.bus.log import LogError
from zaraba.cli.json_logs import log_as_json
from zaraba.cluster.site import Site, database_url
from zaraba.messages.codec import DamagedRecordError, UnknownSchemaError
from zaraba.rulebook.errors import InputError, Refusal
from zaraba.runtime.certificates import Passphrase, RenewedContext

logger = logging.getLogger(__name__)


@contextmanager
def logged(name: str, arguments: Namespace) -> Iterator[None]:
    log_as_json(name, arguments.log_level)
    try:
        yield
    except (InputError, Refusal) as error:
        logger.error("%s", getattr(error, "message", error))
        raise SystemExit(2) from None
    except Exception as error:
        is_foreseen = isinstance(error, LogError | DamagedRecordError | UnknownSchemaError)
        logger.error("%s", error, exc_info=not is_foreseen)
        raise SystemExit(1) from None


def site_of(arguments: Namespace) -> Site:
    if not (find_spec("psycopg") and find_spec("kubernetes")):
        raise InputError('A cluster needs more packages. In a clone: pip install ".[cluster]"')
    user, password = arguments.kafka_user, os.environ.get("ZARABA_KAFKA_PASSWORD")
    if any(sasl := (arguments.kafka_sasl, user, password)) and not all(sasl):
        raise InputError("SASL needs all of --kafka-sasl, --kafka-user and ZARABA_KAFKA_PASSWORD.")
    access = KafkaAccess(
        url=arguments.bus,
        tls=_kafka_tls(arguments),
        sasl_mechanism=arguments.kafka_sasl,
        user=user,
        password=password,
    )
    return Site(access, arguments.topic_prefix, database_url(arguments.database))


def _kafka_tls(arguments: Namespace) -> ssl.SSLContext | None:
    if arguments.kafka_key and not arguments.kafka_cert:
        raise InputError("--kafka-key needs --kafka-cert.")
    if not (arguments.kafka_tls or arguments.kafka_ca or arguments.kafka_cert):
        return None

    def load(passphrase: Passphrase) -> ssl.SSLContext:
        path = arguments.kafka_ca
        try:
            context = ssl.create_default_context(cafile=path)
            if path := arguments.kafka_cert:
                context.load_cert_chain(path, arguments.kafka_key, passphrase)
        except OSError as error:
            raise InputError(f"{path} cannot be used for Kafka's TLS: {error.strerror}.") from None
        return context

    return RenewedContext(load, [arguments.kafka_ca, arguments.kafka_cert, arguments.kafka_key])
