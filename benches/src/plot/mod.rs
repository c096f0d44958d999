//! SVG plots. Text is left to the viewer, so drawing needs no font library.
//!
//! ```no_run
//! use succinct_hash_benches::plot::{self, Axis, Mark, Plot};
//!
//! let mut plot = Plot::new("Space", Axis::log("keys"), Axis::linear("bits a key"));
//! plot.add("table", Mark::Line, [(1e4, 55.0), (1e6, 48.0)]);
//! plot.add("bound", Mark::Reference, [(1e4, 52.2), (1e6, 45.5)]);
//! plot::save("space.svg", &[plot]).unwrap();
//! ```

mod axis;

use std::error::Error;
use std::fs;
use std::ops::Range;
use std::path::Path;

use plotters::coord::Shift;
use plotters::element::DashedPathElement;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

pub use axis::Axis;

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
type Drawn = Result<(), Box<dyn Error>>;
type Pixel = (i32, i32);

const FONT: &str = "sans-serif";
const HEIGHT: u32 = 440;
/// A generous width for a letter of a label, since there is no font to measure.
const LETTER_WIDTH: i32 = 7;
const LINE_HEIGHT: i32 = 20;

/// Okabe and Ito's colours, which colour-blind readers can tell apart, and six darker ones.
const COLOURS: [RGBColor; 12] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(90, 50, 150),
    RGBColor(120, 120, 120),
    RGBColor(120, 70, 20),
    RGBColor(110, 120, 0),
    RGBColor(150, 20, 60),
    RGBColor(20, 70, 80),
];

/// How a series is drawn.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Mark {
    /// A line, named in the legend.
    Line,
    /// A line with a dot on each point, named in the legend.
    DottedLine,
    /// A dashed black line for a bound, named in the legend.
    Reference,
    /// Dots, with the name beside the first.
    Dots,
}

#[derive(Clone, Debug)]
struct Series {
    name: String,
    mark: Mark,
    points: Vec<(f64, f64)>,
}

/// One panel of a figure.
#[derive(Clone, Debug)]
pub struct Plot {
    title: String,
    x: Axis,
    y: Axis,
    series: Vec<Series>,
}

impl Plot {
    /// An empty panel.
    pub fn new(title: &str, x: Axis, y: Axis) -> Self {
        Self { title: title.to_owned(), x, y, series: Vec::new() }
    }

    /// Adds a series. It has the same colour in each panel where it has the same name.
    pub fn add(&mut self, name: &str, mark: Mark, points: impl IntoIterator<Item = (f64, f64)>) {
        let points = points.into_iter().filter(|&(x, y)| self.x.shows(x) && self.y.shows(y));
        self.series.push(Series { name: name.to_owned(), mark, points: points.collect() });
    }

    fn draw(&self, canvas: &Area, panel: &Area, distinct: &[&Series]) -> Drawn {
        let points = || self.series.iter().flat_map(|series| &series.points);
        let margin = if self.series.iter().any(|s| s.mark == Mark::Dots) { 0.1 } else { 0.02 };
        let mut chart = ChartBuilder::on(panel)
            .caption(&self.title, (FONT, 20))
            .margin(14)
            .x_label_area_size(44)
            .y_label_area_size(56)
            .build_cartesian_2d(
                self.x.fit(points().map(|point| point.0), margin),
                self.y.fit(points().map(|point| point.1), margin.max(0.05)),
            )?;
        chart
            .configure_mesh()
            .light_line_style(TRANSPARENT)
            .bold_line_style(RGBColor(228, 228, 228))
            .label_style((FONT, 15))
            .axis_desc_style((FONT, 16))
            .x_desc(&self.x.title)
            .y_desc(&self.y.title)
            .draw()?;

        let room = chart.plotting_area().get_pixel_range().0.start..panel.get_pixel_range().0.end;
        let dots = self.series.iter().filter(|series| series.mark == Mark::Dots);
        let dots = dots.flat_map(|series| &series.points).map(|point| chart.backend_coord(point));
        let mut taken: Vec<_> = dots.map(|(x, y)| ((x - 5, y), 10)).collect();
        for series in &self.series {
            let colour = colour(series, distinct);
            let pixels: Vec<Pixel> = series.points.iter().map(|p| chart.backend_coord(p)).collect();
            trace(canvas, series.mark, colour, &pixels)?;
            if let (Mark::Dots, Some(&dot)) = (series.mark, pixels.first()) {
                let at = free_place(dot, text_width(&series.name), &room, &mut taken);
                label(canvas, &series.name, colour, at)?;
            }
        }
        Ok(())
    }
}

