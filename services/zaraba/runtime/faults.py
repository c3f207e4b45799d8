"""Decide whether a process goes on without a service that has failed, and say what happened."""

from __future__ import annotations

import logging

from zaraba.bus.log import LogError
from zaraba.bus.service import Service, ServiceFault
from zaraba.bus.topics import SequenceGapError
from zaraba.messages.codec import DamagedRecordError, UnknownSchemaError

logger = logging.getLogger(__name__)


def is_its_own(error: Exception) -> bool:
    """A bug or a damaged topic is one service's trouble. A bad disk or release is everyone's."""
    if isinstance(error, ServiceFault | SequenceGapError):
        return True
    return not isinstance(error, LogError | OSError | UnknownSchemaError)


def report_fault(service: Service, error: Exception) -> None:
    is_foreseen = isinstance(error, LogError | DamagedRecordError)
    bug = error.__cause__ if isinstance(error, ServiceFault) else None if is_foreseen else error
    logger.error("%s has stopped, and the rest goes on. %s", service.name, error, exc_info=bug)
