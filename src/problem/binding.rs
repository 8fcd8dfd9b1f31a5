//! What the Python binding needs to print, pickle and evaluate its expressions. None of it is promised.

use std::mem::discriminant;

use hashbrown::HashMap;

use super::{
    Assignment, Expr, Handle, Meter, ModelError, NameError, Node, Number, Op, Operand, Operator,
    Problem, Relation, Site, Tape, Unknown, Value, Var,
};

/// One node of the graph. Its operands are the places of earlier steps.
#[doc(hidden)]
pub enum Step {
    Number(Number),
    Variable(String),
    Not(usize),
    Sum(Vec<(Number, usize)>),
    Product(Vec<usize>),
    /// By the name that [`Expr::call`] takes.
    Call(&'static str, Vec<usize>),
    /// The arcs of a `circuit`, and the condition of each.
    Tour(Vec<[u32; 2]>, Vec<usize>),
}

/// Each with its name, whether it is over a collection, and the number of its operands if that is fixed.
/// Pickles have these names. A comparison is against 0.
fn functions(operands: usize) -> [(&'static str, Op, bool, Option<usize>); 21] {
    let keys = (1..operands).map(|place| (place - 1).into()).collect();
    let compare = |name, relation| (name, Op::Compare(relation), false, Some(1));
    let binary = |name, operator| (name, Op::Binary(operator), false, Some(2));
    [
        ("*", Op::Product, false, None),
        binary("/", Operator::Divide),
        binary("//", Operator::Div),
        binary("%", Operator::Mod),
        binary("**", Operator::Power),
        compare("<=", Relation::AtMost),
        compare(">=", Relation::AtLeast),
        compare("==", Relation::Equal),
        compare("!=", Relation::NotEqual),
        compare("<", Relation::Less),
        compare(">", Relation::Greater),
        ("&", Op::All, false, Some(2)),
        ("|", Op::Any, false, Some(2)),
        ("^", Op::Xor, false, Some(2)),
        ("all", Op::All, true, None),
        ("any", Op::Any, true, None),
        ("max", Op::Max, true, None),
        ("min", Op::Min, true, None),
        ("if_else", Op::If, false, Some(3)),
        ("element", Op::Element { keys, is_complete: false }, false, None),
        ("all_different", Op::AllDifferent, true, None),
    ]
}

fn name_of(node: &Node) -> &'static str {
    let is_it = |(_, op, is_fold, _): &(_, Op, bool, _)| match (op, &node.op) {
        (Op::Binary(own), Op::Binary(other)) => own == other,
        (Op::Compare(own), Op::Compare(other)) => own == other,
        _ => discriminant(op) == discriminant(&node.op) && *is_fold == node.is_fold,
    };
    functions(0).into_iter().find(is_it).expect("the binding makes no other").0
}

#[doc(hidden)]
impl Expr {
    /// For a variable, a small number that no other variable of its problem has.
    pub fn key(&self) -> Option<usize> {
        key(&self.0)
    }

    /// Whether it is the number 1.
    pub fn is_one(&self) -> bool {
        self.as_number() == Some(&Number::ONE)
    }

    /// `None` for an unknown name, or a wrong number of operands.
    pub fn call(name: &str, operands: Vec<Self>) -> Option<Self> {
        let keys = if name == "element" { operands.len() } else { 0 };
        let (_, op, is_fold, count) =
            functions(keys).into_iter().find(|function| function.0 == name)?;
        let fits = count.map_or(!operands.is_empty(), |count| count == operands.len());
        fits.then(|| {
            if is_fold {
                op.over(operands, Site::default())
            } else {
                op.of(operands, Site::default())
            }
        })
    }

    /// The condition that this one does not hold, without a double negation.
    #[must_use]
    pub fn negation(&self) -> Self {
        match self.as_node() {
            Some(Node { op: Op::Not, operands, .. }) => operands[0].clone(),
            _ => !self,
        }
    }
}

fn key(leaf: &Handle) -> Option<usize> {
    match *leaf {
        Handle::Variable(index) => Some(3 * index as usize),
        Handle::Base(Unknown::Bit(var)) => Some(3 * var.index() + 1),
        Handle::Base(Unknown::Integer(integer)) => Some(3 * integer.0 as usize + 2),
        Handle::Number(_) | Handle::Literals(_) | Handle::Node(_) => None,
    }
}

#[doc(hidden)]
impl Assignment {
    /// The values of the variables that have no bits.
    pub fn numbers(&self) -> &[Number] {
        &self.1
    }

    /// The same point, with these.
    #[must_use]
    pub fn with_numbers(self, numbers: Vec<Number>) -> Self {
        Self(self.0, numbers)
    }
}

#[doc(hidden)]
impl ModelError {
    /// Whether a polynomial has too many terms.
    pub fn is_limit(&self) -> bool {
        self.0.message.starts_with(&Meter::too_many_terms())
    }
}

#[doc(hidden)]
impl Problem {
    /// The name of one of its variables.
    pub fn name_of(&self, variable: &Expr) -> &str {
        self.name_of_leaf(&variable.0)
    }

