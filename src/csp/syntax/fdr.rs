//! The syntax of FDR that is not read, so that an error can name it and say what to write.

use itertools::Itertools;

use crate::syntax::Diagnostic;

const COMMENTS: &str = "write `%% ...` to the end of the line, or `%{ ... }%`";
const MODELS: &str = "the models are `[T=`, `[F=` and `[FD=`";
const OPTIONS: &str = "leave it out; Obligato chooses how to search";
const COMPRESSION: &str = "write the process alone; components are minimised without being asked";
const IMPORT: &str = "import specifications with `from LIBRARY get NAME`";
const SPECIFICATION: &str = "write a specification of its own, and extend it with `then`";
pub(super) const TUPLES: &str = "give the channel a field for each part, or declare a free type with one constructor";
const EXPRESSION: &str = "declare an operation or a predicate after `data`, or import one from `Std/Toolkit`";

/// Words that begin a declaration, with what to write.
const DECLARATIONS: [(&str, &str); 10] = [
    ("datatype", "write `free type T ::= a | b(Int)` after `data`"),
    ("subtype", "declare a subsort after `data`, or name a set after `process`, as in `S = {a, b}`"),
    ("nametype", "name the set after `process`, as in `Id = {0..3}`"),
    ("include", IMPORT),
    ("transparent", "leave the line out; components are minimised without being asked"),
    ("external", "leave the line out, and the functions that it names"),
    ("print", "step through a process with `obligato explore`"),
    ("module", SPECIFICATION),
    ("instance", "instantiate a generic specification, as in `Buffer[Int]`"),
    ("Timed", "write the passing of time as an event, such as `tock`"),
];

/// Text that is FDR's wherever an error follows it on its line, with its name and what to write.
const SIGNS: [(&str, &str, &str); 15] = [
    ("--", "comment `--`", COMMENTS),
    ("{- ", "comment `{- -}`", COMMENTS),
    ("[R=", "refusal testing model `[R=`", MODELS),
    ("[RD=", "refusal testing model `[RD=`", MODELS),
    ("[V=", "revivals model `[V=`", MODELS),
    ("[VD=", "revivals model `[VD=`", MODELS),
    ("[+", "synchronising choice `[+ +]`", "offer the shared events in one process, and the others with `[]`"),
    ("/+", "synchronising interrupt `/+ +/`", "use `/\\`, with a parallel process for the shared events"),
    ("|\\", "projection `|\\`", "write `P \\ diff(Events, A)`"),
    ("|=", "temporal formula `|=`", "write the property as a process, and claim a refinement"),
    (":[has trace", "property `has trace`", "claim `P [T= a -> b -> STOP`"),
    (":[partial order", "option `partial order reduce`", OPTIONS),
    (":[tau priority", "option `tau priority`", "give the internal steps their priority in the processes"),
    ("Union(", "`Union` of a set of sets", "write a comprehension, as in `{| c.i, d.i | i <- S |}`"),
    ("Inter(", "`Inter` of a set of sets", "write `inter(A, B)`, or a comprehension with a condition"),
];

/// What FDR has built in, which counts only where the name is unknown here.
const BUILT_INS: [(&[&str], &str); 7] = [
    (
        &["normal", "sbisim", "dbisim", "wbisim", "diamond", "explicate", "tau_loop_factor", "model_compress"],
        COMPRESSION,
    ),
    (&["chase", "prioritise", "prioritise_nocache"], "give the steps their priority in the processes"),
    (&["WAIT"], "write the passing of time as an event, such as `tock`"),
    (&["productions", "extensions"], "write `{| c |}`"),
    (&["Bool"], "declare `free type Bool ::= True | False` after `data`"),
    (&["Set", "Seq"], "import `Set` or `List` from `Std/Toolkit`, and name the sort, as in `List[Int]`"),
    (&["member", "card", "head", "tail", "length", "null", "elem", "concat", "empty"], EXPRESSION),
];

/// The error under the name of the construct that caused it, if that is FDR's. `text` is the whole file.
pub(in crate::csp) fn named(error: Diagnostic, text: &str) -> Diagnostic {
    let Some(span) = error.span() else { return error };
    let (start, end) = (span.range().start, span.range().end);
    let line_start = text[..start].rfind('\n').map_or(0, |at| at + 1);
    let line = text[line_start..].lines().next().unwrap_or_default();
    let place = Place { line, column: start - line_start, text: &text[start..end], message: &error.message };
    match place.declaration().or_else(|| place.sign()).or_else(|| place.built_in()).or_else(|| place.shape()) {
        Some((name, help)) => {
            Diagnostic::error(format!("FDR's {name} is not read"), span).saying(error.message).with_help(help)
        }
        None => error,
    }
}

