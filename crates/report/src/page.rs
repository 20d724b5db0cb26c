use crate::text::escape;
use crate::{Picture, Plot, Table};

const STYLE: &str = "\
body{font:15px/1.5 system-ui,sans-serif;color:#222;background:#fff;max-width:72em;margin:2em auto;padding:0 1em}
h2{border-bottom:1px solid #ccc;margin-top:2em}h3{font-size:1em;margin:1.6em 0 .4em}
.wide{overflow-x:auto}svg{max-width:100%;height:auto;display:block;margin:1em 0}
table{border-collapse:collapse;font-size:13px;font-variant-numeric:tabular-nums}
td,th{padding:.15em .7em;text-align:right;white-space:nowrap}th{border-bottom:1px solid #888}
td:first-child,th:first-child{text-align:left}tr:nth-child(even){background:#f3f5f7}";

/// An HTML page, built from top to bottom.
#[derive(Clone, Debug)]
pub struct Page {
    title: String,
    parts: Vec<String>,
}

impl Page {
    /// A page that holds only its title.
    pub fn new(title: &str) -> Self {
        Self { title: escape(title), parts: Vec::new() }
    }

    /// Starts a section.
    pub fn heading(&mut self, text: &str) {
        self.parts.push(format!("<h2>{}</h2>", escape(text)));
    }

    /// Adds a paragraph.
    pub fn paragraph(&mut self, text: &str) {
        self.parts.push(format!("<p>{}</p>", escape(text)));
    }

    /// Adds a table.
    pub fn table(&mut self, table: &Table) {
        self.parts.push(table.html());
    }

    /// Adds a plot.
    pub fn plot(&mut self, plot: &Plot) {
        self.parts.push(plot.svg());
    }

    /// Adds a picture.
    pub fn picture(&mut self, picture: &Picture) {
        self.parts.push(picture.html());
    }

    /// The whole document.
    pub fn html(&self) -> String {
        format!(
            "<!doctype html><html lang=en><meta charset=utf-8>\
             <meta name=viewport content='width=device-width'><title>{title}</title>\n\
             <style>{STYLE}</style>\n<h1>{title}</h1>\n{}\n</html>\n",
            self.parts.join("\n"),
            title = self.title,
        )
    }
}
