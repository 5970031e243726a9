//! A saved result for an MPS or LP file, read with every digit.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::path::Path;

use serde::Deserialize;

use crate::exact::Decimal;
use crate::formats::{FormatError, JsonFile, extension, read_exact_solution};
use crate::problem::result_file::{Claims, result_in};
use crate::problem::{CheckFailure, Observer};
use crate::{Model, Row};

type ByName = BTreeMap<String, Decimal>;

pub struct SavedResult {
    pub claims: Claims,
    /// One per variable.
    pub values: Option<Vec<Decimal>>,
    /// For each variable, whether its value is given.
    pub listed: Vec<bool>,
    pub certificates: Certificates,
}

impl SavedResult {
    /// Reads a `.json` result or a solution file.
    pub fn read(model: &Model, path: &Path, observer: &dyn Observer) -> Result<Self, FormatError> {
        #[derive(Deserialize)]
        struct Solution {
            values: ByName,
        }
        if extension(path) != "json" {
            let file = read_exact_solution(model, path)?;
            file.warnings.iter().for_each(|warning| observer.warning(warning));
            let claims = Claims { objective: file.objective, ..Claims::default() };
            return Ok(Self { claims, values: file.values, listed: file.listed, certificates: Certificates(None) });
        }
        let file = JsonFile::read(path)?;
        let (claims, solution) = result_in::<Solution>(&file)?;
        let is_listed = |var| solution.as_ref().is_some_and(|own| own.values.contains_key(&model.var_name(var)));
        let listed = model.vars().map(is_listed).collect();
        let values = solution.map(|solution| by_variable(model, solution.values)).transpose();
        let values = values.map_err(|cause| file.error("solution.values", cause))?;
        Ok(Self { claims, values, listed, certificates: Certificates(Some(file)) })
    }
}

/// They are read only when asked for, since a start may come from a model with other rows.
pub struct Certificates(Option<JsonFile>);

#[derive(Default, Deserialize)]
struct Stated {
    duals: Option<ByName>,
    farkas: Option<ByName>,
    ray: Option<ByName>,
}

type Vector = Result<Option<Vec<Decimal>>, CheckFailure>;

impl Certificates {
    pub fn duals(&self, model: &Model) -> Vector {
        placed("duals", self.stated()?.duals.map(|named| by_row(model, named)))
    }

    pub fn farkas(&self, model: &Model) -> Vector {
        placed("farkas", self.stated()?.farkas.map(|named| by_row(model, named)))
    }

    pub fn ray(&self, model: &Model) -> Vector {
        placed("ray", self.stated()?.ray.map(|named| by_variable(model, named)))
    }

    fn stated(&self) -> Result<Stated, FormatError> {
        Ok(self.0.as_ref().map(JsonFile::parse).transpose()?.unwrap_or_default())
    }
}

fn placed(field: &str, vector: Option<Result<Vec<Decimal>, String>>) -> Vector {
    vector
        .transpose()
        .map_err(|cause| CheckFailure::Rejected(format!("the certificate in `{field}` does not fit: {cause}")))
}

/// The name of each row in a result. An LP file may give two rows one name; the later then has its index added.
pub fn row_keys(model: &Model) -> Vec<String> {
    let mut taken = HashSet::new();
    let key = |index| {
        let name = model.row_name(Row::new(index));
        if taken.insert(name.clone()) { name } else { format!("{name}:{index}") }
    };
    (0..model.rows().len()).map(key).collect()
}

fn by_variable(model: &Model, named: ByName) -> Result<Vec<Decimal>, String> {
    let vars: HashMap<_, _> = model.vars().map(|var| (model.var_name(var), var)).collect();
    let mut values = vec![Decimal::default(); model.variables().len()];
    for (name, value) in named {
        values[*vars.get(&name).ok_or_else(|| format!("the model has no variable `{name}`"))?] = value;
    }
    Ok(values)
}

fn by_row(model: &Model, named: ByName) -> Result<Vec<Decimal>, String> {
    let rows: HashMap<_, _> = row_keys(model).into_iter().zip((0..).map(Row::new)).collect();
    let mut values = vec![Decimal::default(); model.rows().len()];
    for (name, value) in named {
        // The result may be that of an exported copy, in which a row with two sides has become two rows.
        let row = rows.get(&name).or_else(|| rows.get(name.strip_suffix("_lo").or(name.strip_suffix("_hi"))?));
        values[*row.ok_or_else(|| format!("the model has no row `{name}`"))?] += &value;
    }
    Ok(values)
}
