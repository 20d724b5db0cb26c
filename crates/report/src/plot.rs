use crate::axis::Axis;
use crate::text::{escape, short};

const WIDTH: f64 = 820.0;
const HEIGHT: f64 = 460.0;
/// The edges of the data's area. Labels go in the room to its right.
const LEFT: f64 = 72.0;
const RIGHT: f64 = 640.0;
const TOP: f64 = 44.0;
const BOTTOM: f64 = 408.0;
const LINE_HEIGHT: f64 = 14.0;
const CHARACTER_WIDTH: f64 = 7.0;
/// Okabe and Ito's colours, which stay distinct with colour blindness.
const COLOURS: [&str; 7] =
    ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"];

type Point = (f64, f64);

#[derive(Clone, Debug)]
struct Series {
    label: String,
    colour: &'static str,
    points: Vec<Point>,
}

/// Labelled points and lines. Values that the axes cannot show are left out.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Plot {
    title: String,
    x_label: String,
    y_label: String,
    log_x: bool,
    log_y: bool,
    front: bool,
    series: Vec<Series>,
}

impl Plot {
    /// An empty plot with linear axes.
    pub fn new(title: &str, x_label: &str, y_label: &str) -> Self {
        let [title, x_label, y_label] = [title, x_label, y_label].map(escape);
        Self { title, x_label, y_label, ..Self::default() }
    }

    /// Makes the horizontal axis logarithmic.
    pub fn log_x(self) -> Self {
        Self { log_x: true, ..self }
    }

    /// Makes the vertical axis logarithmic.
    pub fn log_y(self) -> Self {
        Self { log_y: true, ..self }
    }

    /// Joins the points that no other beats on both axes, larger being better.
    pub fn pareto_front(self) -> Self {
        Self { front: true, ..self }
    }

    /// Adds a grey point.
    pub fn point(self, label: &str, x: f64, y: f64) -> Self {
        self.with(label, "#555555", vec![(x, y)])
    }

    /// Adds a point that stands out.
    pub fn highlight(self, label: &str, x: f64, y: f64) -> Self {
        self.with(label, COLOURS[1], vec![(x, y)])
    }

    /// Adds a line in the next colour, labelled at its last point.
    pub fn line(self, label: &str, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        let colour = COLOURS[self.series.len() % COLOURS.len()];
        self.with(label, colour, points.into_iter().collect())
    }

    fn with(mut self, label: &str, colour: &'static str, points: Vec<Point>) -> Self {
        self.series.push(Series { label: escape(label), colour, points });
        self
    }

    fn shown<'a>(&'a self, series: &'a Series) -> impl Iterator<Item = Point> + 'a {
        let fits = |value: f64, log: bool| value.is_finite() && (!log || value > 0.0);
        series
            .points
            .iter()
            .copied()
            .filter(move |p| fits(p.0, self.log_x) && fits(p.1, self.log_y))
    }

    /// The plot as an SVG image, which can stand alone.
    pub fn svg(&self) -> String {
        let all: Vec<_> = self.series.iter().flat_map(|series| self.shown(series)).collect();
        let x_axis = Axis::covering(all.iter().map(|point| point.0), self.log_x);
        let y_axis = Axis::covering(all.iter().map(|point| point.1), self.log_y);
        let place = |(x, y): Point| {
            (
                LEFT + x_axis.fraction(x) * (RIGHT - LEFT),
                BOTTOM - y_axis.fraction(y) * (BOTTOM - TOP),
            )
        };
        let mut svg = self.frame();
        for tick in x_axis.ticks() {
            let x = place((tick, 1.0)).0;
            svg += &polyline(&[(x, TOP), (x, BOTTOM)], "stroke='#e4e4e4'");
            svg += &text((x, BOTTOM + 16.0), "text-anchor='middle'", &short(tick));
        }
        for tick in y_axis.ticks() {
            let y = place((1.0, tick)).1;
            svg += &polyline(&[(LEFT, y), (RIGHT, y)], "stroke='#e4e4e4'");
            svg += &text((LEFT - 6.0, y + 4.0), "text-anchor='end'", &short(tick));
        }
        if self.front {
            let front: Vec<_> = pareto_front(all).into_iter().map(place).collect();
            svg += &polyline(&front, "stroke='#888' stroke-dasharray='5 4'");
            svg += &text((RIGHT, TOP - 5.0), "text-anchor='end' fill='#666'", "- - Pareto front");
        }
        let mut labels = Vec::new();
        for series in &self.series {
            let Series { label, colour, .. } = series;
            let points: Vec<_> = self.shown(series).map(place).collect();
            let Some(&(x, y)) = points.last() else { continue };
            svg += &polyline(&points, &format!("stroke='{colour}' stroke-width='2'"));
            // A dense curve needs no markers.
            for (x, y) in points.iter().filter(|_| points.len() <= 32) {
                svg += &format!("<circle cx='{x:.1}' cy='{y:.1}' r='4' fill='{colour}'/>");
            }
            let at = free_place(&mut labels, (x + 8.0, y + 4.0), label);
            svg += &text(at, &format!("fill='{colour}'"), label);
        }
        svg + "</svg>"
    }

    fn frame(&self) -> String {
        let middle = (TOP + BOTTOM) / 2.0;
        format!(
            "<svg xmlns='http://www.w3.org/2000/svg' width='{WIDTH}' height='{HEIGHT}' \
             viewBox='0 0 {WIDTH} {HEIGHT}' font-family='sans-serif' font-size='12'>\
             <rect width='100%' height='100%' fill='#fff'/>"
        ) + &text((LEFT, 20.0), "font-size='15' font-weight='bold'", &self.title)
            + &text(((LEFT + RIGHT) / 2.0, HEIGHT - 12.0), "text-anchor='middle'", &self.x_label)
            + &text((-middle, 16.0), "text-anchor='middle' transform='rotate(-90)'", &self.y_label)
            + &polyline(&[(LEFT, TOP), (LEFT, BOTTOM), (RIGHT, BOTTOM)], "stroke='#444'")
    }
}

/// Moves a label down until it is clear of those in `taken`, which holds their places and widths.
fn free_place(taken: &mut Vec<(Point, f64)>, (x, mut y): Point, label: &str) -> Point {
    let width = label.chars().count() as f64 * CHARACTER_WIDTH;
    while taken.iter().any(|&((left, base), other)| {
        x < left + other && left < x + width && (y - base).abs() < LINE_HEIGHT
    }) {
        y += 2.0;
    }
    taken.push(((x, y), width));
    (x, y)
}

fn pareto_front(mut points: Vec<Point>) -> Vec<Point> {
    points.sort_by(|a, b| b.0.total_cmp(&a.0).then(b.1.total_cmp(&a.1)));
    points.dedup_by(|slower, kept| slower.1 <= kept.1);
    points
}

fn text((x, y): Point, attributes: &str, content: &str) -> String {
    format!("<text x='{x:.1}' y='{y:.1}' {attributes}>{content}</text>\n")
}

fn polyline(points: &[Point], attributes: &str) -> String {
    let points: String = points.iter().map(|(x, y)| format!("{x:.1},{y:.1} ")).collect();
    format!("<polyline points='{points}' fill='none' {attributes}/>\n")
}

#[test]
fn the_front_keeps_only_unbeaten_points() {
    let points = vec![(1.0, 3.0), (2.0, 1.0), (3.0, 2.0), (0.5, 3.0), (3.0, 1.5)];
    assert_eq!(pareto_front(points), [(3.0, 2.0), (1.0, 3.0)]);
}
