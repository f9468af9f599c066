// The server's key. It stays in this tab, and never enters the address.

import { part, the } from "./dom.js";

const dialog = the("key", HTMLDialogElement);
const text = the("key-text", HTMLInputElement);

/** @returns {string | null} */
export const key = () => sessionStorage.getItem("key");

/** Asks for a key, and says whether one was given. @param {string} cause @returns {Promise<boolean>} */
export function askForKey(cause) {
  if (!dialog.open) {
    part("key-cause").textContent = cause;
    dialog.returnValue = text.value = "";
    dialog.showModal();
  }
  return new Promise((resolve) =>
    dialog.addEventListener("close", () => resolve(dialog.returnValue === "use"), { once: true }),
  );
}

dialog.addEventListener("close", () => {
  if (dialog.returnValue === "use") sessionStorage.setItem("key", text.value.trim());
  part("change-key").hidden = false;
});
part("change-key").hidden = !key();
part("change-key").onclick = async () =>
  (await askForKey("A read key asks questions. An admin key builds too.")) && location.reload();
