//! Strict OPB and WBO, as the pseudo-Boolean competitions define them.

use std::fmt::Write;

use dashu_base::BitTest;
use hashbrown::HashSet;

use super::program::Program;
use crate::problem::{Expansion, Number};

pub(super) fn write(program: &Program<'_>, short_header: bool) -> String {
    let mut text =
        header(program, short_header) + &program.comments("*", |index| format!("x{}", index + 1));
    if let Some(top) = &program.soft {
        text +=
            &format!("soft: {};\n", top.as_ref().map_or(String::new(), |top| format!("{top} ")));
    }
    if let Some(objective) = &program.objective {
        text += "min: ";
        push_sum(&mut text, objective);
        text += ";\n";
    }
    for row in &program.rows {
        text.extend(row.weight.iter().map(|weight| format!("[{weight}] ")));
        push_sum(&mut text, &row.sum);
        text += &format!("{} {} ;\n", if row.is_equation { "=" } else { ">=" }, row.right_side);
    }
    text
}

fn push_sum(text: &mut String, sum: &Expansion) {
    // The grammar has no empty sum.
    *text += if sum.0.is_empty() { "+0 x1 " } else { "" };
    for (coefficient, factors) in &sum.0 {
        let _ = write!(text, "{coefficient:+} ");
        factors.iter().for_each(|lit| {
            _ = write!(
                text,
                "{}x{} ",
                if lit.is_positive() { "" } else { "~" },
                lit.var().index() + 1
            )
        });
    }
}

fn header(program: &Program<'_>, is_short: bool) -> String {
    let zero = Number::ZERO;
    let sums = || {
        program
            .objective
            .iter()
            .map(|sum| (sum, &zero))
            .chain(program.rows.iter().map(|row| (&row.sum, &row.right_side)))
    };
    let weights = || program.rows.iter().filter_map(|row| row.weight.as_ref());
    let total_weight = weights().fold(Number::ZERO, |total, weight| &total + weight);
    let size = |(sum, right): (&Expansion, &Number)| {
        sum.range().1 - sum.range().0 + right.clone().max(-right)
    };
    let bits = sums()
        .map(size)
        .chain([total_weight.clone()])
        .map(|size| size.numerator().bit_len())
        .max()
        .unwrap_or(0)
        .max(1);
    let (constraints, equations) =
        (program.rows.len(), program.rows.iter().filter(|row| row.is_equation).count());
    let mut line = format!("* #variable= {} #constraint= {constraints}", program.variables);
    if !is_short {
        line += &format!(" #equal= {equations} intsize= {bits}");
    }
    let products: HashSet<_> = sums()
        .flat_map(|(sum, _)| &sum.0)
        .map(|(_, factors)| factors)
        .filter(|factors| factors.len() > 1)
        .collect();
    if !products.is_empty() {
        line += &format!(
            " #product= {} sizeproduct= {}",
            products.len(),
            products.iter().map(|factors| factors.len()).sum::<usize>()
        );
    }
    if let (Some(least), Some(most)) = (weights().min(), weights().max()) {
        line += &format!(
            " #soft= {} mincost= {least} maxcost= {most} sumcost= {total_weight}",
            weights().count()
        );
    }
    line + "\n"
}
