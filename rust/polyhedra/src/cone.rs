//! Polyhedral cones in double description, kept minimal by Chernikova's algorithm.
//!
//! Constraints and generators are duals, so one routine adds to either side.

use crate::int::Int;
use smallvec::SmallVec;
use std::cmp::Ordering;

pub(crate) type Row = Vec<Int>;

/// A conversion gives up beyond this many rays, since their number can be exponential in the dimension.
const MAX_RAYS: usize = 400;

/// One description of a cone: lines and rays, or equalities (`row . x = 0`) and inequalities (`row . x >= 0`).
#[derive(Clone, Debug, Default)]
pub(crate) struct System {
    pub lines: Vec<Row>,
    pub rays: Vec<Row>,
}

#[derive(Debug)]
pub(crate) struct TooLarge;

pub(crate) fn unit(width: usize, column: usize) -> Row {
    let mut row = vec![Int::ZERO; width];
    row[column] = Int::ONE;
    row
}

pub(crate) fn negated(row: &Row) -> Row {
    row.iter().map(Int::negated).collect()
}

impl System {
    /// The dual of the system with no rows.
    pub fn whole_space(width: usize) -> System {
        System { lines: (0..width).map(|column| unit(width, column)).collect(), rays: Vec::new() }
    }

    pub fn map(&self, change: impl Fn(&Row) -> Row) -> System {
        System { lines: self.lines.iter().map(&change).collect(), rays: self.rays.iter().map(&change).collect() }
    }

    /// Whether every row of this system has a zero product with `row` or, for rays, a positive one.
    pub fn satisfies(&self, row: &Row, is_line: bool) -> bool {
        self.lines.iter().all(|line| Int::dot(line, row).is_zero())
            && self.rays.iter().map(|ray| Int::dot(ray, row).sign()).all(|s| s.is_eq() || (s.is_gt() && !is_line))
    }
}

/// A set of row numbers.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Bits(SmallVec<[u64; 2]>);

impl Bits {
    fn empty(capacity: usize) -> Bits {
        Bits(smallvec::smallvec![0; capacity.div_ceil(64)])
    }

    /// The `rows` that `row` does not saturate.
    pub fn slack(row: &Row, rows: &[Row], capacity: usize) -> Bits {
        let mut bits = Bits::empty(capacity);
        for (index, _) in rows.iter().enumerate().filter(|(_, other)| !Int::dot(row, other).is_zero()) {
            bits.insert(index);
        }
        bits
    }

    fn insert(&mut self, index: usize) {
        self.0[index / 64] |= 1 << (index % 64);
    }

    fn union(&self, other: &Bits) -> Bits {
        Bits(self.0.iter().zip(&other.0).map(|(a, b)| a | b).collect())
    }

    fn is_subset(&self, other: &Bits) -> bool {
        self.0.iter().zip(&other.0).all(|(a, b)| a & !b == 0)
    }

    fn is_empty(&self) -> bool {
        self.0.iter().all(|&word| word == 0)
    }
}

/// `a * p - b * q`, divided by the common factor of its entries.
fn combine(a: &Row, p: &Int, b: &Row, q: &Int) -> Row {
    let mut row: Row = a.iter().zip(b).map(|(x, y)| Int::cross(x, p, y, q)).collect();
    let mut divisor = Int::ZERO;
    for entry in row.iter().filter(|entry| !entry.is_zero()) {
        divisor = divisor.gcd(entry);
        if divisor == Int::ONE {
            return row;
        }
    }
    if !divisor.is_zero() {
        row.iter_mut().for_each(|entry| *entry = entry.floor_div(&divisor));
    }
    row
}

/// Adds the rows of `extra` to `source` and brings its `dual` up to date. Both are minimal before and after. On
/// failure they are left in no useful state.
pub(crate) fn extend(source: &mut System, dual: &mut System, extra: System) -> Result<(), TooLarge> {
    let capacity = source.rays.len() + extra.rays.len();
    let slack = dual.rays.iter().map(|ray| Bits::slack(ray, &source.rays, capacity)).collect();
    let mut conversion = Conversion { dual, slack, capacity };
    let mut changed = false;
    for row in extra.lines {
        if conversion.cut(&row, None)? {
            source.lines.push(row);
            changed = true;
        }
    }
    for row in extra.rays {
        if conversion.cut(&row, Some(source.rays.len()))? {
            source.rays.push(row);
            changed = true;
        }
    }
    if changed {
        minimise(source, &conversion.slack);
    }
    Ok(())
}

