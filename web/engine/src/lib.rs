//! The library, as the playground's workers call it: a question in JSON, and an answer in JSON.
//! `web/src/engine/protocol.ts` has the shapes of both.

mod answers;
mod question;
mod reading;

use question::Request;
use serde_json::{Value, json};
use wasm_bindgen::prelude::*;

#[wasm_bindgen(start)]
fn start() {
    std::panic::set_hook(Box::new(|panic| wasm_bindgen::throw_str(&panic.to_string())));
}

/// `tell` gets what is found on the way, so that the page keeps it if the worker is stopped.
#[wasm_bindgen]
pub fn ask(request: &str, tell: &js_sys::Function) -> String {
    let tell = |news: Value| _ = tell.call1(&JsValue::NULL, &news.to_string().into());
    let answer = serde_json::from_str::<Request>(request).map_err(Into::into);
    match answer.and_then(|request| answers::answer(request, &tell)) {
        Ok(answer) => json!({ "answer": answer }),
        Err(error) => json!({ "error": error.to_string() }),
    }
    .to_string()
}
