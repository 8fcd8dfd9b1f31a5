// The state in the page's address, and a copy in the tab's storage for what is too new or too large for that.
//
// An address ends in `#1=` and the state: as JSON, deflated, in base64url. Links are printed on slides, so
// that form must stay readable for good. A part after `#` is never sent to the host.

import { pack, unpack } from "./packing";
import { isState, MAX_CHARACTERS, type State, sizeOf } from "./state";

const START = "#1=";
/** Browsers and mail programs lose longer ones. */
const MAX_LINK = 60_000;
const KEY = `resolvent ${location.pathname}`;

/** The end of a link to this state; nothing if it is too large for one. */
export async function fragmentOf(state: State): Promise<string | undefined> {
  if (sizeOf(state) > 50 * MAX_LINK) return undefined;
  // A teacher's own answer must not go out to the class.
  const shared = { ...state, choices: { ...state.choices, answer: undefined } };
  const bytes = await pack(new TextEncoder().encode(JSON.stringify(shared)), "deflate");
  if (START.length + (bytes.length * 4) / 3 > MAX_LINK) return undefined;
  const base64 = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
  return START + base64.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
}

/** Throws an error for the user. */
export async function stateOf(fragment: string): Promise<State> {
  const tooLarge = new Error("This link holds more than the page takes, so it was not opened.");
  if (fragment.length > MAX_LINK) throw tooLarge;
  try {
    const text = atob(fragment.slice(START.length).replaceAll("-", "+").replaceAll("_", "/"));
    const bytes = await unpack(
      Uint8Array.from(text, (letter) => letter.charCodeAt(0)),
      "deflate",
      MAX_CHARACTERS,
    );
    if (!bytes) throw tooLarge;
    const state = JSON.parse(new TextDecoder().decode(bytes));
    if (fragment.startsWith(START) && isState(state)) return state;
  } catch (error) {
    if (error === tooLarge) throw error;
  }
  throw new Error("This link is broken: part of it may have been cut off. It was not opened.");
}

/** Puts the state into this entry of the history, for Back and Forward to find, and gives it an address. */
export function record(state: State, address = location.href) {
  try {
    history.replaceState(state, "", address);
  } catch {
    // Some browsers hold only small ones.
    history.replaceState(null, "", address);
  }
}

/** Tells whether there was room. */
export function keep(state: State): boolean {
  try {
    sessionStorage.setItem(KEY, JSON.stringify({ fragment: location.hash, state }));
    return true;
  } catch {
    return false;
  }
}

/** What this tab last showed, and the address that it had then. */
export function kept(): { fragment: string; state: State } | undefined {
  try {
    const last = JSON.parse(sessionStorage.getItem(KEY) ?? "");
    return isState(last.state) ? last : undefined;
  } catch {
    return undefined;
  }
}
