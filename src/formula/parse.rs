//! Text to formula, by recursive descent through Python's levels of precedence.

use std::f64::consts::{E, PI};

use rustc_hash::FxHashMap;

use super::operation::{Binary, Unary};
use super::{Formula, Node, Operand, Range, Variable};
use crate::base::error::{Result, invalid};

const LONGEST: usize = 10_000;
const DEEPEST: usize = 100;

const FUNCTIONS: [(&str, Unary); 10] = [
    ("abs", Unary::Abs),
    ("sqrt", Unary::Sqrt),
    ("exp", Unary::Exp),
    ("log", Unary::Log),
    ("log2", Unary::Log2),
    ("log10", Unary::Log10),
    ("log1p", Unary::Log1p),
    ("tanh", Unary::Tanh),
    ("floor", Unary::Floor),
    ("ceil", Unary::Ceil),
];
const SUMS: [(&str, Binary); 2] = [("+", Binary::Add), ("-", Binary::Subtract)];
const PRODUCTS: [(&str, Binary); 4] = [
    ("*", Binary::Multiply),
    ("/", Binary::Divide),
    ("//", Binary::FloorDivide),
    ("%", Binary::Remainder),
];
/// With whether the operands change places.
const COMPARISONS: [(&str, (Binary, bool)); 6] = [
    ("<", (Binary::Less, false)),
    ("<=", (Binary::AtMost, false)),
    (">", (Binary::Less, true)),
    (">=", (Binary::AtMost, true)),
    ("==", (Binary::Equal, false)),
    ("!=", (Binary::Unequal, false)),
];

impl Formula {
    pub fn parse(text: &str, variables: &[Variable]) -> Result<Self> {
        if text.chars().nth(LONGEST).is_some() {
            return invalid(format!("a formula may have {LONGEST} characters, got a longer one"));
        }
        let (nodes, places) = Default::default();
        let mut parser = Parser { text, variables, at: 0, token: "", depth: 0, nodes, places };
        parser.advance();
        let result = parser.conditional()?;
        if !parser.token.is_empty() {
            return parser.expected("an operator or the end");
        }
        Ok(Self { nodes: parser.nodes, result })
    }
}

/// Each method of the grammar returns the place of the node that it has read.
struct Parser<'a> {
    text: &'a str,
    variables: &'a [Variable],
    /// Where `token` starts. The token is empty at the end of the text.
    at: usize,
    token: &'a str,
    depth: usize,
    nodes: Vec<Node>,
    /// A repeated part of the text becomes one node.
    places: FxHashMap<Node, usize>,
}

fn starts_number(text: &str) -> bool {
    text.strip_prefix('.').unwrap_or(text).starts_with(|c: char| c.is_ascii_digit())
}

