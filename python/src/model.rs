//! A model by indices, with what its solves have left.

use std::path::PathBuf;
use std::sync::Arc;

use numpy::PyArray1;
use pyo3::prelude::*;
use wavecut::exact::ExactModel;
use wavecut::formats::{self, ModelFormat};
use wavecut::lp::{Basis, BasisStatus};
use wavecut::model::{SosKind, Variable};
use wavecut::problem::Verdict;
use wavecut::{Constraint, Expr, Row, Sense, Var, WarmStart};

use crate::arrays::{Array, RowParts, RowTuple, entries, position, positions, require_memory, row_tuple};
use crate::errors::{bad, require};
use crate::listener::Listener;

/// Handles have 32 bits.
const MOST_OF_A_KIND: usize = u32::MAX as usize;
/// A variable's kind is the sum of these, as in `scipy.optimize.milp`.
const INTEGER: u8 = 1;
const SEMI_CONTINUOUS: u8 = 2;

const STATUSES: [(BasisStatus, &str); 4] = [
    (BasisStatus::Basic, "basic"),
    (BasisStatus::AtLower, "lower"),
    (BasisStatus::AtUpper, "upper"),
    (BasisStatus::Free, "free"),
];

type Vector<'py, T> = Bound<'py, PyArray1<T>>;
/// The statuses of the columns and of the rows, by name.
pub type BasisTuple = (Vec<String>, Vec<String>);

pub fn basis_tuple(basis: &Basis) -> BasisTuple {
    let name = |status: &BasisStatus| STATUSES.iter().filter(|own| own.0 == *status).map(|own| own.1).collect();
    (basis.columns.iter().map(name).collect(), basis.rows.iter().map(name).collect())
}

/// A solve holds a share of the model, so that its plugins can read it, and even edit it, meanwhile.
#[pyclass(module = "wavecut._native")]
#[derive(Clone)]
pub struct Model {
    pub model: Arc<wavecut::Model>,
    pub warm: WarmStart,
}

impl From<wavecut::Model> for Model {
    fn from(model: wavecut::Model) -> Self {
        Self { model: Arc::new(model), warm: WarmStart::default() }
    }
}

fn format_named(name: &str) -> PyResult<ModelFormat> {
    ModelFormat::of_path(format!("model.{name}"))
        .map_err(|_| bad(format!("the format must be mps or lp, not {name:?}")))
}

fn set_kind(own: &mut Variable, kind: f64) {
    (own.integer, own.semi_continuous) = (kind as u8 & INTEGER != 0, kind as u8 & SEMI_CONTINUOUS != 0);
}

fn unknown(field: &str) -> PyErr {
    bad(format!("there is no field {field:?}"))
}

impl Model {
    fn edit(&mut self) -> &mut wavecut::Model {
        Arc::make_mut(&mut self.model)
    }

    fn count(&self, of_rows: bool) -> usize {
        if of_rows { self.model.rows().len() } else { self.model.variables().len() }
    }

    /// Makes sure that so many more can be added, each with a name if there are any.
    fn require_room(&self, of_rows: bool, count: usize, names: &[String]) -> PyResult<()> {
        require(names.is_empty() || names.len() == count, "there must be one name for each")?;
        require(
            self.count(of_rows) + count <= MOST_OF_A_KIND,
            "a model may have at most 4294967295 rows or variables",
        )?;
        // A list that grows may double.
        require_memory(2 * count, size_of::<Variable>().max(size_of::<(Constraint, String)>()))
    }

    fn basis_of(&self, (columns, rows): BasisTuple) -> PyResult<Basis> {
        let fits = (columns.len(), rows.len()) == (self.count(false), self.count(true));
        require(fits, "a basis must have one status for each variable and for each row")?;
        let status = |name: &String| {
            let found = STATUSES.iter().find(|own| own.1 == name).map(|own| own.0);
            found.ok_or_else(|| bad(format!("a status must be basic, lower, upper or free, not {name:?}")))
        };
        let statuses = |names: &[String]| names.iter().map(status).collect::<PyResult<_>>();
        Ok(Basis { columns: statuses(&columns)?, rows: statuses(&rows)? })
    }
}

