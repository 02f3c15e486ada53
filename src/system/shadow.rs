//! Shadows of a system in space along the coordinate axes.

use super::System;
use super::definition::{Definition, Digit};
use crate::algebra::map::RealMap;
use crate::base::error::{Result, bail};

/// The names of the coordinate axes.
pub const AXES: [&str; 3] = ["x", "y", "z"];

/// The plane system whose attractor is the shadow along an axis. It exists if no map lets that
/// coordinate influence the others; maps that cast the same shadow become one.
pub fn shadow(system: &System, axis: usize) -> Result<Definition> {
    let definition = system.definition();
    if !system.in_space() || definition.projection.is_some() {
        bail!("only a system of 3×3 matrices has shadows");
    }
    let kept: Vec<usize> = (0..3).filter(|&k| k != axis).collect();
    let mut plane = definition.without_expansion()?;
    for (k, digit) in std::mem::take(&mut plane.digits).into_iter().enumerate() {
        let map = digit.map.real();
        if kept
            .iter()
            .any(|&row| map.entry(row, axis).value().re != 0.0)
        {
            bail!(
                "the shadow along {0} is not known to be a plane system: map {1} lets {0} influence another coordinate",
                AXES[axis],
                k + 1
            );
        }
        let shift = kept.iter().map(|&row| map.shift[row].clone()).collect();
        let map = RealMap::from_fn(2, |row, column| map.entry(kept[row], kept[column]).clone())
            .shifted(shift)
            .into();
        match plane
            .digits
            .iter_mut()
            .find(|twin| (twin.owner, twin.set) == (digit.owner, digit.set) && twin.map.same(&map))
        {
            Some(twin) => {
                twin.probability = twin.probability.zip(digit.probability).map(|(p, q)| p + q)
            }
            None => plane.digits.push(Digit { map, ..digit }),
        }
    }
    plane.name = format!("{}, shadow along {}", plane.name, AXES[axis]);
    plane.description.clear();
    plane.word.clear();
    Ok(plane)
}

/// The axes along which [`shadow`] succeeds.
pub fn axes(system: &System) -> Vec<&'static str> {
    (0..3)
        .filter(|&axis| shadow(system, axis).is_ok())
        .map(|axis| AXES[axis])
        .collect()
}
