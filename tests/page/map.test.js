import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, test } from "node:test";

import {
  BINARY,
  click,
  launch,
  pixels,
  press,
  saved,
  serve,
  settled,
  shows,
  type,
  visibleTexts,
  visit,
} from "./support.js";

const browser = await launch();
after(() => browser.close());

const place = (lat, lon) => ({ lat, lon });

test("a dispatcher closes a street and an area, and saves the route from the nearest open depot", async (t) => {
  const address = await serve(t);
  await fetch(`${address}/v1/graphs/town?weight=seconds`, { method: "PUT", body: readFileSync("examples/town.osm") });
  const page = await visit(t, browser, address);
  assert.ok((await pixels(page, "main-road")) > 500, "roads are drawn by their kind");
  await type(page, "Fail", "high street");
  await shows(page, "#failed", "High Street");
  await press(page, "Draw an area");
  const corners = [place(52.0075, 5.0125), place(52.0075, 5.0175), place(52.0045, 5.0175), place(52.0045, 5.0125)];
  for (const corner of [...corners, corners[0]]) await click(page, corner);
  await shows(page, "#failed", "Area");

  await page.getByRole("tab", { name: "Nearest" }).click();
  await click(page, place(52.0031, 5.0102));
  for (const depot of ["23", "11", "44"]) await click(page, depot);
  await page.getByLabel("From the site to here").check();
  await settled(page);
  await shows(page, "#nearest-answer tr", /1\. .*node 11/);
  await shows(page, "#nearest-answer tr", /node 23.*no way/);
  const route = JSON.parse(await saved(page, page.getByRole("button", { name: "Save as GeoJSON" })));
  const question = {
    from: "11",
    to: "32",
    geojson: true,
    failed_nodes: ["23"],
    failed_links: [{ where: "way = 103" }],
  };
  const wanted = await (
    await fetch(`${address}/v1/graphs/town/distance`, { method: "POST", body: JSON.stringify(question) })
  ).json();
  assert.deepEqual(route, wanted.geojson);
  await shows(page, "#nearest-answer .answer", `1 min ${Math.round(wanted.seconds) - 60} s`);
  await shows(page, "#nearest-answer .steps", "Church Street");
  assert.ok((await pixels(page, "route")) > 500 && (await pixels(page, "failed")) > 500);

  await type(page, "Fail", "Church Street");
  await shows(page, "#nearest-answer .answer", /No route to the spot itself.*within \d+ m/);
  await type(page, "Here", "5.01, 52.003");
  await shows(page, "#nearest-answer .answer", /[\d,]+ km/);
});

test("a shared name is asked about, and a scenario is stored, saved and loaded", async (t) => {
  const address = await serve(t, ["examples/town.osm"]);
  const page = await visit(t, browser, address, { viewport: { width: 390, height: 800 } });
  await type(page, "Fail", "Mill Lane");
  await shows(page, ".matches", "Which one do you mean?");
  await page.keyboard.press("ArrowDown");
  await page.keyboard.press("Enter");
  await shows(page, "#impact", "1 node cut off");
  await press(page, "By attribute…");
  await page.locator("#attribute").selectOption("links:highway");
  await page.getByRole("button", { name: /^tertiary/ }).click();
  await shows(page, "#failed", "highway: tertiary");
  const [chips] = await visibleTexts(page, "#failed");
  assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 390);

  await press(page, "Save, load or share");
  const file = await saved(page, page.getByRole("button", { name: "Save a file" }));
  await type(page, "The scenario's name", "works");
  await shows(page, "#scenario-note", "Stored as works");
  assert.deepEqual(await (await fetch(`${address}/v1/graphs/town/scenarios/works`)).json(), {
    name: "works",
    ...JSON.parse(file),
  });

  const other = await visit(t, browser, address);
  const upload = (text) =>
    other
      .locator("#scenario-file")
      .setInputFiles({ name: "a.json", mimeType: "application/json", buffer: Buffer.from(text) });
  await settled(other);
  await press(other, "Save, load or share");
  await upload('{"failed_nodes": ["nowhere"]}');
  await shows(other, "#scenario-note", "no node `nowhere`");
  await press(other, "Load works");
  await shows(other, "#failed", chips);
  await press(other, "Restore all");
  await other.locator("#failed").waitFor({ state: "hidden" });
  await upload(file);
  await shows(other, "#failed", chips);
  await upload(readFileSync("examples/flood.geojson"));
  await shows(other, "#failed", "Area");
});

