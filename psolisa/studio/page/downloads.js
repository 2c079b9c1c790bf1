// The downloads, and the command that gives the same file.

import * as api from "./api.js";
import { button, byId, make } from "./dom.js";
import { reporting } from "./message.js";

const KEEP_MILLISECONDS = 60_000; // for the browser to finish saving

const save = reporting(async (source, path, name) => {
  if (source.ariaBusy === "true") return;
  source.ariaBusy = true;
  try {
    const href = URL.createObjectURL(await api.file(path));
    make("a", { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), KEEP_MILLISECONDS);
  } finally {
    source.ariaBusy = false;
  }
});

export class Downloads {
  #result = null;
  #rows = [];
  #size = make("input", {
    type: "text",
    inputMode: "numeric",
    ariaLabel: "Long side of the PNG, in pixels",
  });

  constructor(formats) {
    byId("downloads").append(...formats.map((format) => this.#row(format)));
    byId("copy").onclick = reporting(async () => {
      await navigator.clipboard.writeText(this.#result.command);
      byId("copy").textContent = "Copied";
    });
  }

  /** While a run is on, `result` is no longer what the stage shows, and so is not offered. */
  show(result, running) {
    byId("save").disabled = !result || running;
    byId("reproduce").hidden = !result;
    byId("reproduce").inert = running;
    if (running) byId("downloads").togglePopover(false);
    if (!result || result === this.#result) return;
    this.#result = result;
    this.#size.placeholder = result.outputSize;
    for (const { format, source, note } of this.#rows) {
      source.disabled = format.ending in result.unfit;
      note.textContent = result.unfit[format.ending] ?? format.use;
    }
    const lines = result.command.split("\n").length;
    byId("reproduce-title").textContent = lines > 1 ? `As ${lines} commands` : "As a command";
    byId("copy").textContent = "Copy";
    // Each flag is one box with its value, so that no line breaks at a hyphen.
    const parts = result.command.split(/(\n| (?=-))/).map((part, place, all) => {
      const className = all[place - 1] === "\n" ? "next" : "";
      return part.trim() ? make("span", { className }, part) : part;
    });
    byId("command").replaceChildren(...parts);
    const lead = result.repeatable ? "Run it beside " : "This run was cut short, so draw it from ";
    const files = result.files.flatMap((name, place) => {
      const link = button(
        { title: "Download", onclick: () => save(link, `works/${result.id}/files/${place}`, name) },
        name,
      );
      return place ? [" and ", link] : [link];
    });
    byId("needs").replaceChildren(lead, ...files);
  }

  #row(format) {
    const { ending } = format;
    const sized = ending === ".png";
    const note = make("small");
    const source = button({}, make("span", {}, format.title), note);
    source.onclick = () => {
      const size = sized && this.#size.value.replace(/[, ]/g, "");
      const query = new URLSearchParams(size ? { ending, size } : { ending });
      save(source, `works/${this.#result.id}/download?${query}`, this.#result.name + ending);
    };
    this.#rows.push({ format, source, note });
    if (!sized) return make("li", {}, source);
    this.#size.onkeydown = (event) => event.key === "Enter" && source.click();
    return make("li", {}, source, make("label", {}, this.#size, "px"));
  }
}
