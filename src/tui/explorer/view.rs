//! How the explorer is laid out.

use super::checkpoints::Count;
use super::command::{HELP, Panel};
use super::{Explorer, motion};
use crate::base::choice::Choice;
use crate::base::text;
use crate::formats::report;
use crate::picture::palette::byte;
use crate::render::plane;
use crate::render::scene::Scene;
use crate::tui::message::Findings;
use crate::tui::theme::{self, Footer, accent, fact, plain, quiet, warning};
use crate::tui::viewport::{Finish, Viewport};
use crate::zoom::word::{self, Letter};
use ratatui::buffer::Buffer;
use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::style::{Color, Stylize};
use ratatui::text::Line;
use ratatui::widgets::{Sparkline, Widget};
use std::sync::Arc;

/// A window with fewer columns or rows has a strip below the picture in place of the panel of the place.
const WIDE: u16 = 100;
const TALL: u16 = 16;
/// A picture of up to so many rows has none to spare for that strip.
const FEW_ROWS: u16 = 8;
/// The panels are so many columns wide.
const PLACE_WIDTH: u16 = 34;
const REPORT_WIDTH: u16 = 52;
const HELP_WIDTH: u16 = 42;
const DOUBLE_HELP_WIDTH: u16 = 82;
/// From this width on, the help stands in two columns.
const TWO_HELP_COLUMNS: u16 = 76;
/// The colours of so many subpieces are listed.
const MOST_SWATCHES: usize = 32;

impl Explorer {
    pub fn render(
        &mut self,
        buffer: &mut Buffer,
        viewport: &mut Viewport,
        notice: Option<Line<'static>>,
    ) {
        let width = buffer.area.width;
        let has_panel = self.panel == Panel::Place && width >= WIDE && buffer.area.height >= TALL;
        let mut footer = self.footer(width, notice);
        if !has_panel {
            // The panel of the place would have shown the warnings.
            footer.lasting.splice(..0, self.warnings());
        }
        let body = theme::page(buffer, self.heading(width), footer);
        let side = match self.panel {
            Panel::Place if has_panel => PLACE_WIDTH,
            Panel::Place | Panel::None => 0,
            Panel::Help | Panel::Report if width < WIDE => width,
            Panel::Help if body.height as usize >= HELP.len() => HELP_WIDTH,
            Panel::Help => DOUBLE_HELP_WIDTH,
            Panel::Report => REPORT_WIDTH,
        };
        let [mut picture, panel] =
            Layout::horizontal([Constraint::Fill(1), Constraint::Length(side)]).areas(body);
        let panel = theme::panel(panel, buffer);
        match self.panel {
            Panel::Place if has_panel => self.render_place(panel, buffer),
            Panel::Place if picture.height > FEW_ROWS => {
                picture.height -= 1;
                let strip = Rect {
                    y: picture.bottom(),
                    height: 1,
                    ..picture
                };
                self.render_strip(theme::panel(strip, buffer), buffer);
            }
            Panel::Help => self.render_help(panel, buffer),
            Panel::Report => theme::paragraph(self.report_lines())
                .scroll((self.scroll, 0))
                .render(panel, buffer),
            Panel::Place | Panel::None => {}
        }
        self.size = viewport.display.size(viewport.display.frame(picture));
        self.render_picture(picture, buffer, viewport);
    }

    fn footer(&self, width: u16, notice: Option<Line<'static>>) -> Footer {
        let mistake = self
            .mistake
            .iter()
            .map(|mistake| warning(format!("{mistake} (showing the last good version)")).into());
        let play = if self.playing.is_some() {
            "pause"
        } else {
            "play"
        };
        Footer {
            lasting: mistake.collect(),
            notice,
            prompt: self.prompt.as_ref().map(|prompt| prompt.line(width)),
            keys: theme::keys(&[
                ("1-9", "enter"),
                ("Space", "step"),
                ("p", play),
                ("Backspace", "back"),
                ("?", "help"),
                ("q", "quit"),
            ]),
        }
    }

    /// A picture that needs a sample is slow, so it comes as a draft first, and only as a draft while it moves.
    fn render_picture(&self, area: Rect, buffer: &mut Buffer, viewport: &mut Viewport) {
        let is_sampled = self.named.is_some()
            || !Scene::is_in_flags(&self.photo)
            || plane::needs_grains(self.system());
        let finish = match self.motion {
            _ if !is_sampled => Finish::AtOnce,
            None => Finish::Later,
            Some(_) => Finish::Never,
        };
        viewport.show_in_stages(buffer, area, self.subject, finish, || {
            let photo = Arc::clone(&self.photo);
            let painter = Arc::clone(&self.painter);
            let selected = self.selected_letter();
            let draw = match (self.motion.clone(), &self.named) {
                (Some(motion), _) => motion.draw(photo, painter),
                (None, Some(named)) => {
                    motion::named_window(Arc::clone(&named.window), photo, painter, selected)
                }
                (None, None) => motion::photo(photo, painter, selected),
            };
            (self.preferences.style, draw)
        });
    }

