//! Panels of a cost against the nodes, two to a row.

use plotters::prelude::*;

/// Told apart with any kind of colour vision.
const COLOURS: [RGBColor; 6] = [
    RGBColor(0, 114, 178),
    RGBColor(0, 158, 115),
    RGBColor(230, 159, 0),
    RGBColor(204, 121, 167),
    RGBColor(86, 180, 233),
    RGBColor(213, 94, 0),
];
const GREYS: [RGBColor; 2] = [RGBColor(40, 40, 40), RGBColor(160, 160, 160)];

pub struct Series {
    pub name: String,
    pub points: Vec<(usize, u64)>,
    pub is_baseline: bool,
}

pub struct Panel {
    pub title: String,
    pub unit: &'static str,
    pub series: Vec<Series>,
}

pub fn draw(path: &str, panels: &[Panel]) -> Result<(), Box<dyn std::error::Error>> {
    let rows = panels.len().div_ceil(2);
    let page = SVGBackend::new(path, (1000, 350 * rows as u32)).into_drawing_area();
    page.fill(&WHITE)?;
    for (area, Panel { title, unit, series }) in page.split_evenly((rows, 2)).iter().zip(panels) {
        let values = || series.iter().flat_map(|series| &series.points).map(|&(_, value)| value);
        let (least, most) = (values().min().unwrap_or(1), values().max().unwrap_or(1));
        let nodes = || series.iter().flat_map(|series| &series.points).map(|&(nodes, _)| nodes);
        let nodes = nodes().min().unwrap_or(1) * 9 / 10..nodes().max().unwrap_or(1) * 11 / 10;
        let mut chart = ChartBuilder::on(area)
            .caption(title, ("sans-serif", 18))
            .margin(14)
            .margin_right(140)
            .x_label_area_size(38)
            .y_label_area_size(62)
            .build_cartesian_2d(nodes.log_scale(), (least.div_ceil(2)..2 * most).log_scale())?;
        chart.configure_mesh().max_light_lines(0).x_desc("nodes").y_desc(*unit).draw()?;
        let (mut colours, mut greys) = (COLOURS.into_iter(), GREYS.into_iter());
        for (row, Series { name, points, is_baseline }) in (0..).zip(series) {
            let colour = if *is_baseline { greys.next() } else { colours.next() }.unwrap_or(BLACK).stroke_width(2);
            chart.draw_series(LineSeries::new(points.iter().copied(), colour).point_size(2))?;
            area.draw(&PathElement::new([(370, 60 + 20 * row), (386, 60 + 20 * row)], colour))?;
            area.draw(&Text::new(name.as_str(), (392, 54 + 20 * row), ("sans-serif", 14)))?;
        }
    }
    Ok(page.present()?)
}