fn is_in_word(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

fn token_length(text: &str) -> usize {
    if starts_number(text) {
        let mut before = ' ';
        let ends = |c: char| {
            let is_sign = matches!((std::mem::replace(&mut before, c), c), ('e' | 'E', '+' | '-'));
            !(is_in_word(c) || c == '.' || is_sign)
        };
        text.find(ends).unwrap_or(text.len())
    } else if text.starts_with(is_in_word) {
        text.find(|c| !is_in_word(c)).unwrap_or(text.len())
    } else if ["**", "//", "<=", ">=", "==", "!="].iter().any(|pair| text.starts_with(pair)) {
        2
    } else {
        text.chars().next().map_or(0, char::len_utf8)
    }
}

impl Parser<'_> {
    fn advance(&mut self) {
        let rest = self.text[self.at + self.token.len()..].trim_start();
        (self.at, self.token) = (self.text.len() - rest.len(), &rest[..token_length(rest)]);
    }

    fn takes(&mut self, token: &str) -> bool {
        self.takes_one_of(&[(token, ())]).is_some()
    }

    fn takes_one_of<T: Copy>(&mut self, table: &[(&str, T)]) -> Option<T> {
        let &(_, meaning) = table.iter().find(|(token, _)| *token == self.token)?;
        self.advance();
        Some(meaning)
    }

    fn require(&mut self, token: &str) -> Result<()> {
        if self.takes(token) { Ok(()) } else { self.expected(&format!("'{token}'")) }
    }

    fn expected<T>(&self, wanted: &str) -> Result<T> {
        let got = if self.token.is_empty() { "the end".into() } else { quote(self.token, 0) };
        self.fail(self.at, &format!("expected {wanted}, got {got}"))
    }

    fn fail<T>(&self, at: usize, problem: &str) -> Result<T> {
        let before = self.text[..at].chars().count();
        let text = quote(self.text, before.saturating_sub(30));
        invalid(format!("at character {} of the formula {text}: {problem}", before + 1))
    }

    /// Reads a part one level further in.
    fn nested(&mut self, part: fn(&mut Self) -> Result<usize>) -> Result<usize> {
        if self.depth == DEEPEST {
            return self.fail(self.at, &format!("it may have {DEEPEST} levels of nesting"));
        }
        self.depth += 1;
        let place = part(self)?;
        self.depth -= 1;
        Ok(place)
    }

    fn add(&mut self, node: Node) -> usize {
        let number = |place: usize| match self.nodes[place] {
            Node::Number(bits) => Range::from(f64::from_bits(bits)),
            _ => Range::from(f64::NAN),
        };
        let constant = match node {
            Node::Unary(operation, a) => Some(Range::unary(operation, number(a))),
            Node::Binary(operation, a, b) => Some(Range::binary(operation, number(a), number(b))),
            _ => None,
        };
        let exact = constant.filter(|range| range.is_point());
        let node = exact.map_or(node, |range| Node::Number(range.value.to_bits()));
        *self.places.entry(node).or_insert_with(|| {
            self.nodes.push(node);
            self.nodes.len() - 1
        })
    }

    fn number(&mut self, value: f64) -> usize {
        self.add(Node::Number(value.to_bits()))
    }

    fn conditional(&mut self) -> Result<usize> {
        let value = self.disjunction()?;
        if !self.takes("if") {
            return Ok(value);
        }
        let condition = self.disjunction()?;
        self.require("else")?;
        let otherwise = self.nested(Self::conditional)?;
        Ok(self.add(Node::Select(condition, value, otherwise)))
    }

    fn disjunction(&mut self) -> Result<usize> {
        let mut left = self.conjunction()?;
        while self.takes("or") {
            let right = self.conjunction()?;
            left = self.add(Node::Select(left, left, right));
        }
        Ok(left)
    }

    fn conjunction(&mut self) -> Result<usize> {
        let mut left = self.negation()?;
        while self.takes("and") {
            let right = self.negation()?;
            left = self.add(Node::Select(left, right, left));
        }
        Ok(left)
    }

    fn negation(&mut self) -> Result<usize> {
        if !self.takes("not") {
            return self.comparison();
        }
        let (value, zero) = (self.nested(Self::negation)?, self.number(0.0));
        Ok(self.add(Node::Binary(Binary::Equal, value, zero)))
    }

    /// `a < b < c` is `a < b and b < c`.
    fn comparison(&mut self) -> Result<usize> {
        let (mut left, mut chain) = (self.sum()?, None);
        while let Some((operation, is_swapped)) = self.takes_one_of(&COMPARISONS) {
            let right = self.sum()?;
            let (a, b) = if is_swapped { (right, left) } else { (left, right) };
            let link = self.add(Node::Binary(operation, a, b));
            chain = Some(chain.map_or(link, |all| self.add(Node::Select(all, link, all))));
            left = right;
        }
        Ok(chain.unwrap_or(left))
    }

    fn sum(&mut self) -> Result<usize> {
        self.left_to_right(&SUMS, |parser| parser.left_to_right(&PRODUCTS, Self::factor))
    }

    fn left_to_right(
        &mut self,
        operators: &[(&str, Binary)],
        operand: fn(&mut Self) -> Result<usize>,
    ) -> Result<usize> {
        let mut left = operand(self)?;
        while let Some(operation) = self.takes_one_of(operators) {
            let right = operand(self)?;
            left = self.add(Node::Binary(operation, left, right));
        }
        Ok(left)
    }

    fn factor(&mut self) -> Result<usize> {
        if let Some(sign) = self.takes_one_of(&SUMS) {
            let value = self.nested(Self::factor)?;
            let is_minus = sign == Binary::Subtract;
            return Ok(if is_minus { self.add(Node::Unary(Unary::Negate, value)) } else { value });
        }
        let base = self.atom()?;
        if !(self.takes("**") || self.takes("^")) {
            return Ok(base);
        }
        let exponent = self.nested(Self::factor)?;
        Ok(self.add(Node::Binary(Binary::Power, base, exponent)))
    }

    fn atom(&mut self) -> Result<usize> {
        let (at, token) = (self.at, self.token);
        if self.takes("(") {
            let inner = self.nested(Self::conditional)?;
            self.require(")")?;
            Ok(inner)
        } else if let Some(value) = self.takes_one_of(&[("pi", PI), ("e", E)]) {
            Ok(self.number(value))
        } else if let Some(&variable) = self.variables.iter().find(|it| it.name() == token) {
            let is_clock = |it| matches!(it, Variable::Age | Variable::Idle);
            let is_other_clock =
                |node: &Node| matches!(*node, Node::Variable(it) if it != variable && is_clock(it));
            if is_clock(variable) && self.nodes.iter().any(is_other_clock) {
                return self.fail(at, "an aging may use age or idle, but not both");
            }
            self.advance();
            Ok(self.add(Node::Variable(variable)))
        } else if let Some(operation) = self.takes_one_of(&FUNCTIONS) {
            match (operation, &self.arguments()?[..]) {
                (_, &[value]) => Ok(self.add(Node::Unary(operation, value))),
                (Unary::Log, &[value, base]) => {
                    let [a, b] = [value, base].map(|it| self.add(Node::Unary(Unary::Log, it)));
                    Ok(self.add(Node::Binary(Binary::Divide, a, b)))
                }
                (_, all) => {
                    self.fail(at, &format!("{token} takes one argument, got {}", all.len()))
                }
            }
        } else if let Some(which) = self.takes_one_of(&[("min", Binary::Min), ("max", Binary::Max)])
        {
            match &self.arguments()?[..] {
                [first, rest @ ..] if !rest.is_empty() => {
                    Ok(rest.iter().fold(*first, |a, &b| self.add(Node::Binary(which, a, b))))
                }
                _ => self.fail(at, &format!("{token} takes two or more arguments, got one")),
            }
        } else if starts_number(token) {
            let Some(value) = literal(token) else { return self.expected("a finite number") };
            self.advance();
            Ok(self.number(value))
        } else if token.starts_with(is_in_word) {
            let variables = self.variables.iter().map(|variable| variable.name());
            let functions = FUNCTIONS.iter().map(|&(name, _)| name);
            let known: Vec<_> =
                variables.chain(["pi", "e", "min", "max"]).chain(functions).collect();
            self.fail(
                at,
                &format!("unknown name {}; it may use {}", quote(token, 0), known.join(", ")),
            )
        } else {
            self.expected("a number, a name or '('")
        }
    }

    fn arguments(&mut self) -> Result<Vec<usize>> {
        self.require("(")?;
        let mut arguments = vec![self.nested(Self::conditional)?];
        while self.takes(",") && self.token != ")" {
            arguments.push(self.nested(Self::conditional)?);
        }
        self.require(")")?;
        Ok(arguments)
    }
}