#[pymethods]
impl Model {
    #[new]
    fn new(name: String) -> Self {
        wavecut::Model::new(name).into()
    }

    #[staticmethod]
    fn read(py: Python, path: PathBuf, listener: Listener) -> PyResult<Self> {
        let read = listener.run(py, |reporter| {
            let (model, warnings) = formats::read_model_with_warnings(path).map_err(bad)?;
            warnings.iter().for_each(|warning| wavecut::problem::Observer::warning(reporter, warning));
            Ok(model.into())
        });
        read?.whole()?
    }

    #[staticmethod]
    fn parse(py: Python, text: &str, format: &str) -> PyResult<Self> {
        py.detach(|| Ok(format_named(format)?.parse(text).map_err(bad)?.into()))
    }

    fn write(&self, path: PathBuf) -> PyResult<()> {
        formats::write_model(&self.model, path).map_err(bad)
    }

    fn to_text(&self, format: &str) -> PyResult<String> {
        format_named(format)?.to_text(&self.model).map_err(bad)
    }

    fn copy(&self) -> Self {
        self.clone()
    }

    fn relaxed(&self) -> Self {
        self.model.relaxed().into()
    }

    fn name(&self) -> &str {
        self.model.name()
    }

    fn size(&self, of_rows: bool) -> usize {
        self.count(of_rows)
    }

    fn describe(&self) -> String {
        let integers = self.model.variables().iter().filter(|own| own.integer).count();
        wavecut::phrases::model_size(self.count(true), self.count(false), integers, self.model.nonzeros())
    }

    /// Each column has the lower bounds, the upper bounds, the costs or the kinds.
    fn add_variables(&mut self, columns: [Array<f64>; 4], names: Vec<String>) -> PyResult<()> {
        let [lower, upper, costs, kinds] = columns.map(|column| column.0);
        require([&upper, &costs, &kinds].iter().all(|own| own.len() == lower.len()), "the lengths differ")?;
        self.require_room(false, lower.len(), &names)?;
        let (model, mut names) = (self.edit(), names.into_iter());
        for at in 0..lower.len() {
            let var = model.continuous(names.next().unwrap_or_default(), lower[at]..=upper[at]);
            model.set_cost(var, costs[at]);
            set_kind(model.variable_mut(var), kinds[at]);
        }
        Ok(())
    }

    /// The rows are compressed as in SciPy. If one is refused, none is added.
    fn add_rows(
        &mut self,
        matrix: (Array<i64>, Array<i64>, Array<f64>),
        lower: Array<f64>,
        upper: Array<f64>,
        names: Vec<String>,
    ) -> PyResult<()> {
        let ((starts, indices, values), count) = (matrix, lower.0.len());
        require(starts.0.len() == count + 1 && upper.0.len() == count, "there must be two sides for each row")?;
        self.require_room(true, count, &names)?;
        require_memory(values.0.len(), size_of::<(Var, f64)>())?;
        let row = |at: usize| {
            let span = starts.0[at] as usize..starts.0[at + 1] as usize;
            let parts = indices.0.get(span.clone()).zip(values.0.get(span));
            let (indices, values) =
                parts.ok_or_else(|| bad("the matrix is damaged: its row pointers are out of order"))?;
            Ok(Constraint::new(entries(indices, values, self.count(false), Var::new)?, lower.0[at], upper.0[at]))
        };
        let rows: Vec<_> = (0..count).map(row).collect::<PyResult<_>>()?;
        let (model, mut names) = (self.edit(), names.into_iter());
        rows.into_iter().for_each(|row| _ = model.add_named(names.next().unwrap_or_default(), row));
        Ok(())
    }

