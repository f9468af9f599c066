// A real server, and Chromium on its page.

import assert from "node:assert/strict";
import { execSync, spawn } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";

import { chromium } from "playwright-core";

export const launch = () =>
  chromium.launch({
    executablePath: process.env.CHROMIUM ?? execSync("command -v chromium").toString().trim(),
    args: ["--enable-unsafe-swiftshader", "--disable-quic"],
  });

/** The address of a server that lasts until `context` ends. */
export async function serve(context, flags = [], env = {}) {
  const data = mkdtempSync(join(tmpdir(), "lacuna-"));
  const command = ["serve", "--data", data, "--listen", "127.0.0.1:0", ...flags];
  const server = spawn(process.env.LACUNA ?? "target/debug/lacuna", command, { env });
  server.on("exit", () => rmSync(data, { recursive: true }));
  context.after(() => server.kill());
  let address;
  for await (const line of createInterface({ input: server.stderr })) {
    address ??= line.match(/http:\/\/[\d.:]+/)?.[0];
    if (line.endsWith(" ready")) break;
  }
  server.stderr.resume();
  return address ?? assert.fail("the server did not start");
}

/** The page at `address`. The test fails on any error, alert, breach of the policy, or request to elsewhere. */
export async function visit(context, browser, address, options = {}) {
  const page = await browser.newPage({ viewport: { width: 1280, height: 800 }, ...options });
  const faults = [];
  page.on("pageerror", (error) => faults.push(error.stack));
  page.on("dialog", (dialog) => faults.push(`alert: ${dialog.message()}`) && dialog.dismiss());
  page.on("console", (note) => /Content.Security.Policy|Trusted/i.test(note.text()) && faults.push(note.text()));
  page.on("request", (request) => request.url().startsWith(new URL(address).origin) || faults.push(request.url()));
  context.after(() => page.close().then(() => assert.deepEqual(faults, [])));
  await page.goto(address);
  return page;
}

export const settled = (page) => page.locator("body[aria-busy=false]").waitFor();

export const shows = (page, selector, hasText) => page.locator(selector, { hasText }).waitFor({ timeout: 20_000 });

/** Clicks the map on a node, or half-way between two. */
export async function click(page, ...nodes) {
  await settled(page);
  const position = await page.evaluate(async (nodes) => {
    const { sigma } = await import("/page/map.js");
    sigma.refresh();
    const places = nodes.map((node) => sigma.graphToViewport(sigma.getGraph().getNodeAttributes(`:${node}`)));
    const mean = (axis) => places.reduce((sum, place) => sum + place[axis], 0) / places.length;
    return { x: mean("x"), y: mean("y") };
  }, nodes);
  await page.locator("#map").click({ position });
}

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
