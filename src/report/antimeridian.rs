//! A GIS draws a line from 179 degrees east to 179 west around the whole Earth, so it is cut (RFC 7946, 3.1.9).

use super::map::Point;

const HALF_TURN: f64 = 180.0;
/// A point within about a centimetre of the antimeridian is on it, and belongs to either side.
const ON_IT_DEGREES: f64 = 1e-7;

/// The pieces of a line of longitudes and latitudes, none of which crosses the antimeridian. There is at least one.
pub(super) fn cut(line: &[Point]) -> Vec<Vec<Point>> {
    let is_on_it = |longitude: f64| HALF_TURN - longitude.abs() < ON_IT_DEGREES;
    // A line that begins on it begins on the side to which it goes.
    let mut side = line.iter().map(|point| point[0]).find(|&own| !is_on_it(own)).unwrap_or(HALF_TURN);
    let (mut pieces, mut piece) = (Vec::new(), Vec::<Point>::new());
    for &[longitude, latitude] in line {
        let edge = HALF_TURN.copysign(side);
        let longitude = if is_on_it(longitude) { edge } else { longitude };
        if let Some(&last) = piece.last().filter(|last| (longitude - last[0]).abs() > HALF_TURN) {
            let share = (edge - last[0]) / (longitude + 2.0 * edge - last[0]);
            let crossing = last[1] + share * (latitude - last[1]);
            piece.extend((last[0] != edge).then_some([edge, crossing]));
            pieces.push(std::mem::replace(&mut piece, vec![[-edge, crossing]]));
        }
        piece.push([longitude, latitude]);
        side = longitude;
    }
    pieces.push(piece);
    pieces
}

#[cfg(test)]
mod tests {
    use super::cut;

    #[test]
    fn a_line_that_only_touches_the_antimeridian_stays_whole() {
        assert_eq!(cut(&[[180.0, 1.0], [-179.0, 2.0]]), [[[-180.0, 1.0], [-179.0, 2.0]]]);
        assert_eq!(cut(&[[179.0, 1.0], [-180.0, 2.0]]), [[[179.0, 1.0], [180.0, 2.0]]]);
        assert_eq!(cut(&[[-1.0, 1.0], [1.0, 2.0]]), [[[-1.0, 1.0], [1.0, 2.0]]]);
    }

    #[test]
    fn a_line_is_cut_at_each_crossing() {
        let pieces = cut(&[[179.0, 0.0], [-177.0, 4.0], [180.0, 5.0], [179.0, 6.0]]);
        assert_eq!(pieces[0], [[179.0, 0.0], [180.0, 1.0]]);
        assert_eq!(pieces[1], [[-180.0, 1.0], [-177.0, 4.0], [-180.0, 5.0]]);
        assert_eq!(pieces[2..], [[[180.0, 5.0], [179.0, 6.0]]]);
    }
}
