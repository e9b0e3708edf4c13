// Each chime's notes, and the audio files that are made of them.

const RATE_HZ = 8000;
// Chromium takes less than -72 dBFS for silence. This is -57, and too low for a phone's speaker.
const [HUM_HZ, HUM_LEVEL] = [30, 0.002];
export const CHIME_S = 2;

// Each note is [from Hz, to Hz, seconds]. A phase is a tune, and a correction a slide.
const tune = (...notesHz) => notesHz.map((hz) => [hz, hz, 0.3]);
const NOTES = {
  slow: tune(1319, 1047, 784),
  moderate: tune(1047, 1047),
  fast: tune(1047, 1319, 1568, 2093),
  fastest: tune(1047, 1319, 1568, 2093),
  over: tune(1047, 1568, 1047, 1568, 2093, 2093),
  faster: Array(5).fill([900, 1900, 0.14]),
  slower: [[1200, 450, 1.2]],
  hold: [[1568, 1568, 0.5]],
  late: tune(784, 659, 784, 659),
  turn: tune(1568, 1319, 1047, 784, 659, 523),
  snack: [[1319, 1319, 0.15], [1760, 1760, 0.4]],
  pulse: Array(3).fill([[700, 1500, 0.3], [1500, 700, 0.3]]).flat(),
  lost: Array(4).fill([[880, 880, 0.12], [587, 587, 0.36]]).flat(),
};

const pcm = (levels) => new Blob([Int16Array.from(levels, (level) => 32767 * level)]);

function chime(name) {
  const levels = new Float32Array(CHIME_S * RATE_HZ);
  let [at, turns] = [0, 0];
  for (const [fromHz, toHz, seconds] of NOTES[name]) {
    const length = Math.round(seconds * RATE_HZ);
    for (let i = 0; i < length; i++) {
      turns += (fromHz + ((toHz - fromHz) * i) / length) / RATE_HZ;
      levels[at++] = 0.94 * Math.min(1, i / 40, (2 * (length - i)) / length) * Math.sin(2 * Math.PI * turns);
    }
  }
  return pcm(levels);
}

const humSecond = pcm(
  Array.from({ length: RATE_HZ }, (_, i) => HUM_LEVEL * Math.sin((2 * Math.PI * HUM_HZ * i) / RATE_HZ)),
);
const hum = (seconds) => new Blob(Array(seconds).fill(humSecond));

function waveFile(parts) {
  const { size } = new Blob(parts);
  const little = (value, bytes) => Uint8Array.from({ length: bytes }, (_, i) => value >>> (8 * i));
  const [PCM, CHANNELS, BYTES] = [1, 1, 2];
  const header = [
    ...["RIFF", little(36 + size, 4), "WAVEfmt ", little(16, 4), little(PCM, 2), little(CHANNELS, 2)],
    ...[little(RATE_HZ, 4), little(BYTES * RATE_HZ, 4), little(BYTES, 2), little(8 * BYTES, 2)],
    ...["data", little(size, 4)],
  ];
  return new Blob([...header, ...parts], { type: "audio/wav" });
}

export const chimeFile = (name) => waveFile([chime(name)]);
export const humFile = (seconds) => waveFile([hum(seconds)]);

// A chime where each phase begins. The hum at the end outlasts any drift from the gateway's time.
export function soundtrack(phases) {
  const parts = phases.flatMap(([pace, seconds]) => [chime(pace), hum(seconds - CHIME_S)]);
  return waveFile([...parts, chime("over"), hum(10)]);
}
