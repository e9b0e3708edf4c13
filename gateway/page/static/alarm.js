// Trouble that the wearer must notice, in a pocket too.

import { sounds } from "./sounds.js";

export function warn(chime, words) {
  navigator.vibrate?.([400, 100, 400]);
  sounds.signal(chime, words);
}

// It sounds once its cause has lasted, and again for as long as that stays. A cause that returns is a new one.
export class Alarm {
  #sinceMs = null;
  #soundedMs = -Infinity;
  #wasHeard = false;

  constructor(chime, { lastingS, repeatS }) {
    Object.assign(this, { chime, lastingS, repeatS });
  }

  // Call it every second or so.
  update(hasCause, words) {
    const nowMs = Date.now();
    this.#sinceMs = hasCause ? (this.#sinceMs ?? nowMs) : null;
    if (!hasCause || (sounds.areOn && !this.#wasHeard)) this.#soundedMs = -Infinity;
    if (!hasCause || nowMs - this.#sinceMs < 1000 * this.lastingS || nowMs - this.#soundedMs < 1000 * this.repeatS) return;
    [this.#soundedMs, this.#wasHeard] = [nowMs, sounds.areOn];
    warn(this.chime, words);
  }
}

// For whatever a watch depends on. Without it, the silence that follows would pass for good news.
export class LossAlarm extends Alarm {
  constructor() {
    super("lost", { lastingS: 8, repeatS: 60 }); // a strap or a link that falters is back sooner
  }

  update(isLost, words) {
    super.update(isLost && sounds.isArmed, words);
  }
}
