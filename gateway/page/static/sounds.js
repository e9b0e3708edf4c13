// The one state "sounds are on", and all that the page plays.
//
// A browser plays nothing before a tap, a page without HTTPS may not keep the screen on, and Chrome
// on a locked phone freezes a silent page. So one tap starts a track that hums until it is turned
// off. The page then stays awake and linked in a pocket, between hikes too. During a workout the
// track also holds its chimes, which so come with or without a link to the gateway.

import { CHIME_S, chimeFile, humFile, soundtrack } from "./chimes.js";
import { preferences } from "./preferences.js";

const LOOP_S = 60;
const MOST_DRIFT_S = 2.5;
const SPEECH_AFTER_MS = 1300;

function load(audio, file) {
  URL.revokeObjectURL(audio.src);
  audio.src = URL.createObjectURL(file);
}

const play = (audio) => audio.play().catch(() => {}); // a refused track stays paused, which `areOn` shows

function speak(words) {
  if (!window.speechSynthesis) return;
  speechSynthesis.cancel(); // what could not be said at its time is no longer true
  speechSynthesis.speak(Object.assign(new SpeechSynthesisUtterance(words), { lang: "en" }));
}

class Sounds {
  #track = Object.assign(document.body.appendChild(new Audio()), { onended: () => this.hum() });
  #chime = new Audio();
  #phases = null; // of the workout that the track holds, as JSON
  #soughtMs = -Infinity;
  #freeMs = 0; // when the chimes that were asked for will have ended
  isArmed = false; // by a tap

  // A call, or another app's music, pauses the track.
  get areOn() {
    return this.isArmed && !this.#track.paused;
  }

  // Call during a tap: a phone lets an element play, or a page speak, only if a tap once did.
  turnOn() {
    if (this.areOn) return;
    this.isArmed = true;
    this.hum();
    load(this.#chime, humFile(1));
    play(this.#chime);
    speak("");
  }

  // Call during a tap that starts something which has sounds.
  offer() {
    if (preferences.sound) this.turnOn();
  }

  turnOff() {
    this.isArmed = false;
    this.#track.pause();
  }

  resume() {
    if (this.isArmed && this.#track.paused && !this.#track.ended) play(this.#track);
  }

  hum() {
    if (this.isArmed) this.#start(humFile(LOOP_S), null);
  }

  // `changeS` is the time of a change that has just happened, which must be heard.
  follow(workout, changeS) {
    if (!this.isArmed) return;
    const [track, phases] = [this.#track, workout.left_s == null ? null : JSON.stringify(workout.phases)];
    if (phases !== this.#phases) this.#start(phases ? soundtrack(workout.phases) : humFile(LOOP_S), phases);
    const drifted = phases && Math.abs(track.currentTime - workout.elapsed_s) > MOST_DRIFT_S;
    const chiming = performance.now() - this.#soughtMs < CHIME_S * 1000;
    if (drifted && (changeS != null || !chiming)) {
      track.currentTime = changeS ?? workout.elapsed_s;
      this.#soughtMs = performance.now();
    }
  }

  // A chime and then its words. One that is asked for during another waits its turn.
  signal(name, words) {
    if (!this.isArmed) return;
    const waitMs = Math.max(0, this.#freeMs - performance.now());
    this.#freeMs = performance.now() + waitMs + CHIME_S * 1000;
    setTimeout(() => {
      if (this.isArmed) this.sample(name);
      if (words) this.say(words);
    }, waitMs);
  }

  sample(name) {
    load(this.#chime, chimeFile(name));
    play(this.#chime);
  }

  // After the chime that they explain.
  say(words) {
    if (this.isArmed && (preferences.speech ?? true)) setTimeout(speak, SPEECH_AFTER_MS, words);
  }

  #start(file, phases) {
    [this.#phases, this.#track.loop] = [phases, !phases];
    load(this.#track, file);
    play(this.#track);
  }
}

export const sounds = new Sounds();
