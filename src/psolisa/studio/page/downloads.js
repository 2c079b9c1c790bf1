// The downloads, and the command that gives the same file.

import * as api from "./api.js";
import { button, byId, make } from "./dom.js";
import { reporting, tell } from "./message.js";
import { inPageWords } from "./words.js";

const KEEP_MILLISECONDS = 60_000; // for the browser to finish saving
const SETTLE_MILLISECONDS = 150; // for the time-lapse bar to come to rest
// The fields that shape a download, for each of its parameters.
const PAGE_FIELDS = { margin: "page-margin", crop: "page-crop", background: "page-background" };
const STILL_FIELDS = { size: "still-size", dpi: "still-dpi", bleed: "page-bleed", ...PAGE_FIELDS };
const MOVING_FIELDS = {
  size: "moving-size",
  duration: "moving-length",
  fps: "moving-rate",
  ...PAGE_FIELDS,
};

const panel = byId("downloads");

/** The panel has a line of its own, since on a narrow screen it covers the page's. */
function tellInPanel(text, kind = "note") {
  const line = byId("download-message");
  Object.assign(line, { textContent: inPageWords(text), className: kind, hidden: !text });
}

async function save(source, path, name) {
  if (source.ariaBusy === "true") return;
  source.ariaBusy = true;
  try {
    const href = URL.createObjectURL(await api.file(path));
    make("a", { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), KEEP_MILLISECONDS);
  } catch (error) {
    (panel.matches(":popover-open") ? tellInPanel : tell)(inPageWords(error.message), "error");
  } finally {
    source.ariaBusy = false;
  }
}

const NEARLY_WHITE = /^this drawing is nearly white.*/;

export class Downloads {
  #result = null;
  #rows = [];
  #first = null;
  #command = "";
  #timer = 0;
  /** That of the latest download, which the command is for. */
  #format;

  constructor({ downloads: formats, fps }) {
    this.#format = this.usual = formats[0];
    for (const format of formats) {
      byId(format.moving ? "moving-formats" : "still-formats").append(this.#row(format));
    }
    byId("moving-rate").placeholder = fps;
    panel.onchange = () => {
      tellInPanel("");
      this.#update();
    };
    panel.addEventListener("beforetoggle", () => {
      const folded = byId("page-fields");
      folded.open ||= [...folded.querySelectorAll("input")].some(({ value }) => value);
    });
    byId("copy").onclick = reporting(async () => {
      await navigator.clipboard.writeText(this.#command);
      byId("copy").textContent = "Copied";
    });
  }

  /** While a run is on, `result` is no longer what the stage shows, and so is not offered. */
  show(result, running) {
    byId("save").disabled = !result || running;
    byId("reproduce").hidden = !result;
    byId("reproduce").inert = running;
    if (running) panel.togglePopover(false);
    if (!result || result === this.#result) return;
    if (result.picture !== this.#result?.picture) {
      byId("page-crop").value = byId("page-background").value = ""; // they suited the last picture
    }
    tellInPanel("");
    this.#result = result;
    this.#format = this.usual;
    byId("still-size").placeholder = result.outputSize;
    byId("moving-size").placeholder = result.movingSize ?? result.outputSize;
    for (const { format, source, note } of this.#rows) {
      const { ending, use } = format;
      const warning = result.warnings[ending]?.replace(
        NEARLY_WHITE,
        "White on white: choose a background",
      );
      source.disabled = ending in result.unfit;
      source.classList.toggle("warned", Boolean(warning));
      note.textContent = inPageWords(result.unfit[ending] ?? warning ?? use);
    }
    const lead = result.repeatable
      ? "Run it beside "
      : "No search would repeat this, so draw it from ";
    const files = result.files.flatMap((name, place) => {
      const link = button(
        { title: "Download", onclick: () => save(link, `works/${result.id}/files/${place}`, name) },
        name,
      );
      return place ? [" and ", link] : [link];
    });
    byId("needs").replaceChildren(lead, ...files);
    this.#update();
  }

  /** Downloads hold what is on the screen: this many shapes, or all if it is null. */
  limitTo(first) {
    if (first === this.#first) return;
    this.#first = first;
    byId("partly").hidden = first === null;
    byId("partly").textContent = `Only the first ${first?.toLocaleString("en")}, as on the screen.`;
    byId("command").ariaBusy = true;
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.#update(), SETTLE_MILLISECONDS);
  }

  get #query() {
    const { ending, moving } = this.#format;
    const query = new URLSearchParams({ ending });
    for (const [name, id] of Object.entries(moving ? MOVING_FIELDS : STILL_FIELDS)) {
      const text = byId(id).value.trim();
      if (text) query.set(name, text);
    }
    if (moving && byId("moving-reveal").checked) query.set("reveal", "");
    if (this.#first !== null) query.set("first", this.#first);
    return String(query);
  }

  async #update() {
    const [result, query] = [this.#result, this.#query];
    if (!result) return;
    byId("moving-length").placeholder = byId("moving-reveal").checked ? "10s" : "6s";
    byId("command").ariaBusy = true;
    let command = result.command;
    try {
      if (query !== `ending=${this.usual.ending}`) {
        command = await api.get(`works/${result.id}/command?${query}`);
      }
    } catch (error) {
      if (this.#isCurrent(result, query)) tellInPanel(error.message, "error");
    } finally {
      if (this.#isCurrent(result, query)) this.#showCommand(command);
    }
  }

  #isCurrent(result, query) {
    return result === this.#result && query === this.#query;
  }

  #showCommand(command) {
    this.#command = command;
    const lines = command.split("\n").length;
    byId("reproduce-title").textContent = lines > 1 ? `As ${lines} commands` : "As a command";
    byId("copy").textContent = "Copy";
    // Each flag is one box with its value, so that no line breaks at a hyphen.
    const parts = command.split(/(\n| (?=-))/).map((part, place, all) => {
      const className = all[place - 1] === "\n" ? "next" : "";
      return part.trim() ? make("span", { className }, part) : part;
    });
    byId("command").replaceChildren(...parts);
    byId("command").ariaBusy = false;
  }

  #row(format) {
    const note = make("small");
    const source = button({}, make("span", {}, format.title), note);
    source.onclick = () => {
      const { id, name, warnings } = this.#result;
      this.#format = format;
      this.#update();
      tell("");
      tellInPanel(warnings[format.ending] ?? "");
      save(source, `works/${id}/download?${this.#query}`, name + format.ending);
    };
    this.#rows.push({ format, source, note });
    return make("li", {}, source);
  }
}
