//! How the editor is laid out: the maps on the left, their attractor on the right.

use super::Editor;
use crate::algebra::affine::{Affine, Ambient, Linear, Point};
use crate::algebra::map::Map;
use crate::base::error::Result;
use crate::base::text::counted;
use crate::classic::figure::{self, corner};
use crate::formats::report;
use crate::picture::palette::{Rgb, mix};
use crate::render::camera::Window;
use crate::render::painter::Painter;
use crate::render::scene::{Outline, Scene, Shot};
use crate::render::style::Style;
use crate::system::System;
use crate::tui::drawing::Draw;
use crate::tui::screen::Viewport;
use crate::tui::theme::{self, Footer, accent, plain, quiet, warning};
use crate::zoom::Zoom;
use ratatui::buffer::Buffer;
use ratatui::layout::{Constraint, Layout};
use ratatui::style::Stylize;
use ratatui::text::Line;
use ratatui::widgets::{Paragraph, Widget};

impl Editor {
    pub fn render(
        &mut self,
        buffer: &mut Buffer,
        viewport: &mut Viewport,
        style: &Style,
        notice: Option<Line<'static>>,
    ) {
        let verdict = match (&self.mistake, &self.check.1) {
            (Some(mistake), _) | (_, Some(Err(mistake))) => warning(mistake.cause()),
            (_, None) => quiet("checking…"),
            (_, Some(Ok((report, _)))) => {
                let neighbours = report.proper_neighbours.map_or(String::new(), |count| {
                    format!("; {}", counted(count, "proper neighbour"))
                });
                plain(format!("{}{neighbours}", report::verdict(report)))
            }
        };
        let state = if self.unsaved().is_some() {
            " (unsaved)  "
        } else {
            "  "
        };
        let heading = Line::from(vec![accent("Editor"), quiet(state), verdict]);
        let changes = [
            ("t", "translate"),
            ("r", "turn"),
            ("k", "skew"),
            ("d", "dilate"),
            ("g", "thin"),
            ("a", "add"),
            ("x", "remove"),
            ("h", "hide"),
        ];
        let keys = theme::keys(&[
            ("Enter", "change entry"),
            ("u", "undo"),
            ("s", "save as"),
            ("e", "explore"),
            ("Esc", "close"),
        ]);
        let prompt = self
            .prompt
            .as_ref()
            .map(|prompt| prompt.line(buffer.area.width));
        let body = theme::page(
            buffer,
            heading,
            Footer {
                lasting: vec![theme::keys(&changes)],
                notice,
                prompt,
                keys,
            },
        );
        let (lines, cursor_line) = self.lines();
        let widest = lines.iter().map(Line::width).max().unwrap_or(0);
        let [left, picture] = Layout::horizontal([
            Constraint::Length((widest.min(200) as u16 + 3).max(26).min(body.width / 2)),
            Constraint::Fill(1),
        ])
        .areas(body);
        let left = theme::panel(left, buffer);
        let across = widest.saturating_sub(left.width.into()) * self.cursor[2]
            / (self.grid(self.cursor[0])[0].len() - 1).max(1);
        let down = cursor_line
            .saturating_sub(usize::from(left.height) / 2)
            .min(lines.len().saturating_sub(left.height.into()));
        Paragraph::new(lines)
            .scroll((down as u16, across as u16))
            .render(left, buffer);
        viewport.show(buffer, picture, self.subject, || {
            (
                Style {
                    squares: false,
                    ..*style
                },
                preview(self.system.clone(), self.draft.piece(self.cursor[0])),
            )
        });
    }

