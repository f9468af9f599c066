// A real server, and Chromium on its page.

import assert from "node:assert/strict";
import { execSync, spawn } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { setTimeout as sleep } from "node:timers/promises";

import { chromium } from "playwright-core";

export const BINARY = process.env.LACUNA ?? "target/debug/lacuna";

export const launch = () =>
  chromium.launch({
    executablePath: process.env.CHROMIUM ?? execSync("command -v chromium").toString().trim(),
    args: ["--disable-gpu", "--disable-quic"],
  });

/** The address of a server that lasts until `context` ends. */
export async function serve(context, flags = [], env = {}) {
  const data = mkdtempSync(join(tmpdir(), "lacuna-"));
  const command = ["serve", "--data", data, "--listen", "127.0.0.1:0", ...flags];
  const server = spawn(BINARY, command, { env });
  server.on("exit", () => rmSync(data, { recursive: true, force: true }));
  context.after(() => server.kill());
  let address;
  for await (const line of createInterface({ input: server.stderr })) {
    address ??= line.match(/http:\/\/[\d.:]+/)?.[0];
    if (line.endsWith(" ready")) break;
  }
  server.stderr.resume();
  return address ?? assert.fail("the server did not start");
}

/** The page at `address`. The test fails on any error, alert, breach of the policy, or request to anywhere but there and `allowed`. */
export async function visit(context, browser, address, { allowed = address, ...options } = {}) {
  const page = await browser.newPage({ viewport: { width: 1280, height: 800 }, reducedMotion: "reduce", ...options });
  const faults = [];
  page.on("pageerror", (error) => faults.push(error.stack));
  page.on("dialog", (dialog) => faults.push(`alert: ${dialog.message()}`) && dialog.dismiss());
  page.on("console", (note) => /Content.Security.Policy|Trusted/i.test(note.text()) && faults.push(note.text()));
  page.on(
    "request",
    (request) =>
      [address, allowed].some((own) => new URL(request.url()).origin === new URL(own).origin) ||
      faults.push(request.url()),
  );
  context.after(() => page.close().then(() => assert.deepEqual(faults, [])));
  if (process.env.DELAY_MS)
    await page.route("**/v1/**", (route) => sleep(Math.random() * process.env.DELAY_MS).then(() => route.continue()));
  await page.goto(address);
  return page;
}

export const settled = (page) => page.locator("body[aria-busy=false]").waitFor();

/** Waits until an element shows `wanted`, a text or a pattern. Hidden text does not count, and all white space is one space. */
export async function shows(page, selector, wanted) {
  const matches = (text) => (wanted instanceof RegExp ? wanted.test(text) : text.includes(wanted));
  const deadline = Date.now() + 20_000;
  for (;;) {
    const texts = await visibleTexts(page, selector);
    if (texts.some(matches)) return;
    assert.ok(Date.now() < deadline, `${selector} shows ${JSON.stringify(texts)}, not ${wanted}`);
    await sleep(25);
  }
}

export async function visibleTexts(page, selector) {
  const texts = await page.locator(selector).filter({ visible: true }).allInnerTexts();
  return texts.map((text) => text.replace(/\s+/g, " ").trim());
}

/** Clicks the map on a node, on the middle of a link such as `{id: "7"}` or `["a", "b"]`, or at a place. */
export async function click(page, target) {
  await settled(page);
  const [x, y] = await page.evaluate(async (target) => {
    const [{ map }, { middleOf }, { pointOf, shapesOf }] = await Promise.all(
      ["map", "marks", "network"].map((name) => import(`/page/${name}.js`)),
    );
    const [shapes] = target.lat
      ? []
      : await shapesOf([typeof target === "string" ? { nodes: [target] } : { links: [target] }]);
    map.renderSync();
    return map.getPixelFromCoordinate(
      shapes ? (shapes.nodes[0]?.at ?? middleOf(shapes.circuits)) : pointOf([target.lon, target.lat]),
    );
  }, target);
  await page.locator("#map").click({ position: { x, y } });
}

/** How many of the map's pixels have a colour of the style sheet, once all is drawn. */
export async function pixels(page, name) {
  await settled(page);
  return page.evaluate(async (name) => {
    const { map, colour } = await import("/page/map.js");
    await new Promise((resolve) => map.once("rendercomplete", resolve) && map.render());
    const wanted = (name.startsWith("#") ? name : colour(name)).match(/\w\w/g).map((digits) => parseInt(digits, 16));
    let count = 0;
    for (const canvas of document.querySelectorAll("#map canvas")) {
      const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
      for (let at = 0; at < data.length; at += 4)
        count += wanted.every((part, channel) => Math.abs(data[at + channel] - part) < 4);
    }
    return count;
  }, name);
}

/** The text of the file that pressing `button` saves. */
export async function saved(page, button) {
  const [download] = await Promise.all([page.waitForEvent("download"), button.click()]);
  return readFileSync(await download.path(), "utf8");
}

export const press = (page, name) => page.getByRole("button", { name, exact: true }).filter({ visible: true }).click();

export async function drop(page, name, text) {
  const dataTransfer = await page.evaluateHandle(
    ([name, text]) => {
      const transfer = new DataTransfer();
      transfer.items.add(new File([text], name));
      return transfer;
    },
    [name, text],
  );
  await page.dispatchEvent("body", "drop", { dataTransfer });
}

/** Types into the field with this label, and presses Enter. */
export async function type(page, label, text) {
  await settled(page);
  const field = page.getByLabel(label, { exact: true }).filter({ visible: true });
  await field.fill(text);
  await field.press("Enter");
}
