//! How the editor is laid out: the maps on the left, their attractor on the right.

use super::{Cursor, Editor};
use crate::algebra::affine::{Affine, Ambient, Linear, Point};
use crate::algebra::map::Map;
use crate::algebra::number::Number;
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
use crate::tui::message::Findings;
use crate::tui::theme::{self, Footer, accent, plain, quiet, warning};
use crate::tui::viewport::Viewport;
use crate::zoom::Zoom;
use ratatui::buffer::Buffer;
use ratatui::layout::{Constraint, Layout};
use ratatui::style::Stylize;
use ratatui::text::Line;
use ratatui::widgets::{Paragraph, Widget};

/// The maps take the columns of their longest line and a margin, within these bounds and half the window.
const MARGIN: usize = 3;
const LEAST_COLUMNS: usize = 26;
const MOST_COLUMNS: usize = 203;
/// More boxes would bury the attractor.
const MOST_BOXES: usize = 64;
/// The box round the whole attractor has this part of the foreground's contrast. It was chosen by eye.
const FAINT: f32 = 0.4;

impl Editor {
    fn heading(&self) -> Line<'static> {
        let verdict = match (&self.mistake, &self.check.outcome) {
            (Some(mistake), _) | (_, Some(Err(mistake))) => warning(mistake.cause()),
            (_, None) => quiet("checking…"),
            (_, Some(Ok(Findings { report, .. }))) => {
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
        Line::from(vec![accent("Editor"), quiet(state), verdict])
    }

    fn footer(&self, width: u16, notice: Option<Line<'static>>) -> Footer {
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
        Footer {
            lasting: vec![theme::keys(&changes)],
            notice,
            prompt: self.prompt.as_ref().map(|prompt| prompt.line(width)),
            keys,
        }
    }

    pub fn render(
        &self,
        buffer: &mut Buffer,
        viewport: &mut Viewport,
        style: &Style,
        notice: Option<Line<'static>>,
    ) {
        let footer = self.footer(buffer.area.width, notice);
        let body = theme::page(buffer, self.heading(), footer);
        let (lines, cursor_line) = self.lines();
        let widest = lines.iter().map(Line::width).max().unwrap_or(0);
        let columns = (widest + MARGIN).clamp(LEAST_COLUMNS, MOST_COLUMNS) as u16;
        let [left, picture] = Layout::horizontal([
            Constraint::Length(columns.min(body.width / 2)),
            Constraint::Fill(1),
        ])
        .areas(body);
        let left = theme::panel(left, buffer);
        // Maps that do not fit scroll with the cursor.
        let across = widest.saturating_sub(left.width.into()) * self.cursor.column
            / (self.grid(self.cursor.map)[0].len() - 1).max(1);
        let down = cursor_line
            .saturating_sub(usize::from(left.height) / 2)
            .min(lines.len().saturating_sub(left.height.into()));
        Paragraph::new(lines)
            .scroll((down as u16, across as u16))
            .render(left, buffer);
        viewport.show(buffer, picture, self.subject, || {
            let selected = self.draft.piece(self.cursor.map);
            (*style, preview(self.system.clone(), selected))
        });
    }

    /// The maps as text, and the line of the cursor.
    fn lines(&self) -> (Vec<Line<'static>>, usize) {
        let mut lines = Vec::new();
        let mut cursor_line = 0;
        for (k, map) in self.draft.maps().into_iter().enumerate() {
            let title = self.draft.title(k);
            let title = if k == self.cursor.map {
                accent(title)
            } else {
                quiet(title)
            };
            lines.push(title.into());
            let entries: Vec<String> = map.numbers().into_iter().map(entry_text).collect();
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
                    let mut entry = if self.draft.is_hidden(k) {
                        quiet(entry)
                    } else {
                        plain(entry)
                    };
                    if self.cursor
                        == (Cursor {
                            map: k,
                            row,
                            column,
                        })
                    {
                        cursor_line = lines.len();
                        entry = entry.reversed();
                    }
                    line.push_span(entry);
                }
                lines.push(line);
            }
        }
        (lines, cursor_line)
    }
}

fn entry_text(number: &Number) -> String {
    if number.is_exact() {
        number.to_string()
    } else {
        format!("≈{:.5}", number.value()).replace("+0.00000i", "")
    }
}

/// The edges of the unit square or cube, with a pennant that shows how it has been turned or mirrored.
fn marked_box(ambient: Ambient) -> Vec<Vec<Point>> {
    // Four faces have all the edges of a cube, and the first of them is the square.
    const FACES: [[usize; 4]; 4] = [[0, 1, 3, 2], [4, 5, 7, 6], [0, 1, 5, 4], [2, 3, 7, 6]];
    let faces = match ambient {
        Ambient::Plane => &FACES[..1],
        Ambient::Space => &FACES,
    };
    let pennant =
        [[0.0, 0.0], [0.45, 0.0], [0.0, 0.22]].map(|[x, y]| Point::new(0.1 + x, 0.1 + y, 0.0));
    faces
        .iter()
        .map(|face| face.map(corner).to_vec())
        .chain([pennant.to_vec()])
        .collect()
}

/// A square or cube round the attractor, and each map's image of that, with their colours. The selected one comes last.
fn boxes(system: &System, style: &Style, selected: Option<usize>) -> Result<Vec<(Affine, Rgb)>> {
    let invariant = figure::invariant_box(system);
    let of_set = |set| invariant.map_or_else(|| figure::bounding_box(system, set), Ok);
    let of_sets = (0..system.set_count())
        .map(of_set)
        .collect::<Result<Vec<_>>>()?;
    let image = |k: usize| system.pieces()[k].map * of_sets[system.pieces()[k].set];
    let count = system.pieces_of(0).len();
    let foreground = style.background.foreground();
    let mut boxes = vec![(of_sets[0], mix(style.background.shade(), foreground, FAINT))];
    for k in 0..count.min(MOST_BOXES) {
        boxes.push((
            image(k),
            style.palette.of_letter(k, count, style.background),
        ));
    }
    if let Some(k) = selected
        && k < count
    {
        boxes.push((image(k), foreground));
    }
    Ok(boxes)
}

/// The attractor with its [`boxes`].
fn preview(system: System, selected: Option<usize>) -> Draw {
    Box::new(move |style, size| {
        let zoom = Zoom::whole(&system)?;
        let ambient = system.ambient();
        let boxes = boxes(&system, style, selected)?;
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
