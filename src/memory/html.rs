//! The report as one page that needs no network. Its script draws it from the JSON report, and sets names only as text.

use std::path::Path;

use super::Report;
use crate::diagnostics::printable;

impl Report {
    pub(crate) fn to_html(&self, path: &Path) -> String {
        // With no `<` left, nothing in the data can end its element.
        let data = self.document(path, printable).to_string().replace('<', "\\u003c");
        format!(
            include_str!("page/page.html"),
            style = include_str!("page/page.css"),
            treemap = include_str!("page/treemap.js"),
            script = include_str!("page/page.js"),
            data = data,
        )
    }
}
