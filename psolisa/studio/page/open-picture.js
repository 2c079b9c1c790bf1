// The ways in for a picture: dropped, pasted, chosen, or the example.

import * as api from "./api.js";
import { byId } from "./dom.js";
import { reporting } from "./message.js";

/** `opened` gets each picture that the server could read. */
export function listenForPictures(maxBytes, opened) {
  const limit = `${maxBytes / 1e6} MB`;
  const { classList } = document.body;
  const chooser = byId("file");
  let latest;

  const open = reporting(async (path, file) => {
    if (file?.size > maxBytes)
      throw new Error(`The studio takes files of up to ${limit}, and ${file.name} is larger.`);
    classList.add("opening");
    const request = api.post(path, file).finally(() => classList.remove("opening"));
    latest = request;
    const picture = await request;
    if (request === latest) opened(picture);
  });
  const send = (file) => file && open(`pictures?${new URLSearchParams({ name: file.name })}`, file);

  byId("limit").textContent = `JPEG, PNG, WebP, TIFF and more, up to ${limit}`;
  byId("example").onclick = () => open("example");
  byId("open").onclick = byId("choose").onclick = () => chooser.click();
  chooser.onchange = () => {
    send(chooser.files[0]);
    chooser.value = ""; // so that the same file can be chosen again
  };
  addEventListener("paste", (event) => send(event.clipboardData.files[0]));
  addEventListener("dragover", (event) => {
    event.preventDefault();
    classList.toggle("dragging", event.dataTransfer.types.includes("Files"));
  });
  addEventListener("dragleave", (event) => event.relatedTarget || classList.remove("dragging"));
  addEventListener(
    "drop",
    reporting((event) => {
      event.preventDefault(); // or the browser would leave the studio, to show the file
      classList.remove("dragging");
      const { files, items } = event.dataTransfer;
      if (items[0]?.webkitGetAsEntry()?.isDirectory)
        throw new Error("That is a folder. Drop one picture.");
      if (!files.length)
        throw new Error("That is not a file. Copy the picture and paste it, or save it first.");
      send(files[0]);
    }),
  );
}
