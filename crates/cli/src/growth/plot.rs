//! Plotting measurements, as bars in a table and as SVG.

use substep_learning::growth::Measurement;

const BAR: usize = 20;
const EIGHTHS: [&str; 8] = ["", "▏", "▎", "▍", "▌", "▋", "▊", "▉"];
/// The size of one plot, and the room to its left and above it, in pixels.
const PLOT: (f64, f64) = (340.0, 240.0);
const MARGIN: (f64, f64) = (100.0, 44.0);

/// Sizes grow by a factor from row to row, so a bar's length is that of its number's logarithm.
pub fn table(all: &[Measurement]) -> Vec<String> {
    let bar = |of: fn(&Measurement) -> u64, it: &Measurement| {
        let most = all.iter().map(of).max().unwrap_or(0).max(9);
        let eighths = ((8 * BAR) as f64 * (of(it) as f64).ln_1p() / (most as f64).ln_1p()) as usize;
        "█".repeat(eighths / 8) + EIGHTHS[eighths % 8]
    };
    let row = |it: &Measurement| {
        format!(
            "{:>8} {:>11} {:BAR$} {:>8} {}",
            it.n,
            it.steps,
            bar(|it| it.steps, it),
            it.depth,
            bar(|it| it.depth, it)
        )
    };
    let heading =
        format!("{:>8} {:>11} {:BAR$} {:>8} (log scale)", "n", "steps", "(log scale)", "depth");
    [heading]
        .into_iter()
        .chain(all.iter().map(row))
        .map(|line| line.trim_end().to_owned())
        .collect()
}

/// Two plots side by side, each with its title.
pub fn svg(plots: [(&str, &[(u64, u64)]); 2]) -> String {
    let (width, height) = (2.0 * (PLOT.0 + MARGIN.0) + 60.0, PLOT.1 + 2.0 * MARGIN.1);
    let mut svg = format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" role="img" aria-label="Order of growth" width="{width}" height="{height}" viewBox="0 0 {width} {height}" fill="currentColor" font-family="system-ui, sans-serif" font-size="14">
<style>:root {{ color-scheme: light dark; color: CanvasText; background: Canvas }}</style>
"#
    );
    for (left, (title, points)) in [MARGIN.0, PLOT.0 + 2.0 * MARGIN.0].into_iter().zip(plots) {
        let most = points.iter().fold((1, 1), |most, it| (most.0.max(it.0), most.1.max(it.1)));
        let place = |&(n, y): &(u64, u64)| {
            (PLOT.0 * n as f64 / most.0 as f64, PLOT.1 * (1.0 - y as f64 / most.1 as f64))
        };
        let line: Vec<String> =
            points.iter().map(place).map(|(x, y)| format!("{x:.1},{y:.1}")).collect();
        let dots: String = points
            .iter()
            .map(place)
            .map(|(x, y)| format!(r#"<circle cx="{x:.1}" cy="{y:.1}" r="3"/>"#))
            .collect();
        let ((right, bottom), under) = (PLOT, PLOT.1 + 20.0);
        svg += &format!(
            r#"<g transform="translate({left} {})">
<text y="-18" font-weight="bold">{title} (a fit)</text>
<path d="M0 0V{bottom}H{right}" fill="none" stroke="currentColor"/>
<polyline points="{}" fill="none" stroke="currentColor" stroke-width="2"/>{dots}
<g text-anchor="end"><text x="-8" y="5">{}</text><text x="-8" y="{under}">0</text><text x="{right}" y="{under}">n = {}</text></g>
</g>
"#,
            MARGIN.1,
            line.join(" "),
            most.1,
            most.0
        );
    }
    svg + "</svg>"
}
