// Fetches files without leaving the page, and says beside their links how each is going.

import { byId, element, toast } from "./dom.js";
import { number } from "./format.js";
import { AS_A_JOB, follow } from "./jobs.js";
import { Refusal, asSentence, attempt } from "./link.js";

const SILENT_MS = 300000;
const SAVE_AGAIN_MS = 120000;
const NOT_HTTPS = "If the browser warns that this is not secure, tap Keep: the file comes straight from your gateway.";

export const timeZone = () => Intl.DateTimeFormat().resolvedOptions().timeZone ?? "";

// One at a time. A browser has six connections to a host, and the page's other requests would wait behind them.
let queue = Promise.resolve();

// `listId` is the list that shows its progress. `isReady` may hold it back, and the other options are those of `fetch`.
export function downloadLink(title, path, listId, text = title, { isReady = () => true, ...options } = {}) {
  const link = element("a", "download", text);
  link.href = `api/${path}`;
  link.onclick = async (event) => {
    event.preventDefault();
    if (await isReady()) download(title, link.href, byId(listId), options);
  };
  return link;
}

async function download(title, url, list, options) {
  const earlier = [...list.children].find((line) => line.dataset.url === url);
  if (earlier?.ariaBusy === "true") return;
  earlier?.remove();
  const line = element("li", "");
  const say = (...words) => line.replaceChildren(`${title}: `, ...words);
  [line.dataset.url, line.ariaBusy] = [url, "true"];
  list.prepend(line);
  say("waiting for its turn.");
  const work = async () => {
    say("preparing. A long hike takes a while.");
    const { file, warnings } = await fetchFile(url, (bytes) => say(`${number(bytes / 1e6, 1)} MB so far.`), options);
    const link = savingLink(file);
    link.click();
    // A browser may hold back a file that arrives long after the tap.
    say("saved. ", link, isSecureContext ? "" : ` ${NOT_HTTPS}`, ...warnings.map((text) => ` ${asSentence(text)}`));
    setTimeout(() => {
      URL.revokeObjectURL(link.href);
      line.remove();
    }, SAVE_AGAIN_MS);
  };
  const fail = (why) => {
    line.className = "error";
    say(why);
    if (!line.offsetParent) toast(`${title}: ${why}`);
  };
  const turn = queue.then(() => attempt(work, fail));
  queue = Promise.allSettled([turn]);
  await turn;
  line.ariaBusy = "false";
}

// Gives the file, and the warnings that came before it.
export async function fetchFile(url, onProgress, options = {}) {
  const giveUp = new AbortController();
  let timer;
  const expectMore = () => {
    clearTimeout(timer);
    timer = setTimeout(() => giveUp.abort(), SILENT_MS);
  };
  try {
    expectMore();
    let response = await fetch(url, { ...options, headers: { ...options.headers, ...AS_A_JOB }, signal: giveUp.signal });
    const job = response.status === 202 ? await follow(await response.json(), expectMore) : null;
    if (job) response = await fetch(`api/jobs/${job.id}/file`, { signal: giveUp.signal });
    if (!response.ok) throw new Refusal(asSentence(await response.text()));
    const [reader, chunks] = [response.body.getReader(), []];
    for (let bytes = 0, chunk; (chunk = (await reader.read()).value); expectMore()) {
      chunks.push(chunk);
      onProgress((bytes += chunk.length));
    }
    const file = new File(chunks, fileName(response), { type: response.headers.get("Content-Type") });
    return { file, warnings: job?.warnings ?? [] };
  } catch (error) {
    throw error instanceof Refusal ? error : new Refusal("The link to the gateway broke. Try again once it is back.");
  } finally {
    clearTimeout(timer);
  }
}

function fileName(response) {
  const [, plain, encoded] = response.headers.get("Content-Disposition").match(/filename="(.*?)"(?:.*UTF-8''(.*))?/);
  return encoded ? decodeURIComponent(encoded) : plain;
}

function savingLink(file) {
  return Object.assign(element("a", "", "Save again"), { href: URL.createObjectURL(file), download: file.name });
}
