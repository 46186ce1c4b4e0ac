//! Bar and line charts as SVG.

use std::fmt::Write;

use crate::text::{escaped, number};

/// Okabe and Ito's colours, which colour-blind readers can tell apart. Each line also has its own dashes.
const COLOURS: [&str; 7] = ["#0072b2", "#d55e00", "#009e73", "#000000", "#cc79a7", "#e69f00", "#56b4e9"];
const DASHES: [&str; 7] = ["none", "9 4", "3 3", "12 3 2 3", "1 4", "16 6", "6 2"];

const LEFT: f64 = 110.0;
const TOP: f64 = 40.0;
const PLOT: [f64; 2] = [560.0, 300.0];
const WIDTH: f64 = 900.0;
const BAR: f64 = 34.0;

/// Few letters of a label are wider.
const LETTER: f64 = 7.5;

/// A named line.
#[derive(Clone, Debug)]
pub struct Series {
    name: String,
    points: Vec<(f64, f64)>,
}

impl Series {
    /// The line through those of `points` that are finite.
    pub fn new(name: impl Into<String>, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        Self { name: name.into(), points: points.into_iter().filter(|(x, y)| x.is_finite() && y.is_finite()).collect() }
    }
}

/// A chart with a title.
#[derive(Clone, Debug)]
pub struct Chart {
    title: String,
    shape: Shape,
    footnote: String,
}

#[derive(Clone, Debug)]
enum Shape {
    Bars(Vec<(String, f64)>),
    Lines { across: String, series: Vec<Series> },
}

impl Chart {
    /// One bar from zero for each name and value.
    pub fn bars(title: impl Into<String>, bars: Vec<(String, f64)>) -> Self {
        Self { title: title.into(), shape: Shape::Bars(bars), footnote: String::new() }
    }

    /// Lines over an axis that is labelled `across`.
    pub fn lines(title: impl Into<String>, across: impl Into<String>, series: Vec<Series>) -> Self {
        Self { title: title.into(), shape: Shape::Lines { across: across.into(), series }, footnote: String::new() }
    }

    /// The same chart with lines of small print below it.
    pub fn with_footnote(self, footnote: impl Into<String>) -> Self {
        Self { footnote: footnote.into(), ..self }
    }

    /// An SVG element, which can also be a file by itself.
    pub fn to_svg(&self) -> String {
        let (mut body, mut height) = match &self.shape {
            Shape::Bars(bars) => (draw_bars(bars), TOP + BAR * bars.len() as f64 + 10.0),
            Shape::Lines { across, series } => (draw_lines(across, series), TOP + PLOT[1] + 55.0),
        };
        for line in self.footnote.lines() {
            _ = writeln!(body, "<text x=\"10\" y=\"{}\" font-size=\"11\">{}</text>", height + 8.0, escaped(line));
            height += 16.0;
        }
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{WIDTH}\" height=\"{height}\" viewBox=\"0 0 {WIDTH} {height}\" role=\"img\" \
             font-family=\"sans-serif\" font-size=\"13\">\n<title>{title}</title>\n<rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>\n\
             <text x=\"10\" y=\"20\" font-weight=\"bold\">{title}</text>\n{body}</svg>\n",
            title = escaped(&self.title),
        )
    }
}

fn label(x: f64, y: f64, anchor: &str, text: &str) -> String {
    format!("<text x=\"{x:.1}\" y=\"{:.1}\" text-anchor=\"{anchor}\">{}</text>\n", y + 4.5, escaped(text))
}

fn draw_bars(bars: &[(String, f64)]) -> String {
    let most = bars.iter().map(|bar| bar.1).fold(f64::MIN_POSITIVE, f64::max);
    let longest = bars.iter().map(|bar| bar.0.chars().count()).max().unwrap_or(0);
    let left = (LETTER * longest as f64 + 20.0).clamp(LEFT, WIDTH / 2.0);
    let room = PLOT[0].min(WIDTH - left - LEFT);
    let bar = |(row, (name, value)): (usize, &(String, f64))| {
        let (y, length) = (TOP + BAR * (row as f64 + 0.5), room * value.max(0.0) / most);
        let rectangle = format!(
            "<rect x=\"{left}\" y=\"{}\" width=\"{length:.1}\" height=\"24\" fill=\"{}\"/>\n",
            y - 12.0,
            COLOURS[0]
        );
        rectangle + &label(left - 8.0, y, "end", name) + &label(left + length + 8.0, y, "start", &number(*value))
    };
    bars.iter().enumerate().map(bar).collect()
}

/// Round numbers that span `values`.
fn ticks(values: impl Iterator<Item = f64> + Clone) -> Vec<f64> {
    let (low, high) = (values.clone().reduce(f64::min).unwrap_or(0.0), values.reduce(f64::max).unwrap_or(1.0));
    let span = (high - low).max(1e-4 * high.abs()).max(1e-9);
    let decade = 10f64.powf((span / 6.0).log10().floor());
    let step = [1.0, 2.0, 5.0]
        .map(|factor| factor * decade)
        .into_iter()
        .find(|step| span / step <= 7.0)
        .unwrap_or(10.0 * decade);
    let first = (low / step + 1e-3).floor();
    (0..=((high / step - first - 1e-3).ceil() as u8).max(1)).map(|count| (first + f64::from(count)) * step).collect()
}

fn draw_lines(across: &str, series: &[Series]) -> String {
    let points = || series.iter().flat_map(|line| &line.points);
    let (xs, ys) = (ticks(points().map(|point| point.0)), ticks(points().map(|point| point.1)));
    let share = |value: f64, ticks: &[f64]| (value - ticks[0]) / (ticks[ticks.len() - 1] - ticks[0]);
    let (at_x, at_y) = (|x| LEFT + PLOT[0] * share(x, &xs), |y| TOP + PLOT[1] * (1.0 - share(y, &ys)));
    let mut svg = label(LEFT + PLOT[0] / 2.0, TOP + PLOT[1] + 38.0, "middle", across);
    for &y in &ys {
        _ = writeln!(svg, "<path d=\"M{LEFT} {:.1}h{}\" stroke=\"#dde1e6\"/>", at_y(y), PLOT[0]);
        svg += &label(LEFT - 8.0, at_y(y), "end", &number(y));
    }
    xs.iter().for_each(|&x| svg += &label(at_x(x), TOP + PLOT[1] + 16.0, "middle", &number(x)));
    for (row, line) in series.iter().enumerate() {
        let (colour, dashes) = (COLOURS[row % COLOURS.len()], DASHES[row % DASHES.len()]);
        let style = format!("fill=\"none\" stroke=\"{colour}\" stroke-width=\"2.5\" stroke-dasharray=\"{dashes}\"");
        let corners: Vec<String> = line.points.iter().map(|&(x, y)| format!("{:.1},{:.1}", at_x(x), at_y(y))).collect();
        let (x, y) = (LEFT + PLOT[0] + 20.0, TOP + 22.0 * row as f64);
        _ = writeln!(svg, "<polyline points=\"{}\" {style}/>\n<path d=\"M{x} {y}h40\" {style}/>", corners.join(" "));
        svg += &label(x + 48.0, y, "start", &line.name);
        for &(x, y) in &line.points {
            _ = writeln!(svg, "<circle cx=\"{:.1}\" cy=\"{:.1}\" r=\"3\" fill=\"{colour}\"/>", at_x(x), at_y(y));
        }
    }
    svg
}
