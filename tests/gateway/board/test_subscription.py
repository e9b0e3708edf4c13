"""The board's link to a real broker, through a relay that can go silent."""

import asyncio

from gateway.board import _subscription
from gateway.settings.tables import BrokerSettings
from tests.system.brokers import Mosquitto, Relay, eventually


async def test_a_broker_with_nothing_to_say_is_up_and_one_that_does_not_answer_is_not(
    tmp_path, monkeypatch
):
    monkeypatch.setattr(_subscription, "_ASK_AFTER_S", 0)
    with Mosquitto(tmp_path) as broker:
        async with Relay(broker.port) as relay:
            settings = BrokerSettings(url=relay.url, keepalive_s=600)
            link = _subscription.Subscription(settings, "board", lambda *_: None, lambda: None)
            running = asyncio.create_task(link.run())
            await eventually(lambda: link.connection and link.connection.silent_s > 0.3)
            await eventually(lambda: link.connection.silent_s < 0.3)
            assert link.is_up and link.is_steady

            relay.silent = True
            monkeypatch.setattr(_subscription, "_SILENT_S", 0.3)
            await eventually(lambda: not link.is_steady)
            assert link.connection and not link.is_up
            running.cancel()
            await asyncio.wait([running])
