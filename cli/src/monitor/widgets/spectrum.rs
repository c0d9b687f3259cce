//! The latest spectrum as bars, its frequency axis, and the earlier ones as a waterfall.

use std::collections::VecDeque;
use std::sync::Arc;

use ratatui::buffer::Buffer;
use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::text::Line;
use tetrascope_pipeline::frequency;

use super::put;
use crate::monitor::theme::{BOLD, DIM, GOOD, HEAT};
use crate::rows::text;

const BARS: [&str; 9] = [" ", "▁", "▂", "▃", "▄", "▅", "▆", "▇", "█"];
const LABEL_WIDTH: u16 = 5;
/// The least span of the scale, so that mere noise does not fill it.
const LEAST_SPAN_DB: f32 = 30.0;
/// The scale is set by so many of the latest spectra, so that it does not jump.
const SCALED_BY: usize = 10;

pub(crate) struct Band<'a> {
    /// In dBFS, the latest first.
    pub(crate) spectra: &'a VecDeque<Arc<[f32]>>,
    pub(crate) rate: f64,
    pub(crate) center_hz: Option<u64>,
    /// The offset of the selected carrier.
    pub(crate) marked_hz: Option<i64>,
}

impl Band<'_> {
    pub(crate) fn draw(&self, area: Rect, buffer: &mut Buffer) {
        let [labels, plots] = Layout::horizontal([Constraint::Length(LABEL_WIDTH), Constraint::Fill(1)]).areas(area);
        let [bars, axis, falls] =
            Layout::vertical([Constraint::Fill(1), Constraint::Length(1), Constraint::Fill(1)]).areas(plots);
        let count = usize::from(falls.height).max(SCALED_BY);
        let rows: Vec<_> = self.spectra.iter().take(count).map(|points| columns(points, plots.width.into())).collect();
        let Some(latest) = rows.first().filter(|_| !bars.is_empty() && !axis.is_empty()) else { return };
        let (floor, ceiling) = scale(&rows[..rows.len().min(SCALED_BY)]);
        let share = |level: f32| ((level - floor) / (ceiling - floor)).clamp(0.0, 1.0);
        for (level, y) in [(ceiling, bars.y), (floor, bars.bottom() - 1)] {
            put(&Line::styled(format!("{level:4.0}"), DIM), Rect { y, height: 1, ..labels }, buffer);
        }
        for (x, &level) in (bars.x..).zip(latest) {
            let eighths = (share(level) * f32::from(bars.height) * 8.0).round() as usize;
            for (row, y) in (bars.y..bars.bottom()).rev().enumerate() {
                buffer[(x, y)].set_symbol(BARS[eighths.saturating_sub(8 * row).min(8)]).set_style(GOOD);
            }
        }
        self.draw_axis(axis, buffer);
        for (y, row) in (falls.y..falls.bottom()).zip(&rows) {
            for (x, &level) in (falls.x..).zip(row) {
                let (shade, colour) = HEAT[((share(level) * HEAT.len() as f32) as usize).min(HEAT.len() - 1)];
                buffer[(x, y)].set_symbol(shade).set_fg(colour);
            }
        }
    }

    fn draw_axis(&self, axis: Rect, buffer: &mut Buffer) {
        let label = |offset: i64| {
            let absolute = self.center_hz.and_then(|center| center.checked_add_signed(offset));
            Line::styled(text(frequency(absolute, Some(offset))), DIM)
        };
        let marked = self.marked_hz.map(|hz| (hz as f64 / self.rate + 0.5) * f64::from(axis.width));
        let marked = marked.filter(|x| (0.0..f64::from(axis.width)).contains(x)).map(|x| axis.x + x as u16);
        for share in [0.0, 0.5, 1.0] {
            let mut line = label(((share - 0.5) * self.rate / 1e3).round() as i64 * 1000);
            let width = (line.width() as u16).min(axis.width);
            let mut x = axis.x + (f64::from(axis.width - width) * share) as u16;
            // A label that is in the way of the mark becomes the mark's.
            if let Some((mark, hz)) = marked.filter(|mark| (x..x + width).contains(mark)).zip(self.marked_hz) {
                line = label(hz);
                x = if share < 1.0 { mark + 1 } else { mark.saturating_sub(line.width() as u16) };
            }
            put(&line, Rect { x, width: line.width() as u16, ..axis }.intersection(axis), buffer);
        }
        marked.into_iter().for_each(|x| _ = buffer[(x, axis.y)].set_symbol("▲").set_style(BOLD.not_dim()));
    }
}

/// The highest level in each of `width` columns, so that no narrow carrier is lost.
fn columns(points: &[f32], width: usize) -> Vec<f32> {
    let column = |x: usize| {
        let [first, next] = [x, x + 1].map(|edge| edge * points.len() / width);
        points.iter().take(next.max(first + 1)).skip(first).copied().fold(f32::MIN, f32::max)
    };
    (0..width).map(column).collect()
}

/// From about the noise to above the strongest signal, in steps of 5 dB.
fn scale(rows: &[Vec<f32>]) -> (f32, f32) {
    let mut levels = rows.concat();
    levels.sort_unstable_by(f32::total_cmp);
    let floor = (levels[levels.len() / 20] / 5.0).floor() * 5.0;
    (floor, ((levels[levels.len() - 1] / 5.0).ceil() * 5.0).max(floor + LEAST_SPAN_DB))
}
