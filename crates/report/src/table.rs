use std::fmt;

use crate::text::{escape, printable};

/// A titled table. It displays as aligned text that is also Markdown.
#[derive(Clone, Debug)]
pub struct Table {
    title: String,
    /// The first row names the columns.
    rows: Vec<Vec<String>>,
}

impl Table {
    /// An empty table. The first column is set to the left and the others to the right.
    pub fn new(title: impl Into<String>, columns: impl IntoIterator<Item: ToString>) -> Self {
        let columns = columns.into_iter().map(|name| printable(&name.to_string())).collect();
        Self { title: title.into(), rows: vec![columns] }
    }

    /// Adds a row, with empty cells after the last one given.
    ///
    /// # Panics
    /// If there are more cells than columns.
    pub fn row(&mut self, cells: impl IntoIterator<Item: ToString>) {
        let mut row: Vec<_> = cells.into_iter().map(|cell| printable(&cell.to_string())).collect();
        assert!(row.len() <= self.rows[0].len(), "more cells than columns");
        row.resize(self.rows[0].len(), String::new());
        self.rows.push(row);
    }

    pub(crate) fn html(&self) -> String {
        let mut html = format!("<h3>{}</h3><div class=wide><table>", escape(&self.title));
        for (index, row) in self.rows.iter().enumerate() {
            let tag = if index == 0 { "th" } else { "td" };
            html += "<tr>";
            html.extend(row.iter().map(|cell| format!("<{tag}>{}</{tag}>", escape(cell))));
            html += "</tr>\n";
        }
        html + "</table></div>"
    }
}

impl fmt::Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let widths: Vec<_> = (0..self.rows[0].len())
            .map(|column| {
                self.rows.iter().map(|row| row[column].chars().count()).fold(3, usize::max)
            })
            .map(|width| width.min(200))
            .collect();
        let rule: Vec<_> = widths.iter().map(|&width| "-".repeat(width)).collect();
        writeln!(f, "{}\n", printable(&self.title))?;
        for row in [&self.rows[0], &rule].into_iter().chain(&self.rows[1..]) {
            for (column, (cell, &width)) in row.iter().zip(&widths).enumerate() {
                match column {
                    0 => write!(f, "| {cell:<width$} ")?,
                    _ => write!(f, "| {cell:>width$} ")?,
                }
            }
            writeln!(f, "|")?;
        }
        Ok(())
    }
}
