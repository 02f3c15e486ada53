//! The step in doubles. A flag h is kept as the photo shows it, D·h, so no thin piece is ever inverted.

use crate::algebra::affine::{self, Affine, Point};
use crate::base::budget::OverBudget;
use crate::zoom::step::{self, Reach, Step};

/// A piece that is still too large after so many letters is left to a sample. Each child costs the length of its path.
const LONGEST_PATH: usize = 2048;

/// A piece on a photo.
#[derive(Clone, Copy, Debug)]
pub struct Shape {
    pub map: Affine,
    pub norm: f64,
    /// A bound on how far rounding has moved any of its points.
    pub error: f64,
    pub set: u16,
    pub is_reference: bool,
}

/// The rounding of one product of affine maps moves no point of the result by more than this: each
/// coordinate is a sum of a few products, none larger than the shift or the piece.
#[inline]
pub fn rounding(shift: &Point, norm: f64, extent: f64) -> f64 {
    4.0 * f64::EPSILON * (shift.x.abs() + shift.y.abs() + shift.z.abs() + (1.0 + norm) * extent)
}

/// A step, and the ball on the new photo whose pieces are wanted.
pub struct RoundedStep<'a> {
    pub step: &'a Step<'a>,
    pub centre: Point,
    pub radius: f64,
    new_from_old: Affine,
    /// Whether only control points are looked at, so that a small piece needs no close look at its shape.
    only_counts: bool,
}

impl<'a> RoundedStep<'a> {
    /// For all that later steps can need.
    pub fn keeping(step: &'a Step, reach: Reach) -> Self {
        let centre = step.after.orientation * step.geometry.extents[step.after.set].centre;
        Self {
            step,
            centre,
            radius: step.radius(reach),
            new_from_old: step.new_from_old(),
            only_counts: false,
        }
    }

    /// For the control points that greedy choice counts, and those up to `further` beyond.
    pub fn counting(step: &'a Step, further: f64) -> Self {
        Self {
            step,
            centre: Point::zeros(),
            radius: step.near() + further,
            new_from_old: step.new_from_old(),
            only_counts: true,
        }
    }

    #[inline]
    pub fn holds(&self, point: &Point) -> bool {
        (point - self.centre).norm_squared() < self.radius * self.radius
    }

    /// f_i⁻¹ h, unless it is too far away.
    #[inline(always)]
    pub fn moved(&self, h: &Shape) -> Option<Shape> {
        let (expansion, extent) = (self.step.expansion, self.step.geometry.extent);
        let moved = Shape {
            map: Affine {
                linear: h.map.linear * expansion,
                shift: h.map.shift * expansion + self.new_from_old.shift,
            },
            norm: h.norm * expansion,
            error: (h.error + rounding(&h.map.shift, h.norm, extent)) * expansion,
            ..*h
        };
        (h.is_reference || self.keeps(&moved)).then_some(moved)
    }

    /// f_i⁻¹ h f_j, from `moved` = f_i⁻¹ h, unless it is too far away.
    #[inline(always)]
    pub fn child(&self, moved: &Shape, j: usize) -> Option<Shape> {
        let Step {
            system,
            geometry,
            after,
            ..
        } = self.step;
        let (piece, set) = (&system.pieces()[j], system.pieces()[j].set as u16);
        if moved.is_reference && j == self.step.piece {
            let (map, norm) = (
                Affine::linear(after.orientation),
                affine::norm(&after.orientation),
            );
            return Some(Shape {
                map,
                norm,
                error: 0.0,
                set,
                is_reference: true,
            });
        }
        // Most children are ruled out by their balls, before their linear parts are worked out.
        let gap = moved.map.apply(&geometry.piece_centres[j]) - self.centre;
        let error = moved.error + rounding(&moved.map.shift, moved.norm, geometry.extent);
        let bound = moved.norm * piece.ratio;
        if !self.ball_meets(&gap, bound, piece.set, error) {
            return None;
        }
        let map = moved.map * piece.map;
        if self.only_counts && bound <= self.step.largest {
            return Some(Shape {
                map,
                norm: bound,
                error,
                set,
                is_reference: false,
            });
        }
        self.shape_meets(&map, &gap, piece.set, error)
            .then(|| Shape {
                map,
                norm: affine::norm(&map.linear),
                error,
                set,
                is_reference: false,
            })
    }

    #[inline(always)]
    fn keeps(
        &self,
        Shape {
            map,
            norm,
            error,
            set,
            ..
        }: &Shape,
    ) -> bool {
        let set = usize::from(*set);
        let gap = map.apply(&self.step.geometry.extents[set].centre) - self.centre;
        self.ball_meets(&gap, *norm, set, *error)
            && (self.only_counts || self.shape_meets(map, &gap, set, *error))
    }

    #[inline(always)]
    fn ball_meets(&self, gap: &Point, norm: f64, set: usize, error: f64) -> bool {
        gap.dot(gap) <= self.step.farthest(self.radius, norm, set, error).powi(2)
    }

    #[inline(always)]
    fn shape_meets(&self, map: &Affine, gap: &Point, set: usize, error: f64) -> bool {
        gap.dot(gap) <= self.radius * self.radius
            || self.step.may_meet(
                self.radius,
                affine::length(gap),
                step::width_along(&map.linear, gap),
                set,
                error,
            )
    }

    #[inline]
    pub fn is_larger(&self, shape: &Shape) -> bool {
        !shape.is_reference && shape.norm > self.step.largest
    }

    /// Calls `visit` with every child of the pieces in the order of their words, with its parent's
    /// index and the pieces between the two. It looks at no more than `visits` on the way.
    #[inline]
    pub fn all_children<'s>(
        &self,
        shapes: impl Iterator<Item = &'s Shape>,
        mut visits: usize,
        mut visit: impl FnMut(&Shape, usize, &[u16]) -> Result<(), OverBudget>,
    ) -> Result<(), OverBudget> {
        let (mut open, mut path) = (Vec::new(), Vec::new());
        for (parent, h) in shapes.enumerate() {
            let Some(moved) = self.moved(h) else { continue };
            if !moved.is_reference && !self.is_larger(&moved) {
                visit(&moved, parent, &[])?;
                continue;
            }
            open.push((self.step.system.pieces_of(moved.set.into()), moved));
            while let Some((pieces, shape)) = open.last_mut() {
                let Some(j) = pieces.next() else {
                    open.pop();
                    path.pop();
                    continue;
                };
                let Some(child) = self.child(shape, j) else {
                    continue;
                };
                visits = visits
                    .checked_sub(1)
                    .filter(|_| path.len() < LONGEST_PATH)
                    .ok_or(OverBudget)?;
                path.push(j as u16);
                if self.is_larger(&child) {
                    open.push((self.step.system.pieces_of(child.set.into()), child));
                } else {
                    visit(&child, parent, &path)?;
                    path.pop();
                }
            }
        }
        Ok(())
    }
}
