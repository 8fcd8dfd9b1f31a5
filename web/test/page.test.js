// The page itself: typing, links, files, faults, and who can use it.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import { choose, downloaded, home, link, open, settled, tab, type, typed } from "./support.js";

const KNAPSACK = "max 5x + 4y + 3z\ns.t. 4x + 3y + 2z <= 5";
const file = (name, content) => ({ name, mimeType: "text/plain", buffer: Buffer.from(content) });

test("typing shows what was read, or marks the fault at its place", async (t) => {
  const page = await open(t);
  await type(page, "max 5x + 4y'\ns.t. 4x + ? <= 5");
  await page.waitForSelector("#remarks .error");
  assert.equal(await page.innerText(".cm-lintRange-error"), "?");
  assert.match(await page.innerText("#remarks"), /^Line 2: /);
  for (const [text, format, value] of [
    [KNAPSACK, "textbook notation", 7],
    ["* #variable= 2 #constraint= 1\nmin: -2 x1 -3 x2;\n+1 x1 +1 x2 <= 1;", "OPB", "−3"],
    ["Maximize\n obj: 2 a + b\nSubject To\n c: a + b <= 1\nBinary\n a b\nEnd", "an LP file", 2],
    ["var n in 0..9; maximize n * (7 - n);", "a model", 12],
  ]) {
    await type(page, text);
    assert.match(await settled(page), new RegExp(`imum\\s+${value}\\s`));
    assert.deepEqual(
      [await page.innerText("#reading-title"), await page.locator(".cm-lintRange-error").count()],
      [`Read as ${format}`, 0],
    );
    assert.ok((await page.locator("#reading .formula var").count()) > 0);
  }
});

test("the address holds the problem and the view, and a reload loses nothing", async (t) => {
  const page = await open(t, "", { permissions: ["clipboard-read", "clipboard-write"] });
  await type(page, KNAPSACK);
  await page.reload();
  assert.equal(await typed(page), KNAPSACK);
  await tab(page, "Working");
  await page.selectOption("#choose-method", "branch-and-bound");
  await page.click("#share");
  await page.waitForSelector("#share:has-text('Copied')");
  const other = await open(
    t,
    (await page.evaluate(() => navigator.clipboard.readText())).slice(home.length),
  );
  assert.match(await other.frameLocator("iframe").locator("h1").innerText(), /branch and bound/);
  assert.equal(await typed(other), KNAPSACK);
});

test("Back brings back what an example has replaced, tables too", async (t) => {
  const model = 'table t = "data/t.csv";\nvar x[t];\nmaximize sum(i in t) t.w[i] * x[i];';
  const page = await open(t, link(model));
  await settled(page);
  assert.match(await choose(page, [file("t.csv", "name,w\na,4\n")]), /maximum\s+4/);
  await page.getByRole("button", { name: "t.csv" }).click();
  await type(page, "name,w\na,6\n");
  await page.click("#examples");
  await page.getByRole("button", { name: "Salesman" }).click();
  await settled(page);
  await type(page, KNAPSACK);
  assert.match(await settled(page), /maximum\s+7/);
  assert.equal(await page.innerText("#note"), "");
  await page.reload();
  await settled(page);
  await page.goBack();
  await page.waitForSelector(".figures dd:text-is('6')");
  assert.equal(await typed(page), model);
});

test("a slow reading hides the old answer, and can be stopped", async (t) => {
  const page = await open(t);
  await settled(page);
  await type(page, "var x; max: x * sum(i in 1..6000, j in 1..6000 where i == j) 1;");
  await page.getByRole("button", { name: "Stop" }).click();
  await page.waitForSelector("#remarks :text('Reading was stopped')");
  assert.doesNotMatch(await settled(page), /optimal/);
});

test("a changed answer loses its mark, and no link carries it", async (t) => {
  const page = await open(t, link(KNAPSACK, "practice"));
  await page.fill("#student-answer", "y = z = 1");
  await page.click("#mark");
  await page.waitForSelector(".mark.right");
  await page.fill("#student-answer", "x = 1");
  assert.equal(await page.locator(".mark").count(), 0);
  await page.waitForFunction(() => history.state?.choices.answer === "x = 1");
  const other = await open(t, new URL(page.url()).hash);
  assert.equal(await other.inputValue("#student-answer"), "");
  await other.emulateMedia({ media: "print" });
  assert.equal(await other.isVisible("#tabs"), false);
});

