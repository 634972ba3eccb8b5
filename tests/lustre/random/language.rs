//! The random nodes, and their source. A flow is a number, and a Boolean is 0 or 1.

/// The flows that must have these values, from the fastest. The base clock is empty.
pub type Clock = [(usize, bool)];

pub struct Flow {
    pub is_bool: bool,
    pub clock: Vec<(usize, bool)>,
}

pub enum Expression {
    Constant {
        is_bool: bool,
        value: i32,
        clock: Vec<(usize, bool)>,
    },
    Flow(usize),
    Operator(Operator, Vec<Expression>),
    When(Box<Expression>, usize, bool),
    Merge(usize, Box<[Expression; 2]>),
    /// The first value, then the delayed flow. Each memory has a number of its own in its node.
    Delay(usize, Box<[Expression; 2]>, Spelling),
}

#[derive(Clone, Copy)]
pub enum Operator {
    Add,
    Subtract,
    Less,
    And,
    Not,
    If,
    CallMax,
}

#[derive(Clone, Copy)]
pub enum Spelling {
    Paper,
    Thesis,
    ArrowAndPre,
}

pub enum Equation {
    Define(usize, Expression),
    /// Defines a flow for each output of the callee, from `first` on.
    Apply {
        first: usize,
        callee: usize,
        outputs: usize,
        arguments: Vec<Expression>,
        reset: Option<usize>,
    },
}

/// Every flow that is not an input is an output.
pub struct Node {
    pub flows: Vec<Flow>,
    pub inputs: usize,
    pub equations: Vec<Equation>,
}

pub fn literal(is_bool: bool, value: i32) -> String {
    if is_bool {
        (value != 0).to_string()
    } else {
        format!("({value})")
    }
}

fn tuple(flows: std::ops::Range<usize>) -> String {
    format!(
        "({})",
        flows
            .map(|flow| format!("v{flow}"))
            .collect::<Vec<_>>()
            .join(", ")
    )
}

impl Expression {
    fn source(&self) -> String {
        match self {
            Self::Constant { is_bool, value, .. } => literal(*is_bool, *value),
            Self::Flow(flow) => format!("v{flow}"),
            Self::Operator(operator, operands) => {
                let template = match operator {
                    Operator::Add => "((# + #) mod 1000)",
                    Operator::Subtract => "((# - #) mod 1000)",
                    Operator::Less => "(# < #)",
                    Operator::And => "(# && #)",
                    Operator::Not => "(not #)",
                    Operator::If => "(if # then # else #)",
                    Operator::CallMax => "(call Int.max # #)",
                };
                operands.iter().fold(template.to_owned(), |text, operand| {
                    text.replacen('#', &operand.source(), 1)
                })
            }
            Self::When(inner, flow, value) => format!(
                "({} [@when{} v{flow}])",
                inner.source(),
                if *value { "" } else { "not" }
            ),
            Self::Merge(flow, parts) => format!(
                "(merge v{flow} {} {})",
                parts[0].source(),
                parts[1].source()
            ),
            Self::Delay(_, parts, spelling) => {
                let operator = match spelling {
                    Spelling::Paper => "->>",
                    Spelling::Thesis => ">>>",
                    Spelling::ArrowAndPre => "--> pre",
                };
                format!("({} {operator} {})", parts[0].source(), parts[1].source())
            }
        }
    }
}

impl Node {
    /// With its equations shuffled.
    pub fn source(&self, index: usize, random: &mut fastrand::Rng) -> String {
        let equation = |equation: &Equation| match equation {
            Equation::Define(flow, value) => format!("v{flow} = {}", value.source()),
            Equation::Apply {
                first,
                callee,
                outputs,
                arguments,
                reset,
            } => format!(
                "{} = n{callee} ({}){}",
                tuple(*first..first + outputs),
                arguments
                    .iter()
                    .map(Expression::source)
                    .collect::<Vec<_>>()
                    .join(", "),
                reset.map_or(String::new(), |flow| format!(" [@reset v{flow}]"))
            ),
        };
        let mut equations: Vec<String> = self.equations.iter().map(equation).collect();
        random.shuffle(&mut equations);
        let (inputs, outputs) = (tuple(0..self.inputs), tuple(self.inputs..self.flows.len()));
        format!(
            "let%node n{index} {inputs} ~return:{outputs} =\n  {}\n",
            equations.join(";\n  ")
        )
    }
}
