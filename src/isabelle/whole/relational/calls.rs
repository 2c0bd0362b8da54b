//! The equations that take formulas about all requests and replies apart, into one for each operation.

use itertools::Itertools;

use super::states::{not, same};
use crate::claim::statement::{Binder, Expr, Type};
use crate::isabelle::whole::Fact;
use crate::isabelle::whole::proof::Proof;
use crate::logic::{Name, Sort, Var};
use crate::relational::{Events, Half, Pair, Semantics, Side};

pub(super) struct Calls<'a> {
    pub pair: &'a Pair,
    /// The local constant for the replies to each request.
    pub replies: &'a Expr,
    pub definition: &'a str,
}

/// A variable for any predicate of requests, or of replies.
fn any_predicate(half: Half) -> (Binder, Expr) {
    let name = Name::fresh("P");
    (Binder::Named(name.clone(), Type::function([half.type_of()], Type::Sort(Sort::bool()))), Expr::Named(name))
}

impl Calls<'_> {
    /// The names of the equations for quantifiers.
    pub(super) fn quantifiers(&self, proof: &mut Proof) -> Option<Vec<String>> {
        let (events, (binder, holds)) = (Events::of(self.pair), any_predicate(Half::Request));
        let each = self.pair.calls().map(|call| {
            Expr::forall(Binder::each(&call.inputs), holds.clone().apply([events.value(Half::Request, &call)]))
        });
        let all = Expr::forall(vec![Half::Request.binder()], holds.clone().apply([Half::Request.variable()]));
        let method = format!("metis {}.exhaust", self.datatype(proof, Half::Request)?);
        let mut facts =
            vec![proof.have("calls", &[binder], &all.equals(Expr::and(each)), |it| Some(it.by(&[], &method)))?];
        let ((binder, holds), method) =
            (any_predicate(Half::Reply), format!("auto simp: {} other'reply_def", self.definition));
        for call in self.pair.calls() {
            let (request, other) = (events.value(Half::Request, &call), call.with_other_outputs());
            let (outputs, of_other) =
                (Binder::each(&other.outputs), holds.clone().apply([events.value(Half::Reply, &other)]));
            let among =
                |quantifier| Expr::call(quantifier, [self.replies.clone().apply([request.clone()]), holds.clone()]);
            let mut equations = vec![
                among("Set.Ball").equals(Expr::forall(outputs.clone(), of_other.clone())),
                among("Set.Bex").equals(Expr::exists(outputs.clone(), of_other.clone())),
            ];
            if self.pair.semantics == Semantics::SingletonFailures {
                let args = [self.replies.clone(), request.clone(), events.value(Half::Reply, &call), holds.clone()];
                let differs = not(same(&Var::terms(&other.outputs), &Var::terms(&call.outputs)));
                equations.push(
                    Expr::call("other'reply", args).equals(Expr::exists(outputs, Expr::and([differs, of_other]))),
                );
            }
            let binders = [binder.clone()].into_iter().chain(Binder::each(&call.vars())).collect_vec();
            for equation in equations {
                facts.push(proof.have("calls", &binders, &equation, |it| Some(it.by(&[], &method)))?);
            }
        }
        Some(facts.into_iter().map(|fact| fact.name).collect())
    }

    /// That each reply of the system is one to its request.
    pub(super) fn fit(&self, proof: &mut Proof, system: &Expr, operation: &Expr) -> Option<Fact> {
        let fits = Expr::call("Obligato_Transition.outputs_within", [system.clone(), self.replies.clone()]);
        let method = format!(
            "unfold Obligato_Transition.outputs_within_def Obligato_Transition.system.sel {} {} split'rules Set.mem_Collect_eq, \
             intro HOL.allI, (assumption | rule by'parts)+",
            proof.definition(operation)?,
            self.definition
        );
        proof.have("calls", &[], &fits, |inner| Some(inner.by(&[], &method)))
    }

    /// The names of the equations for the steps of each call.
    pub(super) fn steps(&self, proof: &mut Proof, side: &Side, operation: &Expr) -> Option<Vec<String>> {
        let (events, state, after) = (Events::of(self.pair), &side.data_type.state, &side.data_type.after);
        let [request, reply] = [Half::Request, Half::Reply].map(|half| self.datatype(proof, half));
        let method = format!(
            "simp only: {} split'rules {}.simps {}.simps point'rules",
            proof.definition(operation)?,
            request?,
            reply?
        );
        let equation = |call| {
            let args = [
                Expr::tuple(state),
                events.value(Half::Request, &call),
                events.value(Half::Reply, &call),
                Expr::tuple(after),
            ];
            let equation = operation.clone().apply(args).equals(side.step(&call, &side.now(), &side.next()).into());
            let binders = Binder::each(&[state, &call.vars()[..], after].concat());
            Some(proof.have("calls", &binders, &equation, |inner| Some(inner.by(&[], &method)))?.name)
        };
        self.pair.calls().map(equation).collect()
    }

    fn datatype(&self, proof: &mut Proof, half: Half) -> Option<String> {
        let patterns = proof.inner().fix(&[half.binder()])?;
        Some(patterns.first()?.variables().first()?.1.text().rsplit(' ').next()?.to_owned())
    }
}
