//! Searching a sorted slice from a guess.

/// The length of the prefix that passes `test`, in time logarithmic in its distance from `guess`.
#[inline]
pub fn gallop<T>(items: &[T], guess: usize, test: impl Fn(&T) -> bool) -> usize {
    let (guess, mut step) = (guess.min(items.len()), 1);
    let (mut lo, mut hi) = (guess, guess);
    if guess == 0 || test(&items[guess - 1]) {
        while lo + step <= items.len() && test(&items[lo + step - 1]) {
            (lo, step) = (lo + step, step * 2);
        }
        hi = (lo + step - 1).min(items.len());
    } else {
        hi -= 1;
        while step <= hi && !test(&items[hi - step]) {
            (hi, step) = (hi - step, step * 2);
        }
        lo = (hi + 1).saturating_sub(step);
    }
    lo + items[lo..hi].partition_point(test)
}

#[cfg(test)]
mod tests {
    #[test]
    fn any_guess_gives_the_same_answer() {
        let items: Vec<usize> = (0..40).collect();
        for (answer, guess) in (0..=40).flat_map(|answer| (0..45).map(move |guess| (answer, guess)))
        {
            assert_eq!(super::gallop(&items, guess, |&item| item < answer), answer);
        }
    }
}
