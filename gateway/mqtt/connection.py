"""One connection to one broker, from its handshake to its loss: paho, driven by the event loop."""

import asyncio
import secrets
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from typing import Any, cast

import paho.mqtt.client as paho
from paho.mqtt.enums import CallbackAPIVersion, MQTTProtocolVersion
from paho.mqtt.reasoncodes import ReasonCode
from paho.mqtt.subscribeoptions import SubscribeOptions

from gateway.mqtt.dialling import BrokerError, dial
from gateway.settings.tables import BrokerSettings

HANDSHAKE_S = 5.0
# MQTT 5 comes first, since only it says when a message is refused; 3.1.1 drops it in silence.
ANY_VERSION: tuple[MQTTProtocolVersion, ...] = (
    MQTTProtocolVersion.MQTTv5,
    MQTTProtocolVersion.MQTTv311,
)
ONLY_3_1_1 = ANY_VERSION[1:]
_READS_AT_ONCE = 100  # a turn of the event loop for each message would cost more than reading it
_ACCOUNT_REFUSED = ("Bad user name or password", "Not authorized")

Versions = tuple[MQTTProtocolVersion, ...]
_Receive = Callable[["Connection", paho.MQTTMessage], None]


class _HandshakeError(BrokerError):
    pass


class Connection:
    def __init__(self, client: paho.Client, receive: _Receive | None = None) -> None:
        """`client` has sent its CONNECT. A stored session's messages may come at once."""
        self._client = client
        self._loop = asyncio.get_running_loop()
        self._socket = cast(Any, client.socket())  # plain, TLS or WebSocket
        self._answer: asyncio.Future[ReasonCode | None] = self._loop.create_future()
        self._acks: dict[int, tuple[str, asyncio.Future[bool]]] = {}
        self.on_refusal: Callable[[str, str], None] = lambda topic, reason: None
        self._receive = receive
        self._received = 0
        self._read_s = self._loop.time()
        self.congested = False
        self.lost = asyncio.Event()
        client.on_connect = lambda _c, _u, _f, reason, _p: _resolve(self._answer, reason)
        client.on_message = self._on_message
        client.on_socket_close = lambda *_: self._mark_lost()
        self._descriptor: int = self._socket.fileno()
        self._loop.add_reader(self._descriptor, self._step, self._read)
        self._timer = self._loop.call_soon(self._keep_alive)

    @property
    def silent_s(self) -> float:
        """Since anything came from the broker."""
        return self._loop.time() - self._read_s

    def send(self, topic: str, payload: str) -> None:
        """QoS 0. Dropped, not queued, while the link takes no more."""
        if not self.congested:
            self._step(self._client.publish, topic, payload)

    def deliver(self, topic: str, payload: str, *, retain: bool) -> asyncio.Future[bool]:
        """QoS 1. The result is whether the broker took it; on a lost link there is none."""
        ack: asyncio.Future[bool] = self._loop.create_future()
        if sent := self._step(self._client.publish, topic, payload, 1, retain):
            self._acks[sent.mid] = topic, ack
            self._client.on_publish = self._on_ack
        return ack

    def subscribe(self, qos_by_topic: Mapping[str, int]) -> None:
        topics: list[tuple[str, Any]] = list(qos_by_topic.items())
        if self._client.protocol == MQTTProtocolVersion.MQTTv5:
            topics = [(t, SubscribeOptions(qos, retainAsPublished=True)) for t, qos in topics]
        self._step(self._client.subscribe, topics)

    def unsubscribe(self, topics: Sequence[str]) -> None:
        self._step(self._client.unsubscribe, list(topics))

    def acknowledge(self, mid: int) -> None:
        """Until then the broker keeps that QoS 1 message."""
        self._step(self._client.ack, mid, 1)

    def close(self, *, politely: bool = False) -> None:
        """Unless `politely`, the broker sends the last will."""
        if politely:
            self._step(self._client.disconnect)
        self._mark_lost()
        self._socket.close()

    def _on_ack(self, _c: object, _u: object, mid: int, reason: ReasonCode, _p: object) -> None:
        if mid in self._acks:
            topic, ack = self._acks.pop(mid)
            _resolve(ack, not reason.is_failure)
            if reason.is_failure:
                self.on_refusal(topic, str(reason))
        if not self._acks:
            self._client.on_publish = None  # paho would build its arguments for QoS 0 too

    def _on_message(self, _c: object, _u: object, message: paho.MQTTMessage) -> None:
        self._received += 1
        if self._receive:
            self._receive(self, message)

    def _read(self) -> None:
        self._read_s = self._loop.time()
        for _ in range(_READS_AT_ONCE):
            before = self._received
            self._client.loop_read()
            if self._received == before or self.lost.is_set():
                break
        # What TLS has already decrypted does not wake the loop.
        while not self.lost.is_set() and getattr(self._socket, "pending", int)():
            self._client.loop_read()

    def _keep_alive(self) -> None:
        self._timer = self._loop.call_later(self._client.keepalive / 4, self._keep_alive)
        self._step(self._client.loop_misc)

    def _step(self, call: Callable[..., Any], *arguments: object) -> Any:
        if self.lost.is_set():
            return None
        try:
            result = call(*arguments)
        except Exception:  # paho's parser raises many kinds at what is not MQTT
            self.close()
            return None
        if not self.lost.is_set() and self._client.want_write() != self.congested:
            self.congested = not self.congested
            if self.congested:
                self._loop.add_writer(self._descriptor, self._step, self._client.loop_write)
            else:
                self._loop.remove_writer(self._descriptor)
        return result

    def _mark_lost(self) -> None:
        if not self.lost.is_set():
            self.lost.set()
            self._loop.remove_reader(self._descriptor)
            self._loop.remove_writer(self._descriptor)
            self._timer.cancel()
            _resolve(self._answer, None)

    async def accepted(self) -> None:
        reason = None
        with suppress(TimeoutError):
            async with asyncio.timeout(HANDSHAKE_S):
                reason = await self._answer
        if reason is None or reason == "Unsupported protocol version":
            raise _HandshakeError(
                "unreachable", "no broker answers there; check the url's scheme and port"
            )
        if str(reason) in _ACCOUNT_REFUSED:
            raise BrokerError("refused", "the account is refused; check username and password_file")
        if reason.is_failure:
            raise BrokerError("refused", f"the broker refuses: {reason}")