    fn selected_letter(&self) -> Option<Letter> {
        self.selected.as_ref().map(|selected| selected.letter)
    }

    /// Counts become estimates once the flags are sampled.
    fn count_text(&self, count: usize) -> String {
        match self.photo.first_sampled() {
            Some(_) => text::estimate(count),
            None => count.to_string(),
        }
    }

    fn neighbours(&self) -> String {
        // Every move ends by counting at its depth.
        let count = self.checkpoints.counts().last().copied().flatten();
        self.count_text(count.unwrap_or(0))
    }

    fn heading(&self, width: u16) -> Line<'static> {
        let facts = [
            ("depth", self.checkpoints.depth().to_string()),
            (
                "magnification",
                text::magnification(self.photo.log10_magnification()),
            ),
            ("neighbours", self.neighbours()),
        ];
        let facts: Vec<_> = facts
            .into_iter()
            .flat_map(|(topic, value)| [quiet(format!("  {topic} ")), plain(value)])
            .collect();
        let room = usize::from(width)
            .saturating_sub(2 + facts.iter().map(|span| span.width()).sum::<usize>());
        let name: String = self.system().name().chars().take(room).collect();
        [accent(name)].into_iter().chain(facts).collect()
    }

    fn warnings(&self) -> Vec<Line<'static>> {
        let overlap = self.photo.first_overlap().map(|step| {
            format!("overlap: at step {step} two words gave one piece, so the open set condition is violated")
        });
        let warnings = overlap
            .into_iter()
            .chain(self.photo.distrust())
            .map(warning);
        warnings
            .chain(self.photo.sampling().map(quiet))
            .map(Line::from)
            .collect()
    }

    /// The end of the word, in at most so many characters.
    fn word_text(&self, room: usize) -> String {
        let tail = word::text(&self.word()[self.word().len().saturating_sub(room)..]);
        match tail.len() {
            0 => "(the whole attractor)".into(),
            length if length <= room => tail,
            length => {
                format!(
                    "…{}",
                    tail[length - room.saturating_sub(1)..]
                        .trim_start_matches(|c: char| c.is_ascii_digit())
                )
            }
        }
    }

    /// What is known of the highlighted subpiece.
    fn selection_text(&self) -> Option<String> {
        let selected = self.selected.as_ref()?;
        let neighbours = match &selected.neighbours {
            Ok(Count::Exact(count)) => text::counted(*count, "neighbour"),
            Ok(Count::Estimate(count)) => format!("{} neighbours", text::estimate(*count)),
            Err(error) => return Some(error.cause().into()),
        };
        Some(format!("subpiece {} has {neighbours}", selected.letter + 1))
    }

    /// Plots the latest neighbour counts, and returns the largest as text.
    fn render_history(&self, area: Rect, buffer: &mut Buffer) -> String {
        let counts = self.checkpoints.counts();
        let recent = &counts[counts.len().saturating_sub(area.width.into())..];
        // The plot multiplies a count by its height, which must not overflow.
        Sparkline::default()
            .data(
                recent
                    .iter()
                    .map(|count| count.map(|count| count.min(u32::MAX as usize) as u64)),
            )
            .fg(theme::ACCENT)
            .bg(theme::PANEL)
            .render(area, buffer);
        self.count_text(recent.iter().flatten().copied().max().unwrap_or(0))
    }

    fn render_strip(&self, area: Rect, buffer: &mut Buffer) {
        let [words, plot] = Layout::horizontal([Constraint::Fill(2), Constraint::Fill(1)])
            .spacing(1)
            .areas(area);
        let line = match self.selection_text() {
            Some(text) => accent(text).into(),
            None => {
                let topic = quiet("word ");
                let room = usize::from(words.width).saturating_sub(topic.width());
                Line::from(vec![topic, plain(self.word_text(room))])
            }
        };
        line.render(words, buffer);
        self.render_history(plot, buffer);
    }

    fn render_place(&self, area: Rect, buffer: &mut Buffer) {
        let heights = [
            Constraint::Length(5),
            Constraint::Length(1),
            Constraint::Length((area.height / 6).clamp(2, 8)),
            Constraint::Fill(1),
        ];
        let [words, title, plot, rest] = Layout::vertical(heights).areas(area);
        theme::paragraph(vec![
            Line::default(),
            quiet("word").into(),
            plain(self.word_text(2 * usize::from(area.width))).into(),
        ])
        .render(words, buffer);
        let largest = self.render_history(plot, buffer);
        quiet(format!("neighbours by step, to {largest}")).render(title, buffer);

        let selection = match self.selection_text() {
            Some(text) => accent(text),
            None => quiet("←→ highlight a subpiece"),
        };
        let mut lines = vec![Line::default(), self.swatches(), selection.into()];
        for warning in self.warnings() {
            lines.extend([Line::default(), warning]);
        }
        // Where there is no window, the picture shows the error.
        if let Ok(coordinates) = self.coordinates() {
            lines.push(Line::default());
            for (axis, digits) in ["x", "y", "z"].into_iter().zip(coordinates.centre) {
                lines.push(fact(axis, digits));
            }
            lines.push(fact("span", coordinates.span));
        }
        lines.extend(self.settings());
        let description = &self.system().definition().description;
        for text in [description].into_iter().chain(self.system().notes()) {
            if !text.is_empty() {
                lines.extend([Line::default(), quiet(text).into()]);
            }
        }
        theme::paragraph(lines).render(rest, buffer);
    }

    /// The numbers of the subpieces, each in its colour.
    fn swatches(&self) -> Line<'static> {
        let style = &self.preferences.style;
        let subpieces = self.photo.subpieces();
        let mut line = Line::default();
        for letter in 0..subpieces.min(MOST_SWATCHES) {
            let [red, green, blue] = style
                .palette
                .of_letter(letter, subpieces, style.background)
                .map(byte);
            let mut number = plain(format!("■{}", letter + 1)).fg(Color::Rgb(red, green, blue));
            if self.selected_letter() == Some(letter as Letter) {
                number = number.reversed();
            }
            line.extend([number, plain(" ")]);
        }
        line
    }

    fn settings(&self) -> Vec<Line<'static>> {
        let preferences = &self.preferences;
        let style = &preferences.style;
        let arithmetic = if self.system().is_exact() {
            "exact"
        } else {
            "approximate"
        };
        vec![
            Line::default(),
            fact("chooser", preferences.chooser.name()),
            fact("weight", preferences.weight.to_string()),
            fact("seed", preferences.seed.to_string()),
            fact("window ratio", style.ratio.to_string()),
            fact(
                "colour",
                format!("{}, {}", style.colouring.name(), style.palette.name()),
            ),
            fact(
                "glide, pause",
                format!("{} s, {} s", preferences.glide, preferences.pause),
            ),
            fact("arithmetic", arithmetic),
        ]
    }

    fn render_help(&self, area: Rect, buffer: &mut Buffer) {
        let line = |&(key, action): &(&str, &str)| {
            if key.is_empty() {
                plain(action).bold().into()
            } else {
                Line::from(vec![accent(format!("{key:<12}")), quiet(action)])
            }
        };
        let columns: Vec<_> = if area.width >= TWO_HELP_COLUMNS {
            HELP.chunks(HELP.len() / 2 + 1).collect()
        } else {
            vec![HELP]
        };
        let areas = Layout::horizontal(vec![Constraint::Fill(1); columns.len()]).split(area);
        for (lines, &area) in columns.into_iter().zip(areas.iter()) {
            theme::paragraph(lines.iter().map(line).collect::<Vec<Line>>())
                .scroll((self.scroll, 0))
                .render(area, buffer);
        }
    }

    fn report_lines(&self) -> Vec<Line<'static>> {
        match self.check_outcome() {
            None => vec![quiet("checking…").into()],
            Some(Err(error)) => vec![warning(error.to_string()).into()],
            Some(Ok(Findings { report, .. })) => {
                // The keys below replace the report's advice on commands.
                let findings = report::findings(report)
                    .into_iter()
                    .filter(|(topic, _)| *topic != "to see it");
                let lines = findings.map(|(topic, text)| {
                    Line::from(vec![quiet(format!("{topic}: ")), plain(text)])
                });
                let keys = theme::keys(&[("d", "densest place"), ("o", "overlap"), ("i", "close")]);
                [accent(report::verdict(report)).into()]
                    .into_iter()
                    .chain(lines)
                    .chain([Line::default(), keys])
                    .collect()
            }
        }
    }
}
