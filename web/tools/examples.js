// The examples, gathered from the fixtures, the gallery and the lessons, so that none is kept twice.
import { readFileSync } from "node:fs";

const read = (path) => readFileSync(new URL(`../../${path}`, import.meta.url), "utf8");
const plain = (markdown) => markdown.replace(/\[([^\]]*)\]\([^)]*\)/g, "$1").replace(/[`*]/g, "");
const capital = (text) => text[0].toUpperCase() + text.slice(1);

function fixture(name) {
  const text = read(`fixtures/${name}`);
  const names = [...text.matchAll(/^table \w+ = "(.*)"/gm)].map((match) => match[1]);
  const tables = names.map((table) => ({ name: table, text: read(`fixtures/${table}`) }));
  return { problem: { name, text }, tables };
}

const THESIS = [
  ["The electronic assembly (6.6)", "assembly.opb", "solve"],
  ["Absorption and consensus (2.3)", "absorption.opb", "explain", "minimum"],
  ["A nonlinear equation (3.5)", "equation.opb", "explain", "families"],
  ["Minimal covers (4.2)", "covers.opb", "explain", "classic"],
  ["A linear inequality (4.4)", "linear-inequality.opb", "explain", "classic"],
  ["An inequality with products (4.4)", "nonlinear-inequality.opb", "explain", "classic"],
  ["Appendix B", "appendix-b.opb", "count"],
];

function thesis() {
  const example = ([title, name, view, method]) => ({
    title,
    state: { ...fixture(name), view, choices: method ? { method } : {} },
  });
  return THESIS.map(example);
}

function gallery() {
  const rows = read("docs/gallery.md").matchAll(/^\| `(.*\.pbm)` \| (.*) \| (.*) \|$/gm);
  return [...rows].map(([, name, purpose, command]) => {
    const view = command.includes("pareto")
      ? "front"
      : command.includes("count")
        ? "count"
        : "solve";
    const words = name.replace(".pbm", "").replaceAll("-", " ");
    const title = capital(words.replace(/\b(wta|pert)\b/, (short) => short.toUpperCase()));
    return { title, state: { ...fixture(name), view, choices: {}, note: `${capital(purpose)}.` } };
  });
}

/** What a command of a lesson is about, to be worked by `method`. */
function ofCommand(command, method) {
  const typed = command.match(/^\$ echo '(.*)' \|/)?.[1];
  const files =
    typed === undefined
      ? fixture(command.match(/fixtures\/(\S+)/)[1])
      : { problem: { name: "exercise", text: `${typed.replace(/; /g, ";\n")}\n` }, tables: [] };
  const option = (name) => command.match(new RegExp(`--${name} (\\S+)`))?.[1];
  const choices = { method, nodes: option("node-order"), order: option("order") };
  return { ...files, view: "explain", choices };
}

function lessons() {
  const rows = read("docs/tutorial.md").matchAll(/^\| (\d+\. )\[(.*)\]\((.*)\) \|.*`(.*)` \|$/gm);
  return [...rows].map(([, number, title, path, method]) => {
    const [body, exercises, answers] = read(`docs/${path}`).split(/^#+ (?:Exercises|Answers)$/m);
    const commands = (text) => text.match(/^\$ .*/gm);
    const tasks = exercises.split(/^\d+\. /m).slice(1);
    if (tasks.length !== commands(answers).length) {
      throw new Error(`${path}: each exercise needs one command among the answers`);
    }
    const exercise = (task, place) => {
      const state = ofCommand(commands(answers)[place], method);
      const note = plain(task).replace(/\s+/g, " ").trim();
      const choices = { ...state.choices, quiz: "yes" };
      return { title: `Exercise ${place + 1}`, state: { ...state, choices, note } };
    };
    const example = { title: "Example", state: ofCommand(commands(body)[0], method) };
    return { title: number + title, examples: [example, ...tasks.map(exercise)] };
  });
}

export function examples() {
  return { thesis: thesis(), gallery: gallery(), lessons: lessons() };
}
