//! Names many constraints briefly, as `cover[mon..fri]`.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use resolvent::{ConstraintRef, Problem, split_indices};

use super::output::printable;

/// Fewer constraints of one label are named one by one, and a shorter run of indices is spelt out.
const MIN_GROUP: usize = 3;

/// For each index, the places of its values.
type Block = Vec<BTreeSet<usize>>;

/// The values that each index of one label takes, in the problem's order.
#[derive(Default)]
struct Axis<'a> {
    values: Vec<&'a str>,
    places: HashMap<&'a str, usize>,
}

/// A label's stem, and its number of indices.
fn family(row: ConstraintRef<'_>) -> Option<(&str, usize)> {
    let (stem, indices) = split_indices(row.label()?);
    (!indices.is_empty()).then_some((stem, indices.len()))
}

fn indices(row: ConstraintRef<'_>) -> Vec<&str> {
    split_indices(row.label().unwrap_or_default()).1
}

/// An indented line for each constraint, or for each label that has many of them. `sets` puts names in order.
pub(super) fn lines(
    constraints: &[ConstraintRef<'_>],
    problem: &Problem,
    sets: &[Vec<String>],
) -> Vec<String> {
    let places_in =
        |set| (0..).zip(set).map(|(place, name): (usize, &String)| (name.clone(), place)).collect();
    let sets: Vec<HashMap<String, usize>> = sets.iter().map(places_in).collect();
    let mut groups: HashMap<_, (Vec<ConstraintRef<'_>>, Vec<Axis<'_>>)> = HashMap::new();
    for (family, &row) in constraints.iter().filter_map(|row| Some((family(*row)?, row))) {
        groups.entry(family).or_default().0.push(row);
    }
    groups.retain(|_, group| group.0.len() >= MIN_GROUP);
    for row in problem.constraints() {
        let Some((_, axes)) = family(row).and_then(|family| groups.get_mut(&family)) else {
            continue;
        };
        for (place, index) in indices(row).into_iter().enumerate() {
            axes.extend((axes.len() == place).then(Axis::default));
            let Axis { values, places } = &mut axes[place];
            values.extend(
                (*places.entry(index).or_insert(values.len()) == values.len()).then_some(index),
            );
        }
    }
    let line = |row: &ConstraintRef<'_>| {
        let kind = if row.weight().is_some() { "soft " } else { "" };
        let Some(((stem, _), (rows, axes))) =
            family(*row).and_then(|family| groups.get_key_value(&family))
        else {
            return Some(format!("  {kind}{row}"));
        };
        (rows[0].index() == row.index()).then(|| {
            let names: Vec<_> = blocks(rows, axes)
                .iter()
                .map(|block| format!("{stem}[{}]", spelt(block, axes, &sets)))
                .collect();
            let place = row.line().map_or(String::new(), |line| format!(", line {line}"));
            format!("  {kind}{} ({} constraints{place})", names.join(", "), rows.len())
        })
    };
    constraints.iter().filter_map(line).map(|line| printable(&line)).collect()
}

/// Joins those that differ in one index alone, from the last index to the first.
fn blocks(rows: &[ConstraintRef<'_>], axes: &[Axis<'_>]) -> Vec<Block> {
    let block = |row: &ConstraintRef<'_>| {
        indices(*row)
            .into_iter()
            .zip(axes)
            .map(|(index, axis)| [axis.places[index]].into())
            .collect()
    };
    let mut blocks: Vec<Block> = rows.iter().map(block).collect();
    for axis in (0..axes.len()).rev() {
        let mut joined: BTreeMap<Block, BTreeSet<usize>> = BTreeMap::new();
        for mut block in blocks {
            let own = block.remove(axis);
            joined.entry(block).or_default().extend(own);
        }
        blocks = joined
            .into_iter()
            .map(|(others, own)| [&others[..axis], &[own], &others[axis..]].concat())
            .collect();
    }
    blocks.sort();
    blocks
}

fn spelt(block: &Block, axes: &[Axis<'_>], sets: &[HashMap<String, usize>]) -> String {
    let index = |(places, axis): (&BTreeSet<usize>, &Axis<'_>)| {
        let places = Vec::from_iter(places.iter().copied());
        let follows = |&a: &usize, &b: &usize| is_next(axis.values[a], axis.values[b], sets);
        let pieces = places.chunk_by(follows).flat_map(|run| match run {
            [first, .., last] if run.len() >= MIN_GROUP => {
                vec![format!("{}..{}", axis.values[*first], axis.values[*last])]
            }
            _ => run.iter().map(|&place| axis.values[place].to_owned()).collect(),
        });
        match &pieces.collect::<Vec<_>>()[..] {
            [one] => one.clone(),
            several => format!("{{{}}}", several.join(",")),
        }
    };
    block.iter().zip(axes).map(index).collect::<Vec<_>>().join(",")
}

/// `1..9` or `mon..fri` would be misread where the label has only some of what lies between.
fn is_next(one: &str, other: &str, sets: &[HashMap<String, usize>]) -> bool {
    if let (Ok(one), Ok(other)) = (one.parse::<i64>(), other.parse()) {
        return one.checked_add(1) == Some(other);
    }
    let mut places = sets.iter().filter_map(|set| set.get(one).zip(set.get(other))).peekable();
    places.peek().is_some() && places.all(|(one, other)| one + 1 == *other)
}
