// Offers to compute a wearer's imported hikes again, once their body has been corrected.

import { setText } from "./dom.js";
import { hikeCount } from "./format.js";
import { AS_A_JOB, follow } from "./jobs.js";
import { ask, attempt } from "./link.js";

const pathFor = ({ id }) => `import/again?wearer=${id}`;
const say = (text) => setText("again-note", text);

// How many were computed for another body.
export const countOutdated = async (person) => (await ask(pathFor(person))).hikes;

export function offerToComputeAgain(person) {
  return attempt(async () => {
    const count = await countOutdated(person);
    const question = `Compute ${hikeCount(count)} that ${person.name} imported again, for this body?`;
    if (!count || !confirm(`${question} Do so if the old values were a mistake, and not if the body has changed since.`)) return;
    const job = await ask(pathFor(person), {}, undefined, AS_A_JOB);
    const showProgress = ({ progress }) => say(`Computing again${progress?.total ? `: ${progress.done + 1} of ${progress.total}` : ""}. You may close this page.`);
    await follow(job, showProgress);
    const left = await countOutdated(person);
    const why = `${hikeCount(left)} could not be, as when the log has dropped the samples. Delete those, and import their files again.`;
    say(`${hikeCount(count - left)} of ${person.name} computed again.${left ? ` ${why}` : ""}`);
  }, say);
}
