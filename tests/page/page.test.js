import assert from "node:assert/strict";
import { execSync } from "node:child_process";
import { after, test } from "node:test";

import { click, drop, launch, pixels, serve, settled, shows, type, visit } from "./support.js";

const browser = await launch();
after(() => browser.close());

test("a first visit leads from the example to a clicked failure, and the address holds it", async (t) => {
  const page = await visit(t, browser, await serve(t));
  await page.getByRole("button", { name: "Try the example" }).click();
  await shows(page, "#about", "20 nodes, 30 links");
  await page.getByRole("button", { name: "Close" }).click();
  await click(page, "London");
  await click(page, "Vienna");
  await shows(page, "#route-answer", "1,320");
  await click(page, "Frankfurt");
  await shows(page, "#route-answer", /1,430.*\+110/);
  await click(page, ["London", "Dublin"]);
  await shows(page, "#impact", "2 nodes cut off: Dublin, Cork");
  await shows(page, "#labels", "3 labels");
  await shows(page, "#credit", "Natural Earth");
  assert.ok((await pixels(page, "ground")) > 50_000, "the land is drawn");
  const reply = execSync(`${await page.locator("#curl").textContent()} --silent`);
  assert.deepEqual(JSON.parse(reply).route, ["London", "Paris", "Zurich", "Munich", "Vienna"]);
  if (process.env.SCREENSHOT) await page.mouse.move(0, 0).then(() => page.screenshot({ path: process.env.SCREENSHOT }));

  const shared = await visit(t, browser, page.url(), { colorScheme: "dark" });
  await shows(shared, "#route-answer", "1,430");
  await shows(shared, "#impact", "Dublin, Cork");
  assert.equal(await shared.locator("html.dark").count(), 1);
  await page.goBack();
  await shows(page, "#impact", "Nothing is cut off");
});

test("the keyboard does it all", async (t) => {
  const page = await visit(t, browser, await serve(t, ["--demo"]));
  await type(page, "From", "lond");
  await shows(page, "#hint", "to end it");
  await type(page, "To", "Vienna");
  await page.getByRole("button", { name: "Fail Frankfurt" }).press("Enter");
  await shows(page, "#route-answer", "1,430");
  await type(page, "Fail", "zurich - munich");
  await shows(page, "#failed", "Zurich – Munich");
  await page.getByRole("button", { name: "Restore Frankfurt" }).press("Enter");
  await shows(page, "#route-answer", "1,320");

  await page.getByRole("tab", { name: "Route" }).press("ArrowRight");
  await page.keyboard.press("ArrowRight");
  await shows(page, "#worst tr:first-child", /London.*cuts off 2/);
  await page.getByLabel("Rank by").selectOption("route");
  await page.locator("#worst").getByRole("button", { name: "Fail Frankfurt", exact: true }).press("Enter");
  await shows(page, "#failed", "Frankfurt");

  await type(page, "Search", "Atlantis");
  await shows(page, ".matches", "Nothing matches “Atlantis”");
  await type(page, "Search", "99.5, 2");
  await shows(page, ".matches", "A latitude is from");
  await type(page, "Search", "Madrid");
  await page.locator(".matches:visible").waitFor({ state: "detached" });
  await page.locator("#map").press("Enter");
  await shows(page, "#impact", "1 node cut off: Lisbon");
});

