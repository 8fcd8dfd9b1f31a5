// Each question gets the answer that the command gives.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import { examples } from "../tools/examples.js";
import { choose, downloaded, endless, link, open, settled, tab } from "./support.js";

const fixture = (name) => readFileSync(`fixtures/${name}`, "utf8");
const command = (...words) => execFileSync(process.env.RESOLVENT, [...words, "--quiet"]).toString();
const rowsOf = (csv) => csv.trimEnd().split("\n");

test("it opens on the assembly, solved, having loaded at most 2 MB", async (t) => {
  const page = await open(t);
  assert.match(await settled(page), /proved optimal[\s\S]*maximum\s+12/);
  assert.equal(await page.locator(".chart path.best, .chart path.bound").count(), 2);
  const size = (name) => gzipSync(readFileSync(`web/dist/${name}`)).length;
  assert.ok(readdirSync("web/dist").reduce((sum, name) => sum + size(name), 0) <= 2_000_000);
});

test("every fixture has the command's answer", async (t) => {
  const page = await open(t);
  await settled(page);
  const [tables, problems] = [true, false].map((isTable) =>
    readdirSync("fixtures").filter((name) => name.endsWith(".csv") === isTable),
  );
  for (const name of problems) {
    const own = tables.filter((table) => fixture(name).includes(table));
    const shown = await choose(
      page,
      [name, ...own].map((file) => `fixtures/${file}`),
    );
    const { status, objective, objectives } = JSON.parse(
      command("solve", "--json", `fixtures/${name}`),
    );
    const words = {
      optimum: "proved optimal",
      satisfiable: "This is a solution",
      unsatisfiable: "no solution",
    };
    assert.ok(shown.includes(words[status]), `${name}: ${shown}`);
    const values = await page
      .locator(".figures dd")
      .evaluateAll((all) => all.slice(0, -1).map((one) => one.title));
    assert.deepEqual(values, objectives ?? (objective === null ? [] : [objective]), name);
  }
});

test("every example opens on an answer", async (t) => {
  const page = await open(t);
  await settled(page);
  const { thesis, gallery, lessons } = examples();
  const names = [
    ...[...thesis, ...gallery].map(({ title }) => title),
    ...lessons.flatMap((lesson) => lesson.examples.map(({ title }) => `${lesson.title}: ${title}`)),
  ];
  assert.deepEqual([gallery.length >= 12, lessons.length >= 13], [true, true]);
  for (const name of names) {
    await page.evaluate((label) => {
      const all = [...document.querySelectorAll("dialog button")];
      all.find((one) => (one.ariaLabel ?? one.textContent) === label).click();
    }, name);
    await settled(page);
    assert.deepEqual(
      [
        await page.locator(".error").allInnerTexts(),
        (await page.locator("#output > *").count()) > 0,
      ],
      [[], true],
      name,
    );
  }
});

test("the working can be stepped through, and is the command's", async (t) => {
  const page = await open(
    t,
    link(
      fixture("ceiling.opb"),
      "explain",
      { method: "balas" },
      { problem: { name: "ceiling.opb", text: fixture("ceiling.opb") } },
    ),
  );
  await settled(page);
  const frame = page.frameLocator("iframe");
  await frame.locator("#next").click();
  assert.match(await frame.locator("section:visible").innerText(), /The plan/);
  assert.equal(
    await downloaded(page, "Download as LaTeX"),
    command("explain", "--method", "balas", "--format", "latex", "fixtures/ceiling.opb"),
  );
  const options = await page.locator("#choose-method option").allInnerTexts();
  assert.deepEqual(
    options.filter((words) => words.includes("not suit")),
    [
      "Ratios (does not suit)",
      "Benders's decomposition (does not suit)",
      "Subcubes (does not suit)",
    ],
  );
  await page.emulateMedia({ media: "print" });
  assert.deepEqual(
    [
      await page.locator("#handout section:visible").count(),
      await page.isVisible("#tabs"),
      await page.isVisible("#editor"),
    ],
    [6, false, false],
  );
});

