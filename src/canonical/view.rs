//! The part of the API that deals in bits: a view of the lowered problem.

use std::borrow::Cow;
use std::sync::Arc;

use hashbrown::HashMap;

use super::gate::{as_stated, endless, lowered};
use crate::problem::{
    Assignment, BuildError, Constraint, ConstraintRef, Domain, Encoding, Evaluation, Expr, Flat,
    Image, Integer, Lit, ModelError, NameError, Number, Objective, Polynomial, Problem,
    ProductTooLarge, Projection, Sense, Value, Var, Weights, split_indices,
};

impl Problem {
    /// Lowers it now, and tells whether that can be done. Every question does so itself.
    pub fn lower(&self) -> Result<(), ModelError> {
        lowered(self).map(drop)
    }

    /// The same, but it also fails if a continuous or unbounded variable has got no bits.
    pub fn lower_to_bits(&self) -> Result<(), ModelError> {
        let flat = lowered(self)?;
        if flat.has_numerics() { Err(endless(flat)) } else { Ok(()) }
    }

    /// The same problem, in which no continuous or unbounded variable has bits. Bits rest on bounds and values
    /// that the constraints imply, so ask this one which constraints conflict, or which to drop. `None` if it
    /// would be no different, if such a variable stands in a product, or after a change in bits.
    pub fn as_stated(&self) -> Option<Self> {
        let flat = self.base.origin.is_none().then(|| as_stated(self))??;
        Some(Self { view: Ok(Arc::new(flat)).into(), ..self.clone() })
    }

    /// The value of an expression at a point. `None` where it has none, as after a division by 0, or where
    /// it has a variable that is not this problem's.
    pub fn value(&self, expr: &Expr, point: &Assignment) -> Option<Number> {
        self.flat().value_of_expr(expr, point)
    }

