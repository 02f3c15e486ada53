//! How the explorer is laid out.

use super::command::{HELP, Panel};
use super::{Explorer, motion};
use crate::base::choice::Choice;
use crate::base::text;
use crate::formats::report;
use crate::picture::palette::byte;
use crate::render::plane;
use crate::render::scene::Scene;
use crate::tui::screen::{Finish, Viewport};
use crate::tui::theme::{self, Footer, accent, fact, plain, quiet, warning};
use crate::zoom::word;
use ratatui::buffer::Buffer;
use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::style::{Color, Stylize};
use ratatui::text::Line;
use ratatui::widgets::{Sparkline, Widget};
use std::sync::Arc;

/// Narrower windows have the facts on two lines in place of a panel.
const WIDE: u16 = 100;

impl Explorer {
    pub fn render(
        &mut self,
        buffer: &mut Buffer,
        viewport: &mut Viewport,
        notice: Option<Line<'static>>,
    ) {
        let width = buffer.area.width;
        let has_panel = self.panel == Panel::Place && width >= WIDE && buffer.area.height >= 16;
        let mut lasting = if has_panel {
            Vec::new()
        } else {
            self.warnings()
        };
        lasting.extend(
            self.mistake.iter().map(|mistake| {
                warning(format!("{mistake} (showing the last good version)")).into()
            }),
        );
        let play = if self.playing.is_some() {
            "pause"
        } else {
            "play"
        };
        let keys = theme::keys(&[
            ("1-9", "enter"),
            ("Space", "step"),
            ("p", play),
            ("Backspace", "back"),
            ("?", "help"),
            ("q", "quit"),
        ]);
        let prompt = self.prompt.as_ref().map(|prompt| prompt.line(width));
        let body = theme::page(
            buffer,
            self.heading(width),
            Footer {
                lasting,
                notice,
                prompt,
                keys,
            },
        );
        let side = match self.panel {
            Panel::Place if has_panel => 34,
            Panel::Place | Panel::None => 0,
            Panel::Help | Panel::Report if width < WIDE => width,
            Panel::Help if body.height as usize >= HELP.len() => 42,
            Panel::Help => 82,
            Panel::Report => 52,
        };
        let [mut picture, panel] =
            Layout::horizontal([Constraint::Fill(1), Constraint::Length(side)]).areas(body);
        let panel = theme::panel(panel, buffer);
        match self.panel {
            Panel::Place if has_panel => self.render_place(panel, buffer),
            Panel::Place if picture.height > 8 => {
                picture.height -= 1;
                self.render_strip(
                    theme::panel(
                        Rect {
                            y: picture.bottom(),
                            height: 1,
                            ..picture
                        },
                        buffer,
                    ),
                    buffer,
                );
            }
            Panel::Help => self.render_help(panel, buffer),
            Panel::Report => theme::paragraph(self.report_lines())
                .scroll((self.scroll, 0))
                .render(panel, buffer),
            Panel::Place | Panel::None => {}
        }
        self.size = viewport.display.size(viewport.display.frame(picture));
        let is_sampled = self.named.is_some()
            || !Scene::is_in_flags(&self.photo)
            || plane::needs_grains(self.system());
        let quality = match (is_sampled, &self.motion) {
            (false, _) => Finish::AtOnce,
            (true, None) => Finish::Later,
            (true, Some(_)) => Finish::Never,
        };
        viewport.show_in_stages(buffer, picture, (self.subject, quality), || {
            let (photo, painter) = (Arc::clone(&self.photo), Arc::clone(&self.painter));
            let named = self
                .named
                .as_ref()
                .map(|(_, precise_window)| Arc::clone(precise_window));
            let draw = match self.motion.clone() {
                Some(motion) => motion.draw(photo, painter),
                None => motion::still(
                    photo,
                    named,
                    painter,
                    self.selected.as_ref().map(|(letter, _)| *letter),
                ),
            };
            (self.preferences.style, draw)
        });
    }

    /// Counts become estimates once the flags are sampled.
    fn count_text(&self, count: usize) -> String {
        match self.photo.first_sampled() {
            Some(_) => text::estimate(count),
            None => count.to_string(),
        }
    }