    fn add_set(&mut self, name: String, is_of_two: bool, indices: Array<i64>, weights: Array<f64>) -> PyResult<()> {
        let members = entries(&indices.0, &weights.0, self.count(false), Var::new)?;
        self.edit().add_sos(name, if is_of_two { SosKind::Two } else { SosKind::One }, members);
        Ok(())
    }

    fn add_indicator(&mut self, name: String, switch: i64, active_when: bool, row: RowParts) -> PyResult<()> {
        let (switch, row) = (Var::new(position(switch, self.count(false))?), row.row(self.count(false))?);
        self.edit().add_indicator(name, switch, active_when, row);
        Ok(())
    }

    fn sets(&self) -> Vec<(String, bool, Vec<usize>, Vec<f64>)> {
        let sets = self.model.sos().iter().map(|set| {
            let (indices, weights) = set.members.iter().map(|member| (member.0.index(), member.1)).unzip();
            (set.name.clone(), set.kind == SosKind::Two, indices, weights)
        });
        sets.collect()
    }

    fn indicators(&self) -> Vec<(String, usize, bool, RowTuple)> {
        let all = self.model.indicators().iter();
        all.map(|own| (own.name.clone(), own.switch.index(), own.active_when, row_tuple(&own.constraint))).collect()
    }

    /// Whether it is maximised, and its constant.
    fn objective(&self) -> (bool, f64) {
        (self.model.sense() == Sense::Maximize, self.model.offset())
    }

    fn set_objective(&mut self, maximizes: bool, terms: RowParts, constant: f64) -> PyResult<()> {
        let objective = terms.terms(self.count(false))?.into_iter().collect::<Expr>() + constant;
        self.edit().set_objective(sense(maximizes), objective);
        Ok(())
    }