test("counts, lists, shortest forms, fronts and conflicts", async (t) => {
  const page = await open(t, link(fixture("queens.pbm"), "count"));
  assert.match(await settled(page), /solutions\s+92/);
  await tab(page, "Best");
  await choose(page, ["fixtures/assembly.opb"]);
  const values = rowsOf(await downloaded(page, "Download CSV"))
    .slice(1)
    .map((row) => `o ${row.split(",")[0]}`);
  assert.deepEqual(
    values,
    command("enumerate", "--best", "10", "fixtures/assembly.opb").match(/^o .*/gm),
  );
  await tab(page, "Shortest form");
  await choose(page, ["fixtures/minterms.txt"]);
  const terms = rowsOf(command("dnf", "--minimum", "--feasible", "fixtures/minterms.txt"));
  assert.equal(await downloaded(page, "Download text"), `${terms.join(" ∨ ")}\n`);
  await tab(page, "Why not?");
  await choose(page, ["fixtures/infeasible.opb"]);
  assert.deepEqual(await page.locator("#output tbody th").allInnerTexts(), [
    "two_of_three",
    "rivals",
    "jealous",
  ]);
  await tab(page, "Front");
  assert.match(await choose(page, ["fixtures/stations.pbm", "fixtures/stations.csv"]), /88 points/);
  assert.ok(
    await page
      .locator("img.plot")
      .evaluate((image) => image.decode().then(() => image.naturalWidth > 0)),
  );
  assert.equal(rowsOf(await downloaded(page, "Download CSV")).length, 89);
});

test("Stop keeps the best so far, and the page goes on", async (t) => {
  const page = await open(t, link(endless()));
  await page.waitForSelector("#panel[data-state=working] .values");
  await page.getByRole("button", { name: "Stop" }).click();
  assert.match(
    await page.innerText("#panel"),
    /Stopped\. This is the best solution so far[\s\S]*bound/,
  );
  assert.equal(rowsOf(await downloaded(page, "Download CSV")).length, 2 + 90);
  assert.match(await choose(page, ["fixtures/picnic.opb"]), /maximum\s+9/);
});

test("practice sets an exercise, marks answers, and then offers the working", async (t) => {
  const page = await open(t, link("", "practice", { method: "balas" }));
  await page.getByRole("button", { name: "New exercise" }).click();
  await page.waitForSelector("#note:has-text('Balas')");
  await settled(page);
  const text = await page.innerText(".cm-content");
  const { assignment } = JSON.parse(
    execFileSync(process.env.RESOLVENT, ["solve", "--json", "-q", "-"], { input: text }),
  );
  const best = Object.values(assignment);
  assert.equal(await page.getByRole("button", { name: "Show the working" }).count(), 0);
  for (const [answer, mark] of [
    ["y = 1, w", ".error"],
    [best.map((bit) => 1 - bit).join(" "), ".mark.wrong"],
    [best.join(" "), ".mark.right"],
  ]) {
    await page.fill("#student-answer", answer);
    await page.click("#mark");
    await page.waitForSelector(`#output ${mark}`);
  }
  await page.getByRole("button", { name: "Show the working" }).click();
  assert.match(await page.frameLocator("iframe").locator("h1").innerText(), /additive algorithm/);
});

test("continuous variables are solved, and worked by Benders's method", async (t) => {
  const said = async (text, question, settings) => {
    const page = await open(t, link(text, question, settings));
    await settled(page);
    return page;
  };
  const plants = fixture("plant-shipments.pbm").replace("hours = 35", "hours = 23");
  const best = command("solve", "--param", "hours=23", "fixtures/plant-shipments.pbm");
  const solved = await (await said(plants, "solve")).locator("body").innerText();
  assert.ok(solved.includes(best.match(/^o (.*)\ns OPTIMUM/m)[1]), solved);
  const endless = await said("real x >= 0; maximize x;", "solve");
  assert.match(await endless.locator("body").innerText(), /unbounded/i);
  const worked = await said(fixture("bakery.txt"), "explain", { method: "benders" });
  assert.match(
    await worked.frameLocator("iframe").locator("body").textContent(),
    /The optimum is\s+15/,
  );
});