    /// The maps as text, and the line of the cursor.
    fn lines(&self) -> (Vec<Line<'static>>, usize) {
        let (mut lines, mut cursor_line) = (Vec::new(), 0);
        for (k, map) in self.draft.maps().into_iter().enumerate() {
            lines.push(
                if k == self.cursor[0] {
                    accent(self.draft.title(k))
                } else {
                    quiet(self.draft.title(k))
                }
                .into(),
            );
            let entries: Vec<String> = map
                .numbers()
                .into_iter()
                .map(|x| {
                    if x.is_exact() {
                        x.to_string()
                    } else {
                        format!("≈{:.5}", x.value()).replace("+0.00000i", "")
                    }
                })
                .collect();
            let width = entries
                .iter()
                .map(|entry| entry.chars().count())
                .max()
                .unwrap_or(0)
                .max(2);
            for (row, places) in self.grid(k).into_iter().enumerate() {
                let mut line = Line::default();
                for (column, &place) in places.iter().enumerate() {
                    line.push_span(quiet(match map {
                        Map::Complex { .. } => ["       z · ", " conj(z) · ", "         + "][place],
                        Map::Real(map) if column == map.dimension() => " │ ",
                        Map::Real(_) => " ",
                    }));
                    let entry = format!("{:>width$}", entries[place]);
                    let entry = if self.draft.is_hidden(k) {
                        quiet(entry)
                    } else {
                        plain(entry)
                    };
                    if [k, row, column] == self.cursor {
                        cursor_line = lines.len();
                    }
                    line.push_span(if [k, row, column] == self.cursor {
                        entry.reversed()
                    } else {
                        entry
                    });
                }
                lines.push(line);
            }
        }
        (lines, cursor_line)
    }
}

/// The edges of the unit square or cube, with a pennant that shows how it has been turned or mirrored.
fn marked_box(ambient: Ambient) -> Vec<Vec<Point>> {
    let face = |corners: [usize; 4]| corners.map(corner).to_vec();
    let pennant = [[0.0, 0.0], [0.45, 0.0], [0.0, 0.22]]
        .map(|[x, y]| Point::new(0.1 + x, 0.1 + y, 0.0))
        .to_vec();
    let faces = [[0, 1, 3, 2], [4, 5, 7, 6], [0, 1, 5, 4], [2, 3, 7, 6]];
    faces[..if ambient == Ambient::Space { 4 } else { 1 }]
        .iter()
        .map(|&corners| face(corners))
        .chain([pennant])
        .collect()
}

/// The attractor, a marked square or cube round it, and each map's image of that.
fn preview(system: System, selected: Option<usize>) -> Draw {
    Box::new(move |style, size| {
        let (zoom, ambient) = (Zoom::whole(&system)?, system.ambient());
        let invariant = figure::invariant_box(&system);
        let frames = (0..system.set_count())
            .map(|set| invariant.map_or_else(|| figure::bounding_box(&system, set), Ok));
        let frames = frames.collect::<Result<Vec<_>>>()?;
        let (count, foreground) = (system.pieces_of(0).len(), style.background.foreground());
        let mut boxes: Vec<(Affine, Rgb)> =
            vec![(frames[0], mix(style.background.shade(), foreground, 0.4))];
        let image = |k: usize| system.pieces()[k].map * frames[system.pieces()[k].set];
        boxes.extend((0..count.min(64)).map(|k| {
            (
                image(k),
                style.palette.of_letter(k, count, style.background),
            )
        }));
        let selected = selected.filter(|&k| k < count);
        boxes.extend(selected.map(|k| (image(k), foreground)));

        let all_corners = boxes
            .iter()
            .flat_map(|(map, _)| (0..8).map(|k| map.apply(&corner(k))));
        let window = Window::fitting(all_corners, 0.0, size, &style.orbit, ambient);
        let view = window.view_from_photo(&style.orbit.turn(ambient));
        let placed = |map: &Affine, point: &Point| style.orbit.flatten(&(view * *map).apply(point));
        let outlines = boxes.iter().flat_map(|(map, colour)| {
            marked_box(ambient).into_iter().map(move |polygon| Outline {
                corners: polygon.iter().map(|point| placed(map, point)).collect(),
                colour: *colour,
            })
        });
        let scene = Scene::of_flags(&zoom, &window, style, &Linear::identity());
        let shot = Shot {
            outlines: outlines.collect(),
            ..Shot::new(scene, &zoom, &window, style, None)
        };
        Ok((Painter::new(&system)?.draw(&shot, style, size)?, Vec::new()))
    })
}