struct Conversion<'a> {
    dual: &'a mut System,
    /// For each dual ray, the source rays that it does not saturate.
    slack: Vec<Bits>,
    capacity: usize,
}

impl Conversion<'_> {
    /// Intersects the dual with the half-space of source ray number `index`, or with a hyperplane. False if that
    /// changes nothing.
    fn cut(&mut self, row: &Row, index: Option<usize>) -> Result<bool, TooLarge> {
        if let Some(at) = self.dual.lines.iter().position(|line| !Int::dot(line, row).is_zero()) {
            self.pivot(at, row, index);
            return Ok(true);
        }
        let products: Vec<Int> = self.dual.rays.iter().map(|ray| Int::dot(ray, row)).collect();
        let side = |sign| (0..products.len()).filter(|&i| products[i].sign() == sign).collect::<Vec<_>>();
        let (above, below) = (side(Ordering::Greater), side(Ordering::Less));
        if below.is_empty() && (index.is_some() || above.is_empty()) {
            return Ok(false);
        }
        let mut next = Vec::new();
        for (&a, &b) in above.iter().flat_map(|a| below.iter().map(move |b| (a, b))) {
            let both = self.slack[a].union(&self.slack[b]);
            let adjacent = !self.slack.iter().enumerate().any(|(c, bits)| c != a && c != b && bits.is_subset(&both));
            if adjacent {
                next.push((combine(&self.dual.rays[b], &products[a], &self.dual.rays[a], &products[b]), both));
                if next.len() + above.len() > MAX_RAYS {
                    return Err(TooLarge);
                }
            }
        }
        for ((ray, mut bits), product) in self.dual.rays.drain(..).zip(self.slack.drain(..)).zip(&products) {
            match (product.sign(), index) {
                (Ordering::Equal, _) => {}
                (Ordering::Greater, Some(index)) => bits.insert(index),
                _ => continue,
            }
            next.push((ray, bits));
        }
        (self.dual.rays, self.slack) = next.into_iter().unzip();
        Ok(true)
    }

    /// Slides every other row along a line that crosses the new hyperplane until it lies in it.
    fn pivot(&mut self, at: usize, row: &Row, index: Option<usize>) {
        let mut line = self.dual.lines.swap_remove(at);
        if Int::dot(&line, row).sign().is_lt() {
            line = negated(&line);
        }
        let product = Int::dot(&line, row);
        for other in self.dual.lines.iter_mut().chain(&mut self.dual.rays) {
            let theirs = Int::dot(other, row);
            if !theirs.is_zero() {
                *other = combine(other, &product, &line, &theirs);
            }
        }
        if let Some(index) = index {
            let mut bits = Bits::empty(self.capacity);
            bits.insert(index);
            self.dual.rays.push(line);
            self.slack.push(bits);
        }
    }
}

/// Turns rays that every dual ray saturates into lines, and drops rows that the others imply.
fn minimise(source: &mut System, dual_slack: &[Bits]) {
    let mut slack = vec![Bits::empty(dual_slack.len()); source.rays.len()];
    for (dual, bits) in dual_slack.iter().enumerate() {
        for (ray, own) in slack.iter_mut().enumerate() {
            if bits.0[ray / 64] >> (ray % 64) & 1 == 1 {
                own.insert(dual);
            }
        }
    }
    for (i, ray) in std::mem::take(&mut source.rays).into_iter().enumerate() {
        let implies = |(j, other): (usize, &Bits)| {
            j != i && !other.is_empty() && other.is_subset(&slack[i]) && (j < i || *other != slack[i])
        };
        if slack[i].is_empty() {
            source.lines.push(ray);
        } else if !slack.iter().enumerate().any(implies) {
            source.rays.push(ray);
        }
    }
    eliminate(source);
}

/// Gaussian elimination: makes the lines independent, and clears their pivot columns in the rays.
pub(crate) fn eliminate(system: &mut System) {
    let mut pending = std::mem::take(&mut system.lines);
    while let Some(mut line) = pending.pop() {
        let Some(column) = line.iter().rposition(|entry| !entry.is_zero()) else { continue };
        if line[column].sign().is_lt() {
            line = negated(&line);
        }
        for other in pending.iter_mut().chain(&mut system.lines).chain(&mut system.rays) {
            if !other[column].is_zero() {
                *other = combine(other, &line[column], &line, &other[column]);
            }
        }
        system.lines.push(line);
    }
}