test("on a replica, a planner fails one circuit of two and ranks the rest", async (t) => {
  const folder = mkdtempSync(join(tmpdir(), "lacuna-"));
  t.after(() => rmSync(folder, { recursive: true }));
  const primary = await serve(t, ["examples/valley.m"]);
  execFileSync(BINARY, ["publish", "valley", "--server", primary, "--to", folder], { stdio: "ignore" });
  const page = await visit(t, browser, `${await serve(t, ["--replica", folder])}/#tab=ranking`);
  await settled(page);
  await shows(page, "#legend", "source");
  assert.equal(await page.getByLabel("Colour by").inputValue(), "nodes:baseKV");
  assert.ok((await pixels(page, "#9257b8")) > 100, "the highest voltage has the first colour");
  await page.getByLabel("Outages to try").selectOption("two-links");
  await shows(page, "#worst tr:first-child", "loses 143 MW");

  await click(page, { id: "9" });
  await shows(page, "#failed", "Market – Smelter (link 9)");
  await shows(page, "#impact", "no supply is lost");
  await page.getByLabel("Outages to try").selectOption("links");
  await shows(page, "#worst tr:first-child", /link 10.*loses 64 MW/);
  assert.match(
    await saved(page, page.locator("#worst").getByRole("button", { name: "Save as CSV" })),
    /^\ufefflost_load,outage,nodes,links,link_ends\r\n64,/,
  );
  await click(page, { id: "10" });
  await shows(page, "#impact", "64 MW of load lost");
  await page.getByText("1 node without supply").click();
  assert.equal(
    await saved(page, page.locator("#impact").getByRole("button", { name: "Save as CSV" })),
    "\ufeffid,name,load\r\n9,Smelter,64\r\n",
  );
  await click(page, { id: "9" });
  await shows(page, "#impact", "no supply is lost");
});

test("of a large map only what is in view is loaded, and only new harm is shown", async (t) => {
  const [address, side, form] = [await serve(t), 100, new FormData()];
  const all = Array.from({ length: side * side }, (_, node) => [node, node % side, Math.floor(node / side)]);
  const links = all.map(([node, x, y]) => (x ? `${node},${node - 1}\n` : "") + (y ? `${node},${node - side}\n` : ""));
  form.append("links", new Blob([`from,to\n${links.join("")}island,islet\n`]));
  form.append(
    "nodes",
    new Blob([`id,lat,lon\n${all.map(([node, x, y]) => `${node},${50 + y / 500},${x / 300}\n`).join("")}`]),
  );
  await fetch(`${address}/v1/graphs/large?weight=km`, { method: "PUT", body: form });
  const page = await visit(t, browser, `${address}/#fail=1&fail=100`);
  await shows(page, "#impact", "1 node cut off");

  const zooms = [];
  page.on("request", (request) =>
    zooms.push(
      ...(request
        .url()
        .match(/tile\?zoom=(\d+)/)
        ?.slice(1) ?? []),
    ),
  );
  await type(page, "From", "50.1, 0.1");
  await shows(page, "#hint", "to end it");
  await type(page, "To", "50.104, 0.1");
  await shows(page, "#route-answer", /445 m.*North/);
  assert.ok((await pixels(page, "road")) > 1000 && (await pixels(page, "route")) > 500);
  assert.ok(Math.max(...zooms) >= 5 && zooms.length < 40, `${zooms}`);
});

test("tiles come from the source that the operator names, with its credit", async (t) => {
  const source = createServer((_, reply) => reply.writeHead(404).end());
  await new Promise((resolve) => source.listen(0, "127.0.0.1", resolve));
  t.after(() => source.close());
  const allowed = `http://127.0.0.1:${source.address().port}`;
  const asked = new Promise((resolve) => source.once("request", ({ url }) => resolve(url)));
  const address = await serve(t, [
    "--demo",
    "--tiles",
    `${allowed}/{z}/{x}/{y}.png`,
    "--tiles-credit",
    "<b>Our survey</b>",
  ]);
  await shows(await visit(t, browser, address, { allowed }), "#credit", "<b>Our survey</b>");
  assert.match(await asked, /^\/\d+\/\d+\/\d+\.png$/);
});
