//! Sorting by a number. The standard sort is much code for each type, so it is compiled here once, for indices.

use std::cmp::Ordering;

#[inline(never)]
fn ranks(count: usize, compare: &dyn Fn(usize, usize) -> Ordering) -> Vec<usize> {
    let mut ranks: Vec<usize> = (0..count).collect();
    ranks.sort_by(|&i, &j| compare(i, j));
    ranks
}

/// Sorts by ascending `key`. Ties keep their order, and NaN comes last.
pub(crate) fn sort_by<V, K: PartialOrd>(items: &mut [V], key: impl Fn(&V) -> K) {
    if items.len() < 2 {
        return;
    }
    let is_nan = |key: &K| key.partial_cmp(key).is_none();
    let mut sources = ranks(items.len(), &|i, j| {
        let (a, b) = (key(&items[i]), key(&items[j]));
        a.partial_cmp(&b).unwrap_or_else(|| is_nan(&a).cmp(&is_nan(&b)))
    });
    // Each cycle of the permutation is walked once; a place that is done becomes its own source.
    for start in 0..items.len() {
        let mut place = start;
        while sources[place] != start {
            let source = std::mem::replace(&mut sources[place], place);
            items.swap(place, source);
            place = source;
        }
        sources[place] = place;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_is_the_stable_sort_with_nan_last() {
        let mut random = fastrand::Rng::with_seed(1);
        for count in 0..60 {
            let mut items: Vec<_> = (0..count)
                .map(|tag| (random.choice([0.0, 1.0, -2.0, 3.5, f64::NAN]).unwrap(), tag))
                .collect();
            let mut expected = items.clone();
            expected.sort_by(|a, b| a.0.total_cmp(&b.0));
            sort_by(&mut items, |item| item.0);
            assert!(items.iter().map(|item| item.1).eq(expected.iter().map(|item| item.1)));
        }
    }
}
