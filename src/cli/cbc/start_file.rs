//! The file of `-mipStart`: lines of an index, a name and a value, perhaps under a status line.

use std::collections::HashMap;

use wavecut::Model;
use wavecut::formats::FormatError;

/// For each variable, its value if the text gives one.
pub fn parse(model: &Model, text: &str) -> Result<Vec<Option<f64>>, FormatError> {
    let vars: HashMap<_, _> = model.vars().map(|var| (model.var_name(var), var)).collect();
    let mut given = vec![None; model.variables().len()];
    for (line, number) in text.lines().zip(1..) {
        let mut words = line.split_whitespace().skip_while(|&word| word == "**");
        if words.next().is_some_and(|index| index.parse::<usize>().is_ok()) {
            let (name, value) = (words.next(), words.next().and_then(|word| word.parse::<f64>().ok()));
            let entry = name.zip(value.filter(|value| value.is_finite()));
            let (name, value) =
                entry.ok_or_else(|| FormatError::new("expected an index, a name and a value").at_line(number))?;
            // A solution file serves as a start, and it may list rows too.
            vars.get(name).inspect(|var| given[var.index()] = Some(value));
        }
    }
    Ok(given)
}
