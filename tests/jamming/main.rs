//! Robust jamming and the multiband plugin, against enumeration.

#[cfg(feature = "cli")]
mod commands;
#[path = "../wireless/effort.rs"]
mod effort;
mod multiband;
mod problem;

/// Every way to pick one number below each of the counts.
fn tuples(counts: &[usize]) -> Vec<Vec<usize>> {
    counts.iter().fold(vec![Vec::new()], |heads, &count| {
        heads.iter().flat_map(|head| (0..count).map(move |last| [&head[..], &[last]].concat())).collect()
    })
}

/// Every way to put the rows in bands of these least and greatest counts.
fn realisations(rows: usize, limits: &[(usize, usize)]) -> Vec<Vec<usize>> {
    let count = |bands: &[usize], band: usize| bands.iter().filter(|&&own| own == band).count();
    let fits = |bands: &Vec<usize>| {
        limits.iter().enumerate().all(|(band, &(min, max))| (min..=max).contains(&count(bands, band)))
    };
    tuples(&vec![limits.len(); rows]).into_iter().filter(fits).collect()
}