    /// A problem that can [`evaluate`](Self::evaluate) the point with these values. A real or unbounded
    /// variable may have bits for only the values that an optimum needs. Here each such variable is fixed at
    /// its value instead, if its own bounds allow that.
    pub fn for_point<'v>(
        &self,
        values: impl IntoIterator<Item = (&'v str, Number)>,
    ) -> Cow<'_, Self> {
        let (flat, mut model) = (self.flat(), self.model.clone());
        let Some(origin) = flat.origin.as_ref().filter(|_| self.base.origin.is_none()) else {
            return Cow::Borrowed(self);
        };
        for (name, value) in values.into_iter().filter(|(name, value)| flat.has_lost(name, value)) {
            let index = self.model.names.find(name).expect("it is narrowed").index();
            // One that an equation gives will follow the others.
            if !matches!(&origin.images[index], Image::Sum(sum) if sum.size() > 0) {
                let variable =
                    Arc::make_mut(&mut Arc::make_mut(&mut model).variables[index].values);
                (variable.bounds, variable.is_semi) = ([Some(value.clone()), Some(value)], false);
            }
        }
        let fixed = Self { model, base: self.base.clone(), ..Self::default() };
        let is_new = !Arc::ptr_eq(&fixed.model, &self.model) && fixed.lower().is_ok();
        if is_new { Cow::Owned(fixed) } else { Cow::Borrowed(self) }
    }

    pub(crate) fn flat(&self) -> &Flat {
        lowered(self).unwrap_or(&self.base)
    }

    pub(crate) fn flat_mut(&mut self) -> &mut Flat {
        self.pin_bits();
        Arc::make_mut(&mut self.base)
    }

    /// The view becomes the base, so that no later lowering moves its bits.
    pub(crate) fn pin_bits(&mut self) {
        if self.lower().is_ok()
            && let Some(Ok(view)) = self.view.get()
        {
            self.base = view.clone();
        }
        self.view.take();
    }

    /// The variable with this name, which is added if it is new.
    ///
    /// # Panics
    ///
    /// Past 2²⁹ variables.
    pub fn variable(&mut self, name: &str) -> Var {
        self.flat_mut().variable(name)
    }

    /// The variable with this name, if there is one.
    pub fn find_variable(&self, name: &str) -> Option<Var> {
        self.flat().find_variable(name)
    }

    /// The name of a variable.
    ///
    /// # Panics
    ///
    /// If the problem has no such variable.
    pub fn name(&self, var: Var) -> &str {
        self.flat().name(var)
    }

    /// All variables, in order. Those of a model are followed by the auxiliary ones that its formulas need.
    pub fn variables(&self) -> impl ExactSizeIterator<Item = Var> + DoubleEndedIterator + use<> {
        self.flat().variables()
    }

    /// Adds a constraint. Like a new objective, it must not have a [narrowed](BuildError::Narrowed) variable.
    pub fn add(&mut self, constraint: Constraint) -> Result<(), BuildError> {
        self.flat_mut().add(constraint)
    }

    /// All constraints, hard and soft, in the order in which they were added.
    pub fn constraints(&self) -> impl ExactSizeIterator<Item = ConstraintRef<'_>> + Clone {
        self.flat().constraints()
    }

    /// Makes every point infeasible whose penalty is `top` or more.
    pub fn set_top_cost(&mut self, top: impl Into<Number>) {
        self.flat_mut().set_top_cost(top)
    }

    /// The top cost, if there is one.
    pub fn top_cost(&self) -> Option<&Number> {
        self.flat().top_cost()
    }

    /// Multiplies out each product, as [`Self::objective`] and [`ConstraintRef::monomials`] need.
    pub fn multiply_out(&self) -> Result<(), ProductTooLarge> {
        self.flat().multiply_out()
    }

    /// What a model's `show` statements name, each with its value at a point.
    ///
    /// # Panics
    ///
    /// If the assignment has fewer values than the problem has variables.
    pub fn shown<'a>(
        &'a self,
        point: &'a Assignment,
    ) -> impl Iterator<Item = (&'a str, Value<'a>)> {
        self.flat().shown(point)
    }

    /// Adds a variable with a value from `domain`, and the constraints that say so.
    ///
    /// Without an `encoding` it gets the one that is best in sums. Names are always one-hot, and only a
    /// range can be binary. [`Self::variables`] has its bits, and [`Self::values`] its value.
    ///
    /// ```
    /// use resolvent::{Constraint, Domain, Options, Problem, Relation, Sense, Value};
    ///
    /// let mut problem = Problem::new();
    /// let n = problem.add_integer("n", Domain::range(1, 1_000_000_000), None)?;
    /// let seven_times = resolvent::Polynomial::new().plus_sum(7, &problem.sum_of(n));
    /// problem.add(Constraint::new(seven_times, Relation::AtMost, 100))?;
    /// problem.set_objective(Sense::Maximize, problem.sum_of(n))?;
    ///
    /// let best = resolvent::solve(&problem, &Options::default())?.solution.unwrap();
    /// assert_eq!(problem.value_of(n, &best.assignment), Value::Number(14.into()));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn add_integer(
        &mut self,
        name: &str,
        domain: Domain,
        encoding: Option<Encoding>,
    ) -> Result<Integer, BuildError> {
        self.flat_mut().add_integer(name, domain, encoding)
    }

    /// The integer with this name, if there is one.
    pub fn find_integer(&self, name: &str) -> Option<Integer> {
        self.flat().find_integer(name)
    }

    /// An integer's value as a linear sum of its bits, for constraints and objectives.
    ///
    /// # Panics
    ///
    /// If the problem has no such integer.
    pub fn sum_of(&self, integer: Integer) -> Polynomial {
        self.flat().sum_of(integer)
    }

    /// An integer's value at a point.
    ///
    /// # Panics
    ///
    /// If the problem has no such integer, or the point lacks its bits.
    pub fn value_of(&self, integer: Integer, point: &Assignment) -> Value<'_> {
        self.flat().value_of(integer, point)
    }

    /// Each variable as its author declared it, with its value at a point: integers, and not their bits.
    ///
    /// # Panics
    ///
    /// If the assignment has fewer values than the problem has variables.
    pub fn values<'a>(
        &'a self,
        point: &'a Assignment,
    ) -> impl Iterator<Item = (&'a str, Value<'a>)> {
        self.flat().values(point)
    }

    /// The names that [`Self::values`] gives.
    pub fn declared_names(&self) -> impl Iterator<Item = &str> {
        self.flat().declared_names()
    }

    /// For an array of a model's text, what each of its indices is called: after its set, as `Nurse` in
    /// `var shift[Nurse, Day]`, or else after its loop. No two are alike.
    pub fn index_names(&self, array: &str) -> Option<&[String]> {
        self.model.index_names.iter().find(|own| own.0 == array).map(|own| &own.1[..])
    }

    /// The penalty at a point, for each label that soft constraints have, in order. A label's indices are left off, so
    /// `wish[1]` and `wish[2]` add up to `wish`. Constraints without a label add up to `None`.
    ///
    /// # Panics
    ///
    /// If the assignment has fewer values than the problem has variables.
    pub fn penalties(&self, point: &Assignment) -> Vec<(Option<&str>, Number)> {
        let (mut totals, mut places) = (Vec::new(), HashMap::new());
        for (row, weight) in self.constraints().filter_map(|row| Some((row, row.weight()?))) {
            let label = row.label().map(|label| split_indices(label).0);
            let place = *places.entry(label).or_insert(totals.len());
            totals.extend((place == totals.len()).then_some((label, Number::ZERO)));
            row.violation_at(point).iter().for_each(|_| totals[place].1 += &weight);
        }
        totals
    }

    /// Whether any variable is a bit of an integer.
    pub fn has_integers(&self) -> bool {
        self.flat().has_integers()
    }

    /// The variables without the auxiliary ones, whose values follow from theirs.
    pub fn named_variables(
        &self,
    ) -> impl ExactSizeIterator<Item = Var> + DoubleEndedIterator + use<> {
        self.flat().named_variables()
    }

    /// Sets the objective, in place of any earlier ones.
    pub fn set_objective(&mut self, sense: Sense, sum: Polynomial) -> Result<(), BuildError> {
        self.flat_mut().set_objective(sense, sum)
    }

    /// Adds an objective, of lower priority than those before it.
    pub fn add_objective(&mut self, objective: Objective) -> Result<(), BuildError> {
        self.flat_mut().add_objective(objective)
    }

    /// The first objective, if there is one and [`Self::multiply_out`] succeeds on it.
    pub fn objective(&self) -> Option<&Polynomial> {
        self.flat().objective()
    }

    /// All objectives, in order of priority. The penalty counts towards the first.
    pub fn objectives(&self) -> &[Objective] {
        self.flat().objectives()
    }

    /// The direction of the first objective; `None` for a decision problem.
    ///
    /// With soft constraints or a top cost but no objective, the penalty is minimised.
    pub fn sense(&self) -> Option<Sense> {
        self.flat().sense()
    }

    /// Takes all objectives out.
    pub fn clear_objectives(&mut self) {
        self.flat_mut().clear_objectives()
    }

    /// Substitutes a point into the problem as it was written, in exact arithmetic.
    ///
    /// # Panics
    ///
    /// If the assignment has fewer values than the problem has variables.
    pub fn evaluate(&self, assignment: &Assignment) -> Evaluation<'_> {
        self.flat().evaluate(assignment)
    }

    /// Fixes a variable, as [`assume`](crate::assume) does. The name may be that of an integer's bit.
    pub fn assume_value(&mut self, name: &str, value: &Value<'_>) -> Result<(), NameError> {
        self.flat_mut().assume_value(name, value)
    }

    /// Makes a literal true in the same way.
    ///
    /// # Panics
    ///
    /// If the problem has no such variable.
    pub fn assume_literal(&mut self, lit: Lit) -> Result<(), NameError> {
        self.flat_mut().assume_literal(lit)
    }

    /// The point with these values: the inverse of [`Self::values`]. A variable without one is false, and an
    /// integer has its first value. One that follows from the others may be given, and has no say.
    /// A value that a file's reader has left out gives [`NameError::NotKept`].
    pub fn point<'v>(
        &self,
        values: impl IntoIterator<Item = (&'v str, Value<'v>)>,
    ) -> Result<Assignment, NameError> {
        self.flat().point(values)
    }
}

impl Projection {
    /// Each name is that of a variable, or of an array such as `x` for all `x[i]`.
    pub fn new<'n>(
        problem: &Problem,
        names: impl IntoIterator<Item = &'n str>,
    ) -> Result<Self, NameError> {
        Self::of_names(problem.flat(), names)
    }

    /// As [`Problem::values`], for its variables alone.
    ///
    /// # Panics
    ///
    /// If it was made for another problem, or the point is not of this one.
    pub fn values<'a>(
        &'a self,
        problem: &'a Problem,
        point: &'a Assignment,
    ) -> impl Iterator<Item = (&'a str, Value<'a>)> {
        self.values_in(problem.flat(), point)
    }
}

impl Weights {
    /// Makes a 0–1 variable, or each one of an array, 1 with this probability.
    pub fn set(
        &mut self,
        problem: &Problem,
        name: &str,
        probability: &Number,
    ) -> Result<(), NameError> {
        self.set_in(problem.flat(), name, probability)
    }
}
