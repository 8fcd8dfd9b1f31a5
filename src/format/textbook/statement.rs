//! Statements: objectives, named functions, conditions and declarations.

use hashbrown::HashMap;

use super::declaration::between;
use super::domains::{Declaration, Subject, settle_qualities};
use super::expression::{Parser, may_be_boolean};
use super::points::{Points, starts_points};
use super::syntax::{Connective, Exercise, Node, Statement};
use super::token::{Kind, Name, Token, outer};
use super::{doubts, lines};
use crate::format::failure::{Parse, fail};
use crate::problem::{Number, Relation, Sense};
use crate::sorting::CompactSort;

const UNKNOWN_DECLARATION: &str = "this declaration is not understood; expected one such as `x1, x2 in {0, 1}`, \
     `x1, x2 >= 0 and integer` or `xi = 0 or 1 (i = 1, ..., 4)`";

const MAX_ARGUMENTS: usize = 100;

struct Reader<'a> {
    parser: Parser<'a>,
    /// How often each name occurs.
    occurrences: HashMap<String, usize>,
    declarations: Vec<Declaration>,
    /// A function's points, with the statement that will hold them.
    points: Option<(Points, usize)>,
    /// Of the statement that is being read.
    label: Option<String>,
    has_goal: bool,
}

pub(super) fn exercise(text: &str, tokens: &[Token]) -> Parse<Exercise> {
    let is_numbered = |index: &str| index.starts_with(|c: char| c.is_ascii_digit());
    // In `Σm(1, 3) + d(5)` there is no variable `d5`.
    let is_bare_list = |three: &[Token]| {
        matches!(three[0].kind, Kind::Close(_))
            && three[1].is_equals()
            && ["m(", "M("].iter().any(|start| text[three[2].offset..].starts_with(start))
    };
    let lists_points = tokens.iter().any(|token| matches!(token.kind, Kind::Sigma | Kind::Pi))
        || tokens.windows(3).any(is_bare_list);
    let is_list = |token: &Token| lists_points && text[token.offset..token.end].ends_with(')');
    let names = tokens.iter().filter(|token| !is_list(token)).filter_map(Token::name);
    let numbered_stems =
        names.filter(|name| is_numbered(&name.index)).map(|name| name.stem).collect();
    let mut reader = Reader {
        parser: Parser {
            text,
            exercise: Exercise::default(),
            numbered_stems,
            is_arithmetic: tokens.iter().any(|token| {
                matches!(token.kind, Kind::Goal(_))
                    || token.is_relation()
                        && !token.is_equals()
                        && token.kind != Kind::Relation(Relation::NotEqual)
            }),
        },
        occurrences: HashMap::new(),
        declarations: Vec::new(),
        points: None,
        label: None,
        has_goal: tokens.iter().any(|token| matches!(token.kind, Kind::Goal(_))),
    };
    refuse_foreign(tokens)?;
    let mut statements = lines::statements(tokens)?;
    put_in_named_objective(&mut statements);
    for name in statements.iter().flatten().filter_map(Token::name) {
        *reader.occurrences.entry(name.spelt()).or_default() += 1;
    }
    statements.iter().try_for_each(|statement| reader.statement(statement))?;
    reader.finish()
}

/// What would be read, but not as it was meant.
fn refuse_foreign(tokens: &[Token]) -> Parse<()> {
    let outside: Vec<&Token> = outer(tokens).map(|(_, token)| token).collect();
    let is_listing = |line: u32| {
        let lists = |token: &&Token| {
            matches!(token.kind, Kind::Dots | Kind::For | Kind::Quality(_) | Kind::In | Kind::Or)
        };
        outside.iter().filter(|token| token.line == line).any(lists)
    };
    for four in outside.windows(4) {
        let is_number_with_comma = four[1].number().is_some()
            && four[2].kind == Kind::Comma
            && four[3].number().is_some()
            && four[2].is_glued
            && four[3].is_glued;
        let starts_list =
            four[0].is_equals() && (four[3].end - four[3].offset == 1 || is_listing(four[0].line));
        if is_number_with_comma && !starts_list && four[0].kind != Kind::Comma {
            return fail(
                four[2].offset,
                "this comma may be part of a number; expected a decimal point, no separator of thousands, or a blank after it",
            );
        }
    }
    for (at, token) in tokens.iter().enumerate() {
        let is_weight = token.kind == Kind::Open('[', 2) && tokens[at + 1].number().is_some();
        let is_opb = |label: &str| {
            ["soft", "preserved", "models"].contains(&&label.to_ascii_lowercase()[..])
        };
        if is_weight || matches!(&token.kind, Kind::Label(label) if is_opb(label)) {
            return fail(
                token.offset,
                "this is OPB's, and textbook notation has no soft constraints or projections",
            );
        }
    }
    Ok(())
}

