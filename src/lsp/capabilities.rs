//! What the server offers, and what the editor can take.

use lsp_types::{
    DocumentSymbolClientCapabilities, ExecuteCommandOptions, InitializeResult, MarkupKind, OneOf, PositionEncodingKind,
    SaveOptions, ServerCapabilities, ServerInfo, SymbolKind, TextDocumentSyncKind, TextDocumentSyncOptions,
};
use serde::Deserialize;
use serde_json::Value;

pub(super) const PROVE_COMMAND: &str = "obligato.prove";
pub(super) const CANCEL_COMMAND: &str = "obligato.cancel";

/// The answer to `initialize`.
pub(super) fn of_server() -> InitializeResult {
    let sync = TextDocumentSyncOptions {
        open_close: Some(true),
        change: Some(TextDocumentSyncKind::FULL),
        save: Some(SaveOptions { include_text: Some(false) }.into()),
        ..Default::default()
    };
    let commands = [PROVE_COMMAND, CANCEL_COMMAND].map(str::to_owned).into();
    let capabilities = ServerCapabilities {
        position_encoding: Some(PositionEncodingKind::UTF16),
        text_document_sync: Some(sync.into()),
        hover_provider: Some(true.into()),
        definition_provider: Some(OneOf::Left(true)),
        document_symbol_provider: Some(OneOf::Left(true)),
        execute_command_provider: Some(ExecuteCommandOptions { commands, ..Default::default() }),
        ..Default::default()
    };
    let info = ServerInfo { name: "obligato".into(), version: Some(env!("CARGO_PKG_VERSION").into()) };
    InitializeResult { capabilities, server_info: Some(info) }
}

/// The default is what every editor can take.
#[derive(Default)]
pub(super) struct Editor {
    pub(super) shows_progress: bool,
    pub(super) watches_files: bool,
    pub(super) prefers_markdown: bool,
    pub(super) nests_outlines: bool,
    /// Whether it has declared its kinds of symbol, and so has promised to cope with any.
    takes_any_symbol: bool,
}

impl Editor {
    /// Each capability is read alone, so that one from a later protocol spoils no other.
    pub(super) fn new(declared: &Value) -> Editor {
        let formats = declared["textDocument"]["hover"]["contentFormat"].as_array().into_iter().flatten();
        let format = formats.filter_map(|format| MarkupKind::deserialize(format).ok()).next();
        let outline = DocumentSymbolClientCapabilities::deserialize(&declared["textDocument"]["documentSymbol"]);
        let outline = outline.unwrap_or_default();
        Editor {
            shows_progress: declared["window"]["workDoneProgress"] == true,
            watches_files: declared["workspace"]["didChangeWatchedFiles"]["dynamicRegistration"] == true,
            prefers_markdown: format == Some(MarkupKind::Markdown),
            nests_outlines: outline.hierarchical_document_symbol_support == Some(true),
            takes_any_symbol: outline.symbol_kind.is_some_and(|kinds| kinds.value_set.is_some()),
        }
    }

    /// The kind, or one of the protocol's first version in its place.
    pub(super) fn symbol_kind(&self, kind: SymbolKind) -> SymbolKind {
        match kind {
            SymbolKind::KEY if !self.takes_any_symbol => SymbolKind::PROPERTY,
            SymbolKind::EVENT if !self.takes_any_symbol => SymbolKind::CONSTANT,
            _ => kind,
        }
    }
}
