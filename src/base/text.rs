//! The wording that many messages share, and the quoting and placing of a user's text in them.

/// Text that a terminal shows and never obeys: control and direction characters become escapes.
pub fn printable(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for c in text.chars() {
        if c.is_control() || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}') {
            shown.extend(c.escape_default());
        } else {
            shown.push(c);
        }
    }
    shown
}

/// The start of a user's text, short enough to quote in a message.
pub fn excerpt(text: &str) -> String {
    match text.char_indices().nth(40) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}

/// The byte at which `part` starts in `text`, of which it must be a slice.
pub fn offset_in(text: &str, part: &str) -> usize {
    part.as_ptr() as usize - text.as_ptr() as usize
}

/// "; did you mean …?" with up to three near names, or nothing when none is near.
pub fn suggestion<'a>(wrong: &str, names: impl IntoIterator<Item = &'a str>) -> String {
    let wrong = excerpt(wrong).to_lowercase();
    let mut near: Vec<(f64, &str)> = names
        .into_iter()
        .map(|name| {
            let lower = excerpt(name).to_lowercase();
            let contained = wrong.len() > 2 && lower.contains(&wrong);
            let likeness = strsim::normalized_damerau_levenshtein(&wrong, &lower);
            (likeness + if contained { 0.5 } else { 0.0 }, name)
        })
        .filter(|&(likeness, _)| likeness >= 0.5)
        .collect();
    near.sort_by(|a, b| b.0.total_cmp(&a.0));
    near.dedup();
    let quoted: Vec<String> = near
        .iter()
        .take(3)
        .map(|(_, name)| format!("`{name}`"))
        .collect();
    if quoted.is_empty() {
        String::new()
    } else {
        format!("; did you mean {}?", quoted.join(" or "))
    }
}

/// "1 map", "2 maps".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// A length given by its logarithm, to four digits, as an option takes it.
pub fn length(log10: f64) -> String {
    let exponent = (log10 - 9.9995f64.log10()).ceil();
    match exponent {
        -3.0..=3.0 => format!("{:.*}", (3.0 - exponent) as usize, 10f64.powf(log10)),
        _ => format!("{:.3}e{exponent}", 10f64.powf(log10 - exponent)),
    }
}

/// An estimated count, with its sign and two digits. The largest count stands for any larger one.
pub fn estimate(count: usize) -> String {
    match count {
        usize::MAX => format!(">{count:.1e}"),
        0..100 => format!("~{count}"),
        _ => format!("~{count:.1e}"),
    }
}

/// A magnification given by its logarithm, since the number itself soon outgrows a double.
pub fn magnification(log10: f64) -> String {
    if log10 < 6.0 {
        let factor = format!("{:.1}", 10f64.powf(log10));
        return factor.trim_end_matches(".0").to_owned();
    }
    let exponent = (log10 - 9.95f64.log10()).ceil();
    format!("{:.1}×10^{exponent}", 10f64.powf(log10 - exponent))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn magnifications_round_into_the_next_power() {
        assert_eq!(magnification(8f64.log10()), "8");
        assert_eq!(magnification(1000.0 * 2f64.log10()), "1.1×10^301");
        assert_eq!(magnification(9.99e9f64.log10()), "1.0×10^10");
    }

    #[test]
    fn escape_sequences_are_disarmed() {
        assert_eq!(printable("Lévy\x1b[2J\n"), "Lévy\\u{1b}[2J\\n");
    }
}
