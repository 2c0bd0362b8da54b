//! The value of a term.

use super::{Error, Options, Project, on_large_stack};
use crate::casl;
use crate::kernel::Lemmas;
use crate::library::Library;
use crate::logic::Term;
use crate::prove;
use crate::report::Evaluation;
use crate::structure::Spec;
use crate::syntax::{Diagnostic, Parsed, Parser, Source, Sources};
use itertools::Itertools;

impl Project {
    /// What a closed term or formula is in the models of the named specification.
    pub fn evaluate(&self, spec: &str, term: &str, options: &Options) -> Result<Evaluation, Error> {
        let (library, spec) = self.spec(spec)?;
        on_large_stack(|| {
            let source = Sources::default().add_text("term", term);
            let term = read(&source, library, spec).map_err(|error| Error::Usage(explained(&error, &source)))?;
            let evaluate = |judge: &mut dyn crate::engines::Judge| prove::evaluate(spec, &term, judge);
            let found = Evaluation::new(prove::with_judge(&options.settings()?, Lemmas::default(), evaluate));
            options.check_cancelled().map(|()| found)
        })
    }
}

fn read(source: &Source, library: &Library, spec: &Spec) -> Parsed<Term> {
    let mut parser = Parser::new(source);
    parser.dot_words.clone_from(&library.annotations().dot_words);
    let written = casl::parse_formula(&mut parser, &[])?;
    let rest = (!parser.at_end()).then(|| parser.expected("the end of the term"));
    parser.finish().into_iter().find(Diagnostic::is_error).or(rest).map_or(Ok(()), Err)?;
    casl::Elaborator::new(spec.signature(), library.annotations()).term_or_formula(&written)
}

fn explained(error: &Diagnostic, source: &Source) -> String {
    let column = error.span().map_or(1, |span| source.line_and_column(span.range().start).1);
    let cause = format!("in the term, at column {column}: {}", error.message);
    [&cause].into_iter().chain(&error.notes).chain(&error.help).join("; ")
}
