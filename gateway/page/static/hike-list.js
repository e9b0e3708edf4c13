// The stored hikes, newest first.

import { byId, element, setChildren, setText } from "./dom.js";
import { downloadLink } from "./downloads.js";
import { totals } from "./format.js";
import { dateOf, followHikes, openHike, setHikeUnderWay, setUpHikeSheet } from "./hike-sheet.js";
import { ask, attempt } from "./link.js";
import { EXPORTS } from "./tables.js";
import { editWearer } from "./wearer-form.js";

const PAGE_OF_HIKES = 10;
const TABLES = EXPORTS.filter((format) => format.title_for_all);

let state;
let count = PAGE_OF_HIKES;
let whose; // a wearer's id, or "" for everyone; until one is picked, the wearer's own
let latest = 0;

export const hikeListPart = {
  id: "hikes",
  follows: ["hikes", "wearers"],
  setUp() {
    byId("older").onclick = () => {
      count += PAGE_OF_HIKES;
      load();
    };
    byId("whose").onchange = ({ target }) => {
      [whose, count] = [target.value, PAGE_OF_HIKES];
      load();
    };
    byId("welcome-add").onclick = () => editWearer(null);
    setUpHikeSheet();
  },
  hear(heard) {
    if (heard.is_view) count = Math.max(count, 2 * PAGE_OF_HIKES);
    if (heard.wearer !== state?.wearer) whose = undefined;
    state = heard;
    setHikeUnderWay(state.session);
  },
  load,
};

function load() {
  attempt(list, (why) => setText("hikes-note", why));
}

const isRecorded = (wearer) => state.session && [state.wearer, ""].includes(wearer);

async function list() {
  const mine = ++latest;
  const people = state.wearer ? await ask("wearers") : [];
  const wearer = (people.length > 1 && people.find(({ id }) => id === (whose ?? state.wearer))?.id) || "";
  const query = wearer ? `wearer=${wearer}` : "";
  const hikes = await ask(`hikes/newest?count=${count + 1}&${query}`);
  if (mine !== latest) return;
  followHikes(hikes, people);
  byId("welcome").hidden = !state.wearer || people.length > 0;
  setChildren("whose", [...people.map(({ id, name }) => new Option(name, id)), new Option("Everyone", "")]);
  byId("whose").value = wearer;
  byId("whose").hidden = people.length < 2;
  setText("hikes-note", hikes.length ? "" : isRecorded(wearer) ? "The hike under way is listed in a few seconds." : "None yet.");
  byId("hike-list").replaceChildren(...hikes.slice(0, count).map((hike) => hikeRow(hike, people, !wearer)));
  byId("older").hidden = hikes.length <= count;
  byId("all-hikes").hidden = !hikes.length;
  const links = TABLES.map(({ name, title_for_all }) => downloadLink(title_for_all, `hikes/all/${name}?${query}`, "backup-progress"));
  setChildren("all-downloads", links);
}

function hikeRow(hike, people, mixed) {
  const isOpen = hike.session === state.session;
  const owner = people.find(({ id }) => id === hike.wearer);
  const whoseIs = mixed && people.length && (owner ? people.length > 1 && owner.name : "A removed wearer");
  const lines = [[hike.name && dateOf(hike), whoseIs].filter(Boolean).join(" · "), totals(hike, isOpen && "so far")];
  const opener = element(
    "button",
    "",
    element("b", "", hike.name || dateOf(hike)),
    ...lines.map((line) => element("span", "", line)),
    element("span", "note", hike.note ?? ""),
  );
  opener.onclick = () => openHike(hike);
  return element("li", "", opener);
}
