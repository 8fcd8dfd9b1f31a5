//! Splits a problem around one long product. The variables of a factor are a *block*. Each objective and row is
//! then a multiple of the product, plus a sum with a part for each block. A row within one block only thins out its
//! cases. Any other sum is a *resource*, which the blocks share.

use crate::canonical::Network;
use crate::lists::Partition;
use crate::problem::{Gate, MIN_FACTORS, Number, Relation};

/// An objective, or a row that is not within one block.
pub(super) struct Total {
    pub(super) constant: Number,
    pub(super) of_product: Number,
    /// By block, gates with their weights.
    pub(super) parts: Vec<Vec<(Number, u32)>>,
    /// The row's place in the network. An objective has none.
    pub(super) row: Option<usize>,
}

#[derive(Default)]
pub(super) struct Block {
    pub(super) variables: Vec<u32>,
    /// The gates that rest on those alone, in order.
    pub(super) gates: Vec<u32>,
    pub(super) factors: Vec<(u32, u32)>,
    /// The places of its own rows in the network.
    pub(super) rows: Vec<usize>,
}

pub(super) struct Blocks {
    pub(super) blocks: Vec<Block>,
    /// The objectives come first.
    pub(super) totals: Vec<Total>,
    /// By gate, the last of its variables.
    pub(super) last_variables: Vec<Option<u32>>,
}

/// Which block a gate rests on.
#[derive(Clone, Copy, PartialEq)]
enum Home {
    Nowhere,
    In(usize),
    Several,
}

impl Blocks {
    /// `None` if there is no long product, or no more than two blocks.
    pub(super) fn of(network: &Network<'_>) -> Option<Self> {
        let circuit = &network.circuit;
        let roots = network.costs.iter().copied().chain(network.rows.iter().map(|row| row.gate));
        let sums: Vec<_> = roots.map(|root| circuit.summands(root)).collect();
        let atoms = || sums.iter().flat_map(|sum| &sum.1).map(|term| term.1);
        let is_product = |gate: &u32| !matches!(circuit.gates[*gate as usize], Gate::Leaf(_));
        let products: Vec<_> =
            atoms().filter(is_product).map(|gate| (gate, circuit.factors(gate))).collect();
        // Several statements may have the product, each with gates of its own. Only the first is taken apart.
        let (product, factors) = products.into_iter().rev().max_by_key(|one| one.1.powers.len())?;
        (factors.powers.len() >= MIN_FACTORS).then_some(())?;
        let mut last_variables = Vec::<Option<u32>>::new();
        for gate in &circuit.gates {
            last_variables.push(match gate {
                Gate::Leaf(leaf) => Some(network.leaves[*leaf as usize].0),
                gate => {
                    gate.inputs().iter().filter_map(|&input| last_variables[input as usize]).max()
                }
            });
        }

        // All variables under a factor, or under any other summand, are in one block.
        let mut is_inner = vec![false; circuit.gates.len()];
        let tops = atoms()
            .filter(|&gate| gate != product)
            .chain(factors.powers.iter().map(|power| power.0));
        tops.for_each(|gate| is_inner[gate as usize] = true);
        let mut partition = Partition::new(network.variables.len());
        for (index, gate) in circuit.gates.iter().enumerate().rev() {
            for input in if is_inner[index] { gate.inputs() } else { Vec::new() } {
                is_inner[input as usize] = true;
                if let Some((own, other)) =
                    last_variables[index].zip(last_variables[input as usize])
                {
                    partition.join(own as usize, other as usize);
                }
            }
        }
        let (mut blocks, mut numbers) = (Vec::<Block>::new(), vec![None; network.variables.len()]);
        let mut block_of = Vec::new();
        for variable in 0..network.variables.len() as u32 {
            let number = *numbers[partition.root(variable as usize)].get_or_insert(blocks.len());
            blocks.resize_with(blocks.len().max(number + 1), Block::default);
            blocks[number].variables.push(variable);
            block_of.push(number);
        }
        (blocks.len() >= MIN_FACTORS).then_some(())?;
        let mut homes = Vec::<Home>::new();
        for (index, gate) in circuit.gates.iter().enumerate() {
            let own = last_variables[index]
                .map_or(Home::Nowhere, |variable| Home::In(block_of[variable as usize]));
            let is_mixed = gate
                .inputs()
                .iter()
                .any(|&input| ![own, Home::Nowhere].contains(&homes[input as usize]));
            homes.push(if is_mixed { Home::Several } else { own });
            match homes[index] {
                Home::In(block) => blocks[block].gates.push(index as u32),
                Home::Nowhere => blocks.iter_mut().for_each(|block| block.gates.push(index as u32)),
                Home::Several => {}
            }
        }
        let block = |gate: u32| {
            last_variables[gate as usize].map_or(0, |variable| block_of[variable as usize])
        };
        factors.powers.iter().for_each(|&power| blocks[block(power.0)].factors.push(power));
        let mut totals = Vec::new();
        for (place, (constant, terms)) in sums.into_iter().enumerate() {
            let row = place.checked_sub(network.costs.len());
            if let Some(row) =
                row.filter(|&row| homes[network.rows[row].gate as usize] != Home::Several)
            {
                blocks[block(network.rows[row].gate)].rows.push(row);
                continue;
            }
            let mut total = Total {
                constant,
                of_product: Number::ZERO,
                parts: vec![Vec::new(); blocks.len()],
                row,
            };
            for (weight, gate) in terms {
                match gate == product {
                    true => total.of_product = &weight * &factors.scale,
                    false => total.parts[block(gate)].push((weight, gate)),
                }
            }
            totals.push(total);
            (totals.len() <= super::MAX_TOTALS).then_some(())?;
        }
        Some(Self { blocks, totals, last_variables })
    }
}

impl Total {
    /// Whether less of it may be better, and whether more may be.
    pub(super) fn wants(&self, network: &Network<'_>) -> [bool; 2] {
        match self.row.map(|row| network.rows[row].relation) {
            None | Some(Relation::AtMost | Relation::Less) => [true, false],
            Some(Relation::AtLeast | Relation::Greater) => [false, true],
            Some(Relation::Equal | Relation::NotEqual) => [true, true],
        }
    }
}
