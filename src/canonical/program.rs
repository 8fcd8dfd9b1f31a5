//! A problem as an integer linear program, for the methods of a textbook.
//!
//! An integer is one column, with the bounds that its author gave it. The bits would not do: they keep
//! only the values that an optimum needs, and so have a tighter relaxation than the one in the book.

use crate::problem::{
    ConstraintRef, Domain, Expansion, Expr, Flat, Handle, Image, Interval, Lit, Number, Op,
    Operand, Operator, Origin, Relation, Role, Sense, Tape, Term, Unknown, Values, Var,
};

/// A model with more nodes is taken in its bits.
const MAX_NODES: usize = 10_000;

/// Its sums have column `i` as variable `i`, and no complements.
#[derive(Clone)]
pub(crate) struct Program {
    pub(crate) columns: Vec<Column>,
    pub(crate) sense: Option<Sense>,
    pub(crate) objective: Expansion,
    pub(crate) constant: Number,
    pub(crate) rows: Vec<ProgramRow>,
    /// Whether the columns are the problem's bits.
    pub(crate) is_in_bits: bool,
}

#[derive(Clone)]
pub(crate) struct Column {
    pub(crate) name: String,
    pub(crate) bounds: Interval,
    pub(crate) is_integer: bool,
}

#[derive(Clone)]
pub(crate) struct ProgramRow {
    pub(crate) sum: Expansion,
    /// `<=`, `>=` or `=`.
    pub(crate) relation: Relation,
    pub(crate) right_side: Number,
}

/// What keeps a problem from being one.
#[derive(Clone, Copy)]
pub(crate) enum NotLinear {
    Product,
    Soft,
    NotEqual,
    /// It has numeric variables, and more than linear rows.
    Logic,
}

impl Program {
    /// With a row for each constraint.
    pub(crate) fn of_bits(problem: &Flat) -> Result<Self, NotLinear> {
        if problem.has_penalty() {
            return Err(NotLinear::Soft);
        }
        if problem.has_numerics() {
            return Err(NotLinear::Logic);
        }
        let column = |var| Column {
            name: problem.name(var).to_owned(),
            bounds: Values::binary().bounds,
            is_integer: true,
        };
        let mut program = Self::over(problem.variables().map(column).collect(), true);
        if let Some((sense, sum)) = problem.sense().zip(problem.objective()) {
            program.optimize(sense, &Expansion::of(sum.monomials()))?;
        }
        problem.constraints().try_for_each(|row| program.require(&row.excess(), row.relation()))?;
        Ok(program)
    }

    /// In the author's own variables, if some are not 0–1 and the model is linear in them.
    pub(crate) fn as_stated(problem: &Flat) -> Option<Self> {
        let origin = problem.origin.as_deref()?;
        let (model, matrix) = (&origin.model, &origin.model.matrix);
        let is_plain = !model.variables.iter().all(|variable| variable.is_bit())
            && !problem.has_penalty()
            && matrix.sets.is_empty()
            && origin.tape.len() <= MAX_NODES;
        is_plain.then_some(())?;
        let columns = (0..model.variables.len())
            .map(|index| column(model.name(index), &model.variables[index]));
        let mut program = Self::over(columns.collect::<Option<_>>()?, false);
        let sum_of = |terms: &[Term]| {
            let term = |term: &Term| {
                term.other()
                    .is_none()
                    .then(|| (term.coefficient.clone(), vec![Var::new(term.column()).into()]))
            };
            terms.iter().map(term).collect::<Option<_>>().map(Expansion)
        };
        for goal in &matrix.goals {
            let sum = sum_of(&goal.terms)?.plus(Expansion::constant(goal.constant.clone()));
            program.optimize(goal.sense, &sum).ok()?;
        }
        for (index, row) in matrix.rows.iter().enumerate() {
            let sum = sum_of(matrix.terms_of(index)).filter(|_| row.indicator.is_none())?;
            let sides = match row.equals() {
                Some(value) => vec![(Some(value), Relation::Equal)],
                None => vec![
                    (row.sides[0].as_ref(), Relation::AtLeast),
                    (row.sides[1].as_ref(), Relation::AtMost),
                ],
            };
            for (side, relation) in
                sides.into_iter().filter_map(|(side, relation)| Some((side?, relation)))
            {
                program.require(&sum.clone().plus(Expansion::constant(-side)), relation).ok()?;
            }
        }
        for statement in &model.statements {
            let sum = || linear_sum(&statement.expr);
            match &statement.role {
                Role::Objective(sense) => program.optimize(*sense, &sum()?).ok()?,
                Role::Comparison(relation) => program.require(&sum()?, *relation).ok()?,
                Role::Row(relation, side, _) => {
                    program.require(&sum()?.plus(Expansion::constant(-side)), *relation).ok()?
                }
                Role::Condition(_) => program.require_all(&statement.expr)?,
                Role::Definition | Role::Shown(_) => {}
            }
        }
        for row in problem.rows_in_bits() {
            program.require_of_bits(row, origin)?;
        }
        let is_declared = |unknown| {
            origin.images.iter().any(|image| matches!(*image, Image::Own(own) if own == unknown))
        };
        (program.sense == problem.sense() && problem.unknowns().all(is_declared)).then_some(program)
    }