test("a formula's error is marked in place, and its arguments are clicked", async (t) => {
  const page = await visit(t, browser, `${await serve(t, ["--demo"])}/#tab=formula`);
  await settled(page);
  await page.getByRole("textbox", { name: "Formula" }).fill('exists z: adj(x, z)\n and z.rank = "core"');
  await page.getByRole("button", { name: "Build labels" }).click();
  await shows(page, "#formula-error", /line 2.*rank/);
  assert.match(await page.locator("#marks mark").textContent(), /^(z|rank)$/);

  await page.getByLabel("Ready formulas").selectOption({ label: "Is this site dual-homed?" });
  await page.getByRole("button", { name: "Build labels" }).click();
  await shows(page, "#hint", "x stands for");
  await click(page, "Prague");
  await shows(page, "#formula-answer", "true");
  await click(page, "Berlin");
  await shows(page, "#formula-answer", "false");
  await shows(await visit(t, browser, page.url()), "#formula-answer", "false");

  await page.getByLabel("Ready formulas").selectOption({ label: "How many sites have no cache within one hop?" });
  await page.getByRole("button", { name: "Build labels" }).click();
  await shows(page, "#formula-answer", "19");
  await click(page, "Dublin");
  await shows(page, "#formula-answer", "16");
  await page.getByRole("button", { name: "Delete its labels" }).click();
  await page.locator("#formula-answer").waitFor({ state: "hidden" });
});

test("users' text stays text", async (t) => {
  const markup = "<img src=x onerror=alert(1)>";
  const page = await visit(t, browser, await serve(t));
  await drop(page, "odd.csv", `source,target,<b>km</b>\n${markup},it's,1\nit's,__proto__,2\n__proto__,a&b=#,3\n`);
  await shows(page, "#upload-state .warning", "<b>km</b>");
  await shows(page, "#about", "4 nodes");
  await page.getByRole("button", { name: "Close" }).click();
  await click(page, markup);
  await click(page, "a&b=#");
  await shows(page, "#route-answer", "to a&b=#");
  await click(page, "__proto__");
  await click(page, "it's");
  await shows(page, "#failed", "it's");
  await page.reload();
  await shows(page, "#labels", markup);
  await shows(page, "#failed", /__proto__.*it's/);
  assert.equal(JSON.parse(execSync(`${await page.locator("#curl").textContent()} --silent`)).reachable, false);
  await page.getByLabel("Search").fill("img");
  await shows(page, "[role=option]", markup);
  assert.equal(await page.locator("img").count(), 1);
  page.removeAllListeners("console");
  await assert.rejects(
    page.evaluate(() => (document.body.innerHTML = "<i></i>")),
    /TrustedHTML/,
  );
});

test("a broken file is explained, and no network is replaced unasked", async (t) => {
  const page = await visit(t, browser, await serve(t, ["--demo"]));
  await drop(page, "roads.csv", "source,target,weight\na,b,-1\n");
  await shows(page, "#upload-state .error", "line 2");
  await drop(page, "backbone.csv", "a b\n");
  await shows(page, "#upload-state .error", "There is a network called backbone");
  await shows(page, "#about", "20 nodes");
  await page.getByRole("button", { name: "Upload", exact: true }).click();
  await shows(page, "#about", "2 nodes");
});

test("a key is asked for, and stays out of the address and the command", async (t) => {
  const key = "a-read-key-for-this-test";
  const address = await serve(t, ["--demo"], { LACUNA_READ_KEYS: key });
  const page = await visit(t, browser, `${address}/#from=Cork&to=Dublin`);
  await page.locator("#key-text").fill("not-the-key-of-this-server");
  await page.keyboard.press("Enter");
  await shows(page, "#key-cause", "no such key");
  await page.locator("#key-text").fill(key);
  await page.keyboard.press("Enter");
  await shows(page, "#route-answer", "220");
  assert.match(await page.locator("#curl").textContent(), /\$LACUNA_KEY/);
  assert.ok(!(page.url() + (await page.content())).includes(key));
});

test("the first click on a new network is where its route starts", async (t) => {
  const page = await visit(t, browser, await serve(t, ["--demo"]));
  await type(page, "From", "London");
  await settled(page);
  await page.getByLabel("To", { exact: true }).focus();
  await drop(page, "new.csv", "a b\nb c\n");
  await shows(page, "#about", "3 nodes");
  await settled(page);
  await page.getByRole("button", { name: "Close" }).click();
  await click(page, "a");
  await settled(page);
  assert.match(page.url(), /from=a/);
});
