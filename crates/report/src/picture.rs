use crate::text::{escape, short};

/// The most pixels that a picture takes along either side.
const MAX_SIDE: f64 = 640.0;

/// A grid of blocks, each coloured by one figure, such as its bits per value.
#[derive(Clone, Debug)]
pub struct Picture {
    title: String,
    columns: usize,
    values: Vec<f64>,
}

impl Picture {
    /// `values` run along rows of `columns` blocks. Those that are not finite are left blank.
    pub fn new(title: impl Into<String>, columns: usize, values: Vec<f64>) -> Self {
        Self { title: title.into(), columns: columns.max(1), values }
    }

    pub(crate) fn html(&self) -> String {
        let title = format!("<h3>{}</h3>", escape(&self.title));
        let blocks = || self.values.iter().enumerate().filter(|(_, value)| value.is_finite());
        let Some(low) = blocks().map(|(_, &value)| value).reduce(f64::min) else { return title };
        let high = blocks().map(|(_, &value)| value).fold(low, f64::max);
        // One path per shade keeps a large picture small.
        let mut paths = vec![String::new(); 32];
        let darkest = (paths.len() - 1) as f64;
        let columns = self.columns;
        for (index, value) in blocks() {
            let shade = ((value - low) / (high - low) * darkest).round() as usize;
            paths[shade] += &format!("M{} {}h1v1h-1z", index % columns, index / columns);
        }
        let rows = self.values.len().div_ceil(columns);
        let scale = (MAX_SIDE / rows.max(columns) as f64).min(48.0);
        let mut html = format!(
            "{title}<svg width='{:.0}' height='{:.0}' viewBox='0 0 {columns} {rows}' \
             shape-rendering='crispEdges'>",
            scale * columns as f64,
            scale * rows as f64
        );
        for (shade, path) in paths.iter().enumerate().filter(|(_, path)| !path.is_empty()) {
            let t = shade as f64 / darkest;
            let (hue, lightness) = (60.0 + 180.0 * t, 85.0 - 65.0 * t);
            html += &format!("<path fill='hsl({hue:.0},65%,{lightness:.0}%)' d='{path}'/>");
        }
        html + &format!("</svg><p>From {} (pale) to {} (dark).</p>", short(low), short(high))
    }
}
