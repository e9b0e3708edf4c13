// Importing files, and downloading a backup.

import { button, byId, element, setChildren, setText, toast } from "./dom.js";
import { downloadLink } from "./downloads.js";
import { AS_A_JOB, follow } from "./jobs.js";
import { NoAnswer, Refusal, asSentence, ask, attempt, request } from "./link.js";
import { UPLOAD } from "./tables.js";

const SENDING_MS = 3600000; // the most bytes, over a weak hotspot
const LIMIT = `${UPLOAD.most_bytes / 1e6} MB`;

let isBusy = false;
let awaitedId; // of a job whose end this page has not shown

export const transferPart = {
  id: "hikes",
  follows: ["hikes"],
  setUp() {
    const input = byId("import-files");
    setText("import-limit", LIMIT);
    setChildren("backup", [downloadLink("Backup", "backup", "backup-progress", "Download a backup")]);
    byId("import-choose").onclick = () => input.click();
    input.onchange = async () => {
      await importFiles([...input.files]);
      input.value = "";
    };
  },
  // One that began before the page was opened, on another phone, or before the link broke.
  async load({ wearer }) {
    const job = wearer && !isBusy ? await ask("import").catch(() => null) : null;
    if (job && !isBusy && (job.id === awaitedId || ["waiting", "running"].includes(job.state))) showImport(() => job);
  },
  show({ wearer_name, wearers }) {
    setText("import-whose", wearers > 1 ? ` They become ${wearer_name}'s hikes.` : "");
  },
};

const importFiles = (files, only = []) => showImport(() => send(files, only), files);

// Only the page that sent the `files` has them.
async function showImport(start, files) {
  byId("import-choose").disabled = isBusy = true;
  setChildren("import-results", []);
  const work = async () => {
    const job = await start();
    awaitedId = job.id;
    const { told, refused, warnings, left_out } = (await follow(job, showProgress)).result;
    awaitedId = undefined;
    setText("import-note", told.at(-1));
    const items = (lines, tone) => lines.map((line) => element("li", tone, line));
    const groups = left_out.map((group) => leftOut(group, files));
    setChildren("import-results", [...items(refused, "error"), ...items(warnings, "notice"), ...groups, ...items(told.slice(0, -1), "")]);
  };
  await attempt(work, (why) => setText("import-note", why));
  byId("import-choose").disabled = isBusy = false;
}

// The gateway keeps no upload, so the files are sent again with the paths that were ticked.
function leftOut({ reason, count, is_recording, paths }, files) {
  const isOffered = is_recording && files;
  const boxes = paths.map((value) => Object.assign(element("input", ""), { type: "checkbox", value }));
  const lines = paths.map((path, index) => (isOffered ? element("label", "", boxes[index], ` ${path}`) : path));
  if (count > paths.length) lines.push(`and ${count - paths.length} more; vo2-gateway import --list-left-out names them all.`);
  const details = element("details", "", element("summary", "", `${count} left out: ${reason}`));
  details.append(...lines.map((line) => element("p", "", line)));
  if (isOffered) {
    const importTicked = () => {
      const only = boxes.filter((box) => box.checked).map((box) => box.value);
      return only.length ? importFiles(files, only) : toast("Tick the ones to import first.");
    };
    details.append(button("Import these anyway", "Import these anyway", importTicked));
  }
  return element("li", "", details);
}

function showProgress({ progress }) {
  const step = progress?.total ? `${progress.doing} ${progress.done + 1} of ${progress.total}` : "Importing";
  const left = progress?.left_s == null ? "" : `, about ${Math.max(1, Math.round(progress.left_s / 60))} min left`;
  setText("import-note", `${step}${left}. Each hike is listed once it is stored, and you may close this page.`);
}

async function send(files, only) {
  const bytes = files.reduce((sum, file) => sum + file.size, 0);
  if (bytes > UPLOAD.most_bytes) throw new Refusal(`These are over ${LIMIT}. Send fewer at a time, or use vo2-gateway import.`);
  const body = new FormData();
  for (const file of files) body.append("file", file);
  for (const path of only) body.append("only", path);
  setText("import-note", "Sending.");
  const response = await request("import", { method: "POST", headers: { [UPLOAD.header]: "1", ...AS_A_JOB }, body }, SENDING_MS);
  const text = await response?.text().catch(() => null);
  if (text == null) throw new NoAnswer();
  if (!response.ok) throw new Refusal(asSentence(text));
  return JSON.parse(text);
}
