"""A phone in a pocket: a page that is really hidden, and what is heard of it."""

import asyncio
import itertools

from tests.system.brokers import DEADLINE_S

NOTE_VIBRATIONS = "window.buzzes = []; navigator.vibrate = pattern => buzzes.push(pattern.length)"
NOTE_SPEECH = "window.said = []; speechSynthesis.speak = ({text}) => text && said.push(text)"
# A test's time stands still between its steps, which a slow machine's page would take for a loss.
NO_LOSS_ALARM = """setTimeout(async () => {
    if (location.host) (await import("/alarm.js")).LossAlarm.prototype.update = () => {};
}, 1000)"""
# Of each short sound that starts to play: its first and last pitch.
NOTE_SOUNDS = """window.sounds = [];
const [files, urlOf, play] = [new Map(), URL.createObjectURL, Audio.prototype.play];
URL.createObjectURL = file => { const url = urlOf(file); files.set(url, file); return url };
Audio.prototype.play = async function () {
    const file = files.get(this.src);
    await play.call(this);
    if (this.duration != 2) return;
    const context = new OfflineAudioContext(1, 1, 8000);
    const all = (await context.decodeAudioData(await file.arrayBuffer())).getChannelData(0);
    const end = all.findLastIndex(x => x);
    const hz = part => 20 * part.filter((x, i) => x > 0 && part[i - 1] <= 0).length;
    sounds.push([hz(all.slice(0, 400)), hz(all.slice(end - 400, end))]);
}"""


async def noted(phone, script, count):
    """A list that the page fills, once it is that long."""
    async with asyncio.timeout(DEADLINE_S):
        while len(found := await phone.evaluate(script)) < count:
            await asyncio.sleep(0.05)
    return found


class Tab:
    """Spoken to over the DevTools protocol, because Playwright keeps every page in view."""

    _numbers = itertools.count(1)

    def __init__(self, socket, session=None):
        self._socket, self._session = socket, session

    async def call(self, method, **params):
        number = next(self._numbers)
        whose = {"sessionId": self._session} if self._session else {}
        await self._socket.send_json({"id": number, "method": method, "params": params, **whose})
        while (answer := await self._socket.receive_json()).get("id") != number:
            pass
        return answer["result"]

    async def cover(self, url="about:blank"):
        """Opens another tab in front."""
        target = await self.call("Target.createTarget", url=url)
        attached = await self.call("Target.attachToTarget", **target, flatten=True)
        return Tab(self._socket, attached["sessionId"])

    async def evaluate(self, script, as_a_tap=False):
        options = {"returnByValue": True, "userGesture": as_a_tap}
        answer = await self.call("Runtime.evaluate", expression=script, **options)
        return answer["result"].get("value", [])

    async def until(self, condition):
        await noted(self, f"({condition}) ? [1] : []", 1)