/// As in Python, an underscore may stand between two digits.
fn literal(token: &str) -> Option<f64> {
    let is_digit = |c: char| c.is_ascii_digit();
    let joins_digits =
        |at: usize| token[..at].ends_with(is_digit) && token[at + 1..].starts_with(is_digit);
    let value: f64 = token.replace('_', "").parse().ok()?;
    (value.is_finite() && token.match_indices('_').all(|(at, _)| joins_digits(at))).then_some(value)
}

/// Some 60 characters, after the first `skipped`, on one line.
fn quote(text: &str, skipped: usize) -> String {
    let part: String = text.chars().skip(skipped).take(60).collect();
    let dots = |is_cut: bool| if is_cut { "..." } else { "" };
    let (start, end) = (dots(skipped > 0), dots(text.chars().nth(skipped + 60).is_some()));
    format!("'{start}{}{end}'", part.escape_debug())
}

#[cfg(test)]
pub mod tests {
    use super::super::inputs;
    use super::*;
    use proptest::prelude::*;
    use proptest::sample::select;

    const OPERATORS: &str = "+ - * / // % ** < <= > >= == != and or";

    pub fn formulas() -> impl Strategy<Value = String> {
        let leaf =
            select(&["k", "k", "fitness", "0", "1", "2", "3", "0.5", "7"]).prop_map(String::from);
        leaf.prop_recursive(4, 16, 3, |inner| {
            let operator = select(OPERATORS.split(' ').collect::<Vec<_>>());
            let function = select([&FUNCTIONS.map(|it| it.0)[..], &["-", "not "]].concat());
            prop_oneof![
                4 => (inner.clone(), operator, inner.clone()).prop_map(|(a, o, b)| format!("({a} {o} {b})")),
                2 => (function, inner.clone()).prop_map(|(f, a)| format!("({f}({a}))")),
                1 => [inner.clone(), inner.clone()].prop_map(|[a, b]| format!("min({a}, max({b}, 2))")),
                1 => [inner.clone(), inner.clone(), inner].prop_map(|[a, b, c]| format!("({a} if {b} else {c})")),
            ]
        })
    }

    proptest! {
        #![proptest_config(ProptestConfig::with_cases(20_000))]

        #[test]
        fn any_text_gives_a_formula_or_a_place(
            text in r"(k|e|min|log|if|else|not|or|[0-9_.]|[-+*/%^<>=!(), ]|\PC|\n){0,12}",
        ) {
            match Formula::parse(&text, &Variable::ALL) {
                Ok(formula) => {
                    formula.evaluate(&inputs(2.0, 0.5), &mut Vec::new());
                    prop_assert!(formula.nodes.len() <= 2 * text.len());
                }
                Err(error) => {
                    let message = error.to_string();
                    prop_assert!(message.starts_with("at character") && !message.contains('\n'));
                }
            }
        }
    }

    #[test]
    fn the_deepest_formula_fits_a_small_stack() {
        let nest =
            |levels: usize| format!("{}k{}", "min(1, 2 + ".repeat(levels), ")".repeat(levels));
        let parses = move || [100, 101].map(|n| Formula::parse(&nest(n), &Variable::ALL).is_ok());
        let thread = std::thread::Builder::new().stack_size(256 << 10).spawn(parses);
        assert_eq!(thread.unwrap().join().unwrap(), [true, false]);
    }
}