/// Draws `panels` side by side, over one legend, as `docs/plots/FILE` (or at an absolute path).
pub fn save(file: impl AsRef<Path>, panels: &[Plot]) -> Drawn {
    let workspace = Path::new(env!("CARGO_MANIFEST_DIR")).parent().ok_or("no workspace")?;
    let path = workspace.join("docs/plots").join(file);
    fs::create_dir_all(path.parent().ok_or("a plot needs a file name")?)?;
    fs::write(&path, render(panels)?)?;
    eprintln!("drew {}", path.display());
    Ok(())
}

fn render(panels: &[Plot]) -> Result<String, Box<dyn Error>> {
    let mut distinct: Vec<&Series> = Vec::new();
    for series in panels.iter().flat_map(|panel| &panel.series) {
        if distinct.iter().all(|seen| seen.name != series.name) {
            distinct.push(series);
        }
    }
    let width = (500 * panels.len() as u32).max(760);
    let mut legend = Vec::new();
    let (mut x, mut y) = (70, HEIGHT as i32 + LINE_HEIGHT / 2);
    for series in distinct.iter().filter(|series| series.mark != Mark::Dots) {
        let entry_width = 50 + text_width(&series.name);
        if x + entry_width > width as i32 {
            (x, y) = (70, y + LINE_HEIGHT);
        }
        legend.push((series, x, y));
        x += entry_width;
    }
    let height = if legend.is_empty() { HEIGHT } else { (y + LINE_HEIGHT) as u32 };

    let mut svg = String::new();
    {
        let canvas = SVGBackend::with_string(&mut svg, (width, height)).into_drawing_area();
        canvas.fill(&WHITE)?;
        let areas = canvas.split_vertically(HEIGHT).0.split_evenly((1, panels.len()));
        for (panel, area) in panels.iter().zip(&areas) {
            panel.draw(&canvas, area, &distinct)?;
        }
        for (series, x, y) in legend {
            trace(&canvas, series.mark, colour(series, &distinct), &[(x, y), (x + 24, y)])?;
            label(&canvas, &series.name, BLACK, (x + 31, y))?;
        }
        canvas.present()?;
    }
    Ok(svg)
}

fn colour(series: &Series, distinct: &[&Series]) -> RGBColor {
    let mut coloured = distinct.iter().filter(|other| other.mark != Mark::Reference);
    let index = coloured.position(|other| other.name == series.name);
    index.map_or(BLACK, |index| COLOURS[index % COLOURS.len()])
}

fn trace(canvas: &Area, mark: Mark, colour: RGBColor, pixels: &[Pixel]) -> Drawn {
    let stroke = colour.stroke_width(2);
    match mark {
        Mark::Line | Mark::DottedLine => canvas.draw(&PathElement::new(pixels, stroke))?,
        Mark::Reference => canvas.draw(&DashedPathElement::new(pixels.to_vec(), 6, 4, stroke))?,
        Mark::Dots => {}
    }
    if matches!(mark, Mark::DottedLine | Mark::Dots) {
        let radius = if mark == Mark::Dots { 5 } else { 3 };
        for &pixel in pixels {
            canvas.draw(&Circle::new(pixel, radius, colour.filled()))?;
        }
    }
    Ok(())
}

fn label(canvas: &Area, text: &str, colour: RGBColor, at: Pixel) -> Drawn {
    let style = (FONT, 15).into_font().color(&colour).pos(Pos::new(HPos::Left, VPos::Center));
    Ok(canvas.draw_text(text, &style, at)?)
}

fn text_width(text: &str) -> i32 {
    LETTER_WIDTH * text.chars().count() as i32
}

/// Takes the nearest place beside `dot` for a label that covers none of the strips in `taken`.
fn free_place(dot: Pixel, width: i32, room: &Range<i32>, taken: &mut Vec<(Pixel, i32)>) -> Pixel {
    let (right, left) = (dot.0 + 9, dot.0 - 9 - width);
    let is_free = |&(x, y): &Pixel| {
        let clear_of =
            |&((tx, ty), w): &(Pixel, i32)| (y - ty).abs() > 12 || x > tx + w || x + width < tx;
        room.contains(&x) && room.contains(&(x + width)) && taken.iter().all(clear_of)
    };
    let rows = [0, -7, 7, -14, 14, -21, 21].map(|dy| dot.1 + dy);
    let mut places = rows.into_iter().flat_map(|y| [(right, y), (left, y)]);
    let place = places.find(is_free).unwrap_or((right, dot.1));
    taken.push((place, width));
    place
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_and_ticks_reach_the_picture() {
        let mut plot = Plot::new("Title", Axis::log("across"), Axis::linear("up"));
        plot.add("a line", Mark::Line, [(1e2, 1.0), (1e4, f64::NAN), (1e7, 40.0)]);
        plot.add("a dot", Mark::Dots, [(1e3, 3.0)]);
        let svg = render(&[plot]).unwrap();
        for text in ["Title", "across", "up", "a line", "a dot", "10⁶", "35"] {
            assert!(svg.lines().any(|line| line == text), "{text} is missing");
        }
    }
}