test("a link of the first form still opens", async (t) => {
  const page = await open(
    t,
    "#1=eJyrViooyk_KSc1VslKoVspLzE0FMuBiOgpKJakVJSChRAVthSQFG1sFQ6VakHAiUEExUCI6Fsgry0wtBylKzi_NKwHpSs7Iz0wGy1fX1gIA6ikd7g",
  );
  assert.match(await settled(page), /solutions\s+3/);
});

test("a text that is too large for a link is kept over a reload", async (t) => {
  const page = await open(t);
  const weights = Array.from(
    { length: 20_000 },
    (_, place) => `+${(place * 7919) % 100_003} x${place + 1}\n`,
  );
  await choose(page, [file("large.opb", `min: ${weights.join("")};\n+1 x2 >= 1;`)]);
  await page.click("#share");
  await page.waitForSelector("#alert:has-text('too large for a link')");
  await page.reload();
  assert.match(await settled(page), /minimum\s+7919/);
});

test("once loaded, it works without a network", async (t) => {
  const page = await open(t);
  await settled(page);
  await page.waitForFunction(() => navigator.serviceWorker.controller !== null);
  await page.context().setOffline(true);
  await page.reload();
  await type(page, KNAPSACK);
  assert.match(await settled(page), /maximum\s+7/);
});

test("files are read however they were saved, and a model asks for its table", async (t) => {
  const page = await open(t);
  await settled(page);
  const text = "max 5x + 4y\r\ns.t. x + y ≤ 1";
  for (const saved of [
    file("a.txt", Buffer.from(`\ufeff${text}`, "utf16le")),
    file("a.txt.gz", gzipSync(`\ufeff${text}`)),
    file(
      "a.txt.xz",
      Buffer.from(
        "/Td6WFoAAATm1rRGAgAhARYAAAB0L+WjAQAabWF4IDV4ICsgNHkKcy50LiB4ICsgeSA8PSAxAAC1fo4pjr/nIAABMxv3GYheH7bzfQEAAAAABFla",
        "base64",
      ),
    ),
  ]) {
    assert.match(await choose(page, [saved]), /maximum\s+5/);
  }
  await choose(page, ["fixtures/spares.pbm"]);
  assert.match(await page.innerText("#remarks"), /spares\.csv: it has not been opened/);
  const dropped = await page.evaluateHandle(
    (table) => {
      const transfer = new DataTransfer();
      transfer.items.add(new File([table], "spares.csv"));
      return transfer;
    },
    readFileSync("fixtures/spares.csv", "utf8"),
  );
  await page.dispatchEvent(".cm-content", "drop", { dataTransfer: dropped });
  await page.waitForSelector("#output :text('7950')");
  await page.getByRole("button", { name: "spares.csv" }).click();
  assert.match(await typed(page), /pump/);
});

test("each fault gets a message, and the text stays", async (t) => {
  const page = await open(t, link(KNAPSACK));
  await settled(page);
  const bomb = link("x".repeat(20_000_000));
  for (const [act, message] of [
    [() => page.goto(home + link("max x").slice(0, -9)), "broken"],
    [() => page.goto(home + bomb), "more than the page takes"],
    [() => page.goto(home + link(7)), "broken"],
    [() => page.goto(`${home}#1=${"A".repeat(70_000)}`), "more than the page takes"],
    [
      () => page.setInputFiles("#chooser", file("large.opb", " ".repeat(4_000_001))),
      "limit of 4 million",
    ],
    [
      () => page.setInputFiles("#chooser", file("book.xlsx", "PK\u0003\u0004\u0000")),
      "is not text",
    ],
  ]) {
    await act();
    await page.waitForSelector(`#alert:has-text('${message}')`);
    await page.getByRole("button", { name: "Dismiss" }).click();
    assert.match(await settled(page), /maximum\s+7/);
    assert.equal(await typed(page), KNAPSACK);
  }
  await type(page, "var x[1..9000000];");
  await page.waitForSelector("#remarks .error:has-text('limit')");
});

test("a worker that runs out of memory says so, and the page goes on", async (t) => {
  const text = "var x[0..4000000]; forall(i in 2..4000000) x[i] + 2 * x[i - 1] >= x[i - 2];";
  const page = await open(t, link(text));
  await page.waitForSelector(".error:has-text('ran out of memory')", { timeout: 120_000 });
  assert.equal(await typed(page), text);
  await type(page, KNAPSACK);
  assert.match(await settled(page), /maximum\s+7/);
});

