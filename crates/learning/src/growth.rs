//! Choosing sizes to run a process at, and fitting an order of growth to what is measured.

use std::fmt;

/// The largest size that is tried, and the most steps that all the runs together may take.
const LARGEST: u64 = 1 << 20;
pub const BUDGET: u64 = 100_000_000;
/// A class fits if it misses the measurements by no more than this share, on average. More is
/// allowed where they grow slowly or go up and down, as when they depend on the digits of `n`.
const TOLERANCE: f64 = 0.025;
const TOLERANCE_IF_UNEVEN: f64 = 0.15;
/// Terms of a lower order fade as `n` grows, so the last few sizes may show a class that the others
/// hide. So few prove little, unless they miss it by no more than this.
const TOLERANCE_AT_THE_END: f64 = 0.005;
const FEWEST_SIZES: usize = 4;

#[derive(Clone, Copy)]
pub struct Measurement {
    pub n: u64,
    pub steps: u64,
    /// The most operations that waited at once.
    pub depth: u64,
}

/// The next size that is worth running, if the budget is likely to allow it. Sizes grow by a
/// constant factor, unless the steps do so with every size. They are then primes, since a process
/// that depends on the factors of `n` takes longest on those.
pub fn next_size(after: u64, so_far: &[Measurement]) -> Option<u64> {
    let [.., a, b] = so_far else { return Some(after + 1).filter(|&n| n < 20) };
    let ratio = (b.steps as f64 / a.steps as f64).max(1.0);
    let for_each_size = ratio.powf(1.0 / (b.n - a.n) as f64);
    let is_prime = |&n: &u64| (2..=n.isqrt()).all(|divisor| !n.is_multiple_of(divisor));
    let (n, factor) = match after < 8 || for_each_size > 1.15 {
        true => (after + 1, for_each_size),
        false => {
            let n = (after * 3 / 2..).find(is_prime)?;
            (n, ratio.powf((n as f64 / b.n as f64).ln() / (b.n as f64 / a.n as f64).ln()).min(32.0))
        }
    };
    let spent: u64 = so_far.iter().map(|it| it.steps).sum();
    (n <= LARGEST && spent as f64 + b.steps as f64 * factor <= BUDGET as f64).then_some(n)
}

type Curve = fn(f64) -> f64;

pub enum Order {
    /// Such as `n log n`.
    Fits(String),
    /// No class fits. Between the last two sizes, the growth was like this power of `n`.
    Unclear {
        power: f64,
    },
    TooFewSizes,
}

impl fmt::Display for Order {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Order::Fits(class) => write!(formatter, "about Θ({class})"),
            Order::Unclear { power } => {
                write!(formatter, "no class fits; at the last sizes it grows like n^{power:.1}")
            }
            Order::TooFewSizes => write!(formatter, "too few sizes to tell"),
        }
    }
}

