//! Galloping (exponential) search of a sorted slice.
//!
//! Steps that double lead away from a guess until they pass the answer, and a binary search of the
//! last step finds it. That beats a binary search of the whole slice when the answer is near.

/// The length of the prefix whose items pass `test`, as [`slice::partition_point`] gives it, in
/// time logarithmic in its distance from `guess`.
#[inline]
pub fn gallop<T>(items: &[T], guess: usize, test: impl Fn(&T) -> bool) -> usize {
    let guess = guess.min(items.len());
    let mut step = 1;
    // Either branch leaves the answer in `low..=high`.
    let mut low;
    let mut high;
    if guess == 0 || test(&items[guess - 1]) {
        low = guess;
        while low + step <= items.len() && test(&items[low + step - 1]) {
            low += step;
            step *= 2;
        }
        high = (low + step - 1).min(items.len());
    } else {
        high = guess - 1;
        while step <= high && !test(&items[high - step]) {
            high -= step;
            step *= 2;
        }
        low = (high + 1).saturating_sub(step);
    }
    low + items[low..high].partition_point(test)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_guess_gives_the_same_answer() {
        let items: Vec<usize> = (0..40).collect();
        for answer in 0..=40 {
            for guess in 0..45 {
                assert_eq!(gallop(&items, guess, |&item| item < answer), answer);
            }
        }
    }
}
