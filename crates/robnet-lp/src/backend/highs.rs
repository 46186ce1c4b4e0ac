//! HiGHS: simplex, interior point and branch and cut, in C++.

use highs::{HighsModelStatus, HighsOptionValue, HighsSolutionStatus, Model, RowProblem, Sense};

use super::{Answer, Reply};
use crate::numbers::Numbers;
use crate::{Algorithm, Options, Outcome};

pub(super) fn solve(numbers: &Numbers, options: &Options) -> Reply {
    let mut problem = RowProblem::default();
    let columns: Vec<_> = numbers
        .columns
        .iter()
        .map(|column| problem.add_column_with_integrality(column.cost, column.lower..=column.upper, column.integer))
        .collect();
    for (head, entries) in numbers.iter_rows() {
        let (least, most) = head.range();
        problem.add_row(
            least..=most,
            entries.iter().map(|&(column, coefficient)| (columns[column as usize], coefficient)),
        );
    }
    let mut model =
        problem.try_optimise(Sense::Minimise).map_err(|status| format!("it refused the model ({status:?})"))?;
    let integers = numbers.has_integers();
    configure(&mut model, integers, options)?;
    if let Some(start) = &options.start {
        model.try_set_solution(Some(start), None, None, None).map_err(|_| "it refused the start")?;
    }

    let solved = model.try_solve().map_err(|status| format!("its run ended with {status:?}"))?;
    let answer = || {
        let solution = solved.get_solution();
        let bound = solved.double_info_value(c"mip_dual_bound").ok().filter(|bound| integers && bound.is_finite());
        Answer { values: solution.columns().to_vec(), duals: Some(solution.dual_rows().to_vec()), bound, nodes: None }
    };
    // HiGHS holds a vector in every state, so only the two statuses tell whether it is a solution.
    let feasible = solved.primal_solution_status() == HighsSolutionStatus::Feasible;
    match solved.status() {
        HighsModelStatus::Optimal => Ok(Outcome::Optimal(answer())),
        HighsModelStatus::Infeasible => Ok(Outcome::Infeasible),
        HighsModelStatus::Unbounded | HighsModelStatus::UnboundedOrInfeasible => Ok(Outcome::Unbounded),
        HighsModelStatus::ReachedTimeLimit if feasible && integers => Ok(Outcome::Feasible(answer())),
        HighsModelStatus::ReachedTimeLimit => Ok(Outcome::Stopped),
        status => Err(format!("it ended with the status {status:?}")),
    }
}

fn configure(model: &mut Model, integers: bool, options: &Options) -> Result<(), String> {
    // HiGHS calls a reached gap optimal, and its default gaps are far wider than that word allows.
    set(model, "mip_rel_gap", 1e-9)?;
    set(model, "mip_abs_gap", 1e-9)?;
    if let Some(remaining) = options.stop.remaining() {
        set(model, "time_limit", remaining.as_secs_f64())?;
    }
    match options.algorithm {
        Algorithm::Simplex if !integers => set(model, "solver", "simplex"),
        Algorithm::InteriorPoint if !integers => {
            set(model, "solver", "ipm")?;
            // "choose" crosses over only where the interior point alone is not accurate enough.
            set(model, "run_crossover", "choose")
        }
        _ => Ok(()),
    }
}

fn set(model: &mut Model, option: &str, value: impl HighsOptionValue) -> Result<(), String> {
    model.try_set_option(option, value).map_err(|_| format!("it refused the option {option}"))
}
