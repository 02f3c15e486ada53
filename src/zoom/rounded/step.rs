//! [The step](crate::zoom::step) and its [`pruning`], in doubles. A flag h is kept as the photo shows
//! it, D·h, so that no thin piece is ever inverted.

use crate::algebra::affine::{self, Affine, Point};
use crate::base::budget::{Budget, OverBudget};
use crate::zoom::neighbours::near_radius;
use crate::zoom::place::Place;
use crate::zoom::pruning::{self, Pruning, Reach};
use crate::zoom::step::Step;

/// A piece that is still too large after so many letters is left to a sample, since each child costs
/// the length of its path.
const LONGEST_PATH: usize = 2048;

/// How a child comes from the flags of the photo before.
#[derive(Clone, Copy)]
pub struct Link<'a> {
    /// The index of the flag that it is a part of.
    pub parent: usize,
    /// The pieces that lead from there down to it.
    pub path: &'a [u16],
}

/// A piece on a photo.
#[derive(Clone, Copy, Debug)]
pub struct Shape {
    pub map: Affine,
    /// The norm of the map, or an upper bound where only control points are counted.
    pub norm: f64,
    /// A bound on how far rounding has moved any of its points.
    pub error: f64,
    pub set: u16,
    pub is_reference: bool,
}

impl Shape {
    /// The reference. Its flag is the identity, and so has no error.
    #[inline]
    pub fn reference(place: &Place) -> Self {
        Self {
            map: Affine::linear(place.orientation),
            norm: affine::norm(&place.orientation),
            error: 0.0,
            set: place.set as u16,
            is_reference: true,
        }
    }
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
    pruning: Pruning<'a>,
    new_from_old: Affine,
    /// Whether only control points are looked at, so that a small piece needs no close look at its shape.
    only_counts: bool,
}

impl<'a> RoundedStep<'a> {
    /// Wants all pieces that later steps can need.
    pub fn keeping(step: &'a Step, reach: Reach) -> Self {
        Self {
            step,
            centre: step.after.centre(step.geometry),
            pruning: Pruning::new(step, reach),
            new_from_old: step.new_from_old(),
            only_counts: false,
        }
    }

    /// Wants the control points that greedy choice counts, and those up to `further` beyond.
    pub fn counting(step: &'a Step, further: f64) -> Self {
        Self {
            step,
            centre: Point::zeros(),
            pruning: Pruning {
                geometry: step.geometry,
                radius: near_radius(step.geometry) + further,
            },
            new_from_old: step.new_from_old(),
            only_counts: true,
        }
    }

    #[inline]
    pub fn radius(&self) -> f64 {
        self.pruning.radius
    }

    /// Whether a point lies in the ball.
    #[inline]
    pub fn holds(&self, point: &Point) -> bool {
        (point - self.centre).norm_squared() < self.radius() * self.radius()
    }

    /// The piece f_i⁻¹ h, unless it is pruned.
    #[inline(always)]
    pub fn moved(&self, h: &Shape) -> Option<Shape> {
        let expansion = self.step.expansion;
        let extent = self.step.geometry.extent;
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

    /// The child f_i⁻¹ h f_j of `moved` = f_i⁻¹ h, unless it is pruned.
    #[inline(always)]
    pub fn child(&self, moved: &Shape, j: usize) -> Option<Shape> {
        if moved.is_reference && j == self.step.piece {
            return Some(Shape::reference(&self.step.after));
        }
        let geometry = self.step.geometry;
        let piece = &self.step.system.pieces()[j];
        // Most children are ruled out by their balls, before their linear parts are worked out.
        let gap = moved.map.apply(&geometry.piece_centres[j]) - self.centre;
        let error = moved.error + rounding(&moved.map.shift, moved.norm, geometry.extent);
        let bound = moved.norm * piece.ratio;
        if !self.ball_meets(&gap, bound, piece.set, error) {
            return None;
        }
        let map = moved.map * piece.map;
        let norm = if self.only_counts && bound <= self.step.largest_norm {
            bound
        } else if self.ellipse_meets(&map, &gap, piece.set, error) {
            affine::norm(&map.linear)
        } else {
            return None;
        };
        Some(Shape {
            map,
            norm,
            error,
            set: piece.set as u16,
            is_reference: false,
        })
    }

    #[inline(always)]
    fn keeps(&self, shape: &Shape) -> bool {
        let set = usize::from(shape.set);
        let gap = shape.map.apply(&self.step.geometry.extents[set].centre) - self.centre;
        self.ball_meets(&gap, shape.norm, set, shape.error)
            && (self.only_counts || self.ellipse_meets(&shape.map, &gap, set, shape.error))
    }

    /// The quick test of pruning, which takes the norm for the width. `gap` leads from the centre of
    /// the ball to that of the piece.
    #[inline(always)]
    fn ball_meets(&self, gap: &Point, norm: f64, set: usize, error: f64) -> bool {
        gap.dot(gap) <= self.pruning.bound(norm, set, error).powi(2)
    }

    /// The sharp test of pruning.
    #[inline(always)]
    fn ellipse_meets(&self, map: &Affine, gap: &Point, set: usize, error: f64) -> bool {
        if gap.dot(gap) <= self.radius() * self.radius() {
            return true;
        }
        let width = pruning::width_along(&map.linear, gap);
        affine::length(gap) <= self.pruning.bound(width, set, error)
    }

    /// Whether a piece is larger than the new reference, and so must be split.
    #[inline]
    pub fn is_larger(&self, shape: &Shape) -> bool {
        !shape.is_reference && shape.norm > self.step.largest_norm
    }

    /// Calls `visit` with every child of some pieces, in the order of their words. Each piece comes with its index. Each
    /// part that survives pruning on the way costs one unit of the budget. Returns what was spent.
    #[inline]
    pub fn visit_children<'s>(
        &self,
        parents: impl Iterator<Item = (usize, &'s Shape)>,
        mut budget: Budget,
        mut visit: impl FnMut(&Shape, Link),
    ) -> Result<usize, OverBudget> {
        // The parts that are being split, each after the subpieces that it has left.
        let mut open = Vec::new();
        let mut path = Vec::new();
        for (parent, h) in parents {
            let Some(moved) = self.moved(h) else {
                continue;
            };
            if !moved.is_reference && !self.is_larger(&moved) {
                visit(&moved, Link { parent, path: &[] });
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
                budget.spend(1)?;
                if path.len() >= LONGEST_PATH {
                    return Err(OverBudget);
                }
                path.push(j as u16);
                if self.is_larger(&child) {
                    open.push((self.step.system.pieces_of(child.set.into()), child));
                } else {
                    visit(
                        &child,
                        Link {
                            parent,
                            path: &path,
                        },
                    );
                    path.pop();
                }
            }
        }
        Ok(budget.spent())
    }
}
