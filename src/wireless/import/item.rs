//! A site or a demand point, from one row of a list.

use super::columns::Role;
use super::geometry::Point;
use super::{equipment, units};
use crate::formats::{FormatError, Record, Sheet};

#[derive(Clone, Default)]
pub struct Item {
    pub id: String,
    pub line: usize,
    /// Longitude and latitude until the list is projected, or x and y.
    pub at: Point,
    /// Its weight or its cost.
    pub amount: Option<f64>,
    /// Its demand or its balance.
    pub figure: Option<f64>,
    pub period: String,
    /// What it has in the columns of a transmitter's [`equipment`].
    numbers: Vec<(Role, f64)>,
    labels: Vec<(Role, String)>,
}

impl Item {
    pub fn new(id: String, at: Point) -> Self {
        Self { id, at, ..Self::default() }
    }

    pub fn number(&self, role: Role) -> Option<f64> {
        self.numbers.iter().find(|own| own.0 == role).map(|own| own.1)
    }

    pub fn label(&self, role: Role) -> Option<&str> {
        self.labels.iter().find(|own| own.0 == role).map(|own| own.1.as_str())
    }

    /// All that it has besides its id and its place, in a form that can be compared.
    pub(super) fn contents(&self) -> impl Eq + std::hash::Hash + use<> {
        let numbers = self.numbers.iter().map(|own| (own.0.name, own.1.to_bits())).collect::<Vec<_>>();
        let labels = self.labels.iter().map(|own| (own.0.name, own.1.clone())).collect::<Vec<_>>();
        (self.period.clone(), [self.amount, self.figure].map(|value| value.map(f64::to_bits)), numbers, labels)
    }
}

/// The item of a row, with what it has in the columns that were `found`.
pub(super) fn item(sheet: &Sheet, row: &Record, at: Point, found: &[(Role, usize)]) -> Result<Item, FormatError> {
    let mut item = Item { line: row.line, at, ..Item::default() };
    for &(role, column) in found {
        let not_negative = || match sheet.number(row, column)? {
            value if value < 0.0 => Err(sheet.cell_error(row, column, format!("{value} is not 0 or more"))),
            value => Ok(value),
        };
        match role {
            Role::ID => item.id.clone_from(&row.cells[column]),
            Role::PERIOD => item.period.clone_from(&row.cells[column]),
            Role::BALANCE => item.figure = Some(sheet.number(row, column)?),
            Role::DEMAND => item.figure = Some(not_negative()? * units::megabits(&sheet.name(column)).unwrap_or(1.0)),
            _ if equipment::LABELS.contains(&role) => {
                item.labels
                    .extend(Some(&row.cells[column]).filter(|cell| !cell.is_empty()).map(|cell| (role, cell.clone())));
            }
            _ if equipment::ROLES.contains(&role) => {
                item.numbers.extend(equipment::figure(sheet, row, role, column)?.map(|value| (role, value)));
            }
            _ => item.amount = Some(not_negative()?),
        }
    }
    Ok(item)
}