def _resolve(future: asyncio.Future[Any], result: object) -> None:
    if not future.done():
        future.set_result(result)


async def connect(
    settings: BrokerSettings,
    client_id: str,
    will: tuple[str, str] | None = None,
    versions: Versions = ANY_VERSION,
    receive: _Receive | None = None,
    *,
    persistent: bool = False,
) -> Connection:
    """To `settings.url` alone. Raises BrokerError.

    The will is retained. A `persistent` session needs `versions` to be MQTT 3.1.1 only.
    """
    client = paho.Client(
        CallbackAPIVersion.VERSION2,
        client_id,
        clean_session=False if persistent else None,
        protocol=versions[0],
        transport="websockets" if settings.address.websockets else "tcp",
        reconnect_on_failure=False,
        manual_ack=True,
    )
    if will:
        client.will_set(*will, qos=1, retain=True)
    await dial(client, settings)
    connection = Connection(client, receive)
    try:
        await connection.accepted()
    except BaseException as error:
        connection.close()
        if isinstance(error, _HandshakeError) and versions[1:]:
            return await connect(settings, client_id, will, versions[1:], receive)
        raise
    return connection


async def check_broker(settings: BrokerSettings) -> str | None:
    """What keeps this broker from being used, if anything."""
    try:
        connection = await connect(settings, f"vo2-check-{secrets.token_hex(4)}")
    except BrokerError as error:
        return str(error)
    connection.close(politely=True)
    return None