    fn get<'py>(&self, py: Python<'py>, of_rows: bool, field: &str, indices: Array<i64>) -> PyResult<Vector<'py, f64>> {
        let (rows, variables) = (self.model.rows(), self.model.variables());
        let get: &dyn Fn(usize) -> f64 = match (of_rows, field) {
            (true, "lower") => &|at| rows[at].lower,
            (true, "upper") => &|at| rows[at].upper,
            (false, "lower") => &|at| variables[at].lower,
            (false, "upper") => &|at| variables[at].upper,
            (false, "cost") => &|at| variables[at].cost,
            (false, "kind") => &|at| {
                (INTEGER * u8::from(variables[at].integer) + SEMI_CONTINUOUS * u8::from(variables[at].semi_continuous))
                    .into()
            },
            _ => return Err(unknown(field)),
        };
        Ok(PyArray1::from_iter(py, positions(&indices.0, self.count(of_rows), |at| at)?.into_iter().map(get)))
    }

    fn set(&mut self, of_rows: bool, field: &str, indices: Array<i64>, values: Array<f64>) -> PyResult<()> {
        let set: fn(&mut wavecut::Model, usize, f64) = match (of_rows, field) {
            (true, "lower") => |model, at, value| model.set_sides(Row::new(at), value..=model.rows()[at].upper),
            (true, "upper") => |model, at, value| model.set_sides(Row::new(at), model.rows()[at].lower..=value),
            (false, "lower") => |model, at, value| model.set_bounds(Var::new(at), value..=model.variables()[at].upper),
            (false, "upper") => |model, at, value| model.set_bounds(Var::new(at), model.variables()[at].lower..=value),
            (false, "cost") => |model, at, value| model.set_cost(Var::new(at), value),
            (false, "kind") => |model, at, value| set_kind(model.variable_mut(Var::new(at)), value),
            _ => return Err(unknown(field)),
        };
        let (changes, model) = (entries(&indices.0, &values.0, self.count(of_rows), |at| at)?, self.edit());
        changes.into_iter().for_each(|(at, value)| set(model, at, value));
        Ok(())
    }

    fn names(&self, of_rows: bool, indices: Array<i64>) -> PyResult<Vec<String>> {
        let name = |at| if of_rows { self.model.row_name(Row::new(at)) } else { self.model.var_name(Var::new(at)) };
        Ok(positions(&indices.0, self.count(of_rows), |at| at)?.into_iter().map(name).collect())
    }

    fn set_name(&mut self, of_rows: bool, index: i64, name: String) -> PyResult<()> {
        match (position(index, self.count(of_rows))?, of_rows) {
            (at, true) => self.edit().set_row_name(Row::new(at), name),
            (at, false) => self.edit().variable_mut(Var::new(at)).name = name,
        }
        Ok(())
    }

    /// Some rows, compressed.
    fn matrix<'py>(
        &self,
        py: Python<'py>,
        indices: Array<i64>,
    ) -> PyResult<(Vector<'py, i64>, Vector<'py, i64>, Vector<'py, f64>)> {
        let rows = positions(&indices.0, self.count(true), Row::new)?;
        require_memory(rows.iter().map(|&row| self.model.rows()[row].terms.len()).sum(), 2 * size_of::<(i64, f64)>())?;
        let (mut starts, mut terms) = (vec![0], (Vec::new(), Vec::new()));
        for row in rows {
            terms.extend(self.model.rows()[row].terms.iter().map(|term| (term.0.index() as i64, term.1)));
            starts.push(terms.0.len() as i64);
        }
        Ok((PyArray1::from_vec(py, starts), PyArray1::from_vec(py, terms.0), PyArray1::from_vec(py, terms.1)))
    }

    fn set_coefficient(&mut self, row: i64, var: i64, value: f64) -> PyResult<()> {
        let (row, var) = (position(row, self.count(true))?, position(var, self.count(false))?);
        self.edit().set_coefficient(Row::new(row), Var::new(var), value);
        Ok(())
    }

    fn remove(&mut self, vars: Array<i64>, rows: Array<i64>) -> PyResult<()> {
        let vars = positions(&vars.0, self.count(false), Var::new)?;
        let rows = positions(&rows.0, self.count(true), Row::new)?;
        let renumbering = self.edit().remove(&vars, &rows);
        self.warm.renumber(&renumbering);
        Ok(())
    }

    /// What the point breaks, if anything.
    fn violation(&self, point: Array<f64>) -> PyResult<Option<String>> {
        self.model.validate().map_err(bad)?;
        Ok(self.model.check(&point.0).err().map(|violation| violation.to_string()))
    }

    fn check_certificate(&self, py: Python, path: PathBuf, listener: Listener) -> PyResult<String> {
        let exact = ExactModel::as_typed(&self.model).map_err(bad)?;
        let verdict = listener.run(py, |_| Verdict::of_certificate(&path, Some(&exact)).map_err(bad));
        Ok(verdict?.whole()??.to_json())
    }

    /// Without a basis, the next solve begins afresh.
    fn set_basis(&mut self, basis: Option<BasisTuple>) -> PyResult<()> {
        self.warm = basis.map(|basis| self.basis_of(basis)).transpose()?.map(WarmStart::from_basis).unwrap_or_default();
        Ok(())
    }

    fn read_basis(&mut self, path: PathBuf) -> PyResult<()> {
        self.warm = WarmStart::from_basis(formats::read_basis(&self.model, path).map_err(bad)?);
        Ok(())
    }

    fn write_basis(&self, basis: BasisTuple, path: PathBuf) -> PyResult<()> {
        formats::write_basis(&self.model, &self.basis_of(basis)?, path).map_err(bad)
    }

    fn read_solution(&self, path: PathBuf) -> PyResult<Option<Vec<f64>>> {
        Ok(formats::read_solution(&self.model, path).map_err(bad)?.values)
    }

    fn write_solution(&self, values: Array<f64>, path: PathBuf) -> PyResult<()> {
        require(values.0.len() == self.count(false), "there must be one value for each variable")?;
        formats::write_solution(&self.model, &values.0, path).map_err(bad)
    }
}

pub fn sense(maximizes: bool) -> Sense {
    if maximizes { Sense::Maximize } else { Sense::Minimize }
}