/// Where an error is.
struct Place<'a> {
    line: &'a str,
    column: usize,
    text: &'a str,
    message: &'a str,
}

/// The name of a construct, and what to write.
type Construct = Option<(String, &'static str)>;

impl Place<'_> {
    fn declaration(&self) -> Construct {
        let mut words = self.line.trim_start().split([' ', '\t', '(']).filter(|word| !word.is_empty());
        let (first, second) = (words.next()?, words.next()?);
        let is_declaration = second.starts_with(|c: char| c.is_alphanumeric() || c == '"');
        let (word, help) = DECLARATIONS.into_iter().find(|(word, _)| *word == first && is_declaration)?;
        Some((format!("`{word}`"), help))
    }

    fn sign(&self) -> Construct {
        let code = self.line.split("%%").next()?;
        let found = SIGNS.into_iter().filter_map(|sign| Some((code.find(sign.0)?, sign)));
        let (_, (_, name, help)) = found.filter(|(at, _)| *at <= self.column).min_by_key(|(at, _)| *at)?;
        Some((name.to_owned(), help))
    }

    fn built_in(&self) -> Construct {
        let is_unknown = self.message.starts_with("unknown") || self.message.contains("is neither");
        let (_, help) = BUILT_INS.into_iter().find(|(names, _)| is_unknown && names.contains(&self.text))?;
        Some((format!("built-in `{}`", self.text), help))
    }

    /// The constructs that no one sign gives away.
    fn shape(&self) -> Construct {
        let (before, rest) = self.line.split_at_checked(self.column)?;
        let is_number = self.text.starts_with(|c: char| c.is_ascii_digit());
        let is_formula = |left: &str| left.contains(['.', ':', '&']) || left.contains("op ");
        let right_side = self.line.split_once('=').filter(|(left, _)| !is_formula(left)).map(|(_, right)| right.trim());
        let lacks = |what: &str| self.message.starts_with(&format!("expected {what}"));
        let (name, help) = if lacks("a process") && self.text == ";" && rest.contains('@') {
            ("replicated `;`", "write a recursion, as in `P(i : Int) = if i < n then Q(i) ; P(i + 1) else SKIP`")
        } else if lacks("a process") && rest.starts_with('[') && rest.contains("<->") {
            (
                "replicated linked parallel",
                "give the link an index, and write `|| i : S @ [{| link.i, link.(i + 1) |}] P(i)`",
            )
        } else if lacks("a process") && self.text == "\\" {
            ("lambda term", EXPRESSION)
        } else if lacks("a process") && self.text == "let" {
            ("`let ... within`", "give each local process an equation of its own, with the variables as parameters")
        } else if lacks("`@`") && self.text == "," {
            ("list of indices", "nest the operator, as in `||| i : S @ ||| j : T @ P`")
        } else if lacks("`)`") && self.text == "," && before.trim_start().starts_with("channel") {
            ("tuple", TUPLES)
        } else if self.text == "%" && !before.trim().is_empty() {
            ("remainder `%`", "write `m mod n`")
        } else if right_side.is_some_and(|text| !text.is_empty() && text.chars().all(|c| c.is_ascii_digit())) {
            ("definition of a constant", "write `op N : Int = 5` after `data`")
        } else if lacks("`end`")
            && right_side.is_some()
            && ["+", "-", "*", "/", "^", "==", "<", ">"].contains(&self.text)
        {
            ("definition of a function", EXPRESSION)
        } else if is_number && lacks("a variable") && rest.contains(") =") {
            ("equation by pattern", "write one equation, as in `P(n : Int) = if n = 0 then ... else ...`")
        } else if lacks("`&`") && self.text == "and" {
            ("`and`", "the connectives are `/\\`, `\\/` and `not`")
        } else if self.has_sequence(before, rest) {
            ("sequence `< >`", "import `List` from `Std/Toolkit`, and write `[]`, `x :: l` or `[a, b]`")
        } else {
            return None;
        };
        Some((name.to_owned(), help))
    }

    /// Whether an angle bracket opens where a term begins, before the error or just after it.
    fn has_sequence(&self, before: &str, rest: &str) -> bool {
        let near = before.chars().chain(rest.chars().take(self.text.len() + 2)).filter(|c| !c.is_whitespace());
        near.tuple_windows().any(|(sign, bracket)| "(,!^:".contains(sign) && bracket == '<')
    }
}
