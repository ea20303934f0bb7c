//! Writes a sequential circuit in the AIGER format (Biere, "The AIGER and-inverter graph format", 2007).

use std::io::Write;

use super::gates::Lit;
use super::sequential::Sequential;

/// A literal of AIGER: twice its variable, plus one if it is negated.
type Code = u32;

/// A circuit whose gates have two operands, numbered as the format requires: inputs, latches, gates.
pub(crate) struct Aiger<'a> {
    whole: &'a Sequential,
    input_count: u32,
    /// For each node of the circuit that is used.
    codes: Vec<Code>,
    /// The greater operand comes first.
    gates: Vec<[Code; 2]>,
}

impl<'a> Aiger<'a> {
    pub fn new(whole: &'a Sequential) -> Self {
        let circuit = &whole.circuit;
        let roots = whole.latches.iter().chain(&whole.outputs);
        let used = circuit.cone(roots.map(|&(_, lit)| lit));
        let is_choice = |&node: &usize| {
            node != 0 && !circuit.is_state_bit(node) && circuit.operands(node).is_empty()
        };
        let inputs: Vec<_> = used.ones().filter(is_choice).collect();
        let latches = (0..whole.latches.len()).map(|bit| Lit::of_bit(bit).node());
        let mut aiger = Self {
            whole,
            input_count: inputs.len() as u32,
            codes: vec![0; circuit.node_count()],
            gates: Vec::new(),
        };
        for (variable, node) in (1..).zip(inputs.into_iter().chain(latches)) {
            aiger.codes[node] = 2 * variable;
        }
        for node in used.ones() {
            if let [first, rest @ ..] = circuit.operands(node) {
                let mut code = aiger.code(*first);
                for &operand in rest {
                    let other = aiger.code(operand);
                    aiger.gates.push([code.max(other), code.min(other)]);
                    code = 2 * aiger.last_variable();
                }
                aiger.codes[node] = code;
            }
        }
        aiger
    }

    fn code(&self, lit: Lit) -> Code {
        self.codes[lit.node()] ^ Code::from(lit.is_negated())
    }

    fn last_variable(&self) -> u32 {
        self.input_count + (self.whole.latches.len() + self.gates.len()) as u32
    }

    /// The gates, each with its own literal.
    fn numbered_gates(&self) -> impl Iterator<Item = (Code, [Code; 2])> {
        let first = self.input_count + self.whole.latches.len() as u32 + 1;
        (2 * first..).step_by(2).zip(self.gates.iter().copied())
    }

    fn header(&self, tag: &str) -> String {
        let Sequential {
            latches, outputs, ..
        } = self.whole;
        format!(
            "{tag} {} {} {} {} {}\n",
            self.last_variable(),
            self.input_count,
            latches.len(),
            outputs.len(),
            self.gates.len()
        )
    }

    /// The names of the latches and outputs. Tools want them unique and in one word.
    fn symbols(&self, comment: &str) -> String {
        let mut text = String::new();
        for (tag, named) in [('l', &self.whole.latches), ('o', &self.whole.outputs)] {
            for (place, (name, _)) in named.iter().enumerate() {
                let word = name.replace(|own: char| own.is_whitespace() || own.is_control(), "_");
                text += &format!("{tag}{place} {tag}{place}_{word}\n");
            }
        }
        format!("{text}c\n{comment}\n")
    }

    /// The form whose files end in `.aag`.
    pub fn ascii(&self, comment: &str) -> String {
        let mut text = self.header("aag");
        for variable in 1..=self.input_count {
            text += &format!("{}\n", 2 * variable);
        }
        for (bit, &(_, next)) in self.whole.latches.iter().enumerate() {
            text += &format!("{} {}\n", self.code(Lit::of_bit(bit)), self.code(next));
        }
        for &(_, output) in &self.whole.outputs {
            text += &format!("{}\n", self.code(output));
        }
        for (gate, [first, second]) in self.numbered_gates() {
            text += &format!("{gate} {first} {second}\n");
        }
        text + &self.symbols(comment)
    }

    /// The form whose files end in `.aig`. ABC reads only this one.
    pub fn binary(&self, comment: &str) -> Vec<u8> {
        let mut bytes = self.header("aig").into_bytes();
        for &(_, lit) in self.whole.latches.iter().chain(&self.whole.outputs) {
            writeln!(bytes, "{}", self.code(lit)).expect("a vector takes all bytes");
        }
        for (gate, [first, second]) in self.numbered_gates() {
            for mut difference in [gate - first, first - second] {
                // Seven bits at a time, with the eighth set if more follow.
                while difference >= 0x80 {
                    bytes.push(difference as u8 | 0x80);
                    difference >>= 7;
                }
                bytes.push(difference as u8);
            }
        }
        bytes.extend(self.symbols(comment).into_bytes());
        bytes
    }
}
