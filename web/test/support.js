// The built page in headless Chromium, served under a sub-path.
import assert from "node:assert/strict";
import { after } from "node:test";
import { deflateSync } from "node:zlib";
import { chromium } from "playwright-core";
import { serve } from "../tools/serve.js";

const server = await serve(0, "/a/course/");
export const home = `http://127.0.0.1:${server.address().port}/a/course/`;
const browser = await chromium.launch({
  executablePath: process.env.CHROMIUM,
  args: ["--disable-background-networking", "--disable-component-update"],
});
after(async () => {
  await browser.close();
  server.close();
  server.closeAllConnections();
});

export function link(text, view = "solve", choices = {}, rest = {}) {
  const state = { problem: { name: "problem", text }, tables: [], view, choices, ...rest };
  return `#1=${deflateSync(JSON.stringify(state)).toString("base64url")}`;
}

/** Waits until the answer is that of the text as it stands. */
export async function settled(page) {
  await page.waitForSelector("#panel[data-state=done]", { timeout: 120_000 });
  return page.innerText("#panel");
}

/** When the test ends, the page must have had no error, and asked nothing of another host. */
export async function open(test, fragment = "", settings = {}) {
  const context = await browser.newContext({ viewport: { width: 1280, height: 720 }, ...settings });
  const page = await context.newPage();
  const trouble = [];
  page.on("pageerror", (error) => trouble.push(error.message));
  page.on("console", (message) => message.type() === "error" && trouble.push(message.text()));
  const isOwn = (url) => url.startsWith(home) || /^(blob|data):/.test(url);
  context.on("request", (request) => isOwn(request.url()) || trouble.push(request.url()));
  test.after(async () => {
    await context.close();
    assert.deepEqual(trouble, []);
  });
  await page.goto(home + fragment);
  return page;
}

export async function type(page, text) {
  await page.click(".cm-content");
  await page.keyboard.press("Control+a");
  await page.keyboard.insertText(text);
}

export const typed = (page) => page.innerText(".cm-content");

export async function tab(page, name) {
  await page.getByRole("tab", { name }).click();
  return settled(page);
}

/** Chooses files, and waits for the answer to them. */
export async function choose(page, files) {
  await page.evaluate(() => document.getElementById("panel").removeAttribute("data-state"));
  await page.setInputFiles("#chooser", files);
  return settled(page);
}

export async function downloaded(page, name) {
  const [file] = await Promise.all([
    page.waitForEvent("download"),
    page.getByRole("button", { name }).click(),
  ]);
  return Buffer.concat(await (await file.createReadStream()).toArray()).toString();
}

/** Easy to satisfy, and far too hard to prove best. */
export function endless() {
  let seed = 1;
  const weight = () => {
    seed = (seed * 48271) % 2147483647;
    return 1 + (seed % 999);
  };
  const row = () =>
    Array.from({ length: 90 }, (_, place) => `+${weight()} x${place + 1}`).join(" ");
  return Array.from({ length: 10 }, () => `[1] ${row()} = 22501;\n`).join("");
}
