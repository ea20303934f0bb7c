//! Writes a question about a circuit in the DIMACS format, which every SAT solver reads.

use itertools::Itertools;

use super::gates::{Circuit, Lit};

/// A formula that is satisfiable exactly if `lit` can be true, by Tseitin's encoding. Variable `n + 1` is
/// node `n`, so variable 2 is the first state bit.
pub(crate) fn dimacs(circuit: &Circuit, lit: Lit, comment: &str) -> String {
    let code = |lit: Lit| (lit.node() as i64 + 1) * if lit.is_negated() { -1 } else { 1 };
    let mut clauses = String::new();
    let mut count = 0;
    let mut add = |clause: &[Lit]| {
        clauses += &clause.iter().map(|&lit| code(lit)).chain([0]).join(" ");
        clauses.push('\n');
        count += 1;
    };
    add(&[Lit::TRUE]);
    add(&[lit]);
    for node in circuit.cone([lit]).ones() {
        let (gate, operands) = (Lit::of_node(node), circuit.operands(node));
        if !operands.is_empty() {
            for &operand in operands {
                add(&[!gate, operand]);
            }
            add(&operands.iter().map(|&own| !own).chain([gate]).collect_vec());
        }
    }
    format!(
        "c {comment}\np cnf {} {count}\n{clauses}",
        circuit.node_count()
    )
}