/// The simplest class `f` for which `a + b f(n)` is close to the larger of the measurements.
pub fn fit(all: &[(u64, u64)]) -> Order {
    let all: Vec<(f64, f64)> =
        all.iter().map(|&(n, y)| (n.max(1) as f64, y.max(1) as f64)).collect();
    let points = &all[(all.len() * 2 / 5).min(all.len().saturating_sub(FEWEST_SIZES))..];
    let (true, &[.., (m, before), (n, last)]) = (points.len() >= FEWEST_SIZES, points) else {
        return Order::TooFewSizes;
    };
    let base = (last / before).powf(1.0 / (n - m));
    let powers = (2..=6).map(|power| {
        (format!("n^{power}"), Box::new(move |n: f64| n.powi(power)) as Box<dyn Fn(f64) -> f64>)
    });
    let named: [(&str, Curve); 5] = [
        ("1", |_| 1.0),
        ("log n", f64::ln),
        ("√n", f64::sqrt),
        ("n", |n| n),
        ("n log n", |n| n * n.ln()),
    ];
    let mut classes: Vec<_> = named
        .into_iter()
        .map(|(name, f)| (name.to_owned(), Box::new(f) as Box<_>))
        .chain(powers)
        .collect();
    if base > 1.1 {
        let name = format!("{base:.2}").trim_end_matches('0').trim_end_matches('.').to_owned();
        classes.push((format!("{name}^n"), Box::new(move |size| base.powf(size - n))));
    }
    let simplest = |points: &[(f64, f64)], tolerance: f64| {
        let misses: Vec<f64> = classes.iter().map(|(_, f)| miss(points, f)).collect();
        let least = misses.iter().copied().fold(f64::INFINITY, f64::min);
        misses.iter().position(|&miss| miss <= tolerance.min(least * 1.2 + 0.001))
    };
    let is_uneven = all.windows(2).any(|two| two[1].1 < two[0].1) || climbs_in_stairs(points);
    let is_slow = last / points[0].1 < (n / points[0].0).powf(0.25);
    let tolerance = if is_uneven || is_slow { TOLERANCE_IF_UNEVEN } else { TOLERANCE };
    let end = Some(&points[points.len() - FEWEST_SIZES..]).filter(|end| n >= 3.0 * end[0].0);
    match simplest(points, tolerance).or_else(|| simplest(end?, TOLERANCE_AT_THE_END)) {
        Some(index) => Order::Fits(classes.swap_remove(index).0),
        None => Order::Unclear { power: (last / before).ln() / (n / m).ln() },
    }
}

/// Whether growth keeps speeding up and slowing down, as when it doubles at each power of two.
fn climbs_in_stairs(points: &[(f64, f64)]) -> bool {
    let power = |two: &[(f64, f64)]| (two[1].1 / two[0].1).ln() / (two[1].0 / two[0].0).ln();
    let powers: Vec<f64> = points.windows(2).map(power).collect();
    powers.windows(2).filter(|two| two[1] < two[0] - 0.5).count() >= 2
}

/// The root mean square of the relative errors of the best `a + b f(n)`, by least squares.
fn miss(points: &[(f64, f64)], f: &dyn Fn(f64) -> f64) -> f64 {
    let mean = |of: &dyn Fn(f64, f64) -> f64| {
        let weighted = points.iter().map(|&(n, y)| of(f(n), y) / (y * y));
        weighted.sum::<f64>() / points.iter().map(|&(_, y)| 1.0 / (y * y)).sum::<f64>()
    };
    let (mean_x, mean_y) = (mean(&|x, _| x), mean(&|_, y| y));
    let variance = mean(&|x, _| (x - mean_x).powi(2));
    let slope = if variance > 1e-18 {
        (mean(&|x, y| (x - mean_x) * (y - mean_y)) / variance).max(0.0)
    } else {
        0.0
    };
    let errors =
        points.iter().map(|&(n, y)| ((mean_y + slope * (f(n) - mean_x)) / y - 1.0).powi(2));
    (errors.sum::<f64>() / points.len() as f64).sqrt()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn order(largest: u64, steps: fn(u64) -> u64) -> String {
        let sizes =
            std::iter::successors(Some(1), |&n| Some(if n < 9 { n + 1 } else { n * 3 / 2 }));
        let table: Vec<_> = sizes.take_while(|&n| n <= largest).map(|n| (n, steps(n))).collect();
        fit(&table).to_string()
    }

    #[test]
    fn a_large_term_of_a_lower_order_does_not_hide_the_class() {
        assert_eq!(order(3000, |n| 7 * n * n + 45 * n + 26), "about Θ(n^2)");
    }

    #[test]
    fn growth_in_stairs_has_a_class() {
        assert_eq!(order(1 << 20, |n| 8 * n + 8 * (1 << n.ilog2())), "about Θ(n)");
    }

    #[test]
    fn a_power_between_two_classes_is_given_neither() {
        let order = order(3000, |n| (n as f64).powf(2.4) as u64);
        assert_eq!(order, "no class fits; at the last sizes it grows like n^2.4");
    }
}