test("text from a link or a file stays text", async (t) => {
  const nasty = "=<img src=x onerror=alert(1)></script>";
  const model = `table t = "${nasty}.csv";\nvar x[t];\nmaximize sum(i in t) x[i];\nminimize sum(i in t) t.w[i] * x[i];`;
  const tables = [{ name: `${nasty}.csv`, text: `name,w\n${nasty},1\n` }];
  const page = await open(
    t,
    link(model, "solve", { method: nasty, answer: nasty }, { tables, note: nasty }),
  );
  const check = async () => {
    for (const frame of page.frames())
      assert.equal(await frame.locator("img:not(.plot)").count(), 0);
  };
  assert.ok((await settled(page)).includes(nasty));
  for (const name of ["Count", "Best", "Shortest form", "Front", "Why not?", "Practice", "Solve"]) {
    await tab(page, name);
    await check();
  }
  await choose(page, [
    file(`${nasty.replace("/", "")}.lp`, "Maximize\n obj: @img\nBinary\n @img\nEnd"),
  ]);
  assert.match(await downloaded(page, "Download CSV"), /^'@img,1$/m);
  await tab(page, "Working");
  assert.match(await page.frameLocator("iframe").locator("h1").innerText(), /<img src/);
  await check();
});

test("it works by keyboard alone", async (t) => {
  const page = await open(t);
  await settled(page);
  const press = async (...keys) => {
    for (const key of keys) await page.keyboard.press(key);
  };
  await press("Tab", "Enter", "Enter", "Tab", "Tab", "Tab");
  await page.keyboard.insertText(KNAPSACK);
  await settled(page);
  await press("Tab", "Tab", "ArrowRight", "ArrowRight");
  assert.match(await settled(page), /solutions\s+5/);
  await press("Tab", "ArrowDown");
  assert.match(await settled(page), /optimal solutions\s+1/);
});

// With SCREENSHOTS set to a folder, each screen is also kept there as an image.
for (const [name, width, height, colorScheme] of [
  ["laptop", 1280, 720, "light"],
  ["projector", 1920, 1080, "dark"],
  ["phone", 360, 700, "light"],
]) {
  test(`no screen breaks a rule of accessibility, or scrolls sideways, on a ${name}`, async (t) => {
    const page = await open(t, "", { viewport: { width, height }, colorScheme });
    await page.evaluate(
      readFileSync(createRequire(import.meta.url).resolve("axe-core/axe.min.js"), "utf8"),
    );
    const example = async (title) => {
      await page.click("#examples");
      await page.getByRole("button", { name: title, exact: true }).click();
    };
    const screens = {
      solve: async () => {},
      examples: () => page.click("#examples"),
      best: () => page.keyboard.press("Escape").then(() => tab(page, "Best")),
      shortest: () => tab(page, "Shortest form"),
      working: () =>
        example("4. Branch and bound: Example")
          .then(() => settled(page))
          .then(() => page.locator("iframe").scrollIntoViewIfNeeded())
          .then(() => page.frameLocator("iframe").locator("#jump").selectOption({ index: 4 })),
      practice: () =>
        tab(page, "Practice")
          .then(() => page.fill("#student-answer", "(2, 4)"))
          .then(() => page.click("#mark")),
      grid: () => example("Salesman"),
      front: () => example("Stations"),
      count: () => example("Queens"),
      why: () => tab(page, "Why not?").then(() => choose(page, ["fixtures/infeasible.opb"])),
      fault: () => type(page, "max 5x + 4y\ns.t. 4x + ? <= 5"),
    };
    for (const [screen, show] of Object.entries(screens)) {
      await show();
      await settled(page);
      if (process.env.SCREENSHOTS)
        await page.screenshot({
          path: join(process.env.SCREENSHOTS, `${name}-${screen}.png`),
          fullPage: true,
        });
      const faults = await page.evaluate(async () => {
        const { violations } = await axe.run({ iframes: false });
        const isWide = document.documentElement.scrollWidth > innerWidth;
        return violations
          .map(({ id, nodes }) => `${id}: ${nodes[0].html}`)
          .concat(isWide ? ["it scrolls sideways"] : []);
      });
      assert.deepEqual(faults, [], screen);
    }
  });
}