/// Joins `max z` and `z = 3x1 + 2x2`.
fn put_in_named_objective(statements: &mut Vec<Vec<Token>>) {
    let goal_of = |statement: &Vec<Token>| {
        let (last, before) = statement.split_last()?;
        let is_heading =
            |token: &Token| matches!(token.kind, Kind::Goal(_) | Kind::Colon | Kind::Label(_));
        let has_goal = before.iter().any(|token| matches!(token.kind, Kind::Goal(_)));
        last.letter().filter(|_| has_goal && before.iter().all(is_heading))
    };
    let Some((goal, name)) =
        statements.iter().enumerate().find_map(|(at, one)| Some((at, goal_of(one)?)))
    else {
        return;
    };
    let defines = |statement: &Vec<Token>| matches!(&statement[..], [first, second, _, ..] if first.letter() == Some(name) && second.is_equals());
    let uses = statements.iter().flatten().filter(|token| token.letter() == Some(name)).count();
    if let Some(definition) = statements.iter().position(defines).filter(|_| uses == 2) {
        let rest = statements[definition][1..].to_vec();
        statements[goal].extend(rest);
        statements.remove(definition);
    }
}

/// `F`, `f(a, b)` or `total cost z`, before an `=`: the name and what is between its brackets.
fn heading(tokens: &[Token]) -> Option<(&[Token], &[Token], &[Token])> {
    let (name, rest) =
        tokens.split_at(tokens.iter().take_while(|token| token.name().is_some()).count());
    let (arguments, rest) = match rest.first()?.kind {
        Kind::Open('(', span) => (&rest[1..span], &rest[span + 1..]),
        _ => (&rest[..0], rest),
    };
    let is_list = arguments
        .iter()
        .all(|token| matches!(token.kind, Kind::Name(_) | Kind::Comma | Kind::Dots));
    let (sign, body) = rest.split_first()?;
    (!name.is_empty()
        && is_list
        && !body.is_empty()
        && (sign.is_equals() || sign.kind == Kind::Colon))
        .then_some((name, arguments, body))
}

