//! How many frames a film has in a second.

use std::fmt;

/// The rates of American television are whole ones times 1000/1001. A rate that is this near to one is taken for it,
/// as 29.97 and 23.98 are.
const NEAR_TELEVISION: f64 = 0.005;
/// Any other rate is rounded to one part in so many of a frame.
const PARTS: u64 = 1000;

/// So many frames take so many seconds. The fraction is in lowest terms.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Rate {
    pub frames: u64,
    pub seconds: u64,
}

impl Rate {
    pub fn new(per_second: f64) -> Self {
        let whole = per_second.round();
        let off_television = (per_second - whole * 1000.0 / 1001.0).abs();
        let (frames, seconds) = if off_television < NEAR_TELEVISION.min((per_second - whole).abs())
        {
            (whole as u64 * 1000, 1001)
        } else {
            ((per_second * PARTS as f64).round() as u64, PARTS)
        };
        let divisor = num_integer::gcd(frames, seconds);
        Self {
            frames: frames / divisor,
            seconds: seconds / divisor,
        }
    }

    pub fn per_second(self) -> f64 {
        self.frames as f64 / self.seconds as f64
    }
}

/// It is written as ffmpeg reads it: `30`, or `30000/1001`.
impl fmt::Display for Rate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.seconds {
            1 => write!(f, "{}", self.frames),
            seconds => write!(f, "{}/{seconds}", self.frames),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_rates_of_television_are_recognised() {
        let rates =
            [30.0, 1.0, 29.97, 23.976, 23.98, 59.94, 12.5].map(|rate| Rate::new(rate).to_string());
        assert_eq!(
            rates,
            [
                "30",
                "1",
                "30000/1001",
                "24000/1001",
                "24000/1001",
                "60000/1001",
                "25/2"
            ]
        );
    }
}
