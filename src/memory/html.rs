//! Formats the report as one self-contained page. Its script draws it from the JSON report, and inserts key names only
//! as text.

use std::path::Path;

use super::Report;
use crate::diagnostics::printable;

impl Report {
    pub(crate) fn to_html(&self, path: &Path) -> String {
        // With every `<` escaped, nothing in the data can close its `<script>` element.
        let data = self.to_json_with(path, printable).to_string().replace('<', "\\u003c");
        format!(
            include_str!("page/page.html"),
            style = include_str!("page/page.css"),
            treemap = include_str!("page/treemap.js"),
            script = include_str!("page/page.js"),
            data = data,
        )
    }
}
