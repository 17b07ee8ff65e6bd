//! What a column's title says of the column.

/// A title that ends in one of these words is that of a column that names its rows.
const KEY_WORDS: &str = "id ids identifier key name names label labels tip tips leaf node taxon \
    taxa species accession acc sample samples strain isolate specimen genome assembly otu asv \
    sequence seq sampleid samplename featureid otuid seqid seqname tiplabel rowname rownames";

/// A title as words in lower case. They are split at anything but letters, and inside `SampleID`.
pub struct Title(Vec<String>);

impl Title {
    pub fn new(title: &str) -> Title {
        let mut spaced = String::new();
        let mut previous = ' ';
        for character in title.replace('%', " percent ").chars() {
            if character.is_uppercase() && previous.is_lowercase() {
                spaced.push(' ');
            }
            spaced.extend(character.to_lowercase());
            previous = character;
        }
        let words = spaced.split(|character: char| !character.is_alphabetic());
        let words = words.filter(|word| !word.is_empty());
        Title(words.map(String::from).collect())
    }

    /// Whether it has one of some words, which are given with spaces between them.
    pub fn has_any(&self, words: &str) -> bool {
        self.0.iter().any(|word| is_among(word, words))
    }

    /// As [`Title::has_any`], for its last word.
    pub fn ends_in_any(&self, words: &str) -> bool {
        self.0.last().is_some_and(|word| is_among(word, words))
    }

    /// Whether it is a usual title for the column that names the rows.
    pub fn is_like_a_key(&self) -> bool {
        self.ends_in_any(KEY_WORDS)
    }
}

fn is_among(word: &str, words: &str) -> bool {
    words.split(' ').any(|listed| listed == word)
}
