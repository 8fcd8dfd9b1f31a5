// Files that are chosen or dropped: one problem, and any tables.

import type { Files, TextFile } from "./engine/protocol";
import { type Bytes, packingOf, unpack } from "./packing";
import { MAX_CHARACTERS, sizeOf } from "./state";

const MAX_BYTES = 2 * MAX_CHARACTERS;

function tooLarge(name: string): Error {
  return new Error(
    `${name} is past the page's limit of 4 million characters. The resolvent command takes up to 1 GiB.`,
  );
}

function decode(bytes: Bytes, name: string): string {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return new TextDecoder("utf-16le").decode(bytes);
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return new TextDecoder("utf-16be").decode(bytes);
  if (bytes.includes(0) || /\.bz2$/i.test(name)) {
    throw new Error(`${name} is not text. Unpack an archive first, and save a spreadsheet as CSV.`);
  }
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(bytes);
  } catch {
    return new TextDecoder("windows-1252").decode(bytes);
  }
}

async function read(file: File): Promise<TextFile> {
  if (file.size > MAX_BYTES) throw tooLarge(file.name);
  const bytes = new Uint8Array(await file.arrayBuffer());
  const damaged = () =>
    Promise.reject(new Error(`${file.name} is damaged, and cannot be unpacked.`));
  const format = packingOf(bytes);
  const plain = format ? await unpack(bytes, format, MAX_BYTES).catch(damaged) : bytes;
  if (!plain) throw tooLarge(file.name);
  return { name: file.name.replace(/\.[gx]z$/i, ""), text: decode(plain, file.name) };
}

/** The files that the page has once these are opened. Throws an error for the user. */
export async function opened(chosen: File[], before: Files): Promise<Files> {
  const all = await Promise.all(chosen.map(read));
  const isTable = (file: TextFile) => /\.(csv|tsv)$/i.test(file.name);
  const [problem, another] = all.filter((file) => !isTable(file));
  if (another) throw new Error("Open one problem at a time, with its tables as .csv files.");
  // A table that was opened before its model stays for it.
  const stays = (table: TextFile) =>
    all.every((file) => file.name !== table.name) &&
    (!problem || problem.text.includes(table.name));
  const files = {
    problem: problem ?? before.problem,
    tables: [...before.tables.filter(stays), ...all.filter(isTable)],
  };
  if (sizeOf(files) > MAX_CHARACTERS) throw tooLarge(problem?.name ?? "This table");
  return files;
}
