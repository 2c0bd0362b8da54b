//! Questions about gates to a SAT solver, which is shown each gate when a question first needs it.

use batsat::{BasicCallbacks, BasicSolver, Lit, SolverInterface, SolverOpts, lbool};
use itertools::Itertools;

use super::gates::{Bit, Cell, Gates};
use crate::budget::{Budget, Limit};

pub(super) struct Sat {
    solver: BasicSolver,
    literals: Vec<Option<Lit>>,
    required: Vec<Vec<Bit>>,
    /// The number of its variables after its first question.
    first_size: Option<u32>,
}

impl Sat {
    /// With a seed, its models are random. Without one they tend to have few true inputs.
    pub(super) fn new(seed: Option<u32>) -> Self {
        let mut options = SolverOpts::default();
        if let Some(seed) = seed {
            (options.rnd_pol, options.rnd_init_act, options.random_var_freq) = (true, true, 0.3);
            options.random_seed = f64::from(seed) + 1.0;
        }
        let mut solver = BasicSolver::new(options, BasicCallbacks::new());
        let never = Lit::new(solver.new_var_default(), true);
        solver.add_clause_reuse(&mut vec![!never]);
        Self { solver, literals: vec![Some(never)], required: Vec::new(), first_size: None }
    }

    /// Starts afresh if most gates are those of earlier questions, since each answer has to give them all a value.
    pub(super) fn tidy(&mut self, gates: &Gates) {
        if self.first_size.is_some_and(|first| self.solver.num_vars() > 2 * first) {
            std::mem::replace(self, Self::new(None)).required.iter().for_each(|bits| self.require(gates, bits));
        }
    }

    fn known(&self, bit: Bit) -> Option<Lit> {
        self.literals
            .get(bit.gate())
            .copied()
            .flatten()
            .map(|literal| if bit.is_negated() { !literal } else { literal })
    }

    fn literal(&mut self, gates: &Gates, bit: Bit) -> Lit {
        self.literals.resize(gates.len(), None);
        let mut pending = vec![bit.gate()];
        while let Some(&gate) = pending.last() {
            let operands = gates.operands(gate).into_iter().flatten();
            if let Some(missing) = operands.clone().find(|operand| self.known(*operand).is_none()) {
                pending.push(missing.gate());
                continue;
            }
            pending.pop();
            if self.literals[gate].is_none() {
                let own = Lit::new(self.solver.new_var_default(), true);
                self.literals[gate] = Some(own);
                if let Some([a, b]) = operands.filter_map(|operand| self.known(operand)).collect_array() {
                    for mut clause in [vec![!own, a], vec![!own, b], vec![own, !a, !b]] {
                        self.solver.add_clause_reuse(&mut clause);
                    }
                }
            }
        }
        self.known(bit).expect("the gate has just been shown")
    }

    /// From now on, one of the bits is true.
    pub(super) fn require(&mut self, gates: &Gates, bits: &[Bit]) {
        let mut clause = bits.iter().map(|bit| self.literal(gates, *bit)).collect();
        self.solver.add_clause_reuse(&mut clause);
        self.required.push(bits.to_vec());
    }

    pub(super) fn require_cells(&mut self, gates: &Gates, cells: &[Cell]) {
        for cell in cells {
            self.require(gates, cell);
            cell.iter().array_combinations().for_each(|[a, b]| self.require(gates, &[!*a, !*b]));
        }
    }

    pub(super) fn is_possible(&mut self, gates: &Gates, assumed: &[Bit], budget: &Budget) -> Result<bool, Limit> {
        budget.check()?;
        let assumed = assumed.iter().map(|bit| self.literal(gates, *bit)).collect_vec();
        self.first_size.get_or_insert(self.solver.num_vars());
        let own = budget.clone();
        self.solver.cb_mut().set_stop(move || own.is_spent());
        match self.solver.solve_limited(&assumed) {
            answer if answer == lbool::UNDEF => Err(budget.check().err().unwrap_or(Limit::Time)),
            answer => Ok(answer == lbool::TRUE),
        }
    }

    /// The bit in the last model.
    pub(super) fn holds(&self, gates: &Gates, bit: Bit) -> bool {
        match (self.known(bit), gates.operands(bit.gate())) {
            (Some(literal), _) => self.solver.value_lit(literal) == lbool::TRUE,
            (None, Some(operands)) => operands.iter().all(|operand| self.holds(gates, *operand)) != bit.is_negated(),
            (None, None) => bit.is_negated(),
        }
    }

    /// Whether the last answer, that the assumptions are impossible, rests on this one.
    pub(super) fn needed(&self, bit: Bit) -> bool {
        self.known(bit).is_some_and(|literal| self.solver.unsat_core_contains_var(literal.var()))
    }
}
