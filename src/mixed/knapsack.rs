//! The bounded knapsack problem, exactly, however long its weights are.
//!
//! The items are dealt into two halves. Each half keeps the fillings that no other beats in both weight and
//! profit (Nemhauser and Ullmann 1969), and one sweep over both lists finds the best pair (Horowitz and Sahni 1974).

use crate::engine::Budget;

/// The most fillings that are remembered, at eight bytes each, and the most in one list.
const MAX_LINKS: usize = 10_000_000;
const MAX_LIST: usize = 1_000_000;
const EMPTY: u32 = u32::MAX;

/// Its weight and its profit are positive.
#[derive(Clone, Copy)]
pub(super) struct Item {
    pub(super) weight: i128,
    pub(super) profit: i128,
    pub(super) copies: i128,
}

#[derive(Clone, Copy)]
struct Filling {
    weight: i128,
    profit: i128,
    link: u32,
}

/// How many copies of each item a best filling has. `None` if `ticks` would pass `last`, or the budget or a limit
/// on the lists is reached.
pub(super) fn best_filling(
    items: &[Item],
    capacity: i128,
    ticks: &mut u64,
    last: u64,
    budget: &Budget,
) -> Option<Vec<i128>> {
    let mut halves = [(); 2].map(|()| vec![Filling { weight: 0, profit: 0, link: EMPTY }]);
    // Each link has the one before it, and the bundle that was added to that.
    let (mut links, mut bundles) = (Vec::<[u32; 2]>::new(), Vec::new());
    for (index, item) in items.iter().enumerate() {
        let shorter = usize::from(halves[1].len() < halves[0].len());
        // Bundles of 1, 2, 4, … copies make up every number.
        let (mut left, mut size) = (item.copies.min(capacity / item.weight), 1);
        while left > 0 {
            let (copies, old) = (size.min(left), std::mem::take(&mut halves[shorter]));
            *ticks += 20 + 6 * old.len() as u64;
            (*ticks <= last && links.len() < MAX_LINKS && old.len() < MAX_LIST).then_some(())?;
            (old.len() < 10_000 || budget.check().is_ok() && !budget.is_tight()).then_some(())?;
            let (weight, profit) = (copies * item.weight, copies * item.profit);
            let (new, mut plain) = (&mut halves[shorter], old.iter().peekable());
            let gains = |new: &[Filling], profit| new.last().is_none_or(|top| profit > top.profit);
            for base in old.iter().take_while(|base| base.weight + weight <= capacity) {
                let (weight, profit) = (base.weight + weight, base.profit + profit);
                while let Some(one) =
                    plain.next_if(|one| (one.weight, -one.profit) <= (weight, -profit))
                {
                    new.extend(gains(new, one.profit).then_some(*one));
                }
                if gains(new, profit) {
                    new.push(Filling { weight, profit, link: links.len() as u32 });
                    links.push([base.link, bundles.len() as u32]);
                }
            }
            plain.for_each(|one| new.extend(gains(new, one.profit).then_some(*one)));
            bundles.push((index, copies));
            (left, size) = (left - copies, 2 * size);
        }
    }
    let mut partner = halves[1].len() - 1;
    let pairs = halves[0].iter().map(|one| {
        while one.weight + halves[1][partner].weight > capacity {
            partner -= 1;
        }
        [one, &halves[1][partner]]
    });
    let mut copies = vec![0; items.len()];
    for mut link in pairs.max_by_key(|pair| pair[0].profit + pair[1].profit)?.map(|one| one.link) {
        while let Some(&[before, bundle]) = links.get(link as usize) {
            copies[bundles[bundle as usize].0] += bundles[bundle as usize].1;
            link = before;
        }
    }
    Some(copies)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn most_profit(items: &[Item], capacity: i128) -> i128 {
        let [item, rest @ ..] = items else { return 0 };
        let with =
            |copies| copies * item.profit + most_profit(rest, capacity - copies * item.weight);
        (0..=item.copies.min(capacity / item.weight)).map(with).max().unwrap()
    }

    #[test]
    fn fillings_are_as_good_as_by_enumeration() {
        for seed in 0..500 {
            let mut rng = fastrand::Rng::with_seed(seed);
            let (top, count) = (if seed % 2 == 0 { 9 } else { 1 << 70 }, rng.usize(0..7));
            let mut item = || Item {
                weight: rng.i128(1..top),
                profit: rng.i128(1..top),
                copies: rng.i128(0..6),
            };
            let items: Vec<_> = (0..count).map(|_| item()).collect();
            let capacity = rng.i128(0..6 * top);
            let copies =
                best_filling(&items, capacity, &mut 0, u64::MAX, &Budget::default()).unwrap();
            let total = |of: fn(&Item) -> i128| {
                items.iter().zip(&copies).map(|(item, copies)| of(item) * copies).sum::<i128>()
            };
            assert!(items.iter().zip(&copies).all(|(item, &copies)| copies <= item.copies));
            assert!(total(|item| item.weight) <= capacity);
            assert_eq!(total(|item| item.profit), most_profit(&items, capacity), "seed {seed}");
        }
    }
}