    fn over(columns: Vec<Column>, is_in_bits: bool) -> Self {
        let (sense, objective, constant, rows) = Default::default();
        Self { columns, sense, objective, constant, rows, is_in_bits }
    }

    fn optimize(&mut self, sense: Sense, sum: &Expansion) -> Result<(), NotLinear> {
        (self.objective, self.constant) = sum.without_complements();
        self.sense = Some(sense);
        if self.objective.degree() > 1 { Err(NotLinear::Product) } else { Ok(()) }
    }

    /// Adds `excess relation 0`.
    fn require(&mut self, excess: &Expansion, relation: Relation) -> Result<(), NotLinear> {
        let (sum, constant) = excess.without_complements();
        if sum.degree() > 1 {
            return Err(NotLinear::Product);
        }
        // Over integers the two sides differ by multiples of this, so a strict inequality can be closed.
        let step = || {
            let is_whole =
                sum.0.iter().all(|(_, lits)| self.columns[lits[0].var().index()].is_integer);
            let step = sum.0.iter().fold(constant.abs(), |step, (weight, _)| step.gcd(weight));
            is_whole
                .then(|| if step.is_zero() { Number::ONE } else { step })
                .ok_or(NotLinear::NotEqual)
        };
        let (relation, right_side) = match relation {
            Relation::NotEqual => return Err(NotLinear::NotEqual),
            Relation::Less => (Relation::AtMost, -&constant - step()?),
            Relation::Greater => (Relation::AtLeast, -&constant + step()?),
            closed => (closed, -constant),
        };
        self.rows.push(ProgramRow { sum, relation, right_side });
        Ok(())
    }

    /// For a comparison, or a conjunction of some.
    fn require_all(&mut self, condition: &Expr) -> Option<()> {
        let mut open = vec![condition];
        for _ in 0..MAX_NODES {
            let Some(condition) = open.pop() else { return Some(()) };
            let node = condition.as_node()?;
            match node.op {
                Op::All => open.extend(node.operands.iter().rev()),
                Op::Compare(relation) => {
                    self.require(&linear_sum(&node.operands[0])?, relation).ok()?
                }
                _ => return None,
            }
        }
        None
    }

    /// For a row over variables that are 0–1 in the model too.
    fn require_of_bits(&mut self, row: ConstraintRef<'_>, origin: &Origin) -> Option<()> {
        let mut excess = row.numeric_part().is_none().then(|| row.excess())?;
        for lit in excess.0.iter_mut().flat_map(|(_, lits)| lits) {
            let is_it =
                |image: &Image| matches!(*image, Image::Own(Unknown::Bit(var)) if var == lit.var());
            *lit = Var::new(origin.images.iter().position(is_it)?).lit(lit.is_positive());
        }
        self.require(&excess, row.relation()).ok()
    }

    /// The value of the objective.
    pub(crate) fn value_at(&self, point: &[Number]) -> Number {
        &sum_at(&self.objective, point) + &self.constant
    }

    /// Whether the objective is a whole number at every solution.
    pub(crate) fn has_whole_values(&self) -> bool {
        let is_whole = |(weight, lits): &(Number, Vec<Lit>)| {
            weight.is_integer() && self.columns[lits[0].var().index()].is_integer
        };
        self.constant.is_integer() && self.objective.0.iter().all(is_whole)
    }

