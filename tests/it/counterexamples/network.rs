//! Random networks of small machines, with a semantics of their own.

use itertools::Itertools;

const EVENTS: usize = 6;
/// A machine that comes here terminates.
const DONE: usize = 3;

/// Machine `m` is written `Mm`, and its states `Sm_k`. Each takes part in all events of its alphabet.
pub struct Network {
    alphabets: Vec<Vec<usize>>,
    /// For each machine and state, the events with their targets.
    tables: Vec<Vec<Vec<(usize, usize)>>>,
    hidden: Vec<usize>,
}

impl Network {
    pub fn random(rng: &mut fastrand::Rng) -> Self {
        let alphabets = (0..rng.usize(2..=4)).map(|_| rng.choose_multiple(0..EVENTS, 2)).collect_vec();
        let mut row = |alphabet: &Vec<usize>| {
            let rolls = alphabet.iter().map(|event| (*event, rng.usize(..DONE + 2)));
            rolls.filter(|(_, target)| *target <= DONE).collect_vec()
        };
        let tables = alphabets.iter().map(|alphabet| (0..DONE).map(|_| row(alphabet)).collect()).collect();
        Self { alphabets, tables, hidden: rng.choose_multiple(0..EVENTS, 2) }
    }

    pub fn start(&self) -> Vec<usize> {
        vec![0; self.tables.len()]
    }

    /// The specification, up to its assertions. Its process is `Net`.
    pub fn text(&self, name: &str) -> String {
        let set = |events: Vec<usize>| format!("{{{}}}", events.iter().map(|event| format!("e{event}")).join(", "));
        let mut text = format!(
            "spec {name} = data free type E ::= {}\nprocess\n",
            (0..EVENTS).map(|e| format!("e{e}")).join(" | ")
        );
        let mut net = "M0".to_owned();
        for (machine, table) in self.tables.iter().enumerate() {
            text += &format!("M{machine} = S{machine}_0\nS{machine}_{DONE} = SKIP\n");
            for (state, row) in table.iter().enumerate() {
                let branches = row.iter().map(|(event, target)| format!("e{event} -> S{machine}_{target} [] "));
                text += &format!("S{machine}_{state} = {}STOP\n", branches.format(""));
            }
            if machine > 0 {
                let is_shared = |event: &usize| self.alphabets[..machine].concat().contains(event);
                let shared = self.alphabets[machine].iter().copied().filter(is_shared).collect_vec();
                let operator = if shared.is_empty() { "|||".to_owned() } else { format!("[| {} |]", set(shared)) };
                net = format!("({net} {operator} M{machine})");
            }
        }
        format!("{text}Net = {net} \\ {}\n", set(self.hidden.clone()))
    }

    /// The events that one machine offers.
    pub fn offers(&self, machine: usize, state: &[usize]) -> Vec<String> {
        let row = self.tables[machine].get(state[machine]);
        row.into_iter().flatten().map(|(event, _)| format!("e{event}")).collect()
    }

    /// Each event that can happen, whether it is hidden, who takes part, and the state after it.
    pub fn moves(&self, state: &[usize]) -> Vec<(String, bool, Vec<String>, Vec<usize>)> {
        let attempt = |event: usize| {
            let (mut next, machines) =
                (state.to_vec(), self.alphabets.iter().positions(|own| own.contains(&event)).collect_vec());
            for &machine in &machines {
                next[machine] = self.tables[machine].get(state[machine])?.iter().find(|(own, _)| *own == event)?.1;
            }
            let names = machines.iter().map(|machine| format!("M{machine}")).collect();
            (!machines.is_empty()).then(|| (format!("e{event}"), self.hidden.contains(&event), names, next))
        };
        (0..EVENTS).filter_map(attempt).collect()
    }
}
