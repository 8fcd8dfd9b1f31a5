// The worked solution, to step through, to print and to download.

import { button, byId, element, fromLibrary } from "../dom";
import { download } from "../download";
import { selector, setting } from "./settings";
import { type Page, STOPPED, type View } from "./view";

const FORMATS = [
  ["html", "HTML", "html", "text/html"],
  ["latex", "LaTeX", "tex", "application/x-tex"],
  ["markdown", "Markdown", "md", "text/markdown"],
  ["text", "Text", "txt", "text/plain"],
] as const;

function details(page: Page, format: string) {
  return {
    format,
    method: setting(page, "method"),
    length: setting(page, "length"),
    quiz: setting(page, "quiz") === "yes",
    function: setting(page, "function"),
    branching: setting(page, "branching"),
    nodes: setting(page, "nodes"),
    order: page.state.choices.order ?? "",
  };
}

/** A frame prints as one clipped box. So every step also goes into the page itself, where only print shows it. */
function setHandout(html: string) {
  const source = fromLibrary(html);
  const style = source
    .querySelector("style")
    ?.textContent?.replaceAll(":root", ":host")
    .replace(/^(\s*)body \{/gm, "$1.body {");
  const body = element("div", { class: "body" }, ...source.querySelectorAll("header, main"));
  const sheet = element("div");
  sheet.attachShadow({ mode: "open" }).append(element("style", {}, style), body);
  byId("handout").replaceChildren(sheet);
}

export const working: View = {
  name: "explain",
  title: "Working",
  controls(page) {
    const method = setting(page, "method");
    const own =
      method === "branch-and-bound"
        ? (["branching", "nodes"] as const)
        : method === "minimum" || method === "tabular"
          ? (["function"] as const)
          : [];
    return [
      selector(page, "method", (value) => (value in page.unsuited ? " (does not suit)" : "")),
      ...[...own, "length" as const, "quiz" as const].map((key) => selector(page, key)),
    ];
  },
  async work(run, page) {
    const html = await run.ask("explain", details(page, "html"));
    if (html === undefined) return run.show(STOPPED);
    const frame = element("iframe", {
      sandbox: "allow-scripts",
      title: "The worked solution",
      srcdoc: html,
    });
    const saver = ([format, label, extension, type]: (typeof FORMATS)[number]) => {
      const save = async () => {
        const text = await page.fetch("explain", details(page, format));
        if (text !== undefined) download(`working.${extension}`, type, text);
      };
      return button(label, save, { "aria-label": `Download as ${label}` });
    };
    const present =
      document.fullscreenEnabled &&
      button("Full screen", () => frame.requestFullscreen().then(() => frame.focus()));
    run.show(
      "",
      frame,
      element(
        "p",
        { class: "downloads" },
        present,
        button("Print", () => print()),
        element("span", {}, "Download:"),
        ...FORMATS.map(saver),
      ),
    );
    setHandout(html);
  },
};