    pub(crate) fn is_solved_by(&self, point: &[Number]) -> bool {
        self.columns.iter().zip(point).all(|(column, value)| column.allows(value))
            && self
                .rows
                .iter()
                .all(|row| row.relation.holds(&row.left_side(point), &row.right_side))
    }
}

impl Column {
    pub(crate) fn allows(&self, value: &Number) -> bool {
        Values { bounds: self.bounds.clone(), is_integer: self.is_integer, ..Values::default() }
            .allows(value)
    }
}

impl ProgramRow {
    /// The same with `<=` or `=`.
    pub(crate) fn turned_to_at_most(&self) -> Self {
        match self.relation {
            Relation::AtLeast => Self {
                sum: self.sum.clone().scaled(&-Number::ONE),
                relation: Relation::AtMost,
                right_side: -&self.right_side,
            },
            _ => self.clone(),
        }
    }

    pub(crate) fn left_side(&self, point: &[Number]) -> Number {
        sum_at(&self.sum, point)
    }

    /// It as one or two rows `Σ a x <= b`, each with all its `a`, and its `b`.
    pub(crate) fn as_at_most(&self, columns: usize) -> Vec<(Vec<Number>, Number)> {
        let signs: &[i8] = match self.relation {
            Relation::AtMost => &[1],
            Relation::AtLeast => &[-1],
            _ => &[1, -1],
        };
        let row = |&sign: &i8| {
            let sign = Number::from(i64::from(sign));
            (self.sum.clone().scaled(&sign).coefficients(columns), &sign * &self.right_side)
        };
        signs.iter().map(row).collect()
    }
}

fn sum_at(sum: &Expansion, point: &[Number]) -> Number {
    sum.0
        .iter()
        .fold(Number::ZERO, |total, (weight, lits)| total + weight * &point[lits[0].var().index()])
}

fn column(name: &str, values: &Values) -> Option<Column> {
    let is_range = |domain: &Domain| {
        !domain.has_names()
            && domain.step() == Some(&Number::ONE)
            && domain.number(&0.into()).is_integer()
    };
    (!values.is_semi && values.domain.as_ref().is_none_or(is_range)).then(|| {
        let [lower, upper] = values.bounds.clone();
        let bounds = match values.is_binary {
            true => [lower.max(Some(Number::ZERO)), upper.into_iter().chain([Number::ONE]).min()],
            false => [lower, upper],
        };
        Column {
            name: name.to_owned(),
            bounds,
            is_integer: values.is_integer || values.is_finite(),
        }
    })
}

/// `None` if the expression is not linear.
fn linear_sum(expr: &Expr) -> Option<Expansion> {
    let mut tape = Tape::default();
    let root = Operand::of(expr, tape.push(expr));
    let sum_of = |operand: Operand<'_>, steps: &[Expansion]| match operand {
        Operand::Step(step) => Some(steps[step].clone()),
        Operand::Leaf(Handle::Number(number)) => Some(Expansion::constant(number.clone())),
        Operand::Leaf(Handle::Variable(index)) => Some(Var::new(*index as usize).lit(true).into()),
        Operand::Leaf(Handle::Literals(own)) => match *own.lits() {
            [lit] => Some(lit.into()),
            _ => None,
        },
        Operand::Leaf(_) => None,
    };
    let constant = |sum: &Expansion| (sum.degree() == 0).then(|| sum.at(&[]));
    let mut steps = Vec::new();
    for step in 0..tape.len() {
        let parts = tape.operands(step).map(|operand| sum_of(operand, &steps));
        let mut parts = parts.collect::<Option<Vec<_>>>()?.into_iter();
        let sum = match &tape.node(step).op {
            Op::Sum(weights) => parts
                .zip(weights)
                .fold(Expansion::default(), |sum, (part, weight)| sum.plus(part.scaled(weight))),
            Op::Product => parts.try_fold(Expansion::constant(Number::ONE), |product, part| {
                (product.degree() + part.degree() <= 1).then(|| product.times(&part).ok())?
            })?,
            Op::Binary(Operator::Divide) => {
                parts.next()?.scaled(&Number::ONE.checked_div(&constant(&parts.next()?)?)?)
            }
            Op::Not => parts.next()?.complement(),
            Op::Truth => parts.next()?,
            _ => Expansion::constant(
                tape.value_of_step(step, |operand| constant(&sum_of(operand, &steps)?))?,
            ),
        };
        steps.push(sum.merged());
    }
    sum_of(root, &steps)
}