    /// Whether a variable or an expression is 0 or 1 by its very form.
    pub fn is_binary(&self, variable: &Expr) -> bool {
        matches!(variable.0, Handle::Base(Unknown::Bit(_))) || self.model.is_condition(variable)
    }

    fn name_of_leaf(&self, leaf: &Handle) -> &str {
        match *leaf {
            Handle::Variable(index) => self.model.name(index as usize),
            Handle::Base(unknown) => self.base.name_of(unknown),
            Handle::Number(_) | Handle::Literals(_) | Handle::Node(_) => {
                unreachable!("it is a variable")
            }
        }
    }

    /// The nodes under some expressions, each once, and the place of each root.
    /// What a root needs comes before all that only later roots need.
    pub fn steps<'e>(&self, roots: impl Iterator<Item = &'e Expr>) -> (Vec<Step>, Vec<usize>) {
        let (mut tape, mut steps, mut of_roots) = (Tape::default(), Vec::new(), Vec::new());
        let (mut of_nodes, mut of_variables) = (Vec::new(), HashMap::new());
        let mut place = |operand: Operand<'_>, steps: &mut Vec<Step>, of_nodes: &[usize]| {
            let mut push = |step| {
                steps.push(step);
                steps.len() - 1
            };
            match operand {
                Operand::Step(node) => of_nodes[node],
                Operand::Leaf(Handle::Number(number)) => push(Step::Number(number.clone())),
                Operand::Leaf(leaf) => *of_variables
                    .entry(key(leaf))
                    .or_insert_with(|| push(Step::Variable(self.name_of_leaf(leaf).to_owned()))),
            }
        };
        for root in roots {
            let top = tape.push(root);
            for node in of_nodes.len()..tape.len() {
                let operands: Vec<_> =
                    tape.operands(node).map(|one| place(one, &mut steps, &of_nodes)).collect();
                of_nodes.push(steps.len());
                steps.push(match &tape.node(node).op {
                    Op::Sum(weights) => Step::Sum(weights.iter().cloned().zip(operands).collect()),
                    Op::Product => Step::Product(operands),
                    Op::Not => Step::Not(operands[0]),
                    Op::Tour(arcs) => Step::Tour(arcs.to_vec(), operands),
                    _ => Step::Call(name_of(tape.node(node)), operands),
                });
            }
            of_roots.push(place(Operand::of(root, top), &mut steps, &of_nodes));
        }
        (steps, of_roots)
    }

    /// The value of an expression, where `variable` gives that of each variable by its name.
    pub fn value_by_names(
        &self,
        expr: &Expr,
        variable: &dyn Fn(&str) -> Option<Number>,
    ) -> Option<Number> {
        expr.at(&|leaf| variable(self.name_of_leaf(leaf)))
    }

    /// The part of a point that is this problem's, where a larger one has its variables first.
    pub fn own_part(&self, point: &Assignment) -> Assignment {
        self.flat().adopt_point(point)
    }

    /// A 0–1 variable that lowering makes, such as `n>=3`. The bits stay as they are from then on.
    pub fn pin_bit(&mut self, name: &str) -> Result<Expr, NameError> {
        let pinned = self.base.find_variable(name);
        let flat = if pinned.is_some() { &self.base } else { self.flat() };
        let var = flat.find_variable(name).ok_or_else(|| NameError::Unknown(name.to_owned()))?;
        let owner = flat.name_of(flat.unknown_of(var));
        if flat.is_narrowed(owner) {
            return Err(NameError::Narrowed(owner.to_owned()));
        }
        if pinned.is_none() {
            self.flat_mut();
        }
        Ok(Expr(Handle::Base(Unknown::Bit(var))))
    }

    /// What a member of a set counts as in a sum, as the value of this variable.
    pub fn number_of(&self, name: &str, member: &str) -> Option<Number> {
        let domain = self.model.variables[self.model.names.find(name)?.index()].domain.as_ref()?;
        Some(domain.number(&domain.place(&Value::Text(member))?))
    }

    /// Whether [`Self::lower`] has nothing left to do, and succeeds.
    pub fn has_bits(&self) -> bool {
        self.view.get().map_or_else(|| self.is_lowered(), Result::is_ok)
    }

    /// Lowers it into the bits that the first version of the pickles counts on.
    pub fn use_released_bits(&mut self) {
        if !self.model.tabulates_divisors && !self.is_lowered() {
            self.edit().tabulates_divisors = true;
        }
    }

    /// The bit with this index.
    pub fn var_at(&self, index: usize) -> Option<Var> {
        (index < self.variables().len()).then(|| Var::new(index))
    }

    /// [`Self::declared_names`], even of a problem that cannot be lowered.
    pub fn names_in_any_case(&self) -> Vec<&str> {
        let lowered = self.flat().origin.as_ref().map_or(0, |origin| origin.images.len());
        let rest = (lowered..self.model.variables.len()).map(|index| self.model.name(index));
        self.declared_names().chain(rest).collect()
    }

    /// The variables whose bounds or values lowering has taken from the rows.
    pub fn inferred(&self) -> &[String] {
        self.flat().origin.as_ref().map_or(&[], |origin| &origin.inferred)
    }
}
