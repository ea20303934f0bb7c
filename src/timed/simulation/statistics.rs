//! Confidence intervals. `risk` is one minus the confidence, and each result is the value, the low and the high end.

use statrs::distribution::{ContinuousCDF, StudentsT};
use statrs::function::beta::beta_reg;
use statrs::function::gamma::gamma_lr;

/// With fewer informative runs than this, the normal approximation is not trusted.
pub(super) const ENOUGH: u64 = 20;

/// Where a rising function reaches `level`.
fn solve_rising(mut low: f64, mut high: f64, level: f64, function: impl Fn(f64) -> f64) -> f64 {
    for _ in 0..80 {
        let middle = low.midpoint(high);
        *(if function(middle) < level { &mut low } else { &mut high }) = middle;
    }
    low.midpoint(high)
}

fn student(runs: u64, risk: f64) -> f64 {
    StudentsT::new(0.0, 1.0, (runs as f64 - 1.0).min(1e5)).map_or(f64::INFINITY, |t| t.inverse_cdf(1.0 - risk / 2.0))
}

/// Clopper and Pearson's interval, which is valid for any number of hits.
pub(super) fn proportion(hits: u64, runs: u64, risk: f64) -> [f64; 3] {
    let lower = |hits: u64| {
        let (share, others) = (hits as f64 / runs as f64, runs - hits);
        match hits.min(others) {
            _ if hits == 0 => 0.0,
            // The incomplete beta function converges slowly here, and the two agree to within the sampling error's thousandth.
            100_000.. => share - student(runs, risk) * (share * (1.0 - share) / runs as f64).sqrt() - 0.5 / runs as f64,
            _ => solve_rising(0.0, share, risk / 2.0, |p| beta_reg(hits as f64, others as f64 + 1.0, p)),
        }
    };
    [hits as f64 / runs as f64, lower(hits), 1.0 - lower(runs - hits)]
}

#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Mean {
    runs: u64,
    pub sum: f64,
    squares: f64,
    zeros: u64,
    ones: u64,
}

impl Mean {
    pub fn add(&mut self, value: f64) {
        self.merge(&Self {
            runs: 1,
            sum: value,
            squares: value * value,
            zeros: (value == 0.0).into(),
            ones: (value == 1.0).into(),
        });
    }

    pub fn merge(&mut self, other: &Self) {
        self.runs += other.runs;
        self.sum += other.sum;
        self.squares += other.squares;
        self.zeros += other.zeros;
        self.ones += other.ones;
    }

    /// Student's interval, for a quantity that is never negative.
    pub fn interval(&self, risk: f64) -> [f64; 3] {
        let (runs, mean) = (self.runs as f64, self.sum / self.runs as f64);
        let variance = (self.squares - self.sum * mean).max(0.0) / (runs - 1.0);
        let half = if self.runs > 1 { student(self.runs, risk) * (variance / runs).sqrt() } else { f64::INFINITY };
        [mean, (mean - half).max(0.0), mean + half]
    }

    /// For a quantity between 0 and 1. Where nearly all runs sit at one end, Hoeffding's bound needs no assumption.
    pub fn fraction(&self, risk: f64) -> [f64; 3] {
        if self.zeros + self.ones == self.runs {
            return proportion(self.ones, self.runs, risk);
        }
        let [mean, low, high] = self.interval(risk);
        if self.runs - self.zeros.max(self.ones) >= ENOUGH {
            return [mean, low, high.min(1.0)];
        }
        let upper = |mean: f64| {
            let divergence = |p: f64| mean * (mean / p).ln() + (1.0 - mean) * ((1.0 - mean) / (1.0 - p)).ln();
            solve_rising(mean, 1.0, (2.0 / risk).ln() / self.runs as f64, divergence)
        };
        [mean, 1.0 - upper(1.0 - mean), upper(mean)]
    }
}

/// A time for each event, over all runs.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Ratio {
    time: Mean,
    events: Mean,
    products: f64,
}

impl Ratio {
    pub fn add(&mut self, time: f64, events: usize) {
        self.time.add(time);
        self.events.add(events as f64);
        self.products += time * events as f64;
    }

    pub fn merge(&mut self, other: &Self) {
        self.time.merge(&other.time);
        self.events.merge(&other.events);
        self.products += other.products;
    }

    pub fn is_sparse(&self) -> bool {
        self.events.runs - self.events.zeros < ENOUGH
    }

    /// By the delta method; with few events, as if they came from a Poisson process.
    pub fn interval(&self, risk: f64) -> [f64; 3] {
        let (time, events, runs) = (self.time.sum, self.events.sum, self.time.runs as f64);
        let ratio = time / events;
        if self.is_sparse() {
            let quantile = |shape: f64, level| solve_rising(0.0, 2.0 * shape + 100.0, level, |x| gamma_lr(shape, x));
            return [
                ratio,
                time / quantile(events + 1.0, 1.0 - risk / 2.0),
                if events == 0.0 { f64::INFINITY } else { time / quantile(events, risk / 2.0) },
            ];
        }
        let residue = (self.time.squares - 2.0 * ratio * self.products + ratio * ratio * self.events.squares).max(0.0);
        let half = student(self.time.runs, risk) * (residue * runs / (runs - 1.0)).sqrt() / events;
        [ratio, (ratio - half).max(0.0), ratio + half]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_hit_and_all_hits_still_give_an_interval() {
        let edge = 0.025_f64.powf(1.0 / 1000.0);
        let ([_, none_low, none_high], [_, all_low, all_high]) =
            (proportion(0, 1000, 0.05), proportion(1000, 1000, 0.05));
        assert_eq!((none_low, all_high), (0.0, 1.0));
        assert!((none_high - (1.0 - edge)).abs() < 1e-9 && (all_low - edge).abs() < 1e-9);
    }

    #[test]
    fn the_exact_interval_meets_the_normal_one_where_that_takes_over() {
        let width = |hits| proportion(hits, 10_000_000, 0.05)[2] - proportion(hits, 10_000_000, 0.05)[1];
        assert!((width(99_999) / width(100_000) - 1.0).abs() < 0.005);
    }
}
