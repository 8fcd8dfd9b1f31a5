//! CPLEX's solution files and MIP starts, which are XML.

use roxmltree::{Attribute, Document, Node};

use super::table::Table;
use crate::format::failure::{Parse, fail};

/// CPLEX nests four elements. The parser recurses, so a limit keeps it within the stack.
const MAX_DEPTH: usize = 20;

pub(super) fn recognises(text: &str) -> bool {
    ["<?xml", "<CPLEXSolution"].iter().any(|start| text.trim_start().starts_with(start))
}

pub(super) struct Solution<'a> {
    /// Its names still have XML's escapes.
    pub(super) table: Table<'a>,
    /// The same names, without the escapes.
    pub(super) names: Vec<String>,
    /// How many solutions the file has.
    pub(super) count: usize,
}

/// The first solution of the file, which in a pool is the incumbent.
pub(super) fn read(text: &str) -> Parse<Solution<'_>> {
    let start = text.len() - text.trim_start().len();
    let text = &text[start..];
    if !is_shallow(text) {
        return fail(
            start,
            format!(
                "expected XML as CPLEX writes it: no more than {MAX_DEPTH} elements deep, with no `<!DOCTYPE`, and no `<` in a comment"
            ),
        );
    }
    let document = Document::parse(text)
        .or_else(|error| fail(start, format!("this XML is malformed or cut short: {error}")))?;
    let mut solutions = elements(document.root(), "CPLEXSolution");
    let Some(solution) = solutions.next() else {
        return fail(start, "expected the element `CPLEXSolution`; no other XML is read");
    };
    let (mut table, mut names) = (Table::default(), Vec::new());
    let spelt = |attribute: Attribute<'_, '_>| &text[attribute.range_value()];
    for variable in elements(solution, "variable") {
        let (Some(name), Some(value)) =
            (variable.attribute_node("name"), variable.attribute_node("value"))
        else {
            return fail(
                start + variable.range().start,
                "expected a variable's `name` and `value`",
            );
        };
        names.push(name.value().to_owned());
        table.entries.push((spelt(name), spelt(value).trim()));
    }
    let claim = elements(solution, "header").find_map(|header| header.attribute("objectiveValue"));
    table.claimed_value = claim.and_then(|claim| claim.parse().ok());
    Ok(Solution { table, names, count: 1 + solutions.count() })
}

/// The elements with this tag, at any depth.
fn elements<'a, 'text>(
    node: Node<'a, 'text>,
    tag: &'static str,
) -> impl Iterator<Item = Node<'a, 'text>> {
    node.descendants().filter(move |node| node.has_tag_name(tag))
}

/// Whether the elements surely nest no deeper than `MAX_DEPTH`. A `<` can stand in no attribute, and
/// one in a comment fails this test.
fn is_shallow(text: &str) -> bool {
    let mut depth = 0usize;
    text.split('<').skip(1).all(|tag| {
        let mut quote = None;
        let end = tag.find(|c: char| {
            if matches!(c, '"' | '\'') && quote.take_if(|open| *open == c).is_none() {
                quote.get_or_insert(c);
            }
            c == '>' && quote.is_none()
        });
        match tag.as_bytes() {
            [b'?', ..] => return tag[1..].contains("?>"),
            [b'!', ..] => return tag.strip_prefix("!--").is_some_and(|rest| rest.contains("-->")),
            [b'/', ..] => depth = depth.saturating_sub(1),
            _ => depth += usize::from(!end.is_some_and(|end| tag[..end].ends_with('/'))),
        }
        depth <= MAX_DEPTH
    })
}

/// CPLEX takes the bytes of a name for Latin-1 unless told otherwise, and so writes `é` as `Ã©`.
pub(super) fn repaired(name: &str) -> Option<String> {
    String::from_utf8(name.chars().map(|c| u8::try_from(c).ok()).collect::<Option<_>>()?).ok()
}