    fn neighbours(&self) -> String {
        self.count_text(
            self.checkpoints
                .counts()
                .last()
                .copied()
                .flatten()
                .unwrap_or(0),
        )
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
        [accent(
            self.system().name().chars().take(room).collect::<String>(),
        )]
        .into_iter()
        .chain(facts)
        .collect()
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

    fn candidate(&self) -> Option<String> {
        self.selected.as_ref().map(|(letter, count)| match count {
            Ok((count, false)) => format!(
                "subpiece {} has {}",
                letter + 1,
                text::counted(*count, "neighbour")
            ),
            Ok((count, true)) => format!(
                "subpiece {} has {} neighbours",
                letter + 1,
                text::estimate(*count)
            ),
            Err(error) => error.cause().into(),
        })
    }

    fn render_history(&self, area: Rect, buffer: &mut Buffer) -> String {
        let counts = self.checkpoints.counts();
        let recent = &counts[counts.len().saturating_sub(area.width.into())..];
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
        let word = || {
            Line::from(vec![
                quiet("word "),
                plain(self.word_text(usize::from(words.width).saturating_sub(5))),
            ])
        };
        self.candidate()
            .map_or_else(word, |text| accent(text).into())
            .render(words, buffer);
        self.render_history(plot, buffer);
    }

    fn render_place(&self, area: Rect, buffer: &mut Buffer) {
        let (preferences, style, subpieces) = (
            &self.preferences,
            &self.preferences.style,
            self.photo.subpieces(),
        );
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
        quiet(format!(
            "neighbours by step, to {}",
            self.render_history(plot, buffer)
        ))
        .render(title, buffer);

        let swatch = |letter: usize| {
            let [red, green, blue] = style
                .palette
                .of_letter(letter, subpieces, style.background)
                .map(byte);
            let number = plain(format!("■{}", letter + 1)).fg(Color::Rgb(red, green, blue));
            [
                if self
                    .selected
                    .as_ref()
                    .is_some_and(|(selected, _)| usize::from(*selected) == letter)
                {
                    number.reversed()
                } else {
                    number
                },
                plain(" "),
            ]
        };
        let mut lines = vec![
            Line::default(),
            (0..subpieces.min(32)).flat_map(swatch).collect(),
            self.candidate()
                .map_or_else(|| quiet("←→ highlight a subpiece"), accent)
                .into(),
        ];
        lines.extend(
            self.warnings()
                .into_iter()
                .flat_map(|warning| [Line::default(), warning]),
        );
        if let Ok((coordinates, span)) = self.coordinates() {
            lines.push(Line::default());
            lines.extend(
                ["x", "y", "z"]
                    .into_iter()
                    .zip(coordinates)
                    .map(|(axis, digits)| fact(axis, digits)),
            );
            lines.push(fact("span", span));
        }
        lines.extend([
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
            fact(
                "arithmetic",
                if self.system().is_exact() {
                    "exact"
                } else {
                    "approximate"
                },
            ),
        ]);
        let about = [&self.system().definition().description]
            .into_iter()
            .chain(self.system().notes())
            .filter(|text| !text.is_empty());
        lines.extend(about.flat_map(|text| [Line::default(), quiet(text).into()]));
        theme::paragraph(lines).render(rest, buffer);
    }

    fn render_help(&self, area: Rect, buffer: &mut Buffer) {
        let line = |&(key, action): &(&str, &str)| {
            if key.is_empty() {
                plain(action).bold().into()
            } else {
                Line::from(vec![accent(format!("{key:<12}")), quiet(action)])
            }
        };
        let columns = if area.width >= 76 { 2 } else { 1 };
        let areas = Layout::horizontal(vec![Constraint::Fill(1); columns]).split(area);
        for (lines, &area) in HELP
            .chunks(if columns == 2 {
                HELP.len() / 2 + 1
            } else {
                HELP.len()
            })
            .zip(areas.iter())
        {
            theme::paragraph(lines.iter().map(line).collect::<Vec<Line>>())
                .scroll((self.scroll, 0))
                .render(area, buffer);
        }
    }

    fn report_lines(&self) -> Vec<Line<'static>> {
        match self
            .check
            .as_ref()
            .and_then(|(_, checked)| checked.as_ref())
        {
            None => vec![quiet("checking…").into()],
            Some(Err(error)) => vec![warning(error.to_string()).into()],
            Some(Ok((report, _))) => {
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