impl Reader<'_> {
    fn statement(&mut self, tokens: &[Token]) -> Parse<()> {
        let label = |token: &Token| {
            if let Kind::Label(label) = &token.kind { Some(label.clone()) } else { None }
        };
        self.label = tokens.iter().find_map(label);
        let tokens: Vec<Token> =
            tokens.iter().filter(|token| label(token).is_none()).cloned().collect();
        let (mut rest, first) = (&tokens[..], self.declarations.len());
        loop {
            let is_separator = |token: &&Token| matches!(token.kind, Kind::Comma | Kind::And);
            let skipped = rest.iter().take_while(is_separator).count();
            rest = &rest[skipped..];
            if rest.is_empty() || self.parser.written(rest).eq_ignore_ascii_case("end") {
                return Ok(());
            }
            if let Some((declaration, after)) =
                self.parser.declaration(rest, &self.declarations[first..])
            {
                self.declarations.push(declaration);
                rest = after;
                continue;
            }
            let ends = |&(at, token): &(usize, &Token)| {
                let is_within = |next: &Token| {
                    next.kind == Kind::Implies || self.is_points(&rest[at + 1..], rest)
                };
                token.kind == Kind::Comma && !rest.get(at + 1).is_some_and(is_within)
            };
            let (own, after) =
                rest.split_at(outer(rest).find(ends).map_or(rest.len(), |(at, _)| at));
            if matches!(own, [name] if name.name().is_some())
                && after.iter().any(|token| {
                    token.is_relation() || matches!(token.kind, Kind::Quality(_) | Kind::In)
                })
            {
                return fail(own[0].offset, UNKNOWN_DECLARATION);
            }
            self.part(own)?;
            rest = after;
        }
    }

    /// Whether `later` is the `d(…)` of the function that `statement` gives.
    fn is_points(&self, later: &[Token], statement: &[Token]) -> bool {
        heading(later).is_none()
            && heading(statement).is_some_and(|(.., body)| starts_points(body, false, |_| false))
    }

    fn push(&mut self, node: Node, sense: Option<Sense>, first: &Token) {
        let statement = Statement {
            node,
            sense,
            label: self.label.clone(),
            offset: first.offset,
            line: first.line,
        };
        self.parser.exercise.statements.push(statement);
    }

    fn part(&mut self, tokens: &[Token]) -> Parse<()> {
        use Kind::{Colon, Goal, Implies};
        match tokens {
            [Token { kind: Goal(sense), .. }, Token { kind: Colon, .. }, body @ ..]
            | [Token { kind: Goal(sense), .. }, body @ ..]
            | [body @ .., Token { kind: Implies, .. }, Token { kind: Goal(sense), .. }] => {
                return self.objective(*sense, body, &tokens[0]);
            }
            _ => {}
        }
        if let Some((.., rest @ [Token { kind: Goal(_), .. }, ..])) = heading(tokens) {
            return self.part(rest);
        }
        if let Some(word) = tokens
            .iter()
            .find(|token| matches!(token.kind, Kind::Quality(_) | Kind::In | Kind::For))
        {
            return fail(word.offset, UNKNOWN_DECLARATION);
        }
        if let Some((name @ [_], arguments, body)) = heading(tokens)
            && self.function(&name[0], arguments, body)?
        {
            return Ok(());
        }
        let is_d = |token: &Token| token.name().is_some_and(|name| "dD".contains(name.stem));
        let are_dont_cares = self.points.is_some()
            && tokens.iter().find(|token| token.kind != Kind::Sigma).is_some_and(is_d)
            && !tokens.iter().any(Token::is_relation);
        if are_dont_cares || starts_points(tokens, false, |_| false) {
            return self.points(tokens, are_dont_cares, &tokens[0]);
        }
        let node = self.parser.condition(tokens)?;
        let is_plain = |token: &Token| {
            token.name().is_some()
                || matches!(token.kind, Kind::Plus | Kind::Times | Kind::Number(_))
        };
        if self.parser.is_arithmetic && tokens.iter().all(is_plain) {
            let end = tokens[tokens.len() - 1].end;
            return fail(end, "expected a relation such as `<=` here, or `∨` and `∧` in a formula");
        }
        if !self.parser.is_arithmetic {
            doubts::warn_of_plus(&mut self.parser.exercise, &node, tokens);
        }
        self.push(node, None, &tokens[0]);
        Ok(())
    }

    fn objective(&mut self, sense: Sense, body: &[Token], first: &Token) -> Parse<()> {
        let body = match heading(body) {
            Some((name, arguments, body)) => {
                if let [name] = name
                    && self.is_used_again(name)
                    && arguments.is_empty()
                {
                    let message = "this names the objective, and stands again further on; expected its sum there";
                    return fail(name.offset, message);
                }
                self.arguments(arguments)?;
                body
            }
            None => body,
        };
        if body.is_empty() {
            return fail(first.end, "expected an objective");
        }
        if let Some((_, relation)) = outer(body).find(|(_, token)| token.is_relation()) {
            return fail(
                relation.offset,
                "the objective runs into a constraint; expected `s.t.` or a new line between them",
            );
        }
        let node = self.parser.sum(body)?;
        self.push(node, Some(sense), first);
        Ok(())
    }

    fn is_used_again(&self, name: &Token) -> bool {
        name.name().is_some_and(|name| self.occurrences[&name.spelt()] > 1)
    }

    /// `f(x)` beside `x1` and `x2` lists none.
    fn arguments(&mut self, tokens: &[Token]) -> Parse<()> {
        let is_vector = |token: &Token| {
            token.letter().is_some_and(|stem| self.parser.numbered_stems.contains(&stem))
        };
        let mut names: Vec<Subject> = Vec::new();
        for (at, token) in tokens.iter().enumerate().filter(|(_, token)| token.name().is_some()) {
            let own = Subject::One(token.name().map(Name::spelt).unwrap_or_default());
            let has_dots = tokens[..at].iter().rev().take(2).any(|token| token.kind == Kind::Dots);
            match names.pop_if(|_| has_dots) {
                Some(first) => names.extend(between(&first, &own).unwrap_or_default()),
                None => names.push(own),
            }
        }
        if names.is_empty() || tokens.iter().any(is_vector) {
            return Ok(());
        }
        let (exercise, mut arguments) = (&mut self.parser.exercise, Vec::new());
        for name in names {
            let Subject::One(name) = name else { continue };
            arguments.push(exercise.variable(name, tokens[0].offset)?);
        }
        if arguments.len() > MAX_ARGUMENTS
            || (1..arguments.len()).any(|at| arguments[..at].contains(&arguments[at]))
        {
            return fail(
                tokens[0].offset,
                format!("expected at most {MAX_ARGUMENTS} variables, and each once"),
            );
        }
        if self.points.is_some() && exercise.arguments != arguments {
            return fail(
                tokens[0].offset,
                "expected the variables of the function above, in its order",
            );
        }
        exercise.arguments = arguments;
        Ok(())
    }

    /// Reads `name = body` as a function that is to be true, unless it is an equation.
    fn function(&mut self, name: &Token, arguments: &[Token], body: &[Token]) -> Parse<bool> {
        let has_arguments = arguments.iter().any(|token| token.kind == Kind::Comma)
            || !arguments.is_empty() && !self.is_used_again(name);
        let is_argument = |spelt: &str| {
            arguments.iter().filter_map(Token::name).any(|name| name.spelt() == spelt)
        };
        if starts_points(body, has_arguments, is_argument) {
            self.arguments(arguments)?;
            let are_dont_cares =
                name.letter().is_some_and(|letter| "dD".contains(letter)) && self.points.is_some();
            return self.points(body, are_dont_cares, name).map(|()| true);
        }
        let has_siblings = name.name().is_some_and(|own| {
            let is_sibling =
                |token: &Token| token.name().is_some_and(|other| other.stem == own.stem);
            !own.index.is_empty()
                && (own.stem.is_lowercase() && own.stem != 'f' || body.iter().any(is_sibling))
        });
        let has_variable = body.iter().any(|token| token.name().is_some());
        let is_plain = name.name().is_some_and(|name| !name.is_complemented);
        if !has_arguments
            && (self.is_used_again(name) || has_siblings || !has_variable || self.has_goal)
        {
            return Ok(false);
        }
        if !is_plain {
            return fail(
                name.offset,
                "expected the function itself here, and `= 0` after its formula to make it false",
            );
        }
        let sides = lines::split(body, Token::is_relation);
        if !sides.iter().all(|side| may_be_boolean(side)) && sides.len() == 1 {
            let message = "this names a sum, and does not say what to do with it; expected `max` or `min` \
                           before it, or all terms of an equation on one side";
            return fail(name.offset, message);
        }
        self.arguments(arguments)?;
        let node = match sides[..] {
            [formula, [value]]
                if !formula.is_empty()
                    && body[formula.len()].is_equals()
                    && may_be_boolean(formula)
                    && may_be_boolean(&body[formula.len() + 1..])
                    && value.number().is_some() =>
            {
                let formula = self.parser.condition(formula)?;
                if value.number().is_some_and(Number::is_zero) {
                    formula.negation()
                } else {
                    formula
                }
            }
            _ => self.parser.condition(body)?,
        };
        self.push(node, None, name);
        Ok(true)
    }

    fn points(&mut self, body: &[Token], are_dont_cares: bool, first: &Token) -> Parse<()> {
        if self.points.as_ref().is_some_and(|(points, _)| points.has_values()) && !are_dont_cares {
            return fail(
                first.offset,
                "a second function is given by its points; expected one in each file",
            );
        }
        if self.points.is_none() {
            self.points = Some((Points::default(), self.parser.exercise.statements.len()));
            self.push(Node::Number(Number::ZERO), None, first);
        }
        self.points.as_mut().map_or(Ok(()), |(points, _)| points.read(body, are_dont_cares))
    }

    fn finish(mut self) -> Parse<Exercise> {
        if let Some((points, statement)) = self.points.take() {
            self.parser.exercise.statements[statement].node = points.finish(&mut self.parser)?;
        }
        let mut exercise = self.parser.exercise;
        if let [_, second, ..] = &exercise.statements[..]
            && !exercise.dont_cares.is_empty()
        {
            return fail(
                second.offset,
                "a function with don't-cares must stand alone; expected no other statement",
            );
        }
        self.declarations.compact_sort_by_key(Declaration::is_general);
        self.declarations
            .iter()
            .try_for_each(|declaration| declaration.introduce(&mut exercise))?;
        self.declarations.iter().try_for_each(|declaration| declaration.apply(&mut exercise))?;
        if exercise.statements.is_empty() && exercise.variables.is_empty() {
            let end = self.parser.text.trim_end().len();
            return fail(
                end,
                "expected an objective, a constraint or a formula, but the file has none",
            );
        }
        settle_qualities(&mut exercise)?;
        exercise.statements =
            std::mem::take(&mut exercise.statements).into_iter().flat_map(conjuncts).collect();
        Ok(exercise)
    }
}

/// Comparisons that are joined by "and" are constraints of their own.
fn conjuncts(statement: Statement) -> Vec<Statement> {
    match statement.node {
        Node::Join(Connective::And, parts)
            if statement.sense.is_none()
                && parts.iter().all(|part| matches!(part, Node::Compare(..))) =>
        {
            let own = |node| Statement {
                node,
                sense: None,
                label: statement.label.clone(),
                offset: statement.offset,
                line: statement.line,
            };
            parts.into_iter().map(own).collect()
        }
        _ => vec![statement],
    }
}
