// Every form of the page. It shows the values that are in force, and one submit saves all its edits or none.
//
// Values go by the `name` of their field, and are as the field has them: text, or a checkbox's boolean.

import { element, toast } from "./dom.js";
import { Refusal, attempt } from "./link.js";
import { prefer, preferences } from "./preferences.js";

// Null if it is empty. Half the world writes a decimal comma.
export function typedNumber(input) {
  const typed = input.value.trim().replace(",", ".");
  if (!typed) return null;
  if (!/^(\d+(\.\d*)?|\.\d+)$/.test(typed)) throw new Refusal("Type it as a number, like 8.5.", input.name);
  return Number(typed);
}

const propertyOf = (input) => (input.type === "checkbox" ? "checked" : "value");

// By itself, a form that asks for something with values that the gateway offers, such as a plan.
export class Form {
  #inForce = {};
  #units;
  #submit;
  isBusy = false;

  // `submit(edits)` does the work, or throws a Refusal. Text that it returns is shown as a toast.
  constructor(form, submit) {
    [this.form, this.inputs, this.#submit] = [form, form.elements, submit];
    form.addEventListener("input", () => this.changed());
    form.onsubmit = (event) => {
      event.preventDefault();
      this.submit();
    };
  }

  // Call it whenever the values may have changed. An edit stays, unless it was typed for another `owner` or in other units.
  show(values, owner) {
    const kept = owner === this.owner && preferences.units === this.#units ? this.edits : {};
    [this.#inForce, this.owner, this.#units] = [values, owner, preferences.units];
    this.fill({ ...values, ...kept });
  }

  // The fields that differ from what is in force. Saving only these lets another phone's change of the rest stand.
  get edits() {
    const typed = Object.keys(this.#inForce).map((name) => [name, this.inputs[name][propertyOf(this.inputs[name])]]);
    return Object.fromEntries(typed.filter(([name, value]) => value !== this.#inForce[name]));
  }

  get isEdited() {
    return Object.keys(this.edits).length > 0;
  }

  fill(values) {
    for (const [name, value] of Object.entries(values)) {
      const [input, property] = [this.inputs[name], propertyOf(this.inputs[name])];
      if (input[property] !== value) input[property] = value; // or the caret would jump
    }
    this.changed();
  }

  dropEdits(names = Object.keys(this.#inForce)) {
    this.fill(Object.fromEntries(Object.entries(this.#inForce).filter(([name]) => names.includes(name))));
  }

  // After each change of a field, by the wearer or by `fill`.
  changed() {}

  submit() {
    return this.run(() => this.#submit(this.edits));
  }

  // The work of any of its buttons. Gives whether it was done. Meanwhile a second tap does nothing.
  async run(work) {
    if (this.isBusy) return false;
    const buttons = this.form.querySelectorAll("button:enabled");
    const setBusy = (isBusy) => {
      this.isBusy = isBusy;
      for (const button of buttons) button.disabled = isBusy;
    };
    const workAndTell = async () => {
      const told = await work();
      if (typeof told === "string") toast(told);
    };
    setBusy(true);
    this.showRefusal("");
    return attempt(workAndTell, (why, field) => this.showRefusal(why, field)).finally(() => setBusy(false));
  }

  // In the form's `.error` if that can be seen, or else as a toast.
  showRefusal(why, field) {
    const line = this.form.querySelector(".error");
    if (line) line.textContent = why;
    for (const input of this.inputs) input.ariaInvalid = line && field && input.name === field ? "true" : null;
    if (why && line?.offsetParent) line.scrollIntoView({ block: "center" });
    else if (why) toast(why);
  }
}

// Its edits are marked for as long as they are not in force.
class SavedForm extends Form {
  #mark = this.form.appendChild(Object.assign(element("small", "unsaved", "Not saved"), { hidden: true }));

  changed() {
    const { edits } = this;
    for (const input of this.inputs) input.classList.toggle("edited", input.name in edits);
    this.#mark.hidden = !this.isEdited;
  }
}

// A setting on a tab. An edit that is refused, or left behind, gives way to what is in force.
export class Setting extends SavedForm {
  constructor(form, submit) {
    super(form, submit);
    const leave = () => this.isBusy || this.dropEdits();
    // Not on `focusout`, which in Safari also comes just before a tap on the form's own button.
    for (const type of ["click", "focusin"]) addEventListener(type, ({ target }) => form.contains(target) || leave());
    addEventListener("hashchange", leave);
    document.addEventListener("visibilitychange", leave);
  }

  async run(work) {
    document.activeElement.blur(); // the keyboard would cover the toast
    const isDone = await super.run(work);
    if (isDone) this.dropEdits();
    return isDone;
  }

  showRefusal(why, field) {
    super.showRefusal(why, field);
    if (why) this.dropEdits(field in this.edits ? [field] : undefined);
  }
}

// A form in a dialog, which closes once its work is done. Close abandons the edits, after a question.
export class Sheet extends SavedForm {
  #dialog = this.form.closest("dialog");
  #keepsDrafts;

  // With `keepsDrafts`, edits that were neither saved nor abandoned stay on this phone, as through a reload.
  constructor(form, submit, { keepsDrafts = false } = {}) {
    super(form, submit);
    this.#keepsDrafts = keepsDrafts;
    this.#dialog.querySelector(".close").onclick = () => this.#abandon();
    // Escape, or the phone's Back. A file field sends this event too, and the browser does not always let it be refused.
    this.#dialog.oncancel = (event) => {
      if (event.target !== this.#dialog || !event.cancelable) return;
      event.preventDefault();
      this.#abandon();
    };
    form.addEventListener("input", () => this.#keepDraft(this.owner, this.edits));
  }

  get isOpen() {
    return this.#dialog.open;
  }

  open(values = {}, owner = undefined) {
    this.form.reset();
    this.show(values, owner);
    this.dropEdits();
    if (this.#keepsDrafts) this.fill(preferences.drafts?.[owner] ?? {});
    this.showRefusal("");
    this.#dialog.showModal();
  }

  // With `staysOpen`, the caller must `show` the saved values.
  async run(work, { staysOpen = false } = {}) {
    const { owner } = this;
    const isDone = await super.run(work);
    if (isDone && staysOpen) this.#keepDraft(owner, {});
    else if (isDone) this.#finish(owner);
    return isDone;
  }

  #abandon() {
    if (this.isBusy) this.#dialog.close();
    else if (!this.isEdited || confirm("Close without saving your changes?")) this.#finish(this.owner);
  }

  // While the work was under way, the sheet may have been opened for another owner.
  #finish(owner) {
    this.#keepDraft(owner, {});
    if (owner === this.owner) this.#dialog.close();
  }

  #keepDraft(owner, edits) {
    if (!this.#keepsDrafts) return;
    const { [owner]: _, ...others } = preferences.drafts ?? {};
    prefer("drafts", Object.keys(edits).length ? { ...others, [owner]: edits } : others);
  }
}
