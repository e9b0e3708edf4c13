// The guided check. The gateway leads it, so it goes on in a pocket, and a second phone sees the same.

import { byId, element, row, setChildren, setText } from "./dom.js";
import { downloadLink } from "./downloads.js";
import { typedNumber } from "./forms.js";
import { ask, attempt, request } from "./link.js";

const POLL_MS = 500;
const DOUBLE_TAP_MS = 400;
const BUTTONS = { start: "Start", done: "Done", skip: "Skip", repeat: "Repeat the last step", finish: "Finish" };
const TONES = { passed: "good", failed: "bad", skipped: "quiet" };
const PLEASE = "Please attach it to an issue of the project, whether or not it passed.";

let view = null;
let orders = 0; // an answer to a poll that left before an order may be older than the order's
let isPolling = false;
let isLoading = false;

export const checkPart = {
  id: "setup",
  setUp() {
    byId("check-open").onclick = () => attempt(open);
    byId("check-sheet").querySelector(".close").onclick = () => byId("check-sheet").close();
    byId("check-form").onsubmit = (event) => event.preventDefault();
  },
};

// A check that has ended is shown again, since its file may not have been saved yet.
async function open() {
  show((await ask("check")) ?? (await ask("check/begin", {})));
  setText("check-error", "");
  if (!byId("check-sheet").open) byId("check-sheet").showModal();
  if (!isPolling) poll();
}

async function poll() {
  for (isPolling = true; byId("check-sheet").open; await new Promise((done) => setTimeout(done, POLL_MS))) {
    const ordersBefore = orders;
    const look = async () => {
      const seen = await ask("check");
      if (orders === ordersBefore) show(seen);
    };
    if (!document.hidden) await attempt(look, (why) => setText("check-state", why));
  }
  isPolling = false;
}

function order(path, body = () => ({})) {
  const work = async () => {
    setText("check-error", "");
    show(await ask(path, body()).finally(() => (orders += 1)));
  };
  return attempt(work, (why) => setText("check-error", why));
}

function show(seen) {
  const isNewTurn = seen?.turn !== view?.turn;
  view = seen;
  setText("check-state", stateInWords());
  if (!isLoading) keepWifiBusy();
  if (!isNewTurn) return;
  setText("check-title", view?.title ?? "Guided check");
  setText("check-instruction", view?.state === "done" ? `${view.instruction} ${PLEASE}` : (view?.instruction ?? ""));
  byId("check-stairs").hidden = !view?.asks_for_stairs;
  byId("check-answers").replaceChildren(...controls());
  setChildren("check-results", (view?.results ?? []).map(resultRow).reverse());
}

function stateInWords() {
  if (!view) return "The gateway has restarted, which ended the check.";
  return { ready: "", measuring: `Measuring, for ${view.elapsed_s} s so far.`, working: "Working it out.", done: view.summary }[view.state];
}

function controls() {
  const again = control("Check again", () => order("check/begin"));
  if (!view) return [again];
  if (view.state === "done") return [downloadLink("The check's file", "check/file", "check-download", "Download the file"), again];
  const { turn, asks_for_stairs } = view;
  return view.answers.map((answer) => {
    const stairs = () => (asks_for_stairs && answer === "start" ? typedNumber(byId("check-form").stairs) : null);
    return control(BUTTONS[answer], () => order("check/answer", () => ({ turn, answer, stairs: stairs() })));
  });
}

// It stands where another stood a moment ago, so it must not take the second of a double tap.
function control(text, onclick) {
  const made = Object.assign(element("button", "", text), { type: "button", disabled: true, onclick });
  setTimeout(() => (made.disabled = false), DOUBLE_TAP_MS);
  return made;
}

function resultRow({ title, verdict, findings, reason }) {
  const made = row(title, verdict, TONES[verdict], reason);
  made.append(...findings.map((finding) => element("p", finding.verdict === "PROBLEM" ? "error" : "", finding.text)));
  return made;
}

// The strap shares the Pi's antenna with Wi-Fi, and a download is the hardest test of that.
async function keepWifiBusy() {
  for (isLoading = true; view?.step === "strap" && view.state === "measuring" && byId("check-sheet").open && !document.hidden; ) {
    const response = await request("check/load");
    if (!response?.ok || !(await response.blob().catch(() => null))) break;
  }
  isLoading = false;
}
