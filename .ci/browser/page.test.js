// Drives the page of `explain --format html` in headless Chromium, as a reader would.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, test } from "node:test";
import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";

const folder = mkdtempSync(join(tmpdir(), "resolvent-page-"));
const browser = await chromium.launch({
  executablePath: process.env.CHROMIUM,
  args: ["--disable-background-networking", "--disable-component-update"],
});
after(async () => {
  await browser.close();
  rmSync(folder, { recursive: true });
});

async function open(words, settings = {}) {
  const file = join(mkdtempSync(join(folder, "page-")), "page.html");
  const command = ["explain", "--quiet", "--format", "html", ...words];
  writeFileSync(file, execFileSync(process.env.RESOLVENT, command));
  const page = await (await browser.newContext(settings)).newPage();
  const trouble = [];
  page.on("pageerror", (error) => trouble.push(error.message));
  page.on("console", (message) => trouble.push(message.text()));
  page.on("request", (request) => request.isNavigationRequest() || trouble.push(request.url()));
  await page.goto(pathToFileURL(file).href);
  assert.deepEqual(trouble, []);
  return page;
}

const shown = (page) =>
  page.locator("section:visible").evaluateAll((all) => all.map((step) => step.id));

test("buttons and keys step forward and back", async () => {
  const page = await open(["fixtures/picnic.opb"]);
  const last = await page.locator("section").count();
  assert.deepEqual(await shown(page), ["step-1"]);
  for (const [act, step] of [
    [() => page.click("#next"), 2],
    [() => page.keyboard.press("ArrowRight"), 3],
    [() => page.click("#back"), 2],
    [() => page.keyboard.press("ArrowLeft"), 1],
    [() => page.keyboard.press("ArrowLeft"), 1],
    [() => page.keyboard.press("End"), last],
    [() => page.selectOption("#jump", { index: 4 }), 5],
    [() => page.reload(), 5],
  ]) {
    await act();
    assert.deepEqual(await shown(page), [`step-${step}`]);
  }
  await page.click("#all");
  assert.equal((await shown(page)).length, last);
  assert.ok(await page.locator("svg .solution").first().isVisible());
});

test("pointing at a term lights exactly its cells", async () => {
  const page = await open(["fixtures/covers.opb"]);
  await page.selectOption("#jump", { index: 2 });
  const lit = () =>
    page.locator("td.lit").evaluateAll((all) => all.map((cell) => Number(cell.dataset.point)));
  // The first cover is x1 ~x2: bit 0 is set, and bit 1 is not.
  await page.locator("#step-3 li .term").first().hover();
  assert.deepEqual(new Set(await lit()), new Set([1, 5, 9, 13]));
  assert.equal(await page.locator("#step-3 td.one").count(), 16 - 7);
  await page.locator("h1").hover();
  assert.deepEqual(await lit(), []);
});

test("a quiz hides each result until it is asked for", async () => {
  const page = await open(["--quiz", "fixtures/covers.opb"]);
  const result = page.locator("#step-2 .working");
  await page.click("#next");
  assert.equal(await result.isVisible(), false);
  await page.click("#next");
  assert.deepEqual([await result.isVisible(), await shown(page)], [true, ["step-2"]]);
});

test("every step is there in print, and without JavaScript", async () => {
  const printed = await open(["fixtures/picnic.opb"]);
  await printed.emulateMedia({ media: "print" });
  const plain = await open(["--quiz", "fixtures/picnic.opb"], { javaScriptEnabled: false });
  for (const page of [printed, plain]) {
    assert.equal(await page.locator("section:visible").count(), await page.locator("h2").count());
    assert.equal(await page.locator("nav").isVisible(), false);
  }
  await plain.click("#step-2 summary");
  assert.ok(await plain.locator("#step-2 .working").isVisible());
});

test("nothing is wider than a phone", async () => {
  const six = join(folder, "six.opb");
  writeFileSync(six, "max: a + b + c + d + e + f;\n3 a + 3 b + 2 c + 2 d + e + f <= 6;");
  for (const file of [six, "fixtures/assembly.opb"]) {
    const page = await open([file], { viewport: { width: 360, height: 700 } });
    await page.click("#all");
    assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 360);
  }
});

test("markup in a file's name stays text", async () => {
  const name = '<img src=x onerror="document.title=1">.opb';
  writeFileSync(join(folder, name), readFileSync("fixtures/covers.opb"));
  const page = await open([join(folder, name)]);
  assert.ok((await page.textContent("h1")).startsWith(name));
  assert.equal(await page.locator("img").count(), 0);
});

test("the subcube method draws the cube and the course of the search", async () => {
  const page = await open(["--method", "subcube", "fixtures/monotone.opb"]);
  await page.click("#all");
  const cube = page.locator(".cube svg").first();
  assert.deepEqual(
    [await cube.locator("g").count(), await cube.locator(".limiting").count()],
    [32, 1],
  );
  assert.equal(await page.locator(".plot polyline").count(), 2);
});
