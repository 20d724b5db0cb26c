//! Which neighbours the values of a plane have.

use floatpress_simd::lanes::{LANES, Layout, Tap};

/// The shape of a plane, and how it lies in lanes.
#[derive(Clone, Copy, Debug)]
pub struct Grid {
    pub(crate) layout: Layout,
    height: usize,
    width: usize,
}

impl Grid {
    /// Lays a plane of this shape out on at most `lanes` lanes. Axes before the last two count as
    /// one. There is no grid for no values, or for more than 2^30.
    pub fn new(shape: &[usize], lanes: usize) -> Option<Self> {
        let count = shape.iter().try_fold(1usize, |count, &len| count.checked_mul(len))?;
        let mut axes = shape.iter().rev().copied().filter(|&len| len > 1);
        let (width, height) = (axes.next().unwrap_or(1), axes.next().unwrap_or(1));
        let strips = Layout::strips(count, lanes)?;
        // Strips keep every lane busy, but their first rows see nothing above.
        let wavefront = Layout::wavefront(count, width, lanes)
            .filter(|wavefront| height > 1 && 2 * wavefront.steps() <= 5 * strips.steps());
        Some(Self { layout: wavefront.unwrap_or(strips), height, width })
    }

    /// The same plane with a lane for each row, however many steps that takes, unless it has only
    /// one row. On a small grid, strips would lack most of their neighbours.
    pub fn in_rows(self) -> Option<Self> {
        let layout = Layout::wavefront(self.layout.count(), self.width, LANES)?;
        (self.height > 1).then_some(Self { layout, ..self })
    }

    /// The same plane in strips, if they are tall and save a fifth of the steps. They decode narrow
    /// grids faster, but the start of each lacks its neighbours.
    pub fn or_quicker(self, lanes: usize) -> Self {
        let strips = Layout::strips(self.layout.count(), lanes).filter(|strips| {
            strips.width() >= 32 * self.width && 5 * strips.steps() < 4 * self.layout.steps()
        });
        Self { layout: strips.unwrap_or(self.layout), ..self }
    }

    /// The layout.
    pub fn layout(&self) -> Layout {
        self.layout
    }

    /// The neighbour that lies so many slices, rows and columns back, if it can be used.
    pub fn tap(&self, [slices, rows, columns]: [i32; 3]) -> Option<Tap> {
        let (height, width) = (self.height as i64, self.width as i64);
        let depth = self.layout.count() as i64 / (height * width);
        if i64::from(slices) >= depth
            || i64::from(rows).abs() >= height
            || i64::from(columns).abs() >= width
        {
            return None;
        }
        let rows = i64::from(slices) * height + i64::from(rows);
        let tap = if self.layout.skew() > 0 {
            Tap::at(rows.try_into().ok()?, columns)
        } else {
            let lag = rows * width + i64::from(columns);
            // The start of every strip lacks this neighbour, so it must be a small part of one.
            Tap::at(
                0,
                i32::try_from(lag)
                    .ok()
                    .filter(|&lag| lag <= 1 || lag as usize * 4 <= self.layout.width())?,
            )
        };
        (tap == Tap::at(0, 0) || self.layout.reaches(tap)).then_some(tap)
    }

    pub(crate) fn lag(&self, tap: Tap) -> isize {
        tap.rows as isize * self.layout.width() as isize + tap.columns as isize
    }
}
