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
  assert.ok(await page.locator(".tree .solution").first().isVisible());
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
  const result = page.locator("#step-3 .working");
  await page.click("#next");
  await page.click("#next");
  assert.equal(await result.isVisible(), false);
  await page.click("#next");
  assert.deepEqual([await result.isVisible(), await shown(page)], [true, ["step-3"]]);
});

test("every step is there in print, and without JavaScript", async () => {
  const printed = await open(["fixtures/picnic.opb"]);
  await printed.emulateMedia({ media: "print" });
  const plain = await open(["--quiz", "fixtures/picnic.opb"], { javaScriptEnabled: false });
  for (const page of [printed, plain]) {
    assert.equal(await page.locator("section:visible").count(), await page.locator("h2").count());
    assert.equal(await page.locator("nav").isVisible(), false);
  }
  await plain.click("#step-3 summary");
  assert.ok(await plain.locator("#step-3 .working").isVisible());
});

const six = join(folder, "six.opb");
writeFileSync(six, "max: a + b + c + d + e + f;\n3 a + 3 b + 2 c + 2 d + e + f <= 6;");
const lessons = [
  [six],
  ...[
    "classic assembly.opb",
    "classic picnic.opb",
    "families equation.opb",
    "subcube monotone.opb",
    "basic polynomial.opb",
    "roof quadratic.opb",
    "roof polynomial.opb",
    "lazy pigeons.pbm",
    "lazy division.opb",
    "minimum cyclic-cover.pbm",
    "analysis vote.opb",
    "analysis bridge.pbm",
    "classic ceiling.opb",
    "families linear-equation.opb",
    "balas ceiling.opb",
    "branch-and-bound workshop.txt",
    "benders bakery.txt",
    "tabular minterms.txt",
    "fractional ratio.txt",
    "conflict-graph posiform.txt",
  ].map((lesson) => ["--method", ...lesson.replace(" ", " fixtures/").split(" ")]),
];

// With SCREENSHOTS set to a folder, each step is also kept there as an image.
async function eachStep(viewport, check) {
  for (const [number, words] of lessons.entries()) {
    const page = await open(words, { viewport });
    for (let step = 1; step <= (await page.locator("section").count()); step++) {
      if (process.env.SCREENSHOTS) {
        const path = join(process.env.SCREENSHOTS, `${viewport.width}-${number}-${step}.png`);
        await page.screenshot({ path, fullPage: true });
      }
      assert.deepEqual(await page.evaluate(check), [], `${words.join(" ")}, step ${step}`);
      await page.keyboard.press("ArrowRight");
    }
    await page.close();
  }
}

test("nothing scrolls sideways on a phone", () =>
  eachStep({ width: 360, height: 700 }, () =>
    [document.documentElement, ...document.querySelectorAll(".current :is(div, ul, figure)")]
      .filter((box) => box.scrollWidth > box.clientWidth + 1)
      .map((box) => box.className),
  ));

for (const [width, height] of [
  [1280, 720],
  [1920, 1080],
]) {
  test(`each step is one slide at ${width} by ${height}`, () =>
    eachStep({ width, height }, () => {
      const limit = document.querySelector("nav").getBoundingClientRect();
      return [...document.querySelectorAll(".current *")]
        .map((part) => [part.tagName, part.getBoundingClientRect()])
        .filter(([, box]) => box.bottom > limit.top || box.right > limit.right)
        .map(([name]) => name);
    }));
}

test("the shortest form is marked on its map, and the network is drawn", async () => {
  const cover = await open(["--method", "minimum", "fixtures/cyclic-cover.pbm"]);
  await cover.keyboard.press("End");
  assert.equal(await cover.locator(".current .group").count(), 3);
  await cover.locator(".current .formula .term").first().hover();
  assert.equal(await cover.locator("td.lit").count(), 2);
  const network = (await open(["--method", "roof", "fixtures/quadratic.opb"])).locator(".network");
  assert.equal(await network.first().locator("circle").count(), 2 * 5 + 2);
});

test("a term's loops lie round its cells, also across an edge", async () => {
  const page = await open(["--method", "tabular", "fixtures/minterms.txt"]);
  await page.keyboard.press("End");
  const within = (colour) =>
    page.locator(".current .map").evaluate((map, name) => {
      const loops = [...map.querySelectorAll(`.loop.${name}`)].map((one) =>
        one.getBoundingClientRect(),
      );
      const isInside = (cell) => {
        const box = cell.getBoundingClientRect();
        const [x, y] = [box.x + box.width / 2, box.y + box.height / 2];
        return loops.some((one) => one.left < x && x < one.right && one.top < y && y < one.bottom);
      };
      return [...map.querySelectorAll("td")].filter(isInside).map((cell) => cell.dataset.point);
    }, colour);
  // Bit 0 is A. The first term is B'D', at the four corners, and the second is BD.
  assert.deepEqual(await within("g0"), ["0", "4", "1", "5"]);
  assert.deepEqual(await within("g1"), ["10", "14", "11", "15"]);
});

test("pages in the frames of a notebook do not disturb each other", async () => {
  const page = await open(["fixtures/picnic.opb"]);
  const words = ["explain", "--quiet", "--format", "html", "fixtures/picnic.opb"];
  const lesson = execFileSync(process.env.RESOLVENT, words).toString();
  const trouble = [];
  page.on("pageerror", (error) => trouble.push(error.message));
  await page.goto("about:blank");
  await page.setContent(
    '<iframe sandbox="allow-scripts" width="600" height="300"></iframe>'.repeat(2),
  );
  await page.$$eval(
    "iframe",
    (frames, text) => frames.map((frame) => frame.setAttribute("srcdoc", text)),
    lesson,
  );
  const frames = [0, 1].map((place) => page.locator("iframe").nth(place).contentFrame());
  await frames[0].locator("#next").click();
  await frames[1].locator("#next").waitFor();
  assert.deepEqual(
    [await shown(frames[0]), await shown(frames[1]), trouble],
    [["step-2"], ["step-1"], []],
  );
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
