"""The board's two sessions on the broker: one that the broker queues for, and one for what is live.

A broker may queue QoS 0 too, and nothing in a message says that it waited. So what is live comes by
a clean session, for which nothing can wait.
"""

import asyncio
import math
from collections.abc import Callable
from time import monotonic

from paho.mqtt.client import MQTTMessage

from gateway.board._payloads import LIVE_TOPICS, QUEUED_TOPICS, is_queued
from gateway.mqtt.connection import ONLY_3_1_1, Connection, connect
from gateway.mqtt.reconnecting import RETRY_S, ReconnectingClient
from gateway.settings.tables import BrokerSettings

# The keep-alive takes up to 20 s to find a broker silent, and by then every walker would be missed.
_ASK_AFTER_S, _SILENT_S = 2, 6
_UNUSED_TOPIC = "vo2/board/unused"
_RETURN_S = RETRY_S[-1] + 2  # for the gateways to find a broker that is back


class Subscription(ReconnectingClient):
    """In MQTT 3.1.1, which every broker speaks. `connection` is the live one."""

    def __init__(
        self,
        settings: BrokerSettings,
        client_id: str,
        receive: Callable[[Connection, MQTTMessage], None],
        on_loss: Callable[[], None],
    ) -> None:
        super().__init__(settings)
        self.has_tried = asyncio.Event()  # the first attempt has subscribed, or failed
        self._client_id = client_id
        self._receive = receive
        self._on_loss = on_loss
        self._steady_from_s = 0.0

    @property
    def is_up(self) -> bool:
        return self.connection is not None and self.connection.silent_s < _SILENT_S

    @property
    def is_steady(self) -> bool:
        """If not, a gateway's silence may be the broker's fault."""
        return monotonic() >= self._steady_from_s

    async def _connect(self, node: BrokerSettings) -> Connection:
        queue = None
        try:
            self._queue = queue = await connect(
                node, self._client_id, None, ONLY_3_1_1, self._receive_queued, persistent=True
            )
            queue.unsubscribe(LIVE_TOPICS)  # a session of an earlier release has them
            queue.subscribe(dict.fromkeys(QUEUED_TOPICS, 1))
            live = await connect(node, f"{self._client_id}L", None, ONLY_3_1_1, self._receive)
            live.subscribe(dict.fromkeys(LIVE_TOPICS, 0))
            return live
        except BaseException:
            self._steady_from_s = math.inf
            if queue:
                queue.close(politely=True)
            raise
        finally:
            self.has_tried.set()

    def _receive_queued(self, connection: Connection, message: MQTTMessage) -> None:
        if is_queued(message.topic):
            self._receive(connection, message)

    async def _serve(self, connection: Connection) -> None:
        both = connection, self._queue
        losses = [asyncio.create_task(each.lost.wait()) for each in both]
        try:
            while not any(loss.done() for loss in losses):
                if connection.silent_s > _ASK_AFTER_S:
                    connection.unsubscribe([_UNUSED_TOPIC])  # only to get an answer
                back_s = min(self._steady_from_s, monotonic() + _RETURN_S)
                self._steady_from_s = back_s if self.is_up else math.inf
                await asyncio.wait(losses, timeout=1, return_when=asyncio.FIRST_COMPLETED)
        finally:
            self.connection, self._steady_from_s = None, math.inf
            for each in both:
                each.close(politely=True)
            self._on_loss()
