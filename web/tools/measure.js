// Times the built page: its first answer, and a search beside the command's on one thread.
//
// usage: CHROMIUM=/usr/bin/chromium node web/tools/measure.js RESOLVENT FILE...
import { execFileSync } from "node:child_process";
import { basename } from "node:path";
import { chromium } from "playwright-core";
import { serve } from "./serve.js";

const [command, ...files] = process.argv.slice(2);
const server = await serve(0);
const browser = await chromium.launch({ executablePath: process.env.CHROMIUM });
const page = await browser.newPage();
const done = () => page.waitForSelector("#panel[data-state=done]", { timeout: 300_000 });

await page.goto(`http://127.0.0.1:${server.address().port}/`);
await done();
const sinceLoad = () =>
  page.evaluate(() => {
    const engine = performance
      .getEntriesByType("resource")
      .find(({ name }) => name.endsWith(".bin"));
    return Math.round(performance.now() - engine.responseEnd);
  });
console.log(`solved ${await sinceLoad()} ms after the engine had arrived`);
await page.click("#tab-explain");
await page.frameLocator("iframe").locator("h2").first().waitFor();
console.log(`and worked after ${await sinceLoad()} ms`);
await page.click("#tab-solve");
await done();

for (const file of files) {
  const answer = execFileSync(command, ["solve", "--json", "--quiet", "--threads", "1", file], {
    maxBuffer: 1 << 30,
  });
  const native = JSON.parse(answer).stats.seconds;
  await page.evaluate(() => document.getElementById("panel").removeAttribute("data-state"));
  await page.setInputFiles("#chooser", file);
  await done();
  const [number, unit] = (await page.locator(".figures dd").last().innerText()).split(" ");
  const seconds = Number(number) / (unit === "ms" ? 1000 : 1);
  console.log(
    `${basename(file)}: ${seconds} s against ${native.toFixed(2)} s, ${(seconds / native).toFixed(1)} times`,
  );
}
await browser.close();
server.close();
