"""Run a gateway's view of each shard, so that a topic which cannot be read costs only its shard."""

from __future__ import annotations

import asyncio
import logging

from zaraba.bus.log import UnavailableError
from zaraba.bus.service import Service
from zaraba.cluster.process import RETRY_SECONDS, Resources
from zaraba.gateway.gateway import Gateway
from zaraba.gateway.shards.follower import ShardView
from zaraba.messages.codec import UnknownSchemaError
from zaraba.runtime.faults import report_fault

logger = logging.getLogger(__name__)


class ShardViews:
    def __init__(self, gateway: Gateway, resources: Resources) -> None:
        self._gateway = gateway
        self._resources = resources
        self._begun: set[str] = set()  # Those whose views have begun to read.
        self._failed: set[str] = set()
        resources.group.goes_on_without = self._goes_on_without

    def start(self, shard: str) -> None:
        if self._resources.group.is_closed:
            return
        self._gateway.dispatcher.silent.add(shard)  # Until it has answered once.
        view = self._gateway.follow(shard)
        runner = self._resources.group.start(view, self._resources.snapshots.store(view.name))
        tell_group = runner.on_progress

        def begin() -> None:
            """Whoever connected before the view was restored has yet to get its earlier reports."""
            self._begun.add(shard)
            for mailbox in self._gateway.listeners.mailboxes if view.last_serial >= 0 else ():
                mailbox.lost_reports = mailbox.scope is not None
                mailbox.lost_news = bool(mailbox.subscriptions)
                mailbox.wake.set()
            runner.on_progress = tell_group
            tell_group()

        runner.on_progress = begin

    def _goes_on_without(self, view: Service, error: Exception) -> bool:
        assert isinstance(view, ShardView), "a gateway runs nothing else"
        if isinstance(error, UnavailableError):
            if view.shard in self._begun:  # It cannot go back on what it has told, so all restarts.
                return False
            logger.warning("Shard %s cannot be followed yet. %s", view.shard, error)
            asyncio.get_running_loop().call_later(RETRY_SECONDS, self.start, view.shard)
            return True
        self._failed.add(view.shard)
        if isinstance(error, UnknownSchemaError) or self._failed >= set(self._gateway.market.views):
            return False
        self._gateway.dispatcher.silent.add(view.shard)
        report_fault(view, error)
        return True
