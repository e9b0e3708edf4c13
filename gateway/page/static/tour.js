// The tour that the gateway keeps: choosing its day, the time to be down by, and removing it.

import { button, byId, element, setText } from "./dom.js";
import { distance, facts, height, timeOfDay } from "./format.js";
import { Setting } from "./forms.js";
import { AS_A_JOB, follow } from "./jobs.js";
import { NoAnswer, Refusal, act, asSentence, ask, attempt, request } from "./link.js";
import { preferences } from "./preferences.js";
import { sounds } from "./sounds.js";
import { UPLOAD } from "./tables.js";

const UPLOAD_MS = 300000;

const backByForm = new Setting(byId("back-by-form"), setBackBy);

export let tour = null; // its days, and the profile of the one that is followed
let status = null; // the latest event's `route`
let gatewayS = null; // the gateway's time
let asked; // for which ids `tour` was fetched
let drawn;

export const tourPart = { id: "hikes", setUp, hear, show };
export const dayTitle = ({ name }, index, days, unnamed = "The route") =>
  days.length > 1 ? [`Day ${index + 1}`, name].filter(Boolean).join(": ") : (name ?? unnamed);

// `body` is a route's file; with none, the day is of the stored tour.
export async function followDay(day, body) {
  const query = new URLSearchParams(body ? { day } : { day, tour: status.tour });
  const options = { method: "POST", headers: { [UPLOAD.header]: "1", ...AS_A_JOB }, body };
  const response = await request(`tour/follow?${query}`, options, UPLOAD_MS);
  const text = await response?.text().catch(() => null);
  if (text == null) throw new NoAnswer();
  if (!response.ok) throw new Refusal(asSentence(text));
  await follow(JSON.parse(text));
  location.hash = "#live";
}

function setUp() {
  byId("tour-remove").onclick = () => confirm("Remove this tour from the gateway? Your hikes stay.") && act("tour/remove", { tour: status.tour });
}

async function setBackBy() {
  const unix_s = nextTime(byId("back-by").value);
  sounds.offer();
  await ask("tour/back_by", { id: status.id, unix_s });
  return unix_s ? `Down by ${timeOfDay(1000 * unix_s)}.` : "Sunset is the limit again.";
}

// The next moment at which this phone's clock shows that time.
function nextTime(typed) {
  if (!typed) return null;
  const now = new Date(gatewayS ? 1000 * gatewayS : Date.now());
  const then = new Date(now);
  then.setHours(...typed.split(":").map(Number), 0, 0);
  if (then <= now) then.setDate(then.getDate() + 1);
  return Math.round(then / 1000);
}

function hear({ route, unix_s }) {
  [status, gatewayS] = [route, unix_s];
  const wanted = route ? `${route.tour} ${route.id}` : null;
  if (wanted === asked) return;
  [asked, tour] = [wanted, null];
  if (!wanted) return;
  const fetchIt = async () => {
    const found = await ask("tour");
    if (asked === wanted) tour = found;
  };
  attempt(fetchIt, () => (asked = undefined));
}

function show() {
  byId("tour").hidden = !tour;
  const backBy = status?.back_by_unix_s;
  const now = tour && JSON.stringify([asked, status.is_followed, status.is_done, backBy, preferences.units]);
  if (!now || now === drawn) return;
  drawn = now;
  byId("tour-days").replaceChildren(...tour.days.map(dayRow));
  byId("back-by-form").hidden = byId("back-by-hint").hidden = !status.is_followed;
  backByForm.show({ time: backBy ? new Date(1000 * backBy).toTimeString().slice(0, 5) : "" }, status.id);
}

function dayRow(day, index, days) {
  const title = dayTitle(day, index, days);
  const isChosen = index === status.day;
  const isFollowed = isChosen && status.is_followed && !status.is_done;
  const state = isFollowed ? "following" : isChosen && status.is_done && "done";
  const figures = facts(distance(day.distance_m), day.ascent_m != null && `${height(day.ascent_m)} up`, state);
  const stop = () => confirm("Stop following this day? The place that you have reached is lost.") && act("tour/stop", { id: status.id });
  const action = isFollowed ? button("Stop", `Stop following ${title}`, stop) : button("Follow", `Follow ${title}`, () => choose(index));
  return element("li", "choice", element("div", "", element("b", "", title), element("p", "", figures)), action);
}

export const mayReplace = () => !status?.is_followed || status.is_done || confirm("Follow this in place of the present route? The place that you have reached on that is lost.");

async function choose(day) {
  if (!mayReplace()) return;
  sounds.offer();
  setText("tour-note", "Planning the day at your pace. This takes a while on a Pi.");
  if (await attempt(() => followDay(day), (why) => setText("tour-note", why))) setText("tour-note", "");
}
