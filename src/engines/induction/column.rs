//! Sets of rows or samples, 64 to a word.

pub(super) type Column = Vec<u64>;

pub(super) fn size(column: &Column) -> f64 {
    let ones: u32 = column.iter().map(|word| word.count_ones()).sum();
    ones.into()
}

/// The number of unbroken runs of members.
pub(super) fn spells(column: &Column) -> f64 {
    let (mut beginnings, mut carry) = (0, 0);
    for &word in column {
        beginnings += (word & !((word << 1) | carry)).count_ones();
        carry = word >> 63;
    }
    beginnings.into()
}

/// The members of `universe` that are in all columns, one left out.
pub(super) fn all_but(columns: &[Column], left_out: usize, mut universe: Column) -> Column {
    for column in columns[..left_out].iter().chain(&columns[left_out + 1..]) {
        for (word, other) in universe.iter_mut().zip(column) {
            *word &= other;
        }
    }
    universe
}

/// The places of the bits that are set.
pub(super) fn places(mut mask: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let place = (mask != 0).then_some(mask.trailing_zeros() as usize);
        mask &= mask.wrapping_sub(1);
        place
    })
}
