// The one line that tells the user what went wrong, or what they should know.

import { byId } from "./dom.js";

const box = byId("message");

/** `undo` is a function, offered as a button. */
export function tell(text, kind = "note", undo = null) {
  box.className = kind;
  box.hidden = !text;
  box.firstElementChild.textContent = text;
  byId("take-back").hidden = !undo;
  byId("take-back").onclick = undo;
}

/** Wrap an action so that its failure is shown on the page. */
export const reporting =
  (action) =>
  async (...parts) => {
    try {
      await action(...parts);
    } catch (error) {
      tell(error.message, "error");
    }
  };

box.lastElementChild.onclick = () => tell("");
